//! A sample whose date is uncertain. Its age is a parameter, which is held in the genealogies themselves.

use super::LocusId;
use crate::math::Prior;

#[derive(Clone, Debug)]
pub struct SampledAge {
    pub name: String,
    /// Uniform, or normal; it allows no age below 0.
    pub prior: Prior,
    /// The sample's tip in each locus that has it.
    pub tips: Vec<(LocusId, usize)>,
}
