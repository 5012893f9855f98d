//! The `[population]` table: the choice of tree prior, and the coalescent ones.

use std::sync::Arc;

use super::{Locus, birth_death};
use crate::analysis::spec::{PopulationModel, PopulationSpec, Shape};
use crate::data::TimeScale;
use crate::error::{Error, Result, Warning};
use crate::math::{Domain, Parameter, Prior, Scalar, round_to_three_digits};
use crate::settings::{Table, VAGUE, checks, lognormal_around};
use crate::tree_prior::{Constant, Ebsp, Exponential, Gmrf, Interpolation, Skygrid, Skyline, Skyride, TreePrior};

/// The default floor on sizes, as a share of the size that the data suggest.
const FLOOR: f64 = 1e-4;
/// After growth, the present size can be a thousand times the size that diversity suggests.
const PRESENT_SIZE_SIGMA: f64 = 3.0;
/// A GMRF's default prior expects ln N to wander about this far over the whole genealogy.
const WANDER: f64 = 1.5;
pub const MOST_STEPS: usize = 1000;

/// What the defaults are scaled to.
pub struct Scales<'a> {
    pub loci: &'a [Locus],
    pub time: TimeScale,
    /// The constant size that the data suggest.
    pub size: f64,
    /// The median root age of rough trees; computed only if asked for.
    pub root_age: &'a dyn Fn() -> f64,
}

impl Scales<'_> {
    fn factors(&self) -> Vec<f64> {
        self.loci.iter().map(|locus| locus.factor).collect()
    }

    fn coalescences(&self) -> usize {
        self.loci.iter().map(|locus| locus.tip_ages.len() - 1).sum()
    }
}

impl PopulationModel {
    /// When to choose it.
    pub fn advice(self) -> &'static str {
        match self {
            Self::Ebsp => {
                "Choose this to learn whether and when the size changed; it takes any number of unlinked loci."
            }
            Self::Constant => "Choose this for one long-term size, when there is no sign that it changed.",
            Self::Exponential => "Choose this for a growth rate and doubling time, when growth or decline was steady.",
            Self::Skyline => "Choose this for one locus and a set number of steps, as in most published skyline plots.",
            Self::Skyride => {
                "Choose this for one locus when the size changed gradually, with no number of steps to set."
            }
            Self::Skygrid => "Choose this for gradual change on a fixed grid of times, with one locus or many.",
            Self::BirthDeathSkyline => {
                "Choose this for an epidemic's reproductive number through time, from one locus."
            }
        }
    }

    /// The keys of `[population]` that it uses, besides `model`.
    pub fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Ebsp => &["shape", "expected_changes", "mean_size", "min_size"],
            Self::Constant => &["size"],
            Self::Exponential => &["size", "growth_rate"],
            Self::Skyline => &["groups", "first_size"],
            Self::Skyride => &["first_size", "precision", "time_aware"],
            Self::Skygrid => &["first_size", "precision", "grid_points", "cutoff"],
            Self::BirthDeathSkyline => birth_death::KEYS,
        }
    }
}

/// Fills in the defaults of `spec`.
pub fn resolve(spec: &mut PopulationSpec, scales: &Scales, warnings: &mut Vec<Warning>) -> Result<Arc<dyn TreePrior>> {
    use PopulationModel as Kind;
    let model = *spec.model.get_or_insert(Kind::Ebsp);
    for key in spec.given_keys().into_iter().filter(|&key| key != "model") {
        let reason = format!("in the chosen model, whose keys are {}", model.keys().join(", "));
        checks::unused(&place(key), !model.keys().contains(&key), &reason)?;
    }
    if matches!(model, Kind::Skyline | Kind::Skyride | Kind::BirthDeathSkyline) && scales.loci.len() > 1 {
        let cause = format!("this model takes one locus, and there are {}", scales.loci.len());
        return Err(Error::new(
            place("model"),
            cause,
            "Choose the EBSP (\"ebsp\") or the Skygrid (\"skygrid\"), or keep one locus",
        ));
    }
    Ok(match model {
        Kind::Ebsp => Arc::new(ebsp(spec, scales)?),
        Kind::Constant => {
            Arc::new(Constant { size: size("size", &mut spec.size, VAGUE, scales)?, factors: scales.factors() })
        }
        Kind::Exponential => Arc::new(exponential(spec, scales)?),
        Kind::Skyline => Arc::new(skyline(spec, scales)?),
        Kind::Skyride => Arc::new(skyride(spec, scales)?),
        Kind::Skygrid => Arc::new(skygrid(spec, scales)?),
        Kind::BirthDeathSkyline => Arc::new(birth_death::resolve(spec, scales, warnings)?),
    })
}

