//! A quantity through time: the size, or a rate of the birth-death skyline.

use serde::{Deserialize, Serialize};

use super::Estimate;
use super::intervals::Intervals;
use crate::data::{TimeScale, TimeUnit, age_title};
use crate::error::Warning;
use crate::numbers::rounded;
use crate::tree_prior::Trajectory;

/// The posterior leans on the floor when more than this share of draws has a size below twice the floor.
const LEANING_SHARE: f64 = 0.05;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Skyline {
    /// What the ages measure.
    pub age_title: String,
    /// What the values measure.
    pub value_title: String,
    /// Whether each point's value holds back to the age of the point before it.
    pub stepwise: bool,
    /// From age 0 into the past.
    pub points: Vec<SkylinePoint>,
    /// The mean age of the first, second, … coalescence, where the genealogies are known. Of very many, those of
    /// evenly spaced ranks.
    pub coalescences: Vec<f64>,
    /// The lower 95% HPD bound of the oldest root's age. Beyond it, more and more draws have no lineages left to inform them.
    pub data_limit: Option<f64>,
    /// The median age of the oldest root.
    pub root_age: Option<f64>,
    /// Where the chains disagree: each one's median at each age that it reaches, from age 0.
    #[serde(default)]
    pub chains: Vec<Vec<f64>>,
    /// On request: the 95% central interval of a run without data at each age that it reaches, from age 0.
    #[serde(default)]
    pub prior: Vec<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct SkylinePoint {
    pub age: f64,
    /// A decimal year, where the calendar is known.
    pub date: Option<f64>,
    pub value: Estimate,
    /// The 50% intervals.
    pub half: Intervals,
    /// Whether it serves the figure alone, and is no row of `skyline.tsv`.
    #[serde(default)]
    pub is_between_rows: bool,
}

impl Skyline {
    /// Sizes are divided by the generation time where there is one.
    pub fn of_sizes(ages: &[f64], trajectories: &[&Trajectory], time: &TimeScale) -> Self {
        const NE: &str = "Effective population size, Ne";
        let title = match time.unit {
            TimeUnit::Substitutions => "Ne × μ (substitutions per site)",
            _ if time.generation_time.is_some() => NE,
            TimeUnit::Generations => NE,
            TimeUnit::Years => "Ne × generation time (years)",
            TimeUnit::ThousandYears => "Ne × generation time (thousands of years)",
            TimeUnit::MillionYears => "Ne × generation time (millions of years)",
        };
        let generation = time.generation_time.unwrap_or(1.0);
        Self::new(title, ages, time, |age| values_at(trajectories, age).map(|size| size / generation).collect())
    }

    /// `draws_at` gives at least one draw at each of the ages.
    pub(super) fn new(title: &str, ages: &[f64], time: &TimeScale, draws_at: impl Fn(f64) -> Vec<f64>) -> Self {
        let youngest = time.youngest_date.filter(|_| time.unit == TimeUnit::Years);
        let point = |&age: &f64| {
            let mut draws = draws_at(age);
            draws.sort_unstable_by(f64::total_cmp);
            let (value, half) = (Estimate::of_sorted(&draws), Intervals::holding(10, &draws));
            SkylinePoint { age, date: youngest.map(|date| date - age), value, half, is_between_rows: false }
        };
        Self {
            age_title: age_title(time.unit),
            value_title: title.to_owned(),
            stepwise: false,
            points: ages.iter().map(point).collect(),
            coalescences: Vec::new(),
            data_limit: None,
            root_age: None,
            chains: Vec::new(),
            prior: Vec::new(),
        }
    }

    /// `coalescences` are by rank, and `root_ages` are draws of the oldest root's.
    pub fn with_trees(self, coalescences: &[f64], root_ages: &Estimate) -> Self {
        Self {
            coalescences: coalescences.to_vec(),
            data_limit: Some(root_ages.hpd_lower),
            root_age: Some(root_ages.median),
            ..self
        }
    }

    /// At each age that some of the draws reach.
    fn estimates(&self, draws: &[&Trajectory], divisor: f64) -> impl Iterator<Item = Estimate> {
        let at_ages = self
            .points
            .iter()
            .map(move |point| values_at(draws, point.age).map(|value| value / divisor).collect::<Vec<_>>());
        at_ages.take_while(|values| !values.is_empty()).map(Estimate::of)
    }

    /// Values are divided by `divisor`.
    pub fn add_chains<'a>(&mut self, chains: impl Iterator<Item = &'a [&'a Trajectory]>, divisor: f64) {
        self.chains = chains.map(|draws| self.estimates(draws, divisor).map(|value| value.median).collect()).collect();
    }

    /// Values are divided by `divisor`.
    pub fn add_prior(&mut self, draws: &[&Trajectory], divisor: f64) {
        self.prior = self.estimates(draws, divisor).map(|value| [value.cpd_lower, value.cpd_upper]).collect();
    }

    pub fn oldest(&self) -> &SkylinePoint {
        &self.points[self.points.len() - 1]
    }

    /// A point's place in time, as "1950" or "age 43", with digits to suit the length of the curve.
    pub fn when(&self, point: &SkylinePoint) -> String {
        let decimals = [30.0, 3.0].into_iter().filter(|&span| self.oldest().age < span).count();
        match point.date {
            Some(date) if date > 0.0 => format!("{date:.decimals$}"),
            _ => format!("age {}", rounded(point.age)),
        }
    }
}

/// The value of each draw that has begun by `age`: a draw says nothing of the time before its origin.
pub(super) fn values_at(trajectories: &[&Trajectory], age: f64) -> impl Iterator<Item = f64> {
    let begun = trajectories.iter().filter(move |trajectory| trajectory.origin.is_none_or(|origin| age <= origin));
    begun.map(move |trajectory| trajectory.at(age))
}

pub fn floor_warning(trajectories: &[&Trajectory], floor: f64) -> Option<Warning> {
    let near = trajectories.iter().filter(|trajectory| trajectory.knots.iter().any(|knot| knot.value < 2.0 * floor));
    let share = near.count() as f64 / trajectories.len() as f64;
    (share > LEANING_SHARE).then(|| {
        let message = format!(
            "In {:.0}% of the draws a size is less than twice the floor of {}, so the floor shapes the lower \
             edge of the band. Run again with another min_size to see how much it matters.",
            100.0 * share,
            rounded(floor),
        );
        Warning::new("[population] min_size", message)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tree_prior::{Interpolation, Knot};

    fn ramp(now: f64, then: f64) -> Trajectory {
        let knots = vec![Knot { age: 0.0, value: now }, Knot { age: 10.0, value: then }];
        Trajectory { interpolation: Interpolation::Linear, knots, origin: None }
    }

    #[test]
    fn a_generation_time_turns_sizes_into_ne() {
        let trajectories = [&ramp(100.0, 20.0), &ramp(40.0, 40.0), &ramp(400.0, 60.0)];
        let time = TimeScale { unit: TimeUnit::Years, generation_time: Some(2.0), youngest_date: Some(2000.0) };
        let skyline = Skyline::of_sizes(&[0.0, 5.0, 50.0], &trajectories, &time);
        let found: Vec<_> =
            skyline.points.iter().map(|point| (point.date.unwrap(), point.value.median, point.value.mean)).collect();
        assert_eq!(found, [(2000.0, 50.0, 90.0), (1995.0, 30.0, 55.0), (1950.0, 20.0, 20.0)]);
        assert_eq!(skyline.value_title, "Effective population size, Ne");
    }

    #[test]
    fn sizes_near_the_floor_bring_a_warning() {
        let trajectories = [&ramp(100.0, 1.5), &ramp(100.0, 50.0)];
        assert!(floor_warning(&trajectories, 1.0).unwrap().message.starts_with("In 50% of the draws"));
        assert_eq!(floor_warning(&trajectories, 0.1), None);
    }
}
