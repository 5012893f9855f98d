//! Where time comes from: the samples' dates, the loci's rates, or neither.

use super::spec::{Analysis, TimeUnit};
use super::{Locus, checks};
use crate::error::{Error, Result, Warning};
use crate::estimate::RootToTip;
use crate::formats::DateDirection;
use crate::math::{Domain, Parameter, Prior, Scalar, round_to_three_digits};

/// The standard deviation of the logarithm in default priors that are scaled to the data: a factor of 50
/// either way holds 95%.
pub const VAGUE: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeScale {
    pub unit: TimeUnit,
    /// In `unit`.
    pub generation_time: Option<f64>,
    /// The decimal year of age 0.
    pub youngest_date: Option<f64>,
}

/// Puts the samples of all loci on one axis of ages, and settles the unit of time.
pub fn resolve_time(
    analysis: &mut Analysis,
    loci: &mut [Locus],
    dates: &[Option<Vec<f64>>],
    warnings: &mut Vec<Warning>,
) -> Result<TimeScale> {
    let dated = || analysis.locus.iter().filter(|spec| spec.dates.is_some());
    let in_ages = dated().filter(|spec| spec.date_direction == Some(DateDirection::BeforePresent)).count();
    let on_calendar = dated().count() > in_ages;
    if on_calendar && in_ages > 0 {
        let cause = "some loci have calendar dates and others ages before present";
        return Err(Error::new("date_direction", cause, "Date every locus in the same way"));
    }
    let latest = dates.iter().flatten().flatten().copied().reduce(f64::max);
    for (locus, dates) in loci.iter_mut().zip(dates) {
        match (dates, latest) {
            (Some(dates), Some(latest)) => locus.tip_ages = dates.iter().map(|date| (latest - date).abs()).collect(),
            (None, Some(_)) => warnings.push(Warning::new(
                locus.place("dates"),
                "This locus has no dates, so its samples are taken to be as young as the youngest dated sample.",
            )),
            _ => {}
        }
    }

    let time = &mut analysis.time;
    let spread = loci.iter().any(|locus| locus.sampling_span() > 0.0);
    if !spread && analysis.locus.iter().all(|spec| spec.rate.is_none()) {
        if loci.iter().any(|locus| locus.tip_ages[0] > 0.0) {
            let cause = "the loci differ in date, but no locus has samples of different dates to measure a rate by";
            return Err(Error::new(loci[0].place("rate"), cause, "Give a rate"));
        }
        if time.unit.is_some_and(|unit| unit != TimeUnit::Substitutions) || latest.is_some() {
            let message = "With no rate and no samples of different dates, time is in substitutions a site. Give a rate \
                           to have it in years or generations.";
            warnings.push(Warning::new("[time] unit", message));
        }
        time.unit = Some(TimeUnit::Substitutions);
    }
    let unit = *time.unit.get_or_insert(TimeUnit::Years);
    if on_calendar && unit != TimeUnit::Years && loci.iter().flat_map(|locus| &locus.tip_ages).any(|&age| age > 0.0) {
        return Err(Error::new(
            "[time] unit",
            "calendar dates are in years",
            "Set unit = \"years\", with rates a year",
        ));
    }
    if time.youngest_sample.is_some_and(|year| !year.is_finite()) {
        return Err(Error::new("[time] youngest_sample", "this is not a year", "Give a decimal year, such as 1993.5"));
    }
    let generation_time =
        time.generation_time.map(|value| checks::positive("[time] generation_time", value)).transpose()?;
    let youngest_date = latest.filter(|_| on_calendar).or(time.youngest_sample);
    let scale = TimeScale {
        unit,
        generation_time: generation_time.filter(|_| unit != TimeUnit::Substitutions),
        youngest_date: youngest_date.filter(|_| unit == TimeUnit::Years),
    };
    if generation_time != scale.generation_time {
        warnings.push(Warning::new("[time] generation_time", "It is not used while time is in substitutions a site."));
    }
    if time.youngest_sample.is_some() && time.youngest_sample != scale.youngest_date {
        let message =
            "It is not used: it serves only when time is in years and the samples have no dates of their own.";
        warnings.push(Warning::new("[time] youngest_sample", message));
    }
    Ok(scale)
}

