//! The perfect phylogeny of an alignment: the tree on which each site mutated once.

use std::collections::BTreeMap;

use super::mutation_tree::{Clade, MutationTree, size};
use crate::data::Bases;
use crate::error::{Error, Result, Warning};
use crate::numbers::counted;

/// The sites that a message names.
const MOST_NAMED: usize = 10;
const MOST_PATTERNS: usize = 5_000;

/// The variable sites, counted from 0, by the tips that differ there from the ancestor.
pub struct Sites {
    tips: usize,
    is_rooted: bool,
    by_carriers: Vec<(Clade, Vec<usize>)>,
    /// Those with gaps, ambiguity codes or three bases.
    unusable: Vec<usize>,
}

fn conflict(a: &Clade, b: &Clade) -> bool {
    [(true, true), (true, false), (false, true)]
        .iter()
        .all(|&gamete| a.iter().copied().zip(b.iter().copied()).any(|pair| pair == gamete))
}

fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().checked_sub(MOST_NAMED + 1).map(|beyond| format!(" and {} more", beyond + 1));
    items.take(MOST_NAMED).collect::<Vec<_>>().join(", ") + &more.unwrap_or_default()
}

fn numbered(sites: &[usize]) -> String {
    listed(sites.iter().map(|site| (site + 1).to_string()))
}

impl Sites {
    /// Without an ancestor the first sequence stands in, and the tree is unrooted.
    pub fn new(sequences: &[Vec<Bases>], ancestor: Option<&[Bases]>) -> Self {
        let (mut by_carriers, mut unusable): (BTreeMap<Clade, Vec<usize>>, _) = (BTreeMap::new(), Vec::new());
        for (site, &old) in ancestor.unwrap_or(&sequences[0]).iter().enumerate() {
            let column = || sequences.iter().map(|sequence| sequence[site]);
            let seen = column().fold(old.0, |seen, bases| seen | bases.0);
            let carriers: Clade = column().map(|bases| bases != old).collect();
            if seen.count_ones() > 2 || column().chain([old]).any(|bases| bases.single().is_none()) {
                unusable.push(site);
            } else if (1..sequences.len()).contains(&size(&carriers)) {
                by_carriers.entry(carriers).or_default().push(site);
            }
        }
        Self {
            tips: sequences.len(),
            is_rooted: ancestor.is_some(),
            by_carriers: by_carriers.into_iter().collect(),
            unusable,
        }
    }

    /// For each set of carriers, those that it cannot share a tree with.
    fn rivals(&self) -> Vec<Vec<usize>> {
        let all = &self.by_carriers;
        all.iter().map(|(a, _)| (0..all.len()).filter(|&other| conflict(a, &all[other].0)).collect()).collect()
    }

    /// Pairs of sites that cannot both have mutated once. Of sites with the same carriers, the first stands for all.
    pub fn conflicts(&self) -> Vec<[usize; 2]> {
        let first = |pattern: usize| self.by_carriers[pattern].1[0];
        let pairs = self
            .rivals()
            .into_iter()
            .enumerate()
            .flat_map(|(a, rivals)| rivals.into_iter().map(move |b| [first(a), first(b)]));
        let mut pairs: Vec<_> = pairs.filter(|[a, b]| a < b).collect();
        pairs.sort_unstable();
        pairs
    }

    /// With `drop_conflicts`, the sites in conflict with most others go until none is left in conflict.
    pub fn tree(&self, file: &str, drop_conflicts: bool, warnings: &mut Vec<Warning>) -> Result<MutationTree> {
        if self.by_carriers.len() > MOST_PATTERNS {
            let cause =
                format!("it has {} different variable sites, far more than one tree can hold", self.by_carriers.len());
            return Err(Error::new(file, cause, "Run it under a substitution model, and take the trees of that run"));
        }
        let conflicts = self.conflicts();
        if !conflicts.is_empty() && !drop_conflicts {
            let cause = format!(
                "no tree has one mutation at each site, as after recombination, a repeat mutation or a wrong \
                 ancestor. In conflict are the sites {}",
                listed(conflicts.iter().map(|[a, b]| format!("{} with {}", a + 1, b + 1)))
            );
            return Err(Error::new(
                file,
                cause,
                "Drop conflicting sites (--drop-conflicts), or take the trees of a run",
            ));
        }
        let (rivals, mut is_kept, mut dropped) = (self.rivals(), vec![true; self.by_carriers.len()], Vec::new());
        loop {
            let against = |pattern: usize| -> usize {
                rivals[pattern]
                    .iter()
                    .filter(|&&rival| is_kept[rival])
                    .map(|&rival| self.by_carriers[rival].1.len())
                    .sum()
            };
            let scores =
                (0..is_kept.len()).filter(|&pattern| is_kept[pattern]).map(|pattern| (against(pattern), pattern));
            let Some((1.., worst)) = scores.max() else { break };
            is_kept[worst] = false;
            dropped.extend(&self.by_carriers[worst].1);
        }
        dropped.sort_unstable();
        let reasons = [
            (&self.unusable, "a gap, an ambiguity code or three bases"),
            (&dropped, "a conflict, which leaves the tree too short"),
        ];
        warnings.extend(reasons.iter().filter(|(sites, _)| !sites.is_empty()).map(|(sites, reason)| {
            let count = counted(sites.len(), "site is", "sites are");
            Warning::new(
                file,
                format!("{count} left out for {reason}: {}. θ must be that of the sites kept.", numbered(sites)),
            )
        }));
        let kept = self.by_carriers.iter().zip(is_kept).filter(|(_, is_kept)| *is_kept);
        Ok(MutationTree::new(
            self.tips,
            self.is_rooted,
            kept.map(|((clade, sites), _)| (clade.clone(), sites.len() as u32)),
        ))
    }
}
