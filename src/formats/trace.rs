//! Traces: the tab-separated logs of Skyglass, BEAST, MrBayes and RevBayes.

use super::detect::Format;
use super::record::{cells, log_lines};
use super::{cut_off, decode_text, error_at, limits, quoted};
use crate::error::{Error, Result, Warning};

/// The first column counts the states.
#[derive(Debug, PartialEq)]
pub struct Trace {
    pub names: Vec<String>,
    /// By column, then by row; there is at least one row.
    pub columns: Vec<Vec<f64>>,
}

/// A last row that is cut off is left out, with a warning.
pub fn read_trace(file: &str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<Trace> {
    let text = decode_text(file, bytes, warnings)?;
    let (trace, cut, words) = match Format::of(&text) {
        Format::Trace => read(&text),
        other => Err(other.refusal("a trace", "Give the .log file of a run")),
    }
    .map_err(|error| error.within(file))?;
    warnings.extend(cut.map(|line| cut_off(file, line, trace.columns[0].len(), "row")));
    if !words.is_empty() {
        warnings.push(Warning::new(file, format!("Columns of words are left out: {}.", words.join(", "))));
    }
    Ok(trace)
}

/// The trace, the line that was cut off, and the columns of words.
fn read(text: &str) -> Result<(Trace, Option<usize>, Vec<String>)> {
    let mut records = log_lines(text).peekable();
    let header = records.next().map_or("", |(_, header)| header);
    if cells(header).count() > limits::TRACE_COLUMNS {
        let cause = format!("the trace has more columns than the limit of {}", limits::TRACE_COLUMNS);
        return Err(Error::new("", cause, "Log fewer quantities"));
    }
    let names: Vec<String> = cells(header).map(str::to_owned).collect();
    let is_word =
        |cell: &str| cell.starts_with(|c: char| c.is_alphabetic() || "\"'{[(".contains(c)) && number(cell).is_none();
    let first_row = records.peek().map_or("", |(_, row)| row);
    let has_words: Vec<bool> = (0..).zip(cells(first_row)).map(|(column, cell)| column > 0 && is_word(cell)).collect();
    let is_kept = |column: usize| has_words.get(column) != Some(&true);
    let mut columns = vec![Vec::new(); names.len()];
    // Without its line end, even a row of full width may have lost the last digits of a number.
    let unfinished = text.bytes().filter(|&byte| byte == b'\n').count() + 1;
    let mut cut = None;
    // Joining files repeats the header.
    for (line, record) in records.filter(|(_, record)| *record != header) {
        let width = cells(record).count();
        if line == unfinished && !(width == names.len() && record.ends_with('\t')) {
            cut = Some(line);
        } else if width != names.len() {
            let cause = format!("the row has {width} values for {} columns", names.len());
            return Err(error_at(line, cause, "Remove the row; a run that is resumed after a crash leaves such rows"));
        } else {
            let row = cells(record).zip(&names).zip(&mut columns).enumerate();
            for (_, ((cell, name), column)) in row.filter(|(place, _)| is_kept(*place)) {
                column.push(number(cell).ok_or_else(|| {
                    let cause = format!("{} in the column {} is not a number", quoted(cell), quoted(name));
                    error_at(line, cause, "Remove that row or column, or write the number with a decimal point")
                })?);
            }
        }
    }
    if columns[0].is_empty() {
        return Err(Error::new("", "the trace has no complete row", "Let the run go on for longer"));
    }
    let (kept, words): (Vec<_>, Vec<_>) = names.into_iter().zip(columns).partition(|(_, column)| !column.is_empty());
    let (names, columns) = kept.into_iter().unzip();
    Ok((Trace { names, columns }, cut, words.iter().map(|(name, _)| quoted(name)).collect()))
}

fn number(cell: &str) -> Option<f64> {
    match cell {
        "true" => Some(1.0),
        "false" => Some(0.0),
        _ => cell.parse().ok(),
    }
}
