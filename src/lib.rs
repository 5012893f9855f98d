//! Bayesian inference of a population's size through time from DNA.
//!
//! [`run()`] takes the text of an analysis file with the files that it names, and gives the result files of the
//! `skyglass` command. `examples/skyline.rs` is a whole program.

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
#[cfg(not(target_arch = "wasm32"))]
mod library;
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
#[cfg(not(target_arch = "wasm32"))]
mod threads;
#[cfg(feature = "web")]
mod wasm;

#[cfg(feature = "cli")]
pub use cli::command_line;
pub use error::Error;
#[cfg(not(target_arch = "wasm32"))]
pub use library::{Progress, run};
#[cfg(feature = "internals")]
#[doc(hidden)]
pub use sampler::internals;
