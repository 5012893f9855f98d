//! Tells formats apart by their content. A file's extension plays no part.

use super::filled_lines;
use super::record::{cells, log_lines};
use super::scanner::Scanner;
use crate::error::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Fasta,
    Nexus,
    Phylip,
    Clustal,
    Mega,
    Arlequin,
    Newick,
    Trace,
    EbspLog,
    Toml,
    BeastXml,
    Table,
    Empty,
    /// Not read here; holds what to call it.
    Foreign(&'static str),
}

/// How files begin, in lower case.
const OPENINGS: &[(&str, Format)] = &[
    (">", Format::Fasta),
    ("#nexus", Format::Nexus),
    ("#mega", Format::Mega),
    ("clustal ", Format::Clustal),
    ("clustal\u{a0}", Format::Clustal),
    ("clustalw", Format::Clustal),
    ("muscle (", Format::Clustal),
    ("##fileformat=vcf", Format::Foreign("a VCF file")),
    ("# stockholm", Format::Foreign("a Stockholm file")),
    ("locus       ", Format::Foreign("a GenBank record")),
    ("<", Format::Foreign("XML or a web page")),
];

impl Format {
    pub fn of(text: &str) -> Self {
        let lines: Vec<&str> = filled_lines(text).map(|(_, line)| line.trim()).take(1000).collect();
        let Some(first) = lines.first() else { return Self::Empty };
        if first.starts_with('<') && lines.iter().any(|line| line.contains("<beast")) {
            return Self::BeastXml;
        }
        if let Some(&(_, format)) = OPENINGS.iter().find(|(opening, _)| starts_with(first, opening)) {
            return format;
        }
        let content = lines.iter().find(|line| !line.starts_with(['#', ';'])).unwrap_or(first);
        let mut after_comments = Scanner::new(text);
        let opening = after_comments.peek().ok().flatten();
        if starts_with(content, "[profile]") {
            Self::Arlequin
        } else if is_trace(text) {
            Self::Trace
        } else if is_ebsp_log(text) {
            Self::EbspLog
        } else if is_toml(content) {
            Self::Toml
        } else if starts_with(after_comments.rest(), "#nexus") || starts_with(after_comments.rest(), "begin data;") {
            Self::Nexus
        } else if opening == Some('(') {
            Self::Newick
        } else if first.starts_with('@') && lines.get(2).is_some_and(|line| line.starts_with('+')) {
            Self::Foreign("a FASTQ file of reads")
        } else if lines.iter().any(|line| line.starts_with('>')) {
            Self::Fasta
        } else if is_clustal(&lines) {
            Self::Clustal
        } else if is_phylip(&lines) {
            Self::Phylip
        } else if lines.iter().filter(|line| is_table_row(line)).count() >= 2.max(lines.len() / 2) {
            Self::Table
        } else {
            Self::Foreign("in no known format")
        }
    }

    /// The error for a file of this format where something else is wanted.
    pub fn refusal(self, wanted: &str, remedy: &str) -> Error {
        let found = match self {
            Self::Empty => return Error::new("", "the file is empty", remedy),
            Self::Fasta | Self::Phylip | Self::Clustal | Self::Mega | Self::Arlequin => "an alignment",
            Self::Nexus => "a NEXUS file",
            Self::Newick => "a tree",
            Self::Trace => "a run's trace",
            Self::EbspLog => "an EBSP log",
            Self::Toml => "an analysis file",
            Self::BeastXml => "a BEAST XML file",
            Self::Table => "a table",
            Self::Foreign(name) => name,
        };
        Error::new("", format!("{wanted} is needed, but the file is {found}"), remedy)
    }
}

fn starts_with(text: &str, opening: &str) -> bool {
    text.get(..opening.len()).is_some_and(|start| start.eq_ignore_ascii_case(opening))
}

fn is_toml(line: &str) -> bool {
    let is_key = |key: &str| !key.is_empty() && key.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c));
    let line = line.split('#').next().unwrap_or_default().trim();
    match line.strip_prefix('[') {
        // A lone word in brackets could also be a comment before a tree.
        Some(header) => {
            ["[", "time", "population", "substitution", "locus", "run"].iter().any(|table| header.starts_with(table))
                && is_key(header.trim_matches(['[', ']', ' ']))
        }
        None => line.split_once('=').is_some_and(|(key, _)| is_key(key.trim()) && key.trim() != "sep"),
    }
}

/// Other aligners write Clustal's format below a first line of their own.
fn is_clustal(lines: &[&str]) -> bool {
    let is_bases = |word: &str| word.len() >= 10 && word.chars().all(|c| c.is_ascii_alphabetic() || "-?.".contains(c));
    ["clustal", "alignment"].iter().any(|word| lines[0].to_lowercase().contains(word))
        && lines.len() > 2
        && lines[1..3].iter().all(|line| line.split_whitespace().nth(1).is_some_and(is_bases))
}

/// Two counts, then letters: a table of numbered samples and their years also begins with two numbers.
fn is_phylip(lines: &[&str]) -> bool {
    let is_count = |word: &&str| word.bytes().all(|byte| byte.is_ascii_digit());
    lines[0].split_whitespace().take_while(is_count).count() == 2
        && lines[1..].iter().take(2).any(|line| line.ends_with(|c: char| !c.is_ascii_digit()))
}

fn is_table_row(line: &str) -> bool {
    line.contains(['\t', ',', ';', '|']) || line.contains(' ') && line.contains(|c: char| c.is_ascii_digit())
}

/// A sample table may have a column "sample" or "state" too, but has none for a density.
fn is_trace(text: &str) -> bool {
    let is_among = |words: &[&str], cell: &str| words.iter().any(|word| word.eq_ignore_ascii_case(cell));
    log_lines(text).next().is_some_and(|(_, header)| {
        let mut titles = cells(header);
        titles.next().is_some_and(|first| is_among(&["state", "sample", "gen", "iteration"], first))
            && titles.any(|title| is_among(&["posterior", "joint", "likelihood", "prior", "lnl"], title))
    })
}

fn is_ebsp_log(text: &str) -> bool {
    log_lines(text).next().is_some_and(|(_, header)| cells(header).take(2).eq(["Sample", "popsSize0"]))
}
