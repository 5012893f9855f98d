//! Numbers: special functions, priors and random draws, all the same on every platform.

mod eigen;
mod gaussian;
mod lanes;
mod move_statistics;
mod prior;
mod random;
mod scalar;
mod search;
mod sorting;
mod special;
mod tridiagonal;
mod widest;

pub use eigen::{Matrix, symmetric_eigen};
pub use gaussian::Gaussian;
pub use lanes::{dot, expm1_lanes};
pub use move_statistics::{MoveCount, MoveStatistics};
pub use prior::{Parameter, Prior};
pub use random::Rng;
pub use scalar::{Domain, Scalar};
pub use search::{crossing, maximise};
pub use sorting::{ascend, sort_ages};
pub use special::{
    LogProduct, NEGLIGIBLE, larger, log_gamma_quantile, log_mean, log_sum, normal_quantile, normalised, power,
    quick_expm1, quick_log1p, round_to_three_digits, smaller,
};
pub use tridiagonal::Cholesky;

pub use widest::WIDEST;
