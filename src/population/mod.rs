//! Tree priors: how a population's history shapes its genealogies.

mod history;

pub use history::{History, Interpolation, Knot};
