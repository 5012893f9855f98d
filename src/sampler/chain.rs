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
use super::tour::{Sequences, Stops, Tour};
use super::tuning::{Dice, Step};
use crate::analysis::{Model, SiteParameters, Stream};
use crate::data::Genealogy;
use crate::likelihood::{Evidence, Mapper, Mutations, Parsimony, Pruning};
use crate::math::Rng;

/// The sweeps during which step sizes adapt. They are always burn-in.
pub const WARM_UP: u64 = 100;
/// Passes of the cheap moves over each history of substitutions.
const PASSES: usize = 8;
/// Cheaper moves do most of what a tour of ages and swaps would; it matters on branches that are near saturation.
const SWEEPS_BETWEEN_LOCAL_TOURS: u64 = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Move<'a> {
    /// Once round each tree, summing over histories.
    Tour(Stops),
    /// The parameters that a history would pin down too tightly: rates across sites, and sequencing error.
    SiteRates,
    /// Each coalescence in turn.
    Nodes {
        ages: bool,
        swaps: bool,
    },
    /// The parameters of the tree prior.
    Population,
    /// The same, with every age carried along.
    PopulationCarrying,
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
    pub sweeps: u64,
    state: State,
    dice: Dice,
}

impl ChainState {
    /// `index` counts the model's chains from 0.
    pub fn start(model: &Model, index: usize) -> Self {
        let Stream { seed, number } = model.run.streams[index];
        let mut rng = Rng::new(seed, u64::from(number - 1));
        Self { sweeps: 0, state: State::start(model, &mut rng), dice: Dice::new(rng) }
    }

    pub fn fits(&self, model: &Model) -> bool {
        self.state.fits(model)
    }
}

#[derive(Clone)]
pub struct Chain {
    model: Arc<Model>,
    sweeps: u64,
    pub(super) state: State,
    dice: Dice,
    /// Whether `mutations` is in force, and not `sequences`.
    mapped: bool,
    /// `None` for a locus without an alignment.
    pub(super) sequences: Vec<Option<Sequences>>,
    mutations: Vec<Mutations>,
    mapper: Mapper,
}

impl Chain {
    pub fn new(model: Arc<Model>, index: usize) -> Self {
        let start = ChainState::start(&model, index);
        Self::from_state(model, start)
    }

