//! Did the data or the prior settle a parameter? The posterior's own draws tell.
//!
//! If the prior were raised to the power 1 + ε, the mean of any f would change by ε Cov(f, ln prior), as in Kallioinen
//! et al. (2024). For a normal prior and likelihood, the variance then changes by the prior's share of the precision.

use libm::log;

use super::{Estimate, PriorShape};
use crate::error::Warning;
use crate::math::Prior;

/// The prior matters if it gives this share of the precision, or moves the mean by this many standard deviations.
const MOST_SHARE: f64 = 0.4;
const MOST_PULL: f64 = 0.4;

pub fn leans_on_prior(prior: Prior, draws: &[f64]) -> bool {
    // Positive numbers are judged in the logarithm.
    let is_positive = prior.range().0 >= 0.0;
    let (ys, log_priors): (Vec<f64>, Vec<f64>) = draws
        .iter()
        .map(|&x| if is_positive { (log(x), prior.log_density(x) + log(x)) } else { (x, prior.log_density(x)) })
        .unzip();
    let Estimate { mean, sd, cpd_lower, cpd_upper, .. } = Estimate::of(ys.clone());
    let level = log_priors.iter().sum::<f64>() / draws.len() as f64;
    let covariance = |f: fn(f64) -> f64| {
        ys.iter().zip(&log_priors).map(|(y, log_prior)| f((y - mean) / sd) * (log_prior - level)).sum::<f64>()
            / draws.len() as f64
    };
    // No power changes a hard bound, so those are judged by how near the posterior comes to them.
    let (min, max) = prior.range();
    let is_near = |bound: f64, edge: f64| {
        ((if is_positive { log(bound) } else { bound }) - edge).abs() < 0.04 * (cpd_upper - cpd_lower)
    };
    let is_bounded = PriorShape::of(prior).is_some() && (is_near(min, cpd_lower) || is_near(max, cpd_upper));
    is_bounded || covariance(|z| z).abs() > MOST_PULL || -covariance(|z| z * z) > MOST_SHARE
}

/// `names` are those that shape the curve and lean on their priors. `sets_time` says whether a clock rate is one.
pub fn prior_warning(names: &[&str], sets_time: bool) -> Option<Warning> {
    const MOST_NAMED: usize = 6;
    let named = match names {
        [] => return None,
        [one] => (*one).to_owned(),
        [some @ .., last] if some.len() < MOST_NAMED => format!("{} and {last}", some.join(", ")),
        _ => format!("{} and {} more", names[..MOST_NAMED - 1].join(", "), names.len() + 1 - MOST_NAMED),
    };
    let consequence = match sets_time {
        true => {
            "All ages and sizes scale with the clock rate, so they are only as good as its prior: take that from \
            another study."
        }
        false => "Check that you can defend the prior, or run again with another to see what changes.",
    };
    Some(Warning::new(
        "priors",
        format!("The data alone do not settle {named}; the result leans on the prior. {consequence}"),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::Rng;

    /// The posterior under a standard log-normal prior, when the logarithm is observed with an error.
    fn leans(observed: f64, error: f64) -> bool {
        let (variance, mut rng) = (1.0 / (1.0 + error.powi(-2)), Rng::new(1, 0));
        let mut draw = || (variance * observed / error.powi(2) + variance.sqrt() * rng.normal()).exp();
        leans_on_prior(Prior::lognormal(1.0, 1.0), &(0..4_000).map(|_| draw()).collect::<Vec<_>>())
    }

    #[test]
    fn weak_or_conflicting_data_lean_on_the_prior_and_strong_data_do_not() {
        assert_eq!([leans(0.0, 2.0), leans(4.0, 0.3), leans(0.0, 0.3), leans(2.0, 0.05)], [true, true, false, false]);
    }

    #[test]
    fn a_posterior_that_presses_against_a_bound_leans_on_it() {
        let mut rng = Rng::new(1, 0);
        let draws: Vec<f64> = (0..4_000).map(|_| 10.0 - 0.1 * rng.exponential()).collect();
        let within = |max| leans_on_prior(Prior::Uniform { min: Some(0.0), max: Some(max) }, &draws);
        assert!(within(10.0));
        let draws: Vec<f64> = (0..4_000).map(|_| 5.0 + 0.3 * rng.normal()).collect();
        assert!(!leans_on_prior(Prior::Uniform { min: Some(0.0), max: Some(10.0) }, &draws));
    }
}
