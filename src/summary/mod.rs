//! From draws to estimates, diagnostics and their wording.

mod changes;
mod clock_test;
mod conclusion;
mod convergence;
mod epidemic;
mod evidence;
mod grid;
mod intervals;
mod mixing;
mod model_checks;
mod moves;
mod posterior;
mod prior_influence;
mod prior_shape;
mod run_summary;
mod skyline;
mod summary_tree;
mod temporal_signal;

pub use changes::{ChangePrior, Changes, change_prior};
pub use clock_test::ClockTest;
pub use conclusion::{Conclusion, contrast};
pub use convergence::{Convergence, ess, rhat_rounded_up, varies};
pub use epidemic::Epidemic;
pub use grid::{even_grid, even_ranks, grid_ages, mean_grid, step_grid, thin_ranks};
pub use intervals::Estimate;
pub use mixing::{MAX_RHAT, Mixing};
#[cfg(test)]
pub use model_checks::Cause;
pub use model_checks::{Check, Compared, FAILS_AT, ModelChecks, Statistic};
pub use moves::MoveSummary;
pub use posterior::{LocusTrees, ParameterSummary, Posterior, Row, check_burn_in, evenly};
pub use prior_influence::prior_warning;
pub use prior_shape::{PriorShape, PriorSketch};
pub use run_summary::{Ending, Summary};
pub use skyline::{Skyline, SkylinePoint, floor_warning};
pub use summary_tree::SummaryTree;
pub use temporal_signal::clock_verdict;
