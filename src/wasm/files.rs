//! Adding files: archives and folders, and the samples of a locus.

use serde::Serialize;
use std::collections::BTreeSet;
use tsify::{Ts, Tsify};
use wasm_bindgen::prelude::*;

use super::figures::Picture;
use super::inputs::FileMap;
use super::{Js, fault, to_js};
use crate::analysis::spec::LocusSpec;
use crate::analysis::{contents, sample_names};
use crate::error::Warning;
use crate::formats::{self, FileKind};
use crate::plot::alignment_overview;
use crate::run::{SampleSheet, sample_sheet};

/// What is taken from a folder or an archive.
#[derive(Serialize, Tsify)]
pub struct Members {
    paths: Vec<String>,
    notes: Vec<Warning>,
}

#[derive(Serialize, Tsify)]
pub struct SampleView {
    sheet: SampleSheet,
    /// Of its alignment.
    overview: Option<Picture>,
}

#[wasm_bindgen(js_name = checkSize)]
pub fn check_size(place: &str, bytes: f64) -> Js<()> {
    Ok(formats::check_size(place, bytes as u64)?)
}

/// Which of the files below a folder to read.
#[wasm_bindgen(js_name = chooseFiles)]
pub fn choose_files(folder: &str, paths: Vec<String>) -> Js<Ts<Members>> {
    let mut notes = Vec::new();
    to_js(&Members { paths: formats::choose_files(folder, paths, &mut notes)?, notes })
}

/// Puts the files of a zip archive `into` a map. Gives nothing for any other file.
#[wasm_bindgen]
pub fn unpack(file: &str, bytes: &[u8], into: &FileMap) -> Js<Option<Ts<Members>>> {
    let mut notes = Vec::new();
    let Some(files) = formats::unpack(file, bytes, &mut notes)? else { return Ok(None) };
    into.fill(files.iter().map(|(name, bytes)| (name, bytes)));
    to_js(&Members { paths: files.into_iter().map(|(name, _)| name).collect(), notes }).map(Some)
}

/// Which of the files of a folder or an archive are of use: its one run file, another program's run, or its inputs.
#[wasm_bindgen(js_name = keepInputs)]
pub fn keep_inputs(folder: &str, files: &FileMap) -> Js<Ts<Members>> {
    let (mut files, mut notes): (Vec<_>, _) = (files.to_files().into_iter().collect(), Vec::new());
    let kinds: Vec<FileKind> = files.iter().map(|(name, bytes)| formats::sniff(name, bytes)).collect();
    let count = |wanted: &[FileKind]| kinds.iter().filter(|kind| wanted.contains(kind)).count();
    let mut keep = |wanted: &[FileKind]| files.retain(|(name, bytes)| wanted.contains(&formats::sniff(name, bytes)));
    if count(&[FileKind::Run]) == 1 {
        keep(&[FileKind::Run]);
    } else if count(&[FileKind::Alignment, FileKind::Loci, FileKind::Analysis]) == 0
        && count(&[FileKind::Trace, FileKind::EbspLog]) > 0
    {
        keep(&[FileKind::Trace, FileKind::EbspLog, FileKind::Tree, FileKind::BeastXml]);
    } else {
        formats::keep_inputs(folder, &mut files, &mut notes);
    }
    to_js(&Members { paths: files.into_iter().map(|(name, _)| name).collect(), notes })
}

#[wasm_bindgen(js_name = listSamples)]
pub fn list_samples(locus: Ts<LocusSpec>, files: &FileMap, with_overview: bool) -> Js<Ts<SampleView>> {
    let (sheet, alignment) = sample_sheet(&locus.to_rust().map_err(fault)?, &files.to_files())?;
    let overview = alignment.filter(|_| with_overview).map(|alignment| alignment_overview(&alignment).into());
    to_js(&SampleView { sheet, overview })
}

/// Those of a population map that have samples in a locus's file.
#[wasm_bindgen(js_name = listPopulations)]
pub fn list_populations(locus: Ts<LocusSpec>, files: &FileMap, table: &str) -> Js<Vec<String>> {
    let files = files.to_files();
    let names = sample_names(&[locus.to_rust().map_err(fault)?], &files)?.remove(0).unwrap_or_default();
    let listed = formats::read_populations(table, contents(&files, table)?, &names, &mut Vec::new())?;
    Ok(listed.into_iter().map(|(_, population)| population).collect::<BTreeSet<_>>().into_iter().collect())
}
