//! One Markov chain, and the order of its moves.
//!
//! The chain holds the sequence likelihood in one of two forms, and changes form when a move needs the other.
//! Summed over substitution histories, it lets the topology change freely. Given one history, drawn from its
//! posterior, a new age costs a few logarithms and no pruning. Drawing a history and later forgetting it are both
//! Gibbs steps, so the posterior is exact.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Draw;
use super::global_moves::{GlobalMove, GlobalMoves};
use super::node_moves::NodeMoves;
use super::site_moves;
use super::state::State;
use super::tour::Tour;
use super::tuning::{Dice, Step};
use crate::analysis::Model;
use crate::data::Genealogy;
use crate::error::{Error, Result};
use crate::likelihood::{Mapper, Mutations, Pruning};
use crate::math::Rng;

/// The sweeps during which step sizes adapt. They are always burn-in.
pub const WARM_UP: u64 = 100;
/// Passes of the cheap moves over each history of substitutions.
const PASSES: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Move<'a> {
    /// Once round each tree, summing over histories.
    Tour {
        ages: bool,
        swaps: bool,
    },
    /// The parameters that a history would pin down too tightly: the shape of the rates across sites.
    SiteRates,
    /// Each coalescence in turn.
    Nodes {
        ages: bool,
        swaps: bool,
    },
    /// The parameters of the tree prior.
    Population,
    Global(&'a [GlobalMove]),
    StretchEachLocus {
        against_rate: bool,
    },
    ClockRates,
    RateMatrices,
}

/// All that is needed to carry a chain on, to the same samples as if it had never stopped.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ChainState {
    sweeps: u64,
    state: State,
    dice: Dice,
}

#[derive(Clone)]
pub struct Chain {
    model: Arc<Model>,
    sweeps: u64,
    pub(super) state: State,
    dice: Dice,
    /// Whether `mutations` is in force, and not `prunings` and `log_likelihoods`.
    mapped: bool,
    pub(super) prunings: Vec<Pruning>,
    pub(super) log_likelihoods: Vec<f64>,
    mutations: Vec<Mutations>,
    mapper: Mapper,
}

impl Chain {
    /// `index` counts from 0 and picks the chain's random stream.
    pub fn new(model: Arc<Model>, index: usize) -> Self {
        let mut rng = Rng::new(model.run.seed, index as u64);
        let state = State::start(&model, &mut rng);
        Self::from_state(model, ChainState { sweeps: 0, state, dice: Dice::new(rng) })
    }

    pub fn restore(model: Arc<Model>, stored: ChainState) -> Result<Self> {
        if !stored.state.fits(&model) {
            return Err(Error::new(
                "stored chain",
                "it does not belong to this analysis, or is damaged",
                "Start a new run",
            ));
        }
        Ok(Self::from_state(model, stored))
    }

    fn from_state(model: Arc<Model>, ChainState { sweeps, state, dice }: ChainState) -> Self {
        let mut site_models: Vec<_> =
            (0..model.substitutions.len()).flat_map(|set| model.site_models(set, &state.site)).collect();
        site_models.sort_by_key(|&(locus, _)| locus);
        let prunings =
            site_models.into_iter().map(|(locus, site)| Pruning::new(model.loci[locus].patterns.clone(), site));
        let mut chain = Self {
            prunings: prunings.collect(),
            log_likelihoods: vec![0.0; state.trees.len()],
            mutations: state.trees.iter().map(|tree| Mutations::none(tree.nodes())).collect(),
            mapper: Mapper::default(),
            mapped: true,
            model,
            sweeps,
            state,
            dice,
        };
        chain.sum_over_histories();
        chain
    }

    pub fn state(&self) -> ChainState {
        ChainState { sweeps: self.sweeps, state: self.state.clone(), dice: self.dice.clone() }
    }

    pub fn sweeps(&self) -> u64 {
        self.sweeps
    }

    pub fn trees(&self) -> &[Genealogy] {
        &self.state.trees
    }

    pub fn draw(&self) -> Draw {
        let State { trees, demography, site } = &self.state;
        let history = self.model.tree_prior.history(demography, trees);
        let values = self.model.row(trees, demography, site, &history, self.log_likelihoods.iter().sum());
        Draw { sweep: self.sweeps, values, history }
    }

    pub fn sweep(&mut self) {
        self.sweep_with(|chain| {
            chain.apply(Move::RateMatrices);
            for pass in 0..PASSES {
                chain.pass(pass);
            }
            chain.apply(Move::SiteRates);
            chain.apply(Move::Tour { ages: true, swaps: true });
        });
    }

    /// Counts `moves` as one sweep.
    pub(super) fn sweep_with(&mut self, moves: impl FnOnce(&mut Self)) {
        self.dice.gain = if self.sweeps < WARM_UP { 1.5 / (1.0 + self.sweeps as f64).sqrt() } else { 0.0 };
        moves(self);
        self.sum_over_histories();
        self.sweeps += 1;
    }

