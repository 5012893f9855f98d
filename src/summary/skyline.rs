//! The size through time, summarised as in Heled & Drummond (2008): at the mean age of each coalescence by rank.

use serde::{Deserialize, Serialize};

use super::{Estimate, rounded};
use crate::analysis::TimeScale;
use crate::analysis::spec::TimeUnit;
use crate::data::Genealogy;
use crate::error::Warning;
use crate::population::History;

/// The most coalescences that the grid uses.
const MOST_RANKS: usize = 500;
/// When there are more, this many of the oldest are all kept: they lie far apart, and span most of the axis.
const OLDEST_RANKS: usize = 100;
/// The posterior leans on the floor when more than this share of draws has a size below twice the floor.
const LEANING_SHARE: f64 = 0.05;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Skyline {
    /// What the ages measure.
    pub age_title: String,
    /// What the sizes measure.
    pub size_title: String,
    /// From age 0 into the past.
    pub points: Vec<SkylinePoint>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct SkylinePoint {
    pub age: f64,
    /// A decimal year, where the calendar is known.
    pub date: Option<f64>,
    pub size: Estimate,
}

impl Skyline {
    /// Sizes are divided by the generation time where there is one.
    pub fn new(ages: &[f64], histories: &[&History], time: &TimeScale) -> Self {
        const NE: &str = "Effective population size, Ne";
        let (age_title, size_title) = match (time.unit, time.generation_time) {
            (TimeUnit::Years, Some(_)) => ("Years", NE),
            (TimeUnit::Years, None) => ("Years", "Ne × generation time (years)"),
            (TimeUnit::Generations, _) => ("Generations", NE),
            (TimeUnit::Substitutions, _) => ("Substitutions per site", "Ne × μ (substitutions per site)"),
        };
        let generation = time.generation_time.filter(|_| time.unit != TimeUnit::Substitutions).unwrap_or(1.0);
        let youngest = time.youngest_date.filter(|_| time.unit == TimeUnit::Years);
        let point = |&age: &f64| SkylinePoint {
            age,
            date: youngest.map(|date| date - age),
            size: Estimate::of(histories.iter().map(|history| history.at(age) / generation).collect()),
        };
        Self {
            age_title: format!("{age_title} before the youngest sample"),
            size_title: size_title.to_owned(),
            points: ages.iter().map(point).collect(),
        }
    }
}

/// One state's coalescent ages, pooled over loci and in order, at the ranks that the grid uses.
pub fn grid_ages(trees: &[Genealogy]) -> Vec<f64> {
    let mut ages: Vec<f64> = trees.iter().flat_map(|tree| &tree.ages()[tree.coalescences()]).copied().collect();
    ages.sort_unstable_by(f64::total_cmp);
    if ages.len() <= MOST_RANKS {
        return ages;
    }
    let (young, old) = ages.split_at(ages.len() - OLDEST_RANKS);
    let spaced = MOST_RANKS - OLDEST_RANKS;
    (0..spaced).map(|i| young[i * young.len() / spaced]).chain(old.iter().copied()).collect()
}

/// Age 0, then the mean over states of each of their [`grid_ages`].
pub fn mean_grid<'a>(states: impl Iterator<Item = &'a [f64]>) -> Vec<f64> {
    let (mut sums, mut count) = (Vec::new(), 0.0);
    for ages in states {
        sums.resize(ages.len(), 0.0);
        sums.iter_mut().zip(ages).for_each(|(sum, age)| *sum += age);
        count += 1.0;
    }
    std::iter::once(0.0).chain(sums.into_iter().map(|sum| sum / count)).collect()
}

pub fn floor_warning(histories: &[&History], floor: f64) -> Option<Warning> {
    let near = histories.iter().filter(|history| history.knots.iter().any(|knot| knot.value < 2.0 * floor));
    let share = near.count() as f64 / histories.len() as f64;
    (share > LEANING_SHARE).then(|| {
        let message = format!(
            "In {:.0}% of the draws a size is less than twice the floor of {}, so the floor shapes the lower edge of the \
             band. Run again with another min_size to see how much it matters.",
            100.0 * share,
            rounded(floor),
        );
        Warning::new("[population] min_size", message)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::population::{Interpolation, Knot};

    /// A comb with coalescences at these ages.
    fn comb(ages: &[f64]) -> Genealogy {
        let tips = ages.len() + 1;
        let below = |i: usize| if i == 0 { 0 } else { tips + i - 1 };
        let joins: Vec<_> = ages.iter().enumerate().map(|(i, &age)| ([below(i), i + 1], age)).collect();
        Genealogy::from_joins(&vec![0.0; tips], &joins)
    }

    fn ramp(now: f64, then: f64) -> History {
        let knots = vec![Knot { age: 0.0, value: now }, Knot { age: 10.0, value: then }];
        History { interpolation: Interpolation::Linear, knots, origin: None }
    }

    #[test]
    fn the_grid_averages_ages_by_their_rank_among_all_loci() {
        let states = [grid_ages(&[comb(&[1.0, 6.0]), comb(&[2.0])]), grid_ages(&[comb(&[3.0, 4.0]), comb(&[10.0])])];
        assert_eq!(mean_grid(states.iter().map(Vec::as_slice)), [0.0, 2.0, 3.0, 8.0]);
    }

    #[test]
    fn a_capped_grid_keeps_both_ends() {
        let all: Vec<f64> = (1..=3_000).map(f64::from).collect();
        let ages = grid_ages(&[comb(&all)]);
        assert_eq!((ages.len(), ages[0], &ages[400..]), (MOST_RANKS, 1.0, &all[2_900..]));
        assert!(ages.is_sorted_by(|a, b| a < b));
    }

    #[test]
    fn a_generation_time_turns_sizes_into_ne() {
        let histories = [&ramp(100.0, 20.0), &ramp(40.0, 40.0), &ramp(400.0, 60.0)];
        let time = TimeScale { unit: TimeUnit::Years, generation_time: Some(2.0), youngest_date: Some(2000.0) };
        let skyline = Skyline::new(&[0.0, 5.0, 50.0], &histories, &time);
        let found: Vec<_> =
            skyline.points.iter().map(|point| (point.date.unwrap(), point.size.median, point.size.mean)).collect();
        assert_eq!(found, [(2000.0, 50.0, 90.0), (1995.0, 30.0, 55.0), (1950.0, 20.0, 20.0)]);
        assert_eq!(skyline.size_title, "Effective population size, Ne");
    }

    #[test]
    fn sizes_near_the_floor_bring_a_warning() {
        let histories = [&ramp(100.0, 1.5), &ramp(100.0, 50.0)];
        assert!(floor_warning(&histories, 1.0).unwrap().message.starts_with("In 50% of the draws"));
        assert_eq!(floor_warning(&histories, 0.1), None);
    }
}
