//! The rows of tables and logs, cut into cells.

use super::filled_lines;

#[derive(Clone, Debug, Default)]
pub struct Record {
    pub line: usize,
    pub cells: Vec<String>,
}

impl Record {
    pub fn new<'a>(line: usize, cells: impl Iterator<Item = &'a str>) -> Self {
        let mut cells: Vec<String> = cells.map(|cell| cell.trim().to_owned()).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        Self { line, cells }
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

/// BEAST's comments start with `#`, and MrBayes's with a bracket.
pub fn log_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    filled_lines(text).filter(|(_, line)| !line.starts_with(['#', '[']))
}

/// BEAST 2 ends each line with a tab.
pub fn cells(line: &str) -> impl Iterator<Item = &str> {
    line.trim_end().split('\t').map(str::trim)
}
