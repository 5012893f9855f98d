//! Reads each `[[locus]]`'s files.

use std::borrow::Cow;
use std::sync::Arc;

use crate::analysis::partitions::{self, Part, constant_sites};
use crate::analysis::spec::{Ambiguities, LocusSpec};
use crate::analysis::{Analysis, Files, charsets, contents, stem};
use crate::data::{Alignment, Genealogy, NamedGenealogy};
use crate::error::{Error, Result, Warning};
use crate::exploratory::{Diversity, check_alignment};
use crate::formats::{self, DateDirection, DateOptions, DateSource, FileKind, SampleDates};
use crate::likelihood::Patterns;
use crate::model::locus::{Data, Locus, Sequences};
use crate::settings::{Table, checks};

/// Tips of a fixed tree that are closer to the youngest than this share of its height differ by rounding alone.
const ROUNDING: f64 = 1e-4;

/// What the files hold, locus by locus.
#[derive(Default)]
pub struct Read {
    /// Their tip ages still start from each one's own youngest sample.
    pub loci: Vec<Locus>,
    /// Each partition's name and patterns; a fixed tree has none.
    pub patterns: Vec<Vec<(String, Patterns)>>,
    pub dates: Vec<Option<SampleDates>>,
}

/// A stored run has its samples' ages with it, so its dates need not be readable; nor do the limits on size apply.
pub fn read(analysis: &mut Analysis, files: &Files, is_stored: bool, warnings: &mut Vec<Warning>) -> Result<Read> {
    let (mut read, mut held) = (Read::default(), 0);
    let charsets = charsets::cut(&analysis.locus, files, warnings)?;
    for ((spec, charset), number) in analysis.locus.iter_mut().zip(charsets).zip(1..) {
        let ambiguities =
            spec.substitution.as_ref().and_then(|own| own.ambiguities).or(analysis.substitution.ambiguities);
        let (locus, patterns) = read_locus(spec, number, charset, ambiguities, files, warnings)?;
        let dates = spec.dates.clone().map(|dates| read_dates(&dates, spec, &locus.tip_names, files, warnings));
        let dates = dates.transpose().map_err(|error| error.within(spec.file.as_deref().unwrap_or_default()));
        held += locus.bytes();
        read.dates.push(if is_stored {
            dates.ok().flatten()
        } else {
            formats::check_held("[[locus]]", held).and(dates)?
        });
        read.loci.push(locus);
        read.patterns.push(patterns);
    }
    check_distinct_names(&read.loci)?;
    warn_of_invariant_loci(&read.loci, warnings);
    Ok(read)
}

/// `charset` is the locus's alignment, if that is only a part of its file.
fn read_locus(
    spec: &mut LocusSpec,
    number: usize,
    charset: Option<Alignment>,
    ambiguities: Option<Ambiguities>,
    files: &Files,
    warnings: &mut Vec<Warning>,
) -> Result<(Locus, Vec<(String, Patterns)>)> {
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
    if charset.is_none() && formats::sniff(&file, bytes) == FileKind::Tree {
        for key in spec.given_keys() {
            let of_sequences = !["name", "file", "factor", "dates", "date_order", "date_direction"].contains(&key);
            checks::unused(
                &format!("locus {name}, {key}"),
                of_sequences,
                "on a fixed tree, whose branches are already times",
            )?;
        }
        let NamedGenealogy { names, tree, .. } = formats::read_tree(&file, bytes, warnings)?;
        Ok((Locus::new(name, names, factor, None, Data::FixedTree(usable_tree(&file, tree, warnings)?)), Vec::new()))
    } else {
        let mut alignment = charset.map_or_else(|| formats::read_alignment(&file, bytes, warnings), Ok)?;
        let place = spec.charset.as_ref().map_or_else(|| file.clone(), |charset| format!("{file}, charset {charset}"));
        let parts = partitions::divide(spec, &mut alignment, files, warnings)?;
        let constant = constant_sites(spec, &alignment)?;
        let is_partial = ambiguities != Some(Ambiguities::Missing);
        let patterns = parts.iter().map(|Part { name, sites }| {
            let own =
                if name.is_empty() { Cow::Borrowed(&alignment) } else { Cow::Owned(alignment.select_sites(sites)) };
            (name.clone(), Patterns::new(&own, is_partial, constant))
        });
        let patterns: Vec<_> = patterns.collect();
        let used: Vec<usize> = parts.into_iter().flat_map(|part| part.sites).collect();
        if used.len() < alignment.sites() {
            alignment = alignment.select_sites(&used);
        }
        warnings.extend(check_alignment(&place, &alignment, constant.iter().sum()));
        let (names, diversity) = (alignment.names.clone(), Some(Diversity::of(&alignment)));
        let sites = patterns.iter().map(|(_, patterns)| patterns.sites()).sum();
        let data = Data::Sequences(Arc::new(Sequences::new(alignment, constant.iter().sum(), sites)));
        Ok((Locus::new(name, names, factor, diversity, data), patterns))
    }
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
) -> Result<SampleDates> {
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
    Ok(read)
}

fn check_distinct_names(loci: &[Locus]) -> Result<()> {
    let mut seen = std::collections::BTreeSet::new();
    match loci.iter().find(|locus| !seen.insert(&locus.name)) {
        Some(locus) => Err(Error::new(locus.place("name"), "two loci have this name", "Give each locus its own name")),
        None => Ok(()),
    }
}

fn warn_of_invariant_loci(loci: &[Locus], warnings: &mut Vec<Warning>) {
    let invariant = |locus: &&Locus| locus.diversity.as_ref().is_some_and(|diversity| diversity.segregating_sites == 0);
    let message = match loci.iter().all(|locus| invariant(&locus)) {
        true => {
            "No site is variable, so the data only put a ceiling on the size: the result is essentially the prior's."
        }
        false => "No site is variable. The locus is kept, since leaving it out would make the population look larger.",
    };
    warnings.extend(loci.iter().filter(invariant).map(|locus| Warning::new(format!("locus {}", locus.name), message)));
}
