//! The probability of sequences on a genealogy, in three forms: summed over everything ([`Summed`]), given each site's
//! rate category ([`Pruning`]), and given every substitution ([`MappedBranches`]).

mod age_prior;
mod branches;
mod clade;
mod clock;
mod history;
mod history_mapping;
mod imputation;
mod kernel;
mod mapping;
mod mutations;
mod one_site;
mod parsimony;
mod paths;
mod patterns;
#[cfg(test)]
pub mod plain;
mod pooled;
mod pruning;
mod repeats;
mod site_model;
mod substitution;
mod summed;
#[cfg(test)]
mod tests;

pub use age_prior::{AgePrior, log_reference_prior};
pub use branches::{Branch, MappedBranches, MappedLocus};
pub use clade::Clade;
pub use clock::{BranchRates, Multipliers};
pub use history::{History, Mutation};
pub use history_mapping::HistoryMapper;
pub use imputation::{impute, pruning_of, variable_patterns};
pub use mapping::Mapper;
pub use mutations::{Mutations, Tally};
pub use one_site::OneSite;
pub use parsimony::{COST_UNITS, Graft, Parsimony};
pub use patterns::{Heterozygote, Patterns};
pub use pooled::PooledLikelihood;
pub use pruning::Pruning;
pub use repeats::parsimony_length;
pub use site_model::{MOST_CATEGORIES, SiteModel, rate_categories};
pub use substitution::RateMatrix;
pub use summed::{Stack, Summed};
