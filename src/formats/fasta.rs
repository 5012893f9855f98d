//! FASTA. A name is the whole header, since first words often repeat.

use super::rows::Rows;
use super::{error_at, filled_lines};
use crate::data::{Alignment, Bases};
use crate::error::Result;

pub(super) fn read(text: &str) -> Result<Rows> {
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

/// Gaps become N, which means the same to every model.
pub fn write(alignment: &Alignment) -> String {
    let record = |(name, sequence): (&String, &Vec<Bases>)| {
        format!(">{name}\n{}\n", sequence.iter().map(|bases| bases.symbol()).collect::<String>())
    };
    alignment.names.iter().zip(&alignment.sequences).map(record).collect()
}
