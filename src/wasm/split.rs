//! An analysis divided by population or by locus.

use std::sync::Arc;

use serde::Serialize;
use tsify::{Ts, Tsify};
use wasm_bindgen::prelude::*;

use super::inputs::{FileMap, load};
use super::memory::this_tab;
use super::run::RunHandle;
use super::{Js, fault, from_js, to_js};
use crate::analysis::Analysis;
use crate::error::Warning;
use crate::model::Model;
use crate::run::{Run, fit_memory};
use crate::study::{self, Groupings, Part};

#[wasm_bindgen]
pub fn groupings(analysis: Ts<Analysis>, files: &FileMap, table: &str) -> Js<Ts<Groupings>> {
    to_js(&study::groupings(&from_js(&analysis)?, &files.to_files(), table)?)
}

#[derive(Serialize, Tsify)]
pub struct PartList {
    labels: Vec<String>,
    notes: Vec<Warning>,
}

#[wasm_bindgen]
pub struct Parts {
    parts: Vec<Part>,
    notes: Vec<Warning>,
}

#[wasm_bindgen]
impl Parts {
    #[wasm_bindgen(js_name = byPopulation)]
    pub fn by_population(asked: Ts<Analysis>, files: &FileMap, table: &str, column: usize) -> Result<Parts, JsValue> {
        let ((model, files), mut notes) = (load(&asked, files)?, Vec::new());
        Ok(Self { parts: study::by_population(&model, &from_js(&asked)?, &files, table, column, &mut notes)?, notes })
    }

    /// `joint` is the run of the analysis.
    #[wasm_bindgen(js_name = byLocus)]
    pub fn by_locus(asked: Ts<Analysis>, files: &FileMap, joint: &RunHandle) -> Result<Parts, JsValue> {
        let (summary, mut notes) = (joint.full_summary()?, Vec::new());
        Ok(Self {
            parts: study::by_locus(joint.run.model(), &summary, &from_js(&asked)?, &files.to_files(), &mut notes)?,
            notes,
        })
    }

    pub fn list(&self) -> Js<Ts<PartList>> {
        to_js(&PartList {
            labels: self.parts.iter().map(|part| part.label.clone()).collect(),
            notes: self.notes.clone(),
        })
    }

    pub fn run(&self, index: usize) -> Result<RunHandle, JsValue> {
        let Part { label, analysis, files } = self.parts.get(index).ok_or_else(|| fault("there is no such part"))?;
        let mut model = Model::new(analysis, files).map_err(|error| error.within(label))?;
        fit_memory(&mut model, files, this_tab())?;
        Ok(RunHandle::of(Run::new(Arc::new(model)), files.clone()))
    }
}
