//! Post-processing against reference vectors, against its slow twins, and on simulated data.

mod experiments;
mod samplers;
mod vectors;

use super::mutation_tree::MutationTree;
use super::{Genealogies, SourceSpec};
use crate::math::Rng;
use crate::summary::Estimate;

fn drawn(data: MutationTree, theta: f64, phi: Option<f64>, draws: u32, rng: &mut Rng) -> Genealogies {
    let spec = SourceSpec { theta: Some(theta), phi, draws: Some(draws), ..SourceSpec::default() };
    Genealogies::drawn((0..data.tips).map(|tip| tip.to_string()).collect(), data, &spec, rng, Vec::new()).unwrap()
}

/// A hundred batches cannot show an ESS under a hundred, so this is four times what a stuck chain would seem to have.
const FEWEST_EFFECTIVE_DRAWS: f64 = 400.0;

/// A mean and its standard error, from a hundred batches or from all values if they are fewer. Poor mixing would
/// widen a margin that is set in standard errors, so it fails the test here.
#[track_caller]
fn mean(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let values: Vec<f64> = values.into_iter().collect();
    let batches: Vec<f64> = values
        .chunks_exact((values.len() / 100).max(1))
        .map(|batch| batch.iter().sum::<f64>() / batch.len() as f64)
        .collect();
    let (estimate, count) = (Estimate::of(batches.clone()), values.len() as f64);
    let error = estimate.sd / (batches.len() as f64).sqrt();
    let ess = if error > 1e-12 { (Estimate::of(values).sd / error).powi(2) } else { count };
    assert!(ess >= FEWEST_EFFECTIVE_DRAWS.min(count / 4.0), "an ESS of {ess:.0} is too low to compare");
    (estimate.mean, error)
}

#[test]
#[should_panic(expected = "too low to compare")]
fn a_chain_that_hardly_moves_has_no_mean_to_compare() {
    mean((0..40_000).map(|draw| f64::from(draw / 1000 % 2)));
}

#[track_caller]
fn assert_agree(name: &str, (found, error): (f64, f64), (expected, other_error): (f64, f64), errors: f64) {
    assert!(
        (found - expected).abs() <= errors * error.hypot(other_error) + 1e-12,
        "{name}: {found} ± {error}, expected {expected} ± {other_error}"
    );
}