    /// One round of the moves that need no pruning.
    pub(super) fn pass(&mut self, number: usize) {
        use GlobalMove::{Carry, Mark, Stretch, StretchAgainstRates, Warp};
        self.apply(Move::Nodes { ages: true, swaps: true });
        self.apply(Move::Population);
        let rates = self.model.scalars[..self.model.loci.len()].iter().any(|rate| rate.is_estimated());
        if number.is_multiple_of(2) {
            self.apply(Move::Global(&[Carry, Mark, Carry, Warp, Carry]));
        } else {
            self.apply(Move::Global(if rates { &[Stretch, Carry, StretchAgainstRates] } else { &[Stretch, Carry] }));
            self.apply(Move::StretchEachLocus { against_rate: false });
        }
        if rates {
            self.apply(Move::ClockRates);
            self.apply(Move::StretchEachLocus { against_rate: true });
        }
    }

    pub(super) fn apply(&mut self, kind: Move) {
        match kind {
            Move::Tour { .. } | Move::SiteRates => self.sum_over_histories(),
            Move::Population => {}
            _ => self.draw_history(),
        }
        let (model, state, dice, mutations) = (&*self.model, &mut self.state, &mut self.dice, &mut self.mutations);
        match kind {
            Move::Tour { ages, swaps } => {
                let mut density = model.tree_prior.age_density(&state.demography, &state.trees);
                for (locus, (pruning, log_likelihood)) in
                    self.prunings.iter_mut().zip(&mut self.log_likelihoods).enumerate()
                {
                    density.focus(&state.trees, locus);
                    let tree = &mut state.trees[locus];
                    Tour { tree, pruning, density: &mut *density, log_likelihood }.walk(ages, swaps, &mut dice.rng);
                }
            }
            Move::SiteRates => self.move_site_rates(),
            Move::Nodes { ages, swaps } => {
                let mut density = model.tree_prior.age_density(&state.demography, &state.trees);
                for (locus, mutations) in mutations.iter().enumerate() {
                    density.focus(&state.trees, locus);
                    let clock_rate = model.clock_rate(locus, &state.site);
                    let mut moves =
                        NodeMoves { tree: &mut state.trees[locus], mutations, clock_rate, density: &mut *density };
                    for node in moves.tree.coalescences() {
                        if ages {
                            moves.move_age(node, &mut dice.rng);
                        }
                        if swaps {
                            moves.swap_across_empty_branch(node, &mut dice.rng);
                        }
                    }
                }
            }
            Move::Population => model.tree_prior.update(&mut state.demography, &state.trees, &mut dice.rng),
            Move::Global(moves) => GlobalMoves { model, state, mutations, dice }.attempt(moves),
            Move::StretchEachLocus { against_rate } => {
                GlobalMoves { model, state, mutations, dice }.stretch_each_locus(against_rate)
            }
            Move::ClockRates => site_moves::sample_clock_rates(model, state, mutations, &mut dice.rng),
            Move::RateMatrices => site_moves::sample_rate_matrices(model, state, mutations, &mut dice.rng),
        }
    }

    fn draw_history(&mut self) {
        if !std::mem::replace(&mut self.mapped, true) {
            for ((pruning, tree), mutations) in self.prunings.iter_mut().zip(&self.state.trees).zip(&mut self.mutations)
            {
                self.mapper.draw(pruning, tree, &mut self.dice.rng, mutations);
            }
        }
    }

    fn sum_over_histories(&mut self) {
        if std::mem::replace(&mut self.mapped, false) {
            for set in 0..self.model.substitutions.len() {
                self.prune(set);
            }
        }
    }

    /// Computes from scratch the likelihood of the loci that share a set of substitution parameters, and returns it.
    fn prune(&mut self, set: usize) -> f64 {
        let mut sum = 0.0;
        for (locus, site_model) in self.model.site_models(set, &self.state.site) {
            let tree = &self.state.trees[locus];
            self.prunings[locus].reset(site_model);
            self.log_likelihoods[locus] = self.prunings[locus].log_likelihood(tree, tree.root());
            sum += self.log_likelihoods[locus];
        }
        sum
    }

    fn move_site_rates(&mut self) {
        let model = self.model.clone();
        for (set, substitution) in model.substitutions.iter().enumerate() {
            for index in substitution.shape.into_iter().filter(|&index| model.scalars[index].is_estimated()) {
                let (scalar, old) = (&model.scalars[index], self.state.site.scalars[index]);
                let new = scalar.domain.bound(scalar.domain.free(old) + self.dice.step(Step::Scalar(index)));
                let log_prior = |x: f64| scalar.log_prior(x) + scalar.domain.log_jacobian(x);
                let current: f64 = substitution.loci.iter().map(|&locus| self.log_likelihoods[locus]).sum();
                self.state.site.scalars[index] = new;
                let proposed = if log_prior(new).is_finite() { self.prune(set) } else { f64::NEG_INFINITY };
                if !self.dice.accepts(Step::Scalar(index), proposed - current + log_prior(new) - log_prior(old)) {
                    self.state.site.scalars[index] = old;
                    self.prune(set);
                }
            }
        }
    }

    /// From now on no move sees the sequences, and only those of [`Self::pass`] may be made.
    pub(super) fn ignore_data(&mut self) {
        self.mutations = self.state.trees.iter().map(|tree| Mutations::none(tree.nodes())).collect();
        self.mapped = true;
    }
}
