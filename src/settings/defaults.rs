//! Default priors that are scaled to the data.

use crate::math::{Parameter, Prior, round_to_three_digits};

/// The standard deviation of the logarithm in default priors that are scaled to the data: a factor of 50
/// either way holds 95%.
pub const VAGUE: f64 = 2.0;

/// The default prior of a positive number for which the data suggest `guess`.
pub fn lognormal_around(guess: f64, sigma: f64) -> Parameter {
    Parameter::Estimated(Prior::Lognormal { mu: round_to_three_digits(libm::log(guess)), sigma, min: None, max: None })
}
