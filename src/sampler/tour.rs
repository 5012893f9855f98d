//! Moves of topology and ages that sum over substitution histories, made at a focus that walks round the tree.
//!
//! The walk is the tree's Euler tour, which visits each coalescence three times. The place (node, visit) is part of
//! the chain's state and is uniform whatever the tree. Each move keeps it, each step permutes the places, and the
//! number of steps is fixed; so the posterior is kept. Stopping once the tour closes would not keep it.

use libm::{expm1, log, log1p};

use super::node_moves::propose_age;
use super::spr::{Spr, SprKind, Targets};
use crate::data::Genealogy;
use crate::likelihood::{COST_UNITS, Parsimony, Pruning};
use crate::math::Rng;
use crate::tree_prior::AgeDensity;

/// The mean length proposed for the branch that a swap creates, in expected substitutions over all sites.
const NEW_BRANCH_SUBSTITUTIONS: f64 = 3.0;
/// A regraft weighs every branch, so a tour tries only about this many, to keep its cost linear in the tips.
const MOST_SPRS: usize = 128;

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
    /// Where no regraft is tried.
    pub nnis: bool,
    /// The attempts to make with each subtree.
    pub sprs: &'static [SprKind],
}

/// A change of topology at the focus.
#[derive(Clone, Copy)]
enum Edit {
    Nni { child: usize, sibling: usize },
    Spr { subtree: usize, from: usize, to: usize },
}

/// A locus's likelihood, given each site's rate category.
#[derive(Clone)]
pub struct Sequences {
    pub pruning: Pruning,
    pub parsimony: Parsimony,
    /// As of the last tour.
    pub log_likelihood: f64,
}

pub struct Tour<'a> {
    pub tree: &'a mut Genealogy,
    pub sequences: &'a mut Sequences,
    pub density: &'a mut dyn AgeDensity,
    pub age_limit: f64,
}

