//! The unit of time, and the calendar.

use crate::analysis::spec::Analysis;
use crate::data::{TimeScale, TimeUnit};
use crate::error::{Error, Result, Warning};
use crate::formats::DateDirection;
use crate::model::Locus;
use crate::settings::checks;

/// `latest` is the date of age 0, if the samples have dates or ages.
pub fn resolve(
    analysis: &mut Analysis,
    loci: &[Locus],
    latest: Option<f64>,
    warnings: &mut Vec<Warning>,
) -> Result<TimeScale> {
    let dated = || analysis.locus.iter().filter(|spec| spec.dates.is_some());
    let in_ages = dated().filter(|spec| spec.date_direction == Some(DateDirection::BeforePresent)).count();
    let on_calendar = dated().count() > in_ages;
    if on_calendar && in_ages > 0 {
        let cause = "some loci have calendar dates and others ages before present";
        return Err(Error::new("date_direction", cause, "Date every locus in the same way"));
    }
    let time = &mut analysis.time;
    let in_time =
        loci.iter().any(|locus| locus.sampling_span() > 0.0 || locus.fixed_tree().is_some() || locus.is_calibrated());
    let has_rate = analysis.locus.iter().any(|spec| spec.rate.is_some() && spec.relative_to.is_none());
    if !in_time && !has_rate && analysis.locus_rates.mean.is_none() {
        if loci.iter().any(|locus| locus.tip_ages[0] > 0.0) {
            let cause = "the loci differ in date, but no locus has samples of different dates to measure a rate by";
            return Err(Error::new(loci[0].place("rate"), cause, "Give a rate"));
        }
        if time.unit.is_some_and(|unit| unit != TimeUnit::Substitutions) || latest.is_some() {
            let message = "With no rate and no samples of different dates, time is in substitutions per site. \
                Give a rate to have it in years or generations.";
            warnings.push(Warning::new("[time] unit", message));
        }
        time.unit = Some(TimeUnit::Substitutions);
    }
    let unit = *time.unit.get_or_insert(TimeUnit::Years);
    if on_calendar && unit != TimeUnit::Years && loci.iter().flat_map(|locus| &locus.tip_ages).any(|&age| age > 0.0) {
        return Err(Error::new(
            "[time] unit",
            "calendar dates are in years",
            "Set unit = \"years\", with rates per year",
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
        generation_time: generation_time.filter(|_| unit.takes_generation_time()),
        youngest_date: youngest_date.filter(|_| unit == TimeUnit::Years),
    };
    if generation_time != scale.generation_time {
        let message = match unit {
            TimeUnit::Generations => "It is not used: time is in generations, so the sizes are Ne already.",
            _ => "It is not used while time is in substitutions per site.",
        };
        warnings.push(Warning::new("[time] generation_time", message));
    }
    if time.youngest_sample.is_some() && time.youngest_sample != scale.youngest_date {
        let message =
            "It is not used: it serves only when time is in years and the samples have no dates of their own.";
        warnings.push(Warning::new("[time] youngest_sample", message));
    }
    Ok(scale)
}
