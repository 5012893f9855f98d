//! Quick estimates that need no chain.

mod checks;
mod classic_skyline;
mod distance;
mod diversity;
mod many_loci;
mod neighbour_joining;
mod root_to_tip;
mod shared_differences;
#[cfg(test)]
mod tests;
mod upgma;

pub use checks::{check_alignment, check_alleles};
pub use classic_skyline::classic_skyline;
pub use distance::{Distances, MOST_COMPARED, thinned};
pub use diversity::{Diversity, tajimas_d};
pub use many_loci::{Suspicion, Variants, filter_warnings, suspicions};
pub use root_to_tip::RootToTip;
pub use shared_differences::tree_of_shared_differences;
pub use upgma::upgma;
