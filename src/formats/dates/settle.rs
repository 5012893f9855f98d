//! From dates as they are written to decimal years. They are settled together, since one date may show the order of day
//! and month, the century or the direction of time for all.

use super::candidate::{Candidate, Entry};
use super::column::has_word;
use super::options::{DateDirection, DateOptions, DateOrder};
use super::slips;
use crate::data::{Date, Era, decimal_year};
use crate::error::{Error, Result};
use crate::formats::quoted;

const WRITE_ISO: &str = "Write it like 2004-06-15, 2004-06 or 2004.45";
const SET_DIRECTION: &str =
    "Set date_direction to \"calendar\" if larger numbers are later, or to \"before-present\" if they are ages";
/// What people write for a date that they do not know, in lower case.
const UNKNOWN: &[&str] = &["", "?", "-", "na", "n/a", "nan", "none", "null", "missing", "unknown", "not collected"];

/// The dates of an alignment's sequences, in their order.
#[derive(Clone, Debug, PartialEq)]
pub struct SampleDates {
    pub written: Vec<String>,
    /// Decimal years. Ages before present are negated: larger is always later.
    pub years: Vec<f64>,
    pub precisions: Vec<Precision>,
    /// As it was set, or as the dates or their column's title show.
    pub direction: DateDirection,
    /// As in `column "Year" of samples.csv`.
    pub source: String,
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
        Self { written, years, precisions, direction: self.direction, source: self.source.clone() }
    }

    /// Their span, and where they were read.
    pub fn describe(&self) -> String {
        let [earliest, latest] =
            [f64::min, f64::max].map(|pick| self.show(self.years.iter().copied().fold(f64::NAN, pick)));
        format!("{earliest} to {latest}, from {}", self.source)
    }

    /// How a sample's date was understood, for people to check.
    pub fn show_sample(&self, sample: usize) -> String {
        match self.precisions[sample] {
            Precision::Range([first, last]) => format!("{} to {}", self.show(first), self.show(last)),
            Precision::StandardError(error) => format!("{} ± {error}", self.show(self.years[sample])),
            _ => self.show(self.years[sample]),
        }
    }

    fn show(&self, year: f64) -> String {
        match self.direction {
            DateDirection::Calendar => format!("{year:.3}"),
            DateDirection::BeforePresent => format!("{} before present", 0.0 - (1e6 * year).round() / 1e6),
        }
    }
}

/// Each of the first `samples` must have an entry. What the user should know is added to the candidate's doubts.
pub(super) fn settle(candidate: &mut Candidate, samples: usize, options: DateOptions) -> Result<SampleDates> {
    check_known(candidate)?;
    check_thousands(&candidate.entries)?;
    let order = options.order.map_or_else(|| infer_order(&candidate.entries), Ok)?;
    let direction = apply_eras(candidate, options)?;
    if direction != Some(DateDirection::BeforePresent) {
        slips::mend(candidate, direction.is_some());
    }
    let (mut dates, mut precisions) = (vec![None; samples], vec![Precision::Exact; samples]);
    for entry in &candidate.entries {
        let (Some(sample), Some(date)) = (entry.sample, entry.date) else { continue };
        let year = value(entry, date, order, direction)?;
        precisions[sample] = precision(entry, date, direction == Some(DateDirection::BeforePresent));
        if dates[sample].replace((entry.text.clone(), year)).is_some_and(|(_, earlier)| earlier != year) {
            return Err(
                entry.error("differs from an earlier row's date for this sample", "Keep one row for each sample")
            );
        }
    }
    let (written, years) = dates.into_iter().map(|date| date.expect("every sample has an entry")).unzip();
    let direction = direction.unwrap_or(DateDirection::Calendar);
    Ok(SampleDates { written, years, precisions, direction, source: candidate.label.clone() })
}

fn check_known(candidate: &Candidate) -> Result<()> {
    let mut undated = candidate.of_samples().filter(|entry| entry.date.is_none());
    let Some(entry) = undated.next() else { return Ok(()) };
    // Nextstrain writes 20XX-XX-XX.
    let text = entry.text.to_lowercase();
    if !UNKNOWN.contains(&text.as_str()) && !text.ends_with("xx-xx-xx") {
        return Err(entry.error("is not a date", &format!("{WRITE_ISO}, or leave the sample out with exclude")));
    }
    let cause = match (candidate.field, undated.count()) {
        (Some(_), 0) => "the name holds no date".to_owned(),
        (Some(_), more) => format!("the name holds no date, nor do {more} more"),
        (None, 0) => "there is no date".to_owned(),
        (None, more) => format!("there is no date, nor for {more} more"),
    };
    let remedy = "Leave the sample out with exclude, or give it a range, such as 1990-2010, to have its date estimated";
    Err(Error::new(&entry.place, cause, remedy))
}

