//! A point of the posterior.

use libm::exp;
use typed_index_collections::TiVec;

use crate::data::Genealogy;
use crate::math::Rng;
use crate::model::{LocusId, Model, ParameterValues};
use crate::tree_prior::{ChangePoint, Demography, Trajectory};

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    pub trees: TiVec<LocusId, Genealogy>,
    pub demography: Demography,
    pub values: ParameterValues,
}

impl State {
    /// Distance trees and parameters that suit them, all perturbed, so that agreement among chains means something.
    pub fn start(model: &Model, rng: &mut Rng) -> Self {
        let values = model.start(rng);
        let scale = exp(0.4 * rng.signed());
        let tree =
            |locus: LocusId| model.loci[locus].rough_tree(model.branch_rates(locus, &values).mean() / scale, 1.0, rng);
        let mut trees: TiVec<_, _> = model.loci.keys().map(tree).collect();
        trees.iter_mut_enumerated().for_each(|(locus, tree)| tree.shrink_below(model.age_limit(locus, &values)));
        for (locus, tree) in trees.iter_mut_enumerated() {
            if !model.age_prior(locus, &values).meet_calibrations(tree) {
                // A new run was refused unless the calibrations suit this tree.
                *tree = model.typical_trees().swap_remove(locus);
                model.age_prior(locus, &values).meet_calibrations(tree);
            }
        }
        Self { demography: model.tree_prior.start(&mut trees.raw, rng), trees, values }
    }

    pub fn log_tree_prior(&self, model: &Model) -> f64 {
        model.tree_prior.log_density(&self.demography, &self.trees.raw)
    }

    pub fn log_age_priors(&self, model: &Model) -> f64 {
        self.trees.iter_enumerated().map(|(locus, tree)| model.log_age_prior(locus, tree, &self.values)).sum()
    }

    pub fn trajectory(&self, model: &Model) -> Trajectory {
        model.tree_prior.trajectory(&self.demography, &self.trees.raw)
    }

    /// Whether a locus's ages are in order, and its root within its limit.
    pub fn is_possible(&self, model: &Model, locus: LocusId) -> bool {
        self.trees[locus].is_ordered() && self.trees[locus].root_age() < model.age_limit(locus, &self.values)
    }

    /// Whether the tree prior allows this many change points, and each is on a coalescence of its own.
    pub fn has_sound_change_points(&self, model: &Model) -> bool {
        let points = &self.demography.change_points;
        let is_sound = |(index, point): (usize, &ChangePoint)| {
            self.trees.raw.get(point.locus).is_some_and(|tree| tree.coalescences().contains(&point.node))
                && points[..index].iter().all(|other| (other.locus, other.node) != (point.locus, point.node))
        };
        model.tree_prior.change_point_counts().contains(&points.len()) && points.iter().enumerate().all(is_sound)
    }
}
