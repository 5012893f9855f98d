//! One verdict on whether the draws can be trusted, and what to do if not.

use serde::{Deserialize, Serialize};

use crate::numbers::whole;
use crate::tree_prior::Role;

pub const MAX_RHAT: f64 = 1.02;
/// Below this ESS, or above this R-hat, even the medians are in doubt.
const POOR_ESS: f64 = 100.0;
const POOR_RHAT: f64 = 1.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "kebab-case")]
pub enum Grade {
    Poor,
    Fair,
    Good,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Mixing {
    pub grade: Grade,
    /// Of the way to the target, from 0 to 1.
    pub share: f64,
    pub verdict: String,
    pub advice: Vec<String>,
}

impl Mixing {
    /// `slowest` names the quantity with the least ESS, and `role` is its kind.
    pub fn new(min_ess: f64, slowest: &str, role: Role, max_rhat: f64, target: f64) -> Self {
        let (grade, verdict) = match (min_ess, max_rhat) {
            _ if min_ess >= target && max_rhat <= MAX_RHAT => (Grade::Good, "Enough samples: the result can be used."),
            (POOR_ESS.., ..=POOR_RHAT) => {
                (Grade::Fair, "Nearly there: the medians are steady, the intervals still rough.")
            }
            _ => (Grade::Poor, "Too few samples: do not rely on the result yet."),
        };
        let longer = (min_ess < target).then(|| {
            let times = target / min_ess.max(1.0);
            let length = if times < 1.5 {
                "a little longer".to_owned()
            } else {
                format!("about {} times as long", times.ceil())
            };
            format!(
                "The slowest quantity is {slowest}, with {} effective samples of {}. Sample for {length}.",
                whole(min_ess),
                whole(target)
            )
        });
        let apart = (max_rhat > MAX_RHAT).then(|| {
            "Chains, or halves of a chain, disagree. Look at the traces: a drift at the start needs more burn-in, and \
             chains at different levels need a longer run."
                .to_owned()
        });
        let cause = likely_cause(role).filter(|_| grade == Grade::Poor).map(str::to_owned);
        let share = (min_ess / target).min((MAX_RHAT - 1.0) / (max_rhat - 1.0).max(MAX_RHAT - 1.0)).min(1.0);
        Self {
            grade,
            share,
            verdict: verdict.to_owned(),
            advice: [longer, apart, cause].into_iter().flatten().collect(),
        }
    }
}

fn likely_cause(slowest: Role) -> Option<&'static str> {
    Some(match slowest {
        Role::ClockRate | Role::RootAge => {
            "If that does not help: rates and ages trade off, so fix a rate or narrow its prior."
        }
        Role::BirthDeath => {
            "If that does not help: fix the become-uninfectious rate or narrow its prior, or use fewer intervals."
        }
        Role::ErrorRate => "If that does not help: fix the error rate, which trades off against recent growth.",
        Role::Changes | Role::Smoothing | Role::Other => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_run_that_falls_short_gets_advice() {
        let good = Mixing::new(410.0, "rate.a", Role::ClockRate, 1.01, 400.0);
        assert!(good.grade == Grade::Good && good.share == 1.0 && good.advice.is_empty());
        let apart = Mixing::new(900.0, "rate.a", Role::ClockRate, 1.04, 400.0);
        assert!(apart.grade == Grade::Fair && apart.share < 0.51 && apart.advice[0].contains("disagree"));
        let poor = Mixing::new(50.0, "rate.a", Role::ClockRate, 1.01, 400.0);
        assert!(
            poor.grade == Grade::Poor && poor.advice[0].contains("8 times") && poor.advice[1].contains("fix a rate")
        );
    }
}
