//! Fitch parsimony, 128 sites at a time, as a cheap guess at where a subtree could go.
//!
//! It only guides proposals: a poor guess slows the chain and cannot change the posterior.

use std::array::from_fn;

use libm::log;
use wide::u64x2;

use super::Patterns;
use crate::data::{Bases, Genealogy};

const SITES_A_WORD: usize = 64;
const SITES_A_BLOCK: usize = 2 * SITES_A_WORD;
/// More sites would sharpen the guess little, at a cost in proportion.
const MOST_SITES: usize = 16 * SITES_A_BLOCK;

/// For each base, the sites at which it is among the most parsimonious.
type Sets = [u64x2; 4];

#[inline(always)]
fn join(a: &Sets, b: &Sets) -> Sets {
    let both: Sets = from_fn(|base| a[base] & b[base]);
    let disjoint = !(both[0] | both[1] | both[2] | both[3]);
    from_fn(|base| both[base] | disjoint & (a[base] | b[base]))
}

#[derive(Clone)]
pub struct Parsimony {
    /// The guide tree's changes beyond one an informative site: how much the sites disagree about the topology.
    pub conflicts: usize,
    /// For each word of each block, the rough cost of a change in log likelihood: less at sites that change often.
    costs: Vec<[f64; 2]>,
    /// By node, then by block: the sets of the subtree under the node, and of the rest of the tree.
    below: Vec<Sets>,
    above: Vec<Sets>,
    /// Scratch: a node, its parent and its sibling.
    order: Vec<[usize; 3]>,
}

impl Parsimony {
    /// `guide` is any fair tree of the data, on which to tell fast sites from slow ones.
    pub fn new(patterns: &Patterns, guide: &Genealogy) -> Self {
        let order = guide.top_down();
        let mut sites: Vec<(u32, usize)> = Vec::new();
        for (pattern, &weight) in patterns.weights.iter().enumerate() {
            let column: Vec<Bases> = patterns.symbols.iter().map(|row| row[pattern]).collect();
            // A site with fewer than two shared bases costs the same on every tree.
            if (0..4).filter(|&base| column.iter().filter(|symbol| symbol.single() == Some(base)).count() > 1).count()
                > 1
            {
                sites.extend(std::iter::repeat_n((changes(&column, guide, &order), pattern), weight as usize));
            }
        }
        let conflicts = sites.iter().map(|&(changes, _)| changes as usize - 1).sum();
        sites.sort_unstable();
        sites.truncate(MOST_SITES);
        let blocks = sites.len().div_ceil(SITES_A_BLOCK);
        let word = |block: usize, lane: usize| sites.chunks(SITES_A_WORD).nth(2 * block + lane).unwrap_or_default();
        let cost = |word: &[(u32, usize)]| {
            word.iter().map(|&(changes, _)| log(guide.nodes() as f64 / f64::from(changes))).sum::<f64>()
                / word.len().max(1) as f64
        };
        let mut below = vec![[u64x2::ZERO; 4]; guide.nodes() * blocks];
        for (slot, sets) in below[..guide.tips() * blocks].iter_mut().enumerate() {
            let row = &patterns.symbols[slot / blocks];
            // Padding allows every base.
            let bits = |base: usize, lane: usize| {
                let excluded =
                    word(slot % blocks, lane).iter().enumerate().filter(|(_, site)| !row[site.1].allows(base));
                !excluded.fold(0u64, |bits, (bit, _)| bits | 1 << bit)
            };
            *sets = from_fn(|base| u64x2::from_array(from_fn(|lane| bits(base, lane))));
        }
        Self {
            conflicts,
            costs: (0..blocks).map(|block| from_fn(|lane| cost(word(block, lane)))).collect(),
            above: below.clone(),
            below,
            order: Vec::new(),
        }
    }

    /// Takes `subtree` and its parent, which is not the root, out of the tree. Then reports each branch that reaches
    /// above the subtree: its lower node, its upper node, and the cost of putting the subtree there.
    /// A transversion costs `transversion_cost` more than a transition.
    pub fn regraft_costs(
        &mut self,
        tree: &Genealogy,
        subtree: usize,
        transversion_cost: f64,
        mut report: impl FnMut(usize, usize, f64),
    ) {
        let (joint, left_behind, blocks) = (tree.parent(subtree), tree.sibling(subtree), self.costs.len());
        let children =
            |node: usize| tree.children(node).map(|child| if Some(child) == joint { left_behind } else { child });
        self.order.clear();
        self.order.extend([[subtree; 3], [tree.root(); 3]]);
        let mut next = 0;
        while let Some(&[node, ..]) = self.order.get(next) {
            if !tree.is_tip(node) {
                let [left, right] = children(node);
                self.order.extend([[left, node, right], [right, node, left]]);
            }
            next += 1;
        }
        for &[node, parent, sibling] in self.order[2..].iter().rev().step_by(2) {
            for block in 0..blocks {
                self.below[parent * blocks + block] =
                    join(&self.below[node * blocks + block], &self.below[sibling * blocks + block]);
            }
        }
        for &[node, parent, sibling] in self.order[2..].iter().filter(|branch| tree.age(branch[1]) > tree.age(subtree))
        {
            let mut cost = 0.0;
            for (block, costs) in self.costs.iter().enumerate() {
                let beside = &self.below[sibling * blocks + block];
                let above =
                    if parent == tree.root() { *beside } else { join(&self.above[parent * blocks + block], beside) };
                self.above[node * blocks + block] = above;
                let ([a, c, g, t], x) =
                    (join(&above, &self.below[node * blocks + block]), &self.below[subtree * blocks + block]);
                let changes = (!(a & x[0] | c & x[1] | g & x[2] | t & x[3])).to_array();
                let transversions = (!((a | g) & (x[0] | x[2]) | (c | t) & (x[1] | x[3]))).to_array();
                cost += costs[0] * f64::from(changes[0].count_ones()) + costs[1] * f64::from(changes[1].count_ones());
                cost += transversion_cost * f64::from(transversions[0].count_ones() + transversions[1].count_ones());
            }
            report(node, parent, cost);
        }
    }
}

/// The least number of changes in one column. `order` runs from the root down.
pub(super) fn changes(column: &[Bases], tree: &Genealogy, order: &[usize]) -> u32 {
    let mut sets: Vec<u8> = column.iter().map(|symbol| symbol.0).collect();
    sets.resize(tree.nodes(), 0);
    let mut changes = 0;
    for &node in order.iter().rev().filter(|&&node| !tree.is_tip(node)) {
        let [left, right] = tree.children(node).map(|child| sets[child]);
        changes += u32::from(left & right == 0);
        sets[node] = if left & right == 0 { left | right } else { left & right };
    }
    changes
}
