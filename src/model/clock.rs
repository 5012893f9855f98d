//! A locus's molecular clock.

use libm::{exp, lgamma, log};
use typed_index_collections::TiSlice;

use super::ParameterId;

/// A fixed tree is in time already, so its clock is strict and has the rate 1.
#[derive(Clone, Debug)]
pub struct Clock {
    /// In substitutions per site per unit of time, or a multiple of `relative_to`. Under a relaxed clock it is the mean
    /// of the distribution of rates.
    pub rate: ParameterId,
    /// Another locus's rate.
    pub relative_to: Option<ParameterId>,
    /// None for a strict clock; or one that the locus's partitions share; or one for each of them.
    pub relaxed: Vec<Relaxed>,
}

/// An uncorrelated relaxed clock (Drummond et al. 2006): each branch multiplies the rate by its own draw of mean 1.
#[derive(Clone, Debug)]
pub struct Relaxed {
    /// Of the locus, and of the partition if it has this clock to itself.
    pub name: String,
    pub family: RateFamily,
    pub sigma: ParameterId,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RateFamily {
    /// σ is the standard deviation of the logarithm.
    Lognormal,
    /// σ is the coefficient of variation, so the shape is 1/σ². With σ = 1 it is the exponential.
    Gamma,
}

impl Clock {
    pub fn mean_rate(&self, values: &TiSlice<ParameterId, f64>) -> f64 {
        values[self.rate] * self.relative_to.map_or(1.0, |reference| values[reference])
    }
}

impl RateFamily {
    /// The log density of y = ln multiplier, in two parts: one for each branch that depends on y …
    #[inline]
    pub fn log_kernel(self, y: f64, sigma: f64) -> f64 {
        /// Beyond this a distance could underflow.
        const FURTHEST: f64 = 200.0;
        match self {
            _ if !(-FURTHEST..FURTHEST).contains(&y) => f64::NEG_INFINITY,
            Self::Lognormal => -0.5 * y * (y / (sigma * sigma) + 1.0),
            Self::Gamma => (y + 1.0 - exp(y)) / (sigma * sigma),
        }
    }

    /// … and one for each branch that does not.
    pub fn log_constant(self, sigma: f64) -> f64 {
        let shape = 1.0 / (sigma * sigma);
        match self {
            Self::Lognormal => 0.5 * log(shape / std::f64::consts::TAU) - sigma * sigma / 8.0,
            Self::Gamma => shape * (log(shape) - 1.0) - lgamma(shape),
        }
    }

    /// Of the logarithms of all branches' multipliers.
    pub fn log_density(self, logs: impl Iterator<Item = f64>, sigma: f64) -> f64 {
        let constant = self.log_constant(sigma);
        logs.map(|y| self.log_kernel(y, sigma) + constant).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From BEAST 2.7.3's LogNormalDistributionModel, Gamma and Exponential, each of mean 1, on these three rates.
    #[test]
    fn densities_equal_beasts() {
        let logs = [0.4, 1.1, 2.3].map(log);
        for (family, sigma, beast) in [
            (RateFamily::Lognormal, 0.6, -3.519468171782472),
            (RateFamily::Gamma, 0.5, -3.903960361649654),
            (RateFamily::Gamma, 1.0, -3.8),
        ] {
            assert!(
                (family.log_density(logs.into_iter(), sigma) - logs.iter().sum::<f64>() - beast).abs() < 1e-9,
                "{family:?}"
            );
        }
    }

    #[test]
    fn multipliers_have_mean_1_and_the_stated_spread() {
        for (family, variance) in [(RateFamily::Lognormal, 0.36f64.exp() - 1.0), (RateFamily::Gamma, 0.36)] {
            let grid = (-2_000..800).map(|step| f64::from(step) / 100.0);
            let moment = |power: f64| {
                grid.clone().map(|y| (family.log_density([y].into_iter(), 0.6) + power * y).exp() / 100.0).sum::<f64>()
            };
            let misses = [moment(0.0) - 1.0, moment(1.0) - 1.0, moment(2.0) - 1.0 - variance];
            assert!(misses.iter().all(|miss| miss.abs() < 1e-9), "{family:?}: {misses:?}");
        }
    }
}
