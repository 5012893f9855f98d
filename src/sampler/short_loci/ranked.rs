//! One genealogy of contemporary samples, as a ranked topology and the waits between its coalescences. Measured in
//! Λ = ∫ dt/N those waits are independent exponentials, and all ranked topologies are equally likely, whatever N(t) is.

use libm::log;

use crate::data::Genealogy;
use crate::likelihood::MappedLocus;
use crate::math::{LogProduct, MoveCount, Rng, dot, power, quick_expm1, smaller};
use crate::tree_prior::{Grid, Intensity};

/// The furthest apart in rank that two coalescences exchange their ages.
const MOST_RANKS_APART: usize = 3;
const ATTEMPTS_PER_MUTATED_BRANCH: usize = 4;
/// A locus with fewer substitutions than this has all its waits drawn anew at once.
const FEW_SUBSTITUTIONS: f64 = 8.0;

/// The branch above a node.
#[derive(Clone, Copy)]
struct Branch {
    count: u32,
    /// Of a coalescence: those that are joined by branches without substitutions have the same number.
    sequence: u32,
    /// The substitutions to expect in a unit of time.
    pace: f64,
}

pub struct RankedLocus<'a> {
    tree: &'a mut Genealogy,
    factor: f64,
    age_limit: f64,
    branches: Vec<Branch>,
    /// The nodes whose branches have substitutions.
    mutated: Vec<usize>,
    pub substitutions: u32,
    /// By rank, from the youngest: each coalescence, its Λ, its age, and d log likelihood/d age apart from the
    /// substitutions.
    pub nodes: Vec<usize>,
    pub reached: Vec<f64>,
    ages: Vec<f64>,
    slopes: Vec<f64>,
    /// By node; beyond the last for a sample.
    ranks: Vec<u32>,
    /// Less a constant.
    log_likelihood: f64,
    /// The last proposal's Λ and ages by rank, and its log likelihood ratio.
    proposed: Vec<f64>,
    proposed_ages: Vec<f64>,
    log_ratio: f64,
}

impl<'a> RankedLocus<'a> {
    pub fn new(tree: &'a mut Genealogy, mapped: &MappedLocus, factor: f64, intensity: &Intensity) -> Self {
        let mut nodes: Vec<usize> = tree.coalescences().collect();
        nodes.sort_unstable_by_key(|&node| (tree.age(node).to_bits(), node));
        let branch = |node: usize| match node == tree.root() {
            true => Branch { count: 0, sequence: node as u32, pace: 0.0 },
            false => Branch {
                count: mapped.branches.count(node),
                sequence: node as u32,
                pace: mapped.branches.pace(node, &mapped.rates),
            },
        };
        let (mut branches, mut ranks): (Vec<Branch>, _) =
            ((0..tree.nodes()).map(branch).collect(), vec![u32::MAX; tree.nodes()]);
        for (rank, &node) in nodes.iter().enumerate().rev() {
            ranks[node] = rank as u32;
            if let Some(parent) = tree.parent(node).filter(|_| branches[node].count == 0) {
                branches[node].sequence = branches[parent].sequence;
            }
        }
        let mut new = Self {
            mutated: (0..tree.nodes()).filter(|&node| branches[node].count > 0).collect(),
            substitutions: branches.iter().map(|branch| branch.count).sum(),
            reached: nodes.iter().map(|&node| intensity.at(tree.age(node)).intensity).collect(),
            proposed: vec![0.0; nodes.len()],
            proposed_ages: vec![0.0; nodes.len()],
            ages: nodes.iter().map(|&node| tree.age(node)).collect(),
            slopes: vec![0.0; nodes.len()],
            log_ratio: 0.0,
            log_likelihood: 0.0,
            age_limit: mapped.age_limit,
            tree,
            factor,
            branches,
            nodes,
            ranks,
        };
        new.pool();
        new
    }

