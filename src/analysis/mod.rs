//! The analysis file: its keys, its text, and the input files that it names.

pub mod charsets;
pub mod dating;
mod file;
pub mod haplotypes;
mod inputs;
mod link;
pub mod many_loci;
pub mod partitions;
pub mod run;
pub mod spec;
pub mod subsets;

pub use charsets::{alignments, sample_names};
pub use file::{FORMAT, check_format, parse_toml, write_toml};
pub use inputs::{Files, check_distinct_files, contents, stem};
pub use run::{Goal, RunSettings, Stream, seed_or_random};
pub use spec::Analysis;
