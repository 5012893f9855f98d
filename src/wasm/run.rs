//! A run across Workers: each chain's side, and the coordinator's.

use std::cell::RefCell;
use std::io::{self, BufWriter, Write};
use std::sync::Arc;

use js_sys::{Array, Uint8Array};
use serde::Serialize;
use tsify::{Ts, Tsify};
use wasm_bindgen::prelude::*;

use super::figures::Picture;
use super::inputs::{FileMap, load};
use super::{Js, fault, from_js, to_js};
use crate::analysis::{Analysis, Files, Goal};
use crate::error::Error;
use crate::export::{self, Methods};
use crate::plot::{Inference, View, model_check};
use crate::run::{Batch, Progress, Run, Runner};
use crate::summary::{Ending, ModelChecks, ParameterSummary, Summary};

#[wasm_bindgen]
pub struct ChainHandle(Runner);

#[wasm_bindgen]
impl ChainHandle {
    /// `analysis` is the run's own, with its seed written out. Chains count from 0. `start` is from `RunHandle.state`.
    #[wasm_bindgen(constructor)]
    pub fn new(analysis: Ts<Analysis>, files: &FileMap, index: usize, start: &[u8]) -> Result<ChainHandle, JsValue> {
        Ok(Self(Runner::from_start(&from_js(&analysis)?, &files.to_files(), index, start)?))
    }

    pub fn sweeps(&self) -> f64 {
        self.0.sweeps() as f64
    }

    /// Gives a batch for `RunHandle.absorb`.
    pub fn advance(&mut self, sweeps: u32) -> Vec<u8> {
        self.0.advance(sweeps.into()).to_bytes(self.0.model())
    }
}

/// How a run stands at one moment.
#[derive(Serialize, Tsify)]
pub struct Report {
    pub(super) progress: Progress,
    /// Absent until every chain has made a sweep.
    pub(super) summary: Option<Summary>,
}

#[derive(Serialize, Tsify)]
pub struct CheckedModel {
    /// One for each check.
    pictures: Vec<Picture>,
    found: ModelChecks,
}

#[derive(Serialize, Tsify)]
pub struct Parameters(pub(super) Vec<ParameterSummary>);

#[wasm_bindgen]
pub struct RunHandle {
    pub(super) run: Run,
    files: Files,
    /// From the last report, so that figures agree with it.
    summary: Option<Summary>,
    /// With the sweeps and the burn-in that they are of.
    checks: RefCell<Option<([u64; 2], Option<ModelChecks>)>>,
}

impl RunHandle {
    pub(super) fn of(run: Run, files: Files) -> Self {
        Self { run, files, summary: None, checks: RefCell::default() }
    }

    pub(super) fn full_summary(&self) -> Js<Summary> {
        Ok(self.run.full_summary().ok_or_else(no_draws)?)
    }

    /// The same with the checks of the model, which are kept until the draws change.
    fn checked_summary(&self) -> Js<Summary> {
        let (summary, mut kept) = (self.full_summary()?, self.checks.borrow_mut());
        let draws = [summary.sweeps, summary.burn_in];
        kept.take_if(|kept| kept.0 != draws);
        let (_, checks) = kept.get_or_insert_with(|| (draws, self.run.checked(summary.clone()).model_checks));
        Ok(Summary { model_checks: checks.clone(), ..summary })
    }

    fn inference(&self, full: bool) -> Option<Inference<'_>> {
        let summary = self.summary.as_ref()?;
        Some(Inference { posterior: self.run.posterior(summary.burn_in, full || self.has_ended()), summary })
    }
}

/// Copies what is written into JavaScript's memory.
struct Pieces(Array);

