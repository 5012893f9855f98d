//! The run file: all that is needed to reopen or extend a run. `docs/reference/results.md` gives its layout.
//!
//! The file has record types of its own, so no change to the sampler's types can change it. Records are matched to a
//! model by name. A new field, column, parameter or step size therefore needs no new format number, as long as a
//! reader can do without it. `tests/data/runs` has files of each format.

mod draws;
mod format1;
mod packed;
mod records;
mod state;
#[cfg(test)]
mod tests;
mod workers;

use std::io::{self, Write};
use std::sync::Arc;

use flate2::{Crc, CrcWriter};

use self::records::{ChainsInTurn, EndRecord, FileRecord, ModelRecord, RunRecord, decode};
use super::Run;
use super::output::Output;
use crate::analysis::{Analysis, Files};
use crate::error::{Error, Result};
use crate::formats::RUN_FILE_OPENING;
use crate::model::Model;
use crate::summary::check_burn_in;

const FORMAT: u32 = 2;

fn checksum(bytes: &[u8]) -> u32 {
    let mut crc = Crc::new();
    crc.update(bytes);
    crc.sum()
}

fn damaged(file: &str) -> Error {
    Error::new(file, "the run file is damaged or cut short", "Use another copy, or run the analysis again")
}

/// Puts the opening and the format before an encoded record, and a checksum after it.
fn wrap(record: &impl serde::Serialize, out: &mut dyn Write) -> io::Result<()> {
    let mut out = CrcWriter::new(out);
    out.write_all(&[RUN_FILE_OPENING, &FORMAT.to_le_bytes()].concat())?;
    ciborium::into_writer(record, &mut out).map_err(|error| match error {
        ciborium::ser::Error::Io(error) => error,
        ciborium::ser::Error::Value(cause) => io::Error::other(cause),
    })?;
    let sum = out.crc().sum();
    out.into_inner().write_all(&sum.to_le_bytes())
}

/// The format number, and the encoded record.
fn unwrap<'a>(file: &str, bytes: &'a [u8]) -> Result<(u32, &'a [u8])> {
    let rest = bytes.strip_prefix(RUN_FILE_OPENING).ok_or_else(|| {
        Error::new(file, "this is not a Skyglass run file", "Give the run.skyglass of a run's results")
    })?;
    let (&format, rest) = rest.split_first_chunk().ok_or_else(|| damaged(file))?;
    let format = u32::from_le_bytes(format);
    if format > FORMAT {
        let cause = format!("a newer Skyglass wrote it, in format {format}; this one reads up to format {FORMAT}");
        return Err(Error::new(file, cause, "Open it with a newer version"));
    }
    let (body, &sum) = rest.split_last_chunk().ok_or_else(|| damaged(file))?;
    if checksum(&bytes[..bytes.len() - sum.len()]) != u32::from_le_bytes(sum) {
        return Err(damaged(file));
    }
    Ok((format, body))
}

impl Run {
    /// `analysis` is the model's, with whatever names `files` have.
    pub fn write(&self, analysis: &Analysis, files: Vec<(String, Vec<u8>)>, out: &mut dyn Write) -> io::Result<()> {
        let (model, Output { chains, end, burn_in, seconds }) = (self.model(), &self.output);
        let record = RunRecord {
            analysis: analysis.to_toml(),
            files: files.into_iter().map(|(name, bytes)| FileRecord { name, bytes }).collect(),
            model: ModelRecord::of(model),
            chains: ChainsInTurn(model, chains),
            end: end.map(|(reason, sweeps)| EndRecord { reason, sweeps }),
            burn_in: *burn_in,
            seconds: *seconds,
        };
        wrap(&record, out)
    }

    /// The run, and the files of its analysis.
    pub fn from_bytes(file: &str, bytes: &[u8]) -> Result<(Self, Files)> {
        let record = match unwrap(file, bytes)? {
            (1, body) => format1::read(body),
            (_, body) => decode::<RunRecord>(body),
        };
        let RunRecord { analysis, files, model, chains, end, burn_in, seconds } =
            record.ok_or_else(|| damaged(file))?;
        let files: Files = files.into_iter().map(|FileRecord { name, bytes }| (name, bytes)).collect();
        let analysis = Analysis::parse(file, analysis.as_bytes())?;
        let model = model.restore(&analysis, &files).map_err(|error| error.within(file))?;
        let chains = chains.into_iter().map(|chain| chain.restore(&model)).collect::<Option<_>>();
        let end = end.map(|EndRecord { reason, sweeps }| (reason, sweeps));
        let output = chains.map(|chains| Output { chains, end, burn_in, seconds });
        let output = output.filter(|output| is_whole(output, &model)).ok_or_else(|| damaged(file))?;
        Ok((Self::from_output(Arc::new(model), output), files))
    }
}

/// Whether every chain is there, with a log that reaches its state and the end of the run.
fn is_whole(output: &Output, model: &Model) -> bool {
    let length = output.end.map_or(0, |(_, length)| length);
    output.chains.len() == model.run.chains
        && output.burn_in.is_none_or(|share| check_burn_in(share).is_ok())
        && output.chains.iter().all(|chain| {
            let logged = chain.draws.last().map_or(0, |draw| draw.sweep);
            chain.sweeps() >= length && (chain.sweeps() == 0 || logged > chain.sweeps() / 2)
        })
}
