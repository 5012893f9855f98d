//! Whole analyses of simulated data, judged against the truth.

mod calibration;
mod defaults;
mod invariance;
mod many_loci;

/// `npm run validate` asks for more than the `quick` number.
fn replicates(quick: usize) -> usize {
    std::env::var("SKYGLASS_REPLICATES").map_or(quick, |text| text.parse().unwrap())
}
