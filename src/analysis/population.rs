//! The `[population]` table.

use std::sync::Arc;

use super::clock::vague_around;
use super::spec::{PopulationModel, PopulationSpec, Shape};
use super::{Locus, checks};
use crate::error::Result;
use crate::math::{Domain, round_to_three_digits};
use crate::population::{Ebsp, Interpolation, TreePrior};

/// The default floor on sizes, as a share of the size that the data suggest.
const FLOOR: f64 = 1e-4;

/// Fills in the defaults of `spec`. `size` is the constant size that the data suggest.
pub fn resolve(spec: &mut PopulationSpec, loci: &[Locus], size: f64) -> Result<Arc<dyn TreePrior>> {
    match *spec.model.get_or_insert(PopulationModel::Ebsp) {
        PopulationModel::Ebsp => ebsp(spec, loci, size),
    }
}

fn ebsp(spec: &mut PopulationSpec, loci: &[Locus], size: f64) -> Result<Arc<dyn TreePrior>> {
    let expected_changes = *spec.expected_changes.get_or_insert(std::f64::consts::LN_2);
    let mean_size = *spec.mean_size.get_or_insert(vague_around(size));
    let min_size = *spec.min_size.get_or_insert(round_to_three_digits(FLOOR * size));
    let shape = *spec.shape.get_or_insert(Shape::Linear);
    // Only the linear shape needs a floor.
    if shape == Shape::Linear || min_size != 0.0 {
        checks::positive("[population] min_size", min_size)?;
    }
    Ok(Arc::new(Ebsp {
        interpolation: if shape == Shape::Linear { Interpolation::Linear } else { Interpolation::Stepwise },
        expected_changes: checks::positive("[population] expected_changes", expected_changes)?,
        mean_size: checks::scalar("[population] mean_size", "phi", mean_size, Domain::Positive, size)?,
        min_size,
        factors: loci.iter().map(|locus| locus.factor).collect(),
        coalescences: loci.iter().map(|locus| locus.tip_ages.len() - 1).sum(),
    }))
}
