//! The CHARSET commands of a NEXUS file, as loci.

use super::Commands;
use crate::error::{Error, Result};
use crate::formats::{error_at, limits, quoted};

/// Each set's name and its sites, from 0 and in order. No site may be in two.
pub fn read_charsets(text: &str, sites: usize) -> Result<Vec<(String, Vec<usize>)>> {
    let mut commands = Commands::new(text);
    let mut sets: Vec<(String, Vec<usize>)> = Vec::new();
    let mut owners: Vec<Option<usize>> = vec![None; sites];
    while let Some(command) = commands.next()? {
        let scanner = &mut commands.scanner;
        if command != "charset" {
            scanner.skip_command()?;
            continue;
        }
        scanner.eat('*')?;
        let (line, name) = (scanner.line, scanner.word("=;")?);
        let error =
            |fault: &str, remedy: &str| error_at(line, format!("the charset {} {fault}", quoted(&name)), remedy);
        let words = scanner.command("=-\\,")?;
        let list = words.iter().position(|word| word == "=").map_or(&[][..], |equals| &words[equals + 1..]);
        let Some(members) = expand(list, sites) else {
            return Err(error(&format!("is not a list of sites from 1 to {sites}"), "Write it like 1-300 302-.\\3"));
        };
        match sets.iter().find(|(other, _)| *other == name) {
            // Files often repeat their sets in a block for another program.
            Some((_, earlier)) if *earlier == members => continue,
            Some(_) => return Err(error("is defined twice", "Give every charset a unique name")),
            None if sets.len() == limits::FILES => return Err(error("is one too many", "Use fewer loci")),
            None => {}
        }
        for &site in &members {
            if let Some(other) = owners[site].replace(sets.len()) {
                let fault = format!("shares site {} with {}", site + 1, quoted(&sets[other].0));
                return Err(error(&fault, "Keep only the charsets that are loci, so that no site counts twice"));
            }
        }
        sets.push((name, members));
    }
    if sets.is_empty() {
        return Err(no_charsets());
    }
    Ok(sets)
}

pub fn no_charsets() -> Error {
    Error::new("", "the file defines no charsets", "Give a NEXUS file with CHARSET commands, or read it as one locus")
}

/// Reads items such as `7`, `1-30` and `33-.\3`, where the dot is the last site.
fn expand(list: &[String], sites: usize) -> Option<Vec<usize>> {
    let site = |word: &str| {
        if word == "." { Some(sites) } else { word.parse().ok().filter(|site| (1..=sites).contains(site)) }
    };
    let mut words = list.iter().map(String::as_str).filter(|&word| word != ",").peekable();
    let mut members = std::collections::BTreeSet::new();
    while let Some(word) = words.next() {
        let first = site(word)?;
        let last = if words.next_if_eq(&"-").is_some() { site(words.next()?)? } else { first };
        let stride = if words.next_if_eq(&"\\").is_some() { words.next()?.parse().ok()? } else { 1 };
        if last < first || stride == 0 {
            return None;
        }
        members.extend((first - 1..last).step_by(stride));
    }
    (!members.is_empty()).then(|| members.into_iter().collect())
}
