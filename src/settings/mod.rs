//! What every table of settings needs: its declaration, checks of its values, and default priors.

pub mod checks;
mod defaults;
mod table;
mod words;

pub use defaults::{VAGUE, lognormal_around};
pub use table::{Table, read_table};
pub(crate) use table::{choice, table};
pub use words::in_words;
