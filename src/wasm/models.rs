//! What the page's settings need to know of each population model.

use serde::Serialize;
use tsify::{Ts, Tsify};
use wasm_bindgen::prelude::*;

use super::{Js, fault, to_js};
use crate::tree_prior::PopulationModel;

#[derive(Serialize, Tsify)]
pub struct ModelGuide {
    /// When to choose it.
    advice: String,
    /// The keys of `[population]` that it uses.
    keys: Vec<String>,
}

/// Of the default model, if none is given.
#[wasm_bindgen(js_name = modelGuide)]
pub fn model_guide(model: Option<Ts<PopulationModel>>) -> Js<Ts<ModelGuide>> {
    let model = model.map_or(Ok(PopulationModel::DEFAULT), |model| model.to_rust()).map_err(fault)?;
    to_js(&ModelGuide {
        advice: model.definition().advice.to_owned(),
        keys: model.definition().keys.iter().map(|&key| key.to_owned()).collect(),
    })
}
