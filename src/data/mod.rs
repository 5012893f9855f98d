//! The things that Skyglass reasons about.

mod alignment;
mod bases;
mod date;
mod genealogy;
mod time;

pub use alignment::{Alignment, Difference};
pub use bases::Bases;
pub use date::{Date, day_after_1900, decimal_year};
pub use genealogy::{Genealogy, NamedGenealogy};
pub use time::{TimeScale, TimeUnit, age_title, unit_words};
