//! From draws to estimates, diagnostics and their wording.

mod changes;
mod clock;
mod convergence;
mod epidemic;
mod estimate;
mod finding;
mod grid;
mod numbers;
mod skyline;

pub use changes::Changes;
pub use clock::clock_verdict;
pub use convergence::{ess, split_rhat};
pub use epidemic::Epidemic;
pub use estimate::Estimate;
pub use finding::Finding;
pub use grid::{even_grid, grid_ages, mean_grid, step_grid};
pub use numbers::{grouped, power_of_ten, probability, rounded, whole};
pub use skyline::{Skyline, age_title, floor_warning};
