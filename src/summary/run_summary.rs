//! All that a run has found, whether the run is ours or another program's.

use serde::{Deserialize, Serialize};

use super::mixing::Grade;
use super::{Changes, ClockTest, Conclusion, Epidemic, Mixing, ModelChecks, MoveSummary, ParameterSummary, Skyline};
use crate::error::Warning;

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "kebab-case")]
pub enum Ending {
    /// The stop rule was met.
    Target,
    /// The chains made the fixed number of sweeps that was asked for.
    Sweeps,
    /// The ESS is as high as thinned logs can show, though below the target.
    LogFull,
    /// The shell's clock passed `max_seconds`.
    TimeLimit,
    /// The user stopped it.
    Stopped,
    /// Each chain has settled, but in different places, so that more sweeps would not bring them together.
    Disagreement,
}

impl Ending {
    /// Whether the run could go on towards the goal that it had.
    pub fn is_early(self) -> bool {
        matches!(self, Self::TimeLimit | Self::Stopped)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Summary {
    pub status: String,
    pub ending: Option<Ending>,
    /// Whether the ESS target is met and the chains agree.
    pub converged: bool,
    /// Of each chain.
    pub sweeps: u64,
    /// The first sweep that counts.
    pub burn_in: u64,
    /// The share that the user chose, if it was not chosen for them.
    pub chosen_burn_in: Option<f64>,
    /// The rows, of all chains, that are summarised.
    pub draws: usize,
    /// Over the watched quantities; unknown before the first check.
    pub min_ess: Option<f64>,
    pub max_rhat: Option<f64>,
    /// The quantity with the least ESS.
    pub slowest: Option<String>,
    pub mixing: Option<Mixing>,
    /// Of the size, or for the birth-death skyline of R. Another program's run may have none.
    pub skyline: Option<Skyline>,
    /// For the birth-death skyline.
    pub epidemic: Option<Epidemic>,
    /// For models that do not count changes.
    pub finding: Option<Conclusion>,
    /// Which way in time the numbered parameters run, if there are any.
    pub numbering: Option<String>,
    /// For models that count changes; unknown before the first check.
    pub changes: Option<Changes>,
    /// One for each column of the log.
    pub parameters: Vec<ParameterSummary>,
    /// For each locus whose relaxed clock includes the strict one.
    #[serde(default)]
    pub clock_tests: Vec<ClockTest>,
    /// Made on request, once a run has ended.
    #[serde(default)]
    pub model_checks: Option<ModelChecks>,
    /// Whether the run sampled the prior alone.
    #[serde(default)]
    pub ignores_data: bool,
    /// Counted in the first sweeps after the warm-up.
    #[serde(default)]
    pub moves: Vec<MoveSummary>,
    /// Those with genealogies.
    pub loci: Vec<String>,
    /// About the run and its result; those about the input are the model's.
    pub warnings: Vec<Warning>,
}

impl Summary {
    /// The independent draws that the run is worth at the least.
    pub fn worth(&self) -> f64 {
        self.min_ess.unwrap_or(1.0)
    }

    /// The closing sentence gets quoted without the status, so it must say itself when it cannot be trusted.
    pub fn qualify_conclusion(&mut self) {
        let sentences = self.finding.iter_mut().map(|finding| &mut finding.answer);
        let sentences = sentences.chain(self.clock_tests.iter_mut().map(|test| &mut test.verdict));
        for sentence in sentences.chain(self.changes.iter_mut().map(|changes| &mut changes.verdict)) {
            match self.mixing.as_ref().map(|mixing| mixing.grade) {
                None => "There is no conclusion yet: the chains are still warming up.".clone_into(sentence),
                _ if self.ignores_data => {
                    "This run ignored the sequences, so it shows only what the priors imply.".clone_into(sentence)
                }
                Some(Grade::Poor) => sentence.insert_str(0, "This is provisional, since the run has not converged. "),
                Some(Grade::Fair | Grade::Good) => {}
            }
        }
    }
}
