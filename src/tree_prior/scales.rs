//! What a tree prior is told of the data, so that it can scale its defaults to them.

use super::PopulationSpec;
use crate::data::TimeScale;
use crate::error::{Error, Result};
use crate::math::{Domain, Parameter, Scalar};
use crate::settings::{checks, lognormal_around};

/// After growth, the present size can be a thousand times the size that diversity suggests.
pub const PRESENT_SIZE_SIGMA: f64 = 3.0;

/// What the defaults are scaled to.
pub struct Scales<'a> {
    /// Each locus's population factor.
    pub factors: Vec<f64>,
    /// Of all loci together.
    pub coalescences: usize,
    /// For messages about a prior that takes one locus.
    pub first_locus: &'a str,
    pub oldest_sample_age: f64,
    /// The age that the oldest root cannot fall below: that of a fixed tree, or of the oldest sample.
    pub least_root_age: f64,
    pub time: TimeScale,
    /// The constant size that the data suggest.
    pub size: f64,
    /// The median root age of the distance trees; computed only if asked for.
    pub root_age: &'a dyn Fn() -> f64,
}

impl Scales<'_> {
    /// A size whose default prior is a log-normal around the size that the data suggest.
    pub fn size_parameter(&self, key: &str, given: &mut Option<Parameter>, sigma: f64) -> Result<Scalar> {
        let parameter = *given.get_or_insert(lognormal_around(self.size, sigma));
        checks::scalar(&place(key), "popSize", parameter, Domain::Positive, self.size)
    }

    /// The youngest of a list of sizes.
    pub fn first_size(&self, spec: &mut PopulationSpec) -> Result<Scalar> {
        let size = self.size_parameter("first_size", &mut spec.first_size, PRESENT_SIZE_SIGMA)?;
        Some(size).filter(Scalar::is_estimated).ok_or_else(|| {
            Error::new(place("first_size"), "the youngest size cannot be fixed", "Give it a narrow prior instead")
        })
    }
}

pub fn place(key: &str) -> String {
    format!("[population] {key}")
}
