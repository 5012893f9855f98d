//! BEAST's parametric distributions as our priors. `docs/reference/beast.md` lists each version's conventions.

use libm::{exp, expm1, log, log1p};

use super::document::Version;
use super::element::Element;
use super::posterior::Posterior;
use crate::error::Result;
use crate::math::{Parameter, Prior};

pub const FLAT: Prior = Prior::Uniform { min: None, max: None };
/// BEAST's files write no bound as a number beyond this.
const NO_BOUND: f64 = 1e99;

/// The distribution of `offset` + x, where x has the `prior`.
#[derive(Clone, Copy)]
pub struct Law {
    pub prior: Prior,
    pub offset: f64,
}

/// The same word for a family in all versions.
pub fn family(law: Element) -> String {
    let class = law.class();
    ["distributionmodel", "distribution", "prior"]
        .iter()
        .find_map(|end| class.strip_suffix(end))
        .unwrap_or(&class)
        .to_owned()
}

fn lognormal_with(mean: f64, sd: f64) -> Prior {
    let variance = log1p(sd * sd / (mean * mean));
    Prior::Lognormal { mu: log(mean) - 0.5 * variance, sigma: variance.sqrt(), min: None, max: None }
}

fn within(prior: Prior, (low, high): (f64, f64)) -> Prior {
    prior.within(
        if low > -NO_BOUND { low } else { f64::NEG_INFINITY },
        if high < NO_BOUND { high } else { f64::INFINITY },
    )
}

/// The prior of a positive `factor` times the parameter.
pub fn scaled(parameter: Parameter, factor: f64) -> Option<Parameter> {
    let prior = match parameter {
        // Shares that add up to 1 only by rounding must not turn 0.001 into 0.0009999999999999998.
        Parameter::Fixed(value) => return format!("{:.13e}", value * factor).parse().ok().map(Parameter::Fixed),
        _ if factor == 1.0 => return Some(parameter),
        Parameter::Estimated(prior) => prior,
    };
    let ((low, high), min, max) = (prior.bounds(), None, None);
    let unbounded = match prior {
        Prior::Lognormal { mu, sigma, .. } => Prior::Lognormal { mu: mu + log(factor), sigma, min, max },
        Prior::Exponential { mean, .. } => Prior::Exponential { mean: mean * factor, min, max },
        Prior::Gamma { shape, scale, .. } => Prior::Gamma { shape, scale: scale * factor, min, max },
        Prior::InverseGamma { shape, scale, .. } => Prior::InverseGamma { shape, scale: scale * factor, min, max },
        Prior::Normal { mean, sd, .. } => Prior::Normal { mean: mean * factor, sd: sd * factor, min, max },
        Prior::Laplace { location, scale, .. } => {
            Prior::Laplace { location: location * factor, scale: scale * factor, min, max }
        }
        Prior::Uniform { .. } => FLAT,
        Prior::OneOverX { .. } => Prior::OneOverX { min, max },
        Prior::Beta { .. } | Prior::CtmcReference { .. } => return None,
    };
    Some(Parameter::Estimated(unbounded.within(low * factor, high * factor)))
}

impl<'a> Posterior<'a> {
    /// A number that must not vary.
    pub fn constant(&mut self, element: Element<'a>) -> Result<f64> {
        let value = element.number()?;
        if self.is_estimated(element) {
            self.substitute(
                element,
                format!("{} is estimated there, but is held at its starting value of {value}.", element.name()),
            );
        }
        Ok(value)
    }

    pub fn constant_or(&mut self, owner: Element<'a>, names: &[&str], default: f64) -> Result<f64> {
        owner.either(names).map_or(Ok(default), |element| self.constant(element))
    }

