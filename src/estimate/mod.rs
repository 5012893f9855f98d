//! Quick estimates that need no chain.

mod checks;
mod distance;
mod diversity;
mod neighbour_joining;
mod root_to_tip;
#[cfg(test)]
mod tests;
mod upgma;

pub use checks::check_alignment;
pub use distance::Distances;
pub use diversity::Diversity;
pub use root_to_tip::RootToTip;
pub use upgma::upgma;
