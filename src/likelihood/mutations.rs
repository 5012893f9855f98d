//! The likelihood given every substitution that happened.
//!
//! Each substitution keeps its place as a share of its branch, so a branch of d expected substitutions a
//! site with m substitutions on it has the density d^m exp(−d × exposure), whatever the number of sites.

use std::array::from_fn;

use libm::log;

use super::RateMatrix;
use crate::data::Genealogy;
use crate::math::Matrix;

#[derive(Clone, Copy, Debug, Default)]
pub struct Branch {
    pub count: u32,
    /// For each base: Σ over sites of the site's relative rate × the share of the branch spent in that base.
    pub(super) dwell: [f64; 4],
    /// Σ dwell × the rate of leaving that base.
    pub exposure: f64,
}

impl Branch {
    /// The log likelihood ratio of a new length to the old one, both in time.
    pub fn log_ratio(&self, clock_rate: f64, old: f64, new: f64) -> f64 {
        let events = if self.count == 0 { 0.0 } else { f64::from(self.count) * log(new / old) };
        events - self.exposure * clock_rate * (new - old)
    }
}

/// What a history of substitutions says about ages and rates.
#[derive(Clone, Debug)]
pub struct Mutations {
    /// The branch above each node.
    pub branches: Vec<Branch>,
    /// From the row's base to the column's.
    pub(super) changes: Matrix,
    pub(super) root_bases: [f64; 4],
}

impl Mutations {
    /// With no sites, the likelihood is 1.
    pub fn none(nodes: usize) -> Self {
        Self { branches: vec![Branch::default(); nodes], changes: Matrix::default(), root_bases: [0.0; 4] }
    }

    pub fn set_rate_matrix(&mut self, matrix: &RateMatrix) {
        let leaving = matrix.leaving_rates();
        for branch in &mut self.branches {
            branch.exposure = (0..4).map(|base| branch.dwell[base] * leaving[base]).sum();
        }
    }

    /// The terms of the log likelihood that depend on ages or on the clock rate.
    pub fn log_likelihood(&self, tree: &Genealogy, clock_rate: f64) -> f64 {
        let mut sum = 0.0;
        for (node, branch) in self.branches.iter().enumerate() {
            let distance = tree.branch_length(node) * clock_rate;
            sum -= branch.exposure * distance;
            if branch.count > 0 {
                sum += f64::from(branch.count) * log(distance);
            }
        }
        sum
    }

    /// The number of substitutions, and the number that a clock rate of 1 leads one to expect.
    pub fn count_and_exposure(&self, tree: &Genealogy) -> (f64, f64) {
        self.branches.iter().enumerate().fold((0.0, 0.0), |(count, exposure), (node, branch)| {
            (count + f64::from(branch.count), exposure + branch.exposure * tree.branch_length(node))
        })
    }
}

/// What the histories of one or more loci say about their rate matrix.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    changes: Matrix,
    root_bases: [f64; 4],
    /// Distance spent in each base, summed over sites.
    dwell: [f64; 4],
}

impl Tally {
    pub fn add(&mut self, mutations: &Mutations, tree: &Genealogy, clock_rate: f64) {
        self.changes = from_fn(|i| from_fn(|j| self.changes[i][j] + mutations.changes[i][j]));
        self.root_bases = from_fn(|i| self.root_bases[i] + mutations.root_bases[i]);
        for (node, branch) in mutations.branches.iter().enumerate() {
            let distance = tree.branch_length(node) * clock_rate;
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
