//! All that the rest of Skyglass needs to know of a tree prior, apart from its density and its moves.

use std::sync::Arc;

use super::scales::place;
use super::{PopulationModel, PopulationSpec, Scales, TreePrior};
use crate::error::{Error, Result, Warning};
use crate::settings::{Table, checks};

pub const MOST_STEPS: usize = 1000;

type Build = fn(&mut PopulationSpec, &Scales, &mut Vec<Warning>) -> Result<Arc<dyn TreePrior>>;

/// No field has a default, so a new prior must answer every question.
pub struct Definition {
    /// When to choose it, in a sentence.
    pub advice: &'static str,
    /// The keys of `[population]` that it uses, besides `model`.
    pub keys: &'static [&'static str],
    pub takes_many_loci: bool,
    /// Checks the keys, writes in the defaults of those that are left out, and makes the prior.
    pub build: Build,
    pub plotted: Plotted,
    pub reweighting: Reweighting,
    /// Its clause in the methods paragraph, given its keys with the defaults written in.
    pub describe: fn(&PopulationSpec) -> String,
    /// The work that the clause cites: as it is cited, and in full.
    pub reference: (&'static str, &'static str),
}

/// The kind of curve that a prior gives, which settles the ages of the skyline and the closing sentence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plotted {
    /// A size with an unknown number of change points.
    ChangePoints,
    ConstantSize,
    ExponentialGrowth,
    /// A size that steps at coalescences.
    StepsAtCoalescences,
    /// A size that steps at fixed ages.
    StepsOnGrid,
    ReproductiveNumber,
}

/// How the genealogies of a run can be reweighted to other models.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reweighting {
    /// By the coalescent density with `size` integrated out.
    SizeIntegrated,
    /// By the coalescent density under each draw's N(t).
    GivenTrajectory,
    /// The prior is not a coalescent under an N(t) that has a prior of its own.
    Impossible,
}

/// The prior that `spec` chooses. Its defaults are written into `spec`.
pub fn resolve(spec: &mut PopulationSpec, scales: &Scales, warnings: &mut Vec<Warning>) -> Result<Arc<dyn TreePrior>> {
    let definition = spec.model.get_or_insert(PopulationModel::DEFAULT).definition();
    for key in spec.given_keys().into_iter().filter(|&key| key != "model") {
        let reason = format!("in the chosen model, whose keys are {}", definition.keys.join(", "));
        checks::unused(&place(key), !definition.keys.contains(&key), &reason)?;
    }
    if !definition.takes_many_loci && scales.factors.len() > 1 {
        let cause = format!("this model takes one locus, and there are {}", scales.factors.len());
        let remedy = "Choose the EBSP (\"ebsp\") or the Skygrid (\"skygrid\"), or keep one locus";
        return Err(Error::new(place("model"), cause, remedy));
    }
    (definition.build)(spec, scales, warnings)
}
