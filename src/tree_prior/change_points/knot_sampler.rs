//! Metropolis–Hastings moves of the change points and their sizes.

use super::knots::{Knots, Line};
use crate::data::Genealogy;
use crate::math::{MoveCount, MoveStatistics, Rng};
use crate::tree_prior::coalescent::SORTING_WORK;
use crate::tree_prior::{Demography, Interpolation};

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
#[derive(Default)]
pub struct GivenAges {
    pieces: Vec<f64>,
    proposed: Vec<f64>,
}

impl KnotDensity for GivenAges {
    fn propose(&mut self, knots: &Knots, known: &Knots, line: &Line) -> f64 {
        self.proposed.clear();
        for piece in (0..knots.ranks.len()).map(|knot| knots.piece(knot, line)) {
            let fresh = || line.timeline.log_density(piece.from, piece.to, piece.first_size, piece.last_size);
            self.proposed.push(known.find(piece, line).map_or_else(fresh, |twin| self.pieces[twin]));
        }
        self.proposed.iter().sum()
    }

    fn accept(&mut self) {
        std::mem::swap(&mut self.pieces, &mut self.proposed);
    }

    fn work(&self, line: &Line) -> f64 {
        let is_linear = line.interpolation == Interpolation::Linear;
        10.0 + if is_linear { 0.3 * line.timeline.coalescences() as f64 } else { 0.0 }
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
    pub fn new(
        line: Line,
        mut density: D,
        demography: &Demography,
        trees: &[Genealogy],
        statistics: &'a mut MoveStatistics,
        log_prior: P,
    ) -> Self {
        statistics.record_work("ordering the coalescences", SORTING_WORK * line.timeline.coalescences() as f64);
        let current = Knots::of(demography, trees, &line);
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

    /// For a move of something else that the density depends on.
    pub fn change_density(&mut self, name: &'static str, change: impl FnOnce(&mut D) -> MoveCount) {
        self.statistics.add(name, change(&mut self.density));
        self.log_posterior =
            self.density.propose(&self.current, &self.current, &self.line) + (self.log_prior)(&self.current.sizes);
        self.density.accept();
    }

    pub fn finish(self, demography: &mut Demography) {
        self.current.store(&self.line, demography);
    }

    pub(super) fn into_parts(self) -> (Line, Knots, D) {
        (self.line, self.current, self.density)
    }
}
