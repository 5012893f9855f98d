//! Against a list of every ranked topology of eight samples, each with its likelihood branch by branch.

use std::collections::HashMap;

use super::*;

const TIPS: usize = 8;
const AGES: [f64; TIPS] = [0.0, 0.1, 0.25, 0.3, 0.6, 0.7, 1.2, 2.0];
/// Each mutated branch, inner ones first: its samples as bits, its substitutions, its pace, and that of the plain
/// branches under it. The paces are far apart, so that a fault in any would show.
const MUTATED: [(u8, u32, f64, f64); 4] =
    [(0b100, 1, 0.4, 0.0), (0b10_0000, 3, 2.2, 0.0), (0b11, 2, 1.5, 2.5), (0b1_1111, 1, 0.9, 0.3)];
const ROOT_PACE: f64 = 1.4;

fn clade(tree: &Genealogy, node: usize) -> u8 {
    tree.depth_first_from(node).into_iter().filter(|&node| tree.is_tip(node)).map(|tip| 1 << tip).sum()
}

fn branch(tree: &Genealogy, node: usize) -> Branch {
    let own = clade(tree, node);
    match MUTATED.iter().find(|mutated| own & !mutated.0 == 0) {
        Some(&(samples, count, pace, _)) if samples == own => Branch { count, pace },
        around => Branch { count: 0, pace: around.map_or(ROOT_PACE, |mutated| mutated.3) },
    }
}

fn log_likelihood(tree: &Genealogy) -> f64 {
    let term = |node| {
        let (Branch { count, pace }, length) = (branch(tree, node), tree.branch_length(node));
        f64::from(count) * length.ln() - pace * length
    };
    tree.branches().map(term).sum()
}

/// Adds every way to join these lineages, each a node and its clade, that keeps the mutated clades whole.
fn complete(lineages: &[(usize, u8)], joins: &mut Vec<([usize; 2], f64)>, all: &mut Vec<Genealogy>) {
    if lineages.len() == 1 {
        return all.push(Genealogy::from_joins(&[0.0; TIPS], joins));
    }
    for (first, second) in (0..lineages.len()).flat_map(|second| (0..second).map(move |first| (first, second))) {
        let joined = lineages[first].1 | lineages[second].1;
        if MUTATED.iter().all(|mutated| [0, joined, mutated.0].contains(&(joined & mutated.0))) {
            let mut rest = lineages.to_vec();
            rest[first] = (TIPS + joins.len(), joined);
            joins.push(([lineages[first].0, rest.remove(second).0], AGES[joins.len() + 1]));
            complete(&rest, joins, all);
            joins.pop();
        }
    }
}

fn every_genealogy() -> Vec<Genealogy> {
    let mut all = Vec::new();
    complete(&Vec::from_iter((0..TIPS).map(|tip| (tip, 1 << tip))), &mut Vec::new(), &mut all);
    let has = |tree: &Genealogy, samples| (0..tree.nodes()).any(|node| clade(tree, node) == samples);
    all.retain(|tree| MUTATED.iter().all(|mutated| has(tree, mutated.0)));
    all
}

fn topology(tree: &Genealogy) -> RankedTopology {
    RankedTopology::new(tree, &super::super::ranked::ranks(tree), |node| branch(tree, node))
}

/// Each branch's clade, with the bits of the ages at its ends.
fn branches(tree: &Genealogy) -> impl Iterator<Item = (u8, [u64; 2])> {
    let ends = |node| [node, tree.parent(node).unwrap()].map(|end| tree.age(end).to_bits());
    tree.branches().map(move |node| (clade(tree, node), ends(node)))
}

#[test]
fn the_moves_reach_every_branch_as_often_as_the_posterior_has_it() {
    const CHAINS: usize = 20_000;
    let (all, mut counts) = (every_genealogy(), HashMap::<_, [f64; 2]>::new());
    let total: f64 = all.iter().map(|tree| log_likelihood(tree).exp()).sum();
    for tree in &all {
        let expected = CHAINS as f64 * log_likelihood(tree).exp() / total;
        branches(tree).for_each(|branch| counts.entry(branch).or_default()[0] += expected);
    }
    let (start, mut scratch, mut rng) = (&all[0], Scratch::default(), Rng::new(1, 0));
    for mut topology in vec![topology(start); CHAINS] {
        (0..40).for_each(|_| _ = topology.rearrange(&AGES, &mut scratch, &mut rng));
        let (tree, nodes) = topology.draw_genealogy(start, &AGES, &mut scratch, &mut rng);
        assert!(nodes.iter().map(|&node| tree.age(node)).eq(AGES));
        // The mapped substitutions are kept by node.
        assert!(tree.branches().all(|node| branch(&tree, node).pace == branch(start, node).pace));
        branches(&tree).for_each(|branch| counts.get_mut(&branch).expect("it is possible")[1] += 1.0);
    }
    assert!(counts.len() > 100);
    for ((samples, _), [expected, found]) in counts {
        assert!((found - expected).abs() < 4.5 * (expected + 1.0).sqrt(), "{samples:b}: {found} instead of {expected}");
    }
}

#[test]
fn new_ages_change_the_likelihood_as_they_do_branch_by_branch() {
    let new_ages = AGES.map(|age| age * (1.0 + age));
    for tree in every_genealogy().iter().step_by(7) {
        let mut moved = tree.clone();
        moved.set_ages(&Vec::from_iter(tree.ages().iter().map(|age| age * (1.0 + age))));
        let (quick, plain) =
            (topology(tree).log_ratio(&AGES, &new_ages), log_likelihood(&moved) - log_likelihood(tree));
        assert!((quick - plain).abs() < 1e-12, "{quick} instead of {plain}");
    }
}
