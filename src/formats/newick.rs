//! Newick trees. Neither reading nor writing recurses, so any depth will do.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::scanner::Scanner;
use super::{limits, quoted};
use crate::data::{Genealogy, NamedGenealogy};
use crate::error::Result;

const MARKS: &str = "(),:;";

/// The tree with its closing semicolon. `label` gives a tip's text as it is to stand: see [`quote`].
pub fn write(tree: &Genealogy, label: impl Fn(usize) -> String) -> String {
    write_labelled(tree, |node| if tree.is_tip(node) { label(node) } else { String::new() })
}

/// The same with a text for every node.
pub fn write_labelled(tree: &Genealogy, label: impl Fn(usize) -> String) -> String {
    let mut text = String::new();
    // Each node on the way down, with how many of its children are written.
    let mut path = vec![(tree.root(), 0)];
    while let Some((node, done)) = path.pop() {
        if !tree.is_tip(node) {
            text.push(['(', ',', ')'][done]);
            if done < 2 {
                path.extend([(node, done + 1), (tree.children(node)[done], 0)]);
                continue;
            }
        }
        text.push_str(&label(node));
        if node != tree.root() {
            write!(text, ":{}", tree.branch_length(node)).expect("a String takes any text");
        }
    }
    text + ";"
}

/// A name as Newick and NEXUS need it. Other programs turn a bare underscore into a space, so it is quoted too.
pub fn quote(name: &str) -> String {
    if !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '.') {
        name.to_owned()
    } else {
        format!("'{}'", name.replace('\'', "''"))
    }
}

/// None at the end of the file.
pub(super) fn read_next(scanner: &mut Scanner) -> Result<Option<NamedGenealogy>> {
    scanner.peek()?.map(|_| read(scanner, |label| label)).transpose()
}

/// A subtree and the branch above it.
#[derive(Clone, Copy)]
struct Branch {
    node: Node,
    length: f64,
}

#[derive(Clone, Copy)]
enum Node {
    Tip(usize),
    Join(usize),
}

/// Reads one tree and its semicolon. `name` turns a tip's label into its name.
pub(super) fn read(scanner: &mut Scanner, name: impl Fn(String) -> String) -> Result<NamedGenealogy> {
    let (mut names, mut seen, mut joins) = (Vec::new(), BTreeSet::new(), Vec::new());
    // For each open bracket, its first child once that is complete.
    let mut open: Vec<Option<Branch>> = Vec::new();
    loop {
        while scanner.eat('(')? {
            open.push(None);
            if open.len() > 100 * limits::SEQUENCES {
                return Err(limits::too_many_sequences());
            }
        }
        let tip = name(scanner.word(MARKS)?);
        if tip.is_empty() {
            return Err(unexpected(scanner, "a tip's name"));
        }
        if !seen.insert(tip.clone()) {
            return Err(
                scanner.error(format!("the name {} is used twice", quoted(&tip)), "Give every tip a unique name")
            );
        }
        if names.len() == limits::SEQUENCES {
            return Err(limits::too_many_sequences());
        }
        let mut branch = Branch { node: Node::Tip(names.len()), length: 0.0 };
        names.push(tip);
        loop {
            let Some(first) = open.pop() else { return finish(scanner, names, &joins) };
            branch.length += read_length(scanner)?;
            if scanner.eat(',')? {
                if first.is_some() {
                    let cause = "a node has more than two children (a polytomy, or the base of an unrooted tree)";
                    return Err(scanner.error(cause, "Give a rooted tree in which every node has two"));
                }
                open.push(Some(branch));
                break;
            }
            if !scanner.eat(')')? {
                return Err(unexpected(scanner, "\",\" or \")\""));
            }
            // A support value or a clade's name.
            scanner.word(MARKS)?;
            // A node with one child only lengthens that child's branch.
            if let Some(first) = first {
                joins.push([first, branch]);
                branch = Branch { node: Node::Join(joins.len() - 1), length: 0.0 };
            }
        }
    }
}

fn read_length(scanner: &mut Scanner) -> Result<f64> {
    if !scanner.eat(':')? {
        return Err(unexpected(scanner, "a branch length"));
    }
    let word = scanner.word(MARKS)?;
    // Digits after a comma are a tip's name only if a length follows them.
    let decimals = scanner.rest().strip_prefix(',').filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    let after = decimals.map(|rest| rest.trim_start_matches(|c: char| c.is_ascii_digit() || "eE-".contains(c)));
    match word.parse() {
        Ok(_) if !word.contains('.') && after.is_some_and(|rest| rest.starts_with([',', ')', ';'])) => Err(scanner
            .error(
                format!("a branch length seems to have a decimal comma after {}", quoted(&word)),
                "Write the tree again with decimal points, as a program does when its language is set to English",
            )),
        Ok(length @ 0.0..1e300) => Ok(length),
        Ok(..0.0) => Err(scanner.error(
            format!("a branch has the negative length {word}, as in a summary tree with median or mean heights"),
            "Summarise with common-ancestor heights (TreeAnnotator's -heights ca), or give one sampled tree",
        )),
        _ if scanner.rest().is_empty() => Err(scanner.cut_off("a tree")),
        _ => Err(scanner.error(format!("a branch has the length {}", quoted(&word)), "Give it a number, 0 or more")),
    }
}

fn unexpected(scanner: &Scanner, wanted: &str) -> crate::error::Error {
    if scanner.rest().is_empty() {
        return scanner.cut_off("a tree");
    }
    let cause = format!("{wanted} is missing before {}", quoted(scanner.rest().trim_end()));
    scanner.error(cause, "Give every branch a length, match the brackets, and quote names that have spaces")
}

/// Turns lengths into ages.
fn finish(scanner: &mut Scanner, names: Vec<String>, joins: &[[Branch; 2]]) -> Result<NamedGenealogy> {
    if scanner.peek()? == Some(':') {
        read_length(scanner)?;
    }
    if !scanner.eat(';')? && scanner.peek()?.is_some() {
        return Err(unexpected(scanner, "\";\""));
    }
    let tips = names.len();
    if tips < 2 {
        return Err(scanner.error("the tree has only one tip", "Give a tree of at least two"));
    }
    let index = |branch: Branch| match branch.node {
        Node::Tip(tip) => tip,
        Node::Join(join) => tips + join,
    };
    let mut depths = vec![0.0; tips + joins.len()];
    for (join, children) in joins.iter().enumerate().rev() {
        for &child in children {
            depths[index(child)] = depths[tips + join] + child.length;
        }
    }
    let height = depths.iter().copied().fold(0.0, f64::max);
    // Sums of lengths round differently, which must not make tips of one age differ.
    let tip_ages: Vec<f64> = depths[..tips]
        .iter()
        .map(|depth| height - depth)
        .map(|age| if age < 1e-12 * height { 0.0 } else { age })
        .collect();
    let joins: Vec<_> =
        joins.iter().zip(&depths[tips..]).map(|(pair, depth)| (pair.map(index), height - depth)).collect();
    Ok(NamedGenealogy { names, tree: Genealogy::from_joins(&tip_ages, &joins), state: None })
}
