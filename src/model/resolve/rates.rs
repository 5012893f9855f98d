//! Each locus's clock rate. One that is not given is estimated, from the locus's dates or through the shared N(t).

use typed_index_collections::TiVec;

use crate::analysis::spec::{Analysis, LocusSpec};
use crate::data::TimeUnit;
use crate::error::{Error, Result, Warning};
use crate::math::{Domain, Parameter, Scalar};
use crate::model::{Clock, Locus, ParameterId};
use crate::settings::{VAGUE, checks, lognormal_around};

/// Fills in the defaults, and gives each locus a clock. Its parameter is its rate, or its multiple of another's.
pub fn resolve(
    analysis: &mut Analysis,
    loci: &[Locus],
    parameters: &mut TiVec<ParameterId, Scalar>,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Clock>> {
    let (specs, mut references) = (&mut analysis.locus, Vec::new());
    for index in 0..loci.len() {
        references.push(
            specs[index].relative_to.as_ref().map(|name| reference(name, &loci[index], specs, loci)).transpose()?,
        );
        if let Some(rate) = specs[index].rate {
            checks::scalar(&loci[index].place("rate"), "", rate, Domain::Positive, 1.0)?;
        }
    }
    let has_own_rate = |(spec, locus): (&LocusSpec, &Locus)| {
        locus.fixed_tree().is_some() || spec.relative_to.is_none() && spec.rate.is_some()
    };
    if analysis.time.unit == Some(TimeUnit::Substitutions) && !specs.iter().zip(loci).any(has_own_rate) {
        specs
            .iter_mut()
            .filter(|spec| spec.relative_to.is_none())
            .take(1)
            .for_each(|spec| spec.rate = Some(Parameter::Fixed(1.0)));
    }
    let first_guesses = guesses(specs, loci, &references)?;
    for ((spec, locus), guess) in
        specs.iter_mut().zip(loci).zip(first_guesses).filter(|((_, locus), _)| locus.fixed_tree().is_none())
    {
        let estimated = spec.rate.get_or_insert(lognormal_around(guess, VAGUE)).prior().is_some();
        if estimated && locus.sampling_span() > 0.0 && !locus.root_to_tip.as_ref().is_some_and(|line| line.has_signal) {
            let message = "Later samples are not clearly further from the root, so the dates say little about the \
                rate and its \
                prior will set the time scale. Check the dates, or give a rate from another study.";
            warnings.push(Warning::new(locus.place("dates"), message));
        }
    }
    // Guessing again from the filled-in priors makes the written analysis start just as this one does.
    let scalars = specs.iter().zip(loci).zip(guesses(specs, loci, &references)?).map(|((spec, locus), guess)| Scalar {
        name: format!("{}rate.{}", if spec.relative_to.is_some() { "relative_" } else { "" }, locus.name),
        parameter: spec.rate.unwrap_or(Parameter::Fixed(1.0)),
        domain: Domain::Positive,
        guess,
    });
    let rates: Vec<ParameterId> = scalars.map(|scalar| parameters.push_and_get_key(scalar)).collect();
    let clock =
        |(&rate, reference): (_, Option<usize>)| Clock { rate, relative_to: reference.map(|other| rates[other]) };
    Ok(rates.iter().zip(references).map(clock).collect())
}

fn reference(name: &str, locus: &Locus, specs: &[LocusSpec], loci: &[Locus]) -> Result<usize> {
    let usable = |index: &usize| specs[*index].relative_to.is_none() && loci[*index].fixed_tree().is_none();
    loci.iter().position(|other| other.name == name).filter(usable).ok_or_else(|| {
        let cause = format!("\"{name}\" is not an alignment with a rate of its own");
        Error::new(locus.place("relative_to"), cause, "Name another locus, one that is not itself relative")
    })
}

/// What a locus says of its own scalar, if anything.
fn own_guess(spec: &LocusSpec, locus: &Locus) -> Option<f64> {
    match spec.rate {
        _ if locus.fixed_tree().is_some() => Some(1.0),
        Some(Parameter::Fixed(rate)) => Some(rate),
        Some(Parameter::Estimated(prior)) if prior.is_informative() => {
            prior.centre().filter(|&centre| centre > 0.0).or(Some(prior.range().1.min(1e-3)))
        }
        _ => rate_from_dates(locus).filter(|_| spec.relative_to.is_none()),
    }
}

fn rate_from_dates(locus: &Locus) -> Option<f64> {
    let span = Some(locus.sampling_span()).filter(|&span| span > 0.0)?;
    // Without a signal the line's slope is noise; suppose then that the samples span about half of the genealogy.
    let measured = locus.root_to_tip.as_ref().filter(|line| line.has_signal && line.rate > 0.0).map(|line| line.rate);
    Some(measured.unwrap_or_else(|| locus.size_times_rate() * locus.factor / (2.0 * span)))
}

/// A plausible value of each locus's scalar. All loci have about the same N, so one rate suggests the others.
fn guesses(specs: &[LocusSpec], loci: &[Locus], references: &[Option<usize>]) -> Result<Vec<f64>> {
    let own: Vec<_> = specs.iter().zip(loci).map(|(spec, locus)| own_guess(spec, locus)).collect();
    let size_from = |((locus, own), reference): ((&Locus, &Option<f64>), &Option<usize>)| {
        Some(locus.size_times_rate() / if reference.is_some() { rate_from_dates(locus)? } else { (*own)? })
    };
    let size = loci.iter().zip(&own).zip(references).find_map(size_from).ok_or_else(|| {
        Error::new(
            loci[specs.iter().position(|spec| spec.rate.is_some() && spec.relative_to.is_none()).unwrap_or(0)]
                .place("rate"),
            "it is to be estimated, but nothing can anchor it: there are no dates, no fixed rate and no \
             informative prior",
            "Fix a rate, give it a narrower prior, or add sampling dates",
        )
    })?;
    let divisor = |reference: &Option<usize>| reference.map_or(size, |reference| loci[reference].size_times_rate());
    Ok(loci
        .iter()
        .zip(own)
        .zip(references)
        .map(|((locus, own), reference)| own.unwrap_or_else(|| locus.size_times_rate() / divisor(reference)))
        .collect())
}
