//! One Markov chain.

use std::sync::Arc;

use super::global_moves::GlobalMoves;
use super::likelihoods::{Given, Likelihoods};
use super::modes::{self, Coordinates, Mode};
use super::schedule::{self, Move};
use super::summed_moves::SummedMoves;
use super::tour::Route;
use super::{
    Draw, Proposer, State, history_spr, node_moves, phase_moves, relaxed_moves, sample_moves, short_loci, site_moves,
    tour,
};
use crate::analysis::Stream;
use crate::math::Rng;
use crate::model::Model;

const SCOUT_PASSES: usize = 400;

/// All that is needed to carry a chain on, to the same samples as if it had never stopped.
#[derive(Clone, Debug, PartialEq)]
pub struct ChainState {
    pub state: State,
    pub proposer: Proposer,
    /// The sweeps in which the moves have been counted.
    pub counted_sweeps: u64,
}

impl ChainState {
    /// `index` counts the model's chains from 0.
    pub fn start(model: &Model, index: usize) -> Self {
        let Stream { seed, number } = model.run.streams[index];
        let mut rng = Rng::new(seed, u64::from(number - 1));
        Self { state: State::start(model, &mut rng), proposer: Proposer::new(model, rng, 0), counted_sweeps: 0 }
    }

    pub fn sweeps(&self) -> u64 {
        self.proposer.sweeps
    }
}

#[derive(Clone)]
pub struct Chain {
    pub(super) model: Arc<Model>,
    /// Among the model's chains, from 0.
    index: usize,
    pub state: State,
    proposer: Proposer,
    counted_sweeps: u64,
    pub(super) likelihoods: Likelihoods,
    /// Found when the first jump is due. They follow from the model and the chain's index, so they need not be stored.
    pub(super) modes: Option<Vec<Mode>>,
}

impl Chain {
    pub fn new(model: Arc<Model>, index: usize) -> Self {
        let start = ChainState::start(&model, index);
        Self::from_state(model, index, start)
    }

