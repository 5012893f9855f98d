//! The records of a whole run, in CBOR. Once released, a field keeps its name and meaning, and a new one must have a
//! default.

use std::collections::{BTreeMap, HashMap};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize, Serializer};

use super::draws::{DrawsRecord, TreesRecord};
use super::state::StateRecord;
use crate::analysis::{Analysis, Files};
use crate::error::{Error, Result};
use crate::math::Parameter;
use crate::model::{Model, StoredAxis};
use crate::run::output::ChainOutput;
use crate::summary::Ending;

/// Appends a record to `bytes`.
pub fn encode(record: &impl Serialize, mut bytes: Vec<u8>) -> Vec<u8> {
    ciborium::into_writer(record, &mut bytes).expect("a record holds only numbers, text and lists");
    bytes
}

pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    ciborium::from_reader(bytes).ok()
}

#[derive(Serialize, Deserialize)]
pub struct RunRecord<Chains = Vec<ChainRecord>> {
    /// As TOML, with every default written out.
    pub analysis: String,
    pub files: Vec<FileRecord>,
    pub model: ModelRecord,
    pub chains: Chains,
    pub end: Option<EndRecord>,
    /// The share that the user chose.
    pub burn_in: Option<f64>,
    pub seconds: f64,
}

#[derive(Serialize, Deserialize)]
pub struct FileRecord {
    pub name: String,
    #[serde(with = "serde_bytes")]
    pub bytes: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
pub struct EndRecord {
    pub reason: Ending,
    pub sweeps: u64,
}

/// What a later version might derive otherwise from the same analysis.
#[derive(Serialize, Deserialize)]
pub struct ModelRecord {
    pub columns: Vec<String>,
    /// By locus.
    pub sample_ages: Option<Vec<Vec<f64>>>,
    /// Of the samples whose ages are sampled, by name. None is fixed.
    #[serde(default)]
    pub age_priors: BTreeMap<String, Parameter>,
    pub youngest_date: Option<f64>,
    #[serde(default = "first_warm_up")]
    pub warm_up: u64,
}

/// The sweeps of every warm-up in format 1.
pub fn first_warm_up() -> u64 {
    100
}

impl ModelRecord {
    pub fn of(model: &Model) -> Self {
        let age_priors = model.sampled_ages.iter().map(|age| (age.name.clone(), Parameter::Estimated(age.prior)));
        Self {
            columns: model.columns.iter().map(|column| column.name.clone()).collect(),
            sample_ages: Some(model.loci.iter().map(|locus| locus.tip_ages.clone()).collect()),
            age_priors: age_priors.collect(),
            youngest_date: model.time.youngest_date,
            warm_up: model.warm_up,
        }
    }

    /// The model keeps the stored columns: one that was added since would have no values in the earlier rows.
    pub fn restore(self, analysis: &Analysis, files: &Files) -> Result<Model> {
        let Self { columns, sample_ages, age_priors, youngest_date, warm_up } = self;
        let mut model = Model::restore(analysis, files, &StoredAxis { sample_ages, age_priors, youngest_date })?;
        let known: HashMap<&String, usize> = model.columns.iter().map(|column| &column.name).zip(0..).collect();
        let places = columns.iter().map(|name| {
            let cause = || format!("it has the column {name}, which this version of Skyglass does not know");
            known.get(name).copied().ok_or_else(|| Error::new("the log", cause(), "Open it with a newer version"))
        });
        let places: Vec<usize> = places.collect::<Result<_>>()?;
        model.keep_columns(&places);
        model.warm_up = warm_up;
        Ok(model)
    }
}

#[derive(Serialize, Deserialize)]
pub struct ChainRecord {
    pub draws: DrawsRecord,
    pub trees: TreesRecord,
    /// Absent if the chain has not started.
    pub state: Option<StateRecord>,
}

/// Is written as a list of [`ChainRecord`]s, of which only one is in memory at a time.
pub struct ChainsInTurn<'a>(pub &'a Model, pub &'a [ChainOutput]);

impl Serialize for ChainsInTurn<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_seq(self.1.iter().map(|chain| ChainRecord::of(self.0, chain)))
    }
}

impl ChainRecord {
    pub fn of(model: &Model, chain: &ChainOutput) -> Self {
        Self {
            draws: DrawsRecord::of(&chain.draws),
            trees: TreesRecord::of(&chain.trees),
            state: chain.state.as_ref().map(|state| StateRecord::of(model, state)),
        }
    }

    /// `None` unless it fits the model.
    pub fn restore(self, model: &Model) -> Option<ChainOutput> {
        let state = match self.state {
            Some(state) => Some(state.restore(model)?),
            None => None,
        };
        Some(ChainOutput { draws: self.draws.restore(model)?, trees: self.trees.restore(model)?, state })
    }
}
