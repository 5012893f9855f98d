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

/// A change of base on the branch above a node, at a site of this relative rate.
#[derive(Clone, Copy, Debug)]
pub struct Substitution {
    pub node: u32,
    pub from: u8,
    pub to: u8,
    pub rate: f64,
}

#[derive(Clone, Debug)]
pub struct Mutations {
    /// The branch above each node.
    pub(super) branches: Vec<BranchPaths>,
    pub(super) substitutions: Vec<Substitution>,
    pub(super) root_bases: [f64; 4],
}

impl Mutations {
    pub fn none(nodes: usize) -> Self {
        Self { branches: vec![BranchPaths::default(); nodes], substitutions: Vec::new(), root_bases: [0.0; 4] }
    }

    /// At a site that was counted as `from` all along the branch. `below` is the share that it spends as `to`.
    pub(super) fn add(&mut self, substitution: Substitution, below: f64) {
        let (branch, dwell) = (&mut self.branches[substitution.node as usize], substitution.rate * below);
        branch.count += 1;
        branch.dwell[usize::from(substitution.from)] -= dwell;
        branch.dwell[usize::from(substitution.to)] += dwell;
        self.substitutions.push(substitution);
    }
}

/// The sufficient statistics of a rate matrix, from the partitions that share it.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// From the row's base to the column's.
    changes: Matrix,
    root_bases: [f64; 4],
    /// Distance spent in each base, summed over sites.
    dwell: [f64; 4],
}

impl Tally {
    pub fn add(&mut self, mutations: &Mutations, tree: &Genealogy, rates: &BranchRates) {
        for &Substitution { from, to, .. } in &mutations.substitutions {
            self.changes[usize::from(from)][usize::from(to)] += 1.0;
        }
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