    /// `None` for a family that we lack.
    pub fn law(&mut self, law: Element<'a>) -> Result<Option<Law>> {
        let (min, max, has) = (None, None, |name: &str| law.input(name).is_some());
        let mut get = |names: &[&str], default: f64| self.constant_or(law, names, default);
        let offset = get(&["offset"], 0.0)?;
        let prior = match family(law).as_str() {
            "uniform" => within(FLAT, (get(&["lower"], 0.0)?, get(&["upper"], 1.0)?)),
            "oneonx" | "jeffreys" => Prior::OneOverX { min, max },
            "loguniform" => within(Prior::OneOverX { min, max }, (get(&["lower"], 1.0)?, get(&["upper"], exp(1.0))?)),
            "ctmcscale" => Prior::CtmcReference { min, max },
            "exponential" => Prior::Exponential { mean: get(&["mean"], 1.0)?, min, max },
            "laplace" => {
                Prior::Laplace { location: get(&["mu", "mean"], 0.0)?, scale: get(&["scale"], 1.0)?, min, max }
            }
            "beta" => {
                Prior::Beta { alpha: get(&["alpha", "shape"], 1.0)?, beta: get(&["beta", "shapeB"], 1.0)?, min, max }
            }
            "inversegamma" | "invgamma" => Prior::InverseGamma {
                shape: get(&["alpha", "shape"], 2.0)?,
                scale: get(&["beta", "scale"], 2.0)?,
                min,
                max,
            },
            family @ ("normal" | "halfnormal") => {
                let (mean, by_precision) = (get(&["mean"], 0.0)?, get(&["tau", "precision"], 1.0)?.sqrt().recip());
                Prior::Normal {
                    mean,
                    sd: get(&["sigma", "stdev"], by_precision)?,
                    min: (family != "normal").then_some(mean),
                    max,
                }
            }
            "gamma" => {
                let (shape, second) = (get(&["alpha", "shape"], 2.0)?, get(&["beta", "scale", "rate", "mean"], 2.0)?);
                let scale = match law.attribute("mode") {
                    Some("OneParameter") => 1.0 / shape,
                    mode if mode == Some("ShapeRate") || has("rate") => 1.0 / second,
                    mode if mode == Some("ShapeMean") || has("mean") => second / shape,
                    _ => second,
                };
                Prior::Gamma { shape, scale, min, max }
            }
            "lognormal" => {
                let (centre, sigma) = (get(&["M", "mu", "mean"], 0.0)?, get(&["S", "sigma", "stdev"], 1.0)?);
                match law.flag("meanInRealSpace").filter(|_| !has("mu")) {
                    _ if has_real_stdev(law) => lognormal_with(centre, sigma),
                    // BEAST 1.10 takes this `stdev` as the quantity's for the mean, and then as its logarithm's.
                    Some(true) if law.version() == Version::Beast1 => Prior::Lognormal {
                        mu: log(centre) - 0.5 * log1p(sigma * sigma / (centre * centre)),
                        sigma,
                        min,
                        max,
                    },
                    Some(true) => Prior::Lognormal { mu: log(centre) - 0.5 * sigma * sigma, sigma, min, max },
                    _ => Prior::Lognormal { mu: centre, sigma, min, max },
                }
            }
            _ => return Ok(None),
        };
        Ok(Some(Law { prior, offset }))
    }

