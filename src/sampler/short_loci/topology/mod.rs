//! The ranked topology of one locus, with all that its substitutions cannot tell summed out.
//!
//! Nodes that are joined by branches without substitutions have one haplotype. Under a strict clock, the likelihood
//! depends only on the haplotype of each coalescence and on the ranks at which each mutated branch ends. All ranked
//! topologies are equally likely beforehand, so the ways to join the other, plain lineages are counted, not stored.
//!
//! Ranks count the coalescences from 1, the youngest. Rank 0 is the samples', and every list of ages starts with it.

use crate::data::Genealogy;
use crate::math::{LogProduct, MoveCount, Rng, power, quick_expm1};

/// The most mutated branches that one rearrangement moves, since each costs a pass over the ranks.
const MOST_BRANCHES: usize = 12;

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

/// Gives out places in a list, in order: the first ones to a clade's coalescences, and the rest to the others.
struct Places {
    inside: usize,
    outside: usize,
}

impl Places {
    fn new(coalescences: usize) -> Self {
        Self { inside: 0, outside: coalescences }
    }

    fn next(&mut self, is_inside: bool) -> usize {
        let place = std::hint::select_unpredictable(is_inside, self.inside, self.outside);
        (self.inside, self.outside) = (self.inside + usize::from(is_inside), self.outside + usize::from(!is_inside));
        place
    }
}

