//! Sample tables. The separator or sheet and the column of names are those under which most samples are found.

use std::collections::BTreeMap;

use super::detect::Format;
use super::name_index::{NameIndex, loose};
use super::record::Record;
use super::text::plain_text;
use super::xlsx::Workbook;
use super::{error_at, filled_lines, limits, nexus, quoted};
use crate::data::Date;
use crate::error::{Error, Result, Warning};

pub struct SampleTable {
    /// Without cells if the table has none.
    pub header: Record,
    pub name_column: usize,
    /// The rows below the header, each with the sample that it names, if any.
    pub rows: Vec<(Option<usize>, Record)>,
}

impl SampleTable {
    /// Every one of `names` gets at least one row. Errors' places leave out the file.
    pub fn read(file: &str, bytes: &[u8], names: &[String], warnings: &mut Vec<Warning>) -> Result<Self> {
        let table = Self::read_some(file, bytes, names, warnings)?;
        table.check(file, names, &|_| false, warnings)?;
        Ok(table)
    }

    /// The same if any of them may lack a row.
    pub fn read_some(file: &str, bytes: &[u8], names: &[String], warnings: &mut Vec<Warning>) -> Result<Self> {
        let indices = [false, true].map(|by_fields| NameIndex::new(names, by_fields));
        let mut best: Option<(usize, Self)> = None;
        let mut consider = |records: Vec<Record>| {
            indices.iter().any(|index| {
                let (found, table) = Self::arrange(records.clone(), index);
                if best.as_ref().is_none_or(|(most, _)| found > *most) {
                    best = Some((found, table));
                }
                found == names.len()
            })
        };
        if let Some(mut workbook) = Workbook::open(bytes)? {
            for sheet in workbook.sheets()? {
                if consider(sheet?) {
                    break;
                }
            }
        } else {
            let text = plain_text(file, bytes, warnings)?;
            if let Some(records) = tip_calibrations(&text)? {
                consider(records);
            } else {
                for separator in [Some(b'\t'), Some(b';'), Some(b','), Some(b'|'), None] {
                    if consider(separator.map_or_else(|| split_at_spaces(&text), |separator| split(&text, separator))?)
                    {
                        break;
                    }
                }
            }
        }
        best.map(|(_, table)| table).ok_or_else(|| Format::Empty.refusal("a table", GIVE_A_TABLE))
    }

    /// The table, and how many samples it has.
    fn arrange(mut records: Vec<Record>, index: &NameIndex) -> (usize, Self) {
        records.retain(|record| record.cells.len() > 1 || index.find(record.cell(0)).is_some());
        let mut samples_in: BTreeMap<usize, std::collections::BTreeSet<usize>> = BTreeMap::new();
        for (column, cell) in records.iter().flat_map(|record| record.cells.iter().enumerate()) {
            if let Some(sample) = index.find(cell) {
                samples_in.entry(column).or_default().insert(sample);
            }
        }
        // Where samples are numbered, a column of row numbers matches as well as their own does.
        let titled =
            |column| records.iter().take(5).any(|record| NAME_TITLES.contains(&loose(record.cell(column)).as_str()));
        let best = samples_in.iter().rev().max_by_key(|&(&column, samples)| (samples.len(), titled(column)));
        let (name_column, found) = best.map_or((0, 0), |(&column, samples)| (column, samples.len()));

        let mut rows: Vec<_> =
            records.into_iter().map(|record| (index.find(record.cell(name_column)), record)).collect();
        // Titles above the header are narrower than it, and other samples' rows below it hold dates.
        let above = rows.iter().take_while(|(sample, _)| sample.is_none()).enumerate();
        let wordy = above.filter(|(_, (_, record))| record.cells.iter().all(|cell| Date::parse(cell).is_none()));
        let widest = wordy.max_by_key(|(i, (_, record))| {
            let titled = NAME_TITLES.contains(&loose(record.cell(name_column)).as_str());
            (titled, record.cells.len(), std::cmp::Reverse(*i))
        });
        let header = widest.map(|(i, _)| i).and_then(|i| rows.drain(..=i).next_back()).unwrap_or_default().1;
        (found, Self { header, name_column, rows })
    }

