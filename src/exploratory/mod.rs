//! Quick estimates that need no chain.

mod checks;
mod classic_skyline;
mod distance;
mod diversity;
mod neighbour_joining;
mod root_to_tip;
#[cfg(test)]
mod tests;
mod upgma;

pub use checks::check_alignment;
pub use classic_skyline::classic_skyline;
pub use distance::Distances;
pub use diversity::Diversity;
pub use root_to_tip::RootToTip;
pub use upgma::upgma;
