//! The chain's side of a run: it sweeps, and reports the states that are due.

use std::sync::Arc;

use super::output::TreeDraw;
use super::schedule::Thinning;
use crate::model::Model;
use crate::sampler::{Chain, ChainState, Draw, State};

/// What one chain found between two sweep counts.
#[derive(Clone, Debug, PartialEq)]
pub struct Batch {
    /// From 0.
    pub(super) chain: usize,
    pub(super) from: u64,
    pub(super) draws: Vec<Draw>,
    pub(super) trees: Vec<TreeDraw>,
    /// After the last sweep.
    pub(super) state: ChainState,
}

pub struct Runner {
    chain: Chain,
    index: usize,
    row_thinning: Thinning,
    tree_thinning: Thinning,
}

impl Runner {
    /// Starts chain `index`, counted from 0, or carries it on from a state.
    pub fn new(model: Arc<Model>, index: usize, state: Option<ChainState>) -> Self {
        let (row_thinning, tree_thinning) = (Thinning::rows(&model), Thinning::trees(&model));
        let state = state.unwrap_or_else(|| ChainState::start(&model, index));
        Self { row_thinning, tree_thinning, chain: Chain::from_state(model, index, state), index }
    }

    pub fn set_threads(&mut self, threads: usize) {
        self.chain.set_threads(threads);
    }

    pub fn model(&self) -> &Model {
        self.chain.model()
    }

    pub fn sweeps(&self) -> u64 {
        self.chain.sweeps()
    }

    /// Makes `sweeps` more sweeps. A batch that starts at sweep 0 also holds the starting state.
    pub fn advance(&mut self, sweeps: u64) -> Batch {
        let from = self.sweeps();
        let (mut draws, mut trees) = (Vec::new(), Vec::new());
        if from == 0 && sweeps > 0 {
            self.report(&mut draws, &mut trees);
        }
        for _ in 0..sweeps {
            self.chain.sweep();
            self.report(&mut draws, &mut trees);
        }
        Batch { chain: self.index, from, draws, trees, state: self.chain.to_state() }
    }

    fn report(&self, draws: &mut Vec<Draw>, tree_draws: &mut Vec<TreeDraw>) {
        let sweep = self.sweeps();
        if self.row_thinning.keeps(sweep, sweep) {
            draws.push(self.chain.draw());
        }
        if self.tree_thinning.keeps(sweep, sweep) {
            let (model, State { trees, values, .. }) = (self.model(), &self.chain.state);
            let rates = trees.keys().map(|locus| model.relaxed_rates(locus, values));
            tree_draws.push(TreeDraw::new(sweep, trees.raw.clone(), rates.collect()));
        }
    }
}
