//! From draws to estimates, diagnostics and their wording.

mod changes;
mod convergence;
mod estimate;
mod numbers;
mod skyline;

pub use changes::Changes;
pub use convergence::{ess, split_rhat};
pub use estimate::Estimate;
pub use numbers::{grouped, power_of_ten, rounded, whole};
pub use skyline::{Skyline, floor_warning, grid_ages, mean_grid};