/// Makes years BC negative, and puts ages in ka into the unit of time. Gives the direction, if anything shows it.
fn apply_eras(candidate: &mut Candidate, options: DateOptions) -> Result<Option<DateDirection>> {
    let is_signed = candidate.of_samples().any(|entry| entry.text.starts_with(['-', '−']));
    let of_title = match (Era::in_title(&candidate.title), options.direction) {
        (Some(era), Some(set)) if era.is_age() != (set == DateDirection::BeforePresent) => None,
        (Some(Era::BeforeCommon), _) if is_signed => Some(Era::Common),
        (era, _) => era,
    };
    let eras: Vec<Era> = of_title.into_iter().chain(candidate.of_samples().filter_map(|entry| entry.era)).collect();
    let shown = match eras.iter().any(|era| era.is_age()) {
        true => Some(DateDirection::BeforePresent),
        false => eras.first().map(|_| DateDirection::Calendar),
    };
    let direction = options.direction.or(shown);
    if direction.is_none() && has_word(&candidate.title, "age height") {
        return Err(Error::new(&candidate.label, "the direction of time is ambiguous", SET_DIRECTION));
    }
    let is_scaled = eras.iter().any(|era| matches!(era, Era::BeforePresent(2.0..)));
    for entry in candidate.entries.iter_mut().filter(|entry| entry.sample.is_some()) {
        entry.era = entry.era.or(of_title);
        let factor = match entry.era {
            Some(Era::BeforePresent(years)) if is_scaled => years / options.years_per_unit.unwrap_or(1.0),
            None if is_scaled && entry.date != Some(Date::Number(0.0)) => {
                return Err(entry.error(
                    "has no unit, but other ages are in thousands or millions of years",
                    "Give each age its unit, such as 12.4 ka or 500 BP",
                ));
            }
            Some(Era::BeforeCommon) => -1.0,
            _ => 1.0,
        };
        entry.date = entry.date.map(|date| date.scaled(factor));
    }
    if has_word(&candidate.title, "14c c14 radiocarbon rcybp uncal uncalibrated")
        && !has_word(&candidate.title, "cal calibrated calbp")
    {
        candidate
            .doubts
            .push("Radiocarbon years are not calendar years. Calibrate the ages first, if they are not.".to_owned());
    }
    Ok(direction)
}

fn value(entry: &Entry, date: Date, order: DateOrder, direction: Option<DateDirection>) -> Result<f64> {
    let ages = direction == Some(DateDirection::BeforePresent);
    let (year, month, day) = match date {
        _ if !ages && entry.era.is_some_and(Era::is_age) => {
            return Err(entry.error("is an age, but date_direction is \"calendar\"", SET_DIRECTION));
        }
        Date::NoCentury => return Err(entry.error("is ambiguous without a four-digit year", WRITE_ISO)),
        _ if ages && (date.number().is_none() || entry.era.is_some_and(|era| !era.is_age())) => {
            return Err(entry.error("is a calendar date among ages before present", "Use one kind for all samples"));
        }
        Date::Month { year, month } => (year, month, None),
        Date::Day { year, month, day } => (year, month, Some(day)),
        Date::Unordered { first, second, year } if order == DateOrder::DayFirst => (year, second, Some(first)),
        Date::Unordered { first, second, year } => (year, first, Some(second)),
        Date::Number(_) | Date::Range(_) | Date::Measured { .. } => return number(entry, date, direction),
    };
    let fault = match (date, order) {
        (Date::Unordered { .. }, DateOrder::DayFirst) => "is an impossible date when read day first",
        (Date::Unordered { .. }, DateOrder::MonthFirst) => "is an impossible date when read month first",
        _ => "is an impossible date",
    };
    let year = decimal_year(year, month, day).filter(|_| direction.is_some() || date.year().is_some());
    year.ok_or_else(|| entry.error(fault, "Correct it, or leave out the day or the month if it is not known"))
}

fn number(entry: &Entry, date: Date, direction: Option<DateDirection>) -> Result<f64> {
    let number = date.number().unwrap_or(f64::NAN);
    let remedy = match (direction, number) {
        // The "present" of radiocarbon is 1950, so a recent sample's age may be a little below 0.
        (Some(DateDirection::BeforePresent), ..-200.0) => {
            return Err(entry.error("is negative, which no age before present is", SET_DIRECTION));
        }
        (Some(DateDirection::BeforePresent), age) => return Ok(0.0 - age),
        _ if direction.is_some() || date.year().is_some() => return Ok(number),
        // Spreadsheets count days from 1900; these are the years 1954 to 2064.
        (_, 20_000.0..60_000.0) => {
            "If it is a spreadsheet's count of days, format the column as dates and save it again. \
                                    If it is an age, set date_direction to \"before-present\""
                .to_owned()
        }
        _ => format!("Correct it if it is wrong. {SET_DIRECTION}"),
    };
    Err(entry.error("is not plainly a calendar year", &remedy))
}

fn precision(entry: &Entry, date: Date, is_age: bool) -> Precision {
    match date {
        Date::Number(year) if !is_age && date.year().is_some() && entry.text.matches(['.', ',']).count() != 1 => {
            Precision::Year([year, year + 1.0])
        }
        Date::Month { .. } => date.period().map_or(Precision::Exact, Precision::Month),
        Date::Range([first, last]) => Precision::Range(if is_age { [-last, -first] } else { [first, last] }),
        Date::Measured { error, .. } => Precision::StandardError(error),
        _ => Precision::Exact,
    }
}

fn infer_order(entries: &[Entry]) -> Result<DateOrder> {
    let find = |test: &dyn Fn(&Entry, u32, u32) -> bool| {
        entries.iter().find(
            |entry| matches!(entry.date, Some(Date::Unordered { first, second, .. }) if test(entry, first, second)),
        )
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
    let numbers = || entries.iter().filter(|entry| matches!(entry.date, Some(Date::Number(_) | Date::Measured { .. })));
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