    pub fn from_state(model: Arc<Model>, ChainState { sweeps, state, dice }: ChainState) -> Self {
        let (mut sequences, guides) = (vec![None; model.loci.len()], model.typical_trees());
        for (locus, site_model) in (0..model.substitutions.len()).flat_map(|set| model.site_models(set, &state.site)) {
            sequences[locus] = model.loci[locus].patterns().map(|patterns| Sequences {
                pruning: Pruning::new(patterns.clone(), site_model),
                parsimony: Parsimony::new(patterns, &guides[locus]),
                log_likelihood: 0.0,
            });
        }
        let mut chain = Self {
            sequences,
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

    pub fn to_state(&self) -> ChainState {
        ChainState { sweeps: self.sweeps, state: self.state.clone(), dice: self.dice.clone() }
    }

    pub fn sweeps(&self) -> u64 {
        self.sweeps
    }

    pub fn trees(&self) -> &[Genealogy] {
        &self.state.trees
    }

    pub fn site_parameters(&self) -> &SiteParameters {
        &self.state.site
    }

    pub fn draw(&self) -> Draw {
        let State { trees, demography, site } = &self.state;
        let history = self.model.tree_prior.history(demography, trees);
        let values = self.model.row(trees, demography, site, &history, self.log_likelihood());
        Draw {
            sweep: self.sweeps,
            values,
            history,
            become_uninfectious: self.model.tree_prior.become_uninfectious(demography, trees),
        }
    }

    pub(super) fn log_likelihood(&self) -> f64 {
        self.sequences.iter().flatten().fold(0.0, |sum, sequences| sum + sequences.log_likelihood)
    }

    pub fn sweep(&mut self) {
        self.sweep_with(|chain| {
            chain.apply(Move::RateMatrices);
            for pass in 0..PASSES {
                chain.pass(pass);
            }
            chain.apply(Move::SiteRates);
            chain.apply(Move::Tour(Stops { ages: false, swaps: true, regrafts: true }));
            if chain.sweeps.is_multiple_of(SWEEPS_BETWEEN_LOCAL_TOURS) {
                chain.apply(Move::Tour(Stops { ages: true, swaps: true, regrafts: false }));
            }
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
        self.apply(Move::PopulationCarrying);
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
            Move::Tour(_) | Move::SiteRates => self.sum_over_histories(),
            Move::Population => {}
            _ => self.draw_history(),
        }
        let (model, state, dice, mutations) = (&*self.model, &mut self.state, &mut self.dice, &mut self.mutations);
        match kind {
            Move::Tour(stops) => {
                let mut density = model.tree_prior.age_density(&state.demography, &state.trees);
                for (locus, sequences) in self.sequences.iter_mut().enumerate() {
                    let Some(sequences) = sequences else { continue };
                    density.focus(&state.trees, locus);
                    let age_limit = model.age_limit(locus, &state.site);
                    Tour { tree: &mut state.trees[locus], sequences, density: &mut *density, age_limit }
                        .walk(stops, &mut dice.rng);
                }
            }
            Move::SiteRates => self.move_site_rates(),
            Move::Nodes { ages, swaps } => {
                let mut density = model.tree_prior.age_density(&state.demography, &state.trees);
                for (locus, mutations) in
                    mutations.iter().enumerate().filter(|&(locus, _)| model.loci[locus].fixed_tree().is_none())
                {
                    density.focus(&state.trees, locus);
                    let clock_rate = model.clock_rate(locus, &state.site);
                    let mut moves = NodeMoves {
                        tree: &mut state.trees[locus],
                        mutations,
                        clock_rate,
                        age_limit: model.age_limit(locus, &state.site),
                        density: &mut *density,
                    };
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
            Move::PopulationCarrying if model.loci.iter().any(|locus| locus.fixed_tree().is_some()) => {}
            Move::PopulationCarrying => {
                let evidence = mutations.iter().enumerate().map(|(locus, mutations)| Evidence {
                    mutations,
                    clock_rate: model.clock_rate(locus, &state.site),
                    age_limit: model.age_limit(locus, &state.site),
                });
                let evidence: Vec<_> = evidence.collect();
                model.tree_prior.update_carrying(&mut state.demography, &mut state.trees, &evidence, &mut dice.rng);
            }
            Move::Global(moves) => GlobalMoves { model, state, mutations, dice }.attempt(moves),
            Move::StretchEachLocus { against_rate } => {
                GlobalMoves { model, state, mutations, dice }.stretch_each_locus(against_rate)
            }
            Move::ClockRates => site_moves::sample_clock_rates(model, state, mutations, &mut dice.rng),
            Move::RateMatrices => site_moves::sample_rate_matrices(model, state, mutations, &mut dice.rng),
        }
    }

    pub(super) fn draw_history(&mut self) {
        if !std::mem::replace(&mut self.mapped, true) {
            for ((sequences, tree), mutations) in
                self.sequences.iter_mut().zip(&self.state.trees).zip(&mut self.mutations)
            {
                if let Some(sequences) = sequences {
                    self.mapper.draw(&mut sequences.pruning, tree, &mut self.dice.rng, mutations);
                }
            }
        }
    }

    pub(super) fn sum_over_histories(&mut self) {
        if std::mem::replace(&mut self.mapped, false) {
            for set in 0..self.model.substitutions.len() {
                self.prune(set, None);
            }
        }
    }

    /// Computes from scratch the likelihood of the loci that share a set of substitution parameters, or `only` of one.
    /// Returns the change in its logarithm.
    fn prune(&mut self, set: usize, only: Option<usize>) -> f64 {
        let mut change = 0.0;
        for (locus, site_model) in self.model.site_models(set, &self.state.site) {
            let Some(sequences) = self.sequences[locus].as_mut().filter(|_| only.is_none_or(|only| only == locus))
            else {
                continue;
            };
            let tree = &self.state.trees[locus];
            sequences.pruning.reset(site_model);
            let fresh = sequences.pruning.log_likelihood(tree, tree.root());
            change += fresh - std::mem::replace(&mut sequences.log_likelihood, fresh);
        }
        change
    }

    fn move_site_rates(&mut self) {
        let model = self.model.clone();
        for (set, substitution) in model.substitutions.iter().enumerate() {
            let shared =
                [substitution.shape, substitution.invariant_sites].into_iter().flatten().map(|index| (index, None));
            let errors =
                substitution.loci.iter().filter_map(|&locus| Some((model.loci[locus].error_rate?, Some(locus))));
            for (index, only) in shared.chain(errors).filter(|&(index, _)| model.scalars[index].is_estimated()) {
                let (scalar, value) = (&model.scalars[index], &mut self.state.site.scalars[index]);
                let old = *value;
                let mut log_ratio = scalar.step(value, self.dice.step(Step::Scalar(index))) + scalar.log_prior(*value)
                    - scalar.log_prior(old);
                if log_ratio.is_finite() {
                    log_ratio += self.prune(set, only);
                }
                if !self.dice.accepts(Step::Scalar(index), log_ratio) {
                    self.state.site.scalars[index] = old;
                    self.prune(set, only);
                }
            }
        }
    }
}
