//! The Bayesian skyline (Drummond et al. 2005), for one locus.
//!
//! All ways to cut the coalescences into m groups are equally likely, which is the same as marking m − 1 of them,
//! not the root, at random. Each size is exponential with the next younger size as its mean. The one value is the
//! youngest size.

use libm::{exp, log};

use super::change_points::knot_sampler::{GivenAges, KnotSampler};
use super::change_points::knots::{self, Line};
use super::change_points::non_centred::NonCentred;
use super::coalescent::Timeline;
use super::{
    AgeDensity, ChangePoint, Column, Demography, Interpolation::Stepwise, Trajectory, TreePrior, change_points,
};
use crate::data::Genealogy;
use crate::likelihood::MappedLocus;
use crate::math::{Rng, Scalar};

/// Rounds of moves for each group in one update. They are cheap: a step's density needs no pass over events.
const ROUNDS: usize = 5;

#[derive(Clone, Debug)]
pub struct Skyline {
    pub groups: usize,
    /// Always estimated.
    pub first_size: Scalar,
    pub factor: [f64; 1],
}

impl Skyline {
    /// `sizes` run from young to old.
    pub(super) fn log_size_prior(&self, sizes: &[f64]) -> f64 {
        self.first_size.log_prior(sizes[0]) - sizes.windows(2).map(|pair| log(pair[0]) + pair[1] / pair[0]).sum::<f64>()
    }
}

impl TreePrior for Skyline {
    fn start(&self, trees: &mut [Genealogy], rng: &mut Rng) -> Demography {
        let timeline = Timeline::new(trees, &self.factor);
        let change_points = (1..self.groups).map(|group| {
            let node = timeline.ranks[group * timeline.coalescences() / self.groups].node;
            ChangePoint { locus: 0, node, size: timeline.best_constant_size() * exp(rng.signed()) }
        });
        Demography { change_points: change_points.collect(), values: vec![self.first_size.start(rng)] }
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

    fn update(&self, demography: &mut Demography, trees: &[Genealogy], rng: &mut Rng) {
        let line = Line::new(trees, &self.factor, Stepwise);
        let mut sampler =
            KnotSampler::new(line, GivenAges::default(), demography, trees, |sizes| self.log_size_prior(sizes));
        for _ in 0..ROUNDS * self.groups {
            sampler.attempt(rng, |knots, line, rng| knots::scale_size(0.0, knots, line, rng));
            sampler.attempt(rng, knots::shift_change_point);
            sampler.attempt(rng, knots::relocate_change_point);
        }
        sampler.finish(demography);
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
    ) {
        let (line, non_centred) = NonCentred::new(&self.trajectory(demography, trees), trees, &self.factor, loci);
        let mut sampler = KnotSampler::new(line, non_centred, demography, trees, |sizes| self.log_size_prior(sizes));
        for _ in 0..ROUNDS * self.groups {
            sampler.attempt(rng, knots::scale_some_sizes);
            sampler.attempt(rng, knots::shift_change_point);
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
