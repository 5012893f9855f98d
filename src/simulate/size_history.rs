//! A known N(t), and the waits between coalescences under it.

use libm::{exp, expm1, log, log1p};
use serde::{Deserialize, Serialize};

use super::checks::{is_positive, require};
use crate::error::Result;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "kebab-case")]
pub enum Between {
    #[default]
    Linear,
    /// A size holds from its age back to the next.
    Stepwise,
    Exponential,
}

/// Points from age 0 into the past. The last size holds for ever.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(deny_unknown_fields)]
pub struct SizeHistory {
    #[serde(default)]
    pub shape: Between,
    pub ages: Vec<f64>,
    pub sizes: Vec<f64>,
}

impl SizeHistory {
    pub fn check(&self) -> Result<()> {
        let ascend = self.ages.first() == Some(&0.0) && self.ages.is_sorted_by(|a, b| a < b && b.is_finite());
        require(ascend, "[history] ages", "Start at 0, and make each age greater than the one before")?;
        let are_sizes = self.sizes.len() == self.ages.len() && self.sizes.iter().all(|&size| is_positive(size));
        require(are_sizes, "[history] sizes", "Give a size above 0 for each age")
    }

    /// dN/dt of a linear piece, or d ln N/dt of an exponential one.
    fn slope(&self, piece: usize) -> f64 {
        let Some((end, last)) = self.ages.get(piece + 1).zip(self.sizes.get(piece + 1)) else { return 0.0 };
        match self.shape {
            Between::Stepwise => 0.0,
            Between::Linear => (last - self.sizes[piece]) / (end - self.ages[piece]),
            Between::Exponential => log(last / self.sizes[piece]) / (end - self.ages[piece]),
        }
    }

    fn size_in(&self, piece: usize, age: f64) -> f64 {
        let change = self.slope(piece) * (age - self.ages[piece]);
        if self.shape == Between::Exponential { self.sizes[piece] * exp(change) } else { self.sizes[piece] + change }
    }

    /// The age at which ∫ dt/N, counted from `age`, reaches `needed`.
    pub fn age_after(&self, mut age: f64, mut needed: f64) -> f64 {
        let mut piece = self.ages.partition_point(|&start| start <= age) - 1;
        loop {
            let (size, slope) = (self.size_in(piece, age), self.slope(piece));
            let span = self.ages.get(piece + 1).map_or(f64::INFINITY, |end| end - age);
            let (held, wait) = match self.shape {
                _ if slope == 0.0 => (span / size, needed * size),
                Between::Exponential => {
                    (-expm1(-slope * span) / (slope * size), -log1p(-slope * size * needed) / slope)
                }
                _ => (log1p(slope * span / size) / slope, size * expm1(slope * needed) / slope),
            };
            if needed < held || span == f64::INFINITY {
                return age + wait;
            }
            (age, needed, piece) = (self.ages[piece + 1], needed - held, piece + 1);
        }
    }

    /// Ages and sizes, close enough for straight lines between them, up to at least the age `end`.
    pub fn line(&self, end: f64) -> Vec<[f64; 2]> {
        let steps: u32 = if self.shape == Between::Stepwise { 1 } else { 60 };
        let pieces = self.ages.array_windows().enumerate().flat_map(|(piece, &[from, to])| {
            let ages = (0..=steps).map(move |step| from + (to - from) * f64::from(step) / f64::from(steps));
            ages.map(move |age| [age, self.size_in(piece, age)])
        });
        let (age, size) = (self.ages[self.ages.len() - 1], self.sizes[self.sizes.len() - 1]);
        pieces.chain([[age, size], [end.max(age), size]]).collect()
    }
}
