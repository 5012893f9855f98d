//! Moves of topology and ages that are judged by pruning, made at a focus that walks round the tree.
//!
//! The walk is the tree's Euler tour, which visits each coalescence three times. The place (node, visit) is part of
//! the chain's state and is uniform whatever the tree. Each move keeps it, each step permutes the places, and the
//! number of steps is fixed; so the posterior is kept. Stopping once the tour closes would not keep it.

use libm::{expm1, log, log1p};

use super::age_density::LocusDensity;
use super::each_locus::Stream;
use super::in_focus::{InFocus, each_in_focus};
use super::likelihoods::Likelihoods;
use super::node_moves::propose_age;
use super::spr::{Spr, SprKind, Targets};
use super::topology::{Judges, Topology};
use super::{Proposer, State};
use crate::data::Genealogy;
use crate::likelihood::{COST_UNITS, Parsimony, Pruning};
use crate::math::{MoveStatistics, Rng};
use crate::model::Model;

/// The mean length proposed for the branch that an NNI creates, in expected substitutions over all sites.
const NEW_BRANCH_SUBSTITUTIONS: f64 = 3.0;
/// An SPR weighs every branch, so a tour tries only about this many, to keep its cost linear in the tips.
const MOST_SPRS: usize = 128;
/// Of the samples with rare bases, a locus moves about every second one, and no more than this many.
const MOST_RARE_TIPS: usize = 3;
/// The attempts to make with each subtree.
pub const SPRS: &[SprKind] = &[SprKind::KeepsAge, SprKind::DrawsAge, SprKind::KeepsAge];

/// Visits 0 and 1 come before the descent into that child; visit 2 comes last.
#[derive(Clone, Copy)]
struct Place {
    node: usize,
    visit: usize,
}

impl Place {
    fn next(self, tree: &Genealogy) -> Self {
        let Self { node, visit } = self;
        match (tree.children(node).get(visit), tree.parent(node)) {
            (Some(&child), _) if tree.is_tip(child) => Self { node, visit: visit + 1 },
            (Some(&child), _) => Self { node: child, visit: 0 },
            (None, Some(parent)) => Self { node: parent, visit: if tree.children(parent)[0] == node { 1 } else { 2 } },
            (None, None) => Self { node, visit: 0 },
        }
    }
}

/// The moves to make along a tour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stops {
    pub ages: bool,
    /// Where no SPR is tried.
    pub nnis: bool,
    /// The attempts to make with each subtree.
    pub sprs: &'static [SprKind],
}

#[derive(Clone, Copy, PartialEq)]
pub enum Route {
    /// Round the tree.
    Whole(Stops),
    /// To some of the samples that share a rare base, for SPRs. Such a base may have arisen twice, and a short locus
    /// would wait many sweeps for a tour to stop at the one sample that must move.
    RareBases,
}

/// A change of topology at the focus.
#[derive(Clone, Copy)]
enum Edit {
    Nni { child: usize, sibling: usize },
    Spr { subtree: usize, from: usize, to: usize },
}

/// Walks round the tree of each locus that keeps a history, or of each that does not.
pub fn tour_each_locus(
    model: &Model,
    state: &mut State,
    likelihoods: &mut Likelihoods,
    of_histories: bool,
    route: Route,
    proposer: &mut Proposer,
) {
    #[cfg(debug_assertions)]
    let is_due = super::invariants::is_due(proposer.sweeps);
    let threads = likelihoods.threads();
    let toured = likelihoods.topologies.iter_mut().map(|topology| match topology {
        Topology::ByPruning(judges) if !of_histories => Some(judges),
        Topology::OnHistory(_, Some(judges)) if of_histories => Some(judges),
        _ => None,
    });
    let has_stops = |judges: &&mut Box<Judges>| route != Route::RareBases || !judges.parsimony.rare_tips.is_empty();
    let toured = toured.map(|judges| judges.filter(has_stops));
    each_in_focus(model, state, toured, threads, proposer, |focus, judges, Stream { rng, statistics }| {
        let (InFocus { locus, tree, values, tree_prior }, Judges { prunings, parsimony, .. }) = (focus, &mut ***judges);
        let density = LocusDensity::new(tree_prior, model.age_prior(locus, values), tree);
        let age_limit = model.age_limit(locus, values);
        let mut tour = Tour { density, tree, prunings, parsimony, log_likelihood: 0.0, age_limit, statistics };
        match route {
            Route::Whole(stops) => tour.walk(stops, rng),
            Route::RareBases => tour.visit_rare_bases(rng),
        }
        #[cfg(debug_assertions)]
        if is_due {
            super::invariants::check_prunings(tour.prunings, tour.tree, tour.log_likelihood);
        }
    });
}

