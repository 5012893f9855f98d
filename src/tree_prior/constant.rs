//! A population of constant size (Kingman 1982).

use std::sync::Arc;

use super::coalescent::{Coalescent, Intensity, SORTING_WORK, Timeline};
use super::{
    AgeDensity, Column, Definition, Demography, Interpolation, Plotted, PopulationSpec, Reweighting, Scales,
    Trajectory, TreePrior,
};
use crate::data::Genealogy;
use crate::error::{Result, Warning};
use crate::math::{MoveStatistics, Rng, Scalar};
use crate::settings::VAGUE;

pub const DEFINITION: Definition = Definition {
    advice: "Choose this for one long-term size, when there is no sign that it changed.",
    keys: &["size"],
    takes_many_loci: true,
    build,
    plotted: Plotted::ConstantSize,
    reweighting: Reweighting::SizeIntegrated,
    describe: |_| "a coalescent of constant size (Kingman 1982)".to_owned(),
    reference: ("Kingman 1982", "Kingman JFC (1982) The coalescent. Stoch Process Their Appl 13:235–248."),
};

fn build(spec: &mut PopulationSpec, scales: &Scales, _: &mut Vec<Warning>) -> Result<Arc<dyn TreePrior>> {
    Ok(Arc::new(Constant {
        size: scales.size_parameter("size", &mut spec.size, VAGUE)?,
        factors: scales.factors.clone(),
    }))
}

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
    fn parameter_names(&self) -> Vec<String> {
        vec!["popSize".to_owned()]
    }

    fn start(&self, _: &mut [Genealogy], rng: &mut Rng) -> Demography {
        Demography::of(vec![self.size.start(rng)])
    }

    fn log_density(&self, demography: &Demography, trees: &[Genealogy]) -> f64 {
        self.coalescent(demography).log_density(trees) + self.size.log_prior(demography.values[0])
    }

    fn age_density<'a>(&'a self, demography: &'a Demography, _: &[Genealogy]) -> Box<dyn AgeDensity + 'a> {
        Box::new(self.coalescent(demography))
    }

    fn update(&self, demography: &mut Demography, trees: &[Genealogy], rng: &mut Rng, statistics: &mut MoveStatistics) {
        let timeline = Timeline::new(trees, &self.factors);
        let size = &mut demography.values[0];
        *size = self.size.sample(*size, rng, |size| timeline.log_density(0, timeline.coalescences(), size, size));
        statistics.record("size", true, SORTING_WORK * timeline.coalescences() as f64);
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
