//! Edits of the birth-death skyline that leave alone what a tree can see of it.
//!
//! Let D be the e-folds of growth from some age to the present, ∫ (R − 1)δ. Births in the sampled tree lie where D is
//! near the most that it has yet reached, going into the past: at its peaks. Of the troughs between, the tree knows
//! only that they are deep, so there R follows its prior.
//!
//! Each edit returns its log Hastings ratio, or `None` to stay.

use libm::{exp, log};

use super::{BirthDeath, ORIGIN, RHO};
use crate::data::Genealogy;
use crate::math::{LogProduct, Rng};

/// An interval of R.
pub struct Interval {
    /// Its place among the values.
    index: usize,
    /// Its length in units of 1/δ; roughly, if δ changes.
    pub generations: f64,
    /// D at its older end, and how far that is below the most at any younger end.
    growth: f64,
    pub depth: f64,
}

/// D as it was before an edit.
struct Peaks<'a> {
    prior: &'a BirthDeath,
    tree: &'a Genealogy,
    before: Vec<Interval>,
    /// An end of less depth is a peak.
    shallow: f64,
}

impl Peaks<'_> {
    /// Whether the value is an R that ends in a peak. An edit must leave those to [`Self::restore`].
    fn holds(&self, index: usize) -> bool {
        self.before.iter().any(|interval| interval.index == index && interval.depth < self.shallow)
    }

    /// Sets the R under each peak so that D there is as before, plus `rise`. Returns the log Jacobian, or `None` if the
    /// peaks are no longer the same, since the way back would then hold others.
    fn restore(&self, values: &mut [f64], rise: f64) -> Option<f64> {
        let is_peak = |interval: &Interval| interval.depth < self.shallow;
        let (mut growth, mut jacobian) = (0.0, LogProduct::default());
        for (old, Interval { index, generations, .. }) in
            self.before.iter().zip(self.prior.intervals(values, self.tree))
        {
            if is_peak(old) {
                values[index] = 1.0 + (old.growth + rise - growth) / generations;
                jacobian.times(old.generations / generations);
            }
            growth += (values[index] - 1.0) * generations;
        }
        let after = self.prior.intervals(values, self.tree);
        self.before.iter().map(is_peak).eq(after.iter().map(is_peak)).then(|| jacobian.log())
    }
}

impl BirthDeath {
    /// From young to old.
    pub(super) fn intervals(&self, values: &[f64], tree: &Genealogy) -> Vec<Interval> {
        let (first_age, rate) = (self.first_age(values, tree), values[self.list(1).start]);
        let (mut start, mut growth, mut most) = (0.0, 0.0, 0.0);
        let ends = self.steps[0].starts(first_age).skip(1).chain([first_age]);
        let interval = |(index, end): (usize, f64)| {
            let generations = rate * (end - start).abs();
            growth += (values[index] - 1.0) * generations;
            let depth = most - growth;
            (start, most) = (end, growth.max(most));
            Interval { index, generations, growth, depth }
        };
        self.list(0).rev().zip(ends).map(interval).collect()
    }

    fn peaks<'a>(&'a self, values: &[f64], tree: &'a Genealogy, rng: &mut Rng) -> Peaks<'a> {
        let shallow = match rng.below(4) {
            _ if !self.steps[0].scalar.is_estimated() => f64::NEG_INFINITY,
            // Dated samples can show the troughs too, so at times every end counts as a peak.
            0 => f64::INFINITY,
            _ => 8.0 * rng.uniform(),
        };
        Peaks { prior: self, tree, before: self.intervals(values, tree), shallow }
    }

    /// In a trough, R takes steps as wide as a prior.
    pub(super) fn step_trough(&self, index: usize, values: &mut [f64], tree: &Genealogy, rng: &mut Rng) -> Option<f64> {
        let peaks = self.peaks(values, tree, rng);
        (!peaks.holds(index)).then_some(())?;
        Some(self.steps[0].scalar.step(&mut values[index], rng.bactrian()) + peaks.restore(values, 0.0)?)
    }

    pub(super) fn step_origin(&self, values: &mut [f64], tree: &Genealogy, rng: &mut Rng) -> Option<f64> {
        let (origin, peaks) =
            (self.origin.as_ref().filter(|origin| origin.is_estimated())?, self.peaks(values, tree, rng));
        let step = rng.log_uniform(0.01, 0.25) * rng.bactrian();
        Some(origin.step(&mut values[ORIGIN], step) + peaks.restore(values, 0.0)?)
    }

    /// A tree knows the growth rate (R − 1)δ, δs and δρ exp(D) far better than any of their factors. This scales δ or ρ,
    /// divides s to match, and lets the peaks of D make up for the rest.
    pub(super) fn scale_turnover(&self, values: &mut [f64], tree: &Genealogy, rng: &mut Rng) -> Option<f64> {
        let peaks = self.peaks(values, tree, rng);
        let factor = exp(rng.log_uniform(0.15, 1.0) * rng.bactrian());
        let [of_rate, of_rho] = [[factor, 1.0], [factor, 1.0], [factor, 1.0 / factor], [1.0, factor]][rng.below(4)];
        let sampling = |values: &[f64]| values[RHO] * values[self.list(1).start];
        let before = sampling(values);
        let mut log_jacobian = self.rho.scale(&mut values[RHO], of_rho);
        for (which, factor) in [(1, of_rate), (2, 1.0 / of_rate)] {
            let scalar = &self.steps[which].scalar;
            log_jacobian += values[self.list(which)].iter_mut().map(|value| scalar.scale(value, factor)).sum::<f64>();
        }
        let rise = if before > 0.0 { log(before / sampling(values)) } else { 0.0 };
        Some(log_jacobian + peaks.restore(values, rise)?)
    }

    /// Moves the highest peak to the next older or younger change of R, at the same height. An interval passes between
    /// the oldest place and the trough before the peak, and the R under the peak makes up for it. The Jacobian is 1.
    pub(super) fn shift_summit(&self, values: &mut [f64], tree: &Genealogy, rng: &mut Rng) -> Option<f64> {
        (self.steps[0].scalar.is_estimated() && self.steps[0].change_ages.is_none()).then_some(())?;
        let summit = |values: &[f64]| {
            let highest = self.intervals(values, tree).into_iter().max_by(|a, b| a.growth.total_cmp(&b.growth));
            highest.map(|interval| interval.index)
        };
        let (old, list) = (summit(values)?, self.list(0));
        // Of the summit's two places, the younger; the list runs from old to young.
        let younger = old + usize::from(rng.coin());
        (list.start < younger && younger < list.end).then_some(())?;
        let trough = younger + rng.below(list.end - younger);
        let new = if younger == old {
            values[old] -= values[list.start] - 1.0;
            values[list.start..=trough].rotate_left(1);
            old - 1
        } else {
            values[old] += values[trough] - 1.0;
            values[list.start..=trough].rotate_right(1);
            younger
        };
        (summit(values)? == new).then_some(0.0)
    }
}
