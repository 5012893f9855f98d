//! Prunes a gappy alignment on few columns.
//!
//! In an alignment of similar sequences, most patterns differ only in their gaps. Once a history has filled those in,
//! nearly all such sites are one of four constant columns. Drawing the missing bases, and later forgetting them, are
//! Gibbs steps. The variable sites keep their gaps.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::patterns::{Sites, with_starts};
use super::{History, Patterns, Pruning, SiteModel};
use crate::data::{Bases, Genealogy};

/// The patterns in which some tip has neither the consensus base nor a gap.
pub fn variable_patterns(patterns: &Patterns) -> Vec<usize> {
    let mut is_variable = vec![false; patterns.len()];
    for (start, run) in patterns.runs.iter().flat_map(|runs| with_starts(runs)) {
        if ![1 << patterns.consensus(start), Bases::ANY.0].contains(&(run.kind as u8)) {
            is_variable[start as usize..run.end as usize].fill(true);
        }
    }
    (0..patterns.len()).filter(|&pattern| is_variable[pattern]).collect()
}

/// The `kept` patterns are the pruning's first columns. Then come the four constant ones, and then one for each other
/// site that has a substitution.
pub fn pruning_of(patterns: &Arc<Patterns>, kept: &[usize], model: SiteModel) -> Pruning {
    let row = |tip: usize| {
        let all = patterns.row(tip);
        kept.iter().map(|&pattern| all[pattern]).chain([1, 2, 4, 8].map(Bases)).collect()
    };
    Pruning::of_symbols(patterns.clone(), (0..patterns.tips()).map(row).collect(), model)
}

/// Gives a pruning from [`pruning_of`] the rate categories and the missing bases of one partition of a history.
pub fn impute(
    pruning: &mut Pruning,
    kept: &[usize],
    model: SiteModel,
    (history, partition): (&History, usize),
    tree: &Genealogy,
) {
    let (ends, count) = (&history.roots[partition].category_ends, model.categories.len());
    let column_of = |pattern: usize| {
        kept.binary_search(&pattern).unwrap_or(kept.len() + pruning.patterns().consensus(pattern as u32))
    };
    let mut counts = vec![vec![0; kept.len() + 4]; count];
    for (place, &end) in ends.iter().enumerate() {
        counts[place % count][column_of(place / count)] += end - place.checked_sub(1).map_or(0, |before| ends[before]);
    }
    // Parents come first, so a younger substitution overwrites an older one.
    let mut imputed: BTreeMap<u32, Vec<Bases>> = BTreeMap::new();
    for node in tree.top_down() {
        let mutations = history.branches[node].iter().rev().filter(|own| own.site.partition as usize == partition);
        for mutation in mutations.filter(|own| kept.binary_search(&(own.site.pattern as usize)).is_err()) {
            let column =
                imputed.entry(mutation.site.number).or_insert_with(|| vec![Bases(1 << mutation.from); tree.tips()]);
            tree.depth_first_from(node)
                .into_iter()
                .filter(|&below| tree.is_tip(below))
                .for_each(|tip| column[tip] = Bases(1 << mutation.to));
        }
    }
    let mut categories = vec![Vec::new(); count];
    for (&site, pattern) in imputed.keys().zip(kept.len() + 4..) {
        let place = ends.partition_point(|&end| end <= site);
        counts[place % count][column_of(place / count)] -= 1;
        categories[place % count].push(Sites { pattern, count: 1 });
    }
    for (sites, counts) in categories.iter_mut().zip(counts) {
        sites
            .extend((0..).zip(counts).filter(|&(_, count)| count > 0).map(|(pattern, count)| Sites { pattern, count }));
    }
    pruning.replace_symbols(kept.len() + 4, imputed.values());
    pruning.reset(model, categories);
}
