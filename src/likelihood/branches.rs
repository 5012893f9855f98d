//! The likelihood of a genealogy's ages, given every substitution that happened on it.
//!
//! Each substitution keeps its place as a share of its branch. A branch with m substitutions and a distance of d
//! expected substitutions per site then has the density d^m exp(−d × exposure), whatever the number of sites.

use libm::log;

use super::mutations::Substitution;
use super::{AgePrior, BranchRates, Mutations, RateMatrix};
use crate::data::Genealogy;
use crate::math::LogProduct;

#[derive(Clone, Copy, Debug, Default)]
pub struct Branch {
    pub count: u32,
    /// The substitutions to expect, over all sites, per unit of distance.
    pub exposure: f64,
    /// The exposure of the sequence at its lower end, less that of the sequence at its upper end. It is a small
    /// correction, so it needs few digits.
    pub gain: f32,
}

/// The substitutions of a locus's partitions, added up on the branch above each node.
#[derive(Clone, Debug)]
pub struct MappedBranches {
    /// In the order of [`super::Multipliers`]: clock by clock, and within each by node.
    all: Vec<Branch>,
    nodes: usize,
}

impl MappedBranches {
    /// With no sites, the likelihood is 1.
    pub fn none(nodes: usize, clocks: usize) -> Self {
        Self { all: vec![Branch::default(); nodes * clocks], nodes }
    }

    pub fn clear(&mut self) {
        self.all.fill(Branch::default());
    }

    pub fn of_clock(&self, clock: usize) -> &[Branch] {
        &self.all[clock * self.nodes..][..self.nodes]
    }

    pub fn of_clock_mut(&mut self, clock: usize) -> &mut [Branch] {
        &mut self.all[clock * self.nodes..][..self.nodes]
    }

    pub fn add(&mut self, clock: usize, partition: &Mutations, matrix: &RateMatrix, relative_rate: f64) {
        let leaving = matrix.leaving_rates().map(|rate| rate * relative_rate);
        for (branch, path) in self.of_clock_mut(clock).iter_mut().zip(&partition.branches) {
            branch.count += path.count;
            branch.exposure += (0..4).map(|base| path.dwell[base] * leaving[base]).sum::<f64>();
        }
        for &Substitution { node, from, to, rate } in &partition.substitutions {
            let gain = rate * (leaving[usize::from(to)] - leaving[usize::from(from)]);
            self.of_clock_mut(clock)[node as usize].gain += gain as f32;
        }
    }

    /// The branch above a node under each clock, with its place among the multipliers.
    #[inline(always)]
    fn above(&self, node: usize) -> impl Iterator<Item = (usize, Branch)> {
        let places = std::iter::successors(Some(node), |place| Some(place + self.nodes));
        places.map_while(|place| Some((place, *self.all.get(place)?)))
    }

    /// The substitutions on the branch above a node.
    #[inline(always)]
    pub fn count(&self, node: usize) -> u32 {
        self.above(node).map(|(_, branch)| branch.count).sum()
    }

    /// The substitutions on the three branches that meet at a coalescence.
    pub fn count_around(&self, tree: &Genealogy, node: usize) -> u32 {
        let [left, right] = tree.children(node);
        self.count(node) + self.count(left) + self.count(right)
    }

    /// The substitutions to expect on the branch above a node in a unit of time.
    #[inline(always)]
    pub fn pace(&self, node: usize, rates: &BranchRates) -> f64 {
        self.above(node).map(|(place, branch)| branch.exposure * rates.of(place)).sum()
    }

    /// How much higher that pace is for the sequence at the branch's lower end than for the one at its upper end.
    pub fn pace_gain(&self, node: usize, rates: &BranchRates) -> f64 {
        self.above(node).map(|(place, branch)| f64::from(branch.gain) * rates.of(place)).sum()
    }

    /// The log likelihood ratio if the branch above `node` lasted for the time `new` and not `old`.
    #[inline]
    pub fn log_ratio(&self, node: usize, rates: &BranchRates, old: f64, new: f64) -> f64 {
        let count = self.count(node);
        let events = if count == 0 { 0.0 } else { f64::from(count) * log(new / old) };
        events - self.pace(node, rates) * (new - old)
    }

    /// Each branch under each clock, with its distance.
    fn with_distances(&self, tree: &Genealogy, rates: &BranchRates) -> impl Iterator<Item = (Branch, f64)> {
        (0..self.all.len()).step_by(self.nodes).flat_map(move |start| {
            (0..self.nodes).map(move |node| (self.all[start + node], tree.branch_length(node) * rates.of(start + node)))
        })
    }

    /// The terms of the log likelihood that depend on ages or on the clock.
    pub fn log_likelihood(&self, tree: &Genealogy, rates: &BranchRates) -> f64 {
        let (mut sum, mut product) = (0.0, LogProduct::default());
        self.with_distances(tree, rates).for_each(|(Branch { count, exposure, .. }, distance)| {
            sum -= exposure * distance;
            // Most branches of a large tree have few substitutions, and share a logarithm.
            match [1.0, distance, distance * distance, distance * distance * distance].get(count as usize) {
                Some(&factor) => product.times(factor),
                None => sum += f64::from(count) * log(distance),
            }
        });
        sum + product.log()
    }

    /// The number of substitutions, and the number that the clock leads one to expect.
    pub fn count_and_expected(&self, tree: &Genealogy, rates: &BranchRates) -> (f64, f64) {
        self.with_distances(tree, rates).fold((0.0, 0.0), |(count, expected), (branch, distance)| {
            (count + f64::from(branch.count), expected + branch.exposure * distance)
        })
    }
}

/// All that a locus's sequences say about its ages, once their substitutions are mapped.
pub struct MappedLocus<'a> {
    pub branches: &'a MappedBranches,
    pub rates: BranchRates,
    /// The root must be younger than this.
    pub age_limit: f64,
    pub age_prior: AgePrior<'a>,
}
