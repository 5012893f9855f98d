//! The other columns of a sample table: populations, demes and places.

use std::collections::{BTreeSet, HashMap};

use super::name_index::loose;
use super::record::Record;
use super::table::SampleTable;
use super::{error_at, quoted};
use crate::error::{Error, Result, Warning};

pub const POPULATION_TITLES: &[&str] =
    &["population", "pop", "deme", "group", "location", "locality", "region", "country", "site", "host"];

/// Each of `names` that a population map lists, with its population. Without a title, that is in the first other column.
pub fn read_populations(
    file: &str,
    bytes: &[u8],
    names: &[String],
    warnings: &mut Vec<Warning>,
) -> Result<Vec<(String, String)>> {
    let table = SampleTable::read_some(file, bytes, names, warnings).map_err(|error| error.within(file))?;
    let listed: BTreeSet<usize> = table.samples().map(|(sample, _)| sample).collect();
    let listed: Vec<String> = listed.into_iter().map(|sample| names[sample].clone()).collect();
    // With no row at all, this says which name was looked for.
    let samples = Samples::read(file, bytes, if listed.is_empty() { names } else { &listed }, warnings)?;
    let column = samples.find(POPULATION_TITLES).or(samples.columns().first().map(|&(column, _)| column));
    Ok(listed.into_iter().zip(samples.distinct_labels(column.ok_or_else(|| samples.lacks("populations"))?)?).collect())
}

pub struct Samples {
    file: String,
    table: SampleTable,
    names: Vec<String>,
}

impl Samples {
    /// Every one of `names` must have a row.
    pub fn read(file: &str, bytes: &[u8], names: &[String], warnings: &mut Vec<Warning>) -> Result<Self> {
        let table = SampleTable::read(file, bytes, names, warnings).map_err(|error| error.within(file))?;
        Ok(Self { file: file.to_owned(), table, names: names.to_vec() })
    }

    /// Each column but the names', with its title; without a header, that is its number.
    pub fn columns(&self) -> Vec<(usize, String)> {
        let width = self.table.samples().map(|(_, record)| record.cells.len()).max().unwrap_or(0);
        let title = |column: usize| match self.table.header.cell(column) {
            "" => format!("column {}", column + 1),
            title => title.to_owned(),
        };
        (0..width).filter(|&column| column != self.table.name_column).map(|column| (column, title(column))).collect()
    }

    /// The column with the first of these titles that the table has, whatever its case and punctuation.
    pub fn find(&self, titles: &[&str]) -> Option<usize> {
        let columns = self.columns();
        titles.iter().find_map(|title| Some(columns.iter().find(|(_, found)| loose(found) == *title)?.0))
    }

    pub fn may_hold_dates(&self) -> bool {
        super::dates::has_date_column(&self.table)
    }

    /// The refusal of a table that lacks a column.
    pub fn lacks(&self, wanted: &str) -> Error {
        let titles: Vec<String> = self.columns().iter().map(|(_, title)| quoted(title)).collect();
        let others = if titles.is_empty() { String::new() } else { format!(", only {}", titles.join(", ")) };
        Error::new(
            &self.file,
            format!("it has no column for {wanted}{others}"),
            "Add one, with its title in the first row",
        )
    }

    /// Each sample's text in a column.
    pub fn labels(&self, column: usize) -> Result<Vec<String>> {
        self.values(column, "a value", |cell| Some(cell.to_owned()).filter(|cell| !cell.is_empty() && cell != "NA"))
    }

    /// The same, but refuses two spellings of what is likely one label, such as "North" and "north.".
    pub fn distinct_labels(&self, column: usize) -> Result<Vec<String>> {
        let (labels, mut spellings) = (self.labels(column)?, HashMap::new());
        for label in &labels {
            let first = *spellings.entry(label.trim_end_matches('.').to_lowercase()).or_insert(label);
            if first != label {
                let cause = format!("{} and {} look like one name", quoted(first), quoted(label));
                return Err(Error::new(&self.file, cause, "Spell them alike, or make them differ more"));
            }
        }
        Ok(labels)
    }

    /// Each sample's number in a column. Where cells are not parted by commas, a comma may be the decimal mark.
    pub fn numbers(&self, column: usize) -> Result<Vec<f64>> {
        self.values(column, "a number", |cell| {
            cell.replace(',', ".").replace('−', "-").parse().ok().filter(|x: &f64| x.is_finite())
        })
    }

    fn values<T: Clone + PartialEq>(
        &self,
        column: usize,
        kind: &str,
        read: impl Fn(&str) -> Option<T>,
    ) -> Result<Vec<T>> {
        let mut values: Vec<Option<T>> = vec![None; self.names.len()];
        for (sample, record @ Record { line, .. }) in self.table.samples() {
            let (name, cell) = (quoted(&self.names[sample]), record.cell(column));
            let fault = |cause: String, remedy: String| error_at(*line, cause, remedy).within(&self.file);
            let value = read(cell).ok_or_else(|| {
                fault(
                    format!("{name} has {} in column {}", quoted(cell), column + 1),
                    format!("Give every sample {kind} there"),
                )
            })?;
            if values[sample].replace(value.clone()).is_some_and(|earlier| earlier != value) {
                return Err(fault(
                    format!("{name} has another row, which disagrees"),
                    "Keep one row for it".to_owned(),
                ));
            }
        }
        Ok(values.into_iter().flatten().collect())
    }
}
