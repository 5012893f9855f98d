//! One Markov chain, and the order of its moves.
//!
//! The chain holds the sequence likelihood in one of three forms, and changes form when a move needs another.
//! Summed over everything, it lets the rates across sites change freely. Given each site's rate category, it lets the
//! topology change, at the cost of one category. Given a whole history of substitutions, a new age costs a few logarithms
//! and no pruning. Drawing categories or a history, and later forgetting them, are Gibbs steps, so the posterior is exact.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::global_moves::{GlobalMove, GlobalMoves};
use super::node_moves::NodeMoves;
use super::spr::SprKind;
use super::state::State;
use super::summed_moves::SummedMoves;
use super::tour::{Sequences, Stops, Tour};
use super::tuning::Proposer;
use super::{Draw, site_moves};
use crate::analysis::Stream;
use crate::data::Genealogy;
use crate::likelihood::{MappedLocus, Mapper, Mutations, Parsimony, Pruning, Stack, Summed};
use crate::math::Rng;
use crate::model::{Model, SiteParameters};

/// The sweeps during which step sizes adapt. They are always burn-in.
pub const WARM_UP: u64 = 100;
/// The cheap moves cost nothing a pattern, so they make one pass over each history for this many patterns of a locus.
const PATTERNS_PER_PASS: usize = 16;
const FEWEST_PASSES: usize = 8;
const MOST_PASSES: usize = 24;
/// The more loci, the more tightly their ages and N(t) hold each other. They get one more turn each for this many loci.
const LOCI_PER_TURN: usize = 4;
const ROOT_LEAPS: usize = 2;
pub(super) const SPRS: &[SprKind] = &[SprKind::KeepsAge, SprKind::DrawsAge, SprKind::KeepsAge];
/// Cheaper moves do most of what a tour of ages and swaps would; it matters on branches that are near saturation.
const SWEEPS_BETWEEN_LOCAL_TOURS: u64 = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Move<'a> {
    /// Once round each tree, summing over histories.
    Tour(Stops),
    /// The parameters that a history would pin down too tightly: rates across sites and bases, and sequencing error.
    SiteRates,
    /// Clock rates and the scale of time, where rates across sites leave them loose.
    Lengths,
    /// Each coalescence in turn.
    Nodes {
        ages: bool,
        nnis: bool,
    },
    /// The parameters of the tree prior.
    Population,
    /// The same, with every age carried along.
    PopulationNonCentred,
    Global(&'a [GlobalMove]),
    ScaleEachLocus {
        up_down: bool,
    },
    ClockRates,
    RateMatrices,
}

/// What the likelihood in force takes as given.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Given {
    Nothing,
    Categories,
    Substitutions,
}

impl Move<'_> {
    /// `None` if the move leaves the likelihood alone.
    pub(super) fn needs(self) -> Option<Given> {
        match self {
            Self::Population => None,
            Self::SiteRates | Self::Lengths => Some(Given::Nothing),
            Self::Tour(_) => Some(Given::Categories),
            _ => Some(Given::Substitutions),
        }
    }
}

/// All that is needed to carry a chain on, to the same samples as if it had never stopped.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ChainState {
    pub sweeps: u64,
    state: State,
    proposer: Proposer,
}

impl ChainState {
    /// `index` counts the model's chains from 0.
    pub fn start(model: &Model, index: usize) -> Self {
        let Stream { seed, number } = model.run.streams[index];
        let mut rng = Rng::new(seed, u64::from(number - 1));
        Self { sweeps: 0, state: State::start(model, &mut rng), proposer: Proposer::new(rng) }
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
    proposer: Proposer,
    given: Given,
    /// The three forms, by locus; `None` for a locus without an alignment.
    summed: Vec<Option<Summed>>,
    pub(super) sequences: Vec<Option<Sequences>>,
    mutations: Vec<Mutations>,
    stack: Stack,
    mapper: Mapper,
}

impl Chain {
    pub fn new(model: Arc<Model>, index: usize) -> Self {
        let start = ChainState::start(&model, index);
        Self::from_state(model, start)
    }

