//! Another program's trace, and the way that BEAST names its columns.

use std::ops::Range;

use crate::error::{Error, Result, Warning};
use crate::formats::{self, EbspRow, Trace};
use crate::tree_prior::{Column, Role};

/// A column that varies by less than this share is a constant whose last digit wavers.
const ROUNDING: f64 = 1e-7;
/// No chain falls by this many median deviations of its density from one row to the next, unless it starts again.
const FALL: f64 = 50.0;
const SHORTEST_RUN: usize = 10;

/// The rows at which a run begins: where the state goes back to 0, or the density to where a chain starts.
fn restarts(states: &[f64], density: Option<&[f64]>) -> Vec<usize> {
    let median = |mut values: Vec<f64>| {
        let middle = values.len() / 2;
        *values.select_nth_unstable_by(middle, f64::total_cmp).1
    };
    let least_fall = density.and_then(|values| {
        let level = median(values.to_vec());
        let fall = FALL * median(values.iter().map(|x| (x - level).abs()).collect());
        (fall > 0.0 && level - values[0] > fall).then_some((values, level, fall))
    });
    let mut starts = vec![0];
    for row in 1..states.len() {
        let has_room = row >= starts[starts.len() - 1] + SHORTEST_RUN && row + SHORTEST_RUN <= states.len();
        let falls = least_fall.is_some_and(|(values, level, fall)| values[row - 1].min(level) - values[row] > fall);
        starts.extend((has_room && (states[row] == 0.0 || falls)).then_some(row));
    }
    starts
}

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
    let name = name.to_lowercase();
    // A sampled tip's is logged as height(name).
    if name.contains("height") && !name.contains("height(") { Role::RootAge } else { Role::Other }
}

impl Log {
    /// Of a file that holds one run.
    pub fn read(file: &str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<Self> {
        let Trace { names, columns } = formats::read_trace(file, bytes, warnings)?;
        Self::of_rows(file, &names, &columns, 0..columns[0].len())
    }

    /// Each of the runs in a file.
    pub fn read_runs(file: &str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<Vec<Self>> {
        let Trace { names, columns } = formats::read_trace(file, bytes, warnings)?;
        let density =
            ["likelihood", "posterior", "joint"].iter().find_map(|wanted| names.iter().position(|name| name == wanted));
        let mut starts = restarts(&columns[0], density.map(|column| &columns[column][..]));
        if starts.len() > 1 {
            let message =
                format!("It holds {} runs, joined with their burn-in. They are taken as chains.", starts.len());
            warnings.push(Warning::new(file, message));
        }
        starts.push(columns[0].len());
        starts.array_windows().map(|&[start, end]| Self::of_rows(file, &names, &columns, start..end)).collect()
    }

    fn of_rows(file: &str, names: &[String], columns: &[Vec<f64>], rows: Range<usize>) -> Result<Self> {
        let states = columns[0][rows.clone()].iter().map(|&state| state as u64).collect();
        let values = rows.clone().map(|row| columns[1..].iter().map(|column| column[row]).collect());
        let mut log = Self::new(file, &names[1..], states, values.collect())?;
        for (column, values) in log.columns.iter_mut().zip(&columns[1..]) {
            let (first, mut values) = (values[rows.start], values[rows.clone()].iter());
            // An indicator that is seldom on says little about mixing.
            column.watched =
                !stem(&column.name).contains("indicator") && values.any(|x| (x - first).abs() > ROUNDING * first.abs());
        }
        // Most of an EBSP's sizes are inactive.
        log.ebsp_columns()
            .into_iter()
            .flat_map(|(sizes, _)| sizes)
            .for_each(|column| log.columns[column].watched = false);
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

    /// The columns of each parameter whose name holds one of the words, or begins with one that follows a `^` and has
    /// no further letter after it.
    fn vectors(&self, words: &[&str]) -> Vec<Vec<usize>> {
        let stems: Vec<(usize, String)> = self.columns.iter().map(|column| stem(&column.name)).enumerate().collect();
        let is_named = |stem: &str| {
            let begins =
                |word: &str| stem.strip_prefix(word).is_some_and(|rest| !rest.starts_with(char::is_alphabetic));
            words.iter().any(|word| word.strip_prefix('^').map_or(stem.contains(word), begins))
        };
        let vectors = stems.chunk_by(|a, b| a.1 == b.1).filter(|vector| is_named(&vector[0].1));
        vectors.map(|vector| vector.iter().map(|&(column, _)| column).collect()).collect()
    }

    /// The longest of those, but none that is a mean, as BICEPS logs beside its draws.
    pub fn vector(&self, words: &[&str]) -> Option<Vec<usize>> {
        let draws =
            self.vectors(words).into_iter().filter(|vector| !stem(&self.columns[vector[0]].name).contains("meanpop"));
        draws.rev().max_by_key(Vec::len)
    }

    /// Sizes, and an indicator for each but the first.
    pub fn ebsp_columns(&self) -> Option<(Vec<usize>, Vec<usize>)> {
        let sizes = self.vector(&["popsize"]).filter(|_| self.vector(&["groupsize", "logpopsize"]).is_none())?;
        let indicators =
            self.vectors(&["indicator"]).into_iter().find(|indicators| indicators.len() + 1 == sizes.len())?;
        Some((sizes, indicators))
    }

    /// For a message.
    pub fn named(&self, columns: &[usize]) -> String {
        match columns {
            [first, .., last] => format!("{} to {}", self.columns[*first].name, self.columns[*last].name),
            _ => columns.iter().map(|&column| self.columns[column].name.as_str()).collect(),
        }
    }

    pub fn root_age_columns(&self) -> Vec<usize> {
        (0..self.columns.len()).filter(|&column| self.columns[column].role == Role::RootAge).collect()
    }
}
