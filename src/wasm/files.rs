//! Adding files: archives and folders, and the dates that a locus is given.

use serde::Serialize;
use std::collections::BTreeSet;
use tsify::{Ts, Tsify};
use wasm_bindgen::prelude::*;

use super::inputs::FileMap;
use super::{Js, fault, to_js};
use crate::analysis::spec::LocusSpec;
use crate::analysis::{contents, sample_names};
use crate::error::Warning;
use crate::formats::{self, DateOptions, DateSource, FileKind};

/// What is taken from a folder or an archive.
#[derive(Serialize, Tsify)]
pub struct Members {
    paths: Vec<String>,
    notes: Vec<Warning>,
}

#[derive(Serialize, Tsify)]
pub struct DateList {
    /// For each sample: its name, its date as written, and as read.
    rows: Vec<[String; 3]>,
    earliest: String,
    latest: String,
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

/// `bytes` are the locus's file, and `table` its table of dates. Without one, the dates are in the names.
#[wasm_bindgen(js_name = listDates)]
pub fn list_dates(locus: Ts<LocusSpec>, bytes: &[u8], table: Option<Vec<u8>>) -> Js<Ts<DateList>> {
    let (locus, warnings) = (locus.to_rust().map_err(fault)?, &mut Vec::new());
    let file = &locus.file.unwrap_or_default();
    let names = match formats::sniff(file, bytes) {
        FileKind::Tree => formats::read_tree(file, bytes, warnings)?.names,
        _ => formats::read_alignment(file, bytes, warnings)?.names,
    };
    let file = &locus.dates.unwrap_or_default();
    let source = table.as_deref().map_or(DateSource::Names, |bytes| DateSource::Table { file, bytes });
    let options = DateOptions { order: locus.date_order, direction: locus.date_direction };
    let dates = formats::read_sample_dates(source, &names, options, warnings)?;
    let end = |pick: fn(f64, f64) -> f64| dates.show(dates.years.iter().copied().fold(f64::NAN, pick));
    let rows = names.into_iter().zip(&dates.written).zip(&dates.years);
    to_js(&DateList {
        rows: rows.map(|((name, written), &year)| [name, written.clone(), dates.show(year)]).collect(),
        earliest: end(f64::min),
        latest: end(f64::max),
    })
}

/// Those of a population map that have samples in a locus's file.
#[wasm_bindgen(js_name = listPopulations)]
pub fn list_populations(locus: Ts<LocusSpec>, files: &FileMap, table: &str) -> Js<Vec<String>> {
    let files = files.to_files();
    let names = sample_names(&[locus.to_rust().map_err(fault)?], &files)?.remove(0).unwrap_or_default();
    let listed = formats::read_populations(table, contents(&files, table)?, &names, &mut Vec::new())?;
    Ok(listed.into_iter().map(|(_, population)| population).collect::<BTreeSet<_>>().into_iter().collect())
}
