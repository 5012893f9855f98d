//! What a chain reports of one state.

use crate::tree_prior::Trajectory;

#[derive(Clone, Debug, PartialEq)]
pub struct Draw {
    /// Sweeps made so far; 0 is the starting state.
    pub sweep: u64,
    /// One for each of the model's columns.
    pub values: Vec<f64>,
    /// N(t), or R(t) under the birth-death skyline.
    pub trajectory: Trajectory,
    /// δ(t), under the birth-death skyline.
    pub become_uninfectious: Option<Trajectory>,
}
