//! Finds the dates in a sample table, by the columns' titles and values.

use super::{DateDirection, DateOptions, Entry, SET_DIRECTION, WRITE_ISO};
use crate::data::Date;
use crate::error::{Error, Result};
use crate::formats::quoted;
use crate::formats::record::Record;
use crate::formats::table::{SampleTable, loose};

const AGE_WORDS: &[&str] = &["bp", "ybp", "calbp", "ago", "before"];

/// The dates, and the options with what the column's title adds.
pub(super) fn find(table: &SampleTable, mut options: DateOptions) -> Result<(Vec<Entry>, DateOptions)> {
    let column = choose(table)?;
    let title = table.header.cell(column);
    if options.direction.is_none() && has_word(title, AGE_WORDS) {
        options.direction = Some(DateDirection::BeforePresent);
    } else if options.direction.is_none() && has_word(title, &["age", "height", "bc", "bce"]) {
        return Err(Error::new(
            format!("column {}", quoted(title)),
            "the direction of time is ambiguous",
            SET_DIRECTION,
        ));
    }
    let titled = |word| table.header.cells.iter().position(|title| has_word(title, &[word]));
    let finer =
        [titled("month"), titled("day")].map(|part| part.filter(|&part| part != column && has_word(title, &["year"])));

    let mut entries = Vec::new();
    for (sample, record) in &table.rows {
        let text = join(record, column, finer);
        let place = format!("line {}, sample {}", record.line, quoted(record.cell(table.name_column)));
        match Date::parse(&text) {
            Some(date) => entries.push(Entry { sample: *sample, place, text, date }),
            None if sample.is_none() => {}
            None if text.is_empty() => {
                return Err(Error::new(place, "there is no date", "Add one, or remove the sequence"));
            }
            None => return Err(Error::new(place, format!("{} is not a date", quoted(&text)), WRITE_ISO)),
        }
    }
    Ok((entries, options))
}

/// A cell, with the month and the day where those have columns of their own.
fn join(record: &Record, column: usize, finer: [Option<usize>; 2]) -> String {
    let known = finer.into_iter().map_while(|part| Some(record.cell(part?)).filter(|cell| !["", "NA"].contains(cell)));
    std::iter::once(record.cell(column)).chain(known).collect::<Vec<_>>().join("-")
}

fn has_word(title: &str, words: &[&str]) -> bool {
    loose(title).split(|c: char| !c.is_alphanumeric()).any(|word| words.contains(&word))
}

/// How surely a title names the date of sampling; negative if it names something else.
fn title_rank(title: &str) -> i32 {
    let has = |stems: &[&str]| stems.iter().any(|stem| loose(title).contains(stem));
    let dated = has(&["date", "datum", "fecha"]);
    match loose(title).as_str() {
        "date" => 4,
        _ if dated && has(&["collect", "sampl", "isolat"]) && !has(&["submi", "receiv"]) => 3,
        _ if has(&["submi", "release", "birth", "update", "publi", "creat", "sequenc", "receiv", "length"]) => -1,
        _ if dated || has(&["collected", "sampled"]) => 2,
        _ => i32::from(has_word(title, &["year", "years", "time", "age", "height"]) || has_word(title, AGE_WORDS)),
    }
}

fn choose(table: &SampleTable) -> Result<usize> {
    let mut counts: Vec<[usize; 2]> = Vec::new();
    for (_, record) in table.samples() {
        counts.resize(counts.len().max(record.cells.len()), [0; 2]);
        for (cell, [parsed, calendar]) in record.cells.iter().zip(&mut counts) {
            let date = Date::parse(cell);
            *parsed += usize::from(date.is_some());
            *calendar += usize::from(date.is_some_and(|date| date == Date::NoCentury || date.year().is_some()));
        }
    }
    let half = table.samples().count().div_ceil(2);
    let ranked: Vec<_> = (counts.iter().enumerate())
        .map(|(column, &[parsed, calendar])| {
            (column, parsed, (title_rank(table.header.cell(column)), calendar >= half))
        })
        .filter(|&(column, parsed, (title, _))| {
            column != table.name_column && title >= 0 && (parsed >= half || title > 1)
        })
        .map(|(column, _, rank)| (column, rank))
        .collect();
    let Some(&(best, top)) = ranked.iter().rev().max_by_key(|(_, rank)| *rank) else {
        return Err(Error::new(
            "",
            "no column holds dates",
            "Add a column titled \"date\", with values like 2004-06-15",
        ));
    };
    let differs = |column| table.samples().any(|(_, record)| record.cell(column) != record.cell(best));
    if let Some(&(rival, _)) = ranked.iter().find(|&&(column, rank)| rank == top && differs(column)) {
        let name = |column: usize| match table.header.cell(column) {
            "" => (column + 1).to_string(),
            title => quoted(title),
        };
        let cause = format!("columns {} and {} could both hold the dates", name(best), name(rival));
        return Err(Error::new("", cause, "Give the right one, and no other, the title \"date\""));
    }
    Ok(best)
}
