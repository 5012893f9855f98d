//! Many runs that answer one question.

mod split;

pub use split::{Groupings, Part, by_locus, by_population, groupings};
