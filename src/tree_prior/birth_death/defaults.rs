//! The keys of the birth-death skyline, and their defaults.

use std::sync::Arc;

use libm::log;

use super::{BirthDeath, Steps};
use crate::error::{Error, Result, Warning};
use crate::math::{Domain, Parameter, Prior, Scalar};
use crate::settings::{VAGUE, checks, lognormal_around};
use crate::tree_prior::definition::MOST_STEPS;
use crate::tree_prior::scales::place;
use crate::tree_prior::{PopulationSpec, Scales, TreePrior};

pub const KEYS: &[&str] = &[
    "reproductive_number",
    "intervals",
    "change_dates",
    "become_uninfectious_rate",
    "become_uninfectious_intervals",
    "become_uninfectious_change_dates",
    "sampling_proportion",
    "sampling_intervals",
    "sampling_change_dates",
    "sampling_start",
    "rho",
    "origin",
    "start_at_root",
    "condition_on_survival",
    "min_survival",
];

/// The default δ has this many generations of infection pass since the root.
const GENERATIONS: f64 = 20.0;
const ANY_PROPORTION: Parameter = Parameter::Estimated(Prior::Beta { alpha: 1.0, beta: 1.0, min: None, max: None });

pub fn build(spec: &mut PopulationSpec, scales: &Scales, warnings: &mut Vec<Warning>) -> Result<Arc<dyn TreePrior>> {
    let (root_age, oldest_tip) = ((scales.root_age)(), scales.oldest_sample_age);
    checks::unused(
        &format!("locus {}, factor", scales.first_locus),
        scales.factors[0] != 1.0,
        "in the birth-death skyline",
    )?;
    // Samples of one time are a share ρ of the lineages then alive; others are sampled as time goes.
    let serial = oldest_tip > 0.0 || spec.sampling_proportion.is_some_and(|given| given != Parameter::Fixed(0.0));
    let proportion =
        *spec.sampling_proportion.get_or_insert(if serial { ANY_PROPORTION } else { Parameter::Fixed(0.0) });
    let rho = *spec.rho.get_or_insert(if serial { Parameter::Fixed(0.0) } else { ANY_PROPORTION });
    if proportion == Parameter::Fixed(0.0) && (serial || rho == Parameter::Fixed(0.0)) {
        let key = if serial { "sampling_proportion" } else { "rho" };
        return Err(Error::new(
            place(key),
            "it is 0, so these samples could not have been taken",
            "Give it a prior, or a value above 0",
        ));
    }
    let number = *spec.reproductive_number.get_or_insert(lognormal_around(1.0, 1.25));
    let rate = *spec.become_uninfectious_rate.get_or_insert(lognormal_around(GENERATIONS / root_age, VAGUE));

    let scalar = |key, name, parameter: Parameter, domain, guess| {
        let centre = parameter.prior().and_then(Prior::centre).filter(|_| domain == Domain::Proportion);
        checks::scalar(&place(key), name, parameter, domain, centre.unwrap_or(guess))
    };
    let number = scalar("reproductive_number", "R", number, Domain::Positive, 1.3)?;
    let rate = scalar("become_uninfectious_rate", "delta", rate, Domain::Positive, GENERATIONS / root_age)?;
    let proportion = scalar("sampling_proportion", "samplingProportion", proportion, Domain::Proportion, 0.1)?;
    let rho = scalar("rho", "rho", rho, Domain::Proportion, 0.1)?;
    if [&number, &rate, if serial { &proportion } else { &rho }].into_iter().all(is_vague) {
        let message = "R, the become-uninfectious rate and the sampling all have vague priors, but a genealogy can \
            tell only two of the three. Whether R is above 1 is still informed; its size is not. Fix one of them, \
            usually the become-uninfectious rate (1 ÷ the infectious period), or give it a narrow prior.";
        warnings.push(Warning::new("[population]", message));
    }

    let default_intervals = if number.is_estimated() { ((scales.coalescences + 1) / 6).clamp(1, 10) as u32 } else { 1 };
    let sampling_start = spec.sampling_start.map(|date| age_of("sampling_start", date, scales)).transpose()?;
    if sampling_start.is_some_and(|age| age <= oldest_tip) {
        return Err(Error::new(place("sampling_start"), "it is not before the oldest sample", "Give an earlier date"));
    }
    let min_survival = *spec.min_survival.get_or_insert(0.0);
    if !(0.0..=1e-8).contains(&min_survival) {
        return Err(Error::new(
            place("min_survival"),
            format!("{min_survival} is out of range"),
            "Give a number from 0 to 1e-8",
        ));
    }
    Ok(Arc::new(BirthDeath {
        min_survival,
        origin: origin(spec, scales.least_root_age, root_age)?,
        rho,
        steps: [
            steps(number, "", &mut spec.intervals, default_intervals, &spec.change_dates, scales)?,
            steps(
                rate,
                "become_uninfectious_",
                &mut spec.become_uninfectious_intervals,
                1,
                &spec.become_uninfectious_change_dates,
                scales,
            )?,
            steps(proportion, "sampling_", &mut spec.sampling_intervals, 1, &spec.sampling_change_dates, scales)?,
        ],
        sampling_start,
        condition_on_survival: *spec.condition_on_survival.get_or_insert(true),
    }))
}

