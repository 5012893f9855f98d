//! What a run has found: the draws of all chains after the burn-in, summarised.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::curve::{Curve, numbering};
use super::stop_rule::{Diagnosis, burn_ins, diagnose, from_row, grid, reachable_ess, traces, watched_columns};
use super::{Ending, Run};
use crate::error::Warning;
use crate::math::Prior;
use crate::population::History;
use crate::sampler::Draw;
use crate::summary::{Changes, Epidemic, Estimate, Finding, Skyline, ess, floor_warning, split_rhat, whole};

/// About how many draws the summary of an unfinished run uses.
const LIVE_DRAWS: usize = 1_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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
    /// The rows, of all chains, that are summarised.
    pub draws: usize,
    /// Over the watched quantities; unknown before the first check.
    pub min_ess: Option<f64>,
    pub max_rhat: Option<f64>,
    /// The quantity with the least ESS.
    pub slowest: Option<String>,
    /// Of the size, or for the birth-death skyline of R.
    pub skyline: Skyline,
    /// For the birth-death skyline.
    pub epidemic: Option<Epidemic>,
    /// For models that do not count changes.
    pub finding: Option<Finding>,
    /// Which way in time the numbered parameters run, if there are any.
    pub numbering: Option<String>,
    /// For models that count changes; unknown before the first check.
    pub changes: Option<Changes>,
    /// One for each column of the log.
    pub parameters: Vec<ParameterSummary>,
    /// About the run and its result; those about the input are the model's.
    pub warnings: Vec<Warning>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct ParameterSummary {
    pub name: String,
    pub estimate: Estimate,
    /// Absent for a column that never varies, and from the summary of an unfinished run.
    pub ess: Option<f64>,
    pub rhat: Option<f64>,
    pub watched: bool,
    pub prior: Option<Prior>,
    /// Whether it belongs to the population model.
    pub of_population: bool,
}

impl Run {
    /// Available once every chain has made a sweep. Until the run ends it is a quick one, from a subsample.
    pub fn summary(&self) -> Option<Summary> {
        (self.sweeps() > 0).then(|| self.summarise(self.diagnosis.as_ref(), self.ending().is_some()))
    }

    /// From every draw, whether or not the run has ended.
    pub fn full_summary(&self) -> Option<Summary> {
        if self.ending().is_some() || self.sweeps() == 0 {
            return self.summary();
        }
        Some(self.summarise(Some(&diagnose(self, self.sweeps())), true))
    }

    /// What is known to be amiss with the run's settings before it starts.
    pub fn warnings(&self) -> Vec<Warning> {
        let (settings, reachable) = (&self.model().run, reachable_ess(self.model()));
        if settings.sweeps.is_some() || reachable >= settings.ess {
            return Vec::new();
        }
        let message = format!(
            "Long logs are thinned, so each chain can show an ESS of about {}. The run will stop near {}, short of {}. \
             Use more chains to go further.",
            whole(reachable / settings.chains as f64),
            whole(reachable),
            whole(settings.ess),
        );
        vec![Warning::new("[run] ess", message)]
    }

    fn summarise(&self, diagnosis: Option<&Diagnosis>, full: bool) -> Summary {
        let (model, sweeps) = (self.model(), self.sweeps());
        let burn_in = diagnosis.map_or_else(|| burn_ins(sweeps)[0], |diagnosis| diagnosis.burn_in);
        let counted = |chain| self.draws(chain, sweeps).filter(move |draw| draw.sweep >= burn_in);
        // A power of two, so that a live curve keeps its draws from one frame to the next.
        let step = if full { 1 } else { (counted(0).count() * model.run.chains / LIVE_DRAWS).next_power_of_two() };
        let chains: Vec<Vec<&Draw>> =
            (0..model.run.chains).map(|chain| counted(chain).step_by(step).collect()).collect();
        let histories: Vec<&History> = chains.iter().flatten().map(|draw| &draw.history).collect();

        let watched = watched_columns(model);
        let own: BTreeSet<String> = model.tree_prior.columns().into_iter().map(|column| column.name).collect();
        let parameters = model.columns.iter().enumerate().map(|(i, column)| {
            let traces = traces(&chains, |draw| draw.values[i]);
            let by_chain = from_row(&traces, 0);
            ParameterSummary {
                name: column.name.clone(),
                estimate: Estimate::of(traces.concat()),
                ess: full.then(|| ess(&by_chain)).flatten(),
                rhat: full.then(|| split_rhat(&by_chain)).flatten(),
                watched: watched.binary_search(&i).is_ok(),
                prior: column.prior,
                of_population: own.contains(&column.name),
            }
        });
        let changes = diagnosis.and_then(|diagnosis| {
            let column = model.columns.iter().position(|column| column.name == "changes")?;
            let counts: Vec<Vec<f64>> =
                (0..model.run.chains).map(|chain| counted(chain).map(|draw| draw.values[column]).collect()).collect();
            let worth = ess(&from_row(&counts, 0)).unwrap_or(diagnosis.min_ess);
            Some(Changes::new(counts.iter().flatten().map(|&r| r as usize), worth, self.change_prior()?))
        });
        let mut warnings = self.warnings();
        warnings.extend(model.min_size().filter(|_| full).and_then(|floor| floor_warning(&histories, floor)));
        let Curve { skyline, epidemic, finding } = Curve::new(model, &chains.concat(), &grid(self, burn_in, sweeps));

        Summary {
            status: self.status(diagnosis),
            ending: self.ending(),
            converged: diagnosis.is_some_and(|diagnosis| diagnosis.meets(model.run.ess)),
            sweeps,
            burn_in,
            draws: histories.len(),
            min_ess: diagnosis.map(|diagnosis| diagnosis.min_ess),
            max_rhat: diagnosis.map(|diagnosis| diagnosis.max_rhat),
            slowest: diagnosis.map(|diagnosis| diagnosis.slowest.clone()),
            skyline,
            epidemic,
            finding,
            numbering: numbering(model),
            changes,
            parameters: parameters.collect(),
            warnings,
        }
    }
}
