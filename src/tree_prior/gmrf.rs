//! A Gaussian Markov random field (GMRF) on log sizes γ_0..γ_M, youngest first, as the Skyride and Skygrid share it:
//!
//! ln p(γ | τ) = (M/2)(ln τ − ln 2π) − (τ/2) Σ w_j (γ_j − γ_(j−1))²
//!
//! The values are the log sizes, then the precision τ.

use libm::{exp, log};

use super::coalescent::Cell;
use super::scales::place;
use super::{Column, Demography, PopulationSpec, Role, Scales};
use crate::error::Result;
use crate::math::{Cholesky, Domain, MoveStatistics, Prior, Rng, Scalar};
use crate::settings::{VAGUE, checks, lognormal_around};

/// Beyond this a size would overflow in the summaries.
const LARGEST_LOG_SIZE: f64 = 300.0;
const NEWTON_STEPS: usize = 6;
/// The default prior of τ expects ln N to wander about this far over the whole genealogy.
const WANDER: f64 = 1.5;

#[derive(Clone, Debug)]
pub struct Gmrf {
    /// M + 1.
    pub sizes: usize,
    /// The GMRF says nothing of its level, so the youngest size has a prior. Always estimated.
    pub first_size: Scalar,
    pub precision: Scalar,
}

/// Σ w_j (γ_j − γ_(j−1))².
pub fn roughness(log_sizes: &[f64], weights: impl Iterator<Item = f64>) -> f64 {
    log_sizes.windows(2).zip(weights).map(|(pair, weight)| weight * (pair[1] - pair[0]) * (pair[1] - pair[0])).sum()
}

pub fn log_gmrf(steps: usize, precision: f64, roughness: f64) -> f64 {
    0.5 * (steps as f64 * log(precision / std::f64::consts::TAU) - precision * roughness)
}

impl Gmrf {
    /// Writes the defaults into `spec`. `variance` is that of the oldest log size given the youngest, when τ = 1.
    pub fn new(spec: &mut PopulationSpec, scales: &Scales, sizes: usize, variance: f64) -> Result<Self> {
        let guess = variance / (WANDER * WANDER);
        let precision = *spec.precision.get_or_insert(lognormal_around(guess, VAGUE));
        let precision = checks::scalar(&place("precision"), "precision", precision, Domain::Positive, guess)?;
        Ok(Self { sizes, first_size: scales.first_size(spec)?, precision })
    }

    pub fn parameter_names(&self) -> Vec<String> {
        self.columns().into_iter().map(|column| column.name).collect()
    }

