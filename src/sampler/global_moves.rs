//! Moves of many ages at once, given the substitutions on each branch.

use libm::exp;

use super::node_moves::propose_age;
use super::state::State;
use super::tuning::{Proposer, Step};
use crate::data::Genealogy;
use crate::likelihood::Mutations;
use crate::math::Rng;
use crate::model::{Model, SiteParameters};

/// Stretching a marked locus costs as much as stretching all the others. Among more loci than this it is tried less often.
const MOST_LOCI_SCALED_WITH_CHANGE_POINTS: usize = 4;

/// A proposal that is judged by the whole posterior, computed from scratch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GlobalMove {
    /// All ages and sizes together.
    Scale,
    /// The same, with the estimated clock rates divided to match.
    UpDown,
    /// All ages younger, or all ages older, than a coalescence.
    EpochScale,
    /// The age of a marked coalescence.
    ChangePoint,
    /// New parameters of the tree prior, with every age carried along.
    NonCentred,
}

pub struct GlobalMoves<'a> {
    pub model: &'a Model,
    pub state: &'a mut State,
    pub mutations: &'a [Mutations],
    pub proposer: &'a mut Proposer,
}

impl GlobalMoves<'_> {
    fn log_posterior(&self) -> f64 {
        let State { trees, demography, site } = &*self.state;
        if !(0..trees.len()).all(|locus| is_possible(self.model, locus, &trees[locus], site)) {
            return f64::NEG_INFINITY;
        }
        let loci = trees.iter().zip(self.mutations).enumerate();
        let likelihoods =
            loci.map(|(locus, (tree, mutations))| mutations.log_likelihood(tree, self.model.clock_rate(locus, site)));
        likelihoods.sum::<f64>() + self.model.tree_prior.log_density(demography, trees) + self.log_rate_prior()
    }

    fn log_rate_prior(&self) -> f64 {
        let rates = self.model.scalars.iter().zip(&self.state.site.scalars).take(self.model.loci.len());
        rates.map(|(rate, &value)| rate.log_prior(value)).sum()
    }

    pub fn attempt(&mut self, moves: &[GlobalMove]) {
        if self.model.loci.iter().all(|locus| locus.fixed_tree().is_some()) {
            return;
        }
        let mut current = self.log_posterior();
        let mut saved = self.state.clone();
        for &kind in moves {
            let step = match kind {
                GlobalMove::Scale => Some(Step::ScaleAll),
                GlobalMove::UpDown => Some(Step::UpDownAll),
                GlobalMove::EpochScale => Some(Step::EpochScale),
                GlobalMove::ChangePoint | GlobalMove::NonCentred => None,
            };
            let log_factor = step.map_or(0.0, |step| self.proposer.step(step));
            let Some(log_hastings) = self.propose(kind, log_factor) else { continue };
            let proposed = self.log_posterior();
            let log_ratio = proposed - current + log_hastings;
            let accepted = match step {
                Some(step) => self.proposer.accepts(step, log_ratio),
                None => self.proposer.rng.accepts(log_ratio),
            };
            if accepted {
                current = proposed;
                copy_all_but_topology(self.state, &mut saved);
            } else {
                copy_all_but_topology(&saved, self.state);
            }
        }
    }

    /// Changes the state and returns the log Hastings ratio, or leaves it alone and returns `None`.
    fn propose(&mut self, kind: GlobalMove, log_factor: f64) -> Option<f64> {
        let State { trees, demography, .. } = &mut *self.state;
        let (prior, rng, factor) = (&self.model.tree_prior, &mut self.proposer.rng, exp(log_factor));
        let loci = &self.model.loci;
        let is_free = |locus: usize| loci[locus].fixed_tree().is_none();
        let free_trees = trees.iter_mut().enumerate().filter(|&(locus, _)| is_free(locus));
        match kind {
            GlobalMove::Scale => Some(scale(self.model, self.state, log_factor, false)),
            GlobalMove::UpDown => Some(scale(self.model, self.state, log_factor, true)),
            GlobalMove::EpochScale => {
                Some(scale_epoch(free_trees.map(|(_, tree)| tree).collect(), factor, rng) as f64 * log_factor)
            }
            GlobalMove::ChangePoint => {
                let change_point = (!demography.change_points.is_empty())
                    .then(|| demography.change_points[rng.below(demography.change_points.len())])?;
                is_free(change_point.locus).then_some(())?;
                let (tree, branches) = (&mut trees[change_point.locus], &self.mutations[change_point.locus].branches);
                let substitutions = tree
                    .children(change_point.node)
                    .iter()
                    .chain([&change_point.node])
                    .map(|&node| branches[node].count)
                    .sum::<u32>();
                // Other loci may pin a knot far more tightly than its own branches do.
                let information = (f64::from(substitutions) + 4.0) * rng.log_uniform(1.0, 30.0) - 4.0;
                let (age, log_hastings) = propose_age(tree, change_point.node, information, rng)?;
                tree.set_age(change_point.node, age);
                Some(log_hastings)
            }
            GlobalMove::NonCentred => {
                (0..loci.len()).all(is_free).then(|| prior.propose_non_centred(demography, trees, rng))?
            }
        }
    }

    /// Stretches each locus on its own; `up_down`, only those with an estimated rate, which is divided to match.
    pub fn scale_each_locus(&mut self, up_down: bool) {
        let (model, proposer) = (self.model, &mut *self.proposer);
        let State { trees, demography, site } = &mut *self.state;
        let mut density = model.tree_prior.age_density(demography, trees);
        for (locus, rate) in model.scalars[..trees.len()].iter().enumerate() {
            // A reference's rate is other loci's too, so it moves only with all the ages.
            let owns_rate = || rate.is_estimated() && model.loci.iter().all(|other| other.reference != Some(locus));
            if model.loci[locus].fixed_tree().is_some() || up_down && !owns_rate() {
                continue;
            }
            // N(t) hangs on a marked locus, so stretching one changes the density of them all.
            let has_change_point = demography.change_points.iter().any(|change_point| change_point.locus == locus);
            if has_change_point && proposer.rng.below(trees.len()) >= MOST_LOCI_SCALED_WITH_CHANGE_POINTS {
                continue;
            }
            let mut log_posterior = |trees: &[Genealogy], site: &SiteParameters| {
                let tree_prior = if has_change_point {
                    model.tree_prior.log_density(demography, trees)
                } else {
                    density.focus(trees, locus)
                };
                tree_prior
                    + rate.log_prior(site.scalars[locus])
                    + self.mutations[locus].log_likelihood(&trees[locus], model.clock_rate(locus, site))
            };
            let step = if up_down { Step::UpDownLocus(locus) } else { Step::ScaleLocus(locus) };
            let log_factor = proposer.step(step);
            let (ages, old_rate) = (trees[locus].ages().to_vec(), site.scalars[locus]);
            let mut log_ratio = trees[locus].coalescences().len() as f64 * log_factor - log_posterior(trees, site);
            trees[locus].scale(exp(log_factor));
            if up_down {
                log_ratio += rate.scale(&mut site.scalars[locus], exp(-log_factor));
            }
            log_ratio += if is_possible(model, locus, &trees[locus], site) {
                log_posterior(trees, site)
            } else {
                f64::NEG_INFINITY
            };
            if !proposer.accepts(step, log_ratio) {
                trees[locus].set_ages(&ages);
                site.scalars[locus] = old_rate;
            } else if has_change_point {
                density = model.tree_prior.age_density(demography, trees);
            }
        }
    }
}

