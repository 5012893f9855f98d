//! PHYLIP. A file does not say which dialect it is in, so each is tried against the header's counts.

use super::rows::Rows;
use super::{error_at, filled_lines, limits};
use crate::error::{Error, Result};

/// Divides a line into a name and bases.
type Naming = fn(&str) -> (&str, &str);

fn relaxed(line: &str) -> (&str, &str) {
    line.trim_start().split_once(char::is_whitespace).unwrap_or((line, ""))
}

fn strict(line: &str) -> (&str, &str) {
    line.split_at(line.char_indices().nth(10).map_or(line.len(), |(at, _)| at))
}

/// PAML allows single spaces in a name.
fn widely_spaced(line: &str) -> (&str, &str) {
    line.split_once('\t').or_else(|| line.trim_start().split_once("  ")).unwrap_or((line, ""))
}

pub fn read(text: &str) -> Result<Rows> {
    let mut lines = filled_lines(text);
    let (number, header) = lines.next().unwrap_or_default();
    let mut counts = header.split_whitespace().map(str::parse::<usize>);
    // Every site takes a byte, so no true header has more.
    let (Some(Ok(sequences @ 1..)), Some(Ok(sites @ ..=limits::BYTES))) = (counts.next(), counts.next()) else {
        return Err(error_at(number, "the header's counts of sequences and sites are impossible", "Correct them"));
    };
    if sequences > limits::SEQUENCES {
        return Err(limits::too_many_sequences());
    }
    let body = Body { lines: lines.collect(), sequences, sites };
    let (mut best, mut refusal): (Option<Rows>, _) = (None, None);
    for naming in [relaxed, strict, widely_spaced] as [Naming; 3] {
        for layout in [Body::interleaved, Body::sequential] {
            match (layout(&body, naming), &best) {
                (Ok(rows), Some(other)) if rows.fit() && other.fit() && !rows.same_bases(other) => {
                    let cause = "the file is ambiguous: it can be read as more than one dialect of PHYLIP";
                    return Err(Error::new("", cause, "Save it as FASTA"));
                }
                (Ok(rows), _) if best.as_ref().is_none_or(|best| rows.merit() > best.merit()) => best = Some(rows),
                (Ok(_), _) => {}
                (Err(error), _) => refusal = refusal.or(Some(error).filter(|_| best.is_none())),
            }
        }
    }
    // If nothing fits, the fault to report is that of the likeliest dialect.
    match (best, refusal) {
        (Some(rows), refusal) if rows.fit() || refusal.is_none() => Ok(rows),
        (_, refusal) => Err(refusal.expect("a dialect gives rows or an error")),
    }
}

struct Body<'a> {
    lines: Vec<(usize, &'a str)>,
    sequences: usize,
    sites: usize,
}

impl Body<'_> {
    fn no_rows(&self) -> Rows {
        Rows::declared(Some(self.sequences), Some(self.sites))
    }

    fn sequential(&self, naming: Naming) -> Result<Rows> {
        let mut rows = self.no_rows();
        for &(number, line) in &self.lines {
            match rows.count().checked_sub(1) {
                Some(row) if rows.sites(row) < self.sites => rows.extend(row, line, number),
                _ => {
                    let (name, bases) = naming(line);
                    let row = rows.start(name.trim(), number)?;
                    rows.extend(row, bases, number);
                }
            }
        }
        Ok(rows)
    }

    fn interleaved(&self, naming: Naming) -> Result<Rows> {
        let mut rows = self.no_rows();
        let (first_block, later) = self.lines.split_at(self.sequences.min(self.lines.len()));
        for &(number, line) in first_block {
            let (name, bases) = naming(line);
            let row = rows.start(name.trim(), number)?;
            rows.extend(row, bases, number);
        }
        let in_turn = || later.iter().zip(first_block.iter().enumerate().cycle());
        // Some programs repeat the names in every block.
        let named = in_turn().all(|((_, line), (_, (_, first)))| naming(line).0 == naming(first).0);
        for (&(number, line), (row, _)) in in_turn() {
            rows.extend(row, if named { naming(line).1 } else { line }, number);
        }
        Ok(rows)
    }
}
