//! The Skygrid (Gill et al. 2013): a GMRF of sizes on equal steps up to a cut-off, and one size beyond it.

use std::sync::Arc;

use libm::exp;

use super::coalescent::{Coalescent, Intensity, SORTING_WORK, Timeline};
use super::definition::MOST_STEPS;
use super::gmrf::Gmrf;
use super::scales::place;
use super::{
    AgeDensity, Column, Definition, Demography, Interpolation, Plotted, PopulationSpec, Reweighting, Scales,
    Trajectory, TreePrior,
};
use crate::data::Genealogy;
use crate::error::{Error, Result, Warning};
use crate::math::{MoveStatistics, Rng, round_to_three_digits};
use crate::numbers::rounded;
use crate::settings::checks;

pub const DEFINITION: Definition = Definition {
    advice: "Choose this for gradual change on a fixed grid of times, with one locus or many.",
    keys: &["first_size", "precision", "grid_points", "cutoff"],
    takes_many_loci: true,
    build,
    plotted: Plotted::StepsOnGrid,
    reweighting: Reweighting::GivenTrajectory,
    describe: |spec| {
        let (points, cutoff) = (spec.grid_points.unwrap_or_default(), rounded(spec.cutoff.unwrap_or_default()));
        format!("the Skygrid (Gill et al. 2013) with {points} grid points up to age {cutoff}")
    },
    reference: (
        "Gill et al. 2013",
        "Gill MS, Lemey P, Faria NR, Rambaut A, Shapiro B, Suchard MA (2013) Improving Bayesian population dynamics \
         inference: a coalescent-based model for multiple loci. Mol Biol Evol 30:713–724.",
    ),
};

fn build(spec: &mut PopulationSpec, scales: &Scales, _: &mut Vec<Warning>) -> Result<Arc<dyn TreePrior>> {
    let points = checks::count(&place("grid_points"), *spec.grid_points.get_or_insert(50), 1, MOST_STEPS)?;
    let cutoff = *spec.cutoff.get_or_insert_with(|| round_to_three_digits((scales.root_age)()));
    Ok(Arc::new(Skygrid {
        gmrf: Gmrf::new(spec, scales, points + 1, points as f64)?,
        cutoff: checks::positive(&place("cutoff"), cutoff)?,
        factors: scales.factors.clone(),
    }))
}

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
    fn parameter_names(&self) -> Vec<String> {
        self.gmrf.parameter_names()
    }

    fn check(&self, scales: &Scales, warnings: &mut Vec<Warning>) -> Result<()> {
        let (cutoff, root_age) = (rounded(self.cutoff), (scales.root_age)());
        let remedy = format!("Give an age near that of the root, about {}, or leave the key out", rounded(root_age));
        let is_year = |youngest: f64| (youngest - 2.0 * root_age - 100.0..youngest + 100.0).contains(&self.cutoff);
        let cause = if scales.time.youngest_date.is_some_and(is_year) && self.cutoff > 10.0 * root_age {
            format!("{} looks like a year, but the cut-off is a time before the youngest sample", self.cutoff)
        } else if self.cutoff < 0.1 * scales.oldest_sample_age {
            format!(
                "the grid would end at age {cutoff}, although the samples reach back to age {}",
                rounded(scales.oldest_sample_age)
            )
        } else {
            let doubt = match root_age {
                _ if self.grid_age(2) > root_age && self.gmrf.sizes > 3 => "steps are too long to show a change",
                _ if self.cutoff < 0.1 * root_age => "grid covers only the start of the genealogy",
                _ => return Ok(()),
            };
            warnings.push(Warning::new(place("cutoff"), format!("With a cut-off of {cutoff}, the {doubt}. {remedy}.")));
            return Ok(());
        };
        Err(Error::new(place("cutoff"), cause, remedy))
    }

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

    fn update(&self, demography: &mut Demography, trees: &[Genealogy], rng: &mut Rng, statistics: &mut MoveStatistics) {
        let ends: Vec<f64> = (1..self.gmrf.sizes).map(|point| self.grid_age(point)).collect();
        let timeline = Timeline::new(trees, &self.factors);
        statistics.record_work("ordering the coalescences", SORTING_WORK * timeline.coalescences() as f64);
        self.gmrf.update(demography, &timeline.cells(&ends), &self.weights(), rng, statistics);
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
