//! Many runs that answer one question.

mod design;
mod outcomes;
mod split;

pub use design::{Design, Errors, Outcome, Varied};
pub use outcomes::Outcomes;
pub use split::{Groupings, Part, by_locus, by_population, groupings};
