//! The loci that are charsets of a NEXUS file. Each file is read once, however many it holds.

use std::collections::BTreeMap;

use super::inputs::{Files, contents};
use super::spec::LocusSpec;
use super::{haplotypes, many_loci};
use crate::data::Alignment;
use crate::error::{Result, Warning};
use crate::formats::{self, Charsets, FileKind, Individuals, Layout};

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

/// Each locus's alignment; `None` for a fixed tree.
pub fn alignments(loci: &[LocusSpec], files: &Files) -> Result<Vec<Option<Alignment>>> {
    let whole = |spec: &LocusSpec| {
        let file = spec.file.as_deref().unwrap_or_default();
        let bytes = contents(files, file)?;
        (formats::sniff(file, bytes) != FileKind::Tree)
            .then(|| formats::read_alignment(file, bytes, &mut Vec::new()))
            .transpose()
    };
    let parts = cut(loci, files, &mut Vec::new())?;
    parts.into_iter().zip(loci).map(|(part, spec)| part.map_or_else(|| whole(spec), |part| Ok(Some(part)))).collect()
}

/// All that one locus's file has, before any are chosen; `None` for a fixed tree.
pub fn individuals(spec: &LocusSpec, files: &Files) -> Result<Option<Individuals>> {
    let alignment = alignments(std::slice::from_ref(spec), files)?.remove(0);
    alignment.map(|own| haplotypes::individuals(&mut spec.clone(), own, files, &mut Vec::new())).transpose()
}

/// For each `[[locus]]`, the samples in its file; `None` for a fixed tree.
pub fn sample_names(loci: &[LocusSpec], files: &Files) -> Result<Vec<Option<Vec<String>>>> {
    let names = |spec: &LocusSpec| match Layout::of(contents(files, spec.file.as_deref().unwrap_or_default())?) {
        Some(layout) => many_loci::individuals(layout, spec, files).map(Some),
        None => Ok(individuals(spec, files)?.map(|individuals| individuals.alignment.names)),
    };
    loci.iter().map(names).collect()
}
