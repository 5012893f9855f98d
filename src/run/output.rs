//! What the chains of a run have reported.

use super::schedule::Thinning;
use crate::data::Genealogy;
use crate::model::Model;
use crate::sampler::{ChainState, Draw};
use crate::summary::{Ending, grid_ages, mean_grid};

/// The genealogies of one state.
#[derive(Clone, Debug, PartialEq)]
pub struct TreeDraw {
    pub sweep: u64,
    /// One for each locus.
    pub trees: Vec<Genealogy>,
    /// For each locus with a relaxed clock, the rate on the branch above each node; empty for the others.
    pub rates: Vec<Vec<f64>>,
    /// This state's share in the skyline's grid.
    grid_ages: Vec<f64>,
}

impl TreeDraw {
    pub fn new(sweep: u64, trees: Vec<Genealogy>, rates: Vec<Vec<f64>>) -> Self {
        Self { sweep, grid_ages: grid_ages(&trees), trees, rates }
    }
}

/// What one chain has reported, in order of sweep. It may reach beyond the end of the run.
#[derive(Clone, Default)]
pub struct ChainOutput {
    pub draws: Vec<Draw>,
    pub trees: Vec<TreeDraw>,
    /// `None` before the first report.
    pub state: Option<ChainState>,
}

impl ChainOutput {
    pub fn sweeps(&self) -> u64 {
        self.state.as_ref().map_or(0, ChainState::sweeps)
    }
}

/// All of a run that does not follow from its model.
#[derive(Clone)]
pub struct Output {
    pub chains: Vec<ChainOutput>,
    /// Why, and after how many sweeps.
    pub end: Option<(Ending, u64)>,
    /// The share of each chain that the user chose to leave out.
    pub burn_in: Option<f64>,
    /// Spent sampling, in all runs of the program.
    pub seconds: f64,
}

impl Output {
    /// A chain's log in a run of `length` sweeps, burn-in included.
    pub fn draws<'a>(&'a self, model: &Model, chain: usize, length: u64) -> impl Iterator<Item = &'a Draw> + use<'a> {
        let thinning = Thinning::rows(model);
        self.chains[chain].draws.iter().filter(move |draw| draw.sweep <= length && thinning.keeps(draw.sweep, length))
    }

    /// A chain's trees in a run of `length` sweeps, burn-in included.
    pub fn trees<'a>(
        &'a self,
        model: &Model,
        chain: usize,
        length: u64,
    ) -> impl Iterator<Item = &'a TreeDraw> + use<'a> {
        let thinning = Thinning::trees(model);
        self.chains[chain].trees.iter().filter(move |draw| draw.sweep <= length && thinning.keeps(draw.sweep, length))
    }

    /// The skyline's ages, from the trees of sweeps `burn_in..=length`.
    pub fn grid(&self, model: &Model, burn_in: u64, length: u64) -> Vec<f64> {
        let trees = (0..self.chains.len()).flat_map(|chain| self.trees(model, chain, length));
        mean_grid(trees.filter(|draw| draw.sweep >= burn_in).map(|draw| draw.grid_ages.as_slice()))
    }
}
