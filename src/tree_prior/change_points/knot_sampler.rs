//! Metropolis–Hastings moves of the change points and their sizes.

use super::knots::{Knots, Line};
use crate::math::{MoveStatistics, Rng};
use crate::tree_prior::Interpolation;
use crate::tree_prior::coalescent::{SORTING_WORK, Timeline};

/// All of the log posterior that depends on the knots, but for their prior.
pub trait KnotDensity {
    /// `known` are the knots last accepted, whose pieces need not be computed again.
    fn propose(&mut self, knots: &Knots, known: &Knots, line: &Line) -> f64;

    /// Adopts the last proposal.
    fn accept(&mut self);

    /// The work of one proposal, as [`MoveStatistics`] counts it.
    fn work(&self, line: &Line) -> f64;
}

/// The coalescent density, piece by piece, with every age held.
pub struct GivenAges<'a> {
    timeline: &'a Timeline,
    pieces: Vec<f64>,
    proposed: Vec<f64>,
}

impl<'a> GivenAges<'a> {
    pub fn new(timeline: &'a Timeline) -> Self {
        Self { timeline, pieces: Vec::new(), proposed: Vec::new() }
    }
}

impl KnotDensity for GivenAges<'_> {
    fn propose(&mut self, knots: &Knots, known: &Knots, line: &Line) -> f64 {
        self.proposed.clear();
        for piece in (0..knots.ranks.len()).map(|knot| knots.piece(knot, line)) {
            let fresh = || self.timeline.log_density(piece.from, piece.to, piece.first_size, piece.last_size);
            self.proposed.push(known.find(piece, line).map_or_else(fresh, |twin| self.pieces[twin]));
        }
        self.proposed.iter().sum()
    }

    fn accept(&mut self) {
        std::mem::swap(&mut self.pieces, &mut self.proposed);
    }

    fn work(&self, line: &Line) -> f64 {
        let is_linear = line.interpolation == Interpolation::Linear;
        10.0 + if is_linear { 0.3 * line.coalescences() as f64 } else { 0.0 }
    }
}

/// `log_prior` takes the sizes from young to old.
pub struct KnotSampler<'a, D, P> {
    line: Line,
    density: D,
    log_prior: P,
    current: Knots,
    proposed: Knots,
    log_posterior: f64,
    statistics: &'a mut MoveStatistics,
}

impl<'a, D: KnotDensity, P: Fn(&[f64]) -> f64> KnotSampler<'a, D, P> {
    pub fn new(line: Line, mut density: D, current: Knots, statistics: &'a mut MoveStatistics, log_prior: P) -> Self {
        statistics.record_work("ordering the coalescences", SORTING_WORK * line.coalescences() as f64);
        let log_posterior = density.propose(&current, &Knots::default(), &line) + log_prior(&current.sizes);
        density.accept();
        Self { line, density, log_prior, current, proposed: Knots::default(), log_posterior, statistics }
    }

    /// `edit` changes a copy of the knots and returns the log Hastings ratio, or `None` to stay.
    pub fn attempt(
        &mut self,
        name: &'static str,
        rng: &mut Rng,
        edit: impl FnOnce(&mut Knots, &Line, &mut Rng) -> Option<f64>,
    ) {
        self.proposed.ranks.clone_from(&self.current.ranks);
        self.proposed.sizes.clone_from(&self.current.sizes);
        let Some(log_hastings) = edit(&mut self.proposed, &self.line, rng) else {
            return self.statistics.record(name, false, 2.0);
        };
        let log_prior = (self.log_prior)(&self.proposed.sizes);
        if log_prior == f64::NEG_INFINITY {
            return self.statistics.record(name, false, 5.0);
        }
        let log_posterior = self.density.propose(&self.proposed, &self.current, &self.line) + log_prior;
        let accepted = rng.accepts(log_posterior - self.log_posterior + log_hastings);
        self.statistics.record(name, accepted, self.density.work(&self.line));
        if accepted {
            std::mem::swap(&mut self.current, &mut self.proposed);
            self.log_posterior = log_posterior;
            self.density.accept();
        }
    }

    pub fn into_knots(self) -> Knots {
        self.current
    }

    pub(super) fn into_parts(self) -> (Line, Knots, D) {
        (self.line, self.current, self.density)
    }
}
