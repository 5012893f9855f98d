//! Checks of a scenario's values.

use crate::error::{Error, Result};

pub const MOST_SAMPLES: usize = 10_000;

pub fn require(holds: bool, place: &str, remedy: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::new(place, "it is missing or out of range", remedy)) }
}

pub fn is_positive(x: f64) -> bool {
    x > 0.0 && x.is_finite()
}
