//! Exponential growth: N(t) = N₀ exp(−g t) at age t, so g > 0 is growth towards the present.

use std::sync::Arc;

use libm::{exp, log};

use super::coalescent::{Coalescent, Intensity, SORTING_WORK, Timeline};
use super::scales::{PRESENT_SIZE_SIGMA, place};
use super::{
    AgeDensity, Column, Definition, Demography, Interpolation, Plotted, PopulationSpec, Reweighting, Scales,
    Trajectory, TreePrior,
};
use crate::data::Genealogy;
use crate::error::{Result, Warning};
use crate::math::{Domain, MoveStatistics, Parameter, Prior, Rng, Scalar, round_to_three_digits};
use crate::settings::checks;

pub const DEFINITION: Definition = Definition {
    advice: "Choose this for a growth rate and doubling time, when growth or decline was steady.",
    keys: &["size", "growth_rate"],
    takes_many_loci: true,
    build,
    plotted: Plotted::ExponentialGrowth,
    reweighting: Reweighting::GivenTrajectory,
    describe: |_| "a coalescent with exponential growth (Griffiths & Tavaré 1994)".to_owned(),
    reference: (
        "Griffiths & Tavaré 1994",
        "Griffiths RC, Tavaré S (1994) Sampling theory for neutral alleles in a varying environment. Phil Trans R \
         Soc Lond B 344:403–410.",
    ),
};

fn build(spec: &mut PopulationSpec, scales: &Scales, _: &mut Vec<Warning>) -> Result<Arc<dyn TreePrior>> {
    // Two lineages meet in about this time; strong growth is ten e-folds in it.
    let time = scales.size * scales.factors.iter().sum::<f64>() / scales.factors.len() as f64;
    let default = Prior::Laplace { location: 0.0, scale: round_to_three_digits(10.0 / time), min: None, max: None };
    let growth_rate = *spec.growth_rate.get_or_insert(Parameter::Estimated(default));
    let domain = Domain::Real { scale: 1.0 / time };
    Ok(Arc::new(Exponential {
        size: scales.size_parameter("size", &mut spec.size, PRESENT_SIZE_SIGMA)?,
        growth_rate: checks::scalar(&place("growth_rate"), "growthRate", growth_rate, domain, 0.0)?,
        factors: scales.factors.clone(),
    }))
}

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
    fn parameter_names(&self) -> Vec<String> {
        ["popSize", "growthRate"].map(str::to_owned).into()
    }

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

    fn update(&self, demography: &mut Demography, trees: &[Genealogy], rng: &mut Rng, statistics: &mut MoveStatistics) {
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
        statistics.record("size and growth rate", true, (SORTING_WORK + 7.0) * count);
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
        vec![Column::of(&self.size).watched(), Column::of(&self.growth_rate).watched()]
    }

    fn values(&self, demography: &Demography, _: &[Genealogy]) -> Vec<f64> {
        demography.values.clone()
    }
}
