//! The models that genealogies can be reweighted to, written as `name:key=value,key=value`.
//!
//! N(t) = size/λ(t), and Λ(t) = ∫₀ᵗ λ. All numbers are in the genealogies' own unit of time.

use std::collections::BTreeMap;

use libm::{exp, log};

use crate::error::{Error, Result};
use crate::formats::quoted;
use crate::math::quick_expm1;
use crate::tree_prior::{Intensity, Interpolation, Trajectory};

/// Each model's keys, with the values of Meligkotsidou & Fearnhead (2007).
const MODELS: [(&str, &[(&str, f64)]); 5] = [
    ("constant", &[]),
    ("exponential", &[("beta", 0.7)]),
    ("constant-then-growth", &[("beta", 29.957_322_735_539_908), ("s", 0.1), ("lambda0", 0.05)]),
    ("bottleneck", &[("alpha", 10.0), ("s1", 0.165), ("s2", 0.175)]),
    ("piecewise", &[]),
];

#[derive(Clone, Debug)]
pub struct Demography {
    pub text: String,
    name: &'static str,
    numbers: BTreeMap<&'static str, f64>,
    piecewise: Option<Intensity>,
}

/// ln λ and Λ.
pub enum Shape<'a> {
    /// λ = λ₀ exp(β min(t, end)).
    Growth {
        beta: f64,
        end: f64,
        lambda0: f64,
        log_lambda0: f64,
    },
    /// λ = α from `from` until `to`, and otherwise 1.
    Bottleneck {
        alpha: f64,
        log_alpha: f64,
        from: f64,
        to: f64,
    },
    Piecewise(&'a Intensity),
}

impl Shape<'_> {
    #[inline]
    pub fn at(&self, age: f64) -> (f64, f64) {
        match *self {
            Self::Growth { beta: 0.0, lambda0, log_lambda0, .. } => (log_lambda0, lambda0 * age),
            Self::Growth { beta, end, lambda0, log_lambda0 } => {
                let growth = beta * age.min(end);
                let later = if age > end { exp(growth) * (age - end) } else { 0.0 };
                (log_lambda0 + growth, lambda0 * (quick_expm1(growth) / beta + later))
            }
            Self::Bottleneck { alpha, log_alpha, from, to } => (
                if (from..to).contains(&age) { log_alpha } else { 0.0 },
                age + (alpha - 1.0) * (age.clamp(from, to) - from),
            ),
            Self::Piecewise(intensity) => {
                let point = intensity.at(age);
                (-point.log_size, point.intensity)
            }
        }
    }
}

impl Demography {
    /// The paper's values serve as defaults only where time is in its units, which `is_scaled` says.
    pub fn parse(text: &str, is_scaled: bool) -> Result<Self> {
        let fault = |cause: String, remedy: String| Error::new(format!("model {}", quoted(text)), cause, remedy);
        let (name, settings) = text.split_once(':').unwrap_or((text, ""));
        let &(name, keys) =
            MODELS.iter().find(|(known, _)| *known == name.trim().replace('_', "-")).ok_or_else(|| {
                fault(
                    "its name is unknown".to_owned(),
                    format!("Choose from {}", MODELS.map(|(name, _)| name).join(", ")),
                )
            })?;
        let settings = settings.split(',').filter(|setting| !setting.trim().is_empty());
        let settings: Vec<(&str, &str)> = settings
            .map(|setting| setting.split_once('=').unwrap_or((setting, "")))
            .map(|(key, value)| (key.trim(), value.trim()))
            .collect();
        let mut model = Self {
            text: text.to_owned(),
            name,
            numbers: keys.iter().copied().filter(|_| is_scaled).collect(),
            piecewise: None,
        };
        if name == "piecewise" {
            let remedy = "Write piecewise:ages=0/0.5/2,sizes=1/0.1/1 with ages that rise from 0, and add \
                shape=linear for straight lines";
            model.piecewise = Some(
                piecewise(&settings)
                    .ok_or_else(|| fault("its points make no history".to_owned(), remedy.to_owned()))?,
            );
            return Ok(model);
        }
        for (key, value) in settings {
            model.set(
                key,
                value.parse().map_err(|_| fault(format!("{key} is not a number"), format!("Write {key}=0.5, say")))?,
            )?;
        }
        match keys.iter().find(|(key, _)| !model.numbers.contains_key(key)) {
            Some((key, _)) => {
                Err(fault(format!("it lacks {key}"), "Give it in the genealogies' unit of time".to_owned()))
            }
            None => model.check().map(|()| model),
        }
    }

