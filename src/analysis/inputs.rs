//! The files that an analysis names.

use std::collections::BTreeMap;

use crate::error::{Error, Result};
use crate::formats::file_names::base_name;

/// The contents of the input files, by their name in the analysis or by their base name.
pub type Files = BTreeMap<String, Vec<u8>>;

pub fn stem(file: &str) -> &str {
    let name = base_name(file);
    let name = name.strip_suffix(".gz").unwrap_or(name);
    name.rsplit_once('.').map(|(stem, _)| stem).filter(|stem| !stem.is_empty()).unwrap_or(name)
}

pub fn contents<'a>(files: &'a Files, file: &str) -> Result<&'a [u8]> {
    let bytes = files.get(file).or_else(|| files.get(base_name(file)));
    bytes
        .map(Vec::as_slice)
        .ok_or_else(|| Error::new(file, "the analysis needs this file, and it is missing", "Add the file"))
}

/// Two files with one base name cannot be told apart where only base names are known, as on the page.
pub fn check_distinct_files(named: &[&str], files: &Files) -> Result<()> {
    let mut seen = BTreeMap::new();
    for &file in named {
        let key = if files.contains_key(file) { file } else { base_name(file) };
        if let Some(other) = seen.insert(key, file) {
            let cause = format!("it has the same base name as {other}, so one would be read for both");
            return Err(Error::new(file, cause, "Rename one of the two files"));
        }
    }
    Ok(())
}
