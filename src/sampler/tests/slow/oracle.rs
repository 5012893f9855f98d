//! The posterior of a tiny analysis without any Markov chain, by importance sampling.
//!
//! Parameters come from the prior as published, trees from a mixture of constant-size coalescents, and the
//! weights from the plain densities.

use typed_index_collections::TiVec;

use super::Estimate;
use crate::data::Genealogy;
use crate::likelihood::Summed;
use crate::math::{Parameter, Prior, Rng};
use crate::model::{Locus, Model, ParameterValues, RateFamily};
use crate::sampler::state::State;
use crate::tree_prior::plain::log_coalescent;
use crate::tree_prior::{Demography, Interpolation, Trajectory};

const SIZES: [f64; 6] = [0.3, 0.5, 0.9, 1.5, 3.0, 8.0];
const FEWEST_DRAWS: usize = 150_000;
const FEWEST_EFFECTIVE_DRAWS: f64 = 3000.0;

/// Draws the tree prior's parameters, and gives ln p(trees | parameters).
pub type Population = fn(&Model, &[Genealogy], &mut Rng) -> (Demography, f64);

pub fn draw(parameter: Parameter, rng: &mut Rng) -> f64 {
    match parameter {
        Parameter::Fixed(value) => value,
        Parameter::Estimated(Prior::Lognormal { mu, sigma, .. }) => (mu + sigma * rng.normal()).exp(),
        Parameter::Estimated(Prior::Normal { mean, sd, .. }) => mean + sd * rng.normal(),
        Parameter::Estimated(Prior::Exponential { mean, .. }) => mean * rng.exponential(),
        Parameter::Estimated(Prior::Uniform { min: Some(min), max: Some(max) }) => min + (max - min) * rng.uniform(),
        _ => panic!("the oracle cannot draw from {parameter:?}"),
    }
}

pub fn factors(model: &Model) -> Vec<f64> {
    model.loci.iter().map(|locus| locus.factor).collect()
}

fn draw_tree(tip_ages: &[f64], size: f64, rng: &mut Rng) -> Genealogy {
    let mut waiting: Vec<usize> = (0..tip_ages.len()).collect();
    waiting.sort_by(|&a, &b| tip_ages[b].total_cmp(&tip_ages[a]));
    let (mut lineages, mut joins, mut age) = (Vec::new(), Vec::new(), 0.0);
    while joins.len() + 1 < tip_ages.len() {
        let count = lineages.len() as f64;
        age += rng.exponential() * size / (count * (count - 1.0) / 2.0).abs();
        if let Some(tip) = waiting.pop_if(|tip| tip_ages[*tip] < age) {
            age = tip_ages[tip];
            lineages.push(tip);
        } else {
            joins.push(([(); 2].map(|()| lineages.swap_remove(rng.below(lineages.len()))), age));
            lineages.push(tip_ages.len() + joins.len() - 1);
        }
    }
    Genealogy::from_joins(tip_ages, &joins)
}

fn draw_values(model: &Model, trees: &[Genealogy], rng: &mut Rng) -> ParameterValues {
    let is_member = |id| model.locus_rates.as_ref().is_some_and(|group| group.holds(id));
    let own = model.parameters.iter_enumerated().map(|(id, scalar)| match scalar.parameter {
        _ if is_member(id) => 0.0,
        // Gamma(½, rate T), of the first locus.
        Parameter::Estimated(Prior::CtmcReference { .. }) => rng.normal().powi(2) / (2.0 * trees[0].total_length()),
        parameter => draw(parameter, rng),
    });
    let mut scalars: TiVec<_, f64> = own.collect();
    let lognormal = |sigma: f64, rng: &mut Rng| (sigma * rng.normal() - 0.5 * sigma * sigma).exp();
    if let Some(group) = &model.locus_rates {
        let (mean, sigma) = (scalars[group.mean], scalars[group.sigma]);
        group.members.iter().for_each(|&id| scalars[id] = mean * lognormal(sigma, rng));
    }
    let multipliers = model.clocks.iter().zip(trees).map(|(clock, tree)| {
        let each =
            clock.relaxed.iter().flat_map(|relaxed| vec![(relaxed.family, scalars[relaxed.sigma]); tree.nodes()]);
        let multiplier = |(family, sigma): (_, f64)| match family {
            RateFamily::Lognormal => lognormal(sigma, rng),
            RateFamily::Gamma => rng.gamma(sigma.powi(-2)) * sigma * sigma,
        };
        (!clock.relaxed.is_empty()).then(|| each.map(multiplier).collect::<Vec<_>>().into())
    });
    let multipliers = multipliers.collect();
    let frequencies = model.substitutions.iter().map(|set| {
        set.frequency_prior.map_or(set.frequencies, |weights| {
            let gammas = weights.map(|weight| (0..weight as usize).map(|_| rng.exponential()).sum::<f64>());
            gammas.map(|gamma| gamma / gammas.iter().sum::<f64>())
        })
    });
    let frequencies = frequencies.collect();
    let phases = model.partitions.iter().map(|own| own.patterns.heterozygotes.iter().map(|_| rng.coin()).collect());
    ParameterValues { scalars, frequencies, multipliers, phases: phases.collect() }
}

