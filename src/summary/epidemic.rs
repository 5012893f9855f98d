//! The birth-death skyline through time. Each draw places its intervals by its own origin.

use serde::{Deserialize, Serialize};

use super::skyline::values_at;
use super::{Conclusion, Skyline};
use crate::data::{TimeScale, unit_words};
use crate::numbers::{probability, rounded};
use crate::order::Order;
use crate::tree_prior::Trajectory;

/// This share of the draws must agree with all that is said of when R was above or below 1.
const SURE: f64 = 0.95;

/// What goes with the skyline of R, at the same ages.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Epidemic {
    /// Pr(R > 1), given that the epidemic had begun.
    pub prob_growing: Vec<f64>,
    /// The share of draws whose origin is older.
    pub prob_begun: Vec<f64>,
    /// Another program's log lacks it if it was fixed.
    pub become_uninfectious: Option<Skyline>,
    /// Whether R is said to be above 1, or below it.
    #[serde(skip)]
    pub claims: Vec<Option<bool>>,
}

impl Epidemic {
    /// The skyline of R, and the rest. Some draw's origin is beyond every age.
    pub fn new(ages: &[f64], r: &[&Trajectory], delta: &[&Trajectory], time: &TimeScale) -> (Skyline, Self) {
        let skyline = |title: &str, draws| Skyline::new(title, ages, time, |age| values_at(draws, age).collect());
        let begun = |age| values_at(r, age).count() as f64;
        let growing = |age| values_at(r, age).filter(|&r| r > 1.0).count() as f64;
        let title = format!("Become-uninfectious rate, δ, per {}", unit_words(time.unit).0);
        let prob_growing: Vec<f64> = ages.iter().map(|&age| growing(age) / begun(age)).collect();
        let epidemic = Self {
            claims: joint_claims(ages, r, &prob_growing),
            prob_growing,
            prob_begun: ages.iter().map(|&age| begun(age) / r.len() as f64).collect(),
            become_uninfectious: (!delta.is_empty()).then(|| skyline(&title, delta)),
        };
        (skyline("Reproductive number, R", r), epidemic)
    }

    pub fn finding(&self, r: &Skyline, time: &TimeScale, ess: f64) -> Conclusion {
        let spells = [("above", self.spells(r, true)), ("below", self.spells(r, false))];
        let spells = spells.iter().filter(|(_, spells)| !spells.is_empty());
        let spells: Vec<String> = spells.map(|(side, spells)| format!("{side} 1 {}", spells.join(" and "))).collect();
        let spells_in_words = match spells.is_empty() {
            true => "At no time do the data tell whether R was above or below 1.".to_owned(),
            false => format!("With a joint probability of at least {SURE}, R was {}.", spells.join(", and ")),
        };
        let duration = self.become_uninfectious.as_ref().map(|delta| {
            let (delta, (unit, units)) = (&delta.points[0].value, unit_words(time.unit));
            let (rate, time) = (delta.in_words(), rounded(1.0 / delta.median));
            format!(
                " The become-uninfectious rate, per {unit}, is then {rate}: an infection lasts about {time} {units}."
            )
        });
        let answer = format!(
            "{spells_in_words} At the youngest sample R is {}, and the probability that it exceeds 1 is {}.{}",
            r.points[0].value.in_words(),
            probability(self.prob_growing[0], ess),
            duration.unwrap_or_default(),
        );
        Conclusion { question: "When did the epidemic grow?".to_owned(), answer }
    }

    /// The stretches of time, oldest first, in which R is said to be above 1, or below it.
    fn spells(&self, r: &Skyline, above: bool) -> Vec<String> {
        let points: Vec<_> =
            r.points.iter().zip(&self.claims).map(|(point, &claim)| (point, claim == Some(above))).collect();
        let spells = points.chunk_by(|a, b| a.1 == b.1).rev().filter(|spell| spell[0].1);
        let ends = spells.map(|spell| (r.when(spell[spell.len() - 1].0), r.when(spell[0].0)));
        ends.map(|(from, to)| if from == to { format!("around {to}") } else { format!("from {from} to {to}") })
            .collect()
    }
}