    /// Refuses it if a sample has no row, unless that one `may_lack` it.
    pub fn check(
        &self,
        file: &str,
        names: &[String],
        may_lack: &dyn Fn(&str) -> bool,
        warnings: &mut Vec<Warning>,
    ) -> Result<()> {
        let mut listed: Vec<bool> = names.iter().map(|name| may_lack(name)).collect();
        let mut inexact = None;
        for (sample, record) in self.samples() {
            listed[sample] = true;
            if record.cell(self.name_column) != names[sample] {
                inexact.get_or_insert((record, &names[sample]));
            }
            if !self.header.cells.is_empty() && record.cells.len() > self.header.cells.len() && self.spills(record) {
                let remedy = "Name every column, and put quotes around a value that holds the separator";
                return Err(error_at(record.line, "the row has more values than the header has columns", remedy));
            }
        }
        let absent: Vec<&String> =
            names.iter().zip(listed).filter(|(_, listed)| !listed).map(|(name, _)| name).collect();
        if let Some(first) = absent.first() {
            let others = if absent.len() > 1 {
                format!(", nor {} more of the {}", absent.len() - 1, names.len())
            } else {
                String::new()
            };
            let cause = format!("no row matches the sequence {}{others}", quoted(first));
            return Err(Error::new(
                "",
                cause,
                "Give every sequence a row, under the name that it has in the alignment, or leave it out with exclude",
            ));
        }
        if let Some((record, name)) = inexact {
            let (cell, name) = (quoted(record.cell(self.name_column)), quoted(name));
            let message = format!("Not every name is spelled as in the alignment: {cell} was taken for {name}.");
            warnings.push(Warning::new(format!("{file}, line {}", record.line), message));
        }
        Ok(())
    }

    /// Whether a row's surplus is a number, as when a decimal comma splits a value, and not a mere note.
    fn spills(&self, record: &Record) -> bool {
        Date::parse(record.cell(self.header.cells.len())).is_some()
    }

    pub fn samples(&self) -> impl Iterator<Item = (usize, &Record)> {
        self.rows.iter().filter_map(|(sample, record)| Some(((*sample)?, record)))
    }
}

const GIVE_A_TABLE: &str = "Give a CSV, TSV or xlsx file with a row for each sequence";
const NAME_TITLES: &[&str] =
    &["name", "id", "sample", "sample id", "sample name", "sequence", "strain", "taxon", "accession"];

/// The table that a NEXUS file has in its TIPCALIBRATION command. Any other text must be able to be a table itself.
fn tip_calibrations(text: &str) -> Result<Option<Vec<Record>>> {
    match Format::of(text) {
        _ if text.len() > limits::TABLE_BYTES => Err(limits::too_large(limits::TABLE_BYTES as u64)),
        Format::Nexus => {
            nexus::read_tip_calibrations(text)?.map(Some).ok_or_else(|| Format::Nexus.refusal("a table", GIVE_A_TABLE))
        }
        format @ (Format::Empty | Format::Mega | Format::Clustal) => Err(format.refusal("a table", GIVE_A_TABLE)),
        _ => Ok(None),
    }
}

fn collect(records: impl Iterator<Item = Record>) -> Result<Vec<Record>> {
    let mut cells = 0;
    let within_limit = |record: Record| {
        cells += record.cells.len() + 1;
        (cells <= limits::TABLE_CELLS).then_some(record).ok_or_else(limits::too_many_cells)
    };
    records.map(within_limit).collect()
}

fn split(text: &str, separator: u8) -> Result<Vec<Record>> {
    let reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    // With valid text in memory and rows of any length, no record fails.
    collect(reader.into_records().flatten().map(|record| {
        let (line, byte) = record.position().map_or((0, 0), |start| (start.line() as usize, start.byte() as usize));
        let blank_lines = text.bytes().skip(byte).take_while(|&byte| byte == b'\n').count();
        Record::new(line + blank_lines, record.iter())
    }))
}

fn split_at_spaces(text: &str) -> Result<Vec<Record>> {
    collect(filled_lines(text).map(|(number, line)| match line.trim().split_once(char::is_whitespace) {
        Some((name, date)) if Date::parse(date).is_some() => Record::new(number, [name, date].into_iter()),
        _ => Record::new(number, line.split_whitespace()),
    }))
}