struct Tour<'a> {
    tree: &'a mut Genealogy,
    /// Of the locus's partitions; there is at least one.
    prunings: &'a mut [Pruning],
    parsimony: &'a mut Parsimony,
    /// Given each site's rate category.
    log_likelihood: f64,
    density: LocusDensity<'a>,
    age_limit: f64,
    statistics: &'a mut MoveStatistics,
}

impl Tour<'_> {
    fn walk(&mut self, stops: Stops, rng: &mut Rng) {
        let nodes = self.tree.coalescences();
        let mut place = Place { node: nodes.start + rng.below(nodes.len()), visit: rng.below(3) };
        self.start_at(place.node);
        // Where the sites hardly disagree, NNIs across empty branches do most of the work and part of a tour will do.
        for _ in 0..(nodes.len().div_ceil(2) + 2 * self.parsimony.conflicts).min(3 * nodes.len()) {
            let Place { node, visit } = place;
            match visit {
                2 if stops.ages => {
                    let accepted = self.move_age(node, rng);
                    self.record("node age, by pruning", accepted);
                }
                0 | 1 if !stops.sprs.is_empty() && rng.below(nodes.len()) < MOST_SPRS / 2 => {
                    self.spr(node, visit, stops.sprs, rng)
                }
                0 | 1 if stops.nnis => {
                    let accepted = self.nni(node, visit, rng);
                    self.record("NNI", accepted);
                }
                _ => {}
            }
            place = place.next(self.tree);
        }
    }

    /// Which samples it visits does not depend on the tree.
    fn visit_rare_bases(&mut self, rng: &mut Rng) {
        let tips = self.parsimony.rare_tips.len();
        for visit in 0..(tips / 2).min(MOST_RARE_TIPS) {
            let tip = self.parsimony.rare_tips[rng.below(tips)];
            let node = self.tree.parent(tip).expect("a sample is not the root");
            if visit == 0 {
                self.start_at(node);
            }
            self.spr(node, usize::from(self.tree.children(node)[1] == tip), SPRS, rng);
        }
    }

    fn start_at(&mut self, node: usize) {
        self.log_likelihood = self.prunings.iter_mut().map(|pruning| pruning.log_likelihood(self.tree, node)).sum();
    }

    /// All pruning since the last move counts as this one's work.
    fn record(&mut self, name: &'static str, accepted: bool) {
        let pruning: f64 = self.prunings.iter_mut().map(Pruning::take_work).sum();
        self.statistics.record(name, accepted, 8.0 + pruning);
    }

    /// Expected substitutions over all sites in a unit of time.
    fn locus_rate(&self) -> f64 {
        self.prunings.iter().map(|pruning| pruning.model().rates.mean() * pruning.patterns().sites()).sum()
    }

    fn move_age(&mut self, node: usize, rng: &mut Rng) -> bool {
        if self.density.is_change_point(node) {
            return false;
        }
        let low = self.tree.older_child_age(node);
        let room = self.tree.parent(node).map_or(low, |parent| self.tree.age(parent) - low);
        let Some((age, log_hastings)) = propose_age(self.tree, node, room * self.locus_rate(), rng) else {
            return false;
        };
        let log_ratio = self.density.propose(self.tree, node, age) + log_hastings;
        let accepted =
            age < self.age_limit && log_ratio > f64::NEG_INFINITY && self.try_edit(node, age, None, log_ratio, rng);
        if accepted {
            self.density.accept();
        }
        accepted
    }

    /// A nearest-neighbour interchange: one child of `node` changes places with its sibling, and `node` gets a new age.
    fn nni(&mut self, node: usize, side: usize, rng: &mut Rng) -> bool {
        let Some(parent) = self.tree.parent(node) else { return false };
        let (children, sibling) = (self.tree.children(node), self.tree.sibling(node));
        let nni = Some(Edit::Nni { child: children[side], sibling });
        let (high, old_age) = (self.tree.age(parent), self.tree.age(node));
        let low = self.tree.age(sibling).max(self.tree.age(children[1 - side]));
        if self.density.is_change_point(node) {
            return low < old_age && self.try_edit(node, old_age, nni, 0.0, rng);
        }
        // The new branch is exponential, cut off at the room that there is: uniform when substitutions are rare.
        let decay = (self.locus_rate() / NEW_BRANCH_SUBSTITUTIONS).max(1e-6 / high);
        let mass = |low: f64| -expm1(-decay * (high - low));
        let age = high + log1p(-rng.uniform() * mass(low)) / decay;
        if !(low < age && age < high) {
            return false;
        }
        let log_hastings = decay * (old_age - age) + log(mass(low) / mass(self.tree.older_child_age(node)));
        // Delayed acceptance (Christen & Fox 2005): most NNIs across long branches are rejected before any pruning.
        let accepted = rng.accepts(self.density.propose_apart_from_clades(self.tree, node, age) + log_hastings)
            && self.try_edit(node, age, nni, 0.0, rng);
        if accepted {
            self.density.accept();
        }
        accepted
    }

    /// Moves one child's subtree, with `node`, to other branches.
    fn spr(&mut self, node: usize, side: usize, attempts: &[SprKind], rng: &mut Rng) {
        if node == self.tree.root() {
            return;
        }
        let subtree = self.tree.children(node)[side];
        let transversion_cost = log(self.prunings[0].model().matrix.transition_bias()).clamp(0.0, 5.0);
        let grafts = self.parsimony.grafts(self.tree, subtree, (COST_UNITS * transversion_cost) as u32);
        let mut targets = Targets::new(self.tree, subtree, grafts);
        self.statistics.record_work("parsimony scores for SPR", self.parsimony.work());
        for &kind in attempts {
            let moves_age = kind == SprKind::DrawsAge;
            if moves_age && self.density.is_change_point(node) {
                continue;
            }
            let accepted =
                targets.propose(self.tree, kind, rng).is_some_and(|Spr { to, age, log_ratio, log_guess }| {
                    let edit = Some(Edit::Spr { subtree, from: self.tree.sibling(subtree), to });
                    // Delayed acceptance: the first stage takes parsimony's guess for the likelihood; the second corrects it.
                    rng.accepts(
                        log_ratio
                            + if moves_age {
                                self.density.propose_apart_from_clades(self.tree, node, age)
                            } else {
                                0.0
                            },
                    ) && self.try_edit(node, age, edit, -log_guess, rng)
                });
            if accepted && moves_age {
                self.density.accept();
            }
            self.record(if moves_age { "SPR to a new age" } else { "SPR at the same age" }, accepted);
        }
    }

    /// Gives `node` a new age, and perhaps new neighbours. `log_ratio` holds every term of the acceptance ratio but
    /// the likelihood and, after an edit, the clades'.
    fn try_edit(&mut self, node: usize, age: f64, edit: Option<Edit>, log_ratio: f64, rng: &mut Rng) -> bool {
        self.prunings.iter_mut().for_each(|pruning| pruning.face(self.tree, node));
        let (old_age, old_neighbours) = (self.tree.age(node), self.tree.neighbours(node));
        self.tree.set_age(node, age);
        match edit {
            Some(Edit::Nni { child, sibling }) => self.tree.swap_subtrees(child, sibling),
            Some(Edit::Spr { subtree, to, .. }) => self.tree.spr(subtree, to),
            None => {}
        }
        let touched = old_neighbours.chain(self.tree.neighbours(node));
        let of_clades = edit.map_or(0.0, |_| self.density.clades.try_topology(self.tree, node, old_age));
        let prunings = self.prunings.iter_mut().filter(|_| of_clades > f64::NEG_INFINITY);
        let proposed: f64 = prunings.map(|pruning| pruning.try_edit(self.tree, node, touched.clone())).sum();
        if rng.accepts(proposed - self.log_likelihood + log_ratio + of_clades) {
            if edit.is_some() {
                self.density.clades.keep_topology();
            }
            self.log_likelihood = proposed;
            self.prunings.iter_mut().for_each(Pruning::keep);
            return true;
        }
        self.tree.set_age(node, old_age);
        match edit {
            Some(Edit::Nni { child, sibling }) => self.tree.swap_subtrees(child, sibling),
            Some(Edit::Spr { subtree, from, .. }) => self.tree.spr(subtree, from),
            None => {}
        }
        self.prunings.iter_mut().for_each(Pruning::revert);
        false
    }
}