    fn keys(&self) -> Vec<&'static str> {
        let own =
            MODELS.iter().filter(|(name, _)| *name == self.name).flat_map(|(_, keys)| keys.iter().map(|(key, _)| *key));
        own.chain(["size"]).collect()
    }

    pub fn has(&self, key: &str) -> bool {
        self.keys().contains(&key)
    }

    fn set(&mut self, key: &str, value: f64) -> Result<()> {
        let known = self.keys().into_iter().find(|&known| known == key).ok_or_else(|| {
            Error::new(
                format!("model {}", quoted(&self.text)),
                format!("it has no {}", quoted(key)),
                format!("Use {}", self.keys().join(", ")),
            )
        })?;
        self.numbers.insert(known, value);
        Ok(())
    }

    pub fn with(&self, key: &str, value: f64) -> Result<Self> {
        let mut changed = self.clone();
        changed.set(key, value)?;
        changed.check().map(|()| changed)
    }

    fn check(&self) -> Result<()> {
        let allows = |key: &str, value: f64| match key {
            "beta" => true,
            "s" | "s1" => value >= 0.0,
            "s2" => value >= self.numbers["s1"],
            _ => value > 0.0,
        };
        match self.numbers.iter().find(|&(key, &value)| !(value.is_finite() && allows(key, value))) {
            Some((key, value)) => {
                let remedy = "Give sizes and factors above 0, and ages from 0 on, with s1 before s2";
                Err(Error::new(
                    format!("model {}", quoted(&self.text)),
                    format!("{key} = {value} is out of range"),
                    remedy,
                ))
            }
            None => Ok(()),
        }
    }

    /// A piecewise model's sizes are already absolute.
    pub fn size(&self) -> Option<f64> {
        self.numbers.get("size").copied().or(self.piecewise.as_ref().map(|_| 1.0))
    }

    pub fn shape(&self) -> Shape<'_> {
        let number = |key: &str, otherwise: f64| self.numbers.get(key).copied().unwrap_or(otherwise);
        let (alpha, lambda0) = (number("alpha", 1.0), number("lambda0", 1.0));
        match (&self.piecewise, self.name) {
            (Some(intensity), _) => Shape::Piecewise(intensity),
            (None, "bottleneck") => {
                Shape::Bottleneck { alpha, log_alpha: log(alpha), from: number("s1", 0.0), to: number("s2", 0.0) }
            }
            _ => Shape::Growth {
                beta: number("beta", 0.0),
                end: number("s", f64::INFINITY),
                lambda0,
                log_lambda0: log(lambda0),
            },
        }
    }
}

fn piecewise(settings: &[(&str, &str)]) -> Option<Intensity> {
    let (mut ages, mut sizes, mut shape) = (Vec::new(), Vec::new(), Interpolation::Stepwise);
    let list = |text: &str| {
        text.split('/')
            .map(|number| number.trim().parse().ok().filter(|x: &f64| x.is_finite()))
            .collect::<Option<Vec<f64>>>()
    };
    for &setting in settings {
        match setting {
            ("ages", text) => ages = list(text)?,
            ("sizes", text) => sizes = list(text)?,
            ("shape", "linear") => shape = Interpolation::Linear,
            ("shape", "stepwise") => shape = Interpolation::Stepwise,
            _ => return None,
        }
    }
    let is_sound = ages.first() == Some(&0.0)
        && ages.is_sorted_by(|a, b| a < b)
        && sizes.len() == ages.len()
        && sizes.iter().all(|&size| size > 0.0);
    is_sound.then(|| Intensity::new(&Trajectory::new(shape, ages.into_iter().zip(sizes))))
}
