//! From the analysis file to a validated model with every default filled in.

mod birth_death;
mod charsets;
mod checks;
mod clock;
mod file;
mod loci;
mod locus;
mod model;
mod population;
mod rates;
mod run;
mod settings;
pub mod spec;
mod substitution;
#[cfg(test)]
pub mod tests;

pub use charsets::alignments;
pub use clock::TimeScale;
pub use file::{parse_toml, write_toml};
pub use loci::{Files, contents};
pub use locus::Locus;
pub use model::{Model, SiteParameters};
pub use run::{Goal, RunSettings, Stream, seed_or_random};
pub use spec::Analysis;
use substitution::Substitution;

pub use crate::population::Column;
