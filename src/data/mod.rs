//! The things that Skyglass reasons about.

mod alignment;
mod bases;
mod date;
mod diploid;
mod era;
mod genealogy;
mod time;

pub use alignment::{Alignment, Difference};
pub use bases::Bases;
pub use date::{Date, day_after_1900, decimal_year};
pub use diploid::{heterozygous_sites, individual_of};
pub use era::Era;
pub use genealogy::{Genealogy, NamedGenealogy};
pub use time::{TimeScale, TimeUnit, age_title, unit_words};

/// From this many loci on, each is one of a crowd: the sampler, the stop rule and the warnings treat them together.
pub const MANY_LOCI: usize = 64;
