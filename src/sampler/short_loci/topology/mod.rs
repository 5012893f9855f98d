//! The ranked topology of one locus, with all that its substitutions cannot tell summed out.
//!
//! Nodes that are joined by branches without substitutions have one haplotype. Under a strict clock, the likelihood
//! depends only on the haplotype of each coalescence and on the ranks at which each mutated branch ends. All ranked
//! topologies are equally likely beforehand, so the ways to join the other, plain lineages are counted, not stored.
//!
//! Ranks count the coalescences from 1, the youngest. Rank 0 is the samples', and every list of ages starts with it.

mod moves;
#[cfg(test)]
mod tests;

use crate::data::Genealogy;
use crate::math::{LogProduct, Rng};

/// The branch above a node.
#[derive(Clone, Copy)]
pub struct Branch {
    pub count: u32,
    /// The substitutions to expect in a unit of time.
    pub pace: f64,
    /// The pace of the haplotype at its lower end, less that of the haplotype at its upper end.
    pub gain: f64,
}

/// The haplotypes of a clade: those from `start` up to `end`, counted round a circle. So the two exchanged give all the
/// other haplotypes.
#[derive(Clone, Copy)]
struct Clade {
    start: u32,
    end: u32,
}

impl Clade {
    fn has(self, haplotype: u32) -> bool {
        haplotype.wrapping_sub(self.start) < self.end.wrapping_sub(self.start)
    }
}

#[derive(Clone, Copy, Default)]
struct Coalescence {
    haplotype: u32,
    /// Of its two children, those whose branches are mutated.
    mutated_children: i32,
}

#[derive(Clone, Copy, Default)]
struct Haplotype {
    /// The samples that have it and whose branches are plain.
    samples: i32,
    /// Of its plain branches.
    pace: f64,
}

#[derive(Clone, Copy)]
struct MutatedBranch {
    node: usize,
    branch: Branch,
    /// The ranks of its ends.
    lower: usize,
    upper: usize,
    /// The haplotypes at its ends.
    below: u32,
    above: u32,
    clade: Clade,
    /// In its clade.
    coalescences: usize,
}

#[derive(Clone)]
pub struct RankedTopology {
    by_rank: Vec<Coalescence>,
    /// Depth first, from the root that the genealogy had.
    haplotypes: Vec<Haplotype>,
    mutated: Vec<MutatedBranch>,
    haplotype_of_node: Vec<u32>,
    root: usize,
}

/// Lists that the moves reuse.
#[derive(Clone, Default)]
pub struct Scratch {
    pub numbers: Vec<f64>,
    is_taken: Vec<bool>,
    sorted: Vec<usize>,
    new_ranks: Vec<usize>,
    before: Vec<Coalescence>,
    nodes: [Vec<Vec<usize>>; 3],
}

impl RankedTopology {
    /// `ranks` has each node's.
    pub fn new(tree: &Genealogy, ranks: &[usize], branch: impl Fn(usize) -> Branch) -> Self {
        let (mut haplotypes, mut haplotype_of_node) = (vec![Haplotype::default()], vec![0; tree.nodes()]);
        let (mut by_rank, mut mutated) = (vec![Coalescence::default(); tree.tips()], Vec::new());
        for node in tree.depth_first() {
            let Some(parent) = tree.parent(node) else { continue };
            let (branch, above, next) = (branch(node), haplotype_of_node[parent], haplotypes.len() as u32);
            if branch.count == 0 {
                haplotype_of_node[node] = above;
                let Haplotype { samples, pace } = &mut haplotypes[above as usize];
                debug_assert!(*pace == 0.0 || (branch.pace / *pace - 1.0).abs() < 1e-9, "one haplotype has two paces");
                (*samples, *pace) = (*samples + i32::from(tree.is_tip(node)), branch.pace);
            } else {
                haplotype_of_node[node] = next;
                haplotypes.push(Haplotype::default());
                by_rank[ranks[parent]].mutated_children += 1;
                let (lower, upper) = (ranks[node], ranks[parent]);
                mutated.push(MutatedBranch {
                    node,
                    branch,
                    lower,
                    upper,
                    above,
                    below: next,
                    clade: Clade { start: next, end: next + 1 },
                    coalescences: 0,
                });
            }
        }
        for node in tree.coalescences() {
            by_rank[ranks[node]].haplotype = haplotype_of_node[node];
            if let Some(place) = haplotype_of_node[node].checked_sub(1) {
                mutated[place as usize].coalescences += 1;
            }
        }
        // So far, each haplotype but the root's has its branch at the place before its own.
        for place in (0..mutated.len()).rev() {
            let (end, coalescences) = (mutated[place].clade.end, mutated[place].coalescences);
            if let Some(outer) = mutated[place].above.checked_sub(1).map(|place| &mut mutated[place as usize]) {
                outer.clade.end = outer.clade.end.max(end);
                outer.coalescences += coalescences;
            }
        }
        debug_assert!(mutated.iter().all(|own| {
            let [above, below] = [own.above, own.below].map(|haplotype| haplotypes[haplotype as usize].pace);
            above * below == 0.0 || ((above + own.branch.gain) / below - 1.0).abs() < 1e-6
        }));
        Self { by_rank, haplotypes, mutated, haplotype_of_node, root: tree.root() }
    }

