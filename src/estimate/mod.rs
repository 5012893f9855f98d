//! Quick estimates that need no chain.

mod distance;
mod diversity;
mod neighbour_joining;
mod root_to_tip;
mod upgma;

pub use distance::Distances;
pub use diversity::Diversity;
pub use root_to_tip::RootToTip;
pub use upgma::upgma;
