//! Arithmetic across SIMD lanes, with the same bits on every platform.

use std::f64::consts::{LN_2, LOG2_E};

use wide::bytemuck::cast;
use wide::{f64x2, u64x2};

const MANTISSA_BITS: u32 = 52;
/// Adding this rounds a number to a whole one, which then stands in the lowest bits with the bias of an exponent.
const ROUNDER: f64 = ((3u64 << (MANTISSA_BITS - 1)) + 1023) as f64;
/// 1/2!, 1/3!, …; the first term left out is below 2e-17 of the first.
const TAYLOR: [[f64; 4]; 3] = {
    let (mut terms, mut factorial, mut i) = ([[0.0; 4]; 3], 1.0, 0);
    while i < 12 {
        factorial *= (i + 2) as f64;
        terms[i / 4][i % 4] = 1.0 / factorial;
        i += 1;
    }
    terms
};

/// exp(x) − 1 for |x| < 700. The library's own fuses multiplication and addition on some platforms.
#[inline(always)]
pub fn expm1_lanes(x: f64x2) -> f64x2 {
    // x = k ln 2 + r, with |r| ≤ ½ ln 2.
    let rounded = x * LOG2_E + ROUNDER;
    let r = x - (rounded - ROUNDER) * LN_2;
    let power_of_two: f64x2 = cast(cast::<_, u64x2>(rounded) << MANTISSA_BITS);
    // Grouped so that its parts run side by side.
    let square = r * r;
    let cubic = |[a, b, c, d]: [f64; 4]| (r * b + a) + square * (r * d + c);
    let fourth = square * square;
    let series = r + square * (cubic(TAYLOR[0]) + fourth * (cubic(TAYLOR[1]) + fourth * cubic(TAYLOR[2])));
    power_of_two * series + (power_of_two - 1.0)
}

/// Sums in eight lanes, which compilers vectorise without changing the order.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut lanes = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        lanes = std::array::from_fn(|i| lanes[i] + a[i] * b[i]);
    }
    lanes.into_iter().chain(a_rest.iter().zip(b_rest).map(|(a, b)| a * b)).sum()
}

#[cfg(test)]
mod tests {
    use libm::expm1;

    use super::*;
    use crate::math::Rng;

    #[test]
    #[cfg_attr(target_arch = "wasm32", wasm_bindgen_test::wasm_bindgen_test)]
    fn each_lane_equals_the_plain_function() {
        let mut rng = Rng::new(1, 0);
        for _ in 0..50_000 {
            let lanes = [rng.log_uniform(1e-30, 700.0), -rng.log_uniform(1e-3, 700.0)];
            for (x, found) in lanes.into_iter().zip(expm1_lanes(lanes.into()).to_array()) {
                // The last bit of x itself moves exp(x) by x bits.
                let tolerance = f64::EPSILON * (4.0 + x.abs());
                assert!((found - expm1(x)).abs() <= tolerance * expm1(x).abs(), "exp({x}) − 1");
            }
        }
    }
}
