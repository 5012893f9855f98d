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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::read_alignment;
    use crate::likelihood::history::{Mutation, RootSequence, Site};
    use crate::likelihood::{RateMatrix, plain, rate_categories};

    #[test]
    fn it_prunes_the_alignment_as_the_history_fills_it_in() {
        let read = |text: &str| {
            Arc::new(Patterns::new(&read_alignment("", text.as_bytes(), &mut Vec::new()).unwrap(), true, [0; 4]))
        };
        let (gappy, filled) =
            (read(">a\nAANG\n>b\nAANN\n>c\nNNNT\n>d\nAACG\n"), read(">a\nAAGG\n>b\nAATN\n>c\nAACT\n>d\nAACG\n"));
        let tree = Genealogy::from_joins(&[0.0; 4], &[([0, 1], 0.1), ([4, 2], 0.2), ([5, 3], 0.4)]);
        let model = SiteModel::new(
            RateMatrix::new([1.0, 3.0, 0.5, 1.0, 2.0, 1.0], [0.1, 0.2, 0.3, 0.4]),
            rate_categories(1, 1.0, 0.0),
        );
        let mut history = History::none(7);
        history.roots.push(RootSequence { category_ends: vec![2, 3, 4], ..RootSequence::default() });
        for (node, from, to) in [(4, 1, 3), (0, 3, 2)] {
            history.branches[node].push(Mutation {
                site: Site { partition: 0, number: 2, pattern: 1 },
                from,
                to,
                rate: 1.0,
                below: 0.5,
            });
        }
        let kept = variable_patterns(&gappy);
        let mut pruning = pruning_of(&gappy, &kept, model.clone());
        impute(&mut pruning, &kept, model.clone(), (&history, 0), &tree);
        assert!((pruning.log_likelihood(&tree, 5) - plain::log_likelihood(&filled, &model, &tree)).abs() < 1e-10);
    }
}
