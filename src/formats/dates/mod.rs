//! Sampling dates. They are found in names or in a table, then settled together: one date may show
//! the order of day and month for all.

mod column;
mod names;

use serde::{Deserialize, Serialize};

use super::quoted;
use super::table::SampleTable;
use crate::data::{Date, decimal_year};
use crate::error::{Error, Result, Warning};

#[derive(Clone, Copy, Debug)]
pub enum DateSource<'a> {
    Names,
    Table { file: &'a str, bytes: &'a [u8] },
}

/// Settles what the dates leave open.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DateOptions {
    pub order: Option<DateOrder>,
    pub direction: Option<DateDirection>,
}

/// How to read 03/06/2004.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "kebab-case")]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// Whether a larger number is later or earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "kebab-case")]
pub enum DateDirection {
    Calendar,
    BeforePresent,
}

/// The dates of an alignment's sequences, in their order.
#[derive(Clone, Debug, PartialEq)]
pub struct SampleDates {
    pub written: Vec<String>,
    /// Decimal years. Ages before present are negated: larger is always later.
    pub years: Vec<f64>,
    pub precisions: Vec<Precision>,
    /// As it was set, or as the dates or their column's title show.
    pub direction: DateDirection,
}

/// How well a date is known. Ranges are from the earliest to the latest, as in [`SampleDates::years`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Precision {
    /// A day, or a decimal number.
    Exact,
    Month([f64; 2]),
    /// A whole number among calendar years. It may also be a decimal year that has lost its ".0".
    Year([f64; 2]),
    Range([f64; 2]),
    StandardError(f64),
}

impl SampleDates {
    /// The earliest and the latest that a sample's date can be; with a standard error, its 95% interval.
    pub fn range(&self, sample: usize) -> [f64; 2] {
        match self.precisions[sample] {
            Precision::Exact => [self.years[sample]; 2],
            Precision::Month(ends) | Precision::Year(ends) | Precision::Range(ends) => ends,
            Precision::StandardError(error) => [-1.96, 1.96].map(|z| self.years[sample] + z * error),
        }
    }

    /// Those of these samples, in this order.
    pub fn select(&self, samples: impl Iterator<Item = usize>) -> Self {
        let each = samples.map(|sample| (self.written[sample].clone(), self.years[sample], self.precisions[sample]));
        let (written, years, precisions) = each.collect();
        Self { written, years, precisions, direction: self.direction }
    }

    /// How a date was understood, for people to check.
    pub fn show(&self, year: f64) -> String {
        match self.direction {
            DateDirection::Calendar => format!("{year:.3}"),
            DateDirection::BeforePresent => format!("{} before present", 0.0 - (1e6 * year).round() / 1e6),
        }
    }
}

/// A date where it was found.
struct Entry {
    /// None in a table's extra rows, which only help to settle the order.
    sample: Option<usize>,
    place: String,
    text: String,
    date: Date,
}

impl Entry {
    fn as_if(&self, date: Date) -> Self {
        Self { date, place: self.place.clone(), text: self.text.clone(), ..*self }
    }

    fn error(&self, fault: &str, remedy: &str) -> Error {
        Error::new(&self.place, format!("{} {fault}", quoted(&self.text)), remedy)
    }
}

const WRITE_ISO: &str = "Write it like 2004-06-15, 2004-06 or 2004.45";
const SET_DIRECTION: &str =
    "Set date_direction to \"calendar\" if larger numbers are later, or to \"before-present\" if they are ages";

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
    let (place, dates) = match source {
        DateSource::Names => {
            let entries = names::find(names, options, warnings);
            (names::PLACE, entries.and_then(|entries| settle(&entries, names.len(), options)))
        }
        DateSource::Table { file, bytes } => {
            let found = SampleTable::read(file, bytes, names, warnings).and_then(|table| column::find(&table, options));
            (file, found.and_then(|(entries, options)| settle(&entries, names.len(), options)))
        }
    };
    let dates = dates.map_err(|error| error.within(place))?;
    if let Some((sample, gap)) = far_outlier(&dates.years) {
        let name = quoted(&names[sample]);
        let message = format!("The date of {name} is {gap:.1} years from any other. Check it for a typing error.");
        warnings.push(Warning::new(place, message));
    }
    Ok(dates)
}

fn settle(entries: &[Entry], samples: usize, options: DateOptions) -> Result<SampleDates> {
    let order = options.order.map_or_else(|| infer_order(entries), Ok)?;
    let marked = entries.iter().any(|entry| {
        entry.sample.is_some() && matches!(entry.date, Date::BeforePresent(_) | Date::Measured { is_age: true, .. })
    });
    let direction = options.direction.or(marked.then_some(DateDirection::BeforePresent));
    check_thousands(entries)?;
    let (mut dates, mut precisions) = (vec![None; samples], vec![Precision::Exact; samples]);
    for entry in entries {
        let Some(sample) = entry.sample else { continue };
        let date = value(entry, order, direction)?;
        precisions[sample] = precision(entry, direction == Some(DateDirection::BeforePresent));
        if dates[sample].replace((entry.text.clone(), date)).is_some_and(|(_, earlier)| earlier != date) {
            return Err(
                entry.error("differs from an earlier row's date for this sample", "Keep one row for each sample")
            );
        }
    }
    let (written, years) = dates.into_iter().map(|date| date.expect("every sample has an entry")).unzip();
    Ok(SampleDates { written, years, precisions, direction: direction.unwrap_or(DateDirection::Calendar) })
}

