//! Fitch parsimony, 128 sites at a time, as a cheap guess at where a subtree could go.
//!
//! It only guides proposals: a poor guess slows the chain and cannot change the posterior.

use std::array::from_fn;
use std::iter::successors;

use fearless_simd::dispatch;
use libm::log;
use wide::u64x2;

use super::Patterns;
use crate::data::{Bases, Genealogy};
use crate::math::WIDEST;

const SITES_PER_WORD: usize = 64;
const SITES_PER_BLOCK: usize = 2 * SITES_PER_WORD;
/// More sites would sharpen the guess little, at a cost in proportion.
const MOST_SITES: usize = 16 * SITES_PER_BLOCK;

/// Costs are whole numbers, this many to a unit of log likelihood.
pub const COST_UNITS: f64 = 16.0;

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
    /// The guide tree's changes beyond one per informative site: how much the sites disagree about the topology.
    pub conflicts: usize,
    /// The tips that share a base with just one or two others, at any of the first block's sites.
    pub rare_tips: Vec<usize>,
    /// The partition and the pattern of each site that it uses.
    sites: Vec<(usize, usize)>,
    /// For each word of each block, the rough cost of a change: less at sites that change often.
    costs: Vec<[u32; 2]>,
    /// By block, then by node: the sets of the subtree under the node.
    below: Vec<Sets>,
    /// The tree that `below` is for, and its coalescences from the root down, each with its children.
    tree: Genealogy,
    order: Vec<[usize; 3]>,
    /// Scratch, by node: the sets of the rest of the tree.
    above: Vec<Sets>,
    /// Scratch: the coalescences older than the subtree that moves, and those above it.
    older: Vec<[usize; 3]>,
    path: Vec<[usize; 3]>,
    branches: Vec<Graft>,
}

/// A branch, and the cost of putting a subtree on it.
#[derive(Clone, Copy)]
pub struct Graft {
    pub node: usize,
    pub parent: usize,
    pub cost: u32,
}

impl Parsimony {
    /// `guide` is any fair tree of the data, on which to tell fast sites from slow ones.
    pub fn new(partitions: &[&Patterns], guide: &Genealogy) -> Self {
        let order = guide.top_down();
        let rows = |patterns: &&Patterns| (0..patterns.tips()).map(|tip| patterns.row(tip)).collect();
        let symbols: Vec<Vec<Vec<Bases>>> = partitions.iter().map(rows).collect();
        // Each site's changes on the guide, with its partition and its pattern.
        let mut sites: Vec<(u32, (usize, usize))> = Vec::new();
        let all =
            (0..partitions.len()).flat_map(|part| (0..partitions[part].len()).map(move |pattern| (part, pattern)));
        for (partition, pattern) in all {
            let weight = partitions[partition].weights[pattern];
            let column: Vec<Bases> = symbols[partition].iter().map(|row| row[pattern]).collect();
            // A site with fewer than two shared bases costs the same on every tree.
            if (0..4).filter(|&base| column.iter().filter(|symbol| symbol.single() == Some(base)).count() > 1).count()
                > 1
            {
                sites.extend(std::iter::repeat_n(
                    (changes(&column, guide, &order), (partition, pattern)),
                    weight as usize,
                ));
            }
        }
        let conflicts = sites.iter().map(|&(changes, _)| changes as usize - 1).sum();
        sites.sort_unstable();
        sites.truncate(MOST_SITES);
        let blocks = sites.len().div_ceil(SITES_PER_BLOCK);
        let word = |block: usize, lane: usize| sites.chunks(SITES_PER_WORD).nth(2 * block + lane).unwrap_or_default();
        let cost = |word: &[(u32, _)]| {
            let total: f64 = word.iter().map(|&(changes, _)| log(guide.nodes() as f64 / f64::from(changes))).sum();
            (COST_UNITS * total / word.len().max(1) as f64) as u32
        };
        let mut parsimony = Self {
            conflicts,
            rare_tips: Vec::new(),
            costs: (0..blocks).map(|block| from_fn(|lane| cost(word(block, lane)))).collect(),
            sites: sites.iter().map(|site| site.1).collect(),
            below: vec![[u64x2::ZERO; 4]; guide.nodes() * blocks],
            tree: guide.clone(),
            order: Vec::new(),
            above: vec![[u64x2::ZERO; 4]; guide.nodes()],
            older: Vec::new(),
            path: Vec::new(),
            branches: Vec::new(),
        };
        parsimony.set_tips(partitions);
        parsimony
    }

    /// Takes the tips' bases from the patterns that it was made for, in any phase.
    pub fn set_tips(&mut self, partitions: &[&Patterns]) {
        let tree = self.tree.clone();
        for (below, sites) in self.below.chunks_exact_mut(tree.nodes()).zip(self.sites.chunks(SITES_PER_BLOCK)) {
            for (tip, sets) in below[..tree.tips()].iter_mut().enumerate() {
                // Padding allows every base.
                let mut words = [[u64::MAX; 2]; 4];
                for (bit, &(partition, pattern)) in sites.iter().enumerate() {
                    let symbol = partitions[partition].symbol(tip, pattern as u32);
                    for (base, words) in words.iter_mut().enumerate() {
                        words[bit / SITES_PER_WORD] ^= u64::from(!symbol.allows(base)) << (bit % SITES_PER_WORD);
                    }
                }
                *sets = words.map(u64x2::from_array);
            }
        }
        self.rare_tips = self.tips_with_rare_bases();
        self.turn_to(&tree);
    }

