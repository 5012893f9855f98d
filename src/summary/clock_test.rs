//! Do the data need a relaxed clock? At σ = 0 it is the strict one, so the posterior odds of a σ near 0, over its prior
//! odds, are the Bayes factor between the two. This is the Savage–Dickey ratio, taken over a short interval.

use serde::{Deserialize, Serialize};

use super::PriorShape;
use super::evidence::{Bound, grade, posterior_odds, qualifier};
use crate::math::Prior;
use crate::numbers::two_digits;

/// Rates that vary by less than this share count as a strict clock.
const NEARLY_STRICT: f64 = 0.05;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct ClockTest {
    pub locus: String,
    /// For the relaxed clock against the strict one.
    pub bayes_factor: f64,
    pub bound: Option<Bound>,
    pub verdict: String,
}

impl ClockTest {
    /// From draws of σ that are worth `ess` independent ones. `None` if the prior all but rules out one of the clocks.
    pub fn new(locus: &str, draws: &[f64], prior: Prior, ess: f64) -> Option<Self> {
        let strict =
            Some(PriorShape::of(prior)?.share_below(NEARLY_STRICT)).filter(|share| (0.01..0.99).contains(share))?;
        let (odds, bound) = posterior_odds(
            draws.iter().filter(|&&sigma| sigma > NEARLY_STRICT).count() as f64 / draws.len() as f64,
            ess,
        );
        let bayes_factor = odds * strict / (1.0 - strict);
        let finding = match grade(bayes_factor, bound) {
            Some(evidence) if bayes_factor > 1.0 => format!("There is {evidence} that {locus} needs a relaxed clock"),
            Some(evidence) => format!("There is {evidence} that a strict clock will do for {locus}"),
            None if bound.is_some() => format!("There are too few draws to tell whether {locus} needs a relaxed clock"),
            None => format!("The data do not tell whether {locus} needs a relaxed clock"),
        };
        let verdict = format!(
            "{finding} (Bayes factor {}{} against a strict clock).",
            qualifier(bound).unwrap_or_default(),
            two_digits(bayes_factor)
        );
        Some(Self { locus: locus.to_owned(), bayes_factor, bound, verdict })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_factor_is_the_change_in_the_odds_of_a_small_sigma() {
        let (prior, draws) =
            (Prior::Uniform { min: Some(0.0), max: Some(0.5) }, [[0.01].as_slice(), &[0.3; 99]].concat());
        let test = ClockTest::new("a", &draws, prior, 1_000.0).unwrap();
        assert!(
            (test.bayes_factor - 11.0).abs() < 1e-9
                && test.verdict.starts_with("There is strong evidence that a needs")
        );
        assert_eq!(ClockTest::new("a", &draws, Prior::lognormal(1.0, 0.5), 1_000.0), None);
    }
}