/// Each locus's clock rate. A locus without one has it estimated, from its dates or through the shared N(t).
pub fn resolve_rates(analysis: &mut Analysis, loci: &[Locus], warnings: &mut Vec<Warning>) -> Result<Vec<Scalar>> {
    if analysis.time.unit == Some(TimeUnit::Substitutions) && analysis.locus.iter().all(|spec| spec.rate.is_none()) {
        analysis.locus[0].rate = Some(Parameter::Fixed(1.0));
    }
    let mut guesses = Vec::new();
    for (spec, locus) in analysis.locus.iter().zip(loci) {
        if let Some(rate) = spec.rate {
            checks::scalar(&locus.place("rate"), "", rate, Domain::Positive, 1.0)?;
        }
        guesses.push(match spec.rate {
            Some(Parameter::Fixed(rate)) => Some(rate),
            Some(Parameter::Estimated(prior)) if prior.is_informative() => {
                rate_from_dates(locus, warnings);
                prior.centre().filter(|&centre| centre > 0.0).or(Some(prior.range().1.min(1e-3)))
            }
            _ => rate_from_dates(locus, warnings),
        });
    }
    // Every locus has the same 2N = distance ÷ (factor × rate), roughly.
    let diversity = |locus: &Locus| locus.mean_distance() / locus.factor;
    let anchor = guesses.iter().zip(loci).find_map(|(guess, locus)| Some(diversity(locus) / (*guess)?));
    let anchor = anchor.ok_or_else(|| {
        Error::new(
            loci[analysis.locus.iter().position(|spec| spec.rate.is_some()).unwrap_or(0)].place("rate"),
            "it is to be estimated, but nothing can anchor it: there are no dates, no fixed rate and no informative prior",
            "Fix a rate, give it a narrower prior, or add sampling dates",
        )
    })?;
    let rates = analysis.locus.iter_mut().zip(loci).zip(guesses).map(|((spec, locus), guess)| {
        let guess = guess.unwrap_or_else(|| diversity(locus) / anchor);
        let rate = *spec.rate.get_or_insert(vague_around(guess));
        // Starts follow the resolved prior alone, so that the written analysis repeats the run.
        let centre = rate.prior().filter(|prior| prior.is_informative()).and_then(Prior::centre);
        let guess = centre.filter(|&centre| centre > 0.0).unwrap_or(guess);
        checks::scalar(&locus.place("rate"), &format!("rate.{}", locus.name), rate, Domain::Positive, guess)
    });
    rates.collect()
}

/// The default prior of a positive number for which the data suggest `guess`.
pub fn vague_around(guess: f64) -> Parameter {
    let mu = round_to_three_digits(libm::log(guess));
    Parameter::Estimated(Prior::Lognormal { mu, sigma: VAGUE, min: None, max: None })
}

fn rate_from_dates(locus: &Locus, warnings: &mut Vec<Warning>) -> Option<f64> {
    let span = Some(locus.sampling_span()).filter(|&span| span > 0.0)?;
    let regression = RootToTip::of(&locus.distances, &locus.tip_ages);
    if !regression.as_ref().is_some_and(|regression| regression.has_signal) {
        let message = "Later samples are not clearly further from the root, so the dates say little about the rate and its \
                       prior will set the time scale. Check the dates, or give a rate from another study.";
        warnings.push(Warning::new(locus.place("dates"), message));
    }
    // Failing a rising line, suppose that the samples span about half of the genealogy.
    Some(regression.map(|line| line.rate).filter(|&rate| rate > 0.0).unwrap_or(locus.mean_distance() / (4.0 * span)))
}
