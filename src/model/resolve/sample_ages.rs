//! From the samples' dates to their ages, and to priors on those that are uncertain.

use std::collections::BTreeMap;

use crate::analysis::spec::{LocusSpec, UncertainDates};
use crate::data::Date;
use crate::error::{Error, Result, Warning};
use crate::formats::{Precision, SampleDates, quoted};
use crate::math::{Parameter, Prior};
use crate::model::{Locus, SampledAge};
use crate::settings::checks;

/// The axis as a run file keeps it, so that a later way of reading dates cannot move the samples of a stored run.
#[derive(Clone, Debug, Default)]
pub struct StoredAxis {
    /// By locus. A run file of format 1 lacks them if no chain had started.
    pub sample_ages: Option<Vec<Vec<f64>>>,
    /// The priors of the uncertain ones, by the sample's name.
    pub age_priors: BTreeMap<String, Parameter>,
    /// The decimal year of age 0, if the samples have calendar dates. Format 1 lacks it.
    pub youngest_date: Option<f64>,
}

/// Age 0 lies this many standard errors after the youngest sample, if that has one.
const ERRORS_AHEAD: f64 = 3.0;

/// A date as it is used: its middle, and its precision, which is `Exact` unless it is sampled.
type Used = (f64, Precision);

/// Writes the default into `spec`, if any of the dates could be sampled.
fn used(spec: &mut LocusSpec, locus: &Locus, dates: &SampleDates, default: UncertainDates) -> Vec<Used> {
    // Among decimal years, 2001 may well be 2001.0; among months and days it is a whole year.
    let is_day = |text: &String| matches!(Date::parse(text), Some(Date::Day { .. } | Date::Unordered { .. }));
    let has_days = dates.written.iter().any(is_day);
    let has_months = dates.precisions.iter().any(|precision| matches!(precision, Precision::Month(_)));
    let is_vague = |precision: &Precision| match precision {
        Precision::Exact => false,
        Precision::Year(_) => has_days || has_months,
        Precision::Month(_) => dates.precisions.contains(&Precision::Exact),
        Precision::Range(_) | Precision::StandardError(_) => true,
    };
    if locus.fixed_tree().is_none() && dates.precisions.iter().any(is_vague) {
        spec.uncertain_dates.get_or_insert(default);
    }
    let of_sample = |(&year, &precision): (&f64, &Precision)| match (spec.uncertain_dates, precision) {
        (None | Some(UncertainDates::None), _) => (year, Precision::Exact),
        (Some(UncertainDates::Mixed), _) if !is_vague(&precision) => (year, Precision::Exact),
        (_, Precision::Month(ends) | Precision::Year(ends) | Precision::Range(ends)) => {
            (0.5 * (ends[0] + ends[1]), Precision::Range(ends))
        }
        _ => (year, precision),
    };
    dates.years.iter().zip(&dates.precisions).map(of_sample).collect()
}

/// The latest date that any sample may have. An error does not reach beyond a sample that is younger.
fn latest(dates: impl Iterator<Item = Used>) -> Option<f64> {
    let ends = dates.map(|(year, precision)| match precision {
        Precision::Range([_, last]) => (last, last),
        Precision::StandardError(error) => (year, year + ERRORS_AHEAD * error),
        _ => (year, year),
    });
    ends.max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1))).map(|(_, end)| end)
}

fn age_prior((year, precision): Used, latest: f64) -> Option<Prior> {
    match precision {
        Precision::Range([first, last]) => {
            Some(Prior::Uniform { min: Some((latest - last).abs()), max: Some(latest - first) })
        }
        Precision::StandardError(sd) => Some(Prior::Normal { mean: latest - year, sd, min: Some(0.0), max: None }),
        _ => None,
    }
}

/// Puts the samples of all loci on one axis. Returns the date of age 0, and the ages that are to be sampled.
pub fn resolve(
    specs: &mut [LocusSpec],
    loci: &mut [Locus],
    dates: &[Option<SampleDates>],
    stored: Option<&StoredAxis>,
    warnings: &mut Vec<Warning>,
) -> Result<(Option<f64>, Vec<SampledAge>)> {
    // A stored run that lacks the key was made before any dates were sampled.
    let default = if stored.is_some() { UncertainDates::None } else { UncertainDates::Mixed };
    let dates = specs
        .iter_mut()
        .zip(&*loci)
        .zip(dates)
        .map(|((spec, locus), dates)| dates.as_ref().map(|dates| used(spec, locus, dates, default)));
    let dates: Vec<Option<Vec<Used>>> = dates.collect();
    let latest = latest(dates.iter().flatten().flatten().copied());
    let stored_ages = stored.and_then(|stored| stored.sample_ages.as_ref());
    let mut sampled = BTreeMap::<String, SampledAge>::new();
    for (index, ((spec, locus), dates)) in specs.iter().zip(loci).zip(&dates).enumerate() {
        checks::unused(
            &locus.place("uncertain_dates"),
            spec.uncertain_dates.is_some() && spec.dates.is_none(),
            "without dates",
        )?;
        let read = dates.as_ref().zip(latest);
        let kept = stored_ages.and_then(|ages| ages.get(index)).filter(|ages| ages.len() == locus.tip_ages.len());
        if let Some(ages) =
            kept.cloned().or(read.map(|(dates, latest)| dates.iter().map(|date| (latest - date.0).abs()).collect()))
        {
            locus.set_tip_ages(ages)?;
        }
        if latest.is_some() && spec.dates.is_none() {
            let message =
                "This locus has no dates, so its youngest sample is taken to be as young as the youngest dated sample.";
            warnings.push(Warning::new(locus.place("dates"), message));
        }
        let can_sample = spec.uncertain_dates.is_some_and(|choice| choice != UncertainDates::None);
        for (tip, name) in locus.sample_names().enumerate().filter(|_| can_sample) {
            let prior = match stored {
                Some(stored) => stored.age_priors.get(name).and_then(Parameter::prior).copied(),
                None => read.and_then(|(dates, latest)| age_prior(dates[tip], latest)),
            };
            let Some(prior) = prior else { continue };
            let sample =
                sampled.entry(name.to_owned()).or_insert(SampledAge { name: name.to_owned(), prior, tips: Vec::new() });
            if sample.prior != prior {
                let cause =
                    format!("{} has another date in an earlier locus, but one sample has one age", quoted(name));
                return Err(Error::new(locus.place("dates"), cause, "Give it the same date, or another name"));
            }
            sample.tips.push((index.into(), tip));
        }
    }
    Ok((latest, sampled.into_values().collect()))
}
