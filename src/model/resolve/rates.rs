//! Each locus's clock rate. One that is not given is estimated, from dates or through the N(t) that all loci share.

use std::collections::HashMap;
use typed_index_collections::TiVec;

use super::rate_guesses::guesses;
use crate::analysis::spec::{Analysis, LocusRatesSpec, LocusSpec};
use crate::data::TimeUnit;
use crate::error::{Error, Result};
use crate::math::{Domain, Parameter, Prior, Scalar};
use crate::model::{Clock, Locus, LocusRates, ParameterId};
use crate::settings::{Table, VAGUE, checks, lognormal_around};

/// The default prior of σ among loci has 95% of its mass from 0.11 to 2.2: from nearly equal rates to mitochondrial
/// and nuclear loci together.
const SIGMA: f64 = 0.5;
const SIGMA_SPREAD: f64 = 0.75;

type Parameters = TiVec<ParameterId, Scalar>;

/// Fills in the defaults, and gives each locus a clock. Its parameter is its rate, or its multiple of another's.
pub fn resolve(
    analysis: &mut Analysis,
    loci: &[Locus],
    parameters: &mut Parameters,
) -> Result<(Vec<Clock>, Option<LocusRates>)> {
    let (specs, shared, mut references) = (&mut analysis.locus, &mut analysis.locus_rates, Vec::new());
    let places: HashMap<&str, usize> = loci.iter().map(|locus| locus.name.as_str()).zip(0..).collect();
    for (spec, locus) in specs.iter().zip(loci) {
        references
            .push(spec.relative_to.as_ref().map(|name| reference(name, &places, locus, specs, loci)).transpose()?);
        // Only here is the reference prior allowed. It has bounds like any other.
        let checked = spec.rate.map(|rate| match rate {
            Parameter::Estimated(Prior::CtmcReference { min, max }) if spec.relative_to.is_none() => {
                Parameter::Estimated(Prior::OneOverX { min, max })
            }
            other => other,
        });
        checked.map(|rate| checks::scalar(&locus.place("rate"), "", rate, Domain::Positive, 1.0)).transpose()?;
    }
    let is_absolute = |&index: &usize| references[index].is_none();
    let (open, given): (Vec<usize>, Vec<usize>) = (0..loci.len())
        .filter(is_absolute)
        .partition(|&index| specs[index].rate.is_none() && loci[index].fixed_tree().is_none());
    checks::unused("[locus_rates]", open.is_empty() && !shared.is_empty(), "when every locus has a rate")?;
    let members = if open.len() > 1 || !shared.is_empty() { open.clone() } else { Vec::new() };
    if analysis.time.unit == Some(TimeUnit::Substitutions) && given.is_empty() {
        // The unit is then the mean rate, so that the order of the loci cannot matter.
        let unit = if members.is_empty() { &mut specs[open[0]].rate } else { &mut shared.mean };
        unit.get_or_insert(Parameter::Fixed(1.0));
    }
    shared.mean.map(|mean| checks::scalar("[locus_rates] mean", "", mean, Domain::Positive, 1.0)).transpose()?;

    let first = guesses(specs, loci, &references, &members, shared.mean)?;
    for (index, spec) in specs.iter_mut().enumerate() {
        if loci[index].fixed_tree().is_none() && members.binary_search(&index).is_err() {
            spec.rate.get_or_insert(lognormal_around(first.of_loci[index], VAGUE));
        }
    }
    if !members.is_empty() {
        shared.mean.get_or_insert(lognormal_around(first.mean, VAGUE));
    }
    // Guessing again from the filled-in priors makes the written analysis start just as this one does.
    let guessed = guesses(specs, loci, &references, &members, shared.mean)?;
    let scalars = specs.iter().zip(loci).zip(guessed.of_loci).map(|((spec, locus), guess)| Scalar {
        name: format!("{}rate.{}", if spec.relative_to.is_some() { "relative_" } else { "" }, locus.name),
        parameter: spec.rate.unwrap_or(match locus.fixed_tree() {
            Some(_) => Parameter::Fixed(1.0),
            None => Parameter::Estimated(Prior::OneOverX { min: None, max: None }),
        }),
        domain: Domain::Positive,
        guess,
    });
    let rates: Vec<ParameterId> = scalars.map(|scalar| parameters.push_and_get_key(scalar)).collect();
    let group = hierarchy(shared, members.iter().map(|&index| rates[index]).collect(), guessed.mean, parameters)?;
    let clock = |(&rate, reference): (_, Option<usize>)| Clock {
        rate,
        relative_to: reference.map(|other| rates[other]),
        relaxed: Vec::new(),
    };
    Ok((rates.iter().zip(references).map(clock).collect(), group))
}

fn hierarchy(
    spec: &mut LocusRatesSpec,
    members: Vec<ParameterId>,
    guess: f64,
    parameters: &mut Parameters,
) -> Result<Option<LocusRates>> {
    let Some(mean) = spec.mean else { return Ok(None) };
    let sigma = *spec.sigma.get_or_insert(lognormal_around(SIGMA, SIGMA_SPREAD));
    let mut add = |key: &str, parameter, guess| {
        let scalar = checks::scalar(
            &format!("[locus_rates] {key}"),
            &format!("locus_rates.{key}"),
            parameter,
            Domain::Positive,
            guess,
        );
        scalar.map(|scalar| parameters.push_and_get_key(scalar))
    };
    Ok(Some(LocusRates { mean: add("mean", mean, guess)?, sigma: add("sigma", sigma, SIGMA)?, members }))
}

fn reference(
    name: &str,
    places: &HashMap<&str, usize>,
    locus: &Locus,
    specs: &[LocusSpec],
    loci: &[Locus],
) -> Result<usize> {
    let usable = |index: &usize| specs[*index].relative_to.is_none() && loci[*index].fixed_tree().is_none();
    places.get(name).copied().filter(usable).ok_or_else(|| {
        let cause = format!("\"{name}\" is not an alignment with a rate of its own");
        Error::new(locus.place("relative_to"), cause, "Name another locus, one that is not itself relative")
    })
}
