//! The crate's interface for other programs.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::Arc;

use crate::analysis::Analysis;
use crate::error::Error;
use crate::model::Model;
use crate::run::Run;
use crate::summary::Ending;
use crate::{export, threads};

/// How far a run has come.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// From 0 to 1. It is a forecast, and can fall.
    pub fraction: f64,
    /// Made by every chain.
    pub sweeps: u64,
    /// In plain words.
    pub status: String,
}

/// Runs an analysis, with a thread for each chain, and gives its result files by name.
///
/// `analysis` is the text of an analysis file, and `files` has the bytes of those that it names. `on_progress` is
/// called many times a second; if it breaks, the run ends there with the results so far. Whether the run met its
/// target is `converged` in `summary.json`, which also holds the warnings.
///
/// # Errors
///
/// If the analysis or a file cannot be used.
pub fn run(
    analysis: &str,
    files: &BTreeMap<String, Vec<u8>>,
    mut on_progress: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<BTreeMap<String, Vec<u8>>, Error> {
    let model = Model::new(&Analysis::parse("the analysis", analysis.as_bytes())?, files)?;
    let mut run = Run::new(Arc::new(model));
    threads::sample(&mut run, None, |run| {
        let crate::run::Progress { fraction, sweeps, status, .. } = run.progress();
        if sweeps > 0 && on_progress(Progress { fraction, sweeps, status }).is_break() {
            run.stop(Ending::Stopped);
        }
    })?;
    let summary = run.checked(run.summary().expect("no run ends before its first sweep"));
    Ok(export::run_files(&run, &summary, files).collect())
}
