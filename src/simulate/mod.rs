//! Genealogies and sequences under a known history. It shares the substitution models with the inference, and nothing else.

mod birth_death;
mod checks;
pub mod coalescent;
mod data_set;
mod scenario;
pub mod sequences;
mod size_history;
pub mod structured;
#[cfg(test)]
mod tests;
mod truth;

pub use data_set::DataSet;
pub use scenario::{LocusDesign, PRESETS, Scenario};
pub use size_history::{Between, SizeHistory};
pub use truth::{Recovery, Truth};
