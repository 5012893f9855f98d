//! A named number of the model, and a way to sample it that needs no tuning.

use libm::{exp, log};

use super::{Parameter, Rng};

/// The values that a parameter can take, which settles the scale on which it moves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Domain {
    Positive,
    /// Between 0 and 1.
    Proportion,
    /// Any number; it moves in steps of about `scale`.
    Real {
        scale: f64,
    },
}

impl Domain {
    pub fn range(self) -> (f64, f64) {
        match self {
            Self::Positive => (0.0, f64::INFINITY),
            Self::Proportion => (0.0, 1.0),
            Self::Real { .. } => (f64::NEG_INFINITY, f64::INFINITY),
        }
    }

    /// Maps the domain onto the whole line.
    pub fn free(self, x: f64) -> f64 {
        match self {
            Self::Positive => log(x),
            Self::Proportion => log(x / (1.0 - x)),
            Self::Real { scale } => x / scale,
        }
    }

    /// The inverse of [`Self::free`].
    pub fn bound(self, y: f64) -> f64 {
        match self {
            Self::Positive => exp(y),
            Self::Proportion => 1.0 / (1.0 + exp(-y)),
            Self::Real { scale } => y * scale,
        }
    }

    /// ln dx/dy, where y is the free coordinate of x.
    pub fn log_jacobian(self, x: f64) -> f64 {
        match self {
            Self::Positive => log(x),
            Self::Proportion => log(x * (1.0 - x)),
            Self::Real { scale } => log(scale),
        }
    }

    /// One slice-sampling update of `x`.
    pub fn sample(self, x: f64, rng: &mut Rng, mut log_density: impl FnMut(f64) -> f64) -> f64 {
        self.bound(slice_sample(self.free(x), 1.0, rng, |y| {
            let x = self.bound(y);
            log_density(x) + self.log_jacobian(x)
        }))
    }
}

#[derive(Clone, Debug)]
pub struct Scalar {
    /// Its column in the log.
    pub name: String,
    pub parameter: Parameter,
    pub domain: Domain,
    /// A plausible value, near which chains start if the prior allows.
    pub guess: f64,
}

impl Scalar {
    pub fn is_estimated(&self) -> bool {
        self.parameter.prior().is_some()
    }

    pub fn log_prior(&self, x: f64) -> f64 {
        let (low, high) = self.domain.range();
        match self.parameter.prior() {
            None => 0.0,
            Some(prior) if low < x && x < high => prior.log_density(x),
            Some(_) => f64::NEG_INFINITY,
        }
    }

    /// The guess, brought within the prior's range; or the fixed value.
    pub fn typical(&self) -> f64 {
        self.allowed(self.guess)
    }

    /// A starting value that differs from chain to chain.
    pub fn start(&self, rng: &mut Rng) -> f64 {
        self.allowed(self.domain.bound(self.domain.free(self.typical()) + 0.5 * rng.signed()))
    }

    /// `x` if the parameter can take that value, and otherwise one that it can.
    pub fn allowed(&self, x: f64) -> f64 {
        let prior = match self.parameter {
            Parameter::Fixed(value) => return value,
            Parameter::Estimated(prior) => prior,
        };
        let ((min, max), (low, high)) = (prior.range(), self.domain.range());
        let (min, max) = (min.max(low), max.min(high));
        let margin =
            |bound: f64| (0.1 * if bound == 0.0 { x.abs().max(1e-30) } else { bound.abs() }).min(0.5 * (max - min));
        match x {
            _ if x <= min => min + margin(min),
            _ if x >= max => max - margin(max),
            _ => x,
        }
    }

    /// As [`Self::allowed`], but right at the prior's upper bound if `x` is beyond it.
    pub fn latest_allowed(&self, x: f64) -> f64 {
        self.allowed(self.parameter.prior().map_or(x, |prior| x.min(prior.range().1.next_down())))
    }

    /// Moves `x` by `step` in its free coordinate. Returns the log Hastings ratio.
    pub fn step(&self, x: &mut f64, step: f64) -> f64 {
        let old = std::mem::replace(x, self.domain.bound(self.domain.free(*x) + step));
        self.domain.log_jacobian(*x) - self.domain.log_jacobian(old)
    }

    /// Multiplies `x`, if it is estimated. Returns the log Jacobian.
    pub fn scale(&self, x: &mut f64, factor: f64) -> f64 {
        if !self.is_estimated() {
            return 0.0;
        }
        *x *= factor;
        log(factor)
    }

    /// Updates `x`, if it is estimated, given the log density of all that depends on it.
    pub fn sample(&self, x: f64, rng: &mut Rng, mut log_likelihood: impl FnMut(f64) -> f64) -> f64 {
        if !self.is_estimated() {
            return x;
        }
        self.domain.sample(x, rng, |x| match self.log_prior(x) {
            f64::NEG_INFINITY => f64::NEG_INFINITY,
            log_prior => log_prior + log_likelihood(x),
        })
    }
}

/// Slice sampling with stepping out and shrinkage (Neal 2003, figures 3 and 5).
fn slice_sample(x: f64, width: f64, rng: &mut Rng, mut log_density: impl FnMut(f64) -> f64) -> f64 {
    const MOST_STEPS: usize = 16;
    let level = log_density(x) - rng.exponential();
    let mut left = x - width * rng.uniform();
    let mut right = left + width;
    let steps_left = rng.below(MOST_STEPS);
    for (end, step, steps) in [(&mut left, -width, steps_left), (&mut right, width, MOST_STEPS - 1 - steps_left)] {
        for _ in 0..steps {
            if log_density(*end) > level {
                *end += step;
            } else {
                break;
            }
        }
    }
    while right - left > 1e-12 * width.max(x.abs()) {
        let candidate = left + (right - left) * rng.uniform();
        if log_density(candidate) > level {
            return candidate;
        }
        *(if candidate < x { &mut left } else { &mut right }) = candidate;
    }
    x
}
