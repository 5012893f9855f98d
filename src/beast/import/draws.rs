//! The curves of a BEAST run's draws, and their summary.

use super::chains::within_chain;
use super::log::Log;
use crate::data::TimeScale;
use crate::error::{Error, Result};
use crate::summary::{
    Changes, Conclusion, Epidemic, Estimate, Skyline, Summary, even_grid, even_ranks, mean_grid, thin_ranks,
};
use crate::tree_prior::Trajectory;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// With the Skyride and BICEPS.
    BayesianSkyline,
    /// Constant size, exponential growth and the Skygrid, which need no trees.
    Parametric,
    Ebsp,
    BirthDeath,
}

pub struct LoggedDraw {
    pub state: u64,
    pub trajectory: Trajectory,
    pub become_uninfectious: Option<Trajectory>,
    /// Of all loci, ascending; without trees, only the root's.
    pub coalescent_ages: Vec<f64>,
}

pub struct LoggedDraws {
    pub kind: Kind,
    /// The model and its columns, in words.
    pub source: String,
    pub draws: Vec<LoggedDraw>,
}

impl LoggedDraws {
    /// Drops the burn-in.
    pub fn after(mut self, burn_in: u64, log: &Log) -> Result<Self> {
        self.draws.retain(|draw| within_chain(draw.state) >= burn_in);
        let is_finite =
            |draw: &LoggedDraw| draw.trajectory.knots.iter().all(|knot| (knot.age + knot.value).is_finite());
        let is_negative = |draw: &LoggedDraw| draw.trajectory.knots.iter().any(|knot| knot.value < 0.0);
        let cause =
            match self.draws.iter().find(|draw| !is_finite(draw) || !draw.trajectory.origin.unwrap_or(0.0).is_finite())
            {
                Some(draw) => format!("the curve of state {} is not made of numbers", within_chain(draw.state)),
                None if self.draws.iter().any(is_negative) => {
                    "a size or a rate in it is below 0, as only a logarithm can be".to_owned()
                }
                None if self.draws.is_empty() => "no state after the burn-in is in all the files".to_owned(),
                None => return Ok(self),
            };
        Err(Error::new(&log.file, cause, "Give the whole files of one run, or choose another burn-in"))
    }

    pub fn trajectories(&self) -> Vec<&Trajectory> {
        self.draws.iter().map(|draw| &draw.trajectory).collect()
    }

    pub fn summarise(&self, time: &TimeScale, summary: &mut Summary) {
        let (trajectories, ess) = (self.trajectories(), summary.worth());
        let roots = Estimate::of(self.draws.iter().filter_map(|draw| draw.coalescent_ages.last().copied()).collect());
        let ranks: Vec<Vec<f64>> = self.draws.iter().map(|draw| thin_ranks(draw.coalescent_ages.clone())).collect();
        let by_rank = mean_grid(ranks.iter().map(Vec::as_slice));
        let rug = even_ranks(&by_rank[1..], self.draws.last().map_or(0, |draw| draw.coalescent_ages.len()));
        let sizes = |ages: &[f64]| Skyline::of_sizes(ages, &trajectories, time).with_trees(&rug, &roots);
        summary.skyline = Some(match self.kind {
            Kind::BayesianSkyline => {
                let skyline = sizes(&even_grid(roots.hpd_lower, &[]));
                summary.finding = Some(Conclusion::net_change(&skyline, &trajectories, ess));
                skyline
            }
            Kind::Parametric => {
                let skyline = Skyline::of_sizes(&even_grid(roots.median, &[]), &trajectories, time);
                let can_change = trajectories
                    .iter()
                    .any(|trajectory| trajectory.knots.len() > 1 || trajectory.growth_rate().is_some());
                summary.finding = can_change.then(|| Conclusion::net_change(&skyline, &trajectories, ess));
                skyline
            }
            Kind::Ebsp => {
                summary.changes =
                    Some(Changes::without_prior(trajectories.iter().map(|trajectory| trajectory.knots.len() - 1), ess));
                sizes(&by_rank)
            }
            Kind::BirthDeath => {
                let rates: Vec<&Trajectory> =
                    self.draws.iter().filter_map(|draw| draw.become_uninfectious.as_ref()).collect();
                let (skyline, epidemic) = Epidemic::new(&even_grid(roots.median, &[]), &trajectories, &rates, time);
                (summary.finding, summary.epidemic) = (Some(epidemic.finding(&skyline, time, ess)), Some(epidemic));
                skyline
            }
        });
    }
}
