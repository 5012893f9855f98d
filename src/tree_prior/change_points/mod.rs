//! N(t) with knots on marked coalescences.
//!
//! The published models tie knots to ranks. Their priors treat all ranks alike, so tying them to nodes gives the
//! same posterior, and lets every unmarked node move without changing N(t). `values[0]` is the size at age 0.

pub mod knot_sampler;
pub mod knots;
pub mod new_knot;
pub mod non_centred;

use libm::log;

use crate::data::Genealogy;
use crate::tree_prior::coalescent::{Coalescent, Intensity};
use crate::tree_prior::{Demography, History, Interpolation, Mark};

pub fn history(interpolation: Interpolation, demography: &Demography, trees: &[Genealogy]) -> History {
    let marked = demography.marks.iter().map(|mark| (mark.age(trees), mark.size));
    let mut history = History::new(interpolation, [(0.0, demography.values[0])].into_iter().chain(marked));
    history.knots.sort_by(|a, b| a.age.total_cmp(&b.age));
    history
}

/// The number of coalescences that can carry a mark: a step at the oldest would start a piece with no data.
pub fn candidates(interpolation: Interpolation, coalescences: usize) -> usize {
    coalescences - usize::from(interpolation == Interpolation::Stepwise)
}

pub fn coalescent<'a>(history: &History, marks: &'a [Mark], factors: &'a [f64]) -> Coalescent<'a> {
    let least_root_age = match history.interpolation {
        Interpolation::Stepwise => history.knots[history.knots.len() - 1].age,
        _ => f64::NEG_INFINITY,
    };
    Coalescent::new(Intensity::new(history), factors).with_marks(marks, least_root_age)
}

/// Multiplies every size. Returns the log Jacobian.
pub fn stretch(demography: &mut Demography, factor: f64) -> f64 {
    demography.values[0] *= factor;
    demography.marks.iter_mut().for_each(|mark| mark.size *= factor);
    (demography.marks.len() + 1) as f64 * log(factor)
}
