//! Bayesian inference of a population's size through time from DNA.
//!
//! [`run()`] takes the text of an analysis file with the files that it names, and gives the result files of the
//! `skyglass` command. `examples/skyline.rs` is a whole program.
//!
//! ```
//! use std::ops::ControlFlow;
//!
//! let analysis = "[run]\nchains = 1\nsweeps = 50\n[[locus]]\nfile = 'mt.fasta'\nrate = 1e-7";
//! let files = [("mt.fasta".to_owned(), b">a\nACGTACGT\n>b\nACGTACGA\n>c\nACCTACGA".to_vec())].into();
//! let results = skyglass::run(analysis, &files, |_| ControlFlow::Continue(()))?;
//! assert!(results["skyline.tsv"].starts_with(b"age"));
//! # Ok::<(), skyglass::Error>(())
//! ```

// Each shell uses only part of the core; unused code is reported when both are built.
#![cfg_attr(not(all(feature = "cli", feature = "web")), allow(dead_code, unused_imports))]
// wasm-bindgen's runner calls its own tests. Without `main`, the others and all that only they use are not compiled.
#![cfg_attr(all(test, target_arch = "wasm32"), no_main)]
// Clippy compiles those tests, and Cargo has no way to pass it `-D warnings` there.
#![cfg_attr(all(test, target_arch = "wasm32", clippy), deny(warnings))]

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
mod order;
mod plot;
mod postprocess;
mod predictive;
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
