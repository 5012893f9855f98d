//! Many questions of one sample of genealogies (Meligkotsidou & Fearnhead 2007). `docs/reference/postprocessing.md` has the method.
//!
//! For trees drawn from mutations, time is in units of N generations: a pair coalesces at the rate 1, and a lineage
//! mutates at the rate θ/2. Trees from a run keep the run's unit.

mod ages;
mod brownian;
mod demes;
mod demography;
mod dispersal;
mod examples;
mod genealogies;
mod migration;
mod mutation_tree;
mod pairwise;
mod phylogeny;
mod places;
mod reweight;
mod sampled;
mod source;
#[cfg(test)]
mod tests;
mod weights;

pub use dispersal::{DispersalOptions, Method, dispersal};
pub use examples::{Question, example};
pub use genealogies::{Genealogies, SourceKind, SourceSpec};
pub use migration::{MigrationOptions, migration};
pub use reweight::{ParameterRange, Reweighter};

use serde_json::Value;

use crate::error::Warning;
use crate::plot::{Figure, Table};

/// Twice the fall in log likelihood that bounds a 95% set of one parameter, and of two.
const CUTS: [f64; 2] = [3.841_458_820_694_124, 5.991_464_547_107_979];

/// For people and for programs.
pub struct Answer {
    pub sentences: Vec<String>,
    pub table: Table,
    /// Each with the stem of its file's name, and its title.
    pub figures: Vec<(&'static str, &'static str, Figure)>,
    pub warnings: Vec<Warning>,
    pub json: Value,
}
