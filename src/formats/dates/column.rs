//! Ranks the columns of a sample table by their titles and by the form of their values.

use super::candidate::{Candidate, Entry, Form, Ranking};
use super::options::DateColumn;
use crate::data::Era;
use crate::error::{Error, Result};
use crate::formats::name_index::loose;
use crate::formats::quoted;
use crate::formats::record::Record;
use crate::formats::table::SampleTable;
use crate::order::Order;

/// The beginnings of words for what happened to a sample later, and for numbers of other kinds.
const OTHER_EVENTS: &str = "submi release birth update publi creat sequenc receiv added modif deposit upload enter entry \
                            regist extract access download process analy report";
const OTHER_NUMBERS: &str = "length size elev altit depth weight latit longit coverage reads count error sigma stdev";
/// Wider tables have more columns of numbers than could be told apart by their values.
const MOST_CANDIDATES: usize = 40;

/// How surely a title names the date of sampling.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Title {
    OfSomethingElse,
    Unknown,
    /// Such as "year", "age" or "date of onset".
    OfTime,
    /// Such as "collection year".
    OfSampling,
    /// Just "date".
    Date,
}

/// In lower case, and also parted where a capital follows a small letter.
fn words(title: &str) -> Vec<String> {
    let mut spaced = String::new();
    for letter in title.chars() {
        if letter.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(letter);
    }
    spaced.to_lowercase().split(|c: char| !c.is_alphanumeric()).map(str::to_owned).collect()
}

pub(super) fn has_word(title: &str, wanted: &str) -> bool {
    words(title).iter().any(|word| wanted.split(' ').any(|one| one == word))
}

impl Title {
    fn of(title: &str) -> Self {
        let (whole, words) = (loose(title), words(title));
        let begins = |stems: &str| stems.split(' ').any(|stem| words.iter().any(|word| word.starts_with(stem)));
        let holds = |stems: &str| stems.split(' ').any(|stem| whole.contains(stem));
        let is_of_time = holds("date datum fecha collected sampled")
            || has_word(title, "year years yr time age height jahr année año ano")
            || Era::in_title(title).is_some();
        match whole.as_str() {
            "date" => Self::Date,
            _ if begins(OTHER_NUMBERS) || has_word(title, "sd se lat lon host patient") => Self::OfSomethingElse,
            _ if is_of_time && holds("collect sampl isolat") && !holds("submi receiv") => Self::OfSampling,
            _ if begins(OTHER_EVENTS) || holds("submi release update") => Self::OfSomethingElse,
            _ if is_of_time => Self::OfTime,
            _ => Self::Unknown,
        }
    }
}

