//! Matches the names in a table to those of the sequences.

use std::collections::HashMap;

use crate::data::Date;

/// Finds a sample by its exact name; failing that, by a looser spelling or a part that only it has.
pub struct NameIndex<'a> {
    exact: HashMap<&'a str, usize>,
    /// `None` where several samples share a spelling.
    loose: HashMap<String, Option<usize>>,
    /// Accessions without their versions.
    stems: HashMap<String, Option<usize>>,
    by_fields: bool,
}

impl<'a> NameIndex<'a> {
    /// With `by_fields`, a sample is also known by an accession in its name, by a field between bars, and as a number.
    pub fn new(names: &'a [String], by_fields: bool) -> Self {
        let exact = names.iter().map(String::as_str).zip(0..).collect();
        let mut index = Self { exact, loose: HashMap::new(), stems: HashMap::new(), by_fields };
        for (sample, name) in names.iter().enumerate() {
            let claim = |owners: &mut HashMap<String, Option<usize>>, spelling: String| {
                let owner = owners.entry(spelling).or_insert(Some(sample));
                *owner = owner.filter(|&owner| owner == sample);
            };
            let mut spellings = vec![name.as_str(), name.split_whitespace().next().unwrap_or(name)];
            if by_fields {
                spellings.extend(name.split('|').map(str::trim).filter(|field| Date::parse(field).is_none()));
                let words = name.split(|c: char| !c.is_alphanumeric() && !"._".contains(c));
                spellings
                    .extend(words.flat_map(|word| word.split('_').chain([word])).filter(|word| is_accession(word)));
                spellings
                    .iter()
                    .filter_map(|one| without_version(one))
                    .for_each(|stem| claim(&mut index.stems, loose(stem)));
                as_number(name).into_iter().for_each(|number| claim(&mut index.stems, number));
            }
            spellings.into_iter().filter(|one| !one.is_empty()).for_each(|one| claim(&mut index.loose, loose(one)));
        }
        index
    }

    pub fn find(&self, cell: &str) -> Option<usize> {
        let by_part = || {
            let unversioned = || *self.loose.get(&loose(without_version(cell)?))?;
            let stem = self.stems.get(&as_number(cell).unwrap_or_else(|| loose(cell)));
            stem.copied().flatten().or_else(unversioned)
        };
        let found = self.exact.get(cell).copied().or_else(|| *self.loose.get(&loose(cell))?);
        found.or_else(|| self.by_fields.then(by_part)?)
    }
}

/// As KX123456, NC_001477.1 or EPI_ISL_402124.
fn is_accession(word: &str) -> bool {
    let digits = word.trim_start_matches(|c: char| c.is_ascii_uppercase() || c == '_');
    digits.len() < word.len()
        && digits.bytes().take_while(u8::is_ascii_digit).count() >= 5
        && digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
}

fn without_version(word: &str) -> Option<&str> {
    word.split_once('.').map(|(stem, _)| stem).filter(|_| is_accession(word))
}

/// A spreadsheet makes 7 of 007, and 12.1 of 12.10.
fn as_number(text: &str) -> Option<String> {
    text.parse::<f64>().ok().filter(|number| number.abs() < 1e15).map(|number| number.to_string())
}

/// Lower case, with spaces for underscores and no quotes around it.
pub fn loose(text: &str) -> String {
    text.trim_matches(['\'', '"', '>']).to_lowercase().replace(['_', '\u{a0}'], " ")
}
