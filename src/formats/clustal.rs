//! Clustal: blocks of named lines, each perhaps ending in a count, above a line that marks conserved sites.

use super::filled_lines;
use super::rows::Rows;
use crate::error::Result;

pub fn read(text: &str) -> Result<Rows> {
    let mut rows = Rows::default();
    for (number, line) in filled_lines(text).skip(1) {
        if line.chars().all(|c| c.is_whitespace() || "*:.".contains(c)) {
            continue;
        }
        let (name, bases) = line.trim().split_once(char::is_whitespace).unwrap_or((line, ""));
        let without_count = bases.trim_end_matches(|c: char| c.is_ascii_digit());
        let row = rows.resume(name, number)?;
        rows.extend(row, if without_count.ends_with(char::is_whitespace) { without_count } else { bases }, number);
    }
    Ok(rows)
}
