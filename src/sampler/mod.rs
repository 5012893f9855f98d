//! Markov chain Monte Carlo: a chain's state, its moves and their schedule. `docs/developers/sampler.md` explains the design.

mod age_density;
mod chain;
mod clade_density;
mod draw;
mod each_locus;
mod global_moves;
mod group_shift;
mod history_spr;
mod in_focus;
#[cfg(feature = "internals")]
pub mod internals;
#[cfg(debug_assertions)]
mod invariants;
mod likelihoods;
mod modes;
mod node_moves;
mod phase_moves;
mod relaxed_moves;
mod sample_moves;
mod schedule;
mod short_loci;
mod site_moves;
mod spr;
mod state;
mod summed_moves;
#[cfg(test)]
mod tests;
mod topology;
mod tour;
mod tuning;

pub use chain::{Chain, ChainState};

pub use draw::Draw;
pub use state::State;
pub use topology::{MOST_CELLS_TOURED, suits_history};
pub use tuning::{Proposer, Step, StepSize};
