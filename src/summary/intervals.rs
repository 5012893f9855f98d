//! The centre and the 95% intervals of one quantity, by Tracer's rules.

use serde::{Deserialize, Serialize};

use crate::numbers::rounded;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Estimate {
    pub mean: f64,
    pub sd: f64,
    pub median: f64,
    /// The narrowest interval that holds 95% of the draws.
    pub hpd_lower: f64,
    pub hpd_upper: f64,
    /// The 2.5% and 97.5% quantiles.
    pub cpd_lower: f64,
    pub cpd_upper: f64,
}

/// The narrowest and the central interval that hold some share of the draws.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Intervals {
    pub hpd: [f64; 2],
    pub cpd: [f64; 2],
}

impl Intervals {
    pub(super) fn holding(twentieths: usize, sorted: &[f64]) -> Self {
        let held = (twentieths * sorted.len() + 10) / 20;
        let intervals = sorted.iter().zip(&sorted[held - 1..]);
        let (&lower, &upper) =
            intervals.min_by(|a, b| (a.1 - a.0).total_cmp(&(b.1 - b.0))).expect("there is at least one draw");
        Self { hpd: [lower, upper], cpd: [20 - twentieths, 20 + twentieths].map(|q| quantile(q, sorted)) }
    }
}

/// The ⌈qn⌉-th smallest. Whole numbers keep rounding out of the choice.
fn quantile(fortieths: usize, sorted: &[f64]) -> f64 {
    sorted[(fortieths * sorted.len()).div_ceil(40) - 1]
}

impl Estimate {
    /// From at least one draw.
    pub fn of(mut draws: Vec<f64>) -> Self {
        draws.sort_unstable_by(f64::total_cmp);
        Self::of_sorted(&draws)
    }

    pub(super) fn of_sorted(draws: &[f64]) -> Self {
        let n = draws.len();
        let mean = draws.iter().sum::<f64>() / n as f64;
        let squares: f64 = draws.iter().map(|x| (x - mean) * (x - mean)).sum();
        let Intervals { hpd: [hpd_lower, hpd_upper], cpd: [cpd_lower, cpd_upper] } = Intervals::holding(19, draws);
        let sd = (squares / (n - 1).max(1) as f64).sqrt();
        Self { mean, sd, median: quantile(20, draws), hpd_lower, hpd_upper, cpd_lower, cpd_upper }
    }

    /// The median and the HPD interval, for a sentence.
    pub fn in_words(&self) -> String {
        let [median, lower, upper] = [self.median, self.hpd_lower, self.hpd_upper].map(rounded);
        if self.hpd_lower == self.hpd_upper {
            median
        } else {
            format!("{median} (95% HPD interval {lower} to {upper})")
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_are_draws_and_the_lowest_interval_wins_a_tie() {
        let estimate = Estimate::of((1..=200).rev().map(f64::from).collect());
        assert_eq!((estimate.mean, estimate.median), (100.5, 100.0));
        assert_eq!((estimate.cpd_lower, estimate.cpd_upper), (5.0, 195.0));
        assert_eq!((estimate.hpd_lower, estimate.hpd_upper), (1.0, 190.0));
        assert!((estimate.sd - (200.0 * 201.0 / 12.0_f64).sqrt()).abs() < 1e-12);
    }

    #[test]
    fn the_hpd_rounds_its_count_half_up_and_leaves_the_long_tail() {
        // 95% of 30 is 28.5, so it holds 29 draws and drops only the farthest.
        let estimate = Estimate::of([-500.0, 100.0].into_iter().chain((1..=28).map(f64::from)).collect());
        assert_eq!((estimate.hpd_lower, estimate.hpd_upper), (1.0, 100.0));
    }

    #[test]
    fn an_exponential_has_its_known_intervals() {
        let n = 100_000;
        let estimate = Estimate::of((0..n).map(|i| -libm::log((f64::from(i) + 0.5) / f64::from(n))).collect());
        let found = [estimate.median, estimate.hpd_lower, estimate.hpd_upper, estimate.cpd_lower, estimate.cpd_upper];
        for (found, tail) in found.into_iter().zip([0.5, 1.0, 0.05, 0.975, 0.025]) {
            assert!((found + libm::log(tail)).abs() < 1e-3, "{found} has {tail} above it");
        }
    }

    #[test]
    fn the_inner_intervals_hold_half() {
        let half = Intervals::holding(10, &[1.0, 2.0, 4.0, 4.5, 5.0, 5.5, 9.0, 20.0]);
        assert_eq!((half.hpd, half.cpd), ([4.0, 5.5], [2.0, 5.5]));
    }

    #[test]
    fn one_draw_is_enough() {
        let estimate = Estimate::of(vec![3.0]);
        assert_eq!([estimate.cpd_lower, estimate.hpd_upper, estimate.sd], [3.0, 3.0, 0.0]);
    }
}
