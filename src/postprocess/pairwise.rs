//! The chance of a pair's differences, given the distance between them.

use libm::{cosh, exp, hypot, lgamma, log};

use crate::math::NEGLIGIBLE;

/// ln K_ν(x), from K = ½ ∫ exp(ν t − x cosh t) dt over the whole line. For such an integrand the trapezoid rule is
/// exact to rounding once its step is below half the width of the peak.
fn log_bessel_k(order: f64, x: f64) -> f64 {
    let exponent = |t: f64| order * t - x * cosh(t);
    let (peak, step) = (libm::asinh(order / x), (0.5 / hypot(order, x).sqrt()).min(0.25));
    let top = exponent(peak);
    let side = |sign: f64| -> f64 {
        let falls = (1..).map(|i| exponent(peak + sign * step * f64::from(i)) - top);
        falls.take_while(|&fall| fall > -NEGLIGIBLE).map(exp).sum()
    };
    top + log(0.5 * step * (1.0 + side(1.0) + side(-1.0)))
}

/// With z = θd²/4σ², it is 2 z^((n + D/2)/2) K_(n − D/2)(2√z) / (n! Γ(D/2)).
pub fn log_probability(differences: u32, distance: f64, dimensions: usize, theta: f64, sigma: f64) -> f64 {
    let (n, half, root) = (f64::from(differences), 0.5 * dimensions as f64, theta.sqrt() * distance / (2.0 * sigma));
    log(2.0) + (n + half) * log(root) + log_bessel_k(n - half, 2.0 * root) - lgamma(n + 1.0) - lgamma(half)
}
