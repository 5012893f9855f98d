//! The Bayesian skyline (Drummond et al. 2005), for one locus.
//!
//! All ways to cut the coalescences into m groups are equally likely. That is the same as choosing m − 1 of them, not
//! the root, as change points. Each size is exponential with the next younger size as its mean.

use std::ops::RangeInclusive;
use std::sync::Arc;

use libm::{exp, log};

use super::change_points::knot_sampler::{GivenAges, KnotSampler};
use super::change_points::knots::{self, Knots, Line};
use super::change_points::non_centred::NonCentred;
use super::coalescent::Timeline;
use super::scales::place;
use super::{
    AgeDensity, ChangePoint, Column, Demography, Interpolation::Stepwise, Trajectory, TreePrior, change_points,
};
use super::{Definition, Plotted, PopulationSpec, Reweighting, Scales};
use crate::data::Genealogy;
use crate::error::{Error, Result, Warning};
use crate::likelihood::MappedLocus;
use crate::math::{MoveStatistics, Rng, Scalar};
use crate::numbers::rounded;
use crate::settings::checks;

/// Rounds of moves for each group in one update. They are cheap: a step's density needs no pass over events.
const ROUNDS: usize = 5;

pub const DEFINITION: Definition = Definition {
    advice: "Choose this for one locus and a set number of steps, as in most published skyline plots.",
    keys: &["groups", "first_size", "max_size"],
    takes_many_loci: false,
    build,
    plotted: Plotted::StepsAtCoalescences,
    reweighting: Reweighting::GivenTrajectory,
    describe: |spec| {
        format!("the Bayesian skyline (Drummond et al. 2005) with {} groups", spec.groups.unwrap_or_default())
    },
    reference: (
        "Drummond et al. 2005",
        "Drummond AJ, Rambaut A, Shapiro B, Pybus OG (2005) Bayesian coalescent inference of past population \
         dynamics from molecular sequences. Mol Biol Evol 22:1185–1192.",
    ),
};

fn build(spec: &mut PopulationSpec, scales: &Scales, _: &mut Vec<Warning>) -> Result<Arc<dyn TreePrior>> {
    let groups = *spec.groups.get_or_insert(scales.coalescences.min(5) as u32);
    Ok(Arc::new(Skyline {
        groups: checks::count(&place("groups"), groups, 1, scales.coalescences)?,
        first_size: scales.first_size(spec)?,
        max_size: spec.max_size.map_or(Ok(f64::INFINITY), |size| checks::positive(&place("max_size"), size))?,
        factor: [scales.factors[0]],
    }))
}

#[derive(Clone, Debug)]
pub struct Skyline {
    pub groups: usize,
    /// Always estimated.
    pub first_size: Scalar,
    pub max_size: f64,
    pub factor: [f64; 1],
}

impl Skyline {
    /// `sizes` run from young to old.
    pub(super) fn log_size_prior(&self, sizes: &[f64]) -> f64 {
        if sizes.iter().any(|&size| size > self.max_size) {
            return f64::NEG_INFINITY;
        }
        self.first_size.log_prior(sizes[0]) - sizes.windows(2).map(|pair| log(pair[0]) + pair[1] / pair[0]).sum::<f64>()
    }
}

impl TreePrior for Skyline {
    fn parameter_names(&self) -> Vec<String> {
        vec!["popSize".to_owned()]
    }

    fn check(&self, scales: &Scales, warnings: &mut Vec<Warning>) -> Result<()> {
        if self.first_size.allowed(0.5 * self.max_size) > self.max_size {
            return Err(Error::new(place("max_size"), "it is below every size that first_size allows", "Raise it"));
        }
        if self.max_size < 10.0 * scales.size {
            let message =
                format!("The data suggest a size near {}, so this bound may cut the curve off.", rounded(scales.size));
            warnings.push(Warning::new(place("max_size"), message));
        }
        Ok(())
    }

    fn change_point_counts(&self) -> RangeInclusive<usize> {
        self.groups - 1..=self.groups - 1
    }

