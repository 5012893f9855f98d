//! NEXUS: walks the blocks, reads those with sequences or trees, and passes over the rest.

mod calibrations;
mod charsets;
mod counts;
mod matrix;

use std::collections::HashMap;

use super::newick;
use super::rows::Rows;
use super::scanner::Scanner;
use crate::data::NamedGenealogy;
use crate::error::{Error, Result};
pub use calibrations::read_tip_calibrations;
pub use charsets::{Charset, read_charsets};
pub use counts::read_counts;
use matrix::Layout;

struct Commands<'a> {
    scanner: Scanner<'a>,
    /// In lower case; empty between blocks.
    block: String,
}

impl<'a> Commands<'a> {
    fn new(text: &'a str) -> Self {
        Self { scanner: Scanner::new(text), block: String::new() }
    }

    fn next(&mut self) -> Result<Option<String>> {
        next_command(&mut self.scanner, &mut self.block)
    }

    fn in_characters(&self) -> bool {
        matches!(self.block.as_str(), "data" | "characters")
    }
}

/// The next command's name in lower case. The caller takes the rest of the command.
fn next_command(scanner: &mut Scanner, block: &mut String) -> Result<Option<String>> {
    while scanner.peek()?.is_some() {
        let name = scanner.word(";")?.to_ascii_lowercase();
        match name.as_str() {
            "#nexus" => {}
            "" => scanner.skip_command()?,
            "begin" => *block = scanner.command("")?.concat().to_ascii_lowercase(),
            "end" | "endblock" => block.clear(),
            _ if block.is_empty() => {}
            _ => return Ok(Some(name)),
        }
    }
    Ok(None)
}

pub fn holds_only_trees(text: &str) -> bool {
    let (mut commands, mut trees) = (Commands::new(text), false);
    while let Ok(Some(_)) = commands.next() {
        trees |= commands.block == "trees";
        if commands.in_characters() {
            return false;
        }
        if commands.scanner.skip_command().is_err() {
            break;
        }
    }
    trees
}

/// The file's one DNA matrix.
pub fn read_matrix(text: &str) -> Result<Rows> {
    let mut commands = Commands::new(text);
    let (mut layout, mut taxa) = (Layout::default(), None);
    let (mut rows, mut not_dna) = (None, None);
    while let Some(name) = commands.next()? {
        let ours = commands.in_characters();
        let scanner = &mut commands.scanner;
        match name.as_str() {
            "taxlabels" if commands.block == "taxa" => taxa = Some(scanner.command("")?.len()),
            "dimensions" | "format" if ours => layout.read(scanner)?,
            "eliminate" if ours => {
                return Err(scanner.error("ELIMINATE is not supported", "Export the alignment without those sites"));
            }
            "matrix" if ours => {
                let layout = std::mem::take(&mut layout);
                if let Some(error) = layout.not_dna(scanner) {
                    not_dna = Some(error);
                    scanner.skip_command()?;
                } else if rows.is_some() {
                    return Err(scanner.error("a second DNA matrix begins", "Save each locus in a file of its own"));
                } else {
                    rows = Some(layout.read_rows(scanner, taxa)?);
                }
            }
            _ => scanner.skip_command()?,
        }
    }
    let absent = || Error::new("", "the file holds no sequences", "Give a NEXUS file with a DATA or CHARACTERS block");
    rows.ok_or_else(|| not_dna.unwrap_or_else(absent))
}

/// Gives the next tree each time that it is called, or None at the end of the file.
pub fn tree_reader() -> impl FnMut(&mut Scanner) -> Result<Option<NamedGenealogy>> {
    let (mut block, mut taxa, mut translation) = (String::new(), Vec::new(), HashMap::new());
    move |scanner| {
        while let Some(name) = next_command(scanner, &mut block)? {
            match (block.as_str(), name.as_str()) {
                ("taxa", "taxlabels") => taxa = scanner.names("")?,
                ("trees", "translate") => translation = read_translation(scanner)?,
                ("trees", "tree" | "utree") => return read_tree(scanner, &taxa, &translation).map(Some),
                _ => scanner.skip_command()?,
            }
        }
        Ok(None)
    }
}

fn read_tree(scanner: &mut Scanner, taxa: &[String], translation: &HashMap<String, String>) -> Result<NamedGenealogy> {
    scanner.eat('*')?;
    let name = scanner.word("=;")?.to_ascii_lowercase();
    let state = name.strip_prefix("state").and_then(|rest| rest.trim_start_matches(['_', ' ']).parse().ok());
    if !scanner.eat('=')? {
        return Err(scanner.error("\"=\" is missing after the tree's name", "Write: tree NAME = (...);"));
    }
    // One release of LogCombiner doubles the sign.
    scanner.eat('=')?;
    let tree = newick::read(scanner, |label| {
        // Without a table, a number that is not itself a name counts along the taxa.
        let numbered = || taxa.get(label.parse::<usize>().ok()?.checked_sub(1)?).filter(|_| !taxa.contains(&label));
        translation.get(&label).or_else(numbered).cloned().unwrap_or(label)
    })?;
    Ok(NamedGenealogy { state, ..tree })
}

fn read_translation(scanner: &mut Scanner) -> Result<HashMap<String, String>> {
    let mut translation = HashMap::new();
    for entry in scanner.names(",")?.split(|word| word == ",").filter(|entry| !entry.is_empty()) {
        if !matches!(entry, [key, name] if translation.insert(key.clone(), name.clone()).is_none()) {
            let cause = format!("the TRANSLATE entry {} is malformed or repeated", super::quoted(&entry.join(" ")));
            return Err(scanner.error(cause, "Give each number one name, in quotes if it has spaces"));
        }
    }
    Ok(translation)
}
