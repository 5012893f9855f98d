//! The CHARSET commands of a NEXUS file.

use super::Commands;
use crate::error::Result;
use crate::formats::{error_at, limits, quoted};

/// Of all sets together. Sets may be made of sets, so a short file could otherwise ask for any number.
const MOST_SPANS: usize = 1_000_000;

#[derive(Debug, PartialEq)]
pub struct Charset {
    pub name: String,
    spans: Vec<Span>,
}

/// Sites count from 1, and `last` is included.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Span {
    first: usize,
    last: usize,
    stride: usize,
}

impl Charset {
    /// From 0 and in order.
    pub fn sites(&self) -> Vec<usize> {
        let all = self.spans.iter().flat_map(|span| (span.first - 1..span.last).step_by(span.stride));
        let mut sites: Vec<usize> = all.collect();
        sites.sort_unstable();
        sites.dedup();
        sites
    }
}

pub fn read_charsets(text: &str, sites: usize) -> Result<Vec<Charset>> {
    let mut commands = Commands::new(text);
    let mut sets: Vec<Charset> = Vec::new();
    // Sets overlap, as genes do with codon positions, but in no real file by this much.
    let (mut spans_left, mut sites_left) = (MOST_SPANS, sites.saturating_mul(32));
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
        // Mesquite names the matrix before the sign: (CHARACTERS = name).
        let list = words.iter().rposition(|word| word == "=").map_or(&[][..], |equals| &words[equals + 1..]);
        let Some(spans) = read_spans(list, sites, &sets, spans_left) else {
            return Err(error(&format!("is not a list of sites from 1 to {sites}"), "Write it like 1-300 302-.\\3"));
        };
        match sets.iter().find(|other| other.name == name) {
            // Files often repeat their sets in a block for another program.
            Some(earlier) if earlier.spans == spans => continue,
            Some(_) => return Err(error("is defined twice", "Give every charset a unique name")),
            None => {}
        }
        let mut sizes = spans.iter().map(|span| (span.last - span.first) / span.stride + 1);
        match sizes.try_fold(sites_left, usize::checked_sub) {
            Some(left) if sets.len() < limits::FILES => (spans_left, sites_left) = (spans_left - spans.len(), left),
            _ => return Err(error("is one too many", "Keep only the charsets that are loci")),
        }
        sets.push(Charset { name, spans });
    }
    Ok(sets)
}

/// Reads items such as `7`, `1-30`, `33-.\3`, where the dot is the last site, `all`, and an earlier set's name.
fn read_spans(list: &[String], sites: usize, earlier: &[Charset], most: usize) -> Option<Vec<Span>> {
    let site = |word: &str| {
        if word == "." { Some(sites) } else { word.parse().ok().filter(|site| (1..=sites).contains(site)) }
    };
    let mut words = list.iter().map(String::as_str).filter(|&word| word != ",").peekable();
    let mut spans = Vec::new();
    while let Some(word) = words.next() {
        if let Some(first) = site(word) {
            let last = if words.next_if_eq(&"-").is_some() { site(words.next()?)? } else { first };
            let stride = if words.next_if_eq(&"\\").is_some() { words.next()?.parse().ok()? } else { 1 };
            spans.push((first <= last && stride > 0).then_some(Span { first, last, stride })?);
        } else if word.parse::<usize>().is_ok() {
            return None;
        } else if let Some(set) = earlier.iter().find(|set| set.name.eq_ignore_ascii_case(word)) {
            spans.extend(&set.spans);
        } else {
            spans.push(word.eq_ignore_ascii_case("all").then_some(Span { first: 1, last: sites, stride: 1 })?);
        }
        if spans.len() > most {
            return None;
        }
    }
    (!spans.is_empty()).then_some(spans)
}
