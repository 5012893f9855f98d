//! Numbers: special functions, priors and random draws, all the same on every platform.

mod eigen;
mod prior;
mod random;
mod scalar;
mod special;

pub use eigen::{Matrix, symmetric_eigen};
pub use prior::{Parameter, Prior};
pub use random::Rng;
pub use scalar::{Domain, Scalar, slice_sample};
pub use special::{log_gamma_quantile, log_mean, power, round_to_three_digits};
