//! A point of the posterior.

use libm::exp;

use crate::analysis::{Model, SiteParameters};
use crate::data::Genealogy;
use crate::math::Rng;
use crate::population::Demography;

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    pub trees: Vec<Genealogy>,
    pub demography: Demography,
    pub site: SiteParameters,
}

impl State {
    /// Distance trees and parameters that suit them, all perturbed, so that agreement among chains means something.
    pub fn start(model: &Model, rng: &mut Rng) -> Self {
        let site = model.start(rng);
        let stretch = exp(0.4 * rng.signed());
        let tree = |locus: usize| model.loci[locus].rough_tree(model.clock_rate(locus, &site) / stretch, 1.0, rng);
        let mut trees: Vec<_> = (0..model.loci.len()).map(tree).collect();
        trees.iter_mut().enumerate().for_each(|(locus, tree)| tree.shrink_below(model.age_limit(locus, &site)));
        Self { demography: model.tree_prior.start(&mut trees, rng), trees, site }
    }
}