fn value(entry: &Entry, order: DateOrder, direction: Option<DateDirection>) -> Result<f64> {
    let ages = direction == Some(DateDirection::BeforePresent);
    let (year, month, day) = match entry.date {
        Date::Range([first, last]) => return value(&entry.as_if(Date::Number(0.5 * (first + last))), order, direction),
        Date::Measured { value: age, is_age: true, .. } => {
            return value(&entry.as_if(Date::BeforePresent(age)), order, direction);
        }
        Date::Measured { value: number, .. } => return value(&entry.as_if(Date::Number(number)), order, direction),
        Date::Number(age) | Date::BeforePresent(age) if ages => return Ok(0.0 - age),
        Date::Number(year) if direction.is_some() || entry.date.year().is_some() => return Ok(year),
        // Spreadsheets count days from 1900; these are the years 1954 to 2064.
        Date::Number(20_000.0..60_000.0) => {
            let remedy = "If it is a spreadsheet's count of days, format the column as dates and save it again. \
                          If it is an age, set date_direction to \"before-present\"";
            return Err(entry.error("is not plainly a calendar year", remedy));
        }
        Date::Number(_) => {
            return Err(
                entry.error("is not plainly a calendar year", &format!("Correct it if it is wrong. {SET_DIRECTION}"))
            );
        }
        Date::BeforePresent(_) => {
            return Err(entry.error("is an age, but date_direction is \"calendar\"", SET_DIRECTION));
        }
        Date::NoCentury => return Err(entry.error("is ambiguous without a four-digit year", WRITE_ISO)),
        _ if ages => {
            return Err(entry.error("is a calendar date among ages before present", "Use one kind for all samples"));
        }
        Date::Month { year, month } => (year, month, None),
        Date::Day { year, month, day } => (year, month, Some(day)),
        Date::Unordered { first, second, year } if order == DateOrder::DayFirst => (year, second, Some(first)),
        Date::Unordered { first, second, year } => (year, first, Some(second)),
    };
    let fault = match (entry.date, order) {
        (Date::Unordered { .. }, DateOrder::DayFirst) => "is an impossible date when read day first",
        (Date::Unordered { .. }, DateOrder::MonthFirst) => "is an impossible date when read month first",
        _ => "is an impossible date",
    };
    let date = decimal_year(year, month, day).filter(|_| direction.is_some() || entry.date.year().is_some());
    date.ok_or_else(|| entry.error(fault, "Correct it"))
}

fn precision(entry: &Entry, is_age: bool) -> Precision {
    match entry.date {
        Date::Number(year) if !is_age && entry.date.year().is_some() && !entry.text.contains(['.', ',']) => {
            Precision::Year([year, year + 1.0])
        }
        Date::Month { .. } => entry.date.period().map_or(Precision::Exact, Precision::Month),
        Date::Range([first, last]) => Precision::Range(if is_age { [-last, -first] } else { [first, last] }),
        Date::Measured { error, .. } => Precision::StandardError(error),
        _ => Precision::Exact,
    }
}

fn infer_order(entries: &[Entry]) -> Result<DateOrder> {
    let find = |test: &dyn Fn(&Entry, u32, u32) -> bool| {
        entries
            .iter()
            .find(|entry| matches!(entry.date, Date::Unordered { first, second, .. } if test(entry, first, second)))
    };
    let day_first = find(&|_, first, second| (13..=31).contains(&first) && second <= 12);
    let month_first = find(&|_, first, second| (13..=31).contains(&second) && first <= 12);
    let open = find(&|entry, first, second| entry.sample.is_some() && first != second && first.max(second) <= 12);
    match (day_first, month_first, open) {
        (Some(one), Some(other), _) => {
            let fault = format!("has the day first, but {} ({}) has the month first", quoted(&other.text), other.place);
            Err(one.error(&fault, "Write all dates one way, best like 2004-06-15"))
        }
        (None, None, Some(entry)) => Err(entry.error(
            "is ambiguous: no date shows whether the order is day/month or month/day",
            "Set date_order to \"day-first\" or \"month-first\", or write dates like 2004-06-15",
        )),
        (None, Some(_), _) => Ok(DateOrder::MonthFirst),
        _ => Ok(DateOrder::DayFirst),
    }
}

/// 12,500 is a decimal only if another number shows that the comma is a decimal mark, and 12.500 is one
/// unless another shows that.
fn check_thousands(entries: &[Entry]) -> Result<()> {
    let numbers = || entries.iter().filter(|entry| matches!(entry.date, Date::Number(_) | Date::BeforePresent(_)));
    let grouped = |entry: &Entry, mark: char| {
        let (whole, rest) = entry.text.trim_start_matches('-').split_once(mark)?;
        let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
        Some((1..=3).contains(&whole.len()) && !whole.starts_with('0') && digits == 3)
    };
    let mark = if numbers().any(|entry| grouped(entry, ',') == Some(false)) { '.' } else { ',' };
    match numbers().find(|entry| entry.sample.is_some() && grouped(entry, mark) == Some(true)) {
        Some(entry) => Err(entry.error(
            "is ambiguous: its mark could separate thousands or decimals",
            "Write numbers with a decimal point and no thousands separator",
        )),
        None => Ok(()),
    }
}

/// The first or last sample and its gap to the next, if that is over a year and thrice the others' whole span.
fn far_outlier(dates: &[f64]) -> Option<(usize, f64)> {
    let mut order: Vec<usize> = (0..dates.len()).collect();
    order.sort_by(|&a, &b| dates[a].total_cmp(&dates[b]));
    let [first, second, _, .., last_but_one, last] = order[..] else { return None };
    let span = dates[last] - dates[first];
    [(first, dates[second] - dates[first]), (last, dates[last] - dates[last_but_one])]
        .into_iter()
        .find(|&(_, gap)| gap > 1.0 && gap > 3.0 * (span - gap))
}
