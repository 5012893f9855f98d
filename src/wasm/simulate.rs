//! The simulation lab.

use serde::{Deserialize, Serialize};
use tsify::{Ts, Tsify};
use wasm_bindgen::prelude::*;

use super::figures::Picture;
use super::inputs::FileMap;
use super::{Js, from_js, to_js};
use crate::analysis::Analysis;
use crate::simulate::{DataSet, Recovery, Scenario, SizeHistory, Truth};
use crate::study::{Design, Outcome, Outcomes};
use crate::summary::Skyline;

#[derive(Serialize, Tsify)]
pub struct Simulation {
    analysis: Analysis,
    truth: Truth,
}

#[wasm_bindgen]
pub fn preset(name: &str) -> Js<Ts<Scenario>> {
    to_js(&Scenario::preset(name)?)
}

/// Puts the analysis's files `into` a map.
#[wasm_bindgen]
pub fn simulate(scenario: Ts<Scenario>, into: &FileMap) -> Js<Ts<Simulation>> {
    let DataSet { analysis, inputs, truth, .. } = DataSet::new(&from_js(&scenario)?)?;
    into.fill(&inputs);
    to_js(&Simulation { analysis, truth })
}

#[wasm_bindgen]
pub fn recovery(truth: Ts<Truth>, skyline: Ts<Skyline>) -> Js<Ts<Recovery>> {
    to_js(&from_js(&truth)?.recovery(&from_js(&skyline)?))
}

#[wasm_bindgen(js_name = scenarioFile)]
pub fn scenario_file(scenario: Ts<Scenario>) -> Js<String> {
    Ok(from_js(&scenario)?.to_toml())
}

#[wasm_bindgen(js_name = studyRuns)]
pub fn study_runs(design: Ts<Design>) -> Js<usize> {
    Ok(from_js(&design)?.runs()?)
}

#[wasm_bindgen(js_name = studyRun)]
pub fn study_run(design: Ts<Design>, index: usize) -> Js<Ts<Outcome>> {
    to_js(&from_js(&design)?.run(index)?)
}

#[derive(Deserialize, Tsify)]
pub struct Study {
    design: Design,
    outcomes: Vec<Outcome>,
}

#[derive(Serialize, Tsify)]
pub struct StudyReport {
    picture: Option<Picture>,
    /// `study.tsv`.
    file: String,
}

#[wasm_bindgen(js_name = studyReport)]
pub fn study_report(study: Ts<Study>) -> Js<Ts<StudyReport>> {
    let Study { design, outcomes } = from_js(&study)?;
    let outcomes = Outcomes::new(&design, &outcomes);
    to_js(&StudyReport { picture: outcomes.figure().map(Into::into), file: outcomes.study_tsv() })
}

#[derive(Serialize, Tsify)]
pub struct Line(Vec<[f64; 2]>);

/// Ages and sizes up to the age `end`; nothing if the points make no history.
#[wasm_bindgen(js_name = historyLine)]
pub fn history_line(history: Ts<SizeHistory>, end: f64) -> Js<Option<Ts<Line>>> {
    let history = from_js(&history)?;
    history.check().ok().map(|()| to_js(&Line(history.line(end)))).transpose()
}
