//! A BEAST run on the page. It answers what a `RunHandle` does.

use tsify::Ts;
use wasm_bindgen::prelude::*;

use super::figures::Picture;
use super::inputs::FileMap;
use super::run::{Parameters, Report};
use super::{Js, from_js, to_js};
use crate::beast::import::{ImportOptions, Imported};
use crate::error::Error;
use crate::export::{self, ResultFile};
use crate::plot::{Inference, View};
use crate::run::Progress;
use crate::summary::Summary;

#[wasm_bindgen]
pub struct ImportHandle {
    imported: Imported,
    summary: Summary,
    inputs: Vec<ResultFile>,
}

impl ImportHandle {
    fn inference(&self) -> Inference<'_> {
        Inference { posterior: self.imported.posterior(), summary: &self.summary }
    }

    fn result_files(&self) -> Vec<ResultFile> {
        export::summary_files(&self.inference(), None, &self.inputs)
    }
}

#[wasm_bindgen]
impl ImportHandle {
    #[wasm_bindgen(constructor)]
    pub fn new(files: &FileMap, options: Ts<ImportOptions>) -> Result<ImportHandle, JsValue> {
        let files = files.to_files();
        let imported = Imported::new(&files, from_js(&options)?)?;
        Ok(Self { summary: imported.summary(), imported, inputs: files.into_iter().collect() })
    }

    /// Why there is no curve, though the model has one.
    pub fn missing(&self) -> Js<Option<Ts<Error>>> {
        self.imported.missing.as_ref().map(to_js).transpose()
    }

    pub fn report(&self) -> Js<Ts<Report>> {
        let Summary { sweeps, converged, status, .. } = self.summary.clone();
        let progress =
            Progress { fraction: 1.0, seconds_left: None, sweeps, finished: true, converged, resumable: false, status };
        to_js(&Report { progress, summary: Some(self.summary.clone()) })
    }

    pub fn figure(&self, view: Ts<View>) -> Js<Option<Ts<Picture>>> {
        self.inference().figure(&from_js(&view)?).map(|figure| to_js(&figure.into())).transpose()
    }

    pub fn contrast(&self, first: f64, second: f64) -> Js<String> {
        Ok(self.inference().contrast([first, second])?)
    }

    pub fn parameters(&self) -> Js<Ts<Parameters>> {
        to_js(&Parameters(self.summary.parameters.clone()))
    }

    pub fn file(&self, name: &str) -> Option<Vec<u8>> {
        self.result_files().into_iter().find(|file| file.0 == name).map(|file| file.1)
    }

    pub fn zip(&self) -> Js<Vec<u8>> {
        Ok(export::zip(self.result_files())?)
    }
}