fn draw_tip_ages(model: &Model, rng: &mut Rng) -> Vec<Vec<f64>> {
    let mut ages: Vec<Vec<f64>> = model.loci.iter().map(|locus| locus.tip_ages.clone()).collect();
    for sample in &model.sampled_ages {
        let age =
            std::iter::repeat_with(|| draw(Parameter::Estimated(sample.prior), rng)).find(|&age| age > 0.0).unwrap();
        sample.tips.iter().for_each(|&(locus, tip)| ages[usize::from(locus)][tip] = age);
    }
    ages
}

/// Calibrations and monophyly, from the set of tips under each node.
fn log_constraints(locus: &Locus, tree: &Genealogy) -> f64 {
    let is_under = |tip: usize, node: usize| {
        std::iter::successors(Some(tip), |&below| tree.parent(below)).any(|above| above == node)
    };
    let of_clades = locus.clades.iter().map(|clade| {
        let ancestors = tree.coalescences().filter(|&node| clade.tips.iter().all(|&tip| is_under(tip, node)));
        let youngest = ancestors.min_by(|&a, &b| tree.age(a).total_cmp(&tree.age(b))).unwrap();
        match clade.is_monophyletic
            && (0..tree.tips()).filter(|&tip| is_under(tip, youngest)).count() > clade.tips.len()
        {
            true => f64::NEG_INFINITY,
            false => clade.age.map_or(0.0, |prior| prior.log_density(tree.age(youngest))),
        }
    });
    of_clades.chain(locus.calibration.map(|prior| prior.log_density(tree.root_age()))).sum()
}

/// The posterior means of `statistics`, which is given a state and its log likelihood.
pub fn posterior(model: &Model, population: Population, statistics: impl Fn(&State, f64) -> Vec<f64>) -> Vec<Estimate> {
    let (mut rng, factors) = (Rng::new(7, 0), factors(model));
    let mut weighted: Vec<(f64, Vec<f64>)> = Vec::new();
    let (mut total, mut squares) = (0.0, 0.0);
    for draws in 0.. {
        if draws >= FEWEST_DRAWS && total * total >= FEWEST_EFFECTIVE_DRAWS * squares {
            break;
        }
        assert!(draws < 20 * FEWEST_DRAWS, "the oracle has only {} effective draws", total * total / squares);
        let size = SIZES[rng.below(SIZES.len())];
        let trees: Vec<_> = model
            .loci
            .iter()
            .zip(draw_tip_ages(model, &mut rng))
            .map(|(locus, tip_ages)| {
                locus.fixed_tree().cloned().unwrap_or_else(|| draw_tree(&tip_ages, locus.factor * size, &mut rng))
            })
            .collect();
        // Fixed trees come last.
        let free = &trees[..model.loci.iter().filter(|locus| locus.fixed_tree().is_none()).count()];
        // ln p = a − coalescences × ln N − exposure/N; the densities at N = 1 and N = ½ give a and the exposure.
        let [at_one, at_half] = [1.0, 0.5]
            .map(|size| log_coalescent(&Trajectory::new(Interpolation::Stepwise, [(0.0, size)]), free, &factors));
        let count: f64 = free.iter().map(|tree| tree.coalescences().len() as f64).sum();
        let exposure = at_one - at_half + count * 2f64.ln();
        let proposal: f64 =
            SIZES.iter().map(|&size| (at_one - count * size.ln() + exposure * (1.0 - 1.0 / size)).exp()).sum();
        let (demography, log_density) = population(model, &trees, &mut rng);
        let values = draw_values(model, &trees, &mut rng);

        let of_partitions =
            model.partitions.iter_enumerated().zip(model.site_models(&values)).map(|((id, partition), site_model)| {
                let patterns = match values.phases[id].is_empty() {
                    true => partition.patterns.clone(),
                    false => partition.patterns.with_phase(&values.phases[id]).into(),
                };
                Summed::new(patterns, site_model, &trees[usize::from(partition.locus)]).log_likelihood()
            });
        let log_likelihood: f64 = of_partitions.sum();
        let calibrations = model.loci.iter().zip(&trees).map(|(locus, tree)| log_constraints(locus, tree));
        let weight = (log_density + log_likelihood + calibrations.sum::<f64>()).exp() / proposal;
        if weight > 0.0 {
            (total, squares) = (total + weight, squares + weight * weight);
            weighted.push((weight, statistics(&State { trees: trees.into(), demography, values }, log_likelihood)));
        }
    }
    let estimate = |i: usize| {
        let mean = weighted.iter().map(|(weight, values)| weight / total * values[i]).sum::<f64>();
        let variance: f64 = weighted.iter().map(|(weight, values)| (weight / total * (values[i] - mean)).powi(2)).sum();
        Estimate::known(mean, variance.sqrt())
    };
    (0..weighted[0].1.len()).map(estimate).collect()
}
