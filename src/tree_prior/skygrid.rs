//! The Skygrid (Gill et al. 2013): a GMRF of sizes on equal steps up to a cut-off, and one size beyond it.

use libm::exp;

use super::coalescent::{Coalescent, Intensity, Timeline};
use super::gmrf::Gmrf;
use super::{AgeDensity, Column, Demography, Interpolation, Trajectory, TreePrior};
use crate::data::Genealogy;
use crate::math::Rng;

#[derive(Clone, Debug)]
pub struct Skygrid {
    pub gmrf: Gmrf,
    /// The age at which the last size begins.
    pub cutoff: f64,
    pub factors: Vec<f64>,
}

impl Skygrid {
    fn intensity(&self, demography: &Demography) -> Intensity {
        Intensity::new(&self.trajectory(demography, &[]))
    }

    fn weights(&self) -> Vec<f64> {
        vec![1.0; self.gmrf.sizes - 1]
    }

    fn grid_age(&self, point: usize) -> f64 {
        point as f64 * self.cutoff / (self.gmrf.sizes - 1) as f64
    }
}

impl TreePrior for Skygrid {
    fn start(&self, _: &mut [Genealogy], rng: &mut Rng) -> Demography {
        self.gmrf.start(rng)
    }

    fn log_density(&self, demography: &Demography, trees: &[Genealogy]) -> f64 {
        let (log_sizes, precision) = self.gmrf.split(demography);
        Coalescent::new(self.intensity(demography), &self.factors).log_density(trees)
            + self.gmrf.log_prior(log_sizes, precision, &self.weights())
    }

    fn age_density<'a>(&'a self, demography: &'a Demography, _: &[Genealogy]) -> Box<dyn AgeDensity + 'a> {
        Box::new(Coalescent::new(self.intensity(demography), &self.factors))
    }

    fn update(&self, demography: &mut Demography, trees: &[Genealogy], rng: &mut Rng) {
        let ends: Vec<f64> = (1..self.gmrf.sizes).map(|point| self.grid_age(point)).collect();
        self.gmrf.update(demography, &Timeline::new(trees, &self.factors).cells(&ends), &self.weights(), rng);
    }

    fn scale(&self, demography: &mut Demography, factor: f64) -> f64 {
        self.gmrf.scale(demography, factor)
    }

    fn propose_non_centred(&self, demography: &mut Demography, trees: &mut [Genealogy], rng: &mut Rng) -> Option<f64> {
        let before = self.intensity(demography);
        self.gmrf.tilt(demography, rng);
        Some(before.map_ages_to(&self.intensity(demography), trees))
    }

    fn trajectory(&self, demography: &Demography, _: &[Genealogy]) -> Trajectory {
        let log_sizes = self.gmrf.split(demography).0.iter().enumerate();
        Trajectory::new(
            Interpolation::Stepwise,
            log_sizes.map(|(point, &log_size)| (self.grid_age(point), exp(log_size))),
        )
    }

    fn columns(&self) -> Vec<Column> {
        self.gmrf.columns()
    }

    fn values(&self, demography: &Demography, _: &[Genealogy]) -> Vec<f64> {
        demography.values.clone()
    }
}
