//! The simulator against theory and against msprime, and the sampler against the simulator.

mod msprime;
mod slow;
mod theory;

use super::*;

fn scenario(text: &str) -> Scenario {
    Scenario::parse("test.toml", text.as_bytes()).unwrap()
}

/// Within four standard errors of the mean of independent draws.
#[track_caller]
fn assert_mean(name: &str, draws: impl IntoIterator<Item = f64>, expected: f64) {
    let draws: Vec<f64> = draws.into_iter().collect();
    let crate::summary::Estimate { mean, sd, .. } = crate::summary::Estimate::of(draws.clone());
    let error = sd / (draws.len() as f64).sqrt();
    assert!((mean - expected).abs() <= 4.0 * error, "{name}: {mean} ± {error}, expected {expected}");
}
