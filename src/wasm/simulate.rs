//! The simulation lab.

use serde::Serialize;
use tsify::{Ts, Tsify};
use wasm_bindgen::prelude::*;

use super::inputs::FileMap;
use super::{Js, from_js, to_js};
use crate::analysis::Analysis;
use crate::simulate::{DataSet, Recovery, Scenario, Truth};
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
