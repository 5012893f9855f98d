//! The draws of a run, ours or another program's, as figures and tables need them.

use serde::{Deserialize, Serialize};

use super::prior_influence::leans_on_prior;
use super::{Convergence, Estimate};
use crate::data::{Genealogy, TimeScale};
use crate::error::{Error, Result};
use crate::tree_prior::{Column, Interpolation, Trajectory};

/// One state in a log.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub state: u64,
    /// One for each column.
    pub values: &'a [f64],
}

pub struct LocusTrees<'a> {
    pub name: &'a str,
    pub tip_names: &'a [String],
    /// After the burn-in; there may be none yet.
    pub trees: Vec<&'a Genealogy>,
    /// For each tree, the rate on the branch above each node; empty unless the clock is relaxed.
    pub rates: Vec<&'a [f64]>,
}

pub struct Posterior<'a> {
    pub columns: &'a [Column],
    /// By chain, burn-in included. Chains have the same states, of which at least one counts.
    pub rows: Vec<Vec<Row<'a>>>,
    /// The first state that counts.
    pub burn_in: u64,
    /// After the burn-in.
    pub trajectories: Vec<&'a Trajectory>,
    pub loci: Vec<LocusTrees<'a>>,
    pub time: TimeScale,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct ParameterSummary {
    pub name: String,
    pub estimate: Estimate,
    /// Absent for a column that never varies, and from the summary of an unfinished run.
    pub ess: Option<f64>,
    #[serde(default)]
    pub tail_ess: Option<f64>,
    /// Rank-normalised.
    pub rhat: Option<f64>,
    /// Whether another prior would give a clearly different posterior. Absent unless it has a prior and is judged.
    #[serde(default)]
    pub leans_on_prior: Option<bool>,
    pub watched: bool,
    /// Whether it has a prior of its own.
    pub estimated: bool,
    /// Whether it belongs to the population model.
    pub of_population: bool,
    /// Whether it is one of a list of values for successive intervals of time.
    #[serde(skip)]
    pub is_numbered: bool,
}

/// At most `most` items, spread over all. The stride is a power of two, so that a growing list keeps its picks.
pub fn evenly<T>(items: &[T], most: usize) -> impl Iterator<Item = &T> {
    items.iter().step_by(items.len().div_ceil(most.max(1)).next_power_of_two())
}

impl Posterior<'_> {
    /// One column after the burn-in, chain by chain.
    pub fn values(&self, column: usize) -> Vec<Vec<f64>> {
        let counted = |rows: &Vec<Row>| {
            rows.iter().filter(|row| row.state >= self.burn_in).map(|row| row.values[column]).collect()
        };
        self.rows.iter().map(counted).collect()
    }

    /// `judged` adds the ESS and R-hat, which take the longest.
    pub fn parameter(&self, column: usize, judged: bool) -> ParameterSummary {
        let (values, Column { name, watched, prior, is_numbered, .. }) = (self.values(column), &self.columns[column]);
        let chains: Vec<&[f64]> = values.iter().map(Vec::as_slice).collect();
        let judged = judged && values.iter().flatten().all(|value| value.is_finite());
        let (convergence, all) = (judged.then(|| Convergence::of(&chains)).flatten(), values.concat());
        ParameterSummary {
            name: name.clone(),
            leans_on_prior: convergence.and(*prior).map(|prior| leans_on_prior(prior, &all)),
            estimate: Estimate::of(all),
            ess: convergence.map(|found| found.ess),
            tail_ess: convergence.map(|found| found.tail_ess),
            rhat: convergence.map(|found| found.rhat),
            watched: *watched,
            estimated: prior.is_some(),
            of_population: false,
            is_numbered: *is_numbered,
        }
    }

    /// Some of the trajectories as lines of ages and values, up to the age `end`. Values are divided by `divisor`.
    pub fn sample_lines(&self, end: f64, divisor: f64) -> Vec<Vec<[f64; 2]>> {
        const LINES: usize = 40;
        const STEPS: u32 = 120;
        let line = |trajectory: &&Trajectory| {
            let end = trajectory.origin.map_or(end, |origin| origin.min(end));
            let knots = trajectory.knots.iter().map(|knot| knot.age).filter(|&age| age < end);
            let mut ages: Vec<f64> = knots.flat_map(|age| [age, age.next_up()]).chain([end]).collect();
            if trajectory.interpolation != Interpolation::Stepwise {
                // A straight line is a curve on a log axis.
                ages.extend((1..STEPS).map(|step| end * f64::from(step * step) / f64::from(STEPS * STEPS)));
                ages.sort_by(f64::total_cmp);
            }
            ages.into_iter().map(|age| [age, trajectory.at(age) / divisor]).collect()
        };
        evenly(&self.trajectories, LINES).map(line).collect()
    }
}

pub fn check_burn_in(share: f64) -> Result<f64> {
    let refusal = || Error::new("burn-in", format!("{share} is out of range"), "Give a share from 0 to 0.9");
    Some(share).filter(|share| (0.0..=0.9).contains(share)).ok_or_else(refusal)
}
