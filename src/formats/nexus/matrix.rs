//! The DIMENSIONS, FORMAT and MATRIX commands of a NEXUS block of characters.

use crate::data::Bases;
use crate::error::{Error, Result};
use crate::formats::rows::{self, Rows, Symbols};
use crate::formats::scanner::Scanner;
use crate::formats::{error_at, quoted};

#[derive(Default)]
pub struct Layout {
    sequences: Option<usize>,
    sites: Option<usize>,
    datatype: String,
    interleaved: bool,
    symbols: Symbols,
}

impl Layout {
    /// Takes the settings of a DIMENSIONS or FORMAT command.
    pub fn read(&mut self, scanner: &mut Scanner) -> Result<()> {
        let words = scanner.command("=")?;
        for (i, key) in words.iter().enumerate().filter(|&(i, _)| i == 0 || words[i - 1] != "=") {
            let value = match &words[i + 1..] {
                [equals, value, ..] if equals == "=" => value.as_str(),
                _ => "",
            };
            let count = || {
                let cause = format!("{key} is {}, which is not a possible count", quoted(value));
                value.parse::<u32>().map(|count| count as usize).map_err(|_| scanner.error(cause, "Correct it"))
            };
            let on = !value.eq_ignore_ascii_case("no");
            match key.to_ascii_lowercase().as_str() {
                "ntax" => self.sequences = Some(count()?),
                "nchar" => self.sites = Some(count()?),
                "datatype" => self.datatype = value.to_ascii_lowercase(),
                "interleave" | "interleaved" => self.interleaved = on,
                "missing" | "gap" => self.symbols.missing.extend(value.chars().next()),
                "matchchar" => self.symbols.matching = value.chars().next(),
                "transpose" | "nolabels" if on => {
                    let cause = format!("a matrix with {key} is not supported");
                    return Err(scanner.error(cause, "Export it with one named row for each sequence"));
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub fn not_dna(&self, scanner: &Scanner) -> Option<Error> {
        match self.datatype.as_str() {
            "" | "dna" | "rna" | "nucleotide" => None,
            "protein" => Some(rows::protein()),
            // MrBayes: each part's symbols are checked as they are read.
            mixed if mixed.starts_with("mixed") => None,
            other => {
                Some(scanner.error(format!("the data type is {}, not DNA", quoted(other)), "Give a DNA alignment"))
            }
        }
    }

    /// Reads a MATRIX command. `taxa` is the size of the TAXA block.
    pub fn read_rows(self, scanner: &mut Scanner, taxa: Option<usize>) -> Result<Rows> {
        let mut rows = Rows::declared(self.sequences.or(taxa), self.sites);
        rows.symbols = self.symbols.clone();
        while !scanner.eat(';')? {
            if scanner.peek()?.is_none() {
                return Err(scanner.cut_off("the matrix"));
            }
            let (line, name) = (scanner.line, scanner.word(";")?);
            if name.eq_ignore_ascii_case("end") && scanner.peek_in_line()? == Some(';') {
                break;
            }
            let row = rows.resume(&rows.as_first_spelled(name), line)?;
            scanner.peek()?;
            self.read_line(scanner, &mut rows, row)?;
            while !self.interleaved
                && self.sites.is_some_and(|sites| rows.sites(row) < sites)
                && self.bases_follow(scanner)?
            {
                self.read_line(scanner, &mut rows, row)?;
            }
        }
        Ok(rows)
    }

    /// Tells more of a wrapped sequence from the next name.
    fn bases_follow(&self, scanner: &mut Scanner) -> Result<bool> {
        let next = scanner.peek()?;
        Ok(next.is_some_and(|next| "{(".contains(next)) || {
            let run = scanner.clone().take_until(ends_run);
            !run.is_empty() && self.symbols.spell_dna(run)
        })
    }

    fn read_line(&self, scanner: &mut Scanner, rows: &mut Rows, row: usize) -> Result<()> {
        loop {
            match scanner.peek_in_line()? {
                None | Some('\n' | ';') => return Ok(()),
                // Another row may begin on the same line.
                _ if self.sites == Some(rows.sites(row)) && !self.bases_follow(scanner)? => return Ok(()),
                Some(open @ ('{' | '(')) => rows.push(row, read_uncertain(scanner, open)?),
                Some(_) => rows.extend(row, scanner.take_until(ends_run), scanner.line),
            }
        }
    }
}

fn ends_run(c: char) -> bool {
    c.is_whitespace() || matches!(c, '[' | ';' | '{' | '(')
}

/// One site written as `{AG}` or `(A,G)`.
fn read_uncertain(scanner: &mut Scanner, open: char) -> Result<Bases> {
    let (line, close) = (scanner.line, if open == '{' { '}' } else { ')' });
    let inside = &scanner.take_until(|c| c == close || c == ';')[1..];
    let mut symbols = inside.chars().filter(|&c| !c.is_whitespace() && !",/".contains(c));
    match symbols.try_fold(0, |set, symbol| Some(set | Bases::from_symbol(symbol)?.0)) {
        Some(set @ 1..) if scanner.eat(close)? => Ok(Bases(set)),
        _ => {
            Err(error_at(line, format!("{} is not a set of bases", quoted(inside)), "Write an uncertain base as {AG}"))
        }
    }
}
