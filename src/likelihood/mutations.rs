//! The substitutions that were mapped onto a genealogy in one partition, and what they say about the rate matrix.

use std::array::from_fn;

use libm::log;

use super::{BranchRates, RateMatrix};
use crate::data::Genealogy;
use crate::math::Matrix;

/// What happened on one branch, at all sites together.
#[derive(Clone, Copy, Debug, Default)]
pub struct BranchPaths {
    pub count: u32,
    /// For each base: Σ over sites of the site's relative rate × the share of the branch spent in that base.
    pub dwell: [f64; 4],
}

impl BranchPaths {
    /// Adds a substitution to a site that was counted as `from` all along. `dwell` is the part that it spends as `to`.
    pub fn add(&mut self, from: usize, to: usize, dwell: f64) {
        self.count += 1;
        self.dwell[from] -= dwell;
        self.dwell[to] += dwell;
    }
}

#[derive(Clone, Debug)]
pub struct Mutations {
    /// The branch above each node.
    pub(super) branches: Vec<BranchPaths>,
    /// From the row's base to the column's.
    pub(super) changes: Matrix,
    pub(super) root_bases: [f64; 4],
}

impl Mutations {
    pub fn none(nodes: usize) -> Self {
        Self { branches: vec![BranchPaths::default(); nodes], changes: Matrix::default(), root_bases: [0.0; 4] }
    }
}

/// The sufficient statistics of a rate matrix, from the partitions that share it.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    changes: Matrix,
    root_bases: [f64; 4],
    /// Distance spent in each base, summed over sites.
    dwell: [f64; 4],
}

impl Tally {
    pub fn add(&mut self, mutations: &Mutations, tree: &Genealogy, rates: &BranchRates) {
        self.changes = from_fn(|i| from_fn(|j| self.changes[i][j] + mutations.changes[i][j]));
        self.root_bases = from_fn(|i| self.root_bases[i] + mutations.root_bases[i]);
        for (node, branch) in mutations.branches.iter().enumerate() {
            let distance = rates.distance(tree, node);
            self.dwell = from_fn(|i| self.dwell[i] + branch.dwell[i] * distance);
        }
    }

    /// The terms of the log likelihood that depend on the rate matrix.
    pub fn log_likelihood(&self, matrix: &RateMatrix) -> f64 {
        let events = |count: f64, chance: f64| if count > 0.0 { count * log(chance) } else { 0.0 };
        let mut sum = 0.0;
        for (i, rates) in matrix.rates.iter().enumerate() {
            sum += events(self.root_bases[i], matrix.frequencies[i]) + self.dwell[i] * rates[i];
            sum += (0..4).map(|j| events(self.changes[i][j], rates[j])).sum::<f64>();
        }
        sum
    }
}
