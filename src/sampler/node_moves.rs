//! Moves of single nodes, given the substitutions on each branch. None touches the sequences.

use libm::exp;

use crate::data::Genealogy;
use crate::likelihood::Mutations;
use crate::math::{Rng, smaller};
use crate::tree_prior::AgeDensity;

/// In the logarithm: about a hundredfold.
const LONGEST_LEAP: f64 = 4.5;

/// A new age for a coalescence, and the log Hastings ratio. The more `substitutions` lie on its three
/// branches, the shorter the step; that number must not depend on the node's own age.
pub fn propose_age(tree: &Genealogy, node: usize, substitutions: f64, rng: &mut Rng) -> Option<(f64, f64)> {
    let (low, age) = (tree.older_child_age(node), tree.age(node));
    let step = rng.bactrian() / (substitutions + 4.0).sqrt();
    let Some(parent) = tree.parent(node) else {
        let new = low + (age - low) * exp(3.0 * step);
        return (new > low && new.is_finite()).then_some((new, 3.0 * step));
    };
    let high = tree.age(parent);
    let new = age + step * (high - low);
    let reflected = if new < low { 2.0 * low - new } else { smaller(new, 2.0 * high - new) };
    (low < reflected && reflected < high).then_some((reflected, 0.0))
}

pub struct NodeMoves<'a> {
    pub tree: &'a mut Genealogy,
    pub mutations: &'a Mutations,
    pub clock_rate: f64,
    pub age_limit: f64,
    pub density: &'a mut dyn AgeDensity,
}

impl NodeMoves<'_> {
    /// The log likelihood ratio if the branch above `node` had a new length.
    fn log_ratio(&self, node: usize, length: f64) -> f64 {
        self.mutations.branches[node].log_ratio(self.clock_rate, self.tree.branch_length(node), length)
    }

    pub fn move_age(&mut self, node: usize, rng: &mut Rng) {
        let [left, right] = self.tree.children(node);
        let substitutions: u32 = [node, left, right].map(|node| self.mutations.branches[node].count).iter().sum();
        if let Some((age, log_hastings)) = propose_age(self.tree, node, f64::from(substitutions), rng) {
            self.try_age(node, age, log_hastings, rng);
        }
    }

    /// Scales the time from the root to its older child by a large factor. The last two lineages meet either within a
    /// bottleneck or long before it, and short steps seldom cross from one to the other.
    pub fn leap_root(&mut self, rng: &mut Rng) {
        let root = self.tree.root();
        let (low, log_factor) = (self.tree.older_child_age(root), LONGEST_LEAP * rng.signed());
        let age = low + (self.tree.age(root) - low) * exp(log_factor);
        if age > low {
            self.try_age(root, age, log_factor, rng);
        }
    }

    fn try_age(&mut self, node: usize, age: f64, log_hastings: f64, rng: &mut Rng) {
        if self.density.is_change_point(node) || age >= self.age_limit {
            return;
        }
        let [left, right] = self.tree.children(node).map(|child| self.log_ratio(child, age - self.tree.age(child)));
        let above = self.tree.parent(node).map_or(0.0, |parent| self.log_ratio(node, self.tree.age(parent) - age));
        if rng.accepts(left + right + above + self.density.propose(node, age) + log_hastings) {
            self.tree.set_age(node, age);
            self.density.accept();
        }
    }

    /// Swaps a child of `node` with its sibling across a branch without substitutions. Both ends of that branch
    /// have the same sequence, so each subtree takes its own substitutions along. No age changes.
    pub fn nni_across_empty_branch(&mut self, node: usize, rng: &mut Rng) {
        let Some(parent) = self.tree.parent(node).filter(|_| self.mutations.branches[node].count == 0) else { return };
        let (child, sibling) = (self.tree.children(node)[usize::from(rng.coin())], self.tree.sibling(node));
        let [node_age, parent_age, child_age, sibling_age] =
            [node, parent, child, sibling].map(|node| self.tree.age(node));
        if sibling_age < node_age
            && rng.accepts(
                self.log_ratio(child, parent_age - child_age) + self.log_ratio(sibling, node_age - sibling_age),
            )
        {
            self.tree.swap_subtrees(child, sibling);
        }
    }
}
