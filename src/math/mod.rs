//! Numbers: special functions, priors and random draws, all the same on every platform.

mod prior;

pub use prior::{Parameter, Prior};
