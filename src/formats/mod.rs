//! Bytes to data and back, one file a format.

mod archive;
mod charsets;
mod clustal;
mod dates;
mod detect;
mod ebsp_log;
pub mod fasta;
pub mod file_names;
mod limits;
mod mega;
mod mutation_tree;
pub mod newick;
mod nexus;
mod phylip;
mod rows;
mod samples;
mod scanner;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod trace;
mod xlsx;

pub use archive::{NamedFiles, choose_files, keep_inputs, skipped, unpack};
pub use charsets::Charsets;
#[cfg(test)]
pub use dates::read_dates;
pub use dates::{DateDirection, DateOptions, DateOrder, DateSource, SampleDates, read_sample_dates};
pub use detect::{FileKind, RUN_FILE_OPENING, sniff};
pub use ebsp_log::{EbspRow, read_ebsp_log};
pub use limits::{check_held, check_loci, check_size};
pub use mutation_tree::read_mutation_tree;
pub use samples::Samples;
pub use text::decode_text;
pub use trace::{Trace, read_trace};

use std::ops::ControlFlow;

use crate::data::{Alignment, NamedGenealogy};
use crate::error::{Error, Result, Warning};
use detect::Format;
use scanner::Scanner;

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

/// Reads the first tree of a Newick or NEXUS file. Its youngest tip gets age 0.
pub fn read_tree(file: &str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<NamedGenealogy> {
    let mut trees = Vec::new();
    read_trees(file, bytes, warnings, |tree| {
        trees.push(tree);
        if trees.len() > 1 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    if trees.len() > 1 {
        let message =
            "The file holds more than one tree. Only the first is used. To summarise a run, give its log too.";
        warnings.push(Warning::new(file, message));
    }
    Ok(trees.swap_remove(0))
}

type NextTree = dyn FnMut(&mut Scanner) -> Result<Option<NamedGenealogy>>;

/// Hands each tree of a Newick or NEXUS file to `visit`, of which there is at least one. A last tree that is cut off
/// is left out, with a warning.
pub fn read_trees(
    file: &str,
    bytes: &[u8],
    warnings: &mut Vec<Warning>,
    mut visit: impl FnMut(NamedGenealogy) -> ControlFlow<()>,
) -> Result<()> {
    let text = decode_text(file, bytes, warnings)?;
    let mut next: Box<NextTree> = match Format::of(&text) {
        Format::Newick => Box::new(newick::read_next),
        Format::Nexus => Box::new(nexus::tree_reader()),
        other => {
            let remedy = "Give a rooted tree with branch lengths, as Newick or NEXUS";
            return Err(other.refusal("a tree", remedy).within(file));
        }
    };
    let mut scanner = Scanner::new(&text);
    for complete in 0.. {
        let rest = scanner.rest();
        match next(&mut scanner) {
            Ok(Some(tree)) => {
                if visit(tree).is_break() {
                    break;
                }
            }
            Ok(None) if complete > 0 => break,
            Ok(None) => {
                let remedy = "Give a NEXUS file with a TREES block, or a Newick file";
                return Err(Error::new(file, "the file holds no tree", remedy));
            }
            // No semicolon follows the fault, so it is in the last tree, which is unfinished.
            Err(_) if complete > 0 && !rest.contains(";\n") && !scanner.rest().contains(';') => {
                warnings.push(cut_off(file, text.trim_end().lines().count(), complete, "tree"));
                break;
            }
            Err(error) => return Err(error.within(file)),
        }
    }
    Ok(())
}

fn cut_off(file: &str, line: usize, complete: usize, record: &str) -> Warning {
    let kept =
        if complete == 1 { format!("{record} before it is") } else { format!("{complete} {record}s before it are") };
    let message = format!("The file ends inside a {record}, as when a run is stopped or still going. The {kept} kept.");
    Warning::new(format!("{file}, line {line}"), message)
}

fn error_at(line: usize, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
    Error::new(format!("line {line}"), cause, remedy)
}

/// The lines that are not blank, with their numbers.
fn filled_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty())
}

/// Users' text as a message shows it: in quotes, and short.
pub fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(80).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("\"{shown}{}\"", if text.chars().nth(80).is_some() { "…" } else { "" })
}