/// Stretches every free tree and the sizes; `up_down`, it divides the estimated clock rates to match.
/// Returns the log Jacobian.
pub fn scale(model: &Model, state: &mut State, log_factor: f64, up_down: bool) -> f64 {
    let factor = exp(log_factor);
    let mut log_jacobian = model.tree_prior.scale(&mut state.demography, factor);
    for (locus, tree) in
        state.trees.iter_mut().enumerate().filter(|&(locus, _)| model.loci[locus].fixed_tree().is_none())
    {
        tree.scale(factor);
        log_jacobian += tree.coalescences().len() as f64 * log_factor;
        if up_down && model.loci[locus].reference.is_none() {
            log_jacobian += model.scalars[locus].scale(&mut state.site.scalars[locus], 1.0 / factor);
        }
    }
    log_jacobian
}

pub fn is_possible(model: &Model, locus: usize, tree: &Genealogy, site: &SiteParameters) -> bool {
    tree.is_ordered() && tree.root_age() < model.age_limit(locus, site)
}

/// Stretches time on one side of a random coalescence, and shifts the ages beyond. Returns how many ages it scaled.
fn scale_epoch(trees: Vec<&mut Genealogy>, factor: f64, rng: &mut Rng) -> usize {
    let tree = &trees[rng.below(trees.len())];
    let pivot = tree.age(tree.tips() + rng.below(tree.coalescences().len()));
    let younger = rng.coin();
    let mut scaled = 0;
    for tree in trees {
        for node in tree.coalescences() {
            let age = tree.age(node);
            let part = if younger { age.min(pivot) } else { (age - pivot).max(0.0) };
            scaled += usize::from((age <= pivot) == younger);
            tree.set_age(node, age + (factor - 1.0) * part);
        }
    }
    scaled
}

fn copy_all_but_topology(from: &State, to: &mut State) {
    from.trees.iter().zip(&mut to.trees).for_each(|(from, to)| to.set_ages(from.ages()));
    to.demography.values.clone_from(&from.demography.values);
    to.demography.change_points.clone_from(&from.demography.change_points);
    to.site.scalars.clone_from(&from.site.scalars);
}
