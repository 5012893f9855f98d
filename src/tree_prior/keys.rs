//! The `[population]` table of the analysis file, key for key. Each tree prior lists the keys that it uses.

use super::PopulationModel;
use crate::math::Parameter;
use crate::settings::{choice, table};

table! {
    PopulationSpec {
        model: PopulationModel,
        shape: Shape,
        /// Whether the linear EBSP bends halfway between coalescences, as in BEAST 1, and not at them.
        midpoints: bool,
        /// The Poisson mean of the number of changes.
        expected_changes: f64,
        /// φ, the prior mean of each size above the floor.
        mean_size: Parameter,
        /// The floor on sizes.
        min_size: f64,
        /// The constant size, or the present size under exponential growth.
        size: Parameter,
        /// Per unit of time; above 0 for growth towards the present.
        growth_rate: Parameter,
        /// The steps of the Bayesian skyline.
        groups: u32,
        /// An upper bound on all its sizes.
        max_size: f64,
        /// The youngest size of the Bayesian skyline, Skyride or Skygrid.
        first_size: Parameter,
        /// τ: the higher, the smoother the Skyride or Skygrid.
        precision: Parameter,
        /// Whether the Skyride smooths short intervals more than long ones.
        time_aware: bool,
        /// Whether the time-aware Skyride's GMRF has its full normalising constant, which BEAST leaves out.
        normalised: bool,
        /// The ages at which the Skygrid can change; the last is the cut-off.
        grid_points: u32,
        cutoff: f64,
        /// R.
        reproductive_number: Parameter,
        /// R's equal intervals between the origin and the youngest sample.
        intervals: u32,
        /// Instead: the decimal years at which R changes, earliest first.
        change_dates: Vec<f64>,
        /// δ, per unit of time.
        become_uninfectious_rate: Parameter,
        become_uninfectious_intervals: u32,
        become_uninfectious_change_dates: Vec<f64>,
        /// s: the share of ending infections that are sampled.
        sampling_proportion: Parameter,
        sampling_intervals: u32,
        sampling_change_dates: Vec<f64>,
        /// The decimal year before which s is 0.
        sampling_start: f64,
        /// ρ: the share of lineages sampled at the time of the youngest sample.
        rho: Parameter,
        /// The age at which the first lineage began.
        origin: Parameter,
        /// Starts the process at the root, with no origin.
        start_at_root: bool,
        condition_on_survival: bool,
        /// BDSKY rules out a chance of leaving a sample below 1e-10; this repeats that.
        min_survival: f64,
    }
}

choice! {
    Shape {
        Linear,
        Stepwise,
    }
}
