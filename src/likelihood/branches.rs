//! The likelihood of a genealogy's ages, given every substitution that happened on it.
//!
//! Each substitution keeps its place as a share of its branch. A branch with m substitutions and a distance of d
//! expected substitutions per site then has the density d^m exp(−d × exposure), whatever the number of sites.

use libm::log;

use super::{AgePrior, BranchRates, Mutations, RateMatrix};
use crate::data::Genealogy;

#[derive(Clone, Copy, Debug, Default)]
pub struct Branch {
    pub count: u32,
    /// The substitutions to expect, over all sites, per unit of distance.
    pub exposure: f64,
}

/// The substitutions of all a locus's partitions, added up on the branch above each node.
#[derive(Clone, Debug)]
pub struct MappedBranches(pub Vec<Branch>);

impl MappedBranches {
    /// With no sites, the likelihood is 1.
    pub fn none(nodes: usize) -> Self {
        Self(vec![Branch::default(); nodes])
    }

    pub fn clear(&mut self) {
        self.0.fill(Branch::default());
    }

    pub fn add(&mut self, partition: &Mutations, matrix: &RateMatrix, relative_rate: f64) {
        let leaving = matrix.leaving_rates().map(|rate| rate * relative_rate);
        for (branch, path) in self.0.iter_mut().zip(&partition.branches) {
            branch.count += path.count;
            branch.exposure += (0..4).map(|base| path.dwell[base] * leaving[base]).sum::<f64>();
        }
    }

    /// The substitutions on the three branches that meet at a coalescence.
    pub fn count_around(&self, tree: &Genealogy, node: usize) -> u32 {
        let [left, right] = tree.children(node);
        self.0[node].count + self.0[left].count + self.0[right].count
    }

    /// The log likelihood ratio if the branch above `node` lasted for the time `new` and not `old`.
    pub fn log_ratio(&self, node: usize, rates: &BranchRates, old: f64, new: f64) -> f64 {
        let Branch { count, exposure } = self.0[node];
        let events = if count == 0 { 0.0 } else { f64::from(count) * log(new / old) };
        events - exposure * rates.of(node) * (new - old)
    }

    /// The terms of the log likelihood that depend on ages or on the clock.
    pub fn log_likelihood(&self, tree: &Genealogy, rates: &BranchRates) -> f64 {
        let mut sum = 0.0;
        for (node, branch) in self.0.iter().enumerate() {
            let distance = rates.distance(tree, node);
            sum -= branch.exposure * distance;
            if branch.count > 0 {
                sum += f64::from(branch.count) * log(distance);
            }
        }
        sum
    }

    /// The number of substitutions, and the number that the clock leads one to expect.
    pub fn count_and_expected(&self, tree: &Genealogy, rates: &BranchRates) -> (f64, f64) {
        self.0.iter().enumerate().fold((0.0, 0.0), |(count, expected), (node, branch)| {
            (count + f64::from(branch.count), expected + branch.exposure * rates.distance(tree, node))
        })
    }
}

/// All that a locus's sequences say about its ages, once their substitutions are mapped.
pub struct MappedLocus<'a> {
    pub branches: &'a MappedBranches,
    pub rates: BranchRates,
    /// The root must be younger than this.
    pub age_limit: f64,
    pub age_prior: AgePrior,
}
