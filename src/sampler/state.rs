//! A point of the posterior.

use libm::exp;
use serde::{Deserialize, Serialize};

use crate::data::Genealogy;
use crate::math::Rng;
use crate::model::{Model, SiteParameters};
use crate::tree_prior::{ChangePoint, Demography};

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
        let scale = exp(0.4 * rng.signed());
        let tree = |locus: usize| model.loci[locus].rough_tree(model.clock_rate(locus, &site) / scale, 1.0, rng);
        let mut trees: Vec<_> = (0..model.loci.len()).map(tree).collect();
        trees.iter_mut().enumerate().for_each(|(locus, tree)| tree.shrink_below(model.age_limit(locus, &site)));
        Self { demography: model.tree_prior.start(&mut trees, rng), trees, site }
    }

    /// Whether a stored state has the shape of this model.
    pub fn fits(&self, model: &Model) -> bool {
        let (Demography { values, change_points }, site) = (&self.demography, &self.site);
        let is_on_a_node = |change_point: &ChangePoint| {
            self.trees.get(change_point.locus).is_some_and(|tree| tree.coalescences().contains(&change_point.node))
        };
        model.fits(&self.trees) && change_points.iter().all(is_on_a_node) && {
            let fresh = model.tree_prior.start(&mut self.trees.clone(), &mut Rng::new(0, 0));
            values.len() == fresh.values.len()
                && (change_points.len() == fresh.change_points.len() || model.tree_prior.as_ebsp().is_some())
                && (site.scalars.len(), site.frequencies.len()) == (model.scalars.len(), model.substitutions.len())
        }
    }
}
