//! The run file: all that is needed to reopen or extend a run. `docs/results.md` gives its layout.
//!
//! Format 1 is postcard's encoding of [`Stored`], which follows the order of fields and variants in every type within
//! it. A change to any of those needs a new format number, and a reader for this one: `tests/data/runs` has a file of
//! each format.

use std::borrow::Cow;
use std::sync::Arc;

use flate2::Crc;
use serde::{Deserialize, Serialize};

use super::Run;
use super::chains::{ChainOutput, Output};
use crate::analysis::{Analysis, Files};
use crate::error::{Error, Result};
use crate::formats::RUN_FILE_OPENING;
use crate::model::Model;
use crate::sampler::Draw;
use crate::summary::check_burn_in;
use crate::tree_prior::Trajectory;

const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Stored<'a> {
    /// As TOML, with every default written out.
    analysis: String,
    files: Vec<(String, Vec<u8>)>,
    /// The names of a draw's values.
    columns: Vec<String>,
    output: Cow<'a, Output>,
}

fn checksum(bytes: &[u8]) -> u32 {
    let mut crc = Crc::new();
    crc.update(bytes);
    crc.sum()
}

fn column_names(model: &Model) -> Vec<String> {
    model.columns.iter().map(|column| column.name.clone()).collect()
}

impl Run {
    /// `analysis` is the model's, with whatever names `files` have.
    pub fn to_bytes(&self, analysis: &Analysis, files: Vec<(String, Vec<u8>)>) -> Vec<u8> {
        let (analysis, columns) = (analysis.to_toml(), column_names(self.model()));
        let stored = Stored { analysis, files, columns, output: Cow::Borrowed(&self.output) };
        let head = [RUN_FILE_OPENING, &FORMAT.to_le_bytes()].concat();
        let mut bytes = postcard::to_extend(&stored, head).expect("a run holds only numbers, text and lists");
        bytes.extend(checksum(&bytes).to_le_bytes());
        bytes
    }

    /// The run, and the files of its analysis.
    pub fn from_bytes(file: &str, bytes: &[u8]) -> Result<(Self, Files)> {
        let damaged =
            || Error::new(file, "the run file is damaged or cut short", "Use another copy, or run the analysis again");
        let rest = bytes.strip_prefix(RUN_FILE_OPENING).ok_or_else(|| {
            Error::new(file, "this is not a Skyglass run file", "Give the run.skyglass of a run's results")
        })?;
        let (&format, rest) = rest.split_first_chunk().ok_or_else(damaged)?;
        let format = u32::from_le_bytes(format);
        if format > FORMAT {
            let cause = format!("a newer Skyglass wrote it, in format {format}; this one reads up to format {FORMAT}");
            return Err(Error::new(file, cause, "Open it with a newer version"));
        }
        let (body, &sum) = rest.split_last_chunk().ok_or_else(damaged)?;
        if checksum(&bytes[..bytes.len() - sum.len()]) != u32::from_le_bytes(sum) {
            return Err(damaged());
        }
        let stored: Stored = postcard::from_bytes(body).map_err(|_| damaged())?;
        let files: Files = stored.files.into_iter().collect();
        let analysis = Analysis::parse(file, stored.analysis.as_bytes())?;
        let model = Model::new(&analysis, &files).map_err(|error| error.within(file))?;
        if stored.columns != column_names(&model) || !stored.output.fits(&model) {
            return Err(damaged());
        }
        Ok((Self::from_output(Arc::new(model), stored.output.into_owned()), files))
    }
}

impl Output {
    fn fits(&self, model: &Model) -> bool {
        let length = self.end.map_or(0, |(_, length)| length);
        self.chains.len() == model.run.chains
            && self.burn_in.is_none_or(|share| check_burn_in(share).is_ok())
            && self.chains.iter().all(|chain_output| chain_output.sweeps() >= length && chain_output.fits(model))
    }
}

impl ChainOutput {
    fn fits(&self, model: &Model) -> bool {
        let has_knots = |trajectory: &Trajectory| !trajectory.knots.is_empty();
        let is_whole = |draw: &Draw| {
            draw.values.len() == model.columns.len()
                && has_knots(&draw.trajectory)
                && draw.become_uninfectious.iter().all(has_knots)
        };
        let reaches_its_state =
            self.sweeps() == 0 || self.draws.last().is_some_and(|draw| 2 * draw.sweep > self.sweeps());
        reaches_its_state
            && self.draws.iter().all(is_whole)
            && self.trees.iter().all(|draw| model.fits(&draw.trees))
            && self.state.iter().all(|state| state.fits(model))
    }
}
