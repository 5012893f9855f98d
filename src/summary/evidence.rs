//! Bayes factors from the share of draws that have an outcome, and their grades on Jeffreys's scale.

use serde::{Deserialize, Serialize};

use crate::numbers::rare_outcome_bound;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "kebab-case")]
pub enum Bound {
    Lower,
    Upper,
}

/// The posterior odds of an outcome that has this share of draws worth `ess` independent ones. If it or its opposite
/// was drawn too seldom to be measured, they are a 95% confidence bound.
pub fn posterior_odds(share: f64, ess: f64) -> (f64, Option<Bound>) {
    let (probability, bound) = match (rare_outcome_bound(1.0 - share, ess), rare_outcome_bound(share, ess)) {
        (Some(most), _) if share > 0.5 => (1.0 - most, Some(Bound::Lower)),
        (_, Some(most)) => (most, Some(Bound::Upper)),
        _ => (share, None),
    };
    (probability / (1.0 - probability), bound)
}

/// As in "strong evidence", for whichever side the factor favours; `None` if it shows nothing.
pub fn grade(factor: f64, bound: Option<Bound>) -> Option<String> {
    // A bound on the wrong side of 1 shows nothing.
    let strength = match bound {
        Some(Bound::Lower) => factor,
        Some(Bound::Upper) => 1.0 / factor,
        None => factor.max(1.0 / factor),
    };
    let at_least = if bound.is_some() { "at least " } else { "" };
    match strength {
        100.0.. => Some("decisive evidence".to_owned()),
        10.0.. => Some(format!("{at_least}strong evidence")),
        3.2.. => Some(format!("{at_least}substantial evidence")),
        _ => None,
    }
}

/// The words before a factor that is a bound.
pub fn qualifier(bound: Option<Bound>) -> Option<&'static str> {
    bound.map(|bound| if bound == Bound::Lower { "at least " } else { "at most " })
}