    /// Needed whenever the ranked topology has changed.
    fn pool(&mut self) {
        for (slope, &node) in self.slopes.iter_mut().zip(&self.nodes) {
            let [left, right] = self.tree.children(node);
            *slope = self.branches[node].pace - self.branches[left].pace - self.branches[right].pace;
        }
        self.log_likelihood = self.log_likelihood_of(&self.ages);
    }

    /// For each branch with substitutions: the values by rank at its lower and upper end, and its count.
    fn spans(&self, values: &[f64]) -> impl Iterator<Item = (f64, f64, u32)> {
        let at = |node: usize| values.get(self.ranks[node] as usize).copied().unwrap_or(0.0);
        self.mutated
            .iter()
            .map(move |&node| (at(node), self.tree.parent(node).map_or(0.0, at), self.branches[node].count))
    }

    fn log_likelihood_of(&self, ages: &[f64]) -> f64 {
        let mut product = LogProduct::default();
        self.spans(ages).for_each(|(low, high, count)| (0..count).for_each(|_| product.times(high - low)));
        product.log() + dot(&self.slopes, ages)
    }

    pub fn reached_at(&self, node: usize) -> f64 {
        self.reached[self.ranks[node] as usize]
    }

    pub fn add_to(&self, grid: &mut Grid) {
        self.reached.iter().zip(&self.slopes).for_each(|(&reached, &slope)| grid.add_age(reached, slope));
        self.spans(&self.reached).for_each(|(lower, upper, count)| grid.add_branch(lower, upper, count));
    }

    /// The log likelihood ratio if each coalescence had the age at which `intensity` reaches its proposed Λ.
    fn try_ages(&mut self, intensity: &Intensity) -> f64 {
        let (mut last, mut ascend) = (0.0, true);
        for (age, &reached) in self.proposed_ages.iter_mut().zip(&self.proposed) {
            *age = intensity.reaching(reached).age;
            (ascend, last) = (ascend & (last < *age), *age);
        }
        let is_possible = ascend && last < self.age_limit;
        self.log_ratio = if is_possible {
            self.log_likelihood_of(&self.proposed_ages) - self.log_likelihood
        } else {
            f64::NEG_INFINITY
        };
        self.log_ratio
    }

    /// The log likelihood ratio if the ages followed another N(t), keeping every Λ.
    pub fn try_following(&mut self, intensity: &Intensity) -> f64 {
        self.proposed.copy_from_slice(&self.reached);
        self.try_ages(intensity)
    }

    /// Adopts the ages last tried.
    pub fn accept(&mut self) {
        std::mem::swap(&mut self.reached, &mut self.proposed);
        std::mem::swap(&mut self.ages, &mut self.proposed_ages);
        self.nodes.iter().zip(&self.ages).for_each(|(&node, &age)| self.tree.set_age(node, age));
        self.log_likelihood += self.log_ratio;
    }

    /// Draws some of the waits anew from the coalescent: the fewer, the more the substitutions tell. The root may not
    /// cross the Λ of `barrier`.
    pub fn redraw_waits(&mut self, intensity: &Intensity, barrier: f64, rng: &mut Rng) -> MoveCount {
        let share = smaller(1.0, FEW_SUBSTITUTIONS / f64::from(self.substitutions + 1));
        let (mut lineages, mut old, mut new) = (self.tree.tips() as f64, 0.0, 0.0);
        for (&reached, proposed) in self.reached.iter().zip(&mut self.proposed) {
            // Below 1, this is itself uniform.
            let chance = rng.uniform() / share;
            new += if chance < 1.0 {
                -log(chance) * 2.0 * self.factor / (lineages * (lineages - 1.0))
            } else {
                reached - old
            };
            (*proposed, old, lineages) = (new, reached, lineages - 1.0);
        }
        let accepted = (old > barrier) == (new > barrier) && rng.accepts(self.try_ages(intensity));
        if accepted {
            self.accept();
        }
        MoveCount::one(accepted, 3.0 * self.nodes.len() as f64)
    }

