//! N(t) that steps or bends at some of the coalescences, as in the EBSP and the Bayesian skyline.
//!
//! The published models tie these change points to ranks. Their priors treat all ranks alike, so tying them to nodes gives the
//! same posterior, and lets every other node move without changing N(t). `values[0]` is the size at age 0.

pub mod grid;
pub mod knot_sampler;
pub mod knots;
pub mod midpoints;
pub mod new_knot;
pub mod non_centred;
pub mod piece_ages;

use libm::log;

use crate::data::Genealogy;
use crate::tree_prior::coalescent::{Coalescent, Intensity};
use crate::tree_prior::{ChangePoint, Demography, Interpolation, Trajectory};

pub fn trajectory(interpolation: Interpolation, demography: &Demography, trees: &[Genealogy]) -> Trajectory {
    let has_change_point =
        demography.change_points.iter().map(|change_point| (change_point.age(trees), change_point.size));
    let mut trajectory =
        Trajectory::new(interpolation, [(0.0, demography.values[0])].into_iter().chain(has_change_point));
    trajectory.knots.sort_by(|a, b| a.age.total_cmp(&b.age));
    trajectory
}

/// The number of coalescences that can be change points: a step at the oldest would start a piece with no data.
pub fn candidates(interpolation: Interpolation, coalescences: usize) -> usize {
    coalescences - usize::from(interpolation == Interpolation::Stepwise)
}

pub fn coalescent<'a>(trajectory: &Trajectory, change_points: &'a [ChangePoint], factors: &'a [f64]) -> Coalescent<'a> {
    let least_root_age = match trajectory.interpolation {
        Interpolation::Stepwise => trajectory.knots[trajectory.knots.len() - 1].age,
        _ => f64::NEG_INFINITY,
    };
    Coalescent::new(Intensity::new(trajectory), factors).with_change_points(change_points, least_root_age)
}

/// Multiplies every size. Returns the log Jacobian.
pub fn scale(demography: &mut Demography, factor: f64) -> f64 {
    demography.values[0] *= factor;
    demography.change_points.iter_mut().for_each(|change_point| change_point.size *= factor);
    (demography.change_points.len() + 1) as f64 * log(factor)
}
