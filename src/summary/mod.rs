//! From draws to estimates, diagnostics and their wording.

mod changes;
mod clock;
mod convergence;
mod epidemic;
mod estimate;
mod finding;
mod grid;
mod mixing;
mod numbers;
mod posterior;
mod prior_shape;
mod skyline;
mod summary_tree;

pub use changes::Changes;
pub use clock::clock_verdict;
pub use convergence::{ess, rhat_rounded_up, split_rhat};
pub use epidemic::Epidemic;
pub use estimate::Estimate;
pub use finding::{Finding, contrast};
pub use grid::{even_grid, grid_ages, mean_grid, step_grid, thin_ranks};
pub use mixing::{MAX_RHAT, Mixing};
pub use numbers::{counted, grouped, power_of_ten, probability, rounded, whole};
pub use posterior::{LocusTrees, ParameterSummary, Posterior, Row, evenly};
pub use prior_shape::{PriorShape, PriorSketch};
pub use skyline::{Skyline, SkylinePoint, age_title, floor_warning, unit_words};
pub use summary_tree::SummaryTree;
