//! The things that Skyglass reasons about.

mod alignment;
mod genealogy;

pub use alignment::{Alignment, Bases};
pub use genealogy::{Genealogy, NamedGenealogy};
