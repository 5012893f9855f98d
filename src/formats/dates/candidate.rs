//! A field of the names or a column of a table that may hold the dates, and how much it looks as if it did.

use serde::Serialize;

use super::options::DateColumn;
use crate::data::{Date, Era};
use crate::error::Error;
use crate::formats::quoted;
use crate::order::Order;

/// Bare numbers in this range are more likely years than those before it.
const RECENT: std::ops::Range<u32> = 1900..2100;

/// How plainly a text is a date. A candidate's score is the mean of these, as numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Form {
    Number,
    OldYear,
    RecentYear,
    /// A day, a month, a decimal year, or a number with its era.
    Full,
}

/// What stands where a sample's date should.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    /// None in a table's extra rows, which only help to settle the order.
    pub sample: Option<usize>,
    pub place: String,
    pub text: String,
    pub date: Option<Date>,
    pub era: Option<Era>,
}

impl Entry {
    pub fn new(sample: Option<usize>, place: String, text: &str) -> Self {
        let (date, era) = Date::parse_with_era(text).unzip();
        Self { sample, place, text: text.to_owned(), date, era: era.flatten() }
    }

    pub fn error(&self, fault: &str, remedy: &str) -> Error {
        Error::new(&self.place, format!("{} {fault}", quoted(&self.text)), remedy)
    }

    pub fn form(&self) -> Option<Form> {
        Some(form(self.date?, self.era))
    }
}

pub(super) fn form(date: Date, era: Option<Era>) -> Form {
    match (date, date.year()) {
        _ if era.is_some() || date.number().is_none() => Form::Full,
        (_, None) => Form::Number,
        (Date::Number(year) | Date::Range([year, _]), _) if year.fract() != 0.0 => Form::Full,
        (_, Some(year)) if RECENT.contains(&year) => Form::RecentYear,
        _ => Form::OldYear,
    }
}

/// The setting that chooses a candidate, with words for people to choose by.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct DateChoice {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date_field: Option<i32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date_column: Option<DateColumn>,
    /// As in `column "Year"`.
    pub label: String,
    /// Its first values.
    pub examples: String,
}

#[derive(Clone, Debug)]
pub(super) struct Candidate {
    pub field: Option<i32>,
    pub column: Option<DateColumn>,
    pub label: String,
    /// Every candidate of a file has the same samples in the same order.
    pub entries: Vec<Entry>,
    /// A column's title; empty for a field.
    pub title: String,
    /// Sentences for a warning, if it is taken.
    pub doubts: Vec<String>,
}

impl Candidate {
    pub fn of_samples(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.sample.is_some())
    }

    /// From 0 for numbers to 3 for full dates.
    pub fn score(&self) -> f64 {
        let points: u32 = self.of_samples().filter_map(Entry::form).map(|form| form as u32).sum();
        f64::from(points) / self.of_samples().count().max(1) as f64
    }

    /// Whether `other` adds nothing: wherever it has a date, this has the same one, or a fuller one of that year.
    pub fn covers(&self, other: &Self) -> bool {
        self.of_samples().zip(other.of_samples()).all(|(own, other)| match (own.date, other.date) {
            (Some(one), Some(two)) if one != two => {
                one.year().is_some() && one.year() == two.year() && own.form() > other.form()
            }
            _ => true,
        })
    }

    pub fn choice(&self) -> DateChoice {
        let mut values: Vec<&str> = Vec::new();
        for Entry { text, .. } in self.of_samples().filter(|entry| entry.date.is_some()) {
            if values.len() < 3 && !values.contains(&text.as_str()) {
                values.push(text);
            }
        }
        let (label, examples) = (self.label.clone(), values.join(", "));
        DateChoice { date_field: self.field, date_column: self.column.clone(), label, examples }
    }
}

/// The candidates from the likeliest on. The first `tied` are those between which the user must choose.
pub(super) struct Ranking {
    pub candidates: Vec<Candidate>,
    pub tied: usize,
}

impl Ranking {
    /// `beats` says whether the first of `ranked` clearly wins over another.
    pub fn new<T>(mut ranked: Vec<(Candidate, T)>, beats: impl Fn(&(Candidate, T), &(Candidate, T)) -> bool) -> Self {
        let mut kept: Vec<(Candidate, T)> = Vec::new();
        for next in ranked.drain(..) {
            if !kept.iter().any(|(better, _)| better.covers(&next.0)) {
                kept.push(next);
            }
        }
        let lost: Vec<bool> = (0..kept.len()).map(|at| at > 0 && beats(&kept[0], &kept[at])).collect();
        let mut all: Vec<_> = kept.into_iter().zip(&lost).collect();
        all.order_by_key(|&(_, lost)| lost);
        let tied = lost.iter().filter(|&&lost| !lost).count();
        Self { candidates: all.into_iter().map(|((candidate, _), _)| candidate).collect(), tied }
    }

    pub fn only(candidate: Candidate) -> Self {
        Self { candidates: vec![candidate], tied: 1 }
    }

    /// Refuses a tie, and shows what there is to choose from.
    pub fn winner(mut self) -> Result<Candidate, Error> {
        if self.tied == 1 {
            return Ok(self.candidates.swap_remove(0));
        }
        let choices: Vec<DateChoice> = self.candidates[..self.tied.min(6)].iter().map(Candidate::choice).collect();
        let listed: Vec<String> = choices.iter().map(|one| format!("{} ({})", one.label, one.examples)).collect();
        let cause = match &listed[..] {
            [one, other] => format!("{one} and {other} could both hold the dates"),
            _ => format!("more than one place could hold the dates: {}", listed.join("; ")),
        };
        let value = |choice: &DateChoice| match (&choice.date_column, choice.date_field) {
            (Some(DateColumn::Title(title)), _) => quoted(title),
            (Some(DateColumn::Number(number)), _) => number.to_string(),
            (None, field) => field.unwrap_or_default().to_string(),
        };
        let key = if choices[0].date_field.is_some() { "field" } else { "column" };
        let values = choices.iter().map(value).collect::<Vec<_>>().join(" or ");
        Err(Error::new("", cause, format!("Set date_{key} or --date-{key} to {values}")))
    }
}
