//! The one place where a branch's length in time becomes a distance in substitutions.

use crate::data::Genealogy;

/// The clock rate on each branch of a genealogy, in substitutions per site per unit of time. A branch goes by the
/// node at its younger end. The clock is strict, so all branches have one rate.
#[derive(Clone, Copy, Debug)]
pub struct BranchRates(f64);

impl BranchRates {
    pub fn strict(rate: f64) -> Self {
        Self(rate)
    }

    /// Over all branches. It serves to size proposals and limits, and never enters a likelihood.
    pub fn mean(&self) -> f64 {
        self.0
    }

    /// On the branch above a node.
    #[inline(always)]
    pub fn of(&self, _node: usize) -> f64 {
        self.0
    }

    /// The expected substitutions per site on the branch above `node`.
    #[inline(always)]
    pub fn distance(&self, tree: &Genealogy, node: usize) -> f64 {
        tree.branch_length(node) * self.of(node)
    }
}
