//! Bayesian inference of a population's size through time from DNA.
//!
//! [`run()`] takes the text of an analysis file with the files that it names, and gives the result files of the
//! `skyglass` command. `examples/skyline.rs` is a whole program.

// Each shell uses only part of the core; unused code is reported when both are built.
#![cfg_attr(not(all(feature = "cli", feature = "web")), allow(dead_code, unused_imports))]

mod analysis;
mod beast;
#[cfg(feature = "cli")]
mod cli;
mod data;
mod error;
mod exploratory;
mod export;
mod formats;
#[cfg(not(target_arch = "wasm32"))]
mod library;
mod likelihood;
mod math;
mod model;
mod numbers;
mod plot;
mod postprocess;
mod run;
mod sampler;
mod settings;
mod simulate;
mod study;
mod summary;
#[cfg(not(target_arch = "wasm32"))]
mod threads;
mod tree_prior;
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
