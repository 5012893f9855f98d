//! Checks on single settings. A `place` is a key with its table, as in `[population] min_size`.

use crate::error::{Error, Result};
use crate::math::{Domain, Parameter, Prior, Scalar};

/// Beyond this factor from 1, products of settings could overflow.
const EXTREME: f64 = 1e30;

pub fn positive(place: &str, value: f64) -> Result<f64> {
    match value {
        _ if value.is_nan() || value <= 0.0 => {
            Err(Error::new(place, format!("{value} is not above 0"), "Give a positive number"))
        }
        _ if !(1.0 / EXTREME..=EXTREME).contains(&value) => Err(Error::new(
            place,
            format!("{value:e} is too extreme to compute with"),
            "Give a number from 1e-30 to 1e30",
        )),
        _ => Ok(value),
    }
}

pub fn count(place: &str, value: u32, least: usize, most: usize) -> Result<usize> {
    if (least..=most).contains(&(value as usize)) {
        return Ok(value as usize);
    }
    Err(Error::new(place, format!("{value} is out of range"), format!("Give a whole number from {least} to {most}")))
}

/// Refuses a key that was given although the chosen model has no use for it.
pub fn unused(place: &str, given: bool, reason: &str) -> Result<()> {
    if given {
        Err(Error::new(place, format!("this key has no effect {reason}"), "Remove it, or change the model"))
    } else {
        Ok(())
    }
}

/// A parameter of the model, which chains start near `guess`.
pub fn scalar(place: &str, name: &str, parameter: Parameter, domain: Domain, guess: f64) -> Result<Scalar> {
    let (low, high) = domain.range();
    match parameter {
        Parameter::Fixed(value) if domain == Domain::Positive => _ = positive(place, value)?,
        Parameter::Fixed(value) if !(value >= low && value <= high && value.is_finite()) => {
            return Err(Error::new(
                place,
                format!("{value} is out of range"),
                format!("Give a number from {low} to {high}"),
            ));
        }
        Parameter::Fixed(_) => {}
        Parameter::Estimated(prior) => check_prior(place, &prior, domain)?,
    }
    Ok(Scalar { name: name.into(), parameter, domain, guess })
}

/// A proportion that cannot be 1; `None` if it is left out or fixed at 0.
pub fn optional_share(place: &str, name: &str, parameter: Option<Parameter>, guess: f64) -> Result<Option<Scalar>> {
    match parameter {
        None | Some(Parameter::Fixed(0.0)) => Ok(None),
        Some(Parameter::Fixed(1.0)) => Err(Error::new(place, "1 would leave no information", "Give a share below 1")),
        Some(parameter) => scalar(place, name, parameter, Domain::Proportion, guess).map(Some),
    }
}

fn check_prior(place: &str, prior: &Prior, domain: Domain) -> Result<()> {
    let finite = |key: &str, value: f64, most: f64| match value.abs() <= most {
        true => Ok(value),
        false => Err(Error::new(
            format!("{place}, {key}"),
            format!("{value} is too extreme to compute with"),
            match key {
                "mu" => "Give the natural logarithm of the median, from -69 to 69",
                _ => "Give a number from -1e30 to 1e30",
            },
        )),
    };
    let positive = |key: &str, value: f64| positive(&format!("{place}, {key}"), value);
    match *prior {
        Prior::Lognormal { mu, sigma, .. } => finite("mu", mu, 69.0).and(positive("sigma", sigma)),
        Prior::Exponential { mean, .. } => positive("mean", mean),
        Prior::Gamma { shape, scale, .. } | Prior::InverseGamma { shape, scale, .. } => {
            positive("shape", shape).and(positive("scale", scale))
        }
        Prior::Beta { alpha, beta, .. } => positive("alpha", alpha).and(positive("beta", beta)),
        Prior::Normal { mean, sd, .. } => finite("mean", mean, EXTREME).and(positive("sd", sd)),
        Prior::Laplace { location, scale, .. } => finite("location", location, EXTREME).and(positive("scale", scale)),
        Prior::Uniform { .. } | Prior::OneOverX { .. } => Ok(0.0),
        Prior::CtmcReference { .. } => Err(Error::new(
            place,
            "the CTMC reference prior is only for a locus's own clock rate",
            "Choose another prior",
        )),
    }?;
    let ((min, max), (low, high)) = (prior.range(), domain.range());
    let (given_min, given_max) = prior.bounds();
    if min.max(low) < max.min(high) && given_min < given_max {
        return Ok(());
    }
    Err(Error::new(
        place,
        "the prior's bounds leave no value that this parameter can take",
        "Set `min` below `max`, within the parameter's range",
    ))
}
