//! The priors on a genealogy's ages besides the tree prior. They need only its total length and its root's age.

use libm::log;

use crate::math::Prior;

#[derive(Clone, Copy, Debug, Default)]
pub struct AgePrior {
    /// The clock rate μ, if it has the CTMC reference prior. That has the terms ½ ln T − μT, for a tree of length T.
    pub reference_rate: Option<f64>,
    /// A calibration.
    pub root: Option<Prior>,
}

impl AgePrior {
    pub fn is_flat(&self) -> bool {
        self.reference_rate.is_none() && self.root.is_none()
    }

    pub fn log_density(&self, length: f64, root_age: f64) -> f64 {
        self.reference_rate.map_or(0.0, |rate| 0.5 * log(length) - rate * length)
            + self.root.map_or(0.0, |prior| prior.log_density(root_age))
    }
}
