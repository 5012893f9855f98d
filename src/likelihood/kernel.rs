//! The SIMD loops of the pruning algorithm. Patterns lie across the lanes.
//!
//! Every sum has one order and there is no fused multiply-add, so all platforms give the same bits.

use std::array::from_fn;

use fearless_simd::f64x8;
use fearless_simd::prelude::*;
use libm::log;
use wide::f64x2;

use crate::math::Matrix;

pub const LANES: usize = 2;

/// The partial likelihoods of the four bases, for [`LANES`] patterns.
pub type Block = [f64x2; 4];

/// One base's value for one pattern.
#[inline(always)]
pub fn value(blocks: &[Block], pattern: usize, base: usize) -> f64 {
    blocks[pattern / LANES][base % 4].as_array()[pattern % LANES]
}

#[inline(always)]
fn dot(a: &Block, b: &Block) -> f64x2 {
    (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3])
}

#[inline(always)]
pub fn times(a: &Block, b: &Block) -> Block {
    [a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]]
}

/// Carries vectors across a branch: out_i = Σ_j P_ij x_j. A whole block fills the widest register.
#[inline(always)]
pub fn cross<S: Simd>(simd: S, transition: &Matrix, inputs: impl Iterator<Item = Block>, out: &mut [Block]) {
    let [a, c, g, t] = from_fn(|j| f64x8::simd_from(simd, from_fn::<_, 8, _>(|i| transition[i / LANES][j])));
    for (out, x) in out.iter_mut().zip(inputs) {
        let sums = (a * repeated(simd, x[0]) + c * repeated(simd, x[1]))
            + (g * repeated(simd, x[2]) + t * repeated(simd, x[3]));
        *out = from_fn(|base| f64x2::from_array([sums[LANES * base], sums[LANES * base + 1]]));
    }
}

#[inline(always)]
fn repeated<S: Simd>(simd: S, lanes: f64x2) -> f64x8<S> {
    f64x8::block_splat(lanes.to_array().simd_into(simd))
}

/// Each pattern's likelihood, Σ_i weight_i a_i b_i c_i; without `c`, as at the root, c_i = 1.
pub fn meet(weights: [f64; 4], a: &[Block], b: &[Block], c: Option<&[Block]>, sums: &mut [f64x2]) {
    let weights = from_fn(|i| f64x2::splat(weights[i]));
    let pairs = sums.iter_mut().zip(a.iter().zip(b));
    match c {
        Some(c) => pairs.zip(c).for_each(|((sum, (a, b)), c)| *sum = dot(&times(a, b), &times(c, &weights))),
        None => pairs.for_each(|(sum, (a, b))| *sum = dot(&times(a, b), &weights)),
    }
}

/// Σ weight × ln likelihood. Neighbours of equal weight are multiplied, to share one logarithm.
pub fn weighted_log_sum(likelihoods: impl Iterator<Item = f64>, weights: &[u32]) -> f64 {
    /// Two numbers above this have a product that does not underflow.
    const SAFE: f64 = 1e-150;
    let (mut sum, mut product, mut shared) = (0.0, 1.0, 1);
    for (likelihood, &weight) in likelihoods.zip(weights) {
        if weight != shared || product < SAFE || likelihood < SAFE {
            sum += f64::from(shared) * log(product);
            (product, shared) = (1.0, weight);
        }
        product *= likelihood;
    }
    sum + f64::from(shared) * log(product)
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;
    use crate::math::{Rng, WIDEST};

    fn assert_close(found: f64, expected: f64) {
        assert!((found - expected).abs() <= 1e-13 * expected.abs(), "{found} instead of {expected}");
    }

    #[test]
    #[cfg_attr(target_arch = "wasm32", wasm_bindgen_test::wasm_bindgen_test)]
    fn simd_loops_equal_plain_ones_on_random_inputs() {
        let mut rng = Rng::new(1, 0);
        for blocks in 0..40 {
            let mut lanes = || f64x2::from_array(from_fn(|_| rng.log_uniform(1e-60, 1.0)));
            let [a, b, c]: [Vec<Block>; 3] = from_fn(|_| (0..blocks).map(|_| from_fn(|_| lanes())).collect());
            let p: Matrix = from_fn(|_| from_fn(|_| rng.uniform()));
            let weights: Vec<u32> = (0..blocks * LANES).map(|_| 1 + rng.below(2) as u32).collect();

            for last in [Some(&c[..]), None] {
                let (mut crossed, mut met) = (a.clone(), vec![f64x2::ZERO; blocks]);
                let inputs = || a.iter().zip(&c).map(|(a, c)| if last.is_some() { times(a, c) } else { *a });
                let mut narrow = a.clone();
                dispatch!(*WIDEST, simd => cross(simd, &p, inputs(), &mut crossed));
                dispatch!(Level::baseline(), simd => cross(simd, &p, inputs(), &mut narrow));
                assert_eq!(crossed, narrow, "every width gives the same bits");
                meet(p[0], &a, &b, last, &mut met);
                let mut log_sum = 0.0;
                for (k, &weight) in weights.iter().enumerate() {
                    let input = |j| value(&a, k, j) * last.map_or(1.0, |c| value(c, k, j));
                    for (i, row) in p.iter().enumerate() {
                        assert_close(value(&crossed, k, i), (0..4).map(|j| row[j] * input(j)).sum());
                    }
                    let likelihood: f64 = (0..4).map(|j| p[0][j] * input(j) * value(&b, k, j)).sum();
                    assert_close(met[k / LANES].to_array()[k % LANES], likelihood);
                    log_sum += f64::from(weight) * likelihood.ln();
                }
                assert_close(weighted_log_sum(met.iter().flat_map(|lanes| lanes.to_array()), &weights), log_sum);
            }
        }
    }
}
