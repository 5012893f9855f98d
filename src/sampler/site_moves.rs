//! Moves of clock rates and substitution parameters.

use libm::log;

use super::state::State;
use crate::likelihood::{Mutations, Tally};
use crate::math::{Domain, Rng};
use crate::model::Model;

/// Samples each estimated clock rate, given the substitutions.
pub fn sample_clock_rates(model: &Model, state: &mut State, mutations: &[Mutations], rng: &mut Rng) {
    for (locus, rate) in model.scalars[..mutations.len()].iter().enumerate().filter(|(_, rate)| rate.is_estimated()) {
        let (mut count, mut exposure, mut fastest) = (0.0, 0.0, f64::INFINITY);
        for other in (0..mutations.len()).filter(|&other| other == locus || model.loci[other].reference == Some(locus))
        {
            let (own_count, own_exposure) = mutations[other].count_and_exposure(&state.trees[other]);
            fastest = fastest
                .min(state.site.scalars[locus] * model.age_limit(other, &state.site) / state.trees[other].root_age());
            count += own_count;
            exposure += own_exposure * model.clock_rate(other, &state.site) / state.site.scalars[locus];
        }
        let value = &mut state.site.scalars[locus];
        *value = rate.sample(*value, rng, |rate| {
            if rate < fastest { count * log(rate) - exposure * rate } else { f64::NEG_INFINITY }
        });
    }
}

/// Samples the exchange rates and base frequencies, given the substitutions.
pub fn sample_rate_matrices(model: &Model, state: &mut State, mutations: &mut [Mutations], rng: &mut Rng) {
    let site = &mut state.site;
    for (set, substitution) in model.substitutions.iter().enumerate() {
        let mut tally = Tally::default();
        for &locus in &substitution.loci {
            tally.add(&mutations[locus], &state.trees[locus], model.clock_rate(locus, site));
        }
        let mut estimated = substitution.exchange_scalars();
        estimated.retain(|&index| model.scalars[index].is_estimated());
        for &index in &estimated {
            site.scalars[index] = model.scalars[index].sample(site.scalars[index], rng, |value| {
                site.scalars[index] = value;
                tally.log_likelihood(&model.rate_matrix(set, site))
            });
        }
        if estimated.len() > 1 {
            // All are measured against the fixed rates, so they move together too.
            let old: Vec<f64> = estimated.iter().map(|&index| site.scalars[index]).collect();
            let mut log_density = |factor: f64| {
                estimated.iter().zip(&old).for_each(|(&index, old)| site.scalars[index] = old * factor);
                let log_prior: f64 =
                    estimated.iter().map(|&index| model.scalars[index].log_prior(site.scalars[index])).sum();
                log_prior + (old.len() - 1) as f64 * log(factor) + tally.log_likelihood(&model.rate_matrix(set, site))
            };
            let factor = Domain::Positive.sample(1.0, rng, &mut log_density);
            log_density(factor);
        }
        for (a, b) in [(0, 2), (1, 3), (2 * rng.below(2), 1 + 2 * rng.below(2))] {
            let Some(weights) = substitution.frequency_prior else { break };
            // Two frequencies trade within their sum.
            let sum = site.frequencies[set][a] + site.frequencies[set][b];
            let share = site.frequencies[set][a] / sum;
            let mut log_density = |share: f64| {
                (site.frequencies[set][a], site.frequencies[set][b]) = (sum * share, sum * (1.0 - share));
                let log_prior = (weights[a] - 1.0) * log(share) + (weights[b] - 1.0) * log(1.0 - share);
                log_prior + tally.log_likelihood(&model.rate_matrix(set, site))
            };
            let share = Domain::Proportion.sample(share, rng, &mut log_density);
            log_density(share);
        }
        let matrix = model.rate_matrix(set, site);
        substitution.loci.iter().for_each(|&locus| mutations[locus].set_rate_matrix(&matrix));
    }
}
