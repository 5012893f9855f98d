//! BEAST 2's EBSP.log. After the state, a row has age 0 and every coalescent age, as `age:size` where N(t) has a knot.

use super::record::{cells, log_lines};
use super::{cut_off, decode_text, error_at, quoted};
use crate::error::{Error, Result, Warning};

#[derive(Clone, Debug, PartialEq)]
pub struct EbspRow {
    pub state: u64,
    /// From age 0, which has a size, into the past.
    pub ages: Vec<(f64, Option<f64>)>,
}

/// At least one row. A last row that is cut off is left out, with a warning.
pub fn read_ebsp_log(file: &str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<Vec<EbspRow>> {
    let text = decode_text(file, bytes, warnings)?;
    let unfinished = text.bytes().filter(|&byte| byte == b'\n').count() + 1;
    let (mut records, mut rows) = (log_lines(&text), Vec::new());
    let width = records.next().map_or(0, |(_, header)| cells(header).count());
    for (line, record) in records {
        if line == unfinished && !(cells(record).count() == width && record.ends_with('\t')) {
            warnings.push(cut_off(file, line, rows.len(), "row"));
        } else {
            let remedy = "Remove the row, or give the log as BEAST wrote it";
            rows.push(row(record, width).map_err(|cause| error_at(line, cause, remedy).within(file))?);
        }
    }
    if rows.is_empty() {
        return Err(Error::new(file, "the log has no complete row", "Let the run go on for longer"));
    }
    Ok(rows)
}

fn row(record: &str, width: usize) -> std::result::Result<EbspRow, String> {
    let cells: Vec<&str> = cells(record).collect();
    if cells.len() != width || width < 3 {
        return Err(format!("the row has {} values for {width} columns", cells.len()));
    }
    let number = |text: &str| text.parse().ok().filter(|x: &f64| x.is_finite() && *x >= 0.0);
    let entry = |cell: &str| match cell.split_once(':') {
        Some((age, size)) => Some((number(age)?, Some(number(size)?))),
        None => Some((number(cell)?, None)),
    };
    let ages = cells[1..]
        .iter()
        .map(|cell| entry(cell).ok_or_else(|| format!("{} is not an age or an age:size", quoted(cell))));
    let ages: Vec<_> = ages.collect::<std::result::Result<_, _>>()?;
    if !matches!(ages[0], (0.0, Some(_))) || !ages.is_sorted_by(|a, b| a.0 <= b.0) {
        return Err("the ages do not run from 0 into the past".to_owned());
    }
    Ok(EbspRow { state: cells[0].parse().map_err(|_| format!("{} is not a state's number", quoted(cells[0])))?, ages })
}