/// Takes the ages from the surest to the least sure, as long as enough draws agree with all of them together. A draw
/// that has not begun by some age cannot disagree there.
fn joint_claims(ages: &[f64], r: &[&Trajectory], prob_growing: &[f64]) -> Vec<Option<bool>> {
    let doubt = |point: usize| prob_growing[point].min(1.0 - prob_growing[point]);
    let mut points: Vec<usize> = (0..ages.len()).filter(|&point| doubt(point) <= 1.0 - SURE).collect();
    points.order_by(|&a, &b| doubt(a).total_cmp(&doubt(b)));
    let (mut claims, mut agreeing) = (vec![None; ages.len()], r.to_vec());
    for point in points {
        let (age, above) = (ages[point], prob_growing[point] > 0.5);
        agreeing.retain(|draw| draw.origin.is_some_and(|origin| age > origin) || (draw.at(age) > 1.0) == above);
        if (agreeing.len() as f64) < SURE * r.len() as f64 {
            break;
        }
        claims[point] = Some(above);
    }
    claims
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::TimeUnit;
    use crate::tree_prior::{Interpolation, Knot};

    const TIME: TimeScale =
        TimeScale { unit: TimeUnit::Years, generation_time: Some(7.0), youngest_date: Some(2000.0) };

    /// Two equal intervals.
    fn halves(origin: f64, older: f64, younger: f64) -> Trajectory {
        let knots = vec![Knot { age: 0.0, value: younger }, Knot { age: origin / 2.0, value: older }];
        Trajectory { interpolation: Interpolation::Stepwise, knots, origin: Some(origin) }
    }

    #[test]
    fn what_is_said_of_two_periods_holds_for_both_together() {
        let draw = |number| halves(100.0, if number < 3 { 0.5 } else { 2.0 }, if number >= 96 { 0.5 } else { 2.0 });
        let draws: Vec<Trajectory> = (0..100).map(draw).collect();
        let (_, epidemic) = Epidemic::new(&[10.0, 80.0], &draws.iter().collect::<Vec<_>>(), &[], &TIME);
        assert_eq!((epidemic.prob_growing, epidemic.claims), (vec![0.96, 0.97], vec![None, Some(true)]));
    }

    #[test]
    fn a_draw_counts_only_after_its_own_origin() {
        let r = [&halves(40.0, 9.0, 0.5), &halves(100.0, 2.0, 0.75)];
        let delta = [&halves(40.0, 0.5, 0.5), &halves(100.0, 0.25, 0.25)];
        let (skyline, epidemic) = Epidemic::new(&[0.0, 10.0, 30.0, 45.0, 60.0, 80.0], &r, &delta, &TIME);
        let means = |skyline: &Skyline| skyline.points.iter().map(|point| point.value.mean).collect::<Vec<_>>();
        assert_eq!(means(&skyline), [0.625, 0.625, 4.875, 0.75, 2.0, 2.0]);
        assert_eq!(means(epidemic.become_uninfectious.as_ref().unwrap()), [0.375, 0.375, 0.375, 0.25, 0.25, 0.25]);
        assert_eq!(epidemic.prob_growing, [0.0, 0.0, 0.5, 0.0, 1.0, 1.0]);
        assert_eq!(epidemic.prob_begun, [1.0, 1.0, 1.0, 0.5, 0.5, 0.5]);
        let answer = epidemic.finding(&skyline, &TIME, 1e4).answer;
        assert!(
            answer.contains("above 1 from 1920 to 1940, and below 1 around 1955 and from 1990 to 2000."),
            "{answer}"
        );
        assert!(answer.ends_with("lasts about 4 years."), "{answer}");
    }
}
