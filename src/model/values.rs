//! The values of a model's parameters in one state of a chain.

use std::ops::{Index, IndexMut};

use typed_index_collections::TiVec;

use super::{LocusId, ParameterId, PartitionId, SubstitutionId};
use crate::likelihood::Multipliers;

/// All that the sequence likelihood needs besides the trees.
#[derive(Clone, Debug, PartialEq)]
pub struct ParameterValues {
    pub scalars: TiVec<ParameterId, f64>,
    /// Of A, C, G and T.
    pub frequencies: TiVec<SubstitutionId, [f64; 4]>,
    /// For each locus with a relaxed clock.
    pub multipliers: TiVec<LocusId, Option<Multipliers>>,
    /// Of each [`crate::likelihood::Heterozygote`].
    pub phases: TiVec<PartitionId, Vec<bool>>,
}

impl Index<ParameterId> for ParameterValues {
    type Output = f64;

    fn index(&self, id: ParameterId) -> &f64 {
        &self.scalars[id]
    }
}

impl IndexMut<ParameterId> for ParameterValues {
    fn index_mut(&mut self, id: ParameterId) -> &mut f64 {
        &mut self.scalars[id]
    }
}
