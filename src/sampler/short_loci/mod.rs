//! The EBSP on many loci of contemporary samples, given their substitutions.
//!
//! The genealogies and N(t) hold each other in place even in a non-centred move, so they must take many quick turns. In
//! each, the genealogies move with N(t) held. Then the knots walk on a rough likelihood, and the true one judges the
//! whole walk: the surrogate transition method (Liu 2001).

mod ranked;
mod topology;

use self::ranked::RankedLocus;
use self::topology::Scratch;
use super::each_locus::{Stream, each_locus};
use super::likelihoods::Likelihoods;
use super::{Proposer, State};
use crate::math::sort_ages;
use crate::model::{Locus, Model};
use crate::tree_prior::{ChangePoint, Ebsp, Grid, Intensity, Interpolation, Knots, Pieces, TreePrior};

/// A round ends with new waits. The ranks of the mutated branches hold N(t) more than the waits do, and new
/// waits have to be put in order.
const TURNS_PER_ROUND: usize = 2;

/// The EBSP of a model that these moves hold for.
pub fn suited(model: &Model) -> Option<&Ebsp> {
    let is_plain = |(id, locus): (_, &Locus)| {
        locus.fixed_tree().is_none() && locus.tip_ages.iter().all(|&age| age == 0.0) && !model.has_age_prior(id)
    };
    let are_plain = model.sampled_ages.is_empty() && model.loci.iter_enumerated().all(is_plain);
    model.ebsp().filter(|ebsp| are_plain && !ebsp.has_midpoints && !model.has_relaxed_clock())
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rounds {
    pub count: usize,
    /// Whether the ancestral alleles may change. The mapped substitutions then no longer hold afterwards.
    pub reverses: bool,
}

/// A coalescence, by its locus and its rank there.
type Owner = (usize, usize);

struct Turns<'a> {
    ebsp: &'a Ebsp,
    phi: f64,
    /// The sizes at age 0 and at the change points.
    sizes: Vec<f64>,
    change_points: Vec<Owner>,
    loci: Vec<RankedLocus>,
    /// One for each thread.
    scratch: Vec<Scratch>,
    proposer: &'a mut Proposer,
}

pub fn take_turns(
    model: &Model,
    state: &mut State,
    likelihoods: &Likelihoods,
    rounds: Rounds,
    proposer: &mut Proposer,
) {
    let Some(ebsp) = suited(model) else { return };
    let State { trees, demography, values } = state;
    let intensity = Intensity::new(&ebsp.trajectory(demography, &trees.raw));
    let loci = trees.iter().zip(likelihoods.mapped(model, values)).zip(&ebsp.factors);
    let loci = loci.map(|((tree, mapped), &factor)| RankedLocus::new(tree, &mapped, factor, &intensity));
    let Some(loci) = loci.collect() else { return };
    let owner = |point: &ChangePoint| (point.locus, ranked::ranks(&trees.raw[point.locus])[point.node]);
    let mut all = Turns {
        ebsp,
        phi: ebsp.phi(demography),
        sizes: Ebsp::sizes(demography),
        change_points: demography.change_points.iter().map(owner).collect(),
        loci,
        scratch: vec![Scratch::default(); likelihoods.threads()],
        proposer,
    };
    let owners: Vec<Owner> =
        trees.iter().enumerate().flat_map(|(id, tree)| (1..tree.tips()).map(move |rank| (id, rank))).collect();
    for _ in 0..rounds.count {
        all.take_round(&owners, rounds.reverses);
    }

    let Turns { phi, sizes, change_points, loci, mut scratch, proposer, .. } = all;
    let mut nodes = vec![Vec::new(); loci.len()];
    let each = loci.iter().zip(trees).zip(&mut nodes).collect();
    each_locus(each, &mut scratch, proposer, |((locus, tree), nodes), scratch, stream| {
        **nodes = locus.store(tree, scratch, stream.rng)
    });
    let change_point = |((locus, rank), &size): (Owner, _)| ChangePoint { locus, node: nodes[locus][rank], size };
    demography.values = vec![sizes[0], phi];
    demography.change_points = change_points.into_iter().zip(&sizes[1..]).map(change_point).collect();
}

