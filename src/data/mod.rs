//! The things that Skyglass reasons about.

mod alignment;
mod date;
mod genealogy;

pub use alignment::{Alignment, Bases};
pub use date::{Date, day_after_1900, decimal_year};
pub use genealogy::{Genealogy, NamedGenealogy};
