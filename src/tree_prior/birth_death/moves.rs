//! Proposals for the birth-death skyline's parameters.

use super::{BirthDeath, ORIGIN};
use crate::data::Genealogy;
use crate::math::{MoveStatistics, Rng};

/// Changes the values, given a symmetric step. Returns the log Hastings ratio, or `None` to stay.
type Edit<'a> = &'a dyn Fn(&mut [f64], f64, &mut Rng) -> Option<f64>;

impl BirthDeath {
    /// One round of all the moves. `log_density` is all of the posterior but the values' prior.
    pub(super) fn sample(
        &self,
        values: &mut Vec<f64>,
        tree: &Genealogy,
        rng: &mut Rng,
        statistics: &mut MoveStatistics,
        name: &'static str,
        mut log_density: impl FnMut(&[f64]) -> f64,
    ) {
        let scalars: Vec<_> = self.scalars().filter(|(_, scalar)| scalar.is_estimated()).collect();
        let mut log_priors: Vec<f64> = scalars.iter().map(|&(index, scalar)| scalar.log_prior(values[index])).collect();
        let mut current = log_priors.iter().sum::<f64>() + log_density(values);
        let (mut proposed, mut proposed_priors) = (values.clone(), log_priors.clone());
        let mut attempt = |rng: &mut Rng, edit: Edit| {
            proposed.clone_from(values);
            // Parameters range from sharply known to hardly known, so steps do too.
            let step = rng.log_uniform(0.04, 1.5) * rng.bactrian();
            let Some(log_hastings) = edit(&mut proposed, step, rng) else { return statistics.record(name, false, 5.0) };
            for ((new, &old), &(index, scalar)) in proposed_priors.iter_mut().zip(&log_priors).zip(&scalars) {
                *new = if proposed[index] == values[index] { old } else { scalar.log_prior(proposed[index]) };
            }
            let log_prior: f64 = proposed_priors.iter().sum();
            if log_prior == f64::NEG_INFINITY {
                return statistics.record(name, false, 10.0);
            }
            let log_posterior = log_prior + log_density(&proposed);
            let accepted = rng.accepts(log_posterior - current + log_hastings);
            statistics.record(name, accepted, (4 * values.len() + tree.tips()) as f64);
            if accepted {
                current = log_posterior;
                std::mem::swap(values, &mut proposed);
                std::mem::swap(&mut log_priors, &mut proposed_priors);
            }
        };
        for &(index, scalar) in &scalars {
            attempt(rng, &|values, step, _| {
                Some(scalar.step(&mut values[index], if index == ORIGIN { 0.3 * step } else { step }))
            });
        }
        let numbers = self.list(0);
        for index in numbers.clone().filter(|_| self.steps[0].scalar.is_estimated()) {
            // An interval gains or loses a few e-folds of growth, alone or in a trade with its older neighbour.
            attempt(rng, &|values, step, rng| {
                let generations = values[self.list(1).start] * self.first_age(values, tree) / numbers.len() as f64;
                values[index] += 6.0 * step / generations;
                if index > numbers.start && rng.coin() {
                    values[index - 1] -= 6.0 * step / generations;
                }
                Some(0.0)
            });
            attempt(rng, &|values, _, rng| self.step_trough(index, values, tree, rng));
        }
        for _ in 0..3 {
            for edit in [
                Self::scale_turnover,
                Self::shift_summit,
                Self::step_origin,
                Self::scale_turnover,
                Self::shift_summit,
                Self::step_origin,
                Self::regrid,
            ] {
                attempt(rng, &|values, _, rng| edit(self, values, tree, rng));
            }
        }
    }
}
