//! NEXUS: walks the blocks, reads those with sequences or trees, and passes over the rest.

mod charsets;
mod matrix;

use std::collections::BTreeMap;

use super::newick;
use super::rows::Rows;
use super::scanner::Scanner;
use crate::data::NamedGenealogy;
use crate::error::{Error, Result};
pub use charsets::{no_charsets, read_charsets};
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

    /// The next command's name in lower case. The caller takes the rest of the command.
    fn next(&mut self) -> Result<Option<String>> {
        while self.scanner.peek()?.is_some() {
            let name = self.scanner.word(";")?.to_ascii_lowercase();
            match name.as_str() {
                "#nexus" => {}
                "" => self.scanner.skip_command()?,
                "begin" => self.block = self.scanner.command("")?.concat().to_ascii_lowercase(),
                "end" | "endblock" => self.block.clear(),
                _ if self.block.is_empty() => {}
                _ => return Ok(Some(name)),
            }
        }
        Ok(None)
    }

    fn in_characters(&self) -> bool {
        matches!(self.block.as_str(), "data" | "characters")
    }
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

/// The first tree, and whether another follows.
pub fn read_first_tree(text: &str) -> Result<(NamedGenealogy, bool)> {
    let mut commands = Commands::new(text);
    let (mut taxa, mut translation) = (Vec::new(), BTreeMap::new());
    while let Some(name) = commands.next()? {
        let scanner = &mut commands.scanner;
        match (commands.block.as_str(), name.as_str()) {
            ("taxa", "taxlabels") => taxa = scanner.command("")?,
            ("trees", "translate") => translation = read_translation(scanner)?,
            ("trees", "tree" | "utree") => {
                scanner.eat('*')?;
                scanner.word("=;")?;
                if !scanner.eat('=')? {
                    return Err(scanner.error("\"=\" is missing after the tree's name", "Write: tree NAME = (...);"));
                }
                let tree = newick::read(scanner, |label| {
                    // Without a table, a number that is not itself a name counts along the taxa.
                    let numbered =
                        || taxa.get(label.parse::<usize>().ok()?.checked_sub(1)?).filter(|_| !taxa.contains(&label));
                    translation.get(&label).or_else(numbered).cloned().unwrap_or(label)
                })?;
                return Ok((tree, matches!(commands.next(), Ok(Some(next)) if next.ends_with("tree"))));
            }
            _ => scanner.skip_command()?,
        }
    }
    Err(Error::new("", "the file holds no tree", "Give a NEXUS file with a TREES block, or a Newick file"))
}

fn read_translation(scanner: &mut Scanner) -> Result<BTreeMap<String, String>> {
    let mut translation = BTreeMap::new();
    for entry in scanner.command(",")?.split(|word| word == ",").filter(|entry| !entry.is_empty()) {
        if !matches!(entry, [key, name] if translation.insert(key.clone(), name.clone()).is_none()) {
            let cause = format!("the TRANSLATE entry {} is malformed or repeated", super::quoted(&entry.join(" ")));
            return Err(scanner.error(cause, "Give each number one name, in quotes if it has spaces"));
        }
    }
    Ok(translation)
}