impl Tour<'_> {
    pub fn walk(&mut self, stops: Stops, rng: &mut Rng) {
        let nodes = self.tree.coalescences();
        let mut place = Place { node: nodes.start + rng.below(nodes.len()), visit: rng.below(3) };
        self.sequences.log_likelihood = self.sequences.pruning.log_likelihood(self.tree, place.node);
        // Where the sites hardly disagree, swaps across empty branches do most of the work and part of a tour will do.
        for _ in 0..(nodes.len().div_ceil(2) + 2 * self.sequences.parsimony.conflicts).min(3 * nodes.len()) {
            let Place { node, visit } = place;
            match visit {
                2 if stops.ages => self.move_age(node, rng),
                0 | 1 if !stops.sprs.is_empty() && rng.below(nodes.len()) < MOST_SPRS / 2 => {
                    self.spr(node, visit, stops.sprs, rng)
                }
                0 | 1 if stops.nnis => self.nni(node, visit, rng),
                _ => {}
            }
            place = place.next(self.tree);
        }
    }

    /// Expected substitutions over all sites in a unit of time.
    fn locus_rate(&self) -> f64 {
        self.sequences.pruning.model().clock_rate * self.sequences.pruning.patterns().sites()
    }

    fn move_age(&mut self, node: usize, rng: &mut Rng) {
        if self.density.is_change_point(node) {
            return;
        }
        let low = self.tree.older_child_age(node);
        let room = self.tree.parent(node).map_or(low, |parent| self.tree.age(parent) - low);
        let Some((age, log_hastings)) = propose_age(self.tree, node, room * self.locus_rate(), rng) else { return };
        let log_ratio = self.density.propose(node, age) + log_hastings;
        if age < self.age_limit && log_ratio > f64::NEG_INFINITY && self.try_edit(node, age, None, log_ratio, rng) {
            self.density.accept();
        }
    }

    /// Swaps one child of `node` with its sibling, and draws a new age for `node`.
    fn nni(&mut self, node: usize, side: usize, rng: &mut Rng) {
        let Some(parent) = self.tree.parent(node) else { return };
        let (children, sibling) = (self.tree.children(node), self.tree.sibling(node));
        let nni = Some(Edit::Nni { child: children[side], sibling });
        let (high, old_age) = (self.tree.age(parent), self.tree.age(node));
        let low = self.tree.age(sibling).max(self.tree.age(children[1 - side]));
        if self.density.is_change_point(node) {
            if low < old_age {
                self.try_edit(node, old_age, nni, 0.0, rng);
            }
            return;
        }
        // The new branch is exponential, cut off at the room that there is: uniform when substitutions are rare.
        let decay = (self.locus_rate() / NEW_BRANCH_SUBSTITUTIONS).max(1e-6 / high);
        let mass = |low: f64| -expm1(-decay * (high - low));
        let age = high + log1p(-rng.uniform() * mass(low)) / decay;
        if !(low < age && age < high) {
            return;
        }
        let log_hastings = decay * (old_age - age) + log(mass(low) / mass(self.tree.older_child_age(node)));
        // Delayed acceptance (Christen & Fox 2005): most swaps across long branches fall before any pruning.
        if rng.accepts(self.density.propose(node, age) + log_hastings) && self.try_edit(node, age, nni, 0.0, rng) {
            self.density.accept();
        }
    }

    /// Moves one child's subtree, with `node`, to other branches.
    fn spr(&mut self, node: usize, side: usize, attempts: &[SprKind], rng: &mut Rng) {
        if node == self.tree.root() {
            return;
        }
        let subtree = self.tree.children(node)[side];
        let transversion_cost = log(self.sequences.pruning.model().matrix.transition_bias()).clamp(0.0, 5.0);
        let grafts = self.sequences.parsimony.grafts(self.tree, subtree, (COST_UNITS * transversion_cost) as u32);
        let mut targets = Targets::new(self.tree, subtree, grafts);
        for &kind in attempts {
            let moves_age = kind == SprKind::DrawsAge;
            if moves_age && self.density.is_change_point(node) {
                continue;
            }
            let Some(Spr { to, age, log_ratio, log_guess }) = targets.propose(self.tree, kind, rng) else {
                continue;
            };
            let edit = Some(Edit::Spr { subtree, from: self.tree.sibling(subtree), to });
            // The first stage takes the guess for the likelihood; the second corrects it.
            if rng.accepts(log_ratio + if moves_age { self.density.propose(node, age) } else { 0.0 })
                && self.try_edit(node, age, edit, -log_guess, rng)
                && moves_age
            {
                self.density.accept();
            }
        }
    }

    /// Gives `node` a new age, and perhaps new neighbours. `log_ratio` holds every term of the acceptance ratio but
    /// the likelihood.
    fn try_edit(&mut self, node: usize, age: f64, edit: Option<Edit>, log_ratio: f64, rng: &mut Rng) -> bool {
        self.sequences.pruning.face(self.tree, node);
        let (old_age, old_neighbours) = (self.tree.age(node), self.tree.neighbours(node));
        self.tree.set_age(node, age);
        match edit {
            Some(Edit::Nni { child, sibling }) => self.tree.swap_subtrees(child, sibling),
            Some(Edit::Spr { subtree, to, .. }) => self.tree.spr(subtree, to),
            None => {}
        }
        let proposed =
            self.sequences.pruning.try_edit(self.tree, node, old_neighbours.chain(self.tree.neighbours(node)));
        if rng.accepts(proposed - self.sequences.log_likelihood + log_ratio) {
            self.sequences.log_likelihood = proposed;
            self.sequences.pruning.keep();
            return true;
        }
        self.tree.set_age(node, old_age);
        match edit {
            Some(Edit::Nni { child, sibling }) => self.tree.swap_subtrees(child, sibling),
            Some(Edit::Spr { subtree, from, .. }) => self.tree.spr(subtree, from),
            None => {}
        }
        self.sequences.pruning.revert();
        false
    }
}
