//! Subtree prune and regraft (SPR): proposals to move a subtree, with its parent, to another branch, which parsimony
//! picks.

use libm::log;

use crate::data::Genealogy;
use crate::likelihood::{COST_UNITS, Graft};
use crate::math::{Rng, larger};

/// Parsimony's costs are rough, and most wrong on the way from one mode to another. They count at this share.
const TRUST: f64 = 0.35;
/// The guess at a branch's likelihood, by its cost beyond the best. One dearer still, by about e¹⁵, is not offered.
static GUESSES: [f64; (15.0 * COST_UNITS / TRUST) as usize] = {
    let (mut guesses, mut cost) = ([1.0; _], 1);
    while cost < guesses.len() {
        guesses[cost] = guesses[cost - 1] * (1.0 - TRUST / COST_UNITS);
        cost += 1;
    }
    guesses
};

/// What becomes of the age of the subtree's parent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SprKind {
    /// The tree prior then has no say, and the parent can be a change point of N(t).
    KeepsAge,
    /// Uniform on the new branch.
    DrawsAge,
}

/// A branch onto which the subtree could go.
struct Target {
    node: usize,
    /// The ages that the subtree's parent could have there.
    low: f64,
    high: f64,
    guess: f64,
}

pub struct Spr {
    /// The node under the new branch.
    pub to: usize,
    pub age: f64,
    /// The log Hastings ratio, plus `log_guess`.
    pub log_ratio: f64,
    /// Parsimony's guess at the change in log likelihood.
    pub log_guess: f64,
}

/// The branches of the tree without the subtree. They do not depend on where it is, so they serve several proposals.
pub struct Targets {
    subtree: usize,
    targets: Vec<Target>,
    weights: Vec<f64>,
}

impl Targets {
    pub fn new(tree: &Genealogy, subtree: usize, grafts: &[Graft]) -> Self {
        let best = grafts.iter().map(|graft| graft.cost).min().unwrap_or(0);
        let mut targets = Vec::with_capacity(grafts.len());
        targets.extend(grafts.iter().filter_map(|&Graft { node, parent, cost }| {
            let guess = *GUESSES.get((cost - best) as usize)?;
            Some(Target { node, low: larger(tree.age(node), tree.age(subtree)), high: tree.age(parent), guess })
        }));
        Self { subtree, weights: Vec::with_capacity(targets.len()), targets }
    }

    pub fn propose(&mut self, tree: &Genealogy, kind: SprKind, rng: &mut Rng) -> Option<Spr> {
        let (from, old_age) = (tree.sibling(self.subtree), tree.age(tree.parent(self.subtree)?));
        let old = self.targets.iter().position(|target| target.node == from)?;
        self.weights.clear();
        self.weights.extend(self.targets.iter().map(|&Target { low, high, guess, .. }| match kind {
            SprKind::KeepsAge => guess * f64::from((low < old_age) & (old_age < high)),
            SprKind::DrawsAge => guess * (high - low),
        }));
        let old_weight = std::mem::take(&mut self.weights[old]);
        let forward: f64 = self.weights.iter().sum();
        (forward > 0.0 && old_weight > 0.0).then_some(())?;
        let new = rng.pick(&self.weights);
        self.weights[new] = old_weight;
        let backward: f64 = self.weights.iter().sum();
        let Target { node: to, low, high, guess } = self.targets[new];
        let age = if kind == SprKind::KeepsAge { old_age } else { low + rng.uniform() * (high - low) };
        let (log_ratio, log_guess) = (log(forward / backward), log(guess / self.targets[old].guess));
        (low < age && age < high).then_some(Spr { to, age, log_ratio, log_guess })
    }
}
