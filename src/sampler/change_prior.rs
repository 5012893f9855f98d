//! The prior on the number of changes, which the Bayes factor must be measured against.
//!
//! The linear EBSP is not a normalised density of trees, since N(t) looks ahead to the next knot. With no data it
//! returns Poisson(r) × E[Z] and not Poisson(r), where for same-time tips, whatever the knots' ranks,
//!
//! Z = Π_(k = 1..r) logmean(θ_(k−1), θ_k) / θ_k.

use std::sync::Arc;

use libm::{exp, lgamma, log};

use super::{Chain, schedule};
use crate::analysis::Stream;
use crate::math::{Parameter, log_mean, normalised};
use crate::model::Model;
use crate::tree_prior::{Ebsp, Interpolation};

/// The probabilities of 0, 1, 2, … changes.
#[derive(Clone, Debug, PartialEq)]
pub struct ChangePrior {
    /// The Poisson distribution, cut off at the number of coalescences that can carry a change.
    pub nominal: Vec<f64>,
    /// What the model returns with no data.
    pub effective: Vec<f64>,
}

/// `None` unless the tree prior is the EBSP.
pub fn change_prior(model: &Model) -> Option<ChangePrior> {
    let ebsp = model.ebsp()?;
    let most = (ebsp.candidates() as f64).min(20.0 + 5.0 * ebsp.expected_changes) as usize;
    let poisson: Vec<f64> =
        (0..=most).map(|r| r as f64 * log(ebsp.expected_changes) - lgamma(r as f64 + 1.0)).collect();
    let nominal = normalised(&poisson);
    let effective = if ebsp.interpolation == Interpolation::Stepwise {
        nominal.clone()
    } else if model.loci.iter().flat_map(|locus| &locus.tip_ages).all(|&age| age == 0.0) {
        normalised(&poisson.iter().zip(log_mean_z(ebsp, most)).map(|(a, b)| a + b).collect::<Vec<_>>())
    } else {
        run_without_data(model, ebsp, &nominal)
    };
    Some(ChangePrior { nominal, effective })
}

/// ln E[Z] for 0 to `most` changes, over the priors of the sizes and of φ.
fn log_mean_z(ebsp: &Ebsp, most: usize) -> Vec<f64> {
    // An improper prior has no mean; φ is then held at the size that the data suggest.
    let (phis, log_weights): (Vec<f64>, Vec<f64>) = match ebsp.mean_size.parameter {
        Parameter::Estimated(prior) if prior.is_proper() => {
            prior.quadrature(ebsp.mean_size.typical()).into_iter().unzip()
        }
        _ => (vec![ebsp.mean_size.typical()], vec![0.0]),
    };
    let terms: Vec<Vec<f64>> = phis.iter().map(|phi| log_mean_z_given(ebsp.min_size / phi, most)).collect();
    let weights = normalised(&log_weights);
    let mix = |r: usize| {
        let largest = terms.iter().map(|logs| logs[r]).fold(f64::NEG_INFINITY, f64::max);
        largest + log(terms.iter().zip(&weights).map(|(logs, weight)| weight * exp(logs[r] - largest)).sum())
    };
    (0..=most).map(mix).collect()
}

/// The same for sizes `floor` + Exponential(1): Z is a chain of factors, so each change is one product with a
/// matrix over a grid of ln(size − floor).
fn log_mean_z_given(floor: f64, most: usize) -> Vec<f64> {
    const SPACING: f64 = 0.5;
    let lowest = log(floor).clamp(-100.0, 0.0) - 12.0;
    let excesses: Vec<f64> =
        (0..((4.0 - lowest) / SPACING) as usize).map(|i| exp(lowest + SPACING * i as f64)).collect();
    let weights = normalised(&excesses.iter().map(|&x| log(x) - x).collect::<Vec<_>>());
    let factor = |a: f64, b: f64| log_mean(floor + a, floor + b) / (floor + b);
    let factors: Vec<Vec<f64>> = excesses.iter().map(|&b| excesses.iter().map(|&a| factor(a, b)).collect()).collect();
    let (mut masses, mut logs) = (weights.clone(), vec![0.0]);
    for r in 0..most {
        let next = factors
            .iter()
            .zip(&weights)
            .map(|(row, weight)| weight * row.iter().zip(&masses).map(|(a, b)| a * b).sum::<f64>());
        let next: Vec<f64> = next.collect();
        let total: f64 = next.iter().sum();
        masses = next.iter().map(|mass| mass / total).collect();
        logs.push(logs[r] + log(total));
    }
    logs
}

/// With dated tips Z has no closed form, so the changes are counted in a chain that ignores the sequences.
fn run_without_data(model: &Model, ebsp: &Ebsp, nominal: &[f64]) -> Vec<f64> {
    let passes = (150_000 / ebsp.coalescences).clamp(1_000, 8_000);
    let mut model = model.without_data();
    model.run.streams = vec![Stream { seed: model.run.seed, number: u32::MAX }];
    let model = Arc::new(model);
    let mut chain = Chain::new(Arc::clone(&model), 0);
    // One draw's worth of the nominal prior keeps the odds finite.
    let mut counts = nominal.to_vec();
    for pass in 0..passes {
        schedule::pass(&model, pass).into_iter().for_each(|kind| chain.apply(kind));
        if pass >= passes / 10 {
            counts[chain.state.demography.change_points.len().min(nominal.len() - 1)] += 1.0;
        }
    }
    let total: f64 = counts.iter().sum();
    counts.iter().map(|count| count / total).collect()
}
