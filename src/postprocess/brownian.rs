//! The likelihood of the samples' places under Brownian motion, with a flat prior on the root's (Felsenstein 1973).

use std::f64::consts::TAU;

use libm::log;

use super::weights::Weights;
use crate::data::Genealogy;
use crate::math::log_sum;

/// The places of the tips, in one or two dimensions.
#[derive(Clone)]
pub struct Places {
    /// In one dimension, the second number is 0.
    pub points: Vec<[f64; 2]>,
    pub dimensions: usize,
}

/// All that one genealogy says, for every σ.
#[derive(Clone, Copy)]
pub struct Contrasts {
    /// Σ |contrast|²/variance and Σ ln variance, at σ = 1.
    squares: f64,
    log_variances: f64,
    count: f64,
    dimensions: f64,
    /// The root's mean place, and its variance in each dimension at σ = 1.
    pub root: [f64; 2],
    pub root_variance: f64,
}

impl Contrasts {
    /// Of the subtree of the `tips`, with its branches multiplied by `stretch`. `places` has a point for each of those.
    pub fn new(tree: &Genealogy, stretch: f64, tips: &[usize], places: &Places) -> Self {
        let mut nodes: Vec<Option<([f64; 2], f64)>> = vec![None; tree.nodes()];
        tips.iter().zip(&places.points).for_each(|(&tip, &point)| nodes[tip] = Some((point, 0.0)));
        let (count, dimensions) = ((tips.len() - 1) as f64, places.dimensions as f64);
        let mut sums = Self { squares: 0.0, log_variances: 0.0, count, dimensions, root: [0.0; 2], root_variance: 0.0 };
        for node in tree.top_down().into_iter().rev().filter(|&node| !tree.is_tip(node)) {
            let lifted = |child: usize| {
                nodes[child].map(|(point, variance)| (point, variance + stretch * tree.branch_length(child)))
            };
            nodes[node] = match tree.children(node).map(lifted) {
                [Some((a, p)), Some((b, q))] => {
                    sums.squares +=
                        [0, 1].map(|axis| (a[axis] - b[axis]) * (a[axis] - b[axis])).iter().sum::<f64>() / (p + q);
                    sums.log_variances += log(p + q);
                    (sums.root, sums.root_variance) =
                        ([0, 1].map(|axis| (q * a[axis] + p * b[axis]) / (p + q)), p * q / (p + q));
                    Some((sums.root, sums.root_variance))
                }
                [a, b] => a.or(b),
            };
        }
        sums
    }

    /// The σ that suits this tree best.
    pub fn best_sigma(&self) -> f64 {
        (self.squares / (self.dimensions * self.count)).sqrt()
    }
}

/// Of each tree.
pub fn log_likelihoods(trees: &[Contrasts], sigma: f64) -> impl Iterator<Item = f64> + Clone {
    let log_spread = log(TAU * sigma * sigma);
    trees.iter().map(move |tree| {
        -0.5 * (tree.dimensions * (tree.count * log_spread + tree.log_variances) + tree.squares / (sigma * sigma))
    })
}

/// The logarithm of the mean likelihood over the trees.
pub fn log_likelihood(trees: &[Contrasts], sigma: f64) -> f64 {
    log_sum(log_likelihoods(trees, sigma)) - log(trees.len() as f64)
}

/// The mean and the variance, along each axis, of the root's place in a mixture of trees.
pub fn root_moments(trees: &[Contrasts], weights: &Weights, sigma: f64) -> ([f64; 2], [f64; 2]) {
    let mean = [0, 1].map(|axis| weights.mean(trees.iter().map(|tree| tree.root[axis])));
    let about_mean = |tree: &Contrasts, axis: usize| {
        sigma * sigma * tree.root_variance + (tree.root[axis] - mean[axis]) * (tree.root[axis] - mean[axis])
    };
    (mean, [0, 1].map(|axis| weights.mean(trees.iter().map(|tree| about_mean(tree, axis)))))
}
