//! All that a run has found, whether the run is ours or another program's.

use serde::{Deserialize, Serialize};

use super::{Changes, Conclusion, Epidemic, Mixing, MoveSummary, ParameterSummary, Skyline};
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
    /// Counted in the first sweeps after the warm-up.
    #[serde(default)]
    pub moves: Vec<MoveSummary>,
    /// Those with genealogies.
    pub loci: Vec<String>,
    /// About the run and its result; those about the input are the model's.
    pub warnings: Vec<Warning>,
}
