//! The Skyride (Minin et al. 2008), for one locus: a GMRF with one size for each coalescent interval.
//!
//! Time-aware weights are w_j = 2 × root age ÷ (the lengths of intervals j − 1 and j). The GMRF's density then
//! has the term ½ Σ ln w_j, which depends on the tree. BEAST leaves it out, and so favours trees that look like growth.

mod ages;

use std::sync::Arc;

use libm::exp;

use self::ages::Ages;
use super::coalescent::{Cell, Intensity, list_events, pairs};
use super::gmrf::Gmrf;
use super::scales::place;
use super::{AgeDensity, Column, Demography, Interpolation::Stepwise, Trajectory, TreePrior};
use super::{Definition, Plotted, PopulationSpec, Reweighting, Scales};
use crate::data::Genealogy;
use crate::error::{Result, Warning};
use crate::math::{LogProduct, MoveStatistics, Rng};

pub const DEFINITION: Definition = Definition {
    advice: "Choose this for one locus when the size changed gradually, with no number of steps to set.",
    keys: &["first_size", "precision", "time_aware", "normalised"],
    takes_many_loci: false,
    build,
    plotted: Plotted::StepsAtCoalescences,
    reweighting: Reweighting::Impossible,
    describe: |spec| match (spec.time_aware, spec.normalised) {
        (Some(false), _) => "the Skyride (Minin et al. 2008) with uniform smoothing".to_owned(),
        (_, Some(false)) => "the time-aware Skyride (Minin et al. 2008), in BEAST's form".to_owned(),
        _ => "the time-aware Skyride (Minin et al. 2008), with its smoothing prior normalised".to_owned(),
    },
    reference: (
        "Minin et al. 2008",
        "Minin VN, Bloomquist EW, Suchard MA (2008) Smooth skyride through a rough skyline: Bayesian \
         coalescent-based inference of population dynamics. Mol Biol Evol 25:1459–1471.",
    ),
};

fn build(spec: &mut PopulationSpec, scales: &Scales, warnings: &mut Vec<Warning>) -> Result<Arc<dyn TreePrior>> {
    let (time_aware, sizes) = (*spec.time_aware.get_or_insert(true), scales.coalescences);
    let gmrf = Gmrf::new(spec, scales, sizes, if time_aware { 1.0 } else { sizes as f64 })?;
    let normalised = *spec.normalised.get_or_insert(true);
    if time_aware && !normalised {
        let message = "In BEAST's form, the Skyride often finds growth in a population of constant size. Use it only to \
            compare with BEAST.";
        warnings.push(Warning::new(place("normalised"), message));
    }
    Ok(Arc::new(Skyride { gmrf, time_aware, normalised, factor: scales.factors[0] }))
}

#[derive(Clone, Debug)]
pub struct Skyride {
    pub gmrf: Gmrf,
    pub time_aware: bool,
    pub normalised: bool,
    pub factor: f64,
}

/// A tree's coalescent intervals, youngest first.
struct Intervals {
    /// From age 0 to the root's.
    ends: Vec<f64>,
    /// ∫ C(k, 2) dt over each interval.
    exposures: Vec<f64>,
}

impl Intervals {
    fn of(tree: &Genealogy) -> Self {
        let (mut events, mut ends, mut exposures) = (Vec::new(), vec![0.0], Vec::new());
        let (mut reached, mut exposure) = (list_events(tree, &mut events), 0.0);
        for event in events {
            exposure += pairs(event.lineages) * (event.age - std::mem::replace(&mut reached, event.age));
            if event.step < 0.0 {
                ends.push(event.age);
                exposures.push(std::mem::take(&mut exposure));
            }
        }
        Self { ends, exposures }
    }

    fn weights(&self, time_aware: bool) -> impl Iterator<Item = f64> {
        let root_age = self.ends[self.ends.len() - 1];
        self.ends.windows(3).map(move |ends| if time_aware { 2.0 * root_age / (ends[2] - ends[0]) } else { 1.0 })
    }
}

impl Skyride {
    /// ½ Σ ln w_j, or 0 in BEAST's form.
    fn log_normaliser(&self, weights: impl Iterator<Item = f64>) -> f64 {
        let mut product = LogProduct::default();
        weights.take_while(|_| self.normalised).for_each(|weight| product.times(weight));
        0.5 * product.log()
    }

    fn cells_and_weights(&self, tree: &Genealogy) -> (Vec<Cell>, Vec<f64>) {
        let intervals = Intervals::of(tree);
        let cells = intervals.exposures.iter().map(|exposure| Cell { count: 1.0, exposure: exposure / self.factor });
        (cells.collect(), intervals.weights(self.time_aware).collect())
    }
}

impl TreePrior for Skyride {
    fn parameter_names(&self) -> Vec<String> {
        self.gmrf.parameter_names()
    }

    fn start(&self, _: &mut [Genealogy], rng: &mut Rng) -> Demography {
        self.gmrf.start(rng)
    }

    fn log_density(&self, demography: &Demography, trees: &[Genealogy]) -> f64 {
        let ((log_sizes, precision), (cells, weights)) =
            (self.gmrf.split(demography), self.cells_and_weights(&trees[0]));
        let coalescent = cells.iter().zip(log_sizes).map(|(cell, &log_size)| cell.log_density(log_size));
        coalescent.sum::<f64>() - cells.len() as f64 * libm::log(self.factor)
            + self.gmrf.log_prior(log_sizes, precision, &weights)
            + self.log_normaliser(weights.into_iter())
    }

    fn age_density<'a>(&'a self, demography: &'a Demography, _: &[Genealogy]) -> Box<dyn AgeDensity + 'a> {
        Box::new(Ages::new(self, demography))
    }

    fn update(&self, demography: &mut Demography, trees: &[Genealogy], rng: &mut Rng, statistics: &mut MoveStatistics) {
        let (cells, weights) = self.cells_and_weights(&trees[0]);
        self.gmrf.update(demography, &cells, &weights, rng, statistics);
    }

    fn scale(&self, demography: &mut Demography, factor: f64) -> f64 {
        self.gmrf.scale(demography, factor)
    }

    fn propose_non_centred(&self, demography: &mut Demography, trees: &mut [Genealogy], rng: &mut Rng) -> Option<f64> {
        let old = self.trajectory(demography, trees);
        let before = Intensity::new(&old);
        self.gmrf.tilt(demography, rng);
        let log_sizes = self.gmrf.split(demography).0;
        let knots = old
            .knots
            .iter()
            .zip(log_sizes)
            .skip(1)
            .map(|(knot, &log_size)| (before.at(knot.age).intensity, exp(log_size)));
        Some(before.map_ages_to(&Intensity::through(Stepwise, exp(log_sizes[0]), knots), trees))
    }

    fn trajectory(&self, demography: &Demography, trees: &[Genealogy]) -> Trajectory {
        let sizes = self.gmrf.split(demography).0.iter().map(|&log_size| exp(log_size));
        Trajectory::new(Stepwise, Intervals::of(&trees[0]).ends.into_iter().zip(sizes))
    }

    fn columns(&self) -> Vec<Column> {
        self.gmrf.columns()
    }

    fn values(&self, demography: &Demography, _: &[Genealogy]) -> Vec<f64> {
        demography.values.clone()
    }
}
