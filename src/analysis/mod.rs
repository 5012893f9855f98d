//! From the analysis file to a validated model with every default filled in.

mod checks;
mod clock;
mod file;
mod loci;
mod model;
mod population;
mod run;
pub mod spec;
mod substitution;
#[cfg(test)]
pub mod tests;

pub use clock::TimeScale;
pub use loci::{Files, Locus};
pub use model::{Model, SiteParameters};
pub use run::RunSettings;
pub use spec::Analysis;
pub use substitution::Substitution;

pub use crate::population::Column;