/// Given running totals of weights, draws a place in proportion to its own. `None` if a weight overflowed.
fn draw(totals: &[f64], rng: &mut Rng) -> Option<usize> {
    let total = totals[totals.len() - 1];
    let target = rng.uniform() * total;
    total.is_normal().then(|| totals.iter().map(|&sum| usize::from(sum < target)).sum())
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

    /// Draws one of the genealogies that this stands for, in place of the one that it was made from. Unless the root's
    /// haplotype has changed, each node's number still stands for the same mapped branch. Gives the node of each rank too.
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

    /// Draws anew the coalescence at which a mutated branch joins the haplotype above it.
    fn redraw_upper_end(&mut self, place: usize, ages: &[f64], scratch: &mut Scratch, rng: &mut Rng) -> bool {
        let MutatedBranch { branch, lower, upper, above, .. } = self.mutated[place];
        self.by_rank[upper].mutated_children -= 1;
        // If it were one more plain lineage, each plain child of a coalescence would be as likely to be it as any other.
        let (mut lineages, mut unjoined) = (self.haplotypes[above as usize].samples + 1, 1.0);
        for coalescence in &self.by_rank[1..=lower] {
            lineages += i32::from(coalescence.haplotype == above) * (coalescence.mutated_children - 1);
        }
        let (low, per_length, mut total) = (ages[lower], 1.0 / (ages[upper] - ages[lower]), 0.0);
        scratch.numbers.clear();
        scratch.numbers.extend(self.by_rank.iter().zip(ages).skip(lower + 1).map(|(coalescence, age)| {
            let is_own = i32::from(coalescence.haplotype == above);
            let chance = f64::from(is_own * (2 - coalescence.mutated_children)) / f64::from(lineages.max(1));
            total += unjoined * chance * power((age - low) * per_length, branch.count);
            unjoined *= 1.0 - chance;
            lineages += is_own * (coalescence.mutated_children - 1);
            total
        }));
        let new = draw(&scratch.numbers, rng).map_or(upper, |step| lower + 1 + step);
        let accepted = new != upper && rng.accepts((self.pace(above) - branch.pace) * (ages[new] - ages[upper]));
        self.mutated[place].upper = if accepted { new } else { upper };
        self.by_rank[self.mutated[place].upper].mutated_children += 1;
        accepted
    }

    /// Draws anew which of the ranks under a mutated branch's upper end belong to its clade. The coalescences keep their
    /// order within the clade and outside it, and beforehand all ways to interleave the two are equally likely.
    fn redraw_clade(&mut self, place: usize, ages: &[f64], scratch: &mut Scratch, rng: &mut Rng) -> bool {
        let MutatedBranch { branch, lower, upper, clade, coalescences, .. } = self.mutated[place];
        let Scratch { numbers: weights, is_taken, sorted, new_ranks, before, .. } = scratch;
        // With its oldest coalescence at rank r, the clade has C(r − 1, coalescences − 1) ways to place the others.
        let (high, per_length, mut ways, mut total) = (ages[upper], 1.0 / (ages[upper] - ages[lower]), 1.0, 0.0);
        weights.clear();
        weights.extend((coalescences..upper).rev().map(|rank| {
            total += ways * power((high - ages[rank]) * per_length, branch.count);
            ways *= (rank - coalescences) as f64 / (rank - 1).max(1) as f64;
            total
        }));
        let Some(new_lower) = draw(weights, rng).map(|step| upper - 1 - step) else { return false };

        // Floyd's algorithm draws the younger ranks.
        let last = lower.max(new_lower);
        is_taken.clear();
        is_taken.resize(last + 1, false);
        is_taken[new_lower] = true;
        for highest in new_lower + 1 - coalescences..new_lower {
            let rank = 1 + rng.below(highest);
            let free = if is_taken[rank] { highest } else { rank };
            is_taken[free] = true;
        }
        // The ranks that the clade will have, and after them the others.
        sorted.resize(ages.len(), 0);
        let mut places = Places::new(coalescences);
        (1..=last).for_each(|rank| sorted[places.next(is_taken[rank])] = rank);
        let (mut places, mut log_ratio) = (Places::new(coalescences), 0.0);
        new_ranks.clear();
        new_ranks.push(0);
        new_ranks.extend(self.by_rank[1..=last].iter().zip(&ages[1..]).map(|(coalescence, age)| {
            let rank = sorted[places.next(clade.has(coalescence.haplotype))];
            log_ratio -= self.pace(coalescence.haplotype) * (ages[rank] - age);
            rank
        }));
        new_ranks.extend(last + 1..ages.len());
        let mut ratio = 1.0;
        for (other, mutated) in self.mutated.iter().enumerate() {
            let (low, high) = (ages[mutated.lower], ages[mutated.upper]);
            let (new_low, new_high) = (ages[new_ranks[mutated.lower]], ages[new_ranks[mutated.upper]]);
            log_ratio -= self.excess(mutated, new_low - low, new_high - high);
            ratio *= power((new_high - new_low) / (high - low), if other == place { 0 } else { mutated.branch.count });
        }
        let accepted = rng.uniform() < ratio * (1.0 + quick_expm1(log_ratio));
        if accepted {
            before.clone_from(&self.by_rank);
            (1..=last).for_each(|old| self.by_rank[new_ranks[old]] = before[old]);
            self.mutated
                .iter_mut()
                .for_each(|own| (own.lower, own.upper) = (new_ranks[own.lower], new_ranks[own.upper]));
        }
        accepted
    }

    /// If a mutated branch is one of the root's two and the other is plain, offers its substitutions, reversed, to that
    /// one. The root then has the other allele. The models are reversible, so only lengths and paces enter the ratio.
    fn reverse(&mut self, place: usize, ages: &[f64], rng: &mut Rng) -> Option<bool> {
        let (root, old) = (ages.len() - 1, self.mutated[place]);
        (old.upper == root && self.by_rank[root].mutated_children == 1).then_some(())?;
        let lower = (1..root).rfind(|&rank| self.by_rank[rank].haplotype == old.above).unwrap_or(0);
        let (Branch { count, pace, gain }, old_root_pace) = (old.branch, self.pace(old.above));
        let (length, new_length) = (ages[root] - ages[old.lower], ages[root] - ages[lower]);
        let log_ratio = (pace - old_root_pace - gain) * length - (pace - old_root_pace) * new_length;
        let accepted = rng.uniform() < power(new_length / length, count) * (1.0 + quick_expm1(log_ratio));
        if !accepted {
            return Some(false);
        }
        // Coalescences are numbered after the samples.
        let tips = ages.len();
        self.haplotype_of_node[self.root] = old.below;
        let nodes = if lower == 0 { 0..tips } else { tips..self.haplotype_of_node.len() };
        let mut own = nodes.filter(|&node| self.haplotype_of_node[node] == old.above);
        let node = own.nth(rng.below(own.clone().count())).expect("the other branch has a lower end");
        self.by_rank[root].haplotype = old.below;
        self.haplotypes[old.above as usize].samples -= i32::from(lower == 0);
        self.haplotypes[old.below as usize].samples += i32::from(old.lower == 0);
        self.haplotypes[old.below as usize].pace = old_root_pace + gain;
        self.mutated[place] = MutatedBranch {
            node,
            branch: Branch { gain: -gain, ..old.branch },
            lower,
            upper: root,
            below: old.above,
            above: old.below,
            clade: Clade { start: old.clade.end, end: old.clade.start },
            coalescences: root - 1 - old.coalescences,
        };
        Some(true)
    }

    /// Moves both ends of the mutated branches, since those hold N(t). Counts the moves of upper ends, those of clades,
    /// and the reversals.
    pub fn rearrange(&mut self, reverses: bool, ages: &[f64], scratch: &mut Scratch, rng: &mut Rng) -> [MoveCount; 3] {
        let [mut of_ends, mut of_clades, mut of_reversals] = [MoveCount::default(); 3];
        let (all, work) = (self.mutated.len(), 0.1 * ages.len() as f64);
        for place in 0..all.min(MOST_BRANCHES) {
            // A fixed order would depend on which alleles were ancestral at first.
            self.mutated.swap(place, place + rng.below(all - place));
            of_ends += MoveCount::one(self.redraw_upper_end(place, ages, scratch, rng), work);
            if reverses && let Some(accepted) = self.reverse(place, ages, rng) {
                of_reversals += MoveCount::one(accepted, 1.0);
            }
            if self.mutated[place].coalescences > 0 {
                of_clades += MoveCount::one(self.redraw_clade(place, ages, scratch, rng), 2.0 * work);
            }
        }
        [of_ends, of_clades, of_reversals]
    }
}

#[cfg(test)]
mod tests;
