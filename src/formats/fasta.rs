//! FASTA. A name is the whole header, since first words often repeat.

use super::error_at;
use super::rows::Rows;
use super::text::read_lines;
use crate::data::{Alignment, Bases};
use crate::error::{Result, Warning};

pub(super) fn read(file: &str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<Rows> {
    let mut rows = Rows::default();
    // BioEdit pads with tildes.
    rows.symbols.missing.push('~');
    let mut current = None;
    read_lines(file, bytes, warnings, &mut |number, line| {
        match (line.strip_prefix('>'), current) {
            (Some(name), _) => current = Some(rows.start(name.trim(), number)?),
            _ if line.starts_with([';', '#']) => {}
            (None, Some(row)) => rows.extend(row, line, number),
            (None, None) => {
                let remedy = "Remove it, or put a line with \">\" and a name above it";
                return Err(error_at(number, "text stands before the first sequence's name", remedy));
            }
        }
        rows.check_size().map(|()| true)
    })?;
    Ok(rows)
}

/// Gaps become N, which means the same to every model.
pub fn write(alignment: &Alignment) -> String {
    let record = |(name, sequence): (&String, Vec<Bases>)| {
        format!(">{name}\n{}\n", sequence.iter().map(|bases| bases.symbol()).collect::<String>())
    };
    alignment.names.iter().zip(alignment.rows()).map(record).collect()
}
