//! A rooted Newick tree whose branch lengths count mutations. A node may have any number of children.

use std::ops::Range;

use super::scanner::Scanner;
use super::{decode_text, quoted};
use crate::error::{Error, Result, Warning};

const MARKS: &str = "(),:;";

/// The tips' names, and each branch as the tips under it and its count.
type Branches = (Vec<String>, Vec<(Range<usize>, u32)>);

pub fn read_mutation_tree(file: &str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<Branches> {
    read(&mut Scanner::new(&decode_text(file, bytes, warnings)?)).map_err(|error| error.within(file))
}

fn malformed(scanner: &Scanner) -> Error {
    let cause = format!("this is not a Newick tree, from {} on", quoted(scanner.rest().trim()));
    scanner.error(cause, "Write one tree such as ((a:2,b:0):1,c:3); with each branch's number of mutations")
}

fn read(scanner: &mut Scanner) -> Result<Branches> {
    let (mut names, mut branches, mut open) = (Vec::new(), Vec::new(), Vec::new());
    loop {
        while scanner.eat('(')? {
            open.push(names.len());
        }
        let name = if open.is_empty() { String::new() } else { scanner.word(MARKS)? };
        if name.is_empty() {
            return Err(malformed(scanner));
        } else if names.contains(&name) {
            return Err(
                scanner.error(format!("the name {} is used twice", quoted(&name)), "Give every tip a unique name")
            );
        }
        let mut first = names.len();
        names.push(name);
        while !open.is_empty() {
            branches.push((first..names.len(), count(scanner)?.ok_or_else(|| malformed(scanner))?));
            if scanner.eat(',')? {
                break;
            } else if !scanner.eat(')')? {
                return Err(malformed(scanner));
            }
            // A support value or a clade's name.
            scanner.word(MARKS)?;
            first = open.pop().expect("a bracket is open");
        }
        if open.is_empty() {
            count(scanner)?;
            scanner.eat(';')?;
            return if scanner.peek()?.is_none() { Ok((names, branches)) } else { Err(malformed(scanner)) };
        }
    }
}

fn count(scanner: &mut Scanner) -> Result<Option<u32>> {
    if !scanner.eat(':')? {
        return Ok(None);
    }
    let word = scanner.word(MARKS)?;
    match word.parse::<f64>() {
        Ok(count @ 0.0..1e6) if count.fract() == 0.0 => Ok(Some(count as u32)),
        _ => Err(scanner.error(format!("a branch has {} mutations", quoted(&word)), "Give a whole number, 0 or more")),
    }
}
