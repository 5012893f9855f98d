//! Moves of single nodes, given the substitutions on each branch. None touches the sequences.

use libm::exp;

use super::age_density::LocusDensity;
use super::each_locus::Stream;
use super::in_focus::{InFocus, each_in_focus};
use super::likelihoods::Likelihoods;
use super::{Proposer, State};
use crate::data::Genealogy;
use crate::likelihood::{BranchRates, MappedBranches};
use crate::math::{MoveCount, Rng, smaller};
use crate::model::{LocusId, Model, ParameterValues};
use crate::tree_prior::AgeDensity;

/// The largest factor by which the root's branch is scaled, in the logarithm: about a hundredfold.
const LONGEST_ROOT_STEP: f64 = 4.5;
const ROOT_STEPS: usize = 2;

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

/// Offers each coalescence of each locus a new age, an NNI, or both.
pub fn move_each_node(
    model: &Model,
    state: &mut State,
    likelihoods: &Likelihoods,
    ages: bool,
    nnis: bool,
    proposer: &mut Proposer,
) {
    let free =
        model.loci.iter().zip(&likelihoods.branches).map(|(locus, own)| locus.fixed_tree().is_none().then_some(own));
    each_in_focus(
        model,
        state,
        free,
        likelihoods.threads(),
        proposer,
        |focus, branches, Stream { rng, statistics }| {
            let InFocus { locus, tree, values, tree_prior } = focus;
            let mut moves = NodeMoves::new(model, locus, tree, values, branches, tree_prior);
            let [mut of_roots, mut of_ages, mut of_nnis] = [MoveCount::default(); 3];
            if ages {
                (0..ROOT_STEPS).for_each(|_| of_roots += MoveCount::one(moves.scale_root(rng), 8.0));
            }
            for node in moves.tree.coalescences() {
                if ages {
                    of_ages += MoveCount::one(moves.move_age(node, rng), 9.0);
                }
                if nnis && let Some(accepted) = moves.nni_across_empty_branch(node, rng) {
                    of_nnis += MoveCount::one(accepted, 3.0);
                }
            }
            statistics.add("root scale", of_roots);
            statistics.add("node age", of_ages);
            statistics.add("NNI across a branch without substitutions", of_nnis);
        },
    );
}

/// Each move says whether it was accepted.
pub struct NodeMoves<'a> {
    pub tree: &'a mut Genealogy,
    pub branches: &'a MappedBranches,
    pub rates: BranchRates,
    pub age_limit: f64,
    pub density: LocusDensity<'a>,
}

impl<'a> NodeMoves<'a> {
    /// `tree_prior` has the locus in focus.
    pub fn new(
        model: &'a Model,
        locus: LocusId,
        tree: &'a mut Genealogy,
        values: &ParameterValues,
        branches: &'a MappedBranches,
        tree_prior: &'a mut dyn AgeDensity,
    ) -> Self {
        let density = LocusDensity::new(tree_prior, model.age_prior(locus, values), tree);
        Self {
            tree,
            branches,
            rates: model.branch_rates(locus, values),
            age_limit: model.age_limit(locus, values),
            density,
        }
    }

    /// The log likelihood ratio if the branch above `node` had a new length.
    fn log_ratio(&self, node: usize, length: f64) -> f64 {
        self.branches.log_ratio(node, &self.rates, self.tree.branch_length(node), length)
    }

    fn move_age(&mut self, node: usize, rng: &mut Rng) -> bool {
        let substitutions = f64::from(self.branches.count_around(self.tree, node));
        let proposal = propose_age(self.tree, node, substitutions, rng);
        proposal.is_some_and(|(age, log_hastings)| self.try_age(node, age, log_hastings, rng))
    }

    /// Scales the time from the root to its older child by a large factor. The last two lineages meet either within a
    /// bottleneck or long before it, and short steps seldom cross from one to the other.
    fn scale_root(&mut self, rng: &mut Rng) -> bool {
        let root = self.tree.root();
        let (low, log_factor) = (self.tree.older_child_age(root), LONGEST_ROOT_STEP * rng.signed());
        let age = low + (self.tree.age(root) - low) * exp(log_factor);
        age > low && self.try_age(root, age, log_factor, rng)
    }

    fn try_age(&mut self, node: usize, age: f64, log_hastings: f64, rng: &mut Rng) -> bool {
        let accepted = self.log_age_ratio(node, age).is_some_and(|log_ratio| rng.accepts(log_ratio + log_hastings));
        if accepted {
            self.set_age(node, age);
        }
        accepted
    }

    /// The change in the log posterior if a coalescence had a new age; `None` if it may not move there.
    pub fn log_age_ratio(&mut self, node: usize, age: f64) -> Option<f64> {
        if self.density.is_change_point(node) || age >= self.age_limit {
            return None;
        }
        let [left, right] = self.tree.children(node).map(|child| self.log_ratio(child, age - self.tree.age(child)));
        let above = self.tree.parent(node).map_or(0.0, |parent| self.log_ratio(node, self.tree.age(parent) - age));
        Some(left + right + above + self.density.propose(self.tree, node, age))
    }

    /// Adopts the age that [`Self::log_age_ratio`] last judged.
    pub fn set_age(&mut self, node: usize, age: f64) {
        self.tree.set_age(node, age);
        self.density.accept();
    }

    /// The change in the log posterior if `child` and the sibling of `node` changed places across an empty branch.
    pub fn log_nni_ratio(&mut self, child: usize, node: usize, parent: usize) -> Option<f64> {
        let sibling = self.tree.sibling(node);
        let [node_age, parent_age, child_age, sibling_age] =
            [node, parent, child, sibling].map(|node| self.tree.age(node));
        (sibling_age < node_age).then_some(())?;
        let mut log_ratio =
            self.log_ratio(child, parent_age - child_age) + self.log_ratio(sibling, node_age - sibling_age);
        if self.concerns_clade(node, parent) {
            self.tree.swap_subtrees(child, sibling);
            log_ratio += self.density.clades.try_topology(self.tree, node, node_age);
            self.tree.swap_subtrees(child, sibling);
        }
        Some(log_ratio)
    }

    fn concerns_clade(&self, node: usize, parent: usize) -> bool {
        self.density.clades.is_ancestor(node) || self.density.clades.is_ancestor(parent)
    }

    /// Adopts the NNI that [`Self::log_nni_ratio`] last judged.
    pub fn make_nni(&mut self, child: usize, node: usize, parent: usize) {
        self.tree.swap_subtrees(child, self.tree.sibling(node));
        if self.concerns_clade(node, parent) {
            self.density.clades.keep_topology();
        }
    }

    /// A nearest-neighbour interchange: a child of `node` changes places with its sibling. `None` unless the branch
    /// above `node` is without substitutions. Both its ends then have the same sequence, so each subtree takes its own
    /// substitutions along. No age changes.
    pub fn nni_across_empty_branch(&mut self, node: usize, rng: &mut Rng) -> Option<bool> {
        let parent = self.tree.parent(node).filter(|_| self.branches.count(node) == 0)?;
        let child = self.tree.children(node)[usize::from(rng.coin())];
        let accepted = self.log_nni_ratio(child, node, parent).is_some_and(|log_ratio| rng.accepts(log_ratio));
        if accepted {
            self.make_nni(child, node, parent);
        }
        Some(accepted)
    }
}
