//! The messages between a run and its chains in other Workers. They reuse the file's records, but are never stored.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::draws::{DrawsRecord, TreesRecord};
use super::records::{ModelRecord, decode, encode};
use super::state::StateRecord;
use crate::analysis::{Analysis, Files};
use crate::error::{Error, Result};
use crate::model::Model;
use crate::run::{Batch, Run, Runner};

#[derive(Serialize, Deserialize)]
struct StartRecord {
    model: ModelRecord,
    state: Option<StateRecord>,
}

#[derive(Serialize, Deserialize)]
struct BatchRecord {
    chain: usize,
    from: u64,
    draws: DrawsRecord,
    trees: TreesRecord,
    state: StateRecord,
}

fn damaged() -> Error {
    Error::new("the run", "a message between its chains is damaged", "Run it again")
}

impl Run {
    /// What [`Runner::from_start`] needs to begin chain `index`, or to carry it on.
    pub fn start_of(&self, index: usize) -> Vec<u8> {
        let state = self.state(index).map(|state| StateRecord::of(self.model(), state));
        encode(&StartRecord { model: ModelRecord::of(self.model()), state }, Vec::new())
    }
}

impl Runner {
    /// `analysis` is the run's own, with its defaults written out.
    pub fn from_start(analysis: &Analysis, files: &Files, index: usize, start: &[u8]) -> Result<Self> {
        let StartRecord { model, state } = decode(start).ok_or_else(damaged)?;
        let model = model.restore(analysis, files)?;
        let state = state.map(|state| state.restore(&model).ok_or_else(damaged)).transpose()?;
        Ok(Self::new(Arc::new(model), index, state))
    }
}

impl Batch {
    pub fn to_bytes(&self, model: &Model) -> Vec<u8> {
        let (draws, trees) = (DrawsRecord::of(&self.draws), TreesRecord::of(&self.trees));
        let state = StateRecord::of(model, &self.state);
        encode(&BatchRecord { chain: self.chain, from: self.from, draws, trees, state }, Vec::new())
    }

    pub fn from_bytes(bytes: &[u8], model: &Model) -> Result<Self> {
        let restore = |BatchRecord { chain, from, draws, trees, state }| {
            Some(Self {
                chain,
                from,
                draws: draws.restore(model)?,
                trees: trees.restore(model)?,
                state: state.restore(model)?,
            })
        };
        decode(bytes).and_then(restore).ok_or_else(damaged)
    }
}