pub fn place(key: &str) -> String {
    format!("[population] {key}")
}

fn size(key: &str, given: &mut Option<Parameter>, sigma: f64, scales: &Scales) -> Result<Scalar> {
    let parameter = *given.get_or_insert(lognormal_around(scales.size, sigma));
    checks::scalar(&place(key), "popSize", parameter, Domain::Positive, scales.size)
}

fn first_size(spec: &mut PopulationSpec, scales: &Scales) -> Result<Scalar> {
    Some(size("first_size", &mut spec.first_size, PRESENT_SIZE_SIGMA, scales)?).filter(Scalar::is_estimated).ok_or_else(
        || Error::new(place("first_size"), "the youngest size cannot be fixed", "Give it a narrow prior instead"),
    )
}

fn ebsp(spec: &mut PopulationSpec, scales: &Scales) -> Result<Ebsp> {
    let expected_changes = *spec.expected_changes.get_or_insert(std::f64::consts::LN_2);
    let min_size = *spec.min_size.get_or_insert(round_to_three_digits(FLOOR * scales.size));
    let shape = *spec.shape.get_or_insert(Shape::Linear);
    // Only the linear shape needs a floor.
    if shape == Shape::Linear || min_size != 0.0 {
        checks::positive(&place("min_size"), min_size)?;
    }
    Ok(Ebsp {
        interpolation: if shape == Shape::Linear { Interpolation::Linear } else { Interpolation::Stepwise },
        expected_changes: checks::positive(&place("expected_changes"), expected_changes)?,
        mean_size: Scalar { name: "phi".into(), ..size("mean_size", &mut spec.mean_size, VAGUE, scales)? },
        min_size,
        factors: scales.factors(),
        coalescences: scales.coalescences(),
    })
}

fn exponential(spec: &mut PopulationSpec, scales: &Scales) -> Result<Exponential> {
    // Two lineages meet in about this time; strong growth is ten e-folds in it.
    let time = scales.size * scales.loci.iter().map(|locus| locus.factor).sum::<f64>() / scales.loci.len() as f64;
    let default = Prior::Laplace { location: 0.0, scale: round_to_three_digits(10.0 / time), min: None, max: None };
    let growth_rate = *spec.growth_rate.get_or_insert(Parameter::Estimated(default));
    Ok(Exponential {
        size: size("size", &mut spec.size, PRESENT_SIZE_SIGMA, scales)?,
        growth_rate: checks::scalar(
            &place("growth_rate"),
            "growthRate",
            growth_rate,
            Domain::Real { scale: 1.0 / time },
            0.0,
        )?,
        factors: scales.factors(),
    })
}

fn skyline(spec: &mut PopulationSpec, scales: &Scales) -> Result<Skyline> {
    let groups = *spec.groups.get_or_insert(scales.coalescences().min(5) as u32);
    Ok(Skyline {
        groups: checks::count(&place("groups"), groups, 1, scales.coalescences())?,
        first_size: first_size(spec, scales)?,
        factor: [scales.loci[0].factor],
    })
}

/// `variance` is that of the whole GMRF's span when τ = 1.
fn gmrf(spec: &mut PopulationSpec, scales: &Scales, sizes: usize, variance: f64) -> Result<Gmrf> {
    let guess = variance / (WANDER * WANDER);
    let precision = *spec.precision.get_or_insert(lognormal_around(guess, VAGUE));
    let precision = checks::scalar(&place("precision"), "precision", precision, Domain::Positive, guess)?;
    Ok(Gmrf { sizes, first_size: first_size(spec, scales)?, precision })
}

fn skyride(spec: &mut PopulationSpec, scales: &Scales) -> Result<Skyride> {
    let (time_aware, sizes) = (*spec.time_aware.get_or_insert(true), scales.coalescences());
    let gmrf = gmrf(spec, scales, sizes, if time_aware { 1.0 } else { sizes as f64 })?;
    Ok(Skyride { gmrf, time_aware, factor: scales.loci[0].factor })
}

fn skygrid(spec: &mut PopulationSpec, scales: &Scales) -> Result<Skygrid> {
    let points = checks::count(&place("grid_points"), *spec.grid_points.get_or_insert(50), 1, MOST_STEPS)?;
    let cutoff = *spec.cutoff.get_or_insert_with(|| round_to_three_digits((scales.root_age)()));
    Ok(Skygrid {
        gmrf: gmrf(spec, scales, points + 1, points as f64)?,
        cutoff: checks::positive(&place("cutoff"), cutoff)?,
        factors: scales.factors(),
    })
}
