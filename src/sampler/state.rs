//! A point of the posterior.

use libm::exp;
use serde::{Deserialize, Serialize};

use crate::analysis::{Model, SiteParameters};
use crate::data::Genealogy;
use crate::math::Rng;
use crate::population::Demography;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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

    /// Whether a stored state has the shape of this model, and a positive density under it.
    pub fn fits(&self, model: &Model) -> bool {
        let fresh = Self::start(model, &mut Rng::new(0, 0));
        let same_tips = |(a, b): (&Genealogy, &Genealogy)| {
            a.is_sound() && a.tips() == b.tips() && a.ages()[..a.tips()] == b.ages()[..b.tips()]
        };
        let mut marked: Vec<_> = self.demography.marks.iter().map(|mark| (mark.locus, mark.node)).collect();
        marked.sort_unstable();
        self.trees.len() == fresh.trees.len()
            && self.trees.iter().zip(&fresh.trees).all(same_tips)
            && self.site.scalars.len() == fresh.site.scalars.len()
            && self.site.frequencies.len() == fresh.site.frequencies.len()
            && self.demography.values.len() == fresh.demography.values.len()
            && marked.is_sorted_by(|a, b| a < b)
            && marked
                .iter()
                .all(|&(locus, node)| self.trees.get(locus).is_some_and(|tree| tree.coalescences().contains(&node)))
            && (model.tree_prior.log_density(&self.demography, &self.trees) + model.log_prior(&self.site)).is_finite()
    }
}

/// The trees around which chains start.
pub fn starting_trees(model: &Model) -> Vec<Genealogy> {
    model.typical_trees()
}
