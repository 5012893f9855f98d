//! The Markov chain: its state, its moves and their schedule.

mod draw;

pub use draw::Draw;
