//! The sampler is tested by its distributions. Every test is seeded and has a numeric verdict.

mod beast;
mod moves;
mod oracle;
mod theory;

use std::sync::Arc;

use crate::model::Model;
use crate::sampler::Chain;
use crate::sampler::likelihoods::Likelihoods;
use crate::sampler::schedule::Move;
use crate::sampler::spr::SprKind;
use crate::sampler::tour::Stops;

/// A mean with its Monte Carlo standard error.
#[derive(Clone, Copy, Debug)]
struct Estimate {
    mean: f64,
    error: f64,
    /// The independent draws that it is worth.
    ess: f64,
}

impl Estimate {
    fn exact(mean: f64) -> Self {
        Self::known(mean, 0.0)
    }

    /// A reference value.
    fn known(mean: f64, error: f64) -> Self {
        Self { mean, error, ess: f64::INFINITY }
    }

    /// By the means of fifty batches, which allows for autocorrelation.
    fn of(trace: &[f64]) -> Self {
        let means: Vec<f64> =
            trace.chunks_exact(trace.len() / 50).map(|batch| batch.iter().sum::<f64>() / batch.len() as f64).collect();
        let count = means.len() as f64;
        let mean = means.iter().sum::<f64>() / count;
        let spread =
            |values: &[f64]| values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64;
        let error = (spread(&means) / count).sqrt();
        Self { mean, error, ess: if error > ROUNDING { spread(trace) / error.powi(2) } else { f64::INFINITY } }
    }

    /// A complaint if the two differ by more than `limit` combined standard errors. Poor mixing would widen
    /// that margin, so too few effective draws are a complaint as well.
    fn differs(self, expected: Self, limit: f64, name: &str) -> Option<String> {
        if self.ess < FEWEST_EFFECTIVE_DRAWS {
            return Some(format!("{name}: an ESS of {:.0} is too low to compare", self.ess));
        }
        let agree = (self.mean - expected.mean).abs() <= limit * self.error.hypot(expected.error) + ROUNDING;
        (!agree)
            .then(|| format!("{name}: {} ± {}, expected {} ± {}", self.mean, self.error, expected.mean, expected.error))
    }
}

/// Fifty batches cannot show an ESS under fifty, so this is four times what a stuck chain would seem to have.
const FEWEST_EFFECTIVE_DRAWS: f64 = 200.0;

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
    const BURN_IN: usize = 300;
    let mut chain = Chain::new(model.clone(), 0);
    if moves.iter().any(|kind| matches!(kind, Move::HistorySpr | Move::ImputedTour(_))) {
        chain.likelihoods = Likelihoods::choosing(model, &chain.state, |_, _, _| true);
    }
    let mut traces = vec![Vec::new(); statistics(&chain).len()];
    for sweep in 0..BURN_IN + sweeps {
        match moves {
            [] => chain.sweep(),
            _ => chain.sweep_with(moves),
        }
        if sweep >= BURN_IN {
            traces.iter_mut().zip(statistics(&chain)).for_each(|(trace, value)| trace.push(value));
        }
    }
    traces
}

/// Sequences that say nothing, named with the given dates.
fn no_data(dates: &[f64]) -> String {
    dates.iter().enumerate().map(|(tip, date)| format!(">t{tip}_{date:.2}\nNNNN\n")).collect()
}