    /// Draws one of the genealogies that this stands for, in place of the one that it was made from. Unless a branch
    /// has been reversed, each node's number still stands for the same mapped branch. Gives the node of each rank too.
    pub fn draw_genealogy(
        &self,
        old: &Genealogy,
        ages: &[f64],
        scratch: &mut Scratch,
        rng: &mut Rng,
    ) -> (Genealogy, Vec<usize>) {
        // By haplotype: the plain lineages, and the coalescences still to be made, of which the first is the oldest.
        // By rank: the mutated children.
        let [lineages, unused, children] = scratch.nodes.each_mut().map(|lists| {
            lists.resize(lists.len().max(old.nodes()), Vec::new());
            lists.iter_mut().for_each(Vec::clear);
            lists
        });
        unused[self.at_root() as usize].push(old.root());
        for mutated in &self.mutated {
            unused[mutated.below as usize].push(mutated.node);
            children[mutated.upper].push(mutated.node);
        }
        for (node, haplotype) in self.haplotype_of_node.iter().map(|&haplotype| haplotype as usize).enumerate() {
            if node != unused[haplotype][0] {
                (if old.is_tip(node) { &mut lineages[haplotype] } else { &mut unused[haplotype] }).push(node);
            }
        }
        let (mut nodes, mut new_ages) = (vec![0; ages.len()], vec![0.0; old.nodes()]);
        let mut new_children = vec![[0; 2]; old.nodes() - old.tips()];
        for (rank, coalescence) in self.by_rank.iter().enumerate().skip(1) {
            let haplotype = coalescence.haplotype as usize;
            let (lineages, unused) = (&mut lineages[haplotype], &mut unused[haplotype]);
            let mut pair = [0, 1].map(|side| match children[rank].get(side) {
                Some(&child) => child as u32,
                None => lineages.swap_remove(rng.below(lineages.len())) as u32,
            });
            rng.shuffle(&mut pair);
            // Other moves visit the nodes by number, so the numbers must tell nothing of the ranks.
            let node = unused.swap_remove(if unused.len() > 1 { 1 + rng.below(unused.len() - 1) } else { 0 });
            (new_children[node - old.tips()], new_ages[node]) = (pair, ages[rank]);
            lineages.push(node);
            nodes[rank] = node;
        }
        (Genealogy::from_children(new_ages, new_children).expect("the ages ascend by rank"), nodes)
    }

    /// For each mutated branch: the ranks of its lower and upper end, and its substitutions.
    pub fn spans(&self) -> impl Iterator<Item = (usize, usize, u32)> {
        self.mutated.iter().map(|mutated| (mutated.lower, mutated.upper, mutated.branch.count))
    }

    /// A pace that is near that of every branch, and that no move here changes.
    pub fn typical_pace(&self) -> f64 {
        self.mutated.iter().map(|mutated| mutated.branch.pace).reduce(f64::max).unwrap_or(self.pace(0))
    }

    fn at_root(&self) -> u32 {
        self.by_rank[self.by_rank.len() - 1].haplotype
    }

    fn pace(&self, haplotype: u32) -> f64 {
        self.haplotypes[haplotype as usize].pace
    }

    /// The substitutions to expect on a mutated branch between these ages, less those on plain branches in its place.
    fn excess(&self, mutated: &MutatedBranch, low: f64, high: f64) -> f64 {
        let pace = mutated.branch.pace;
        (pace - self.pace(mutated.above)) * high - (pace - self.pace(mutated.below)) * low
    }

    /// The log likelihood ratio of new ages to the old.
    pub fn log_ratio(&self, old: &[f64], new: &[f64]) -> f64 {
        // A tree's length is the sum of its coalescences' ages, with the root's twice.
        let (root, mut lengths) = (old.len() - 1, LogProduct::default());
        let mut expected = self.pace(self.at_root()) * (new[root] - old[root]);
        for ((coalescence, old), new) in self.by_rank.iter().zip(old).zip(new) {
            expected += self.pace(coalescence.haplotype) * (new - old);
        }
        for mutated @ &MutatedBranch { lower, upper, branch, .. } in &self.mutated {
            expected += self.excess(mutated, new[lower] - old[lower], new[upper] - old[upper]);
            let ratio = (new[upper] - new[lower]) / (old[upper] - old[lower]);
            (0..branch.count).for_each(|_| lengths.times(ratio));
        }
        lengths.log() - expected
    }
}
