//! A run's result in a sentence or two, for the coalescent models that do not count changes.

use serde::{Deserialize, Serialize};

use super::{Estimate, Skyline};
use crate::data::{TimeUnit, unit_words};
use crate::error::{Error, Result};
use crate::numbers::{probability, rounded};
use crate::tree_prior::Trajectory;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Conclusion {
    pub question: String,
    pub answer: String,
}

/// An `ess` is that of the run, which limits how finely a probability is stated.
impl Conclusion {
    pub fn constant_size(skyline: &Skyline) -> Self {
        let answer = format!(
            "{} is {}. The model holds the size constant, so it cannot show a change.",
            skyline.value_title.replace(", Ne", ", Ne,"),
            skyline.points[0].value.in_words(),
        );
        Self { question: "How large is the population?".to_owned(), answer }
    }

    /// From draws of the growth rate, which is positive for growth towards the present.
    pub fn growth(rates: Vec<f64>, unit: TimeUnit, ess: f64) -> Self {
        let (unit, units) = unit_words(unit);
        let growing = share(&rates, |rate| rate > 0.0);
        let rate = Estimate::of(rates);
        let time = |rate: f64| rounded(std::f64::consts::LN_2 / rate.abs());
        // The doubling time's mean is infinite, so its interval is the rate's, transformed.
        let pace = |verb: &str, fast: f64, slow: f64| match fast == slow {
            true => format!("The size {verb} every {} {units}", time(fast)),
            false => format!("The size {verb} every {} {units} ({} to {})", time(rate.median), time(fast), time(slow)),
        };
        let pace = match (rate.hpd_lower > 0.0, rate.hpd_upper < 0.0) {
            (true, _) => pace("doubles", rate.hpd_upper, rate.hpd_lower),
            (_, true) => pace("halves", rate.hpd_lower, rate.hpd_upper),
            _ => "That allows a constant size, so there is no doubling time to give".to_owned(),
        };
        let answer = format!(
            "The growth rate, per {unit}, is {}. {pace}. The probability of growth is {}.",
            rate.in_words(),
            probability(growing, ess),
        );
        Self { question: "How fast has it grown?".to_owned(), answer }
    }

    /// For a Skygrid whose grid does not suit the genealogy, so that the curve would be flat whatever happened.
    pub fn unsuited_grid(skyline: &Skyline, grid: &Trajectory) -> Option<Self> {
        let (root, cutoff) = (skyline.oldest().age, grid.knots.last()?.age);
        let within = skyline.coalescences.iter().filter(|&&age| age < cutoff).count();
        let reason = if grid.knots.len() > 3 && grid.piece(root) < 2 {
            "the whole genealogy lies within two steps of the grid"
        } else if 3 * within < skyline.coalescences.len() {
            "most coalescences lie beyond the cut-off, where the size is held constant"
        } else {
            return None;
        };
        let answer = format!(
            "This run cannot show whether the size changed: {reason}. Run again with a cutoff near the root's age, {}.",
            rounded(root)
        );
        Some(Self { question: "Has it grown or shrunk?".to_owned(), answer })
    }

    /// Compares the two ends of the curve within each draw, which their two bands cannot do.
    pub fn net_change(skyline: &Skyline, trajectories: &[&Trajectory], ess: f64) -> Self {
        if trajectories.iter().all(|trajectory| trajectory.knots.len() == 1) {
            return Self::constant_size(skyline);
        }
        let oldest = skyline.oldest();
        let ratios: Vec<f64> =
            trajectories.iter().map(|trajectory| trajectory.at(0.0) / trajectory.at(oldest.age)).collect();
        let larger = share(&ratios, |ratio| ratio > 1.0);
        let Estimate { median, cpd_lower, cpd_upper, .. } = Estimate::of(ratios);
        let verdict = match (cpd_lower > 1.0, cpd_upper < 1.0) {
            (true, _) => "The population has grown",
            (_, true) => "The population has shrunk",
            _ => "The data allow the same size at both ends of the curve",
        };
        let answer = format!(
            "{verdict}: the size at the youngest sample is {} times (95% central interval {} to {}) that at the root, \
             around {}. The probability that it is larger is {}. The figure shows what happened in between.",
            rounded(median),
            rounded(cpd_lower),
            rounded(cpd_upper),
            skyline.when(oldest),
            probability(larger, ess),
        );
        Self { question: "Has it grown or shrunk?".to_owned(), answer }
    }
}