    pub fn from_state(model: Arc<Model>, ChainState { sweeps, state, proposer }: ChainState) -> Self {
        let (mut summed, mut sequences) = (vec![None; model.loci.len()], vec![None; model.loci.len()]);
        let guides = model.typical_trees();
        for (locus, site_model) in (0..model.substitutions.len()).flat_map(|set| model.site_models(set, &state.site)) {
            let Some(patterns) = model.loci[locus].patterns() else { continue };
            summed[locus] = Some(Summed::new(patterns.clone(), site_model.clone(), &state.trees[locus]));
            sequences[locus] = Some(Sequences {
                pruning: Pruning::new(patterns.clone(), site_model),
                parsimony: Parsimony::new(patterns, &guides[locus]),
                log_likelihood: 0.0,
            });
        }
        Self {
            given: Given::Nothing,
            summed,
            sequences,
            mutations: state.trees.iter().map(|tree| Mutations::none(tree.nodes())).collect(),
            stack: Stack::default(),
            mapper: Mapper::default(),
            model,
            sweeps,
            state,
            proposer,
        }
    }

    pub fn to_state(&self) -> ChainState {
        ChainState { sweeps: self.sweeps, state: self.state.clone(), proposer: self.proposer.clone() }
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
        let trajectory = self.model.tree_prior.trajectory(demography, trees);
        let values = self.model.row(trees, demography, site, &trajectory, self.log_likelihood());
        Draw {
            sweep: self.sweeps,
            values,
            trajectory,
            become_uninfectious: self.model.tree_prior.become_uninfectious(demography, trees),
        }
    }

    pub(super) fn log_likelihood(&self) -> f64 {
        self.summed.iter().flatten().fold(0.0, |sum, summed| sum + summed.log_likelihood())
    }

    pub fn sweep(&mut self) {
        self.sweep_with(|chain| {
            chain.apply(Move::Tour(Stops { ages: false, nnis: true, sprs: SPRS }));
            if chain.sweeps.is_multiple_of(SWEEPS_BETWEEN_LOCAL_TOURS) {
                chain.apply(Move::Tour(Stops { ages: true, nnis: true, sprs: &[] }));
            }
            chain.apply(Move::RateMatrices);
            for pass in 0..chain.passes() {
                chain.pass(pass);
                if (pass + 1) * LOCI_PER_TURN <= chain.model.loci.len() {
                    chain.apply(Move::Nodes { ages: true, nnis: true });
                    chain.apply(Move::PopulationNonCentred);
                }
            }
            for kind in [Move::Lengths, Move::SiteRates, Move::Lengths] {
                chain.apply(kind);
            }
        });
    }

    fn passes(&self) -> usize {
        let loci = &self.model.loci;
        let patterns: usize = loci.iter().filter_map(|locus| Some(locus.patterns()?.len())).sum();
        (patterns / (PATTERNS_PER_PASS * loci.len())).clamp(FEWEST_PASSES, MOST_PASSES)
    }

    /// Counts `moves` as one sweep.
    pub(super) fn sweep_with(&mut self, moves: impl FnOnce(&mut Self)) {
        self.proposer.gain = if self.sweeps < WARM_UP { 1.5 / (1.0 + self.sweeps as f64).sqrt() } else { 0.0 };
        moves(self);
        self.take_as_given(Given::Nothing);
        self.sweeps += 1;
    }

    /// One round of the moves that need no pruning.
    pub(super) fn pass(&mut self, number: usize) {
        use GlobalMove::{ChangePoint, EpochScale, NonCentred, Scale, UpDown};
        self.apply(Move::Nodes { ages: true, nnis: true });
        self.apply(Move::PopulationNonCentred);
        self.apply(Move::Population);
        let rates = self.model.scalars[..self.model.loci.len()].iter().any(|rate| rate.is_estimated());
        if number.is_multiple_of(2) {
            self.apply(Move::Global(&[NonCentred, ChangePoint, NonCentred, EpochScale, NonCentred]));
        } else {
            self.apply(Move::Global(if rates { &[Scale, NonCentred, UpDown] } else { &[Scale, NonCentred] }));
            self.apply(Move::ScaleEachLocus { up_down: false });
        }
        if rates {
            self.apply(Move::ClockRates);
            self.apply(Move::ScaleEachLocus { up_down: true });
        }
    }

