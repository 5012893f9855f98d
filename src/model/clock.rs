//! A locus's molecular clock.

use typed_index_collections::TiSlice;

use super::ParameterId;
use crate::likelihood::BranchRates;

/// A strict clock. A fixed tree is in time already, so its clock has the rate 1.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    /// In substitutions per site per unit of time, or a multiple of `relative_to`.
    pub rate: ParameterId,
    /// Another locus's rate.
    pub relative_to: Option<ParameterId>,
}

impl Clock {
    pub fn branch_rates(&self, values: &TiSlice<ParameterId, f64>) -> BranchRates {
        BranchRates::strict(values[self.rate] * self.relative_to.map_or(1.0, |reference| values[reference]))
    }

    /// Whether its rates are in proportion to this parameter.
    pub fn follows(&self, parameter: ParameterId) -> bool {
        self.rate == parameter || self.relative_to == Some(parameter)
    }
}