    pub fn from_state(
        model: Arc<Model>,
        index: usize,
        ChainState { state, proposer, counted_sweeps }: ChainState,
    ) -> Self {
        Self {
            likelihoods: Likelihoods::new(&model, &state),
            model,
            index,
            state,
            proposer,
            counted_sweeps,
            modes: None,
        }
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Shares many loci among this many threads. The samples stay the same.
    pub fn set_threads(&mut self, threads: usize) {
        self.likelihoods.scratch.resize_with(threads.max(1), Default::default);
    }

    pub fn to_state(&self) -> ChainState {
        ChainState { state: self.state.clone(), proposer: self.proposer.clone(), counted_sweeps: self.counted_sweeps }
    }

    pub fn sweeps(&self) -> u64 {
        self.proposer.sweeps
    }

    pub fn log_likelihood(&self) -> f64 {
        self.likelihoods.log_likelihood()
    }

    pub fn draw(&self) -> Draw {
        let (State { trees, demography, values }, trajectory) = (&self.state, self.state.trajectory(&self.model));
        Draw {
            sweep: self.sweeps(),
            values: self.model.row(trees, demography, values, &trajectory, self.log_likelihood()),
            trajectory,
            become_uninfectious: self.model.tree_prior.become_uninfectious(demography, &trees.raw),
        }
    }

    pub fn sweep(&mut self) {
        self.sweep_with(&schedule::sweep(&self.model, self.likelihoods.keeps_history(), self.sweeps()));
    }

    /// Counts `moves` as one sweep.
    pub(super) fn sweep_with(&mut self, moves: &[Move]) {
        // Every run that meets its target has made twice the warm-up, so the counts do not depend on how far a chain ran
        // ahead of the others.
        let is_counted = self.sweeps() >= self.model.warm_up && self.counted_sweeps < self.model.warm_up;
        self.proposer.statistics.is_counting = is_counted;
        moves.iter().for_each(|&kind| self.apply(kind));
        self.take_as_given(Given::Nothing);
        self.proposer.statistics.is_counting = false;
        self.counted_sweeps += u64::from(is_counted);
        #[cfg(debug_assertions)]
        super::invariants::check_after_sweep(&self.model, &self.state, &self.likelihoods, self.sweeps());
        self.proposer.sweeps += 1;
    }

    pub(super) fn apply(&mut self, kind: Move) {
        if kind == Move::ModeJump && self.modes.is_none() {
            self.modes = Some(self.scout());
        }
        if let Some(given) = kind.needs() {
            self.take_as_given(given);
        }
        let (model, state, proposer, likelihoods) =
            (&*self.model, &mut self.state, &mut self.proposer, &mut self.likelihoods);
        let Proposer { rng, statistics, .. } = proposer;
        match kind {
            Move::Tour(stops) => tour::tour_each_locus(model, state, likelihoods, false, Route::Whole(stops), proposer),
            Move::RareBases => tour::tour_each_locus(model, state, likelihoods, false, Route::RareBases, proposer),
            Move::ImputedTour(stops) => {
                likelihoods.impute(model, state);
                tour::tour_each_locus(model, state, likelihoods, true, Route::Whole(stops), proposer);
                self.take_as_given(Given::Nothing);
            }
            Move::HistorySpr => {
                history_spr::regraft_each_subtree(model, state, likelihoods, proposer);
                likelihoods.add_up_histories(model, state);
            }
            Move::SiteRates => SummedMoves { model, state, likelihoods, proposer }.move_site_rates(),
            Move::Lengths => SummedMoves { model, state, likelihoods, proposer }.move_lengths(),
            Move::Nodes { ages, nnis } => node_moves::move_each_node(model, state, likelihoods, ages, nnis, proposer),
            Move::Phase => phase_moves::move_phases(model, state, likelihoods, proposer),

            Move::Population => model.tree_prior.update(&mut state.demography, &state.trees.raw, rng, statistics),
            Move::PopulationNonCentred if model.loci.iter().any(|locus| locus.fixed_tree().is_some()) => {}
            Move::PopulationNonCentred => {
                let loci: Vec<_> = likelihoods.mapped(model, &state.values).collect();
                model.tree_prior.update_non_centred(
                    &mut state.demography,
                    &mut state.trees.raw,
                    &loci,
                    rng,
                    statistics,
                );
            }
            Move::ShortLoci(rounds) => {
                short_loci::take_turns(model, state, likelihoods, rounds, proposer);
                if rounds.reverses {
                    self.take_as_given(Given::Nothing);
                }
            }
            Move::Global(moves) => {
                GlobalMoves { model, state, branches: &likelihoods.branches, proposer }.attempt(moves)
            }
            Move::ScaleEachLocus { up_down } => {
                GlobalMoves { model, state, branches: &likelihoods.branches, proposer }.scale_each_locus(up_down)
            }
            Move::ClockRates => site_moves::sample_clock_rates(model, state, &likelihoods.branches, proposer),
            Move::BranchRates => relaxed_moves::move_branch_rates(model, state, &likelihoods.branches, proposer),
            Move::SampleAges => sample_moves::move_sample_ages(model, state, &likelihoods.branches, proposer),
            Move::ModeJump => {
                if let Some((coordinates, modes)) = Coordinates::of(model).zip(self.modes.as_ref()) {
                    modes::jump(&coordinates, modes, state, &likelihoods.branches.raw[0], proposer);
                }
            }
            Move::RateMatrices => {
                site_moves::sample_rate_matrices(model, state, &likelihoods.mutations, proposer);
                site_moves::sample_relative_rates(model, state, &likelihoods.mutations, proposer);
                likelihoods.add_up_branches(model, &state.values);
            }
        }
    }

    /// Looks for separate modes, by short chains of cheap moves from many scales of time.
    fn scout(&self) -> Vec<Mode> {
        let Some(coordinates) = Coordinates::of(&self.model) else { return Vec::new() };
        let mut base = Self::new(Arc::clone(&self.model), self.index);
        (0..schedule::SWEEPS_BEFORE_SCOUTING).for_each(|_| base.sweep());
        let scouts = coordinates.scout_starts(&base.state).into_iter().zip(0..).map(|(state, number)| {
            let proposer = Proposer::new(&self.model, Rng::new(base.proposer.rng.position().0, number), 0);
            let mut scout = Self::from_state(
                Arc::clone(&self.model),
                self.index,
                ChainState { state, proposer, counted_sweeps: 0 },
            );
            let mut draws = Vec::new();
            for number in 0..SCOUT_PASSES {
                if number % 50 == 0 {
                    [schedule::SPR_TOUR, Move::HistorySpr].into_iter().for_each(|kind| scout.apply(kind));
                }
                schedule::pass(&self.model, number).into_iter().for_each(|kind| scout.apply(kind));
                draws.extend((2 * number >= SCOUT_PASSES).then(|| coordinates.sighting(&scout.state)));
            }
            draws
        });
        modes::distinct(scouts.collect())
    }

    pub(super) fn take_as_given(&mut self, wanted: Given) {
        self.likelihoods.take_as_given(wanted, &self.model, &self.state, &mut self.proposer);
    }
}
