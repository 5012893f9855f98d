//! The Markov chain: its state, its moves and their schedule. `docs/sampler.md` explains the design.

mod chain;
mod change_prior;
mod draw;
mod global_moves;
#[cfg(feature = "internals")]
pub mod internals;
mod node_moves;
mod site_moves;
mod spr;
mod state;
mod summed_moves;
#[cfg(test)]
mod tests;
mod tour;
mod tuning;

pub use chain::{Chain, ChainState, WARM_UP};
pub use change_prior::{ChangePrior, change_prior};
pub use draw::Draw;
