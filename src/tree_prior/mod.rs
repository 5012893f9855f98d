//! Tree priors: how a population's trajectory shapes its genealogies.
//!
//! A prior holds no state. A chain keeps a [`Demography`] and its trees, and hands them in.

mod birth_death;
mod change_points;
mod coalescent;
mod constant;
mod ebsp;
mod exponential;
mod gmrf;
mod skygrid;
mod skyline;
mod skyride;
#[cfg(test)]
mod tests;
mod trajectory;

pub use birth_death::{BirthDeath, Steps};
#[cfg(test)]
pub use coalescent::plain;
pub use coalescent::{Intensity, Timeline};
pub use constant::Constant;
pub use ebsp::Ebsp;
pub use exponential::Exponential;
pub use gmrf::Gmrf;
pub use skygrid::Skygrid;
pub use skyline::Skyline;
pub use skyride::Skyride;
pub use trajectory::{Interpolation, Knot, Trajectory};

use serde::{Deserialize, Serialize};

use crate::data::Genealogy;
use crate::likelihood::MappedLocus;
use crate::math::{Prior, Rng};

/// The parameters of a tree prior.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Demography {
    /// Each prior says what these are.
    pub values: Vec<f64>,
    /// In no set order.
    pub change_points: Vec<ChangePoint>,
}

impl Demography {
    pub fn of(values: Vec<f64>) -> Self {
        Self { values, change_points: Vec::new() }
    }
}

/// A coalescence at which N(t) has a knot.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ChangePoint {
    pub locus: usize,
    pub node: usize,
    pub size: f64,
}

impl ChangePoint {
    pub fn age(&self, trees: &[Genealogy]) -> f64 {
        trees[self.locus].age(self.node)
    }
}

/// A quantity in the log.
#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    pub name: String,
    /// Whether the stop rule judges it.
    pub watched: bool,
    pub prior: Option<Prior>,
}

impl Column {
    pub fn derived(name: impl Into<String>) -> Self {
        Self { name: name.into(), watched: false, prior: None }
    }

    pub fn of(scalar: &crate::math::Scalar) -> Self {
        let (low, high) = scalar.domain.range();
        Self { prior: scalar.parameter.prior().map(|prior| prior.within(low, high)), ..Self::derived(&scalar.name) }
    }

    /// `name.1` to `name.<count>`.
    pub fn numbered(name: &str, count: usize) -> impl Iterator<Item = Self> {
        (1..=count).map(move |number| Self::derived(format!("{name}.{number}")))
    }

    pub fn watched(self) -> Self {
        Self { watched: true, ..self }
    }
}

pub trait TreePrior: std::fmt::Debug + Send + Sync {
    /// Parameters of positive density for the starting trees, different from chain to chain.
    /// It shortens a tree that no parameters would allow.
    fn start(&self, trees: &mut [Genealogy], rng: &mut Rng) -> Demography;

    /// ln p(trees | parameters) + ln p(parameters), from scratch.
    fn log_density(&self, demography: &Demography, trees: &[Genealogy]) -> f64;

    /// The density of node ages while the parameters stay as they are.
    fn age_density<'a>(&'a self, demography: &'a Demography, trees: &[Genealogy]) -> Box<dyn AgeDensity + 'a>;

    /// Samples the parameters, given the trees.
    fn update(&self, demography: &mut Demography, trees: &[Genealogy], rng: &mut Rng);

    /// Makes the parameters follow a stretch of time by `factor`. Returns the log Jacobian.
    fn scale(&self, demography: &mut Demography, factor: f64) -> f64;

    /// Proposes new parameters and carries every age along, keeping its cumulative intensity.
    /// Returns the log Hastings ratio with the Jacobian, or `None` if it proposes nothing.
    fn propose_non_centred(
        &self,
        _demography: &mut Demography,
        _trees: &mut [Genealogy],
        _rng: &mut Rng,
    ) -> Option<f64> {
        None
    }

    /// Samples the parameters while every age keeps its rank and is carried along; for priors that can do so much faster
    /// than by [`Self::propose_non_centred`]. `loci` is by locus.
    fn update_non_centred(&self, _: &mut Demography, _: &mut [Genealogy], _loci: &[MappedLocus], _: &mut Rng) {}

    fn trajectory(&self, demography: &Demography, trees: &[Genealogy]) -> Trajectory;

    fn become_uninfectious(&self, _demography: &Demography, _trees: &[Genealogy]) -> Option<Trajectory> {
        None
    }

    /// What its trajectory is a trajectory of.
    fn symbol(&self) -> &'static str {
        "N"
    }

    fn columns(&self) -> Vec<Column>;

    /// One value for each column.
    fn values(&self, demography: &Demography, trees: &[Genealogy]) -> Vec<f64>;

    fn as_ebsp(&self) -> Option<&Ebsp> {
        None
    }
}

/// The tree prior as a function of one locus's ages. No prior here depends on the topology.
pub trait AgeDensity {
    /// Turns to a locus, and returns the terms of the log density that depend on its ages.
    fn focus(&mut self, trees: &[Genealogy], locus: usize) -> f64;

    /// Whether N(t) hangs on this node, so that a new age would change the density of every locus.
    fn is_change_point(&self, _node: usize) -> bool {
        false
    }

    /// The change in log density if an unmarked coalescence had a new age.
    fn propose(&mut self, node: usize, age: f64) -> f64;

    /// Adopts the last proposal.
    fn accept(&mut self);
}
