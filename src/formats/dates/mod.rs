//! Sampling dates. The fields of the names or the columns of a table are ranked, and a clear winner is read.

mod candidate;
mod column;
mod fields;
mod names;
mod options;
mod settle;
mod slips;

use std::collections::HashMap;

pub use candidate::DateChoice;
use candidate::{Candidate, Entry, Ranking};
pub use options::{DateColumn, DateDirection, DateOptions, DateOrder, DateSource, EditedDate};
pub use settle::{Precision, SampleDates};

use super::quoted;
use super::table::SampleTable;
use crate::error::{Error, Result, Warning};
use crate::order::Order;

/// Just the years.
#[cfg(test)]
pub fn read_dates(
    source: DateSource,
    names: &[String],
    options: DateOptions,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<f64>> {
    read_sample_dates(source, names, options, warnings).map(|dates| dates.years)
}

/// A date for each of `names`.
pub fn read_sample_dates(
    source: DateSource,
    names: &[String],
    options: DateOptions,
    warnings: &mut Vec<Warning>,
) -> Result<SampleDates> {
    let place = match source {
        DateSource::Names => "dates in names",
        DateSource::Table { file, .. } => file,
    };
    let is_edited = |name: &str| options.edits.iter().any(|edit| edit.sample == name);
    let chosen = rank(source, names, options, &is_edited, warnings).and_then(Ranking::winner);
    let mut chosen = edited(chosen.map_err(|error| error.within(place))?, source, names, options);
    let dates = settle::settle(&mut chosen, names.len(), options).map_err(|error| error.within(place))?;
    warnings.extend(chosen.doubts.into_iter().map(|message| Warning::new(place, message)));
    if let Some((sample, gap)) = far_outlier(&dates.years) {
        let name = quoted(&names[sample]);
        let message = format!("The date of {name} is {gap:.1} years from any other. Check it for a typing error.");
        warnings.push(Warning::new(place, message).about([&names[sample]]));
    }
    Ok(dates)
}

/// A sample needs no row in a table if it `may_lack` one.
fn rank(
    source: DateSource,
    names: &[String],
    options: DateOptions,
    may_lack: &dyn Fn(&str) -> bool,
    warnings: &mut Vec<Warning>,
) -> Result<Ranking> {
    let unused =
        |key, used, other| Error::new(key, format!("it is for dates in {used}"), format!("Use {other} instead"));
    match source {
        DateSource::Names if options.column.is_some() => Err(unused("date_column", "a table", "date_field")),
        DateSource::Table { .. } if options.field.is_some() => Err(unused("date_field", "names", "date_column")),
        DateSource::Names => names::rank(names, options),
        DateSource::Table { file, bytes } => {
            let table = SampleTable::read_some(file, bytes, names, warnings)?;
            table.check(file, names, may_lack, warnings)?;
            column::rank(&table, options.column)
        }
    }
}

/// With the user's edits, and with the table's name in its label.
fn edited(mut candidate: Candidate, source: DateSource, names: &[String], options: DateOptions) -> Candidate {
    if let DateSource::Table { file, .. } = source {
        candidate.label += &format!(" of {}", super::file_names::base_name(file));
    }
    let edits: HashMap<&str, &str> = options.edits.iter().map(|edit| (&*edit.sample, &*edit.date)).collect();
    candidate.entries.retain(|entry| entry.sample.is_none_or(|sample| !edits.contains_key(&*names[sample])));
    candidate.entries.extend(names.iter().enumerate().filter_map(|(sample, name)| {
        let date = edits.get(name.as_str())?;
        Some(Entry::new(Some(sample), format!("edited_dates, sample {}", quoted(name)), date.trim()))
    }));
    candidate
}

/// What can be shown of dates even if some are missing or faulty.
#[derive(Debug, Default)]
pub struct DateSurvey {
    /// The fields or columns that could hold them, from the likeliest on, and how many of those tie.
    pub choices: Vec<DateChoice>,
    pub tied: usize,
    pub written: Vec<String>,
    /// The samples that have a date, and those dates if they can be settled.
    pub dated: Vec<usize>,
    pub dates: Option<SampleDates>,
}

pub fn survey_dates(source: DateSource, names: &[String], options: DateOptions) -> DateSurvey {
    let rank = |options| rank(source, names, options, &|_| true, &mut Vec::new());
    let mut survey = DateSurvey { written: vec![String::new(); names.len()], ..DateSurvey::default() };
    let (open, asked) = (DateOptions { field: None, column: None, ..options }, rank(options));
    let others = (open != options).then(|| rank(open));
    let listed = others.as_ref().unwrap_or(&asked).iter().flat_map(|ranking| &ranking.candidates);
    survey.choices = listed.take(8).map(Candidate::choice).collect();
    survey.tied = asked.as_ref().map_or(0, |ranking| ranking.tied);
    let Ok(chosen) = asked.and_then(Ranking::winner) else { return survey };
    let mut chosen = edited(chosen, source, names, options);
    let mut places = HashMap::new();
    for entry in &mut chosen.entries {
        let Some(sample) = entry.sample else { continue };
        survey.written[sample].clone_from(&entry.text);
        entry.sample = entry.date.map(|_| {
            *places.entry(sample).or_insert_with(|| {
                survey.dated.push(sample);
                survey.dated.len() - 1
            })
        });
    }
    survey.dates = settle::settle(&mut chosen, survey.dated.len(), options).ok();
    survey
}

/// The first values of a field in which most names plainly have a date, if those dates differ.
pub fn dates_in_names(names: &[String]) -> Option<String> {
    let best = names::rank(names, DateOptions::default()).ok()?.candidates.swap_remove(0);
    let differ = best.entries.iter().any(|entry| entry.date != best.entries[0].date);
    (differ && best.score() >= 1.75).then(|| best.choice().examples)
}

/// Whether a table has a column that could hold dates.
pub(super) fn has_date_column(table: &SampleTable) -> bool {
    column::rank(table, None).is_ok_and(|ranking| ranking.candidates.iter().any(column::looks_dated))
}

/// The first or last sample and its gap to the next, if that is over a year and thrice the others' whole span.
fn far_outlier(dates: &[f64]) -> Option<(usize, f64)> {
    let mut order: Vec<usize> = (0..dates.len()).collect();
    order.order_by(|&a, &b| dates[a].total_cmp(&dates[b]));
    let [first, second, _, .., last_but_one, last] = order[..] else { return None };
    let span = dates[last] - dates[first];
    [(first, dates[second] - dates[first]), (last, dates[last] - dates[last_but_one])]
        .into_iter()
        .find(|&(_, gap)| gap > 1.0 && gap > 3.0 * (span - gap))
}
