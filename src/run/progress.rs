//! How far a run has come, in numbers and in words.

use serde::{Deserialize, Serialize};

use super::Run;
use super::stop_rule::{Diagnosis, reachable_ess};
use crate::numbers::whole;
use crate::summary::{Ending, MAX_RHAT, rhat_rounded_up};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Progress {
    /// From 0 to 1. It is a forecast, and can fall.
    pub fraction: f64,
    /// Unknown until the first check.
    pub seconds_left: Option<f64>,
    /// Made by every chain.
    pub sweeps: u64,
    pub finished: bool,
    /// Whether the run has ended with its target met.
    pub converged: bool,
    /// Whether it could go on towards the goal that it has.
    pub resumable: bool,
    /// In plain words. Begins with "Finished" once the run has ended.
    pub status: String,
}

impl Run {
    pub fn progress(&self) -> Progress {
        let settings = &self.model().run;
        let (sweeps, finished) = (self.sweeps(), self.ending().is_some());
        let forecast = self.forecast();
        // Before any check, suppose an autocorrelation time of 20 sweeps.
        let guess = self.next_check as f64 + 20.0 * reachable_ess(self.model()) / settings.chains as f64;
        let by_sweeps = sweeps as f64 / forecast.unwrap_or(guess);
        let by_clock = settings.max_seconds.map_or(0.0, |limit| self.elapsed / limit);
        let fraction = if finished { 1.0 } else { by_sweeps.max(by_clock).min(0.99) };
        let known = finished || forecast.is_some() && fraction > 0.0;
        let to_goal = self.output.seconds * (1.0 / by_sweeps.min(0.99) - 1.0);
        let left = to_goal.min(settings.max_seconds.map_or(f64::INFINITY, |limit| limit - self.elapsed));
        let diagnosis = self.diagnosis.as_ref();
        Progress {
            fraction,
            seconds_left: known.then_some(if finished { 0.0 } else { left }),
            sweeps,
            finished,
            converged: finished && diagnosis.is_some_and(|diagnosis| diagnosis.meets(settings.ess)),
            resumable: self.ending().is_none_or(Ending::is_early),
            status: self.status(diagnosis),
        }
    }

    /// The sweeps that the run will take: ESS grows, and R-hat − 1 shrinks, in proportion to those that count.
    fn forecast(&self) -> Option<f64> {
        if let Some(sweeps) = self.model().run.sweeps {
            return Some(sweeps as f64);
        }
        let diagnosis = self.diagnosis.as_ref()?;
        let for_ess = reachable_ess(self.model()) / diagnosis.min_ess.max(1.0);
        // The ESS already allows for chains that differ. While it is small, the largest R-hat is mostly noise.
        let for_rhat = ((diagnosis.max_rhat - 1.0) / (MAX_RHAT - 1.0)).min(10.0);
        let counted = (diagnosis.sweeps - diagnosis.burn_in) as f64;
        Some(
            (diagnosis.burn_in as f64 + counted * if for_ess > 1.0 { for_ess } else { for_rhat })
                .max(self.next_check as f64),
        )
    }

    pub(super) fn status(&self, diagnosis: Option<&Diagnosis>) -> String {
        let settings = &self.model().run;
        let diagnosis = diagnosis.filter(|diagnosis| diagnosis.past_warm_up());
        let Some(ending) = self.ending() else {
            return match (diagnosis, settings.sweeps) {
                (None, _) => "Warming up.".to_owned(),
                (Some(diagnosis), _) if diagnosis.has_separate_modes() => {
                    format!("Sampling, but {}.", disagreement(diagnosis))
                }
                (Some(_), Some(all)) => {
                    format!("Sampling: sweep {} of {}.", whole(self.sweeps() as f64), whole(all as f64))
                }
                (Some(diagnosis), None) if diagnosis.min_ess >= settings.ess => {
                    format!("Sampling until the chains agree: R-hat is {}.", rhat(diagnosis))
                }
                (Some(diagnosis), None) => {
                    format!("Sampling: {} of {} effective samples.", whole(diagnosis.min_ess), whole(settings.ess))
                }
            };
        };
        let opening = match ending {
            Ending::Target => "Finished".to_owned(),
            Ending::Sweeps => format!("Finished after {} sweeps", whole(self.sweeps() as f64)),
            Ending::LogFull => "Finished with the logs full".to_owned(),
            Ending::Disagreement => "Finished without agreement".to_owned(),
            Ending::TimeLimit => "Finished at the time limit".to_owned(),
            Ending::Stopped => "Finished early on request".to_owned(),
        };
        match diagnosis {
            None => format!(
                "{opening}, still in the warm-up: the target was missed. Run for longer before using the result."
            ),
            Some(diagnosis) if diagnosis.meets(settings.ess) => format!(
                "{opening}: the {} (R-hat {}) and every watched quantity has at least {} effective samples.",
                if settings.chains == 1 { "chain's halves agree" } else { "chains agree" },
                rhat(diagnosis),
                whole(diagnosis.min_ess),
            ),
            Some(diagnosis) if ending == Ending::Disagreement || diagnosis.has_separate_modes() => format!(
                "{opening}, and the target was missed: {}. The figure shows each chain's curve. Do not use the pooled \
                 result; narrow the priors that you can defend, or simplify the model.",
                disagreement(diagnosis)
            ),
            Some(diagnosis) => {
                let remedy = if ending == Ending::LogFull {
                    "Use more chains"
                } else {
                    "Run for longer before relying on the result"
                };
                format!("{opening}, but the target was missed: {}. {remedy}.", shortfalls(diagnosis, settings.ess))
            }
        }
    }
}

fn disagreement(diagnosis: &Diagnosis) -> String {
    format!(
        "the chains have settled on different values of {} (R-hat {}), so the posterior seems to have several modes",
        diagnosis.furthest,
        rhat(diagnosis)
    )
}

fn shortfalls(diagnosis: &Diagnosis, target: f64) -> String {
    let few = (diagnosis.min_ess < target)
        .then(|| format!("the ESS of {} is {}, not {}", diagnosis.slowest, whole(diagnosis.min_ess), whole(target)));
    let apart = (diagnosis.max_rhat > MAX_RHAT)
        .then(|| format!("the chains have not converged (R-hat {}, above {MAX_RHAT})", rhat(diagnosis)));
    few.into_iter().chain(apart).collect::<Vec<_>>().join(", and ")
}

fn rhat(diagnosis: &Diagnosis) -> String {
    match diagnosis.max_rhat {
        rhat if rhat < 100.0 => format!("{:.3}", rhat_rounded_up(rhat)),
        _ => "over 100".to_owned(),
    }
}
