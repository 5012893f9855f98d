//! The Skygrid (Gill et al. 2013): a smooth field of sizes on equal steps up to a cut-off, and one size beyond it.

use libm::exp;

use super::coalescent::{Coalescent, Intensity, Timeline};
use super::gmrf::Field;
use super::{AgeDensity, Column, Demography, History, Interpolation, TreePrior};
use crate::data::Genealogy;
use crate::math::Rng;

#[derive(Clone, Debug)]
pub struct Skygrid {
    pub field: Field,
    /// The age at which the last size begins.
    pub cutoff: f64,
    pub factors: Vec<f64>,
}

impl Skygrid {
    fn intensity(&self, demography: &Demography) -> Intensity {
        Intensity::new(&self.history(demography, &[]))
    }

    fn weights(&self) -> Vec<f64> {
        vec![1.0; self.field.sizes - 1]
    }

    fn grid_age(&self, point: usize) -> f64 {
        point as f64 * self.cutoff / (self.field.sizes - 1) as f64
    }
}

impl TreePrior for Skygrid {
    fn start(&self, _: &mut [Genealogy], rng: &mut Rng) -> Demography {
        self.field.start(rng)
    }

    fn log_density(&self, demography: &Demography, trees: &[Genealogy]) -> f64 {
        let (log_sizes, precision) = self.field.split(demography);
        Coalescent::new(self.intensity(demography), &self.factors).log_density(trees)
            + self.field.log_prior(log_sizes, precision, &self.weights())
    }

    fn age_density<'a>(&'a self, demography: &'a Demography, _: &[Genealogy]) -> Box<dyn AgeDensity + 'a> {
        Box::new(Coalescent::new(self.intensity(demography), &self.factors))
    }

    fn update(&self, demography: &mut Demography, trees: &[Genealogy], rng: &mut Rng) {
        let ends: Vec<f64> = (1..self.field.sizes).map(|point| self.grid_age(point)).collect();
        self.field.update(demography, &Timeline::new(trees, &self.factors).cells(&ends), &self.weights(), rng);
    }

    fn stretch(&self, demography: &mut Demography, factor: f64) -> f64 {
        self.field.stretch(demography, factor)
    }

    fn carry(&self, demography: &mut Demography, trees: &mut [Genealogy], rng: &mut Rng) -> Option<f64> {
        let before = self.intensity(demography);
        self.field.tilt(demography, rng);
        Some(before.carry_to(&self.intensity(demography), trees))
    }

    fn history(&self, demography: &Demography, _: &[Genealogy]) -> History {
        let log_sizes = self.field.split(demography).0.iter().enumerate();
        History::new(Interpolation::Stepwise, log_sizes.map(|(point, &log_size)| (self.grid_age(point), exp(log_size))))
    }

    fn columns(&self) -> Vec<Column> {
        self.field.columns()
    }

    fn values(&self, demography: &Demography, _: &[Genealogy]) -> Vec<f64> {
        demography.values.clone()
    }
}
