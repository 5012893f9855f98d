//! A run across Workers: each chain's side, and the coordinator's.

use std::sync::Arc;

use serde::Serialize;
use tsify::{Ts, Tsify};
use wasm_bindgen::prelude::*;

use super::inputs::{FileMap, load};
use super::{Js, to_js};
use crate::analysis::{Analysis, Files};
use crate::export;
use crate::plot::Figure;
use crate::run::{Batch, Ending, Progress, Run, Runner, Summary};

#[wasm_bindgen]
pub struct ChainHandle(Runner);

#[wasm_bindgen]
impl ChainHandle {
    /// `analysis` is the run's own, with its seed written out. Chains count from 0.
    #[wasm_bindgen(constructor)]
    pub fn new(analysis: Ts<Analysis>, files: &FileMap, index: usize) -> Result<ChainHandle, JsValue> {
        Ok(Self(Runner::new(Arc::new(load(&analysis, files)?.0), index)))
    }

    pub fn sweeps(&self) -> f64 {
        self.0.sweeps() as f64
    }

    /// Gives a batch for `RunHandle.absorb`.
    pub fn advance(&mut self, sweeps: u32) -> Vec<u8> {
        self.0.advance(sweeps.into()).to_bytes()
    }
}

/// All that the page shows of a run at one moment.
#[derive(Serialize, Tsify)]
pub struct Report {
    progress: Progress,
    /// Both are absent until every chain has made a sweep.
    summary: Option<Summary>,
    figure: Option<Figure>,
}

#[wasm_bindgen]
pub struct RunHandle {
    run: Run,
    files: Files,
}

#[wasm_bindgen]
impl RunHandle {
    #[wasm_bindgen(constructor)]
    pub fn new(analysis: Ts<Analysis>, files: &FileMap) -> Result<RunHandle, JsValue> {
        let (model, files) = load(&analysis, files)?;
        Ok(Self { run: Run::new(Arc::new(model)), files })
    }

    /// With every default and the seed written out.
    pub fn analysis(&self) -> Js<Ts<Analysis>> {
        to_js(&self.run.model().analysis)
    }

    pub fn chains(&self) -> usize {
        self.run.model().run.chains
    }

    /// The sweep count up to which chains may go.
    pub fn limit(&self) -> f64 {
        self.run.limit() as f64
    }

    #[wasm_bindgen(js_name = hasEnded)]
    pub fn has_ended(&self) -> bool {
        self.run.ending().is_some()
    }

    /// `elapsed` is the seconds spent running so far, pauses left out.
    pub fn absorb(&mut self, batch: &[u8], elapsed: f64) -> Js<()> {
        self.run.absorb(Batch::from_bytes(batch)?)?;
        if self.run.sweeps() > 0 && self.run.model().run.max_seconds.is_some_and(|limit| elapsed >= limit) {
            self.run.stop(Ending::TimeLimit);
        }
        Ok(())
    }

    pub fn stop(&mut self) {
        self.run.stop(Ending::Stopped);
    }

    pub fn report(&self, elapsed: f64) -> Js<Ts<Report>> {
        let summary = self.run.summary();
        let figure = summary.as_ref().map(Summary::figure);
        to_js(&Report { progress: self.run.progress(elapsed), summary, figure })
    }

    /// The result files, of a finished run or of one so far.
    pub fn zip(&self) -> Js<Vec<u8>> {
        Ok(export::zip(&self.run, &self.files)?)
    }
}
