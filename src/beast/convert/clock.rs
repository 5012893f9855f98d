//! A branch rate model, as a `[clock]` table and the parameter that is its mean rate.

use libm::{exp, log1p};

use super::element::Element;
use super::laws::{FLAT, family, has_real_stdev, scaled};
use super::posterior::{Posterior, is_parameter, is_tree};
use crate::analysis::spec::{ClockModel, ClockSpec};
use crate::error::Result;
use crate::math::Parameter;

#[derive(Clone)]
pub struct Clock<'a> {
    pub table: ClockSpec,
    /// The mean rate is this parameter, or 1 without one, times `factor`.
    pub rate: Option<Element<'a>>,
    pub factor: f64,
}

fn table(model: ClockModel, sigma: Option<Parameter>) -> ClockSpec {
    ClockSpec { model: Some(model), sigma, linked: None }
}

impl<'a> Posterior<'a> {
    pub fn clock(&mut self, element: Option<Element<'a>>) -> Result<Clock<'a>> {
        let strict = |rate| Clock { table: ClockSpec::default(), rate, factor: 1.0 };
        let Some(element) = element else { return Ok(strict(None)) };
        // BEAST 1 lists it among the priors, where it adds nothing.
        self.take(|term| term == element);
        let rate = element.either(&["clock.rate", "rate"]);
        if element.is(&["StrictClockModel", "strictClockBranchRates"]) {
            return Ok(strict(rate));
        }
        let rates = element.either(&["rates", "rateCategories", "rateQuantiles"]);
        self.priors_on(|target| Some(target) == rates);
        let is_uncorrelated = element.is(&["UCRelaxedClockModel", "discretizedBranchRates", "continuousBranchRates"]);
        let Some(law) = element.either(&["distr", "distribution"]).filter(|_| is_uncorrelated) else {
            let location = element.parts().find_map(|part| part.input("location")).or(element.input("location"));
            let rate = rate.or(location).or(element.input("clockRate"));
            if rate.is_none() && !element.is(&["RandomLocalClockModel"]) {
                return Err(element.refusal(format!("the clock {}", element.class_name())));
            }
            self.substitute(
                element,
                format!("An uncorrelated log-normal clock takes the place of {}.", element.class_name()),
            );
            let own: Vec<_> =
                element.reach(is_tree).into_iter().filter(|&part| is_parameter(part) && Some(part) != rate).collect();
            self.priors_on(|target| target.reach(is_tree).iter().any(|part| own.contains(part)));
            return Ok(Clock { table: table(ClockModel::RelaxedLognormal, None), rate, factor: 1.0 });
        };
        if element.input("rateCategories").is_some() {
            self.differ(element, "The relaxed clock's rates are continuous here, and are not cut into categories.");
        }
        if element.flag("normalize") == Some(true) {
            self.substitute(element, "The branches' rates are not normalised to their mean over the tree.");
        }
        let (table, mean, factor) = self.rate_distribution(law)?;
        Ok(match (rate, mean) {
            (Some(_), Some(mean)) => Clock { table, rate, factor: factor * self.constant(mean)? },
            _ => Clock { table, rate: rate.or(mean), factor },
        })
    }

    /// With its mean, as a parameter if it has one, and a factor.
    fn rate_distribution(&mut self, law: Element<'a>) -> Result<(ClockSpec, Option<Element<'a>>, f64)> {
        match family(law).as_str() {
            "exponential" => Ok((table(ClockModel::RelaxedExponential, None), law.input("mean"), 1.0)),
            "lognormal" => self.lognormal_rates(law),
            "gamma" | "onepgamma" => {
                let shape = law.needed(&["alpha", "shape"])?;
                let sigma = match self.positive(shape)? {
                    Parameter::Fixed(shape) => Some(Parameter::Fixed(shape.sqrt().recip())),
                    Parameter::Estimated(_) => {
                        self.substitute(shape, "The gamma clock has Skyglass's prior on its coefficient of variation, in place of the prior on its shape.");
                        None
                    }
                };
                let (table, second) = (table(ClockModel::RelaxedGamma, sigma), law.either(&["mean", "beta", "scale"]));
                match law.attribute("mode") {
                    mode if mode == Some("OneParameter") || second.is_none() => Ok((table, None, 1.0)),
                    mode if mode == Some("ShapeMean") || law.input("mean").is_some() => Ok((table, second, 1.0)),
                    None | Some("ShapeScale") if sigma.is_some() => Ok((table, second, shape.number()?)),
                    _ => Err(law.refusal("a gamma clock whose mean changes with its shape")),
                }
            }
            _ => Err(law.refusal(format!("a relaxed clock with {} rates", law.class_name()))),
        }
    }

    fn lognormal_rates(&mut self, law: Element<'a>) -> Result<(ClockSpec, Option<Element<'a>>, f64)> {
        let (centre, spread) = (law.either(&["M", "mean", "mu"]), law.needed(&["S", "stdev", "sigma"])?);
        let mut sigma = self.positive(spread)?;
        let is_real = has_real_stdev(law) || law.flag("meanInRealSpace") == Some(true) && law.input("mu").is_none();
        let Some(mean) = centre.filter(|_| is_real) else {
            let (Parameter::Fixed(sigma), false) = (sigma, centre.is_some_and(|mu| self.is_estimated(mu))) else {
                return Err(law.refusal("a log-normal clock whose mean is not in real space"));
            };
            let factor = exp(centre.map_or(Ok(0.0), Element::number)? + 0.5 * sigma * sigma);
            return Ok((table(ClockModel::RelaxedLognormal, Some(Parameter::Fixed(sigma))), None, factor));
        };
        if has_real_stdev(law) {
            let variation = if self.is_estimated(mean) { None } else { scaled(sigma, mean.number()?.recip()) };
            sigma = match variation {
                Some(Parameter::Fixed(variation)) => Parameter::Fixed(log1p(variation * variation).sqrt()),
                // A rate is so small that BEAUti's prior on its standard deviation is all but flat.
                other => {
                    let how = if other.is_some() {
                        "the same prior, in proportion to the mean"
                    } else {
                        "a flat prior from 0 to 3"
                    };
                    self.substitute(spread, format!("This version of BEAST puts the prior of {} on the standard deviation of the rate itself. That of the rate's logarithm gets {how}.", spread.name()));
                    other.unwrap_or(Parameter::Estimated(FLAT.within(0.0, 3.0)))
                }
            };
        }
        Ok((table(ClockModel::RelaxedLognormal, Some(sigma)), Some(mean), 1.0))
    }
}
