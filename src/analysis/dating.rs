//! Where a `[[locus]]` has its dates, or could have them.

use super::inputs::{Files, contents};
use super::spec::LocusSpec;
use crate::data::TimeUnit;
use crate::error::{Result, Warning};
use crate::formats::{self, DateOptions, DateSource, SampleDates};

pub fn source<'a>(spec: &'a LocusSpec, files: &'a Files) -> Result<Option<DateSource<'a>>> {
    Ok(match spec.dates.as_deref() {
        None => None,
        Some("names") => Some(DateSource::Names),
        Some(file) => Some(DateSource::Table { file, bytes: contents(files, file)? }),
    })
}

pub fn options(spec: &LocusSpec, unit: Option<TimeUnit>) -> DateOptions<'_> {
    DateOptions {
        order: spec.date_order,
        direction: spec.date_direction,
        field: spec.date_field,
        column: spec.date_column.as_ref(),
        edits: spec.edited_dates.as_deref().unwrap_or_default(),
        years_per_unit: match unit {
            Some(TimeUnit::ThousandYears) => Some(1e3),
            Some(TimeUnit::MillionYears) => Some(1e6),
            _ => None,
        },
    }
}

/// Nothing if the locus has no dates.
pub fn read(
    spec: &LocusSpec,
    names: &[String],
    unit: Option<TimeUnit>,
    files: &Files,
    warnings: &mut Vec<Warning>,
) -> Result<Option<SampleDates>> {
    source(spec, files)?
        .map(|source| formats::read_sample_dates(source, names, options(spec, unit), warnings))
        .transpose()
}

/// For a locus without dates whose file has some: the value of `dates` that takes them, and a note that says so.
pub fn offer(spec: &LocusSpec, names: &[String], files: &Files) -> Option<(String, Warning)> {
    let file = spec.file.as_deref().filter(|_| spec.dates.is_none())?;
    let (dates, found) = match formats::has_tip_calibrations(file, contents(files, file).ok()?) {
        true => (file, "The file gives its samples dates or ages in a TIPCALIBRATION command".to_owned()),
        false => ("names", format!("The names seem to hold dates, such as {}", formats::dates_in_names(names)?)),
    };
    let message = format!(
        "{found}. They are not used, so the samples count as of one time. To use them, set dates = \"{dates}\" or give --dates {dates}."
    );
    let place = spec.name.as_ref().map_or_else(|| file.to_owned(), |name| format!("locus {name}"));
    Some((dates.to_owned(), Warning::new(place, message)))
}