    /// The log sizes, and τ.
    pub fn split<'a>(&self, demography: &'a Demography) -> (&'a [f64], f64) {
        (&demography.values[..self.sizes], demography.values[self.sizes])
    }

    pub fn start(&self, rng: &mut Rng) -> Demography {
        let mut values = vec![log(self.first_size.start(rng)); self.sizes];
        values[1..].iter_mut().for_each(|log_size| *log_size += 0.1 * rng.signed());
        values.push(self.precision.start(rng));
        Demography::of(values)
    }

    /// ln p(γ, τ).
    pub fn log_prior(&self, log_sizes: &[f64], precision: f64, weights: &[f64]) -> f64 {
        if !log_sizes.iter().all(|log_size| log_size.abs() < LARGEST_LOG_SIZE) {
            return f64::NEG_INFINITY;
        }
        let level = self.first_size.log_prior(exp(log_sizes[0])) + log_sizes[0];
        let roughness = roughness(log_sizes, weights.iter().copied());
        level + self.precision.log_prior(precision) + log_gmrf(self.sizes - 1, precision, roughness)
    }

    /// Multiplies every size; on the log scale that has no Jacobian.
    pub fn scale(&self, demography: &mut Demography, factor: f64) -> f64 {
        demography.values[..self.sizes].iter_mut().for_each(|log_size| *log_size += log(factor));
        0.0
    }

    /// A symmetric proposal that lifts the youngest sizes and fades out towards a random piece.
    pub fn tilt(&self, demography: &mut Demography, rng: &mut Rng) {
        let (lift, reach) =
            (rng.log_uniform(0.05, 1.5) * rng.bactrian(), rng.log_uniform(1.0, 2.0 * self.sizes as f64));
        for (piece, log_size) in demography.values[..self.sizes].iter_mut().enumerate() {
            *log_size += lift * (1.0 - piece as f64 / reach).max(0.0);
        }
    }

    pub fn update(
        &self,
        demography: &mut Demography,
        cells: &[Cell],
        weights: &[f64],
        rng: &mut Rng,
        statistics: &mut MoveStatistics,
    ) {
        let work = self.sizes as f64;
        let posterior = Posterior { gmrf: self, cells, weights };
        let (log_sizes, [precision]) = demography.values.split_at_mut(self.sizes) else { return };
        let mut fit = posterior.fit(*precision);
        if self.precision.is_estimated() {
            // Given the GMRF, τ is known far too well to move far; so the sizes move with it, keeping their place
            // relative to the Gaussian fit (compare Knorr-Held & Rue 2002).
            let log_factor = rng.log_uniform(0.3, 2.0) * rng.bactrian();
            let other = posterior.fit(*precision * exp(log_factor));
            let moved = other.colour(fit.whiten(log_sizes));
            let log_jacobian = log_factor + fit.factor.log_determinant() - other.factor.log_determinant();
            let accepted = rng.accepts(
                posterior.log_density(&moved, other.precision) - posterior.log_density(log_sizes, *precision)
                    + log_jacobian,
            );
            statistics.record("GMRF block update", accepted, 15.0 * work);
            if accepted {
                log_sizes.copy_from_slice(&moved);
                (*precision, fit) = (other.precision, other);
            }
        }
        statistics.record("GMRF Hamiltonian step", posterior.hamiltonian_step(&fit, log_sizes, rng), 15.0 * work);
        let roughness = roughness(log_sizes, weights.iter().copied());
        *precision = self.precision.sample(*precision, rng, |precision| log_gmrf(self.sizes - 1, precision, roughness));
        // The youngest size's own prior may be too sharp for the fit to know of.
        let second = log_sizes.get(1).zip(weights.first()).map(|(&log_size, weight)| (log_size, weight * *precision));
        log_sizes[0] = log(self.first_size.sample(exp(log_sizes[0]), rng, |size| {
            let link =
                second.map_or(0.0, |(next, stiffness)| -0.5 * stiffness * (next - log(size)) * (next - log(size)));
            cells[0].log_density(log(size)) + link
        }));
    }

    pub fn columns(&self) -> Vec<Column> {
        Column::numbered("logPopSize", self.sizes)
            .chain([Column::of(&self.precision).with_role(Role::Smoothing).watched()])
            .collect()
    }
}

/// The GMRF given the trees.
struct Posterior<'a> {
    gmrf: &'a Gmrf,
    cells: &'a [Cell],
    weights: &'a [f64],
}

/// A Gaussian near the posterior of the log sizes, for one precision. It does not depend on their present values.
struct Fit {
    precision: f64,
    mode: Vec<f64>,
    /// Of the Gaussian's inverse covariance.
    factor: Cholesky,
}

impl Fit {
    fn whiten(&self, log_sizes: &[f64]) -> Vec<f64> {
        let mut white: Vec<f64> = log_sizes.iter().zip(&self.mode).map(|(x, mode)| x - mode).collect();
        self.factor.multiply_transposed(&mut white);
        white
    }

    fn colour(&self, mut white: Vec<f64>) -> Vec<f64> {
        self.factor.solve_transposed(&mut white);
        white.iter_mut().zip(&self.mode).for_each(|(x, mode)| *x += mode);
        white
    }
}

