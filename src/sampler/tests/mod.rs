//! The sampler is tested by its distributions. Every test is seeded and has a numeric verdict.

mod beast;
mod caches;
mod moves;
mod oracle;
mod theory;

use std::sync::Arc;

use super::chain::Move;
use super::spr::SprKind;
use super::tour::Stops;
use super::{Chain, WARM_UP};
use crate::model::Model;

/// A mean with its Monte Carlo standard error.
#[derive(Clone, Copy, Debug)]
struct Estimate {
    mean: f64,
    error: f64,
}

impl Estimate {
    fn exact(mean: f64) -> Self {
        Self { mean, error: 0.0 }
    }

    /// By the means of fifty batches, which allows for autocorrelation.
    fn of(trace: &[f64]) -> Self {
        let means: Vec<f64> =
            trace.chunks_exact(trace.len() / 50).map(|batch| batch.iter().sum::<f64>() / batch.len() as f64).collect();
        let count = means.len() as f64;
        let mean = means.iter().sum::<f64>() / count;
        Self { mean, error: (means.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (count * (count - 1.0))).sqrt() }
    }

    /// A complaint if the two differ by more than `limit` combined standard errors.
    fn differs(self, expected: Self, limit: f64, name: &str) -> Option<String> {
        let agree = (self.mean - expected.mean).abs() <= limit * self.error.hypot(expected.error) + ROUNDING;
        (!agree)
            .then(|| format!("{name}: {} ± {}, expected {} ± {}", self.mean, self.error, expected.mean, expected.error))
    }
}

/// A quantity that never varies has no standard error, but its mean is still a sum.
const ROUNDING: f64 = 1e-12;

/// For tests that make thousands of comparisons between them: one in 100,000 passes it by chance.
const MANY_COMPARISONS: f64 = 5.0;

fn assert_none(complaints: impl IntoIterator<Item = Option<String>>) {
    let complaints: Vec<String> = complaints.into_iter().flatten().collect();
    assert!(complaints.is_empty(), "\n{}", complaints.join("\n"));
}

/// The traces of `statistics` after warm-up. A sweep is `moves`; with none, it is the usual sweep.
fn traces(model: &Arc<Model>, moves: &[Move], sweeps: usize, statistics: impl Fn(&Chain) -> Vec<f64>) -> Vec<Vec<f64>> {
    let mut chain = Chain::new(model.clone(), 0);
    let mut traces = vec![Vec::new(); statistics(&chain).len()];
    for sweep in 0..3 * WARM_UP as usize + sweeps {
        match moves {
            [] => chain.sweep(),
            _ => chain.sweep_with(|chain| moves.iter().for_each(|&kind| chain.apply(kind))),
        }
        if sweep >= 3 * WARM_UP as usize {
            traces.iter_mut().zip(statistics(&chain)).for_each(|(trace, value)| trace.push(value));
        }
    }
    traces
}

/// Sequences that say nothing, named with the given dates.
fn no_data(dates: &[f64]) -> String {
    dates.iter().enumerate().map(|(tip, date)| format!(">t{tip}_{date:.2}\nNNNN\n")).collect()
}
