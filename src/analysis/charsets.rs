//! The loci that are charsets of a NEXUS file. Each file is read once, however many it holds.

use std::collections::BTreeMap;

use super::loci::{Files, contents};
use super::spec::LocusSpec;
use crate::data::Alignment;
use crate::error::{Result, Warning};
use crate::formats::Charsets;

/// For each locus, its alignment if it is a charset.
pub fn cut(loci: &[LocusSpec], files: &Files, warnings: &mut Vec<Warning>) -> Result<Vec<Option<Alignment>>> {
    let mut by_file: BTreeMap<&str, (Vec<usize>, Vec<&str>)> = BTreeMap::new();
    for (index, spec) in loci.iter().enumerate() {
        if let (Some(file), Some(charset)) = (&spec.file, &spec.charset) {
            by_file.entry(file).or_default().extend([(index, charset.as_str())]);
        }
    }
    let mut alignments = vec![None; loci.len()];
    for (file, (indices, names)) in by_file {
        let parts = Charsets::read(file, contents(files, file)?, warnings)?.loci(&names, warnings)?;
        for (index, part) in indices.into_iter().zip(parts) {
            alignments[index] = Some(part);
        }
    }
    Ok(alignments)
}
