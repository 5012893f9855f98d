//! Proposals for the birth-death skyline's parameters.

use libm::{exp, log};

use super::{BirthDeath, ORIGIN, RHO};
use crate::data::Genealogy;
use crate::math::Rng;

/// Changes the values, given a symmetric step. Returns the log Hastings ratio, or `None` to stay.
type Edit<'a> = &'a dyn Fn(&mut [f64], f64, &mut Rng) -> Option<f64>;

impl BirthDeath {
    /// One round of all the moves. `log_density` is all of the posterior but the values' prior.
    pub(super) fn sample(
        &self,
        values: &mut Vec<f64>,
        tree: &Genealogy,
        rng: &mut Rng,
        mut log_density: impl FnMut(&[f64]) -> f64,
    ) {
        let (mut current, mut proposed) = (self.log_posterior(values, || log_density(values)), values.clone());
        let mut attempt = |rng: &mut Rng, edit: Edit| {
            proposed.clone_from(values);
            // Parameters range from sharply known to hardly known, so steps do too.
            let step = rng.log_uniform(0.04, 1.5) * rng.bactrian();
            let Some(log_hastings) = edit(&mut proposed, step, rng) else { return };
            let log_posterior = self.log_posterior(&proposed, || log_density(&proposed));
            if rng.accepts(log_posterior - current + log_hastings) {
                current = log_posterior;
                values.clone_from(&proposed);
            }
        };
        for (index, scalar) in self.scalars().filter(|(_, scalar)| scalar.is_estimated()) {
            attempt(rng, &|values, step, _| {
                Some(scalar.step(&mut values[index], if index == ORIGIN { 0.3 * step } else { step }))
            });
        }
        // An interval gains or loses a few e-folds of growth, alone or in a trade with its older neighbour.
        let numbers = self.list(0);
        for index in numbers.clone().filter(|_| self.steps[0].scalar.is_estimated()) {
            attempt(rng, &|values, step, rng| {
                let generations = values[self.list(1).start] * self.first_age(values, tree) / numbers.len() as f64;
                values[index] += 6.0 * step / generations;
                if index > numbers.start && rng.coin() {
                    values[index - 1] -= 6.0 * step / generations;
                }
                Some(0.0)
            });
            attempt(rng, &|values, step, rng| self.trade_growth(values, step, rng));
        }
        for _ in 0..3 {
            for _ in 0..4 {
                attempt(rng, &|values, step, rng| Some(self.slide_along_ridge(values, exp(0.5 * step), rng)));
            }
            attempt(rng, &|values, _, rng| self.shift_intervals(values, rng));
        }
    }

    /// The trees know the growth rate (R − 1)δ and the product of δ and the sampling far better than any of the three.
    /// This scales δ and keeps both. Of the oldest intervals they know little but the growth in all, so a random
    /// number of those keep only that, with one R making up for the others. Returns the log Jacobian.
    fn slide_along_ridge(&self, values: &mut [f64], factor: f64, rng: &mut Rng) -> f64 {
        let mut log_jacobian = self.rho.stretch(&mut values[RHO], 1.0 / factor);
        for (which, factor) in [(1, factor), (2, 1.0 / factor)] {
            let scalar = &self.steps[which].scalar;
            log_jacobian += values[self.list(which)].iter_mut().map(|value| scalar.stretch(value, factor)).sum::<f64>();
        }
        if !self.steps[0].scalar.is_estimated() {
            return log_jacobian;
        }
        let (older, younger) = values[self.list(0)].split_at_mut(1 + rng.below(self.steps[0].count));
        let growth: f64 = older.iter().map(|number| number - 1.0).sum();
        older[rng.below(older.len())] += growth / factor - growth;
        younger.iter_mut().for_each(|number| *number = 1.0 + (*number - 1.0) / factor);
        log_jacobian - (younger.len() + 1) as f64 * log(factor)
    }

    /// Passes growth from one interval to any other, or swaps their R. Between coalescences only the sum is known.
    fn trade_growth(&self, values: &mut [f64], step: f64, rng: &mut Rng) -> Option<f64> {
        let (steps, list) = (&self.steps[0], &mut values[self.list(0)]);
        let (from, to) = (rng.below(steps.count), rng.below(steps.count));
        (steps.scalar.is_estimated() && from != to).then_some(())?;
        if rng.below(4) == 0 {
            list.swap(from, to);
        } else {
            (list[from], list[to]) = (list[from] - step, list[to] + step);
        }
        Some(0.0)
    }

    /// Moves the origin so that one change of R takes the age of the next older or younger one, and lets the list of R
    /// follow: the step that falls off one end comes back at the other. Returns the log Jacobian.
    fn shift_intervals(&self, values: &mut [f64], rng: &mut Rng) -> Option<f64> {
        let steps = &self.steps[0];
        let origin = self
            .origin
            .as_ref()
            .filter(|origin| origin.is_estimated() && steps.count > 2 && steps.change_ages.is_none())?;
        let (change, list) = (1 + rng.below(steps.count - 2), &mut values[self.list(0)]);
        let mut factor = (change + 1) as f64 / change as f64;
        if rng.coin() {
            list.rotate_right(1);
        } else {
            list.rotate_left(1);
            factor = 1.0 / factor;
        }
        Some(origin.stretch(&mut values[ORIGIN], factor))
    }
}