/// `least` is the age that the origin must exceed whatever the chain does.
fn origin(spec: &mut PopulationSpec, least: f64, root_age: f64) -> Result<Option<Scalar>> {
    if *spec.start_at_root.get_or_insert(false) {
        return checks::unused(&place("origin"), spec.origin.is_some(), "when the process starts at the root")
            .map(|()| None);
    }
    let parameter = *spec.origin.get_or_insert(lognormal_around(1.5 * root_age, 1.0));
    let origin = checks::scalar(&place("origin"), "origin", parameter, Domain::Positive, 1.5 * root_age)?;
    if origin.latest_allowed(2.0 * least) <= least * (1.0 + 1e-6) {
        let cause = format!("it must exceed {least}, the age of the oldest sample or of the fixed tree's root");
        return Err(Error::new(
            place("origin"),
            cause,
            "Allow an older origin; it is a time before the youngest sample, not a date",
        ));
    }
    Ok(Some(origin))
}

fn steps(
    scalar: Scalar,
    stem: &str,
    count: &mut Option<u32>,
    default: u32,
    dates: &Option<Vec<f64>>,
    scales: &Scales,
) -> Result<Steps> {
    let (count_key, dates_key) = (format!("{stem}intervals"), format!("{stem}change_dates"));
    let Some(dates) = dates else {
        return Ok(Steps {
            scalar,
            count: checks::count(&place(&count_key), *count.get_or_insert(default), 1, MOST_STEPS)?,
            change_ages: None,
        });
    };
    checks::unused(&place(&count_key), count.is_some(), &format!("beside {dates_key}, which sets the intervals"))?;
    let ages = dates.iter().rev().map(|&date| age_of(&dates_key, date, scales)).collect::<Result<Vec<_>>>()?;
    if !ages.is_sorted_by(|a, b| a < b) || ages.len() >= MOST_STEPS {
        let remedy = format!("List fewer than {MOST_STEPS} distinct dates, from the earliest to the latest");
        return Err(Error::new(place(&dates_key), "the dates are out of order, repeated or too many", remedy));
    }
    Ok(Steps { scalar, count: ages.len() + 1, change_ages: Some(ages) })
}

fn age_of(key: &str, date: f64, scales: &Scales) -> Result<f64> {
    let youngest = scales.time.youngest_date.ok_or_else(|| {
        Error::new(
            place(key),
            "the analysis has no calendar",
            "Date the samples, or set youngest_sample under [time], with time in years",
        )
    })?;
    Some(youngest - date).filter(|age| *age > 0.0 && age.is_finite()).ok_or_else(|| {
        Error::new(
            place(key),
            format!("{date} is not before the youngest sample, {youngest}"),
            "Give an earlier decimal year",
        )
    })
}

/// Whether the prior's standard deviation is over 0.1 for a proportion, or over 0.7 in the logarithm otherwise.
fn is_vague(scalar: &Scalar) -> bool {
    let Some(prior) = scalar.parameter.prior() else { return false };
    let is_proportion = scalar.domain == Domain::Proportion;
    let points = prior.quadrature(scalar.typical()).into_iter().filter(|&(x, _)| x < scalar.domain.range().1);
    let (values, log_weights): (Vec<f64>, Vec<f64>) =
        points.map(|(x, weight)| (if is_proportion { x } else { log(x) }, weight)).unzip();
    let weights = crate::math::normalised(&log_weights);
    let mean: f64 = values.iter().zip(&weights).map(|(x, weight)| x * weight).sum();
    let variance: f64 = values.iter().zip(&weights).map(|(x, weight)| (x - mean) * (x - mean) * weight).sum();
    !prior.is_proper() || variance.sqrt() > if is_proportion { 0.1 } else { 0.7 }
}
