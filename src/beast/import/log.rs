//! Another program's trace, and the way that BEAST names its columns.

use crate::error::{Error, Result, Warning};
use crate::formats::{self, EbspRow, Trace};
use crate::tree_prior::{Column, Role};

pub struct Log {
    pub file: String,
    /// Without the state's.
    pub columns: Vec<Column>,
    /// Ascending; there is at least one.
    pub states: Vec<u64>,
    pub rows: Vec<Vec<f64>>,
}

/// A name without the number of its element, in lower case. BEAST 2 writes `name.1`, and BEAST 1 `name1`.
fn stem(name: &str) -> String {
    name.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches('.').to_lowercase()
}

/// Another program's log has only names to go by.
fn role(name: &str) -> Role {
    if name.to_lowercase().contains("height") { Role::RootAge } else { Role::Other }
}

impl Log {
    pub fn read(file: &str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<Self> {
        let Trace { names, columns } = formats::read_trace(file, bytes, warnings)?;
        let rows = (0..columns[0].len()).map(|row| columns[1..].iter().map(|column| column[row]).collect());
        let mut log =
            Self::new(file, &names[1..], columns[0].iter().map(|&state| state as u64).collect(), rows.collect())?;
        // Most of an EBSP's sizes are inactive, and an indicator that is seldom on says little about mixing.
        if log.vector(&["indicator"]).is_some() {
            let unjudged = [log.vector(&["indicator"]), log.vector(&["popsize"])];
            unjudged.into_iter().flatten().flatten().for_each(|column| log.columns[column].watched = false);
        }
        Ok(log)
    }

    /// What an EBSP log alone says of the chain.
    pub fn of_ebsp(file: &str, rows: &[EbspRow]) -> Result<Self> {
        let values = |row: &EbspRow| {
            let sizes: Vec<f64> = row.ages.iter().filter_map(|entry| entry.1).collect();
            vec![(sizes.len() - 1) as f64, libm::log(sizes[0]), row.ages[row.ages.len() - 1].0]
        };
        let names = ["changes", "logN@0", "oldest root"].map(str::to_owned);
        Self::new(file, &names, rows.iter().map(|row| row.state).collect(), rows.iter().map(values).collect())
    }

    fn new(file: &str, names: &[String], states: Vec<u64>, rows: Vec<Vec<f64>>) -> Result<Self> {
        if let Some([before, after]) = states.array_windows().find(|[before, after]| before >= after) {
            let remedy = "Keep one run in the file, or join runs with BEAST's LogCombiner, which numbers them afresh";
            return Err(Error::new(file, format!("state {after} follows state {before}"), remedy));
        }
        let columns = names.iter().map(|name| Column::derived(name).with_role(role(name)).watched()).collect();
        Ok(Self { file: file.to_owned(), columns, states, rows })
    }

    pub fn row(&self, state: u64) -> Option<&[f64]> {
        self.states.binary_search(&state).ok().map(|row| &self.rows[row][..])
    }

    /// The columns of the longest parameter whose name holds one of the words, or is one of them after a `^`.
    pub fn vector(&self, words: &[&str]) -> Option<Vec<usize>> {
        let stems: Vec<(usize, String)> = self.columns.iter().map(|column| stem(&column.name)).enumerate().collect();
        let is_named = |stem: &str| {
            words.iter().any(|word| word.strip_prefix('^').map_or(stem.contains(word), |word| stem == word))
        };
        let vectors = stems.chunk_by(|a, b| a.1 == b.1).filter(|vector| is_named(&vector[0].1));
        let longest = vectors.rev().max_by_key(|vector| vector.len())?;
        Some(longest.iter().map(|&(column, _)| column).collect())
    }

    pub fn root_age_columns(&self) -> Vec<usize> {
        (0..self.columns.len()).filter(|&column| self.columns[column].role == Role::RootAge).collect()
    }
}
