//! Questions of one sample of genealogies.

use serde::{Deserialize, Serialize};
use tsify::{Ts, Tsify};
use wasm_bindgen::prelude::*;

use super::figures::Picture;
use super::inputs::FileMap;
use super::{Js, from_js, to_js};
use crate::error::{Result, Warning};
use crate::formats::{self, FileKind};
use crate::plot::Table;
use crate::postprocess::{
    self, Answer, DispersalOptions, Genealogies, MigrationOptions, ParameterRange, Question, Reweighter, SourceSpec,
};

#[derive(Deserialize, Tsify)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Inquiry {
    Compare { models: Vec<String> },
    Curve { models: Vec<String>, curve: ParameterRange },
    Migration { options: MigrationOptions },
    Dispersal { options: DispersalOptions },
}

#[derive(Serialize, Tsify)]
pub struct Reply {
    sentences: Vec<String>,
    table: Table,
    /// Each with the stem of its file's name, and its title.
    pictures: Vec<(String, String, Picture)>,
    warnings: Vec<Warning>,
}

#[derive(Serialize, Tsify)]
pub struct SourceNote {
    description: String,
    /// For the age of the common ancestor, which sets the scale of a model's numbers.
    typical_age: f64,
    warnings: Vec<Warning>,
}

#[derive(Serialize, Tsify)]
pub struct GenealogyExample {
    spec: SourceSpec,
    truth: String,
}

/// Puts the example's files `into` a map.
#[wasm_bindgen(js_name = genealogyExample)]
pub fn genealogy_example(question: Ts<Question>, into: &FileMap) -> Js<Ts<GenealogyExample>> {
    let (files, spec, truth) = postprocess::example(from_js(&question)?);
    into.fill(&files);
    to_js(&GenealogyExample { spec, truth: truth.to_owned() })
}

#[wasm_bindgen(js_name = fileKind)]
pub fn file_kind(file: &str, bytes: &[u8]) -> Js<Ts<FileKind>> {
    to_js(&formats::sniff(file, bytes))
}

#[wasm_bindgen]
pub struct GenealogiesHandle {
    source: Genealogies,
    reweighter: Result<Reweighter>,
}

#[wasm_bindgen]
impl GenealogiesHandle {
    #[wasm_bindgen(constructor)]
    pub fn new(spec: Ts<SourceSpec>, files: &FileMap) -> std::result::Result<GenealogiesHandle, JsValue> {
        let source = Genealogies::new(&from_js(&spec)?, &files.to_files())?;
        Ok(Self { reweighter: Reweighter::new(&source), source })
    }

    pub fn note(&self) -> Js<Ts<SourceNote>> {
        let typical_age =
            self.source.loci[0].trees.iter().map(|tree| tree.root_age()).sum::<f64>() / self.source.draws() as f64;
        to_js(&SourceNote {
            description: self.source.description(),
            typical_age,
            warnings: self.source.warnings.clone(),
        })
    }

    /// `files` hold the table of samples, where one is needed.
    pub fn ask(&self, inquiry: Ts<Inquiry>, files: &FileMap) -> Js<Ts<Reply>> {
        let reweighter = || self.reweighter.as_ref().map_err(Clone::clone);
        let Answer { sentences, table, figures, warnings, .. } = match from_js(&inquiry)? {
            Inquiry::Compare { models } => reweighter()?.compare(&models),
            Inquiry::Curve { models, curve } => reweighter()?.curve(&models, &curve),
            Inquiry::Migration { options } => postprocess::migration(&self.source, &files.to_files(), &options),
            Inquiry::Dispersal { options } => postprocess::dispersal(&self.source, &files.to_files(), &options),
        }?;
        let pictures =
            figures.into_iter().map(|(stem, title, figure)| (stem.to_owned(), title.to_owned(), figure.into()));
        to_js(&Reply { sentences, table, pictures: pictures.collect(), warnings })
    }
}
