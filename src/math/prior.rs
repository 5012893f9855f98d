//! Priors on single numbers, as the analysis file writes them.

use libm::{exp, lgamma, log, log1p};
use serde::{Deserialize, Deserializer, Serialize, de};

/// Declares [`Prior`], giving every family the optional bounds `min` and `max`.
macro_rules! priors {
    ($($(#[$doc:meta])* $family:ident { $($field:ident),* }),*) => {
        /// A distribution, cut to the range from `min` to `max` where those are given.
        #[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
        #[cfg_attr(feature = "web", derive(tsify::Tsify))]
        #[serde(rename_all = "kebab-case", deny_unknown_fields)]
        pub enum Prior {
            $($(#[$doc])* $family {
                $($field: f64,)*
                #[serde(default, skip_serializing_if = "Option::is_none")]
                min: Option<f64>,
                #[serde(default, skip_serializing_if = "Option::is_none")]
                max: Option<f64>,
            }),*
        }

        impl Prior {
            /// The bounds that were asked for; infinite where none was.
            pub fn bounds(&self) -> (f64, f64) {
                let ($(Self::$family { min, max, .. })|*) = *self;
                (min.unwrap_or(f64::NEG_INFINITY), max.unwrap_or(f64::INFINITY))
            }

            /// With bounds that keep it between `low` and `high`.
            pub fn within(mut self, low: f64, high: f64) -> Self {
                let (from, to) = self.range();
                let ($(Self::$family { min, max, .. })|*) = &mut self;
                (*min, *max) = ((from < low).then_some(low).or(*min), (to > high).then_some(high).or(*max));
                self
            }
        }
    };
}

priors! {
    /// `mu` and `sigma` are the mean and standard deviation of the natural logarithm.
    Lognormal { mu, sigma },
    Exponential { mean },
    Gamma { shape, scale },
    InverseGamma { shape, scale },
    Beta { alpha, beta },
    Normal { mean, sd },
    Laplace { location, scale },
    Uniform {},
    /// Improper unless both bounds are given.
    OneOverX {},
    /// For a clock rate: Gamma(½, rate T), where T is the tree's length in time (Ferreira & Suchard 2008).
    CtmcReference {}
}

const HALF_LN_TAU: f64 = 0.918_938_533_204_672_8;

impl Prior {
    pub fn lognormal(median: f64, sigma: f64) -> Self {
        Self::Lognormal { mu: log(median), sigma, min: None, max: None }
    }

    /// The density is not renormalised for its bounds.
    pub fn log_density(&self, x: f64) -> f64 {
        let (min, max) = self.bounds();
        let (low, high) = self.support();
        if !(x >= min && x <= max && x > low && x < high) {
            return f64::NEG_INFINITY;
        }
        let normal = |z: f64, sd: f64| -0.5 * z * z - log(sd) - HALF_LN_TAU;
        match *self {
            Self::Lognormal { mu, sigma, .. } => normal((log(x) - mu) / sigma, sigma * x),
            Self::Exponential { mean, .. } => -x / mean - log(mean),
            Self::Gamma { shape, scale, .. } => (shape - 1.0) * log(x) - x / scale - shape * log(scale) - lgamma(shape),
            Self::Beta { alpha, beta, .. } => {
                (alpha - 1.0) * log(x) + (beta - 1.0) * log1p(-x) + lgamma(alpha + beta) - lgamma(alpha) - lgamma(beta)
            }
            Self::Normal { mean, sd, .. } => normal((x - mean) / sd, sd),
            Self::Laplace { location, scale, .. } => -(x - location).abs() / scale - log(2.0 * scale),
            Self::Uniform { .. } if (max - min).is_finite() => -log(max - min),
            Self::Uniform { .. } => 0.0,
            Self::OneOverX { .. } => -log(x),
            Self::InverseGamma { shape, scale, .. } => shape * log(scale / x) - scale / x - log(x) - lgamma(shape),
            // The terms that hold T belong to the tree.
            Self::CtmcReference { .. } => -0.5 * log(std::f64::consts::PI * x),
        }
    }

    /// The open range on which the family, before any bounds, has a density.
    fn support(&self) -> (f64, f64) {
        match self {
            Self::Normal { .. } | Self::Laplace { .. } | Self::Uniform { .. } => (f64::NEG_INFINITY, f64::INFINITY),
            Self::Beta { .. } => (0.0, 1.0),
            _ => (0.0, f64::INFINITY),
        }
    }

    /// The range that the support and the bounds leave.
    pub fn range(&self) -> (f64, f64) {
        let ((min, max), (low, high)) = (self.bounds(), self.support());
        (min.max(low), max.min(high))
    }

    pub fn is_proper(&self) -> bool {
        let (min, max) = self.bounds();
        match self {
            Self::Uniform { .. } => max.is_finite(),
            Self::OneOverX { .. } => min > 0.0 && max.is_finite(),
            _ => true,
        }
    }

    /// Whether it holds a positive number to within a few powers of ten.
    pub fn is_informative(&self) -> bool {
        let (min, max) = self.bounds();
        min > 1e-4 * max && min > 0.0
            || match *self {
                Self::Lognormal { sigma, .. } => sigma <= 3.0,
                Self::Gamma { shape, .. } | Self::InverseGamma { shape, .. } | Self::Beta { alpha: shape, .. } => {
                    shape >= 0.5
                }
                Self::Exponential { .. } | Self::Normal { .. } | Self::Laplace { .. } => true,
                Self::Uniform { .. } => max < 0.1,
                Self::OneOverX { .. } | Self::CtmcReference { .. } => false,
            }
    }

    /// Positive values spread evenly in the logarithm over nearly all of a proper prior's mass, each with the
    /// logarithm of its weight. `inside` is any positive value that the prior allows.
    pub fn quadrature(&self, inside: f64) -> Vec<(f64, f64)> {
        const POINTS: usize = 60;
        let grid = |low: f64, high: f64, points: usize| -> Vec<(f64, f64)> {
            let logs = (0..points).map(|i| low + (high - low) * (i as f64 + 0.5) / points as f64);
            logs.map(|y| (exp(y), self.log_density(exp(y)) + y)).collect()
        };
        let (min, max) = self.range();
        let (low, high) = (log(min.max(0.0)).max(log(inside) - 70.0), log(max).min(log(inside) + 70.0));
        // A fine grid finds the mass; a coarse one then covers it.
        let fine = grid(low, high, 20_000);
        let peak = fine.iter().map(|&(_, weight)| weight).fold(f64::NEG_INFINITY, f64::max);
        let mut held = fine.iter().filter(|&&(_, weight)| weight >= peak - 12.0).map(|&(x, _)| log(x));
        let first = held.next().unwrap_or(low);
        grid(first, held.next_back().unwrap_or(first), POINTS)
    }

    /// A value in the bulk of the family, before any bounds; `None` for a flat prior.
    pub fn centre(&self) -> Option<f64> {
        let (min, max) = self.bounds();
        let centre = match *self {
            Self::Lognormal { mu, .. } => exp(mu),
            Self::Exponential { mean, .. } | Self::Normal { mean, .. } => mean,
            Self::Gamma { shape, scale, .. } => shape * scale,
            Self::Beta { alpha, beta, .. } => alpha / (alpha + beta),
            Self::Laplace { location, .. } => location,
            Self::Uniform { .. } => 0.5 * (min + max),
            Self::InverseGamma { shape, scale, .. } => scale / shape,
            Self::OneOverX { .. } | Self::CtmcReference { .. } => (min.max(0.0) * max).sqrt(),
        };
        centre.is_finite().then_some(centre)
    }
}

/// A number fixes a parameter; a prior has it estimated.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(untagged)]
pub enum Parameter {
    Fixed(f64),
    Estimated(Prior),
}

impl Parameter {
    pub fn prior(&self) -> Option<&Prior> {
        match self {
            Self::Fixed(_) => None,
            Self::Estimated(prior) => Some(prior),
        }
    }
}

// By hand, because a derived untagged reader would hide which key of a prior is wrong.
impl<'de> Deserialize<'de> for Parameter {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        serde_untagged::UntaggedEnumVisitor::new()
            .expecting("a number, or a prior such as { lognormal = { mu = 0, sigma = 1 } }")
            .f64(|x| Ok(Self::Fixed(x)))
            .i64(|x| Ok(Self::Fixed(x as f64)))
            .string(|name| match name {
                "one-over-x" => Ok(Self::Estimated(Prior::OneOverX { min: None, max: None })),
                "ctmc-reference" => Ok(Self::Estimated(Prior::CtmcReference { min: None, max: None })),
                _ => Err(de::Error::custom(format!("\"{name}\" is text, not a number, a prior or \"one-over-x\""))),
            })
            .map(|table| table.deserialize().map(Self::Estimated))
            .deserialize(deserializer)
    }
}
