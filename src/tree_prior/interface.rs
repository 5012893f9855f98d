//! What the sampler asks of a tree prior. A prior holds no state: a chain keeps a [`Demography`] and its trees, and
//! hands them in. Lists of trees have one for each locus.

use std::any::Any;
use std::ops::RangeInclusive;

use super::{Column, Scales, Trajectory};
use crate::data::Genealogy;
use crate::error::{Result, Warning};
use crate::likelihood::MappedLocus;
use crate::math::{Domain, MoveStatistics, Rng};

/// The parameters of a tree prior.
#[derive(Clone, Debug, PartialEq)]
pub struct Demography {
    /// Sizes, rates and the like, in the order of [`TreePrior::parameter_names`].
    pub values: Vec<f64>,
    /// In no set order. Only the EBSP and the Bayesian skyline have any.
    pub change_points: Vec<ChangePoint>,
}

impl Demography {
    pub fn of(values: Vec<f64>) -> Self {
        Self { values, change_points: Vec::new() }
    }
}

/// A coalescence at which N(t) steps or bends, with the size that it takes there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChangePoint {
    /// The place of its genealogy in the list of trees.
    pub locus: usize,
    pub node: usize,
    pub size: f64,
}

impl ChangePoint {
    pub fn age(&self, trees: &[Genealogy]) -> f64 {
        trees[self.locus].age(self.node)
    }
}

pub trait TreePrior: Any + std::fmt::Debug + Send + Sync {
    /// The names under which a run file stores [`Demography::values`]. Once released, a name must stay,
    /// and a new one goes last, since format 1 stored them by position.
    fn parameter_names(&self) -> Vec<String>;

    /// How many change points a state can have.
    fn change_point_counts(&self) -> RangeInclusive<usize> {
        0..=0
    }

    /// Warns of settings that do not suit the data, and refuses those that are surely a mistake. A stored run is only
    /// warned.
    fn check(&self, _: &Scales, _: &mut Vec<Warning>) -> Result<()> {
        Ok(())
    }

    /// Parameters of positive density for the starting trees, different from chain to chain.
    /// It shortens a tree that no parameters would allow.
    fn start(&self, trees: &mut [Genealogy], rng: &mut Rng) -> Demography;

    /// ln p(trees | parameters) + ln p(parameters), from scratch.
    fn log_density(&self, demography: &Demography, trees: &[Genealogy]) -> f64;

    /// The density of node ages while the parameters stay as they are.
    fn age_density<'a>(&'a self, demography: &'a Demography, trees: &[Genealogy]) -> Box<dyn AgeDensity + 'a>;

    /// Samples the parameters, given the trees.
    fn update(&self, demography: &mut Demography, trees: &[Genealogy], rng: &mut Rng, statistics: &mut MoveStatistics);

    /// Makes the parameters follow when all ages are multiplied by `factor`. Returns the log Jacobian.
    fn scale(&self, demography: &mut Demography, factor: f64) -> f64;

    /// A non-centred move: it proposes new parameters, and moves each coalescence so that it keeps its cumulative
    /// intensity ∫ dt/N. Returns the log Hastings ratio with the Jacobian, or `None` if it proposes nothing.
    fn propose_non_centred(&self, _: &mut Demography, _: &mut [Genealogy], _: &mut Rng) -> Option<f64> {
        None
    }

    /// Makes many non-centred moves and judges them itself. It serves priors under which the coalescences keep their
    /// order, which allows a much cheaper likelihood.
    fn update_non_centred(
        &self,
        _: &mut Demography,
        _: &mut [Genealogy],
        _: &[MappedLocus],
        _: &mut Rng,
        _: &mut MoveStatistics,
    ) {
    }

    /// If dated samples can give the posterior separate modes: the places of the estimated values, with their domains.
    /// The first is an age above the root, which tells the modes apart.
    fn multimodal_parameters(&self) -> Vec<(usize, Domain)> {
        Vec::new()
    }

    /// N(t), or R(t) under the birth-death skyline.
    fn trajectory(&self, demography: &Demography, trees: &[Genealogy]) -> Trajectory;

    /// δ(t), under the birth-death skyline.
    fn become_uninfectious(&self, _: &Demography, _: &[Genealogy]) -> Option<Trajectory> {
        None
    }

    /// Its part of the log.
    fn columns(&self) -> Vec<Column>;

    /// One value for each of its columns.
    fn values(&self, demography: &Demography, trees: &[Genealogy]) -> Vec<f64>;
}

/// The tree prior as a function of one locus's ages. No prior here depends on the topology.
pub trait AgeDensity {
    /// Turns to a locus, and returns the terms of the log density that depend on its ages.
    fn focus(&mut self, trees: &[Genealogy], locus: usize) -> f64;

    /// A copy that needs only the tree in focus, if the density of no locus depends on another's ages.
    fn of_independent_loci(&self) -> Option<Box<dyn IndependentAges + '_>> {
        None
    }

    /// Whether N(t) changes at this node, so that a new age would change the density of every locus.
    fn is_change_point(&self, _node: usize) -> bool {
        false
    }

    /// The change in log density if a coalescence that is no change point had a new age.
    fn propose(&mut self, node: usize, age: f64) -> f64;

    /// Adopts the last proposal.
    fn accept(&mut self);
}

/// A density that a thread can take along with some of the trees.
pub trait IndependentAges: AgeDensity + Send {
    /// In place of [`AgeDensity::focus`].
    fn focus_on(&mut self, tree: &Genealogy, locus: usize) -> f64;
}