impl Posterior<'_> {
    fn log_density(&self, log_sizes: &[f64], precision: f64) -> f64 {
        let of_trees: f64 = self.cells.iter().zip(log_sizes).map(|(cell, &log_size)| cell.log_density(log_size)).sum();
        of_trees + self.gmrf.log_prior(log_sizes, precision, self.weights)
    }

    /// The gradient, and the negative Hessian's diagonal. Of the youngest size's priors only a log-normal is felt.
    fn derivatives(&self, log_sizes: &[f64], precision: f64) -> (Vec<f64>, Vec<f64>) {
        let mut curvature: Vec<f64> =
            self.cells.iter().zip(log_sizes).map(|(cell, x)| cell.exposure * exp(-x)).collect();
        let mut slope: Vec<f64> =
            self.cells.iter().zip(&curvature).map(|(cell, expected)| expected - cell.count).collect();
        for (j, weight) in self.weights.iter().enumerate() {
            let (stiffness, gap) = (precision * weight, log_sizes[j + 1] - log_sizes[j]);
            (slope[j], slope[j + 1]) = (slope[j] + stiffness * gap, slope[j + 1] - stiffness * gap);
            (curvature[j], curvature[j + 1]) = (curvature[j] + stiffness, curvature[j + 1] + stiffness);
        }
        if let Some(&Prior::Lognormal { mu, sigma, .. }) = self.gmrf.first_size.parameter.prior() {
            slope[0] -= (log_sizes[0] - mu) / (sigma * sigma);
            curvature[0] += 1.0 / (sigma * sigma);
        }
        (slope, curvature)
    }

    /// Newton's method from the best constant size, with steps cut short where they would overshoot.
    fn fit(&self, precision: f64) -> Fit {
        let (count, exposure) =
            self.cells.iter().fold((0.0, 0.0), |sum, cell| (sum.0 + cell.count, sum.1 + cell.exposure));
        let mut mode = vec![log(exposure / count); self.cells.len()];
        let beside: Vec<f64> = self.weights.iter().map(|weight| -precision * weight).collect();
        let mut steps = 0;
        loop {
            let (mut step, curvature) = self.derivatives(&mode, precision);
            let factor = Cholesky::new(curvature, &beside);
            factor.solve(&mut step);
            factor.solve_transposed(&mut step);
            mode.iter_mut().zip(&step).for_each(|(mode, step)| *mode += step.clamp(-1.5, 1.5));
            steps += 1;
            if steps == NEWTON_STEPS || step.iter().all(|step| step.abs() < 0.1) {
                return Fit { precision, mode, factor };
            }
        }
    }

    /// Hamiltonian Monte Carlo where the fit is a standard normal, for about a quarter of an orbit.
    fn hamiltonian_step(&self, fit: &Fit, log_sizes: &mut [f64], rng: &mut Rng) -> bool {
        let leaps = 2 + (1.5 * (log_sizes.len() as f64).sqrt().sqrt()) as usize;
        let time = (0.8 + rng.uniform()) / leaps as f64;
        let mut momentum: Vec<f64> = log_sizes.iter().map(|_| rng.normal()).collect();
        let energy = |at: &[f64], momentum: &[f64]| {
            0.5 * momentum.iter().map(|p| p * p).sum::<f64>() - self.log_density(at, fit.precision)
        };
        let (before, mut position) = (energy(log_sizes, &momentum), log_sizes.to_vec());
        for leap in 0..=leaps {
            let (mut force, _) = self.derivatives(&position, fit.precision);
            fit.factor.solve(&mut force);
            let kick = if leap == 0 || leap == leaps { 0.5 * time } else { time };
            momentum.iter_mut().zip(force).for_each(|(p, force)| *p += kick * force);
            if leap < leaps {
                let mut velocity = momentum.clone();
                fit.factor.solve_transposed(&mut velocity);
                position.iter_mut().zip(velocity).for_each(|(x, velocity)| *x += time * velocity);
            }
        }
        let accepted = rng.accepts(before - energy(&position, &momentum));
        if accepted {
            log_sizes.copy_from_slice(&position);
        }
        accepted
    }
}
