//! The maximum clade credibility tree: the sampled topology whose clades have the greatest product of support.

use libm::log;

use super::Estimate;
use crate::data::Genealogy;
use crate::math::Rng;

pub struct Clade {
    /// The share of trees that have it.
    pub support: f64,
    /// Of its tips' common ancestor in every tree, whether or not they form a clade there (Heled & Bouckaert 2013).
    /// So no branch is negative.
    pub age: Estimate,
}

pub struct SummaryTree {
    /// With the median ages.
    pub tree: Genealogy,
    /// One for each coalescence.
    pub clades: Vec<Clade>,
    /// Under a relaxed clock, the median rate on the branch above each node, in the trees that have its clade.
    pub rates: Vec<f64>,
}

/// For each coalescence, the sum of its tips' random tags. Two sets of tips share one by a chance of 2⁻¹⁰⁴.
fn clade_keys(tree: &Genealogy, tags: &[u128]) -> Vec<u128> {
    let mut keys = tags.to_vec();
    keys.resize(tree.nodes(), 0);
    for node in tree.top_down().into_iter().rev().filter(|&node| !tree.is_tip(node)) {
        keys[node] = tree.children(node).map(|child| keys[child]).iter().sum();
    }
    keys.split_off(tree.tips())
}

/// In `other`, the common ancestor of the tips under each node of `tree`.
fn ancestors(tree: &Genealogy, other: &Genealogy) -> Vec<usize> {
    let mut depths = vec![0; other.nodes()];
    for node in other.top_down() {
        depths[node] = other.parent(node).map_or(0, |parent| depths[parent] + 1);
    }
    let mut found: Vec<usize> = (0..tree.nodes()).collect();
    for node in tree.top_down().into_iter().rev().filter(|&node| !tree.is_tip(node)) {
        let [mut a, mut b] = tree.children(node).map(|child| found[child]);
        while a != b {
            let deeper = if depths[a] >= depths[b] { &mut a } else { &mut b };
            *deeper = other.parent(*deeper).expect("only the root has depth 0");
        }
        found[node] = a;
    }
    found
}

impl SummaryTree {
    /// `None` without trees. All have the same tips in the same order. `rates` has those of each tree's
    /// branches, or is empty.
    pub fn of(trees: &[&Genealogy], rates: &[&[f64]]) -> Option<Self> {
        let mut rng = Rng::new(0, 0);

        let tags: Vec<u128> = (0..trees.first()?.tips()).map(|_| rng.tag()).collect();
        let mut sorted = Vec::with_capacity(trees.len() * tags.len());
        sorted.extend(trees.iter().flat_map(|tree| clade_keys(tree, &tags)));
        sorted.sort_unstable();
        let count = |key: &u128| {
            let first = sorted.partition_point(|other| other < key);
            sorted[first..sorted.len().min(first + trees.len())].partition_point(|other| other == key) as f64
        };
        let scores = trees.iter().map(|tree| clade_keys(tree, &tags).iter().map(|key| log(count(key))).sum::<f64>());
        let (best, _) = scores.enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let keys = clade_keys(trees[best], &tags);
        let supports: Vec<f64> = keys.iter().map(|key| count(key) / trees.len() as f64).collect();
        drop(sorted);

        let mut tree = trees[best].clone();
        let mut ages = Vec::new();
        ages.resize_with(tree.nodes(), || Vec::with_capacity(trees.len()));
        let mut of_branches = vec![Vec::new(); if rates.is_empty() { 0 } else { tree.nodes() }];
        for (index, other) in trees.iter().enumerate() {
            let matches = ancestors(&tree, other);
            ages.iter_mut().zip(&matches).for_each(|(ages, &node)| ages.push(other.age(node)));
            let others = if rates.is_empty() { Vec::new() } else { clade_keys(other, &tags) };
            for (node, (drawn, &same)) in of_branches.iter_mut().zip(&matches).enumerate() {
                if tree.is_tip(node) || keys[node - tree.tips()] == others[same - tree.tips()] {
                    drawn.push(rates[index][same]);
                }
            }
        }
        let ages: Vec<Estimate> = ages.into_iter().map(Estimate::of).collect();
        tree.set_ages(&ages.iter().map(|age| age.median).collect::<Vec<_>>());
        let clades =
            supports.into_iter().zip(&ages[tree.tips()..]).map(|(support, &age)| Clade { support, age }).collect();
        Some(Self { tree, clades, rates: of_branches.into_iter().map(|drawn| Estimate::of(drawn).median).collect() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_case_worked_by_hand() {
        let trees = [
            Genealogy::from_joins(&[0.0; 4], &[([0, 2], 1.0), ([4, 1], 6.0), ([5, 3], 7.0)]),
            Genealogy::from_joins(&[0.0; 4], &[([2, 3], 1.0), ([0, 1], 2.0), ([4, 5], 8.0)]),
            Genealogy::from_joins(&[0.0; 4], &[([1, 0], 3.0), ([2, 4], 4.0), ([3, 5], 9.0)]),
        ];
        // {0, 1} and {0, 1, 2} are each in two trees, and only the last has both.
        let summary =
            SummaryTree::of(&trees.each_ref(), &[&[9.0; 7], &[1.0, 1.0, 1.0, 1.0, 9.0, 2.0, 1.0], &[3.0; 7]]).unwrap();
        assert_eq!((summary.rates[0], summary.rates[4]), (3.0, 2.0));
        assert_eq!((summary.tree.children(4), &summary.tree.ages()[4..]), ([1, 0], &[3.0, 6.0, 8.0][..]));
        let support: Vec<f64> = summary.clades.iter().map(|clade| 3.0 * clade.support).collect();
        assert_eq!((support, summary.clades[0].age.hpd_upper), (vec![2.0, 2.0, 3.0], 6.0));
    }
}
