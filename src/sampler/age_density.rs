//! All of the prior that depends on one locus's ages: the tree prior, any calibration and the CTMC reference prior.

use crate::data::Genealogy;
use crate::likelihood::AgePrior;
use crate::tree_prior::AgeDensity;

pub struct LocusDensity<'a> {
    /// It has the locus in focus.
    pub tree_prior: &'a mut dyn AgeDensity,
    prior: AgePrior,
    /// The tree's total length, which no change of topology alters; and that of the last proposal.
    length: f64,
    proposed_length: f64,
}

impl<'a> LocusDensity<'a> {
    pub fn new(tree_prior: &'a mut dyn AgeDensity, prior: AgePrior, tree: &Genealogy) -> Self {
        let length = if prior.is_flat() { 0.0 } else { tree.total_length() };
        Self { tree_prior, prior, length, proposed_length: length }
    }

    pub fn is_change_point(&self, node: usize) -> bool {
        self.tree_prior.is_change_point(node)
    }

    /// The change in log density if a coalescence that is no change point had a new age.
    #[inline]
    pub fn propose(&mut self, tree: &Genealogy, node: usize, age: f64) -> f64 {
        let log_ratio = self.tree_prior.propose(node, age);
        if self.prior.is_flat() {
            return log_ratio;
        }
        let (branches, root_age) = if node == tree.root() { (2.0, age) } else { (1.0, tree.root_age()) };
        self.proposed_length = self.length + branches * (age - tree.age(node));
        log_ratio + self.prior.log_density(self.proposed_length, root_age)
            - self.prior.log_density(self.length, tree.root_age())
    }

    /// Adopts the last proposal.
    pub fn accept(&mut self) {
        self.length = self.proposed_length;
        self.tree_prior.accept();
    }
}