/// Whether the curve was higher at one time than at another, within each draw. Times are dates where the skyline has them.
pub fn contrast(
    skyline: &Skyline,
    trajectories: &[&Trajectory],
    of_rates: bool,
    times: [f64; 2],
    ess: f64,
) -> Result<String> {
    let youngest = skyline.points[0].date;
    let [first, second] = times.map(|time| youngest.map_or(time, |date| date - time));
    if !(first >= 0.0 && second >= 0.0) {
        let remedy = youngest.map_or("Give ages of 0 or more".to_owned(), |date| format!("Give years up to {date:.2}"));
        return Err(Error::new("the two times", "one is after the youngest sample", remedy));
    }
    let begun =
        trajectories.iter().filter(|trajectory| trajectory.origin.is_none_or(|origin| first.max(second) <= origin));
    let ratios: Vec<f64> = begun.map(|trajectory| trajectory.at(first) / trajectory.at(second)).collect();
    if ratios.is_empty() {
        return Err(Error::new("the two times", "no draw reaches back so far", "Give times within the figure"));
    }
    // A line between equal sizes can be off by a rounding error.
    let [above, level] =
        [share(&ratios, |ratio| ratio > 1.0 + 1e-12), share(&ratios, |ratio| (ratio - 1.0).abs() <= 1e-12)];
    let [a, b] =
        times.map(|time| if youngest.is_some() { format!("in {time}") } else { format!("at age {}", rounded(time)) });
    let same =
        if level > 0.0 { format!(", and that it was the same {}", probability(level, ess)) } else { String::new() };
    let beyond = match skyline.data_limit.is_some_and(|limit| first.max(second) > limit) {
        true => " The older time lies beyond the data, where the curve is mostly the model's guess.",
        false => "",
    };
    let Estimate { median, cpd_lower, cpd_upper, .. } = Estimate::of(ratios);
    Ok(format!(
        "The probability that {} was larger {a} than {b} is {}{same}. The ratio is {} (95% central interval {} to \
         {}).{beyond}",
        if of_rates { "R" } else { "the size" },
        probability(above, ess),
        rounded(median),
        rounded(cpd_lower),
        rounded(cpd_upper),
    ))
}

fn share(draws: &[f64], test: impl Fn(f64) -> bool) -> f64 {
    draws.iter().filter(|&&draw| test(draw)).count() as f64 / draws.len() as f64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::TimeScale;
    use crate::tree_prior::Interpolation;

    #[test]
    fn two_times_are_compared_within_each_draw() {
        let draws = [(9.0, 3.0), (200.0, 100.0), (50.0, 50.0), (1.0, 2.0)]
            .map(|(now, then)| Trajectory::new(Interpolation::Stepwise, [(0.0, now), (10.0, then)]));
        let time = TimeScale { unit: TimeUnit::Years, generation_time: None, youngest_date: Some(2000.0) };
        let skyline = Skyline::of_sizes(&[0.0, 50.0], &draws.each_ref(), &time);
        let answer = |times| contrast(&skyline, &draws.each_ref(), false, times, 1e6);
        assert!(
            answer([1995.0, 1980.0])
                .unwrap()
                .contains("in 1995 than in 1980 is 0.500, and that it was the same 0.250.")
        );
        assert!(answer([2001.0, 1980.0]).is_err());
    }

    #[test]
    fn a_doubling_time_is_given_only_when_the_sign_is_clear() {
        let answer = |rates: [f64; 3]| Conclusion::growth(rates.to_vec(), TimeUnit::Years, 1e6).answer;
        assert!(answer([0.1, 0.2, 0.4]).contains("doubles every 3.47 years (1.73 to 6.93)"));
        assert!(answer([-0.1, -0.2, -0.4]).contains("halves every 3.47 years (1.73 to 6.93)"));
        assert!(answer([-0.1, 0.2, 0.4]).ends_with("no doubling time to give. The probability of growth is 0.667."));
    }
}
