//! Everything but the genealogy that a partition's likelihood depends on.

use libm::exp;

use super::BranchRates;
use super::repeats::TIP_KINDS;
use super::substitution::{RateMatrix, Spectrum};
use crate::data::Bases;
use crate::math::log_gamma_quantile;

/// Of gamma-distributed rates. Invariant sites add one.
pub const MOST_CATEGORIES: usize = 32;

#[derive(Clone, Copy, Debug)]
pub struct RateCategory {
    /// Relative to the mean over sites.
    pub rate: f64,
    pub weight: f64,
}

/// Equally likely categories at the medians of a gamma distribution's slices, as in BEAST, and a category of
/// rate 0 for the `invariant` share of sites. The mean rate is 1.
pub fn rate_categories(categories: usize, shape: f64, invariant: f64) -> Vec<RateCategory> {
    let count = categories as f64;
    let mut rates = vec![1.0; categories];
    if categories > 1 {
        let logs: Vec<f64> = (0..categories).map(|k| log_gamma_quantile(shape, (k as f64 + 0.5) / count)).collect();
        rates = logs.iter().map(|y| exp(y - logs[categories - 1])).collect();
    }
    let weight = (1.0 - invariant) / count;
    let mean = weight * rates.iter().sum::<f64>();
    let variable = rates.iter().map(|rate| RateCategory { rate: rate / mean, weight });
    variable.chain((invariant > 0.0).then_some(RateCategory { rate: 0.0, weight: invariant })).collect()
}

#[derive(Clone, Debug)]
pub struct SiteModel {
    pub matrix: RateMatrix,
    pub spectrum: Spectrum,
    pub categories: Vec<RateCategory>,
    pub rates: BranchRates,
    /// The chance that a base was read as one of the other three.
    pub error_rate: f64,
}

impl SiteModel {
    pub fn new(matrix: RateMatrix, categories: Vec<RateCategory>) -> Self {
        Self { spectrum: Spectrum::new(&matrix), matrix, categories, rates: BranchRates::strict(1.0), error_rate: 0.0 }
    }

    /// [`Self::tip_likelihood`] of each symbol, by its bits.
    pub(super) fn tip_likelihoods(&self) -> [[f64; 4]; TIP_KINDS] {
        std::array::from_fn(|bits| self.tip_likelihood(Bases(bits as u8)))
    }

    /// For each true base, the chance of reading one of the bases that `symbol` allows.
    pub fn tip_likelihood(&self, symbol: Bases) -> [f64; 4] {
        let allowed = f64::from(symbol.0.count_ones());
        let each_error = self.error_rate / 3.0;
        std::array::from_fn(|base| match symbol.allows(base) {
            true => 1.0 - (4.0 - allowed) * each_error,
            false => allowed * each_error,
        })
    }
}