pub(super) fn rank(table: &SampleTable, chosen: Option<&DateColumn>) -> Result<Ranking> {
    let width = table.samples().map(|(_, record)| record.cells.len()).chain([table.header.cells.len()]).max();
    let columns = || (0..width.unwrap_or(0)).filter(|&column| column != table.name_column);
    let titles = || columns().take(12).map(|column| label(table, column).1).collect::<Vec<_>>().join(", ");
    if let Some(chosen) = chosen {
        let numbered = |number: usize| columns().find(|column| column + 1 == number);
        let column = match chosen {
            DateColumn::Number(number) => numbered(*number as usize),
            DateColumn::Title(title) => (columns().find(|&column| table.header.cell(column) == title))
                .or_else(|| columns().find(|&column| loose(table.header.cell(column)) == loose(title)))
                .or_else(|| numbered(title.parse().ok()?)),
        };
        let absent = || Error::new("date_column", "the table has no such column", format!("Use one of {}", titles()));
        return Ok(Ranking::only(candidate(table, column.ok_or_else(absent)?)));
    }
    let mut titled: Vec<_> = columns().map(|column| (column, Title::of(table.header.cell(column)))).collect();
    titled.order_by_key(|&(_, title)| std::cmp::Reverse(title));
    let mut ranked: Vec<(Candidate, Title)> = (titled.into_iter())
        .filter(|&(column, title)| {
            let mut cells =
                table.samples().take(50).map(|(_, record)| Entry::new(None, String::new(), record.cell(column)));
            title > Title::OfTime || title > Title::OfSomethingElse && cells.any(|entry| entry.date.is_some())
        })
        .take(MOST_CANDIDATES)
        .map(|(column, title)| (candidate(table, column), title))
        .filter(|(candidate, title)| {
            let dates = candidate.of_samples().filter(|entry| entry.date.is_some()).count();
            *title > Title::OfTime || 2 * dates >= candidate.of_samples().count()
        })
        .collect();
    if ranked.is_empty() {
        let remedy = format!("Add a column titled \"date\", or set date_column to one of {}", titles());
        return Err(Error::new("", "no column holds dates", remedy));
    }
    ranked.order_by(|a, b| b.1.cmp(&a.1).then(b.0.score().total_cmp(&a.0.score())));
    let mut ranking = Ranking::new(ranked, |(best, best_title), (other, title)| {
        let (is_plain, is_other_plain) = (best.score() >= 0.5, other.score() >= 0.5);
        *best_title > Title::OfTime && best_title > title
            || is_plain && !is_other_plain && Era::in_title(&other.title).is_none()
            || best_title > title && (other.score() < 2.5 || best.score() >= 2.5)
            || *title == Title::Unknown && best.score() >= other.score() + 0.75
    });
    let (best, others) = ranking.candidates.split_first_mut().expect("one was ranked");
    let rival = others.iter().find(|other| Title::of(&other.title) == Title::OfSampling).map(Candidate::choice);
    let is_bare = best.of_samples().all(|entry| entry.form() < Some(Form::Full));
    if let Some(rival) = rival {
        best.doubts.push(format!(
            "The dates are from {}, and {} differs. Set date_column to take that.",
            best.label, rival.label
        ));
    } else if is_bare && !best.title.is_empty() && Title::of(&best.title) == Title::Unknown {
        best.doubts.push(format!(
            "No title speaks of dates, so the numbers of {} were taken for them. Set date_column to confirm it.",
            best.label
        ));
    }
    Ok(ranking)
}

/// By its title, if that is its alone.
fn label(table: &SampleTable, column: usize) -> (DateColumn, String) {
    let title = table.header.cell(column);
    match table.header.cells.iter().filter(|other| *other == title).count() {
        1 if !title.is_empty() => (DateColumn::Title(title.to_owned()), quoted(title)),
        _ => (DateColumn::Number(column as u32 + 1), (column + 1).to_string()),
    }
}

fn candidate(table: &SampleTable, column: usize) -> Candidate {
    let title = table.header.cell(column);
    // "Collection year" goes with "Collection month".
    let beside = |unit: &str| {
        let wanted = words(title).join(" ").replace("year", unit);
        let titled = |test: &dyn Fn(&String) -> bool| table.header.cells.iter().position(test);
        let own = titled(&|other| words(other).join(" ") == wanted);
        let any = || titled(&|other| has_word(other, unit) && Title::of(other) != Title::OfSomethingElse);
        own.or_else(any).filter(|&part| part != column && has_word(title, "year"))
    };
    let finer = [beside("month"), beside("day")];
    let entry = |(sample, record): &(Option<usize>, Record)| {
        let place = format!("line {}, sample {}", record.line, quoted(record.cell(table.name_column)));
        Entry::new(*sample, place, &join(record, column, finer))
    };
    let (key, label) = label(table, column);
    Candidate {
        field: None,
        column: Some(key),
        label: format!("column {label}"),
        entries: table.rows.iter().map(entry).collect(),
        title: title.to_owned(),
        doubts: Vec::new(),
    }
}

/// A cell, with the month and the day where those have columns of their own.
fn join(record: &Record, column: usize, finer: [Option<usize>; 2]) -> String {
    let is_known = |cell: &&str| !["", "NA", "?", "0"].contains(cell);
    let known = finer.into_iter().map_while(|part| Some(record.cell(part?)).filter(is_known));
    std::iter::once(record.cell(column)).chain(known).collect::<Vec<_>>().join("-")
}

/// By its title or by its values. Without a title, any numbers could be ages.
pub(super) fn looks_dated(candidate: &Candidate) -> bool {
    candidate.title.is_empty() || Title::of(&candidate.title) > Title::Unknown || candidate.score() >= 0.5
}
