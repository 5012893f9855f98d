//! Moves of topology and ages that sum over all substitution histories, made at a focus that walks round the tree.
//!
//! The walk is the tree's Euler tour, which visits each coalescence three times. The place (node, visit) is part of
//! the chain's state and is uniform whatever the tree. Each move keeps it, each step permutes the places, and the
//! number of steps is fixed; so the posterior is kept. Stopping once the tour closes would not keep it.

use libm::{expm1, log, log1p};

use super::node_moves::propose_age;
use crate::data::Genealogy;
use crate::likelihood::Pruning;
use crate::math::Rng;
use crate::population::AgeDensity;

/// The mean length proposed for the branch that a swap creates, in expected substitutions over all sites.
const NEW_BRANCH_SUBSTITUTIONS: f64 = 3.0;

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

pub struct Tour<'a> {
    pub tree: &'a mut Genealogy,
    pub pruning: &'a mut Pruning,
    pub density: &'a mut dyn AgeDensity,
    pub log_likelihood: &'a mut f64,
}

impl Tour<'_> {
    pub fn walk(&mut self, ages: bool, swaps: bool, rng: &mut Rng) {
        let nodes = self.tree.coalescences();
        let mut place = Place { node: nodes.start + rng.below(nodes.len()), visit: rng.below(3) };
        for _ in 0..3 * nodes.len() {
            match place.visit {
                2 if ages => self.move_age(place.node, rng),
                side @ (0 | 1) if swaps => self.swap(place.node, side, rng),
                _ => {}
            }
            place = place.next(self.tree);
        }
    }

    /// Expected substitutions over all sites in a unit of time.
    fn locus_rate(&self) -> f64 {
        self.pruning.model().clock_rate * self.pruning.patterns().sites()
    }

    fn move_age(&mut self, node: usize, rng: &mut Rng) {
        if self.density.is_marked(node) {
            return;
        }
        let low = self.tree.older_child_age(node);
        let room = self.tree.parent(node).map_or(low, |parent| self.tree.age(parent) - low);
        let Some((age, log_hastings)) = propose_age(self.tree, node, room * self.locus_rate(), rng) else { return };
        let log_ratio = self.density.propose(node, age) + log_hastings;
        if log_ratio > f64::NEG_INFINITY && self.try_edit(node, age, None, log_ratio, rng) {
            self.density.accept();
        }
    }

    /// Swaps one child of `node` with its sibling, and draws a new age for `node`.
    fn swap(&mut self, node: usize, side: usize, rng: &mut Rng) {
        let Some(parent) = self.tree.parent(node) else { return };
        let (children, sibling) = (self.tree.children(node), self.tree.sibling(node));
        let swap = Some((children[side], sibling));
        let (high, old_age) = (self.tree.age(parent), self.tree.age(node));
        let low = self.tree.age(sibling).max(self.tree.age(children[1 - side]));
        if self.density.is_marked(node) {
            if low < old_age {
                self.try_edit(node, old_age, swap, 0.0, rng);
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
        if rng.accepts(self.density.propose(node, age) + log_hastings) && self.try_edit(node, age, swap, 0.0, rng) {
            self.density.accept();
        }
    }

    /// Gives `node` a new age, perhaps with a swap of two subtrees beside it. `log_ratio` holds every term of the
    /// acceptance ratio but the likelihood.
    fn try_edit(&mut self, node: usize, age: f64, swap: Option<(usize, usize)>, log_ratio: f64, rng: &mut Rng) -> bool {
        self.pruning.face(self.tree, node);
        let touched = self.tree.neighbours(node).chain(swap.map(|(_, sibling)| sibling));
        let edit = |tree: &mut Genealogy, age| {
            tree.set_age(node, age);
            if let Some((child, sibling)) = swap {
                tree.swap_subtrees(child, sibling);
            }
        };
        let old_age = self.tree.age(node);
        edit(self.tree, age);
        let proposed = self.pruning.try_edit(self.tree, node, touched);
        let accepted = rng.accepts(proposed - *self.log_likelihood + log_ratio);
        if accepted {
            *self.log_likelihood = proposed;
            self.pruning.keep();
        } else {
            edit(self.tree, old_age);
            self.pruning.revert();
        }
        accepted
    }
}
