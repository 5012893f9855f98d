//! A set of chains: what they report, when they stop and what they found.
//!
//! A shell gives each chain a [`Runner`], on any thread or Worker, and passes their [`Batch`]es to one [`Run`]:
//!
//! ```text
//! while run.ending().is_none():
//!     any runner whose sweeps() < run.limit():  run.absorb(runner.advance(a few sweeps, up to the limit))
//! ```
//!
//! The result depends on the analysis alone, not on the size of batches or on the order in which chains report.

mod chains;
mod combine;
mod curve;
mod file;
mod leaning;
mod memory;
mod output;
mod preview;
mod prior_band;
mod progress;
mod results;
mod runner;
mod sample_sheet;
mod schedule;
mod stop_rule;
#[cfg(test)]
mod tests;

pub use chains::Run;
pub use combine::{Part, check_parts};
pub use memory::{Host, fit_memory, memory_needed};
pub use preview::{Preview, describe_loci, loci_table};
pub use progress::Progress;
pub use runner::{Batch, Runner};
pub use sample_sheet::{SampleSheet, sample_sheet};
