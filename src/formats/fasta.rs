//! FASTA. A name is the whole header, since first words often repeat.

use super::rows::Rows;
use super::{error_at, filled_lines};
use crate::error::Result;

pub fn read(text: &str) -> Result<Rows> {
    let mut rows = Rows::default();
    // BioEdit pads with tildes.
    rows.symbols.missing.push('~');
    let mut current = None;
    for (number, line) in filled_lines(text) {
        let line = line.trim();
        match (line.strip_prefix('>'), current) {
            (Some(name), _) => current = Some(rows.start(name.trim(), number)?),
            _ if line.starts_with([';', '#']) => {}
            (None, Some(row)) => rows.extend(row, line, number),
            (None, None) => {
                let remedy = "Remove it, or put a line with \">\" and a name above it";
                return Err(error_at(number, "text stands before the first sequence's name", remedy));
            }
        }
    }
    Ok(rows)
}
