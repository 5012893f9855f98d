//! The one place where a branch's length in time becomes a distance in substitutions.

use std::sync::Arc;

use crate::data::Genealogy;

/// Under a relaxed clock, each branch's rate as a multiple of the clock rate. A branch goes by the node at its younger
/// end, and the root's multiplier is not used. Where partitions have a clock each, the lists follow one another.
pub type Multipliers = Arc<Vec<f64>>;

/// The rate on each branch of a genealogy, in substitutions per site per unit of time.
#[derive(Clone, Debug)]
pub struct BranchRates {
    rate: f64,
    multipliers: Option<Multipliers>,
    /// Where this clock's multipliers begin.
    offset: usize,
}

impl BranchRates {
    pub fn strict(rate: f64) -> Self {
        Self::new(rate, None)
    }

    pub fn new(rate: f64, multipliers: Option<Multipliers>) -> Self {
        Self { rate, multipliers, offset: 0 }
    }

    /// Those of one of a locus's clocks, counted from 0, on a tree of so many nodes.
    pub fn of_clock(self, clock: usize, nodes: usize) -> Self {
        Self { offset: clock * nodes, ..self }
    }

    /// Those of a partition with this relative rate.
    pub fn times(self, factor: f64) -> Self {
        Self { rate: self.rate * factor, ..self }
    }

    /// Of the distribution of rates. It serves to size proposals and limits, and never enters a likelihood.
    pub fn mean(&self) -> f64 {
        self.rate
    }

    pub fn is_strict(&self) -> bool {
        self.multipliers.is_none()
    }

    /// On the branch above a node.
    #[inline(always)]
    pub fn of(&self, node: usize) -> f64 {
        self.multipliers.as_ref().map_or(self.rate, |multipliers| self.rate * multipliers[self.offset + node])
    }

    /// The expected substitutions per site on the branch above `node`.
    #[inline(always)]
    pub fn distance(&self, tree: &Genealogy, node: usize) -> f64 {
        tree.branch_length(node) * self.of(node)
    }
}
