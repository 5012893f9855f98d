//! Bytes to data and back, one file a format.

mod archive;
mod clustal;
mod dates;
mod detect;
mod fasta;
mod limits;
mod mega;
pub mod newick;
mod nexus;
mod phylip;
mod rows;
mod scanner;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod xlsx;

#[allow(unused_imports, reason = "neither shell calls it")]
pub use archive::unpack;
pub use dates::{DateDirection, DateOptions, DateOrder, DateSource, read_dates};
pub use detect::{FileKind, sniff};
pub use text::decode_text;

use crate::data::{Alignment, NamedGenealogy};
use crate::error::{Error, Result, Warning};
use detect::Format;

/// Reads two or more aligned DNA sequences, in whichever format the content shows.
pub fn read_alignment(file: &str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<Alignment> {
    let text = decode_text(file, bytes, warnings)?;
    let rows = match Format::of(&text) {
        Format::Fasta => fasta::read(&text),
        Format::Nexus => nexus::read_matrix(&text),
        Format::Phylip => phylip::read(&text),
        Format::Clustal => clustal::read(&text),
        Format::Mega => mega::read(&text),
        other => Err(other.refusal("an alignment", "Give aligned DNA as FASTA, NEXUS, PHYLIP, Clustal or MEGA")),
    };
    rows.and_then(|rows| rows.into_alignment(file, warnings)).map_err(|error| error.within(file))
}

/// Reads a NEXUS alignment as one locus for each charset, under the charset's name.
#[allow(dead_code, reason = "neither shell calls it")]
pub fn read_charset_loci(file: &str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<Vec<(String, Alignment)>> {
    let whole = read_alignment(file, bytes, warnings)?;
    let text = decode_text(file, bytes, &mut Vec::new())?;
    let sets = match Format::of(&text) {
        Format::Nexus => nexus::read_charsets(&text, whole.sites()),
        _ => Err(nexus::no_charsets()),
    }
    .map_err(|error| error.within(file))?;
    let note = "Each charset is taken as a locus with a genealogy of its own. That is right only if they are unlinked: \
                codon positions, or the genes of one mitochondrion, are a single locus.";
    warnings.push(Warning::new(file, note));
    let unused = whole.sites() - sets.iter().map(|(_, sites)| sites.len()).sum::<usize>();
    if unused > 0 {
        warnings.push(Warning::new(
            file,
            format!("Using the charsets leaves out {unused} of the {} sites.", whole.sites()),
        ));
    }
    Ok(sets.into_iter().map(|(name, sites)| (name, whole.select_sites(&sites))).collect())
}

/// Reads the first tree of a Newick or NEXUS file. Its youngest tip gets age 0.
#[allow(dead_code, reason = "neither shell calls it")]
pub fn read_tree(file: &str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<NamedGenealogy> {
    let text = decode_text(file, bytes, warnings)?;
    let (tree, more) = match Format::of(&text) {
        Format::Newick => newick::read_first(&text),
        Format::Nexus => nexus::read_first_tree(&text),
        other => Err(other.refusal("a tree", "Give a rooted tree with branch lengths, as Newick or NEXUS")),
    }
    .map_err(|error| error.within(file))?;
    if more {
        warnings.push(Warning::new(file, "The file holds more than one tree. Only the first is used."));
    }
    Ok(tree)
}

fn error_at(line: usize, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
    Error::new(format!("line {line}"), cause, remedy)
}

/// The lines that are not blank, with their numbers.
fn filled_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty())
}

/// Users' text as a message shows it: in quotes, and short.
fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(80).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("\"{shown}{}\"", if text.chars().nth(80).is_some() { "…" } else { "" })
}
