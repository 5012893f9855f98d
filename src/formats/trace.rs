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
    let (trace, cut) = match Format::of(&text) {
        Format::Trace => read(&text),
        other => Err(other.refusal("a trace", "Give the .log file of a run")),
    }
    .map_err(|error| error.within(file))?;
    warnings.extend(cut.map(|line| cut_off(file, line, trace.columns[0].len(), "row")));
    Ok(trace)
}

/// The trace, and the line that was cut off.
fn read(text: &str) -> Result<(Trace, Option<usize>)> {
    let mut records = log_lines(text);
    let header = records.next().map_or("", |(_, header)| header);
    if cells(header).count() > limits::TRACE_COLUMNS {
        let cause = format!("the trace has more columns than the limit of {}", limits::TRACE_COLUMNS);
        return Err(Error::new("", cause, "Log fewer quantities"));
    }
    let names: Vec<String> = cells(header).map(str::to_owned).collect();
    let mut columns = vec![Vec::new(); names.len()];
    // Without its line end, even a row of full width may have lost the last digits of a number.
    let unfinished = text.bytes().filter(|&byte| byte == b'\n').count() + 1;
    let mut cut = None;
    for (line, record) in records {
        let width = cells(record).count();
        if line == unfinished && !(width == names.len() && record.ends_with('\t')) {
            cut = Some(line);
        } else if width != names.len() {
            let cause = format!("the row has {width} values for {} columns", names.len());
            return Err(error_at(line, cause, "Remove the row; a run that is resumed after a crash leaves such rows"));
        } else {
            for ((cell, name), column) in cells(record).zip(&names).zip(&mut columns) {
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
    Ok((Trace { names, columns }, cut))
}

fn number(cell: &str) -> Option<f64> {
    match cell {
        "true" => Some(1.0),
        "false" => Some(0.0),
        _ => cell.parse().ok(),
    }
}
