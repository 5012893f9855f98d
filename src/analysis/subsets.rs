//! Which of a file's samples and loci a `[[locus]]` takes.

use std::collections::{BTreeMap, BTreeSet};

use sha2::{Digest, Sha256};

use super::inputs::{Files, contents};
use super::spec::LocusSpec;
use crate::error::{Error, Result, Warning};
use crate::formats::{POPULATION_TITLES, Samples, quoted, read_populations};
use crate::numbers::counted;
use crate::settings::checks;

pub fn place(spec: &LocusSpec, key: &str) -> String {
    format!("locus {}, {key}", spec.name.as_deref().unwrap_or_default())
}

/// `count` of the names, by a hash of each with the seed. So the choice follows neither their order nor our version, and
/// loci that share their samples get the same ones.
fn at_random(names: BTreeSet<String>, count: Option<u32>, spec: &mut LocusSpec, key: &str) -> Result<BTreeSet<String>> {
    let Some(count) = count else { return Ok(names) };
    let count = checks::count(&place(spec, key), count, 1, names.len().max(1))?;
    let seed = *spec.subset_seed.get_or_insert(1);
    let mut names = Vec::from_iter(names);
    names.sort_by_cached_key(|name| Sha256::digest(format!("{seed} {name}")).to_vec());
    Ok(names.into_iter().take(count).collect())
}

/// `own` are the populations that the locus's file gives its samples. A map takes their place.
pub fn choose_samples(
    spec: &mut LocusSpec,
    names: &[String],
    own: &BTreeMap<String, String>,
    files: &Files,
    warnings: &mut Vec<Warning>,
) -> Result<BTreeSet<String>> {
    let (map, listed) = match &spec.populations {
        Some(map) => (map.as_str(), read_populations(map, contents(files, map)?, names, warnings)?),
        None => (spec.counts.as_deref().unwrap_or_default(), own.clone().into_iter().collect()),
    };
    checks::unused(
        &place(spec, "population"),
        spec.population.is_some() && listed.is_empty(),
        "without a map in `populations`",
    )?;
    let mut members: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for (name, population) in listed {
        members.entry(population).or_default().insert(name);
    }
    let known = members.keys().take(12).map(|name| quoted(name)).collect::<Vec<_>>().join(", ");
    if spec.population.is_none() && members.len() > 1 {
        let message = format!(
            "Its {} populations are pooled, and differences between them can look like a decline. Set population to one of {known}.",
            members.len()
        );
        warnings.push(Warning::new(map, message));
    }
    let mut chosen: BTreeSet<String> = match &spec.population {
        Some(name) => members.remove(name).ok_or_else(|| {
            let cause = format!("{map} has no samples of {}", quoted(name));
            Error::new(place(spec, "population"), cause, format!("Name one of {known}"))
        })?,
        None if spec.populations.is_some() => members.into_values().flatten().collect(),
        None => names.iter().cloned().collect(),
    };
    spec.exclude.iter().flatten().for_each(|name| _ = chosen.remove(name));
    at_random(chosen, spec.random_individuals, spec, "random_individuals")
}

/// The random draw comes first, so that leaving out a locus does not bring in another.
pub fn choose_loci(spec: &mut LocusSpec, names: &[String]) -> Result<BTreeSet<String>> {
    let all: BTreeSet<String> = names.iter().cloned().collect();
    if let Some(unknown) = spec.exclude_loci.iter().flatten().find(|name| !all.contains(*name)) {
        let cause = format!("{} is not among the file's {}", quoted(unknown), counted(all.len(), "locus", "loci"));
        return Err(Error::new(place(spec, "exclude_loci"), cause, "Write the name as `skyglass inspect` shows it"));
    }
    let mut chosen = at_random(all, spec.random_loci, spec, "random_loci")?;
    spec.exclude_loci.iter().flatten().for_each(|name| _ = chosen.remove(name));
    Ok(chosen)
}

/// From the population map, or else from a column of the table of dates.
pub fn listed_populations(spec: &LocusSpec, names: &[String], files: &Files) -> Option<BTreeMap<String, String>> {
    let table = spec.populations.as_deref().or(spec.dates.as_deref())?;
    let (bytes, notes) = (contents(files, table).ok()?, &mut Vec::new());
    if spec.populations.is_none() {
        Samples::read(table, bytes, names, notes).ok()?.find(POPULATION_TITLES)?;
    }
    read_populations(table, bytes, names, notes).ok().map(BTreeMap::from_iter)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A stored run holds only the seed, so this choice must never change. It is that of `sha256sum`.
    #[test]
    fn a_seed_always_draws_the_same_loci() {
        let names: Vec<String> = (1..=9).map(|number| number.to_string()).collect();
        let mut spec = LocusSpec { random_loci: Some(3), ..LocusSpec::default() };
        assert_eq!(Vec::from_iter(choose_loci(&mut spec, &names).unwrap()), ["1", "3", "6"]);
    }
}
