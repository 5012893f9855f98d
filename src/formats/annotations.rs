//! What an alignment's file or a table says about its sequences: the counts of haplotypes, and dates.

use super::counted::Count;
use super::detect::Format;
use super::name_index::loose;
use super::samples::POPULATION_TITLES;
use super::table::SampleTable;
use super::text::opens_as_fasta;
use super::{arlequin, decode_text, error_at, nexus, quoted};
use crate::error::{Error, Result, Warning};

const COUNT_TITLES: &[&str] = &["count", "counts", "n", "freq", "freq.", "frequency", "individuals", "copies"];
const SUM_TITLES: &[&str] = &["total", "sum", "all"];

/// The text of the formats that can hold more than sequences.
fn text_of(file: &str, bytes: &[u8]) -> Option<(Format, String)> {
    let text = (!opens_as_fasta(bytes)).then(|| decode_text(file, bytes, &mut Vec::new()).ok())??;
    Some((Format::of(&text), text))
}

/// The counts that an alignment's own file has for its sequences, if any.
pub fn own_counts(file: &str, bytes: &[u8], names: &[String]) -> Result<Vec<Count>> {
    let counts = match text_of(file, bytes) {
        Some((Format::Nexus, text)) => nexus::read_counts(&text, names),
        Some((Format::Arlequin, text)) => arlequin::read(&text).map(|(_, counts)| counts),
        _ => Ok(Vec::new()),
    };
    counts.map_err(|error| error.within(file))
}

pub fn has_tip_calibrations(file: &str, bytes: &[u8]) -> bool {
    text_of(file, bytes).is_some_and(|(format, text)| {
        format == Format::Nexus && nexus::read_tip_calibrations(&text).is_ok_and(|table| table.is_some())
    })
}

/// A table has a column of counts, perhaps beside one of populations, or a column of counts for each population.
pub fn read_count_table(file: &str, bytes: &[u8], names: &[String], warnings: &mut Vec<Warning>) -> Result<Vec<Count>> {
    SampleTable::read(file, bytes, names, warnings)
        .and_then(|table| counts_in(&table))
        .map_err(|error| error.within(file))
}

/// A blank or a dash is 0, and a program may write 14 as 14.0.
fn count_in(cell: &str) -> Option<u32> {
    let number = if ["", "-", "–", "."].contains(&cell) { 0.0 } else { cell.parse::<f64>().ok()? };
    (number.fract() == 0.0 && (0.0..4e9).contains(&number)).then_some(number as u32)
}

fn counts_in(table: &SampleTable) -> Result<Vec<Count>> {
    let width = table.samples().map(|(_, record)| record.cells.len()).max().unwrap_or(0);
    let columns = || (0..width).filter(|&column| column != table.name_column);
    let is_among = |column: usize, titles: &[&str]| titles.contains(&loose(table.header.cell(column)).as_str());
    let has_numbers = |column: &usize| {
        table.samples().any(|(_, record)| record.cell(*column).replace(',', ".").parse::<f64>().is_ok())
    };
    let (sums, mut counted): (Vec<usize>, Vec<usize>) = columns()
        .filter(has_numbers)
        .partition(|&column| is_among(column, SUM_TITLES) || is_among(column, COUNT_TITLES));
    let of_population = columns().find(|&column| is_among(column, POPULATION_TITLES));
    // Beside a total, the other numbers are those of populations only if they add up to it.
    let add_up = |sum: usize| {
        table.samples().all(|(_, record)| {
            let parts = counted.iter().map(|&column| u64::from(count_in(record.cell(column)).unwrap_or(0)));
            count_in(record.cell(sum)).map(u64::from) == Some(parts.sum())
        })
    };
    if let Some(&sum) = sums.first().filter(|&&sum| of_population.is_some() || !add_up(sum)) {
        counted = vec![sum];
    }
    if counted.is_empty() {
        return Err(Error::new("", "no column holds counts", "Add one titled \"count\", or one for each population"));
    }
    let mut counts = Vec::new();
    for (haplotype, record) in table.samples() {
        for &column in &counted {
            let cell = record.cell(column);
            let count = count_in(cell).ok_or_else(|| {
                let cause = format!("{} in column {} is not a count", quoted(cell), column + 1);
                error_at(record.line, cause, "Give whole numbers of individuals, not shares")
            })?;
            let population = match of_population {
                _ if counted.len() > 1 => table.header.cell(column),
                Some(column) => record.cell(column),
                None => "",
            };
            counts.push(Count::new(haplotype, count, Some(population).filter(|name| !name.is_empty())));
        }
    }
    Ok(counts)
}