    pub(super) fn apply(&mut self, kind: Move) {
        if let Some(given) = kind.needs() {
            self.take_as_given(given);
        }
        let (model, state, proposer, mutations) =
            (&*self.model, &mut self.state, &mut self.proposer, &mut self.mutations);
        match kind {
            Move::Tour(stops) => {
                let mut density = model.tree_prior.age_density(&state.demography, &state.trees);
                for (locus, sequences) in self.sequences.iter_mut().enumerate() {
                    let Some(sequences) = sequences else { continue };
                    density.focus(&state.trees, locus);
                    let age_limit = model.age_limit(locus, &state.site);
                    Tour { tree: &mut state.trees[locus], sequences, density: &mut *density, age_limit }
                        .walk(stops, &mut proposer.rng);
                }
            }
            Move::SiteRates => {
                SummedMoves { model, state, likelihoods: &mut self.summed, stack: &mut self.stack, proposer }
                    .move_site_rates()
            }
            Move::Lengths => {
                SummedMoves { model, state, likelihoods: &mut self.summed, stack: &mut self.stack, proposer }
                    .move_lengths()
            }
            Move::Nodes { ages, nnis } => {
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
                    if ages {
                        (0..ROOT_LEAPS).for_each(|_| moves.leap_root(&mut proposer.rng));
                    }
                    for node in moves.tree.coalescences() {
                        if ages {
                            moves.move_age(node, &mut proposer.rng);
                        }
                        if nnis {
                            moves.nni_across_empty_branch(node, &mut proposer.rng);
                        }
                    }
                }
            }
            Move::Population => model.tree_prior.update(&mut state.demography, &state.trees, &mut proposer.rng),
            Move::PopulationNonCentred if model.loci.iter().any(|locus| locus.fixed_tree().is_some()) => {}
            Move::PopulationNonCentred => {
                let loci = mutations.iter().enumerate().map(|(locus, mutations)| MappedLocus {
                    mutations,
                    clock_rate: model.clock_rate(locus, &state.site),
                    age_limit: model.age_limit(locus, &state.site),
                });
                let loci: Vec<_> = loci.collect();
                model.tree_prior.update_non_centred(&mut state.demography, &mut state.trees, &loci, &mut proposer.rng);
            }
            Move::Global(moves) => GlobalMoves { model, state, mutations, proposer }.attempt(moves),
            Move::ScaleEachLocus { up_down } => {
                GlobalMoves { model, state, mutations, proposer }.scale_each_locus(up_down)
            }
            Move::ClockRates => site_moves::sample_clock_rates(model, state, mutations, &mut proposer.rng),
            Move::RateMatrices => site_moves::sample_rate_matrices(model, state, mutations, &mut proposer.rng),
        }
    }

    /// Goes round from nothing to categories to a history and back to nothing, as far as `wanted`.
    pub(super) fn take_as_given(&mut self, wanted: Given) {
        let (State { trees, site, .. }, rng) = (&self.state, &mut self.proposer.rng);
        while self.given != wanted {
            self.given = match (self.given, wanted) {
                (Given::Nothing, _) => {
                    for (summed, sequences) in self.summed.iter().zip(&mut self.sequences) {
                        if let (Some(summed), Some(sequences)) = (summed, sequences) {
                            sequences.pruning.reset(summed.model().clone(), summed.draw_categories(rng));
                        }
                    }
                    Given::Categories
                }
                (Given::Categories, Given::Substitutions) => {
                    for ((sequences, mutations), tree) in self.sequences.iter_mut().zip(&mut self.mutations).zip(trees)
                    {
                        if let Some(sequences) = sequences {
                            self.mapper.draw(&mut sequences.pruning, tree, rng, mutations);
                        }
                    }
                    Given::Substitutions
                }
                _ => {
                    let sets = 0..self.model.substitutions.len();
                    for (locus, site_model) in sets.flat_map(|set| self.model.site_models(set, site)) {
                        if let Some(summed) = &mut self.summed[locus] {
                            summed.reset(site_model, &trees[locus], &mut self.stack);
                        }
                    }
                    Given::Nothing
                }
            };
        }
    }
}