    /// The verdict on giving the branches above these nodes their lengths plus these gains.
    fn accepts<const COUNT: usize>(&self, gains: [(usize, f64); COUNT], rng: &mut Rng) -> bool {
        let (mut ratio, mut exponent) = (1.0, 0.0);
        for (node, gain) in gains {
            let Branch { count, pace, .. } = self.branches[node];
            exponent -= pace * gain;
            if count > 0 {
                ratio *= power(1.0 + gain / self.tree.branch_length(node), count);
            }
        }
        rng.uniform() < ratio * (1.0 + quick_expm1(exponent))
    }

    /// A wide exchange with a random other subtree. Both must hang from nodes of one sequence, so each takes its own
    /// substitutions along.
    fn exchange_subtree(&mut self, node: usize, rng: &mut Rng) -> bool {
        let other = rng.below(self.tree.nodes());
        let (Some(above), Some(above_other)) = (self.tree.parent(node), self.tree.parent(other)) else { return false };
        let [age, other_age, high, other_high] = [node, other, above, above_other].map(|node| self.tree.age(node));
        let is_alike = self.branches[above].sequence == self.branches[above_other].sequence;
        let accepted = is_alike & (above != above_other) & (age < other_high) & (other_age < high)
            && self.accepts([(node, other_high - high), (other, high - other_high)], rng);
        if accepted {
            self.tree.swap_subtrees(node, other);
        }
        accepted
    }

    /// Gives a coalescence the age of one that is near it in rank, and that one its own.
    fn exchange_age(&mut self, node: usize, rng: &mut Rng) -> bool {
        let (rank, step) = (self.ranks[node] as usize, rng.below(2 * MOST_RANKS_APART));
        let other_rank = (rank + step + usize::from(step >= MOST_RANKS_APART)).wrapping_sub(MOST_RANKS_APART);
        let Some(&other) = self.nodes.get(other_rank) else { return false };
        let [young, old] = if rank < other_rank { [node, other] } else { [other, node] };
        let [low, high] = [young, old].map(|node| self.tree.age(node));
        let fits = self.tree.older_child_age(old) < low
            && self.tree.parent(young).is_some_and(|parent| self.tree.age(parent) > high);
        let ([a, b], [c, d], gap) = (self.tree.children(young), self.tree.children(old), high - low);
        let accepted = fits && self.accepts([(a, gap), (b, gap), (young, -gap), (c, -gap), (d, -gap), (old, gap)], rng);
        if accepted {
            self.tree.set_age(young, high);
            self.tree.set_age(old, low);
            self.nodes.swap(rank, other_rank);
            self.ranks.swap(node, other);
        }
        accepted
    }

    /// Moves of the ranked topology, mostly around the branches with substitutions, since those hold N(t). Counts the
    /// exchanges of subtrees, and those of ages.
    pub fn rearrange(&mut self, rng: &mut Rng) -> [MoveCount; 2] {
        let [mut of_subtrees, mut of_ages] = [MoveCount::default(); 2];
        for _ in 0..self.nodes.len().div_ceil(3) {
            of_subtrees += MoveCount::one(self.exchange_subtree(rng.below(self.tree.nodes()), rng), 1.0);
            for _ in 0..2 {
                of_ages += MoveCount::one(self.exchange_age(self.tree.tips() + rng.below(self.nodes.len()), rng), 1.0);
            }
        }
        for place in 0..self.mutated.len() {
            let node = self.mutated[place];
            for _ in 0..ATTEMPTS_PER_MUTATED_BRANCH {
                of_subtrees += MoveCount::one(self.exchange_subtree(node, rng), 1.0);
                if !self.tree.is_tip(node) {
                    of_ages += MoveCount::one(self.exchange_age(node, rng), 1.0);
                }
            }
        }
        self.pool();
        [of_subtrees, of_ages]
    }
}
