//! Haplotypes with their counts, and the individuals that they stand for.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::{limits, quoted};
use crate::data::Alignment;
use crate::error::{Error, Result};

/// How often a haplotype was found in one population.
#[derive(Clone, Debug, PartialEq)]
pub struct Count {
    /// Its place in the alignment.
    pub haplotype: usize,
    pub count: u32,
    pub population: Option<String>,
    /// Their names, if the file has them.
    pub individuals: Vec<String>,
}

impl Count {
    pub fn new(haplotype: usize, count: u32, population: Option<&str>) -> Self {
        Self { haplotype, count, population: population.map(str::to_owned), individuals: Vec::new() }
    }
}

pub struct Individuals {
    pub alignment: Alignment,
    /// By name, for those that have one.
    pub populations: BTreeMap<String, String>,
}

/// A sequence for each individual. A haplotype that was found once keeps its name; otherwise they are H1_North_1 and so on.
pub fn expand(haplotypes: &Alignment, counts: &[Count]) -> Result<Individuals> {
    let mut totals = vec![None; haplotypes.names.len()];
    for Count { haplotype, count, .. } in counts {
        let surplus = || Error::new("", "there are more rows of counts than sequences", "Give one row for each");
        *totals.get_mut(*haplotype).ok_or_else(surplus)?.get_or_insert(0) += u64::from(*count);
    }
    if let Some(haplotype) = totals.iter().position(Option::is_none) {
        let cause = format!("the haplotype {} has no count", quoted(&haplotypes.names[haplotype]));
        return Err(Error::new("", cause, "Give it one, or set counts = \"none\" to take each sequence once"));
    }
    let differences = totals
        .iter()
        .flatten()
        .zip(haplotypes.differences())
        .map(|(total, own)| total.saturating_mul(own.len() as u64));
    match totals.iter().flatten().sum::<u64>() {
        ..2 => return Err(Error::new("", "the counts add up to fewer than two individuals", "Correct them")),
        total if total > limits::SEQUENCES as u64 => return Err(limits::too_many_sequences()),
        _ if differences.sum::<u64>() > limits::DIFFERENCES as u64 => return Err(limits::too_many_differences()),
        _ => {}
    }
    let (mut rows, mut names, mut populations) = (Vec::new(), Vec::new(), BTreeMap::new());
    let (mut taken, mut numbers) = (HashSet::new(), HashMap::new());
    for Count { haplotype, count, population, individuals } in counts {
        let own = &haplotypes.names[*haplotype];
        let stem = population.as_ref().map_or_else(|| own.clone(), |population| format!("{own}_{population}"));
        for place in 0..*count as usize {
            let given = individuals.get(place).or((totals[*haplotype] == Some(1)).then_some(own)).cloned();
            let number = numbers.entry(stem.clone()).or_insert(0);
            let numbered = std::iter::repeat_with(|| {
                *number += 1;
                format!("{stem}_{number}")
            });
            let name =
                given.into_iter().chain(numbered).find(|name| taken.insert(name.clone())).expect("numbers never end");
            populations.extend(population.clone().map(|population| (name.clone(), population)));
            rows.push(*haplotype);
            names.push(name);
        }
    }
    let mut alignment = haplotypes.select_sequences(&rows);
    alignment.names = names;
    Ok(Individuals { alignment, populations })
}
