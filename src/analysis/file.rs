//! The analysis file as TOML text.

use serde::Serialize;
use serde::de::DeserializeOwned;
use std::collections::BTreeSet;

use super::Analysis;
use crate::error::{Error, Result};
use crate::formats::decode_text;

/// The newest format that this version reads, and the one that it writes.
pub const FORMAT: u32 = 1;

/// Reads an analysis or a scenario.
pub fn parse_toml<T: DeserializeOwned>(file: &str, bytes: &[u8]) -> Result<T> {
    let text = decode_text(file, bytes, &mut Vec::new())?;
    // A newer format may have keys that we do not know; its number is the better message.
    let table = text.parse::<toml::Table>().ok();
    let format = table.and_then(|table| table.get("format")?.as_integer());
    check_format(format).map_err(|error| error.within(file))?;
    toml::from_str(&text).map_err(|error| {
        let line = error.span().and_then(|span| text.get(..span.start)).map(|before| before.matches('\n').count() + 1);
        let (cause, remedy) = explain(error.message().trim());
        Error::new(line.map_or_else(String::new, |line| format!("line {line}")), cause, remedy).within(file)
    })
}

pub fn write_toml(tables: &impl Serialize) -> String {
    let mut document = toml_edit::ser::to_document(tables).expect("it holds only tables, text and numbers");
    // Sections get headers; priors and a locus's overrides stay on their key's line.
    for (mut key, item) in document.iter_mut() {
        key.fmt();
        *item = match std::mem::take(item).into_table() {
            Ok(section) => toml_edit::Item::Table(section),
            Err(other) => other.into_array_of_tables().map_or_else(|value| value, toml_edit::Item::ArrayOfTables),
        };
    }
    document.to_string()
}

impl Analysis {
    pub fn parse(file: &str, bytes: &[u8]) -> Result<Self> {
        parse_toml(file, bytes)
    }

    pub fn to_toml(&self) -> String {
        write_toml(self)
    }

    /// The input files, as the analysis names them, each once.
    pub fn files(&self) -> Vec<&str> {
        let (mut files, mut seen) = (Vec::new(), BTreeSet::new());
        for locus in &self.locus {
            let table = locus.dates.as_deref().filter(|&dates| dates != "names");
            let counts = locus.counts.as_deref().filter(|&counts| counts != "none");
            let of_partitions = locus.partition.iter().flatten().filter_map(|partition| partition.file.as_deref());
            let others = [&locus.populations, &locus.reference, &locus.mask].into_iter().flatten().map(String::as_str);
            let named = locus.file.as_deref().into_iter().chain(table).chain(counts).chain(of_partitions).chain(others);
            files.extend(named.filter(|&file| seen.insert(file)));
        }
        files
    }
}

pub fn check_format(format: Option<i64>) -> Result<()> {
    match format {
        Some(format) if !(1..=i64::from(FORMAT)).contains(&format) => Err(Error::new(
            "format",
            format!("this version of Skyglass reads format {FORMAT}, not {format}"),
            "Open the file with the version that wrote it, or a later one",
        )),
        _ => Ok(()),
    }
}

/// Turns the reader's message into a cause and a remedy.
fn explain(message: &str) -> (String, String) {
    let kind = [("unknown field", "key"), ("unknown variant", "choice")]
        .into_iter()
        .find(|(start, _)| message.starts_with(start));
    let mut quoted = message.split('`').skip(1).step_by(2);
    let (Some((_, kind)), Some(unknown)) = (kind, quoted.next()) else {
        let cause = message
            .replace('\n', "; ")
            .replace("f64", "a number")
            .replace("u32", "a whole number")
            .replace("u64", "a whole number");
        return (cause, "Correct it; text needs double quotes, and a number a decimal point, not a comma".into());
    };
    let known: Vec<&str> = quoted.collect();
    let likeness = |name: &str| strsim::jaro_winkler(&unknown.to_lowercase(), &name.to_lowercase());
    let remedy = match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) => format!("Did you mean `{nearest}`? Use one of {}", known.join(", ")),
        None => "Remove it".into(),
    };
    (format!("unknown {kind} `{unknown}`"), remedy)
}
