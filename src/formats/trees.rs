//! Trees, in whichever format a file has them.

use std::ops::ControlFlow;

use super::detect::Format;
use super::scanner::Scanner;
use super::{cut_off, decode_text, newick, nexus};
use crate::data::NamedGenealogy;
use crate::error::{Error, Result, Warning};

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
