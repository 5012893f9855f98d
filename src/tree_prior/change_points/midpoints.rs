//! The linear EBSP of BEAST 1, whose knots lie halfway between a change point and the coalescence before it. N(t) then
//! depends on that coalescence too.

use super::knot_sampler::KnotDensity;
use super::knots::{Knots, Line};
use crate::data::Genealogy;
use crate::math::larger;
use crate::tree_prior::coalescent::{Coalescent, Intensity, Timeline};
use crate::tree_prior::{AgeDensity, Demography, Interpolation, Trajectory};

/// For each change point: the age of the coalescence before it, or 0, and its own.
fn gaps(demography: &Demography, trees: &[Genealogy]) -> Vec<[f64; 2]> {
    let before = |own: f64| {
        let ages = trees.iter().flat_map(|tree| &tree.ages()[tree.coalescences()]);
        ages.filter(|&&age| age < own).copied().fold(0.0, larger)
    };
    demography.change_points.iter().map(|point| [before(point.age(trees)), point.age(trees)]).collect()
}

pub fn trajectory(demography: &Demography, trees: &[Genealogy]) -> Trajectory {
    let later = gaps(demography, trees).into_iter().zip(&demography.change_points);
    let later = later.map(|([before, own], point)| (0.5 * (before + own), point.size));
    let mut trajectory = Trajectory::new(Interpolation::Linear, [(0.0, demography.values[0])].into_iter().chain(later));
    trajectory.knots.sort_by(|a, b| a.age.total_cmp(&b.age));
    trajectory
}

/// The coalescent density with every age held.
pub struct AtMidpoints<'a>(pub &'a Timeline);

impl KnotDensity for AtMidpoints<'_> {
    fn propose(&mut self, knots: &Knots, _: &Knots, line: &Line) -> f64 {
        let ranks = &line.positions;
        let ages = knots.ranks.iter().map(|&rank| 0.5 * (ranks[rank.saturating_sub(1)] + ranks[rank]));
        let intensity = Intensity::new(&Trajectory::new(Interpolation::Linear, ages.zip(knots.sizes.iter().copied())));
        let terms = self.0.events().map(|(age, drop, is_coalescence)| {
            let point = intensity.at(age);
            drop * point.intensity + if is_coalescence { point.log_size } else { 0.0 }
        });
        -terms.sum::<f64>()
    }

    fn accept(&mut self) {}

    fn work(&self, line: &Line) -> f64 {
        10.0 + line.coalescences() as f64
    }
}

/// A move that leaves every knot in place is judged as under any other N(t), and the rest from scratch.
pub struct MidpointAges<'a> {
    demography: &'a Demography,
    factors: &'a [f64],
    /// Only their ages are kept up to date.
    trees: Vec<Genealogy>,
    locus: usize,
    gaps: Vec<[f64; 2]>,
    with_knots_held: Coalescent<'a>,
    /// The last proposal's node and age, and whether it moves a knot.
    proposal: (usize, f64, bool),
}

impl<'a> MidpointAges<'a> {
    pub fn new(demography: &'a Demography, factors: &'a [f64], trees: &[Genealogy]) -> Self {
        let with_knots_held = Coalescent::new(Intensity::new(&trajectory(demography, trees)), factors);
        Self {
            demography,
            factors,
            trees: Vec::new(),
            locus: 0,
            gaps: Vec::new(),
            with_knots_held,
            proposal: Default::default(),
        }
    }

    fn coalescent(&self) -> Coalescent<'a> {
        super::coalescent(&trajectory(self.demography, &self.trees), &self.demography.change_points, self.factors)
    }

    fn find_knots(&mut self) {
        (self.gaps, self.with_knots_held) = (gaps(self.demography, &self.trees), self.coalescent());
        self.with_knots_held.focus(&self.trees, self.locus);
    }
}

impl AgeDensity for MidpointAges<'_> {
    fn focus(&mut self, trees: &[Genealogy], locus: usize) -> f64 {
        (self.trees, self.locus) = (trees.to_vec(), locus);
        self.find_knots();
        self.coalescent().log_density(trees)
    }

    fn is_change_point(&self, node: usize) -> bool {
        self.with_knots_held.is_change_point(node)
    }

    fn propose(&mut self, node: usize, age: f64) -> f64 {
        let old = self.trees[self.locus].age(node);
        self.proposal =
            (node, age, self.gaps.iter().any(|&[before, own]| old == before || (before..=own).contains(&age)));
        if !self.proposal.2 {
            return self.with_knots_held.propose(node, age);
        }
        let [after, before] = [age, old].map(|age| {
            self.trees[self.locus].set_age(node, age);
            self.coalescent().log_density(&self.trees)
        });
        after - before
    }

    fn accept(&mut self) {
        let (node, age, moves_knot) = self.proposal;
        self.trees[self.locus].set_age(node, age);
        if moves_knot { self.find_knots() } else { self.with_knots_held.accept() }
    }
}