impl Write for Pieces {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.push(&Uint8Array::from(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn no_draws() -> Error {
    Error::new("the run", "it has no draws yet", "Let it run for a moment")
}

#[wasm_bindgen]
impl RunHandle {
    #[wasm_bindgen(constructor)]
    pub fn new(analysis: Ts<Analysis>, files: &FileMap) -> Result<RunHandle, JsValue> {
        let (model, files) = load(&analysis, files)?;
        Ok(Self::of(Run::new(Arc::new(model)), files))
    }

    /// From a run file.
    pub fn open(file: &str, bytes: &[u8]) -> Result<RunHandle, JsValue> {
        let (run, files) = Run::from_bytes(file, bytes)?;
        Ok(Self::of(run, files))
    }

    /// With every default and the seed written out.
    pub fn analysis(&self) -> Js<Ts<Analysis>> {
        to_js(&self.run.model().analysis)
    }

    /// Puts the files of its analysis `into` a map.
    pub fn files(&self, into: &FileMap) {
        into.fill(&self.files);
    }

    pub fn chains(&self) -> usize {
        self.run.model().run.chains
    }

    /// What a chain needs in order to start, or to go on.
    pub fn state(&self, chain: usize) -> Vec<u8> {
        self.run.start_of(chain)
    }

    /// The sweep count up to which chains may go.
    pub fn limit(&self) -> f64 {
        self.run.limit() as f64
    }

    #[wasm_bindgen(js_name = hasEnded)]
    pub fn has_ended(&self) -> bool {
        self.run.ending().is_some()
    }

    /// `elapsed` is the seconds spent sampling since the run was started or resumed, pauses left out.
    pub fn absorb(&mut self, batch: &[u8], elapsed: f64) -> Js<()> {
        self.run.absorb(Batch::from_bytes(batch, self.run.model())?)?;
        self.run.tell_time(elapsed);
        Ok(())
    }

    pub fn stop(&mut self) {
        self.run.stop(Ending::Stopped);
    }

    /// Lets it go on to its goal, or to twice that if it has met it.
    pub fn resume(&mut self) -> Js<()> {
        self.run.resume(Goal::default())?;
        while matches!(self.run.ending(), Some(Ending::Target | Ending::Sweeps)) {
            self.run.resume(self.run.model().run.doubled())?;
        }
        Ok(())
    }

    #[wasm_bindgen(js_name = setBurnIn)]
    pub fn set_burn_in(&mut self, share: Option<f64>) -> Js<()> {
        Ok(self.run.set_burn_in(share)?)
    }

    pub fn report(&mut self) -> Js<Ts<Report>> {
        self.summary = self.run.summary();
        to_js(&Report { progress: self.run.progress(), summary: self.summary.clone() })
    }

    pub fn figure(&self, view: Ts<View>) -> Js<Option<Ts<Picture>>> {
        let view = from_js(&view)?;
        self.inference(false)
            .and_then(|inference| inference.figure(&view))
            .map(|figure| to_js(&figure.into()))
            .transpose()
    }

    pub fn contrast(&self, first: f64, second: f64) -> Js<String> {
        Ok(self.inference(true).ok_or_else(no_draws)?.contrast([first, second])?)
    }

    /// With the ESS and R-hat of each, even while the run goes on.
    pub fn parameters(&self) -> Js<Ts<Parameters>> {
        to_js(&Parameters(self.run.parameters(&self.inference(true).ok_or_else(no_draws)?.posterior, true)))
    }

    #[wasm_bindgen(js_name = modelChecks)]
    pub fn model_checks(&self) -> Js<Option<Ts<CheckedModel>>> {
        let drawn = |found: ModelChecks| CheckedModel {
            pictures: found.checks.iter().map(|check| model_check(check).into()).collect(),
            found,
        };
        self.checked_summary()?.model_checks.map(|found| to_js(&drawn(found))).transpose()
    }

    pub fn methods(&self) -> Js<Ts<Methods>> {
        to_js(&export::methods(self.run.model(), self.summary.as_ref().ok_or_else(no_draws)?))
    }

    /// In pieces, so that this Worker's memory, which never shrinks, need not hold the whole file.
    #[wasm_bindgen(js_name = runFile, unchecked_return_type = "Uint8Array[]")]
    pub fn run_file(&self) -> Js<Array> {
        let mut out = BufWriter::with_capacity(1 << 20, Pieces(Array::new()));
        export::write_run_file(&self.run, &self.files, &mut out).and_then(|()| out.flush()).map_err(fault)?;
        Ok(out.get_ref().0.clone())
    }

    /// One of the result files, of a finished run or of one so far.
    pub fn file(&self, name: &str) -> Js<Option<Vec<u8>>> {
        Ok(export::result_file(&self.run, &self.checked_summary()?, &self.files, name))
    }

    /// Puts all of them `into` a map.
    pub fn results(&self, into: &FileMap) -> Js<()> {
        into.fill(&export::run_files(&self.run, &self.checked_summary()?, &self.files).collect::<Files>());
        Ok(())
    }

    /// All of them.
    pub fn zip(&self) -> Js<Vec<u8>> {
        Ok(export::zip(export::run_files(&self.run, &self.checked_summary()?, &self.files))?)
    }
}