    fn start(&self, trees: &mut [Genealogy], rng: &mut Rng) -> Demography {
        let timeline = Timeline::new(trees, &self.factor);
        let change_points = (1..self.groups).map(|group| {
            let node = timeline.ranks[group * timeline.coalescences() / self.groups].node;
            ChangePoint {
                locus: 0,
                node,
                size: timeline.best_constant_size().min(self.max_size / 3.0) * exp(rng.signed()),
            }
        });
        Demography {
            change_points: change_points.collect(),
            values: vec![self.first_size.start(rng).min(self.max_size)],
        }
    }

    fn log_density(&self, demography: &Demography, trees: &[Genealogy]) -> f64 {
        let trajectory = self.trajectory(demography, trees);
        change_points::coalescent(&trajectory, &demography.change_points, &self.factor).log_density(trees)
            + self.log_size_prior(&trajectory.knots.iter().map(|knot| knot.value).collect::<Vec<_>>())
    }

    fn age_density<'a>(&'a self, demography: &'a Demography, trees: &[Genealogy]) -> Box<dyn AgeDensity + 'a> {
        Box::new(change_points::coalescent(
            &self.trajectory(demography, trees),
            &demography.change_points,
            &self.factor,
        ))
    }

    fn update(&self, demography: &mut Demography, trees: &[Genealogy], rng: &mut Rng, statistics: &mut MoveStatistics) {
        let timeline = Timeline::new(trees, &self.factor);
        let (line, start) = (Line::of_ages(&timeline, Stepwise), Knots::of(demography, trees, &timeline));
        let mut sampler =
            KnotSampler::new(line, GivenAges::new(&timeline), start, statistics, |sizes| self.log_size_prior(sizes));
        for _ in 0..ROUNDS * self.groups {
            sampler.attempt("size scale", rng, |knots, line, rng| knots::scale_size(0.0, knots, line, rng));
            sampler.attempt("change point shift", rng, knots::shift_change_point);
            sampler.attempt("change point jump", rng, knots::relocate_change_point);
        }
        sampler.into_knots().store(&timeline, demography);
    }

    fn scale(&self, demography: &mut Demography, factor: f64) -> f64 {
        change_points::scale(demography, factor)
    }

    fn update_non_centred(
        &self,
        demography: &mut Demography,
        trees: &mut [Genealogy],
        loci: &[MappedLocus],
        rng: &mut Rng,
        statistics: &mut MoveStatistics,
    ) {
        let (line, non_centred) = NonCentred::new(&self.trajectory(demography, trees), trees, &self.factor, loci);
        let start = Knots::of(demography, trees, &non_centred.timeline);
        let mut sampler = KnotSampler::new(line, non_centred, start, statistics, |sizes| self.log_size_prior(sizes));
        // Samples of different dates hold the ages in place, so these moves then gain far less.
        let is_dated = trees[0].ages()[..trees[0].tips()].iter().any(|&age| age > 0.0);
        for _ in 0..if is_dated { 1 } else { ROUNDS } * self.groups {
            sampler.attempt("non-centred size scale", rng, knots::scale_some_sizes);
            sampler.attempt("non-centred change point shift", rng, knots::shift_change_point);
        }
        sampler.finish_with_ages(demography, trees);
    }

    fn trajectory(&self, demography: &Demography, trees: &[Genealogy]) -> Trajectory {
        change_points::trajectory(Stepwise, demography, trees)
    }

    fn columns(&self) -> Vec<Column> {
        ["popSize", "groupSize"].iter().flat_map(|name| Column::numbered(name, self.groups)).collect()
    }

    fn values(&self, demography: &Demography, trees: &[Genealogy]) -> Vec<f64> {
        let (trajectory, tree) = (self.trajectory(demography, trees), &trees[0]);
        let mut group_sizes = vec![0.0; self.groups];
        tree.coalescences().for_each(|node| group_sizes[trajectory.piece(tree.age(node))] += 1.0);
        trajectory.knots.iter().map(|knot| knot.value).chain(group_sizes).collect()
    }
}
