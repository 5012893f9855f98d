//! Reads each `[[locus]]`'s files.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::checks;
use super::spec::{Ambiguities, LocusSpec};
use crate::data::Alignment;
use crate::error::{Error, Result, Warning};
use crate::estimate::{Distances, Diversity};
use crate::formats::{self, DateOptions, DateSource};
use crate::likelihood::Patterns;

/// The contents of the input files, by their name in the analysis or by their base name.
pub type Files = BTreeMap<String, Vec<u8>>;

#[derive(Clone)]
pub struct Locus {
    pub name: String,
    pub tip_names: Vec<String>,
    /// Before the youngest sample of all loci.
    pub tip_ages: Vec<f64>,
    pub factor: f64,
    pub diversity: Option<Diversity>,
    pub patterns: Arc<Patterns>,
    pub distances: Arc<Distances>,
}

impl Locus {
    pub fn place(&self, key: &str) -> String {
        format!("locus {}, {key}", self.name)
    }

    /// The time between its youngest and oldest samples.
    pub fn sampling_span(&self) -> f64 {
        let ages = || self.tip_ages.iter().copied();
        ages().fold(0.0, f64::max) - ages().fold(f64::INFINITY, f64::min)
    }

    /// The mean distance between two sequences, in substitutions a site; never quite 0.
    pub fn mean_distance(&self) -> f64 {
        let tips = self.tip_ages.len();
        let sum: f64 = (0..tips).flat_map(|i| (0..i).map(move |j| self.distances.get(i, j))).sum();
        (2.0 * sum / (tips * (tips - 1)) as f64).max(0.1 / self.patterns.sites().max(1.0))
    }
}

/// A locus, with its samples' dates if it has any. Its tip ages are left at 0.
pub fn read(
    spec: &mut LocusSpec,
    number: usize,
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
    let name = spec.name.get_or_insert_with(|| stem(&file).into()).clone();
    if name.trim().is_empty() || name.chars().any(char::is_control) {
        let place = format!("[[locus]] number {number}, name");
        return Err(Error::new(place, "the name is empty, or holds a tab or a line break", "Give a name on one line"));
    }
    let alignment = formats::read_alignment(&file, contents(files, &file)?, warnings)?;
    let diversity = Diversity::of(&alignment);
    let dates = spec.dates.as_deref().map(|dates| read_dates(dates, spec, &alignment, files, warnings)).transpose();
    let locus = Locus {
        tip_ages: vec![0.0; alignment.names.len()],
        factor: checks::positive(&format!("locus {name}, factor"), *spec.factor.get_or_insert(1.0))?,
        diversity: Some(diversity),
        patterns: Arc::new(Patterns::new(&alignment, ambiguities == Ambiguities::Partial)),
        distances: Arc::new(Distances::of(&alignment)),
        tip_names: alignment.names,
        name,
    };
    Ok((locus, dates.map_err(|error| error.within(&file))?))
}

fn read_dates(
    dates: &str,
    spec: &LocusSpec,
    alignment: &Alignment,
    files: &Files,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<f64>> {
    let source = match dates {
        "names" => DateSource::Names,
        file => DateSource::Table { file, bytes: contents(files, file)? },
    };
    let options = DateOptions { order: spec.date_order, direction: spec.date_direction };
    formats::read_dates(source, &alignment.names, options, warnings)
}

fn base_name(file: &str) -> &str {
    file.rsplit(['/', '\\']).next().unwrap_or(file)
}

fn stem(file: &str) -> &str {
    let name = base_name(file);
    let name = name.strip_suffix(".gz").unwrap_or(name);
    name.rsplit_once('.').map(|(stem, _)| stem).filter(|stem| !stem.is_empty()).unwrap_or(name)
}

fn contents<'a>(files: &'a Files, file: &str) -> Result<&'a [u8]> {
    let bytes = files.get(file).or_else(|| files.get(base_name(file)));
    bytes
        .map(Vec::as_slice)
        .ok_or_else(|| Error::new(file, "the analysis needs this file, and it is missing", "Add the file"))
}

/// Two files with one base name cannot be told apart where only base names are known, as on the page.
pub fn check_distinct_files(named: &[&str], files: &Files) -> Result<()> {
    let mut seen = BTreeMap::new();
    for &file in named {
        let key = if files.contains_key(file) { file } else { base_name(file) };
        if let Some(other) = seen.insert(key, file) {
            let cause = format!("it has the same base name as {other}, so one would be read for both");
            return Err(Error::new(file, cause, "Rename one of the two files"));
        }
    }
    Ok(())
}

pub fn check_distinct_names(loci: &[Locus]) -> Result<()> {
    let mut seen = std::collections::BTreeSet::new();
    match loci.iter().find(|locus| !seen.insert(&locus.name)) {
        Some(locus) => Err(Error::new(locus.place("name"), "two loci have this name", "Give each locus its own name")),
        None => Ok(()),
    }
}
