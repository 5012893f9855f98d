//! All of the prior that depends on one locus's genealogy: the tree prior, calibrations, monophyly and the CTMC
//! reference prior.

use super::clade_density::CladeDensity;
use crate::data::Genealogy;
use crate::likelihood::{AgePrior, log_reference_prior};
use crate::tree_prior::AgeDensity;

pub struct LocusDensity<'a> {
    /// It has the locus in focus.
    pub tree_prior: &'a mut dyn AgeDensity,
    prior: AgePrior<'a>,
    /// The tree's total length, which no change of topology alters; and that of the last proposal.
    length: f64,
    proposed_length: f64,
    pub clades: CladeDensity<'a>,
}

impl<'a> LocusDensity<'a> {
    pub fn new(tree_prior: &'a mut dyn AgeDensity, prior: AgePrior<'a>, tree: &Genealogy) -> Self {
        let length = prior.reference_rate.map_or(0.0, |_| tree.total_length());
        Self { tree_prior, prior, length, proposed_length: length, clades: CladeDensity::new(prior.clades, tree) }
    }

    pub fn is_change_point(&self, node: usize) -> bool {
        self.tree_prior.is_change_point(node)
    }

    /// The change in log density if a coalescence that is no change point had a new age.
    #[inline]
    pub fn propose(&mut self, tree: &Genealogy, node: usize, age: f64) -> f64 {
        self.propose_apart_from_clades(tree, node, age) + self.clades.log_age_ratio(tree, node, age)
    }

    /// The same for a move that also changes the topology, and so has the clades judge it afterwards.
    #[inline]
    pub fn propose_apart_from_clades(&mut self, tree: &Genealogy, node: usize, age: f64) -> f64 {
        let (mut log_ratio, is_root) = (self.tree_prior.propose(node, age), node == tree.root());
        if let Some(rate) = self.prior.reference_rate {
            self.proposed_length = self.length + if is_root { 2.0 } else { 1.0 } * (age - tree.age(node));
            log_ratio += log_reference_prior(rate, self.proposed_length) - log_reference_prior(rate, self.length);
        }
        if let Some(prior) = self.prior.root.as_ref().filter(|_| is_root) {
            log_ratio += prior.log_density(age) - prior.log_density(tree.root_age());
        }
        log_ratio
    }

    /// Adopts the last proposal.
    pub fn accept(&mut self) {
        self.length = self.proposed_length;
        self.tree_prior.accept();
    }
}
