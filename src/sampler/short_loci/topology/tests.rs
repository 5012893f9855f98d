//! Against a list of every ranked topology of eight samples, each with its likelihood branch by branch.

use std::collections::HashMap;

use super::*;
use crate::sampler::short_loci::ranked::ranks;

const TIPS: usize = 8;
const AGES: [f64; TIPS] = [0.0, 0.1, 0.25, 0.3, 0.6, 0.7, 1.2, 1.5];
/// Each mutated branch, with the samples on one side of it as bits. The paces are far apart, so that a fault in any would
/// show.
const MUTATED: [(u8, Branch); 4] = [
    (0b100, Branch { count: 1, pace: 0.4, gain: 0.5 }),
    (0b10_0000, Branch { count: 2, pace: 2.2, gain: -0.6 }),
    (0b11, Branch { count: 2, pace: 1.5, gain: 1.1 }),
    (0b1_1111, Branch { count: 1, pace: 0.9, gain: -0.7 }),
];
/// Of the haplotype that is on the other side of them all.
const PACE: f64 = 1.4;

/// A bit for each mutated branch: whether the root lies on the side that is listed.
#[derive(Clone, Copy)]
struct Reversed(u8);

fn clade(tree: &Genealogy, node: usize) -> u8 {
    if tree.is_tip(node) { 1 << node } else { tree.children(node).iter().map(|&child| clade(tree, child)).sum() }
}

impl Reversed {
    fn mutated(self) -> [(u8, Branch); 4] {
        std::array::from_fn(|place| match (MUTATED[place], self.0 >> place & 1) {
            (listed, 0) => listed,
            ((samples, branch), _) => (!samples, Branch { gain: -branch.gain, ..branch }),
        })
    }

    fn branch(self, tree: &Genealogy, node: usize) -> Branch {
        let (own, mutated) = (clade(tree, node), self.mutated());
        let is_on_listed_side = |&place: &usize| (own & !mutated[place].0 == 0) != (self.0 >> place & 1 == 1);
        let pace = PACE + (0..4).filter(is_on_listed_side).map(|place| MUTATED[place].1.gain).sum::<f64>();
        mutated.iter().find(|mutated| mutated.0 == own).map_or(Branch { count: 0, pace, gain: 0.0 }, |found| found.1)
    }

    fn log_likelihood(self, tree: &Genealogy) -> f64 {
        let term = |node| {
            let (Branch { count, pace, .. }, length) = (self.branch(tree, node), tree.branch_length(node));
            f64::from(count) * length.ln() - pace * length
        };
        tree.branches().map(term).sum()
    }

    /// Adds every way to join these lineages, each a node and its clade, that splits no mutated clade.
    fn complete(self, lineages: &[(usize, u8)], joins: &mut Vec<([usize; 2], f64)>, all: &mut Vec<Genealogy>) {
        if lineages.len() == 1 {
            return all.push(Genealogy::from_joins(&[0.0; TIPS], joins));
        }
        for (first, second) in (0..lineages.len()).flat_map(|second| (0..second).map(move |first| (first, second))) {
            let joined = lineages[first].1 | lineages[second].1;
            if self.mutated().iter().all(|mutated| [0, joined, mutated.0].contains(&(joined & mutated.0))) {
                let mut rest = lineages.to_vec();
                rest[first] = (TIPS + joins.len(), joined);
                joins.push(([lineages[first].0, rest.remove(second).0], AGES[joins.len() + 1]));
                self.complete(&rest, joins, all);
                joins.pop();
            }
        }
    }

    fn genealogies(self) -> Vec<Genealogy> {
        let mut all = Vec::new();
        self.complete(&Vec::from_iter((0..TIPS).map(|tip| (tip, 1 << tip))), &mut Vec::new(), &mut all);
        let has = |tree: &Genealogy, samples| (0..tree.nodes()).any(|node| clade(tree, node) == samples);
        all.retain(|tree| self.mutated().iter().all(|mutated| has(tree, mutated.0)));
        all
    }

    fn topology(self, tree: &Genealogy) -> RankedTopology {
        RankedTopology::new(tree, &ranks(tree), |node| self.branch(tree, node))
    }
}

/// Each branch's clade, with the bits of the ages at its ends.
fn branches(tree: &Genealogy) -> impl Iterator<Item = (u8, [u64; 2])> {
    let ends = |node| [node, tree.parent(node).unwrap()].map(|end| tree.age(end).to_bits());
    tree.branches().map(move |node| (clade(tree, node), ends(node)))
}

/// Many chains set out from one genealogy. They must end with each branch as often as the posterior has it.
fn assert_reaches_posterior(reverses: bool, check: impl Fn(&Genealogy, &Genealogy)) {
    const CHAINS: usize = 10_000;
    let (mut counts, mut total) = (HashMap::<_, [f64; 2]>::new(), 0.0);
    for reversed in (0..if reverses { 16 } else { 1 }).map(Reversed) {
        for tree in reversed.genealogies() {
            let weight = reversed.log_likelihood(&tree).exp();
            branches(&tree).for_each(|branch| counts.entry(branch).or_default()[0] += weight);
            total += weight;
        }
    }
    let (start, mut scratch, mut rng) = (&Reversed(0).genealogies()[0], Scratch::default(), Rng::new(1, 0));
    for mut topology in vec![Reversed(0).topology(start); CHAINS] {
        (0..100).for_each(|_| _ = topology.rearrange(reverses, &AGES, &mut scratch, &mut rng));
        let (tree, nodes) = topology.draw_genealogy(start, &AGES, &mut scratch, &mut rng);
        assert!(nodes.iter().map(|&node| tree.age(node)).eq(AGES));
        check(start, &tree);
        branches(&tree).for_each(|branch| counts.get_mut(&branch).expect("it is possible")[1] += 1.0);
    }
    assert!(counts.len() > 100);
    for ((samples, _), [weight, found]) in counts {
        let expected = CHAINS as f64 * weight / total;
        assert!((found - expected).abs() < 4.5 * (expected + 1.0).sqrt(), "{samples:b}: {found} instead of {expected}");
    }
}

#[test]
fn the_moves_reach_the_posterior_and_each_node_keeps_its_mapped_branch() {
    let pace = |tree: &Genealogy, node| Reversed(0).branch(tree, node).pace;
    assert_reaches_posterior(false, |old, new| assert!(old.branches().all(|node| pace(old, node) == pace(new, node))));
}

#[test]
fn reversals_reach_the_posterior_over_all_ancestral_alleles() {
    assert_reaches_posterior(true, |_, _| {});
}

#[test]
fn new_ages_change_the_likelihood_as_they_do_branch_by_branch() {
    let (new_ages, listed) = (AGES.map(|age| age * (1.0 + age)), Reversed(0));
    for tree in listed.genealogies() {
        let mut moved = tree.clone();
        moved.set_ages(&Vec::from_iter(tree.ages().iter().map(|age| age * (1.0 + age))));
        let quick = listed.topology(&tree).log_ratio(&AGES, &new_ages);
        let plain = listed.log_likelihood(&moved) - listed.log_likelihood(&tree);
        assert!((quick - plain).abs() < 1e-12, "{quick} instead of {plain}");
    }
}
