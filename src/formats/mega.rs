//! MEGA: `#name` before bases, sequential or interleaved, among `!commands;` and comments.

use super::rows::{self, Rows};
use super::scanner::Scanner;
use crate::error::Result;

pub fn read(text: &str) -> Result<Rows> {
    let (mut scanner, mut rows, mut current) = (Scanner::new(text), Rows::default(), None);
    rows.symbols.matching = Some('.');
    let ends_word = |c: char| c.is_whitespace() || c == '[';
    scanner.word("")?;
    while let Some(next) = scanner.peek()? {
        match (next, current) {
            ('!', _) => {
                let command = scanner.take_until(|c| c == ';');
                if !scanner.eat(';')? {
                    return Err(scanner.cut_off("a command"));
                }
                apply_format(&command.to_ascii_uppercase(), &mut rows)?;
            }
            ('#', _) => current = Some(rows.resume(&scanner.take_until(char::is_whitespace)[1..], scanner.line)?),
            // Early versions put comments in quotes, and a title on a bare line.
            ('"', _) => _ = scanner.word("")?,
            (_, None) => _ = scanner.take_until(|c| c == '\n'),
            (_, Some(row)) => rows.extend(row, scanner.take_until(ends_word), scanner.line),
        }
    }
    Ok(rows)
}

fn apply_format(command: &str, rows: &mut Rows) -> Result<()> {
    let Some(settings) = command.strip_prefix("!FORMAT") else { return Ok(()) };
    let words: Vec<&str> =
        settings.split(|c: char| c.is_whitespace() || c == '=').filter(|word| !word.is_empty()).collect();
    for (&key, &value) in words.iter().zip(words.iter().skip(1)) {
        match key {
            "DATATYPE" if value == "PROTEIN" => return Err(rows::protein()),
            "NSEQS" | "NTAXA" => rows.declared_sequences = value.parse().ok(),
            "NSITES" => rows.declared_sites = value.parse().ok(),
            "INDEL" | "MISSING" => rows.symbols.missing.extend(value.chars().next()),
            "IDENTICAL" | "MATCHCHAR" => rows.symbols.matching = value.chars().next(),
            _ => {}
        }
    }
    Ok(())
}
