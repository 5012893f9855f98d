//! The prior on the number of changes, which the Bayes factor must be measured against.
//!
//! The linear EBSP is not a normalised density of trees, since N(t) looks ahead to the next knot. With no data it
//! returns Poisson(r) × E[Z] and not Poisson(r), where for same-time tips, whatever the knots' ranks,
//!
//! Z = Π_(k = 1..r) logmean(θ_(k−1), θ_k) / θ_k.

use libm::{exp, lgamma, log};

use super::particles;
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
    /// The Monte Carlo error of the effective odds of a change, as a share of them. It is 0 where they are exact.
    pub error: f64,
    /// Whether the prior of φ is proper. A Bayes factor needs that.
    pub is_proper: bool,
}

/// `None` unless the tree prior is the EBSP, with its knots at coalescences.
pub fn change_prior(model: &Model) -> Option<ChangePrior> {
    let ebsp = model.ebsp().filter(|ebsp| !ebsp.has_midpoints)?;
    let most = (ebsp.candidates() as f64).min(20.0 + 5.0 * ebsp.expected_changes) as usize;
    let poisson: Vec<f64> =
        (0..=most).map(|r| r as f64 * log(ebsp.expected_changes) - lgamma(r as f64 + 1.0)).collect();
    let nominal = normalised(&poisson);
    let (phis, phi_weights) = phi_grid(ebsp);
    let (log_mean_z, error) = if ebsp.interpolation == Interpolation::Stepwise {
        (vec![0.0; most + 1], 0.0)
    } else if model.loci.iter().flat_map(|locus| &locus.tip_ages).all(|&age| age == 0.0) {
        (log_mean_z(ebsp, &phis, &phi_weights, most), 0.0)
    } else {
        particles::log_mean_z(model, ebsp, &phis, &phi_weights, &poisson)
    };
    let effective = normalised(&poisson.iter().zip(log_mean_z).map(|(a, b)| a + b).collect::<Vec<_>>());
    let is_proper = ebsp.mean_size.parameter.prior().is_none_or(|prior| prior.is_proper());
    Some(ChangePrior { nominal, effective, error, is_proper })
}

/// Values of φ that cover its prior, with their probabilities.
fn phi_grid(ebsp: &Ebsp) -> (Vec<f64>, Vec<f64>) {
    // An improper prior has no mean; φ is then held at the size that the data suggest.
    let (phis, log_weights): (Vec<f64>, Vec<f64>) = match ebsp.mean_size.parameter {
        Parameter::Estimated(prior) if prior.is_proper() => {
            prior.quadrature(ebsp.mean_size.typical()).into_iter().unzip()
        }
        _ => (vec![ebsp.mean_size.typical()], vec![0.0]),
    };
    (phis, normalised(&log_weights))
}

/// ln E[Z] for 0 to `most` changes, over the priors of the sizes and of φ.
fn log_mean_z(ebsp: &Ebsp, phis: &[f64], weights: &[f64], most: usize) -> Vec<f64> {
    let terms: Vec<Vec<f64>> = phis.iter().map(|phi| log_mean_z_given(ebsp.min_size / phi, most)).collect();
    let mix = |r: usize| {
        let largest = terms.iter().map(|logs| logs[r]).fold(f64::NEG_INFINITY, f64::max);
        largest + log(terms.iter().zip(weights).map(|(logs, weight)| weight * exp(logs[r] - largest)).sum())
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
