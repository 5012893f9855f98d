//! Post-processing against reference vectors, against its slow twins, and on simulated data.

mod experiments;
mod samplers;
mod vectors;

use super::mutation_tree::MutationTree;
use super::{Genealogies, SourceSpec};
use crate::math::Rng;

fn drawn(data: MutationTree, theta: f64, phi: Option<f64>, draws: u32, rng: &mut Rng) -> Genealogies {
    let spec = SourceSpec { theta: Some(theta), phi, draws: Some(draws), ..SourceSpec::default() };
    Genealogies::drawn((0..data.tips).map(|tip| tip.to_string()).collect(), data, &spec, rng, Vec::new()).unwrap()
}

/// A mean and its standard error, from a hundred batches or from all values if they are fewer.
fn mean(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let values: Vec<f64> = values.into_iter().collect();
    let batches: Vec<f64> = values
        .chunks_exact((values.len() / 100).max(1))
        .map(|batch| batch.iter().sum::<f64>() / batch.len() as f64)
        .collect();
    let estimate = crate::summary::Estimate::of(batches.clone());
    (estimate.mean, estimate.sd / (batches.len() as f64).sqrt())
}

#[track_caller]
fn assert_agree(name: &str, (found, error): (f64, f64), (expected, other_error): (f64, f64), errors: f64) {
    assert!(
        (found - expected).abs() <= errors * error.hypot(other_error) + 1e-12,
        "{name}: {found} ± {error}, expected {expected} ± {other_error}"
    );
}
