//! Moves of clock rates and substitution parameters.

use libm::log;

use typed_index_collections::TiSlice;

use super::{Proposer, State};
use crate::likelihood::{MappedBranches, Mutations, Tally};
use crate::math::Domain;
use crate::model::{LocusId, LocusRates, Model, ParameterId, PartitionId};

/// Samples each estimated clock rate, given the substitutions.
pub fn sample_clock_rates(
    model: &Model,
    State { trees, values, .. }: &mut State,
    branches: &TiSlice<LocusId, MappedBranches>,
    Proposer { rng, statistics, .. }: &mut Proposer,
) {
    let followers = model.followers();
    for (owner, id) in model
        .clocks
        .keys()
        .map(|locus| (locus, model.clocks[locus].rate))
        .filter(|&(_, id)| model.parameters[id].is_estimated())
    {
        let of_reference_prior =
            model.age_prior(owner, values).reference_rate.map_or(0.0, |_| trees[owner].total_length());
        let (mut count, mut exposure, mut fastest, mut work) = (0.0, of_reference_prior, f64::INFINITY, 30.0);
        for &locus in &followers[id] {
            let (own_count, expected) =
                branches[locus].count_and_expected(&trees[locus], &model.branch_rates(locus, values));
            fastest = fastest.min(values[id] * model.age_limit(locus, values) / trees[locus].root_age());
            count += own_count;
            exposure += expected / values[id];
            work += 0.2 * trees[locus].nodes() as f64;
        }
        values[id] = model.parameters[id].sample(values[id], rng, |rate| {
            if rate < fastest {
                count * log(rate) - exposure * rate + model.log_shared_prior(id, rate, values)
            } else {
                f64::NEG_INFINITY
            }
        });
        statistics.record("clock rate", true, work);
    }
    if let Some(group @ &LocusRates { mean, sigma, .. }) = model.locus_rates.as_ref() {
        let log_density = group.given_members(values);
        values[mean] = model.parameters[mean].sample(values[mean], rng, |mean| log_density(mean, values[sigma]));
        values[sigma] = model.parameters[sigma].sample(values[sigma], rng, |sigma| log_density(values[mean], sigma));
        statistics.record("mean and spread of the loci's rates", true, 60.0 + group.members.len() as f64);
    }
}

/// Samples the exchange rates and base frequencies, given the substitutions.
pub fn sample_rate_matrices(
    model: &Model,
    State { trees, values, .. }: &mut State,
    mutations: &TiSlice<PartitionId, Mutations>,
    Proposer { rng, statistics, .. }: &mut Proposer,
) {
    for (set, substitution) in model.substitutions.iter_enumerated() {
        let mut tally = Tally::default();
        for &partition in &substitution.partitions {
            tally.add(
                &mutations[partition],
                &trees[model.partitions[partition].locus],
                &model.partition_rates(partition, values),
            );
        }
        let mut estimated = substitution.exchange_parameters();
        estimated.retain(|&id| model.parameters[id].is_estimated());
        for &id in &estimated {
            values[id] = model.parameters[id].sample(values[id], rng, |value| {
                values[id] = value;
                tally.log_likelihood(&model.rate_matrix(set, values))
            });
            statistics.record("exchange rate", true, 100.0);
        }
        if estimated.len() > 1 {
            // All are measured against the fixed rates, so they move together too.
            let old: Vec<f64> = estimated.iter().map(|&id| values[id]).collect();
            let mut log_density = |factor: f64| {
                estimated.iter().zip(&old).for_each(|(&id, old)| values[id] = old * factor);
                let log_prior: f64 = estimated.iter().map(|&id| model.parameters[id].log_prior(values[id])).sum();
                log_prior + (old.len() - 1) as f64 * log(factor) + tally.log_likelihood(&model.rate_matrix(set, values))
            };
            let factor = Domain::Positive.sample(1.0, rng, &mut log_density);
            log_density(factor);
        }
        for (a, b) in [(0, 2), (1, 3), (2 * rng.below(2), 1 + 2 * rng.below(2))] {
            let Some(weights) = substitution.frequency_prior else { break };
            // Two frequencies trade within their sum.
            let sum = values.frequencies[set][a] + values.frequencies[set][b];
            let share = values.frequencies[set][a] / sum;
            let mut log_density = |share: f64| {
                (values.frequencies[set][a], values.frequencies[set][b]) = (sum * share, sum * (1.0 - share));
                let log_prior = (weights[a] - 1.0) * log(share) + (weights[b] - 1.0) * log(1.0 - share);
                log_prior + tally.log_likelihood(&model.rate_matrix(set, values))
            };
            let share = Domain::Proportion.sample(share, rng, &mut log_density);
            log_density(share);
            statistics.record("base frequencies", true, 130.0);
        }
    }
}

/// Samples how the substitutions of a locus are shared among its partitions.
pub fn sample_relative_rates(
    model: &Model,
    State { trees, values, .. }: &mut State,
    mutations: &TiSlice<PartitionId, Mutations>,
    Proposer { rng, statistics, .. }: &mut Proposer,
) {
    for (id, locus) in model.loci.iter_enumerated().filter(|(_, locus)| locus.partition_ids().count() > 1) {
        // Each partition's substitutions, and those to expect at a relative rate of 1.
        let totals = locus.partition_ids().map(|partition| {
            let mut own = MappedBranches::none(trees[id].nodes(), 1);
            own.add(
                0,
                &mutations[partition],
                &model.rate_matrix(model.partitions[partition].substitution, values),
                1.0,
            );
            let rates = model.branch_rates(id, values).of_clock(model.clock_number(partition), trees[id].nodes());
            (partition, own.count_and_expected(&trees[id], &rates))
        });
        let totals: Vec<_> = totals.collect();
        let weights: Vec<ParameterId> =
            locus.partition_ids().filter_map(|partition| model.partitions[partition].weight).collect();
        for &weight in &weights {
            values[weight] = model.parameters[weight].sample(values[weight], rng, |value| {
                values[weight] = value;
                let terms = totals.iter().map(|&(partition, (count, expected))| {
                    let rate = model.relative_rate(partition, values);
                    count * log(rate) - expected * rate
                });
                terms.sum()
            });
            statistics.record("relative rate", true, 10.0 * weights.len() as f64);
        }
        // The data say nothing of the weights' sum, which has a gamma prior of its own.
        let factor = rng.gamma(weights.len() as f64) / weights.iter().map(|&weight| values[weight]).sum::<f64>();
        weights.iter().for_each(|&weight| values[weight] *= factor);
    }
}