impl Turns<'_> {
    fn reached_at(&self, (locus, rank): Owner) -> f64 {
        self.loci[locus].reached[rank]
    }

    /// Some turns with every Λ held, and then new waits. `owners` lists the coalescences locus by locus.
    fn take_round(&mut self, owners: &[Owner], reverses: bool) {
        let mut order: Vec<(u64, u32)> = Vec::with_capacity(owners.len());
        for locus in &self.loci {
            order.extend(locus.reached[1..].iter().map(|reached| reached.to_bits()).zip(order.len() as u32..));
        }
        sort_ages(&mut order);
        let reached = [0.0].into_iter().chain(order.iter().map(|&(bits, _)| f64::from_bits(bits))).collect();
        let substitutions = self.loci.iter().map(|locus| locus.substitutions).sum();
        let mut grid = Grid::new(reached, self.ebsp.interpolation, self.loci.len(), substitutions);
        self.loci.iter().for_each(|locus| locus.add_ages_to(&mut grid));

        let owner_of = |rank: usize| owners[order[rank - 1].1 as usize];
        let mut knots = Knots { ranks: vec![0], sizes: vec![self.sizes[0]] };
        for (&owner, &size) in self.change_points.iter().zip(&self.sizes[1..]) {
            let first = 1 + order.partition_point(|&(bits, _)| bits < self.reached_at(owner).to_bits());
            (first..).find(|&rank| owner_of(rank) == owner).and_then(|rank| knots.insert(rank, size));
        }
        for _ in 0..TURNS_PER_ROUND {
            self.move_topologies(reverses);
            self.move_knots(&mut knots, &mut grid);
        }
        self.change_points = knots.ranks[1..].iter().map(|&rank| owner_of(rank)).collect();
        self.move_waits(&Pieces::of(&knots, &grid.line));
        self.phi = self.ebsp.sample_phi(self.phi, &knots.sizes, &mut self.proposer.rng, &mut self.proposer.statistics);
        self.sizes = knots.sizes;
    }

    fn move_topologies(&mut self, reverses: bool) {
        let loci = self.loci.iter_mut().collect();
        each_locus(loci, &mut self.scratch, self.proposer, |locus, scratch, Stream { rng, statistics }| {
            let [of_ends, of_clades, of_reversals] = locus.rearrange(reverses, scratch, rng);
            statistics.add("upper end of a branch with substitutions", of_ends);
            statistics.add("ranks of a clade", of_clades);
            statistics.add("ancestral allele", of_reversals);
        });
    }

    /// A locus with a change point is passed over, since N(t) would change with it.
    fn move_waits(&mut self, pieces: &Pieces) {
        let points = &self.change_points;
        // Some root must stay older than the last step.
        let barrier = match self.ebsp.interpolation {
            Interpolation::Stepwise => points.last().map_or(0.0, |&owner| self.reached_at(owner)),
            _ => 0.0,
        };
        let free = self.loci.iter_mut().enumerate().filter(|(id, _)| points.iter().all(|(locus, _)| locus != id));
        each_locus(
            free.collect(),
            &mut self.scratch,
            self.proposer,
            |(_, locus), scratch, Stream { rng, statistics }| {
                statistics.add("waits between coalescences", locus.redraw_waits(pieces, barrier, scratch, rng));
            },
        );
    }

    fn move_knots(&mut self, knots: &mut Knots, grid: &mut Grid) {
        grid.clear_branches();
        self.loci.iter().for_each(|locus| locus.add_branches_to(grid));
        let Proposer { rng, statistics, .. } = &mut *self.proposer;
        let (proposed, rough_gain) = self.ebsp.walk_on_grid(self.phi, knots.clone(), grid, rng, statistics);

        let (pieces, mut gains) = (Pieces::of(&proposed, &grid.line), vec![0.0; self.loci.len()]);
        let loci = self.loci.iter_mut().zip(&mut gains).collect();
        each_locus(loci, &mut self.scratch, self.proposer, |(locus, gain), _, _| **gain = locus.try_following(&pieces));
        let accepted = self.proposer.rng.accepts(gains.iter().sum::<f64>() - rough_gain);
        self.proposer.statistics.record("walk of the change points", accepted, grid.line.coalescences() as f64);
        if accepted {
            self.loci.iter_mut().for_each(RankedLocus::accept);
            *knots = proposed;
        }
    }
}
