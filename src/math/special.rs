//! Special functions.

use libm::{exp, lgamma, log, log1p};

use super::lanes::expm1_lanes;

/// For the inner loops. In WebAssembly `f64::max` is a call, since it passes over a NaN.
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

pub fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// By squaring; the standard library's `powi` may round differently from one platform to the next.
pub fn power(mut base: f64, mut exponent: u32) -> f64 {
    let mut product = 1.0;
    while exponent > 0 {
        if exponent & 1 == 1 {
            product *= base;
        }
        base *= base;
        exponent >>= 1;
    }
    product
}

/// Beyond this, adding or taking away 1 costs at most five bits, and `log` and `exp` are twice as fast as their twins.
const NEAR_ZERO: f64 = 0.04;

/// ln(1 + x).
pub fn quick_log1p(x: f64) -> f64 {
    if x.abs() < NEAR_ZERO { log1p(x) } else { log(1.0 + x) }
}

/// exp(x) − 1.
pub fn quick_expm1(x: f64) -> f64 {
    if x.abs() >= NEAR_ZERO {
        return if x.abs() < 700.0 { expm1_lanes(x.into()).to_array()[0] } else { exp(x) - 1.0 };
    }
    // Taylor's series, whose ninth term is below 2e-17 of the first. Grouped so that its parts run side by side.
    let (square, pair) = (x * x, |a: f64, b: f64| 1.0 / a + x * (1.0 / b));
    x + square
        * (pair(2.0, 6.0)
            + square * pair(24.0, 120.0)
            + square * square * (pair(720.0, 5040.0) + square * (1.0 / 40320.0)))
}

/// The logarithm of a product of any size, with few logarithms.
pub struct LogProduct {
    log: f64,
    rest: f64,
}

impl Default for LogProduct {
    fn default() -> Self {
        Self { log: 0.0, rest: 1.0 }
    }
}

impl LogProduct {
    pub fn times(&mut self, factor: f64) {
        let product = self.rest * factor;
        if (1e-200..1e200).contains(&product) {
            self.rest = product;
        } else {
            (self.log, self.rest) = (self.log() + log(factor), 1.0);
        }
    }

    pub fn log(&self) -> f64 {
        self.log + log(self.rest)
    }
}

/// (a − b)/(ln a − ln b), in a form that keeps its digits as `a` nears `b`.
pub fn log_mean(a: f64, b: f64) -> f64 {
    let (low, high) = (smaller(a, b), larger(a, b));
    if low == high { low } else { (high - low) / log1p((high - low) / low) }
}

/// Of the standard normal, to three decimals or better: Tukey's lambda approximation, and one step of Halley's method.
pub fn normal_quantile(p: f64) -> f64 {
    let z = 4.91 * (libm::pow(p, 0.14) - libm::pow(1.0 - p, 0.14));
    let newton =
        (0.5 * libm::erfc(-z / std::f64::consts::SQRT_2) - p) * std::f64::consts::TAU.sqrt() * exp(0.5 * z * z);
    z - newton / (1.0 + 0.5 * z * newton)
}

/// The logarithm of the quantile `p` of Gamma(`shape`, 1); the quantile itself underflows for small shapes.
pub fn log_gamma_quantile(shape: f64, p: f64) -> f64 {
    // ln P(x) = shape ln x − x − ln Γ(shape + 1) + ln series. It is concave in ln x,
    // so Newton's method climbs to the root from this lower bound.
    let target = log(p) + lgamma(shape + 1.0);
    let mut log_x = target / shape;
    for _ in 0..100 {
        let x = exp(log_x);
        let (mut term, mut series, mut n) = (1.0, 1.0, shape);
        while term > 1e-17 * series {
            n += 1.0;
            term *= x / n;
            series += term;
        }
        let step = (target - (shape * log_x - x + log(series))) * series / shape;
        log_x += step;
        if step.abs() < 1e-9 {
            break;
        }
    }
    log_x
}

/// A term this far below the largest, in the logarithm, is lost in their sum.
pub const NEGLIGIBLE: f64 = 40.0;

/// ln Σ exp(log).
pub fn log_sum(logs: impl Iterator<Item = f64> + Clone) -> f64 {
    let largest = logs.clone().fold(f64::NEG_INFINITY, |largest, x| larger(x, largest));
    largest + log(logs.filter(|&x| x > largest - NEGLIGIBLE).map(|x| exp(x - largest)).sum())
}

/// Probabilities in proportion to the exponentials of `logs`.
pub fn normalised(logs: &[f64]) -> Vec<f64> {
    let largest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let total: f64 = logs.iter().map(|x| exp(x - largest)).sum();
    logs.iter().map(|x| exp(x - largest) / total).collect()
}

/// Makes a default that was scaled to the data easy to read.
pub fn round_to_three_digits(x: f64) -> f64 {
    format!("{x:.2e}").parse().unwrap_or(x)
}

#[cfg(test)]
mod tests {
    use libm::expm1;
    use statrs::function::gamma::gamma_lr;

    use super::*;

    #[test]
    fn quick_functions_equal_their_twins() {
        for x in (-999..5_000).map(|i| f64::from(i) / 1e3) {
            assert!((quick_log1p(x) - log1p(x)).abs() <= 1e-14 * log1p(x).abs(), "ln(1 + {x})");
            assert!((quick_expm1(x) - expm1(x)).abs() <= 1e-14 * expm1(x).abs(), "exp({x}) − 1");
        }
    }

    #[test]
    fn a_product_beyond_the_range_of_floats_has_its_logarithm() {
        let factors = [0.5, 1e-150, 1e-300, 3.0, 1e-90, 1e-150, 1e250, 1e250, 7.0];
        let mut product = LogProduct::default();
        factors.iter().for_each(|&factor| product.times(factor));
        assert!((product.log() - factors.iter().map(|factor| factor.ln()).sum::<f64>()).abs() < 1e-11);
    }

    #[test]
    fn gamma_quantiles_invert_the_distribution_function() {
        for shape in [0.2, 0.5, 1.0, 7.3, 150.0, 1e4] {
            for p in [0.01, 0.125, 0.5, 0.875, 0.99] {
                let found = gamma_lr(shape, log_gamma_quantile(shape, p).exp());
                assert!((found - p).abs() < 1e-9, "shape {shape}: {found} instead of {p}");
            }
        }
    }

    #[test]
    fn log_mean_is_smooth_at_equal_ends() {
        assert!((log_mean(2.0, 8.0) - 6.0 / 4f64.ln()).abs() < 1e-14);
        assert!((log_mean(1.3, 1.3 + 2e-12) - (1.3 + 1e-12)).abs() < 1e-15);
    }
}
