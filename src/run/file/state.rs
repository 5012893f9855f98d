//! The record of a chain's state. What the model has and the record lacks starts afresh.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::draws::{GenealogiesRecord, by_relaxed_locus};
use super::packed::Packed;
use crate::math::{MoveCount, Rng};
use crate::model::Model;
use crate::sampler::{ChainState, Proposer, State, Step, StepSize};
use crate::tree_prior::{ChangePoint, Demography};

#[derive(Serialize, Deserialize)]
pub struct StateRecord {
    pub sweeps: u64,
    pub genealogies: GenealogiesRecord,
    /// Of clocks and substitution models, with the base frequencies.
    pub parameters: BTreeMap<String, f64>,
    /// Of each node, for each relaxed clock.
    #[serde(default)]
    pub multipliers: Packed<f64>,
    /// For each unphased heterozygote, by partition, site and individual: 1 if its first tip has the later base.
    #[serde(default)]
    pub phases: Packed<u8>,
    pub tree_prior: TreePriorRecord,
    pub change_points: Vec<ChangePointRecord>,
    /// Of the PCG-32 generator.
    pub random_state: u64,
    pub random_stream: u64,
    pub steps: BTreeMap<String, StepRecord>,
    pub counted_sweeps: u64,
    pub moves: Vec<MoveRecord>,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
pub enum TreePriorRecord {
    ByName(BTreeMap<String, f64>),
    /// From format 1, which has the first of the prior's parameters.
    InOrder(Vec<f64>),
}

#[derive(Serialize, Deserialize)]
pub struct ChangePointRecord {
    pub locus: usize,
    pub node: usize,
    pub size: f64,
}

#[derive(Serialize, Deserialize)]
pub struct StepRecord {
    pub size: f64,
    /// The sweep at which its tuning began.
    pub since: u64,
}

#[derive(Serialize, Deserialize)]
pub struct MoveRecord {
    name: String,
    proposed: u64,
    accepted: u64,
    work: f64,
}

impl StateRecord {
    pub fn of(model: &Model, chain: &ChainState) -> Self {
        let (State { trees, demography, values }, mut proposer) = (&chain.state, chain.proposer.clone());
        let scalars = model.parameters.iter().map(|scalar| scalar.name.clone()).zip(values.scalars.iter().copied());
        let frequencies = model.substitutions.iter().zip(&values.frequencies);
        let frequencies = frequencies.flat_map(|(set, &values)| set.frequency_names().into_iter().zip(values));
        let of_tree_prior = model.tree_prior.parameter_names().into_iter().zip(demography.values.iter().copied());
        let change_point = |&ChangePoint { locus, node, size }| ChangePointRecord { locus, node, size };
        let steps = Step::all(model).map(|(step, name)| {
            let StepSize { size, since } = *proposer.size(step);
            (name, StepRecord { size, since })
        });
        let moves = chain.proposer.statistics.counts.iter().map(|(name, count)| {
            let MoveCount { proposed, accepted, work } = *count;
            MoveRecord { name: name.to_string(), proposed, accepted, work }
        });
        let (random_state, random_stream) = chain.proposer.rng.position();
        Self {
            sweeps: chain.sweeps(),
            genealogies: GenealogiesRecord::of(trees.iter()),
            parameters: scalars.chain(frequencies).collect(),
            multipliers: values
                .multipliers
                .iter()
                .flatten()
                .flat_map(|multipliers| multipliers.iter().copied())
                .collect(),
            phases: values.phases.iter().flatten().map(|&phase| u8::from(phase)).collect(),
            tree_prior: TreePriorRecord::ByName(of_tree_prior.collect()),
            change_points: demography.change_points.iter().map(change_point).collect(),
            random_state,
            random_stream,
            steps: steps.collect(),
            counted_sweeps: chain.counted_sweeps,
            moves: moves.collect(),
        }
    }

    /// `None` unless it fits the model.
    pub fn restore(self, model: &Model) -> Option<ChainState> {
        let trees = self.genealogies.restore(model, 1)?.pop()?;
        let mut values = model.typical_values();
        let recall = |name: &String, value: &mut f64| *value = *self.parameters.get(name).unwrap_or(value);
        model.parameters.iter().zip(&mut values.scalars).for_each(|(scalar, value)| recall(&scalar.name, value));
        for (set, frequencies) in model.substitutions.iter().zip(&mut values.frequencies) {
            set.frequency_names().iter().zip(frequencies).for_each(|(name, value)| recall(name, value));
        }

        let multipliers = by_relaxed_locus(&self.multipliers.unpack()?, model, usize::MAX, 1)?.pop()?;
        values.multipliers = multipliers.into_iter().map(|own| (!own.is_empty()).then(|| own.into())).collect();

        let mut phases = self.phases.unpack()?.into_iter();
        for phase in values.phases.iter_mut().flatten() {
            *phase = phases.next()? == 1;
        }

        let fresh = |place: usize| model.tree_prior.start(&mut trees.clone(), &mut Rng::new(0, 0)).values[place];
        let of_tree_prior = model.tree_prior.parameter_names().into_iter().enumerate().map(|(place, name)| {
            let stored = match &self.tree_prior {
                TreePriorRecord::ByName(values) => values.get(&name),
                TreePriorRecord::InOrder(values) => values.get(place),
            };
            stored.copied().unwrap_or_else(|| fresh(place))
        });
        let change_point = |&ChangePointRecord { locus, node, size }| ChangePoint { locus, node, size };
        let demography = Demography {
            values: of_tree_prior.collect(),
            change_points: self.change_points.iter().map(change_point).collect(),
        };

        let mut proposer = Proposer::new(model, Rng::restore(self.random_state, self.random_stream), self.sweeps);
        for (step, name) in Step::all(model) {
            if let Some(&StepRecord { size, since }) = self.steps.get(&name) {
                *proposer.size(step) = StepSize { size, since };
            }
        }
        let count =
            |MoveRecord { name, proposed, accepted, work }| (name.into(), MoveCount { proposed, accepted, work });
        proposer.statistics.counts = self.moves.into_iter().map(count).collect();
        let state = State { trees: trees.into(), demography, values };
        state.has_sound_change_points(model).then_some(ChainState {
            state,
            proposer,
            counted_sweeps: self.counted_sweeps,
        })
    }
}
