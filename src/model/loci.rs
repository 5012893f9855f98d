//! Reads each `[[locus]]`'s files.

use std::sync::Arc;

use super::locus::{Data, Locus};
use crate::analysis::spec::{Ambiguities, LocusSpec};
use crate::analysis::{Files, contents, stem};
use crate::data::{Alignment, Genealogy, NamedGenealogy};
use crate::error::{Error, Result, Warning};
use crate::exploratory::{Distances, Diversity, check_alignment};
use crate::formats::{self, DateDirection, DateOptions, DateSource, FileKind};
use crate::likelihood::Patterns;
use crate::settings::{Table, checks};

/// Tips of a fixed tree that are closer to the youngest than this share of its height differ by rounding alone.
const ROUNDING: f64 = 1e-4;

/// A locus, with its samples' dates if it has any. Its tip ages still start from its own youngest sample.
/// `charset` is its alignment, if that is only a part of its file.
pub fn read(
    spec: &mut LocusSpec,
    number: usize,
    charset: Option<Alignment>,
    ambiguities: Ambiguities,
    files: &Files,
    warnings: &mut Vec<Warning>,
) -> Result<(Locus, Option<Vec<f64>>)> {
    let file = spec.file.clone().ok_or_else(|| {
        Error::new(
            format!("[[locus]] number {number}"),
            "it has no `file`",
            "Add a line such as file = \"locus.fasta\"",
        )
    })?;
    let name = spec.name.get_or_insert_with(|| spec.charset.clone().unwrap_or_else(|| stem(&file).into())).clone();
    if name.trim().is_empty() || name.chars().any(char::is_control) {
        let place = format!("[[locus]] number {number}, name");
        return Err(Error::new(place, "the name is empty, or holds a tab or a line break", "Give a name on one line"));
    }
    let factor = checks::positive(&format!("locus {name}, factor"), *spec.factor.get_or_insert(1.0))?;
    let bytes = contents(files, &file)?;
    let (tip_names, diversity, data) = if charset.is_none() && formats::sniff(&file, bytes) == FileKind::Tree {
        for key in spec.given_keys() {
            let of_sequences = ["rate", "relative_to", "error_rate", "substitution"].contains(&key);
            checks::unused(
                &format!("locus {name}, {key}"),
                of_sequences,
                "on a fixed tree, whose branches are already times",
            )?;
        }
        let NamedGenealogy { names, tree, .. } = formats::read_tree(&file, bytes, warnings)?;
        (names, None, Data::FixedTree(usable_tree(&file, tree, warnings)?))
    } else {
        let alignment = charset.map_or_else(|| formats::read_alignment(&file, bytes, warnings), Ok)?;
        let place = spec.charset.as_ref().map_or_else(|| file.clone(), |charset| format!("{file}, charset {charset}"));
        warnings.extend(check_alignment(&place, &alignment));
        let patterns = Arc::new(Patterns::new(&alignment, ambiguities == Ambiguities::Partial));
        let (diversity, distances) = (Diversity::of(&alignment), Arc::new(Distances::of(&alignment)));
        (alignment.names, Some(diversity), Data::Sequences { patterns, distances })
    };
    let dates = spec.dates.clone().map(|dates| read_dates(&dates, spec, &tip_names, files, warnings)).transpose();
    Ok((Locus::new(name, tip_names, factor, diversity, data), dates.map_err(|error| error.within(&file))?))
}

fn usable_tree(file: &str, mut tree: Genealogy, warnings: &mut Vec<Warning>) -> Result<Genealogy> {
    if !tree.is_ordered() {
        let cause = "a branch has no length, so two events share one instant";
        return Err(Error::new(file, cause, "Give a time tree whose branches are all longer than 0"));
    }
    let (height, mut moved) = (tree.root_age(), 0.0f64);
    for tip in 0..tree.tips() {
        if tree.age(tip) < ROUNDING * height {
            moved = moved.max(tree.age(tip));
            tree.set_age(tip, 0.0);
        }
    }
    if moved > 1e-7 * height {
        let message = format!(
            "Tips within {moved:.1e} of the youngest are taken to be of the same time, as rounding would explain."
        );
        warnings.push(Warning::new(file, message));
    }
    Ok(tree)
}

fn read_dates(
    dates: &str,
    spec: &mut LocusSpec,
    names: &[String],
    files: &Files,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<f64>> {
    let source = match dates {
        "names" => DateSource::Names,
        file => DateSource::Table { file, bytes: contents(files, file)? },
    };
    let options = DateOptions { order: spec.date_order, direction: spec.date_direction };
    let read = formats::read_sample_dates(source, names, options, warnings)?;
    // Ages that only their "BP" marks as such must not get a calendar axis either.
    if read.direction == DateDirection::BeforePresent {
        spec.date_direction = Some(read.direction);
    }
    Ok(read.years)
}

pub fn check_distinct_names(loci: &[Locus]) -> Result<()> {
    let mut seen = std::collections::BTreeSet::new();
    match loci.iter().find(|locus| !seen.insert(&locus.name)) {
        Some(locus) => Err(Error::new(locus.place("name"), "two loci have this name", "Give each locus its own name")),
        None => Ok(()),
    }
}
