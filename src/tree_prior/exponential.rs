//! Exponential growth: N(t) = N₀ exp(−g t) at age t, so g > 0 is growth towards the present.
//! The values are N₀ and g.

use libm::{exp, log};

use super::coalescent::{Coalescent, Intensity, Timeline};
use super::{AgeDensity, Column, Demography, Interpolation, Trajectory, TreePrior};
use crate::data::Genealogy;
use crate::math::{Rng, Scalar};

#[derive(Clone, Debug)]
pub struct Exponential {
    pub size: Scalar,
    pub growth_rate: Scalar,
    pub factors: Vec<f64>,
}

impl Exponential {
    fn intensity(&self, demography: &Demography) -> Intensity {
        Intensity::new(&self.trajectory(demography, &[]))
    }
}

impl TreePrior for Exponential {
    fn start(&self, trees: &mut [Genealogy], rng: &mut Rng) -> Demography {
        // A growth rate that the prior forces must not overflow exp(g t) on the starting trees.
        let oldest = trees.iter().map(Genealogy::root_age).fold(0.0, f64::max);
        let growth_rate = self.growth_rate.allowed(rng.signed() / oldest);
        trees.iter_mut().for_each(|tree| tree.shrink_below(100.0 / growth_rate.max(0.0)));
        Demography::of(vec![self.size.start(rng), growth_rate])
    }

    fn log_density(&self, demography: &Demography, trees: &[Genealogy]) -> f64 {
        Coalescent::new(self.intensity(demography), &self.factors).log_density(trees)
            + self.size.log_prior(demography.values[0])
            + self.growth_rate.log_prior(demography.values[1])
    }

    fn age_density<'a>(&'a self, demography: &'a Demography, _: &[Genealogy]) -> Box<dyn AgeDensity + 'a> {
        Box::new(Coalescent::new(self.intensity(demography), &self.factors))
    }

    fn update(&self, demography: &mut Demography, trees: &[Genealogy], rng: &mut Rng) {
        let timeline = Timeline::new(trees, &self.factors);
        let count = timeline.coalescences() as f64;
        let mean_age = timeline.ranks.iter().map(|rank| rank.age).sum::<f64>() / count;
        let log_density =
            |size: f64, growth: f64, exposure: f64| count * (growth * mean_age - log(size)) - exposure / size;
        // The trees know N at their mean age best, and all but independently of g: turn the curve about that point.
        let pivot = if self.size.is_estimated() { mean_age } else { 0.0 };
        let (old_size, old_growth) = (demography.values[0], demography.values[1]);
        let size_with = |growth: f64| old_size * exp((growth - old_growth) * pivot);
        let growth = self.growth_rate.sample(old_growth, rng, |growth| {
            let size = size_with(growth);
            log_density(size, growth, timeline.exposure_under_growth(growth)) + self.size.log_prior(size) + log(size)
        });
        let exposure = timeline.exposure_under_growth(growth);
        demography.values =
            vec![self.size.sample(size_with(growth), rng, |size| log_density(size, growth, exposure)), growth];
    }

    fn scale(&self, demography: &mut Demography, factor: f64) -> f64 {
        self.size.scale(&mut demography.values[0], factor)
            + self.growth_rate.scale(&mut demography.values[1], 1.0 / factor)
    }

    fn propose_non_centred(&self, demography: &mut Demography, trees: &mut [Genealogy], rng: &mut Rng) -> Option<f64> {
        let before = self.intensity(demography);
        let step = rng.log_uniform(0.05, 1.5);
        let log_jacobian = self.size.scale(&mut demography.values[0], exp(step * rng.signed()))
            + self.growth_rate.scale(&mut demography.values[1], exp(0.5 * step * rng.signed()));
        Some(log_jacobian + before.map_ages_to(&self.intensity(demography), trees))
    }

    fn trajectory(&self, demography: &Demography, _: &[Genealogy]) -> Trajectory {
        Trajectory::new(Interpolation::Exponential { growth_rate: demography.values[1] }, [(0.0, demography.values[0])])
    }

    fn columns(&self) -> Vec<Column> {
        vec![Column::of(&self.size), Column::of(&self.growth_rate).watched()]
    }

    fn values(&self, demography: &Demography, _: &[Genealogy]) -> Vec<f64> {
        demography.values.clone()
    }
}