    /// The prior of `sign` × the quantity + `shift`, where `sign` is 1 or −1.
    pub fn moved(&mut self, element: Element, Law { prior, offset }: Law, sign: f64, shift: f64) -> Prior {
        let (map, min, max) = (|x: f64| sign * (x + offset) + shift, None, None);
        if sign > 0.0 && map(0.0) == 0.0 {
            return prior;
        }
        let ends = <[f64; 2]>::from(prior.range()).map(map);
        let (mean, sd) = match prior {
            Prior::Lognormal { mu, sigma, .. } => {
                (exp(mu + 0.5 * sigma * sigma), exp(mu + 0.5 * sigma * sigma) * expm1(sigma * sigma).sqrt())
            }
            Prior::Gamma { shape, scale, .. } => (shape * scale, shape.sqrt() * scale),
            Prior::Exponential { mean, .. } => (mean, mean),
            _ => (f64::NAN, f64::NAN),
        };
        let unbounded = match prior {
            Prior::Uniform { .. } => FLAT,
            Prior::Normal { mean, sd, .. } => Prior::Normal { mean: map(mean), sd, min, max },
            Prior::Laplace { location, scale, .. } => Prior::Laplace { location: map(location), scale, min, max },
            Prior::Exponential { mean, .. } if sign > 0.0 => Prior::Exponential { mean, min, max },
            // One half of a Laplace distribution is an exponential one that faces the other way.
            Prior::Exponential { mean, .. } => Prior::Laplace { location: map(0.0), scale: mean, min, max },
            _ if mean.is_nan() => {
                self.substitute(
                    element,
                    format!(
                        "The prior {} has an offset or is on a date, and is taken as flat within its range.",
                        element.name()
                    ),
                );
                FLAT
            }
            _ => {
                self.substitute(element, format!("The prior {} has an offset or is on a date. One of the same mean, variance and range takes its place.", element.name()));
                if sign > 0.0 && map(mean) > 0.0 {
                    lognormal_with(map(mean), sd)
                } else {
                    Prior::Normal { mean: map(mean), sd, min, max }
                }
            }
        };
        unbounded.within(ends[0].min(ends[1]), ends[0].max(ends[1]))
    }

    /// The product of several priors on one quantity: uniform ones only cut the others.
    pub fn product(&mut self, laws: &[Element<'a>], sign: f64, shift: f64) -> Result<Prior> {
        let mut product = FLAT;
        for &element in laws {
            let Some(law) = self.law(element)? else {
                self.substitute(
                    element,
                    format!("Skyglass has no {} distribution, so that prior is left out.", element.class_name()),
                );
                continue;
            };
            let prior = self.moved(element, law, sign, shift);
            product = match (product, prior) {
                (Prior::Uniform { .. }, _) => within(prior, product.range()),
                (_, Prior::Uniform { .. }) => within(product, prior.range()),
                _ => {
                    self.substitute(
                        element,
                        format!("The prior {} is a second one on its quantity, and is left out.", element.name()),
                    );
                    product
                }
            };
        }
        Ok(product)
    }

    /// Without an operator it is fixed, and without a prior it is flat. Its bounds cut its prior.
    pub fn parameter(&mut self, element: Element<'a>) -> Result<Parameter> {
        let laws: Vec<_> = self.priors_on(|target| target == element).iter().map(|prior| prior.law).collect();
        if !self.is_estimated(element) {
            return Ok(Parameter::Fixed(element.number()?));
        }
        self.kept.push(element);
        Ok(Parameter::Estimated(within(self.product(&laws, 1.0, 0.0)?, bounds(element)?)))
    }

    /// The same for one that cannot be negative.
    pub fn positive(&mut self, element: Element<'a>) -> Result<Parameter> {
        Ok(match self.parameter(element)? {
            Parameter::Estimated(prior) => Parameter::Estimated(prior.within(0.0, f64::INFINITY)),
            fixed => fixed,
        })
    }
}

pub fn bounds(parameter: Element) -> Result<(f64, f64)> {
    let (low, high) = (parameter.number_or("lower", f64::NEG_INFINITY)?, parameter.number_or("upper", f64::INFINITY)?);
    Ok((low, if high < NO_BOUND { high } else { f64::INFINITY }))
}

/// Whether a log-normal's `stdev` is that of the quantity, and not of its logarithm.
pub fn has_real_stdev(law: Element) -> bool {
    let is_model = law.class().ends_with("model");
    law.input("stdev").is_some()
        && match (law.version(), law.flag("meanInRealSpace")) {
            (Version::Beast1, None) => true,
            (Version::Beast1, Some(is_real)) if is_model => is_real,
            _ => law.flag("stdevInRealSpace") == Some(true),
        }
}
