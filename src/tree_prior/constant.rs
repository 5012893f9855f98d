//! A population of constant size (Kingman 1982). The one value is the size.

use super::coalescent::{Coalescent, Intensity, Timeline};
use super::{AgeDensity, Column, Demography, Interpolation, Trajectory, TreePrior};
use crate::data::Genealogy;
use crate::math::{Rng, Scalar};

#[derive(Clone, Debug)]
pub struct Constant {
    pub size: Scalar,
    pub factors: Vec<f64>,
}

impl Constant {
    fn coalescent(&self, demography: &Demography) -> Coalescent<'_> {
        Coalescent::new(Intensity::new(&self.trajectory(demography, &[])), &self.factors)
    }
}

impl TreePrior for Constant {
    fn start(&self, _: &mut [Genealogy], rng: &mut Rng) -> Demography {
        Demography::of(vec![self.size.start(rng)])
    }

    fn log_density(&self, demography: &Demography, trees: &[Genealogy]) -> f64 {
        self.coalescent(demography).log_density(trees) + self.size.log_prior(demography.values[0])
    }

    fn age_density<'a>(&'a self, demography: &'a Demography, _: &[Genealogy]) -> Box<dyn AgeDensity + 'a> {
        Box::new(self.coalescent(demography))
    }

    fn update(&self, demography: &mut Demography, trees: &[Genealogy], rng: &mut Rng) {
        let timeline = Timeline::new(trees, &self.factors);
        let size = &mut demography.values[0];
        *size = self.size.sample(*size, rng, |size| timeline.log_density(0, timeline.coalescences(), size, size));
    }

    fn scale(&self, demography: &mut Demography, factor: f64) -> f64 {
        self.size.scale(&mut demography.values[0], factor)
    }

    fn trajectory(&self, demography: &Demography, _: &[Genealogy]) -> Trajectory {
        Trajectory::new(Interpolation::Stepwise, [(0.0, demography.values[0])])
    }

    fn columns(&self) -> Vec<Column> {
        vec![Column::of(&self.size).watched()]
    }

    fn values(&self, demography: &Demography, _: &[Genealogy]) -> Vec<f64> {
        demography.values.clone()
    }
}
