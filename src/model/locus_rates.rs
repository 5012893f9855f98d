//! The hierarchical prior of loci whose rates are not given: ln rate ~ Normal(ln mean − σ²/2, σ²).
//!
//! Independent priors around one estimate would count that estimate once for each locus, and so pin the scale of time
//! far too tightly.

use libm::log;

use super::{ParameterId, ParameterValues};

#[derive(Clone, Debug)]
pub struct LocusRates {
    pub mean: ParameterId,
    pub sigma: ParameterId,
    /// In order. Each one's own prior is 1/x, which turns the density of ln rate into that of the rate.
    pub members: Vec<ParameterId>,
}

impl LocusRates {
    pub fn holds(&self, rate: ParameterId) -> bool {
        self.members.binary_search(&rate).is_ok()
    }

    /// Of the logarithm of one rate.
    pub fn log_density(&self, rate: f64, values: &ParameterValues) -> f64 {
        log_density(log(rate), values[self.mean], values[self.sigma])
    }

    /// The log density of all members, as a function of the mean and σ.
    pub fn given_members(&self, values: &ParameterValues) -> impl Fn(f64, f64) -> f64 + use<> {
        let logs: Vec<f64> = self.members.iter().map(|&id| log(values[id])).collect();
        let (count, centre) = (logs.len() as f64, logs.iter().sum::<f64>() / logs.len() as f64);
        let squares: f64 = logs.iter().map(|y| (y - centre) * (y - centre)).sum();
        move |mean, sigma| count * log_density(centre, mean, sigma) - 0.5 * squares / (sigma * sigma)
    }
}

fn log_density(log_rate: f64, mean: f64, sigma: f64) -> f64 {
    let z = (log_rate - log(mean)) / sigma + 0.5 * sigma;
    -0.5 * (z * z + log(std::f64::consts::TAU * sigma * sigma))
}
