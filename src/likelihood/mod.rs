//! The probability of sequences on a genealogy: summed over their histories ([`Pruning`]), or given
//! one history drawn from its posterior ([`Mutations`]).

mod kernel;
mod mapping;
mod mutations;
mod parsimony;
mod patterns;
#[cfg(test)]
pub mod plain;
mod pooled;
mod pruning;
mod site_model;
mod substitution;
#[cfg(test)]
mod tests;

pub use mapping::Mapper;
pub use mutations::{Mutations, Tally};
pub use parsimony::Parsimony;
pub use patterns::Patterns;
pub use pooled::{Evidence, PooledLikelihood};
pub use pruning::Pruning;
pub use site_model::{SiteModel, rate_classes};
pub use substitution::RateMatrix;
