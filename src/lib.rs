//! Bayesian inference of a population's size through time from DNA.
//!
//! Modules import only from modules above them in the list of `docs/architecture.md`.

// Each shell uses only part of the core; unused code is reported when both are built.
#![cfg_attr(not(all(feature = "cli", feature = "web")), allow(dead_code, unused_imports))]

mod analysis;
#[cfg(feature = "cli")]
mod cli;
mod data;
mod error;
mod estimate;
mod export;
mod findings;
mod formats;
mod import;
mod likelihood;
mod math;
mod plot;
mod population;
mod postprocess;
mod run;
mod sampler;
mod simulate;
mod study;
mod summary;
#[cfg(feature = "web")]
mod wasm;

#[cfg(feature = "cli")]
pub use cli::command_line;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub use sampler::internals;
