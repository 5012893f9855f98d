//! Importance weights, and how far they can be trusted.

use libm::{log, log1p};
use serde::Serialize;

use crate::math::{log_sum, normalised};

const BATCHES: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Reliability {
    Good,
    Doubtful,
    Unreliable,
}

pub struct Weights {
    /// They add up to 1.
    pub shares: Vec<f64>,
    pub log_mean: f64,
}

impl Weights {
    pub fn new(logs: &[f64]) -> Self {
        Self { shares: normalised(logs), log_mean: log_sum(logs.iter().copied()) - log(logs.len() as f64) }
    }

    pub fn ess(&self) -> f64 {
        1.0 / self.shares.iter().map(|share| share * share).sum::<f64>()
    }

    pub fn mean(&self, values: impl Iterator<Item = f64>) -> f64 {
        self.shares.iter().zip(values).map(|(share, value)| share * value).sum()
    }

    /// Of `log_mean`, from the means of batches, which allows for a chain's autocorrelation.
    pub fn standard_error(&self) -> f64 {
        let (batches, count) = (self.shares.chunks(self.shares.len().div_ceil(BATCHES)), self.shares.len() as f64);
        let squares: f64 = batches
            .clone()
            .map(|batch| batch.iter().sum::<f64>() - batch.len() as f64 / count)
            .map(|gap| gap * gap)
            .sum();
        (squares * batches.len() as f64 / (batches.len() - 1).max(1) as f64).sqrt()
    }

    /// The shape of a generalised Pareto distribution fitted to the largest weights (Zhang & Stephens 2009; Vehtari et
    /// al. 2024). Beyond 0.5 their variance is infinite. `None` if too few of them differ.
    pub fn pareto_k(&self) -> Option<f64> {
        let count = self.shares.len() as f64;
        let length = Some((count / 5.0).min(3.0 * count.sqrt()).ceil()).filter(|&length| length >= 5.0)?;
        let mut sorted = self.shares.clone();
        let (_, &mut floor, tail) =
            sorted.select_nth_unstable_by(self.shares.len() - length as usize - 1, f64::total_cmp);
        tail.sort_unstable_by(f64::total_cmp);
        tail.iter_mut().for_each(|weight| *weight -= floor);
        let quartile = Some(tail[(length / 4.0 + 0.5) as usize - 1]).filter(|&quartile| quartile > 1e-9 * floor)?;
        let (points, largest) = (30 + length.sqrt() as u32, tail[tail.len() - 1]);
        let shape = |b: f64| tail.iter().map(|x| log1p(-b * x)).sum::<f64>() / length;
        let bs: Vec<f64> = (1..=points)
            .map(|g| 1.0 / largest + (1.0 - (f64::from(points) / (f64::from(g) - 0.5)).sqrt()) / (3.0 * quartile))
            .collect();
        let fits: Vec<f64> = bs.iter().map(|&b| (b, shape(b))).map(|(b, k)| length * (log(-b / k) - k - 1.0)).collect();
        let b = Self::new(&fits).mean(bs.into_iter());
        Some((length * shape(b) + 5.0) / (length + 10.0)).filter(|k| k.is_finite())
    }
}

impl Reliability {
    pub fn of(ess: f64, pareto_k: Option<f64>) -> Self {
        match (ess, pareto_k.unwrap_or(0.0)) {
            (1000.0.., ..=0.5) => Self::Good,
            (100.0.., ..=0.7) => Self::Doubtful,
            _ => Self::Unreliable,
        }
    }
}
