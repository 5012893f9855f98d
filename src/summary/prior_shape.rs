//! A prior as it is shown: its density within its bounds, and its 95% range.

use libm::{asinh, exp, log, sinh};
use serde::Serialize;
use statrs::distribution::{Beta, ContinuousCDF, Exp, Gamma, InverseGamma, Laplace, LogNormal, Normal};

use crate::math::Prior;
use crate::numbers::rounded;

/// A proper prior.
pub struct PriorShape {
    prior: Prior,
    /// Before its bounds.
    cdf: Box<dyn Fn(f64) -> f64>,
    /// The mass below its range, and within it.
    below: f64,
    mass: f64,
}

/// A small picture of a prior.
#[derive(Debug, Serialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct PriorSketch {
    /// From 0 to 1, at even steps along the picture.
    pub heights: Vec<f64>,
    /// The 95% range, as shares of the picture's width.
    pub range: [f64; 2],
    pub words: String,
}

impl PriorShape {
    /// `None` if the prior is improper, or its numbers make no distribution.
    pub fn of(prior: Prior) -> Option<Self> {
        fn boxed(law: impl ContinuousCDF<f64, f64> + 'static) -> Box<dyn Fn(f64) -> f64> {
            Box::new(move |x| law.cdf(x))
        }
        let cdf = match prior {
            Prior::Lognormal { mu, sigma, .. } => boxed(LogNormal::new(mu, sigma).ok()?),
            Prior::Exponential { mean, .. } => boxed(Exp::new(1.0 / mean).ok()?),
            Prior::Gamma { shape, scale, .. } => boxed(Gamma::new(shape, 1.0 / scale).ok()?),
            Prior::Beta { alpha, beta, .. } => boxed(Beta::new(alpha, beta).ok()?),
            Prior::Normal { mean, sd, .. } => boxed(Normal::new(mean, sd).ok()?),
            Prior::Laplace { location, scale, .. } => boxed(Laplace::new(location, scale).ok()?),
            Prior::Uniform { .. } => {
                let (min, max) = prior.bounds();
                Box::new(move |x| (x - min) / (max - min))
            }
            Prior::InverseGamma { shape, scale, .. } => boxed(InverseGamma::new(shape, scale).ok()?),
            Prior::OneOverX { .. } => Box::new(log),
            Prior::CtmcReference { .. } => return None,
        };
        let (min, max) = Some(prior.range()).filter(|(min, max)| min < max)?;
        let (below, mass) = (cdf(min), cdf(max) - cdf(min));
        (mass > 0.0 && mass.is_finite()).then_some(Self { prior, cdf, below, mass })
    }

    pub fn density(&self, x: f64) -> f64 {
        exp(self.prior.log_density(x)) / self.mass
    }

    pub fn share_below(&self, x: f64) -> f64 {
        let (min, max) = self.prior.range();
        ((self.cdf)(x.clamp(min, max)) - self.below) / self.mass
    }

    /// By bisection on a scale that is logarithmic on both sides of 0.
    pub fn quantile(&self, share: f64) -> f64 {
        const TINY: f64 = 1e-150;
        let (min, max) = self.prior.range();
        let [mut low, mut high] = [min, max].map(|x| asinh(x.clamp(-1.0 / TINY, 1.0 / TINY) / TINY));
        for _ in 0..60 {
            let middle = 0.5 * (low + high);
            let is_low = (self.cdf)((TINY * sinh(middle)).clamp(min, max)) < self.below + share * self.mass;
            *(if is_low { &mut low } else { &mut high }) = middle;
        }
        TINY * sinh(high)
    }

    pub fn sketch(&self) -> PriorSketch {
        const STEPS: u32 = 48;
        let [first, lower, median, upper, last] = [0.002, 0.025, 0.5, 0.975, 0.998].map(|share| self.quantile(share));
        let is_log =
            first > 0.0 && upper > 20.0 * median.min(10.0 * lower) && !matches!(self.prior, Prior::Uniform { .. });
        let scaled = |x: f64| if is_log { log(x) } else { x };
        let heights = (0..=STEPS).map(|step| {
            let at = scaled(first) + (scaled(last) - scaled(first)) * f64::from(step) / f64::from(STEPS);
            if is_log { self.density(exp(at)) * exp(at) } else { self.density(at) }
        });
        let heights: Vec<f64> = heights.collect();
        let tallest = heights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        PriorSketch {
            heights: heights.iter().map(|height| height / tallest).collect(),
            range: [lower, upper].map(|x| (scaled(x) - scaled(first)) / (scaled(last) - scaled(first))),
            words: format!(
                "95% from {} to {}{}",
                rounded(lower),
                rounded(upper),
                if is_log { " (log scale)" } else { "" }
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_match_closed_forms() {
        let words = |prior| PriorShape::of(prior).unwrap().sketch().words;
        // exp(±1.96 × 1.25), 1 − 0.975^(1/9999) and 1 − 0.025^(1/9999).
        assert!(words(Prior::lognormal(1.0, 1.25)).starts_with("95% from 0.0863 to 11.6"));
        assert!(
            words(Prior::Beta { alpha: 1.0, beta: 9999.0, min: None, max: None }).contains("2.53×10⁻⁶ to 0.000369")
        );
        assert_eq!(words(Prior::Normal { mean: -1.0, sd: 1.0, min: None, max: None }), "95% from −2.96 to 0.96");
    }

    #[test]
    fn bounds_rescale_the_density_and_an_improper_prior_has_none() {
        let half =
            PriorShape::of(Prior::Normal { mean: 0.0, sd: 1.0, min: None, max: None }.within(0.0, f64::INFINITY))
                .unwrap();
        assert!((half.density(0.0) - 0.797_884_56).abs() < 1e-8 && (half.quantile(0.95) - 1.959_964).abs() < 1e-6);
        assert!(PriorShape::of(Prior::OneOverX { min: None, max: None }).is_none());
    }
}
