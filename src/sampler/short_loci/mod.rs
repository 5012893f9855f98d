//! The EBSP on many loci of contemporary samples, given their substitutions.
//!
//! The genealogies and N(t) hold each other in place even in a non-centred move, so they must take many quick turns. In
//! each, the genealogies move with N(t) held. Then the knots walk on a rough likelihood, and the true one judges the
//! whole walk: the surrogate transition method (Liu 2001).

mod ranked;

use self::ranked::RankedLocus;
use super::each_locus::{Stream, each_locus};
use super::likelihoods::Likelihoods;
use super::{Proposer, State};
use crate::math::sort_ages;
use crate::model::{Locus, Model};
use crate::tree_prior::{ChangePoint, Demography, Ebsp, Grid, Intensity, Interpolation, Knots, TreePrior};

/// The EBSP of a model that these moves hold for.
pub fn suited(model: &Model) -> Option<&Ebsp> {
    let is_plain = |(id, locus): (_, &Locus)| {
        locus.fixed_tree().is_none() && locus.tip_ages.iter().all(|&age| age == 0.0) && !model.has_age_prior(id)
    };
    let are_plain = model.sampled_ages.is_empty() && model.loci.iter_enumerated().all(is_plain);
    model.ebsp().filter(|ebsp| are_plain && !ebsp.has_midpoints)
}

struct Turns<'a> {
    ebsp: &'a Ebsp,
    demography: &'a mut Demography,
    intensity: Intensity,
    loci: Vec<RankedLocus<'a>>,
    /// The locus and rank of each coalescence, locus by locus.
    owners: Vec<(usize, usize)>,
    /// The scratch space of each, of which these moves need none.
    threads: Vec<()>,
    proposer: &'a mut Proposer,
}

pub fn take_turns(model: &Model, state: &mut State, likelihoods: &Likelihoods, turns: usize, proposer: &mut Proposer) {
    let Some(ebsp) = suited(model) else { return };
    let State { trees, demography, values } = state;
    let intensity = Intensity::new(&ebsp.trajectory(demography, &trees.raw));
    let loci = trees.iter_mut().zip(likelihoods.mapped(model, values)).zip(&ebsp.factors);
    let loci: Vec<_> =
        loci.map(|((tree, mapped), &factor)| RankedLocus::new(tree, &mapped, factor, &intensity)).collect();
    let owners = loci.iter().enumerate().flat_map(|(id, locus)| (0..locus.nodes.len()).map(move |rank| (id, rank)));
    let (owners, threads) = (owners.collect(), vec![(); likelihoods.threads()]);
    let mut all = Turns { ebsp, demography, intensity, loci, owners, threads, proposer };
    for _ in 0..turns {
        all.move_genealogies();
        all.move_knots();
    }
}

impl Turns<'_> {
    fn reached_at(&self, point: &ChangePoint) -> f64 {
        self.loci[point.locus].reached_at(point.node)
    }

    /// A locus with a change point is passed over, since N(t) would change with it.
    fn move_genealogies(&mut self) {
        let points = &self.demography.change_points;
        // Some root must stay older than the last step.
        let barrier = match self.ebsp.interpolation {
            Interpolation::Stepwise => points.iter().map(|point| self.reached_at(point)).fold(0.0, f64::max),
            _ => 0.0,
        };
        let free = self.loci.iter_mut().enumerate().filter(|(id, _)| points.iter().all(|point| point.locus != *id));
        each_locus(free.collect(), &mut self.threads, self.proposer, |(_, locus), (), Stream { rng, statistics }| {
            let [of_subtrees, of_ages] = locus.rearrange(rng);
            statistics.add("wide exchange", of_subtrees);
            statistics.add("exchange of ages", of_ages);
            statistics.add("waits between coalescences", locus.redraw_waits(&self.intensity, barrier, rng));
        });
    }

    fn move_knots(&mut self) {
        let all = self.loci.iter().flat_map(|locus| &locus.reached);
        let mut order: Vec<(u64, u32)> = Vec::with_capacity(self.owners.len());
        order.extend(all.map(|reached| reached.to_bits()).zip(0..));
        sort_ages(&mut order);
        let reached = [0.0].into_iter().chain(order.iter().map(|&(bits, _)| f64::from_bits(bits)));
        let mut grid =
            Grid::new(reached.collect(), self.loci.len(), self.loci.iter().map(|locus| locus.substitutions).sum());
        self.loci.iter().for_each(|locus| locus.add_to(&mut grid));

        let change_point = |rank: usize, size: f64| {
            let (locus, own_rank) = self.owners[order[rank - 1].1 as usize];
            ChangePoint { locus, node: self.loci[locus].nodes[own_rank], size }
        };
        let mut start = Knots { ranks: vec![0], sizes: vec![self.demography.values[0]] };
        for point in &self.demography.change_points {
            let first = 1 + order.partition_point(|&(bits, _)| bits < self.reached_at(point).to_bits());
            (first..)
                .find(|&rank| change_point(rank, point.size) == *point)
                .and_then(|rank| start.insert(rank, point.size));
        }
        let Proposer { rng, statistics, .. } = &mut *self.proposer;
        let (knots, rough_gain) = self.ebsp.walk_on_grid(self.ebsp.phi(self.demography), start, grid, rng, statistics);
        let later = || knots.ranks.iter().copied().zip(knots.sizes.iter().copied()).skip(1);
        let change_points = later().map(|(rank, size)| change_point(rank, size)).collect();
        let at_knots = later().map(|(rank, size)| (f64::from_bits(order[rank - 1].0), size));
        let intensity = Intensity::through(self.ebsp.interpolation, knots.sizes[0], at_knots);

        let mut gains = vec![0.0; self.loci.len()];
        let loci = self.loci.iter_mut().zip(&mut gains).collect();
        each_locus(loci, &mut self.threads, self.proposer, |(locus, gain), (), _| {
            **gain = locus.try_following(&intensity)
        });
        let accepted = self.proposer.rng.accepts(gains.iter().sum::<f64>() - rough_gain);
        self.proposer.statistics.record("walk of the change points", accepted, 2.0 * order.len() as f64);
        if accepted {
            self.loci.iter_mut().for_each(RankedLocus::accept);
            (self.demography.values[0], self.demography.change_points) = (knots.sizes[0], change_points);
            self.intensity = intensity;
        }
    }
}