    fn tips_with_rare_bases(&self) -> Vec<usize> {
        let tips = self.below.get(..self.tree.tips()).unwrap_or_default();
        let certain =
            |sets: &Sets, base: usize| sets[base] & !(1..4).fold(u64x2::ZERO, |any, i| any | sets[(base + i) % 4]);
        let rare: Sets = from_fn(|base| {
            // The sites at which at least one, two, three and four tips have the base.
            let [_, two, _, four] = tips.iter().fold([u64x2::ZERO; 4], |[one, two, three, four], sets| {
                let own = certain(sets, base);
                [one | own, two | one & own, three | two & own, four | three & own]
            });
            two & !four
        });
        let has_one = |sets| (0..4).any(|base| certain(sets, base) & rare[base] != u64x2::ZERO);
        (0..tips.len()).filter(|&tip| has_one(&tips[tip])).collect()
    }

    /// The work of one call of [`Self::grafts`], as [`crate::math::MoveStatistics`] counts it.
    pub fn work(&self) -> f64 {
        self.branches.len() as f64 * (0.5 + 0.5 * self.costs.len() as f64)
    }

    fn turn_to(&mut self, tree: &Genealogy) {
        self.tree.clone_from(tree);
        self.order.clear();
        self.order.push(family(tree, tree.root()));
        for next in 0..tree.coalescences().len() {
            let [_, children @ ..] = self.order[next];
            self.order
                .extend(children.into_iter().filter(|&child| !tree.is_tip(child)).map(|child| family(tree, child)));
        }
        for below in self.below.chunks_exact_mut(tree.nodes()) {
            join_each(below, self.order.iter().rev());
        }
    }

    /// Takes `subtree` and its parent, which is not the root, out of the tree. Then lists each branch that reaches above
    /// the subtree. A transversion costs `transversion_cost` more than a transition.
    pub fn grafts(&mut self, tree: &Genealogy, subtree: usize, transversion_cost: u32) -> &[Graft] {
        if !self.tree.has_topology_of(tree) {
            self.turn_to(tree);
        }
        let (joint, left_behind) = (tree.parent(subtree), tree.sibling(subtree));
        let pruned = |family: [usize; 3]| family.map(|node| if Some(node) == joint { left_behind } else { node });
        self.path.clear();
        self.path.extend(successors(joint, |&node| tree.parent(node)).map(|node| family(tree, node)));
        self.older.clear();
        let is_older = |&&[node, ..]: &&[usize; 3]| tree.age(node) > tree.age(subtree) && Some(node) != joint;
        self.older.extend(self.order.iter().filter(is_older).copied().map(pruned));
        self.branches.clear();
        self.branches.extend(
            self.older.iter().flat_map(|&[parent, children @ ..]| children.map(|node| Graft { node, parent, cost: 0 })),
        );

        // Newer processors count bits in one instruction.
        dispatch!(*WIDEST, _ => self.add_costs(tree, subtree, pruned(self.path[1]), transversion_cost));
        &self.branches
    }

    /// `rejoined` is the family of the subtree's grandparent, once the subtree is out.
    #[inline(always)]
    fn add_costs(&mut self, tree: &Genealogy, subtree: usize, rejoined: [usize; 3], transversion_cost: u32) {
        let above = &mut self.above[..];
        above[tree.root()] = [!u64x2::ZERO; 4];
        for (below, costs) in self.below.chunks_exact_mut(tree.nodes()).zip(&self.costs) {
            join_each(below, &[rejoined]);
            join_each(below, &self.path[2..]);
            let x = below[subtree];
            let cost = |[a, c, g, t]: Sets| {
                let changes = (!(a & x[0] | c & x[1] | g & x[2] | t & x[3])).to_array();
                let transversions = (!((a | g) & (x[0] | x[2]) | (c | t) & (x[1] | x[3]))).to_array();
                costs[0] * changes[0].count_ones()
                    + costs[1] * changes[1].count_ones()
                    + transversion_cost * (transversions[0].count_ones() + transversions[1].count_ones())
            };
            for (&[parent, left, right], branches) in self.older.iter().zip(self.branches.as_chunks_mut::<2>().0) {
                let (rest, under_left, under_right) = (above[parent], below[left], below[right]);
                let (over_left, over_right) = (join(&rest, &under_right), join(&rest, &under_left));
                branches[0].cost += cost(join(&over_left, &under_left));
                branches[1].cost += cost(join(&over_right, &under_right));
                (above[left], above[right]) = (over_left, over_right);
            }
            join_each(below, &self.path[1..]);
        }
    }
}

/// A coalescence and its children.
fn family(tree: &Genealogy, node: usize) -> [usize; 3] {
    let [left, right] = tree.children(node);
    [node, left, right]
}

fn join_each<'a>(below: &mut [Sets], families: impl IntoIterator<Item = &'a [usize; 3]>) {
    families.into_iter().for_each(|&[node, left, right]| below[node] = join(&below[left], &below[right]));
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
