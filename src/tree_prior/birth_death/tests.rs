//! Parameters that start as draws from their prior must stay so under each edit that has that prior as its target.
//! In a whole chain, other moves would hide a fault in one.

use super::*;
use crate::math::{Domain, Prior};

const STARTS: usize = 20_000;
const STEPS: usize = 50;
/// Of the logarithm of every parameter.
const SPREAD: f64 = 0.6;

fn prior(intervals: usize) -> BirthDeath {
    let scalar = |median: f64| Scalar {
        name: String::new(),
        parameter: Parameter::Estimated(Prior::lognormal(median, SPREAD)),
        domain: Domain::Positive,
        guess: median,
    };
    let steps = |median: f64, count: usize| Steps { scalar: scalar(median), count, change_ages: None };
    BirthDeath {
        origin: Some(scalar(12.0)),
        rho: scalar(0.01),
        steps: [steps(0.9, intervals), steps(1.5, 2), steps(0.01, 1)],
        sampling_start: None,
        condition_on_survival: true,
        min_survival: 0.0,
    }
}

fn assert_keeps_the_prior(edit: impl Fn(&BirthDeath, &mut [f64], &Genealogy, &mut Rng) -> Option<f64>) {
    let (tree, mut rng) = (Genealogy::from_joins(&[0.0; 2], &[([0, 1], 1.0)]), Rng::new(1, 0));
    for prior in [4, 5].map(prior) {
        let log_prior = |values: &[f64]| prior.scalars().map(|(i, scalar)| scalar.log_prior(values[i])).sum::<f64>();
        let (mut moments, mut accepted) = (vec![[0.0; 2]; prior.scalars().count()], 0);
        for _ in 0..STARTS {
            let mut values: Vec<f64> =
                prior.scalars().map(|(_, own)| own.guess * (SPREAD * rng.normal()).exp()).collect();
            for _ in 0..STEPS {
                let mut new = values.clone();
                let Some(log_hastings) = edit(&prior, &mut new, &tree, &mut rng) else { continue };
                if rng.accepts(log_prior(&new) - log_prior(&values) + log_hastings) {
                    (values, accepted) = (new, accepted + 1);
                }
            }
            for (index, scalar) in prior.scalars() {
                let z = (values[index] / scalar.guess).ln() / SPREAD;
                moments[index] = [moments[index][0] + z, moments[index][1] + (z * z - 1.0) / 2f64.sqrt()];
            }
        }
        assert!(accepted > STARTS, "only {accepted} edits were accepted");
        let errors: Vec<f64> = moments.iter().flatten().map(|sum| sum / (STARTS as f64).sqrt()).collect();
        assert!(errors.iter().all(|error| error.abs() < 4.5), "in standard errors: {errors:.1?}");
    }
}

#[test]
fn a_step_in_a_trough() {
    assert_keeps_the_prior(|prior, values, tree, rng| {
        prior.step_trough(prior.list(0).start + rng.below(prior.steps[0].count), values, tree, rng)
    });
}

#[test]
fn slow_a_step_of_the_origin() {
    assert_keeps_the_prior(BirthDeath::step_origin);
}

#[test]
fn slow_a_change_of_turnover() {
    assert_keeps_the_prior(BirthDeath::scale_turnover);
}

#[test]
fn a_shift_of_the_summit() {
    assert_keeps_the_prior(BirthDeath::shift_summit);
}

#[test]
fn slow_a_doubling_or_halving() {
    assert_keeps_the_prior(BirthDeath::regrid);
}
