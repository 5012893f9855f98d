//! Has the size changed? The posterior of the number of changes, r, against its prior.

mod particles;
mod prior;

pub use prior::{ChangePrior, change_prior};
use serde::{Deserialize, Serialize};

use super::evidence::{Bound, grade, posterior_odds, qualifier};
use crate::numbers::{probability, two_digits};
use crate::order::Order;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Changes {
    /// Probabilities of r = 0, 1, 2, …
    pub posterior: Vec<f64>,
    /// What the model gives without data.
    pub prior: Vec<f64>,
    /// The Poisson distribution that the model names.
    pub prior_nominal: Vec<f64>,
    /// The fewest values of r that hold 95% of the posterior, in order.
    pub credible_set: Vec<usize>,
    /// Pr(r > 0).
    pub prob_change: f64,
    /// For change against none. Absent if the prior rules out either.
    pub bayes_factor: Option<BayesFactor>,
    /// In plain words.
    pub verdict: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct BayesFactor {
    /// Against the odds that the model gives without data.
    pub effective: f64,
    /// Against the Poisson odds, as in Heled & Drummond (2008).
    pub nominal: f64,
    /// Set when one outcome was drawn too seldom to be measured: both factors are then 95% confidence bounds.
    pub bound: Option<Bound>,
    /// The Monte Carlo error of the effective prior odds, as a share of them.
    #[serde(default)]
    pub prior_error: f64,
}

impl Changes {
    /// From at least one draw of r. As to whether r is 0, the draws are worth `ess` independent ones.
    pub fn new(draws: impl Iterator<Item = usize>, ess: f64, prior: &ChangePrior) -> Self {
        let mut counts = vec![0_usize];
        for r in draws {
            counts.resize(counts.len().max(r + 1), 0);
            counts[r] += 1;
        }
        let total: usize = counts.iter().sum();
        let prob_change = (total - counts[0]) as f64 / total as f64;
        let bayes_factor = BayesFactor::new(prob_change, ess, prior);
        Self {
            posterior: counts.iter().map(|&count| count as f64 / total as f64).collect(),
            prior: prior.effective.clone(),
            prior_nominal: prior.nominal.clone(),
            credible_set: credible_set(&counts, total),
            prob_change,
            bayes_factor,
            verdict: match bayes_factor {
                Some(factor) => verdict(prob_change, ess, factor),
                None if prior.is_proper => {
                    "The prior settles whether the size changed, so the data cannot test it.".to_owned()
                }
                None => without_factor(prob_change, ess, "The prior of mean_size is improper"),
            },
        }
    }

    /// For another program's draws, which do not come with their prior.
    pub fn without_prior(draws: impl Iterator<Item = usize>, ess: f64) -> Self {
        let prior = ChangePrior { nominal: Vec::new(), effective: Vec::new(), error: 0.0, is_proper: false };
        let changes = Self::new(draws, ess, &prior);
        Self { verdict: without_factor(changes.prob_change, ess, "The log does not hold the prior"), ..changes }
    }
}

fn without_factor(prob_change: f64, ess: f64, reason: &str) -> String {
    format!("The probability of a change is {}. {reason}, so there is no Bayes factor.", probability(prob_change, ess))
}

impl BayesFactor {
    fn new(prob_change: f64, ess: f64, prior: &ChangePrior) -> Option<Self> {
        let (odds, bound) = posterior_odds(prob_change, ess);
        let against = |chances: &[f64]| {
            let constant = chances.first().filter(|&&p| p > 0.0 && p < 1.0 && prior.is_proper)?;
            Some(odds * constant / (1.0 - constant))
        };
        Some(Self {
            effective: against(&prior.effective)?,
            nominal: against(&prior.nominal)?,
            bound,
            prior_error: prior.error,
        })
    }
}

fn credible_set(counts: &[usize], total: usize) -> Vec<usize> {
    let mut set: Vec<usize> = (0..counts.len()).collect();
    set.order_by_key(|&r| std::cmp::Reverse(counts[r]));
    let mut held = 0;
    set.retain(|&r| {
        let needed = 20 * held < 19 * total;
        held += counts[r];
        needed
    });
    set.sort_unstable();
    set
}

fn verdict(prob_change: f64, ess: f64, BayesFactor { effective, bound, prior_error, .. }: BayesFactor) -> String {
    let side = if effective > 1.0 { "that the size has changed" } else { "for a constant size" };
    let finding = match grade(effective, bound) {
        Some(evidence) => format!("There is {evidence} {side}"),
        None if bound.is_some() => "There are too few draws to tell whether the size has changed".to_owned(),
        None => "The data do not tell whether the size has changed".to_owned(),
    };
    let is_rough = prob_change.min(1.0 - prob_change) * ess < 10.0 || prior_error > 0.1;
    let qualifier = qualifier(bound).unwrap_or(if is_rough { "roughly " } else { "" });
    let (probability, factor) = (probability(prob_change, ess), two_digits(effective));
    format!("{finding}: the probability of a change is {probability} (Bayes factor {qualifier}{factor}).")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Under nominal odds of 1 and effective odds of 3.
    fn changes(counts: &[usize], ess: f64) -> Changes {
        let draws = counts.iter().enumerate().flat_map(|(r, &count)| std::iter::repeat_n(r, count));
        Changes::new(
            draws,
            ess,
            &ChangePrior { nominal: vec![0.5, 0.5], effective: vec![0.25, 0.75], error: 0.0, is_proper: true },
        )
    }

    #[test]
    fn a_case_worked_by_hand() {
        let changes = changes(&[4, 60, 1, 35], 400.0);
        assert_eq!((changes.prob_change, changes.credible_set), (0.96, vec![1, 3]));
        assert_eq!(changes.posterior, [0.04, 0.6, 0.01, 0.35]);
        let factor = changes.bayes_factor.unwrap();
        assert!(
            (factor.nominal - 24.0).abs() < 1e-9 && (factor.effective - 8.0).abs() < 1e-9 && factor.bound.is_none()
        );
        assert!(changes.verdict.starts_with("There is substantial evidence that the size has changed"));
    }

    #[test]
    fn the_prior_alone_is_no_evidence() {
        assert!(changes(&[25, 75], 400.0).verdict.starts_with("The data do not tell"));
    }

    #[test]
    fn an_outcome_never_drawn_gives_a_bound_from_the_ess() {
        // The rule of three: an outcome unseen in 600 trials has a probability below about 3/600.
        let always = changes(&[0, 50_000], 600.0).bayes_factor.unwrap();
        assert!((always.nominal / 200.0 - 1.0).abs() < 0.01 && always.bound == Some(Bound::Lower));
        let never = changes(&[50_000], 600.0).bayes_factor.unwrap();
        assert!((never.effective * 600.0 - 1.0).abs() < 0.01 && never.bound == Some(Bound::Upper));
        assert!(changes(&[0, 10], 1.0).verdict.starts_with("There are too few draws"));
    }

    #[test]
    fn one_stray_draw_gives_a_bound_too() {
        let factor = changes(&[1, 49_999], 600.0).bayes_factor.unwrap();
        assert!(factor.bound == Some(Bound::Lower) && factor.nominal < 200.0, "{factor:?}");
    }

    #[test]
    fn an_improper_prior_has_no_bayes_factor() {
        let prior = ChangePrior { nominal: vec![0.5; 2], effective: vec![0.5; 2], error: 0.0, is_proper: false };
        let changes = Changes::new([0, 1].into_iter(), 400.0, &prior);
        assert!(changes.bayes_factor.is_none() && changes.verdict.contains("improper"));
    }

    #[test]
    fn a_prior_without_changes_has_no_bayes_factor() {
        let prior = ChangePrior { nominal: vec![1.0], effective: vec![1.0], error: 0.0, is_proper: true };
        assert_eq!(Changes::new([0, 0].into_iter(), 2.0, &prior).bayes_factor, None);
    }
}
