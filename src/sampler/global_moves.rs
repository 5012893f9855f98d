//! Moves of many ages at once, given the substitutions on each branch.

use libm::exp;

use super::node_moves::propose_age;
use super::state::State;
use super::tuning::{Dice, Step};
use crate::data::Genealogy;
use crate::likelihood::Mutations;
use crate::math::Rng;
use crate::model::{Model, SiteParameters};

/// Stretching a marked locus costs as much as stretching all the others. Among more loci than this it is tried less often.
const MOST_MARKED_STRETCHES: usize = 4;

/// A proposal that is judged by the whole posterior, computed from scratch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GlobalMove {
    /// All ages and sizes together.
    Stretch,
    /// The same, with the estimated clock rates divided to match.
    StretchAgainstRates,
    /// All ages younger, or all ages older, than a coalescence.
    Warp,
    /// The age of a marked coalescence.
    Mark,
    /// New parameters of the tree prior, with every age carried along.
    Carry,
}

pub struct GlobalMoves<'a> {
    pub model: &'a Model,
    pub state: &'a mut State,
    pub mutations: &'a [Mutations],
    pub dice: &'a mut Dice,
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
                GlobalMove::Stretch => Some(Step::StretchAll),
                GlobalMove::StretchAgainstRates => Some(Step::StretchAllAgainstRates),
                GlobalMove::Warp => Some(Step::Warp),
                GlobalMove::Mark | GlobalMove::Carry => None,
            };
            let log_factor = step.map_or(0.0, |step| self.dice.step(step));
            let Some(log_hastings) = self.propose(kind, log_factor) else { continue };
            let proposed = self.log_posterior();
            let log_ratio = proposed - current + log_hastings;
            let accepted = match step {
                Some(step) => self.dice.accepts(step, log_ratio),
                None => self.dice.rng.accepts(log_ratio),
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
        let (prior, rng, factor) = (&self.model.tree_prior, &mut self.dice.rng, exp(log_factor));
        let loci = &self.model.loci;
        let is_free = |locus: usize| loci[locus].fixed_tree().is_none();
        let free_trees = trees.iter_mut().enumerate().filter(|&(locus, _)| is_free(locus));
        match kind {
            GlobalMove::Stretch => Some(stretch(self.model, self.state, log_factor, false)),
            GlobalMove::StretchAgainstRates => Some(stretch(self.model, self.state, log_factor, true)),
            GlobalMove::Warp => Some(warp(free_trees.map(|(_, tree)| tree).collect(), factor, rng) as f64 * log_factor),
            GlobalMove::Mark => {
                let mark =
                    (!demography.marks.is_empty()).then(|| demography.marks[rng.below(demography.marks.len())])?;
                is_free(mark.locus).then_some(())?;
                let (tree, branches) = (&mut trees[mark.locus], &self.mutations[mark.locus].branches);
                let substitutions =
                    tree.children(mark.node).iter().chain([&mark.node]).map(|&node| branches[node].count).sum::<u32>();
                // Other loci may pin a knot far more tightly than its own branches do.
                let information = (f64::from(substitutions) + 4.0) * rng.log_uniform(1.0, 30.0) - 4.0;
                let (age, log_hastings) = propose_age(tree, mark.node, information, rng)?;
                tree.set_age(mark.node, age);
                Some(log_hastings)
            }
            GlobalMove::Carry => (0..loci.len()).all(is_free).then(|| prior.carry(demography, trees, rng))?,
        }
    }

    /// Stretches each locus on its own; `against_rate`, only those with an estimated rate, which is divided to match.
    pub fn stretch_each_locus(&mut self, against_rate: bool) {
        let (model, dice) = (self.model, &mut *self.dice);
        let State { trees, demography, site } = &mut *self.state;
        let mut density = model.tree_prior.age_density(demography, trees);
        for (locus, rate) in model.scalars[..trees.len()].iter().enumerate() {
            // A reference's rate is other loci's too, so it moves only with all the ages.
            let owns_rate = || rate.is_estimated() && model.loci.iter().all(|other| other.reference != Some(locus));
            if model.loci[locus].fixed_tree().is_some() || against_rate && !owns_rate() {
                continue;
            }
            // N(t) hangs on a marked locus, so stretching one changes the density of them all.
            let marked = demography.marks.iter().any(|mark| mark.locus == locus);
            if marked && dice.rng.below(trees.len()) >= MOST_MARKED_STRETCHES {
                continue;
            }
            let mut log_posterior = |trees: &[Genealogy], site: &SiteParameters| {
                let tree_prior =
                    if marked { model.tree_prior.log_density(demography, trees) } else { density.focus(trees, locus) };
                tree_prior
                    + rate.log_prior(site.scalars[locus])
                    + self.mutations[locus].log_likelihood(&trees[locus], model.clock_rate(locus, site))
            };
            let step = if against_rate { Step::StretchAgainstRate(locus) } else { Step::StretchLocus(locus) };
            let log_factor = dice.step(step);
            let (ages, old_rate) = (trees[locus].ages().to_vec(), site.scalars[locus]);
            let mut log_ratio = trees[locus].coalescences().len() as f64 * log_factor - log_posterior(trees, site);
            trees[locus].stretch(exp(log_factor));
            if against_rate {
                log_ratio += rate.stretch(&mut site.scalars[locus], exp(-log_factor));
            }
            log_ratio += if is_possible(model, locus, &trees[locus], site) {
                log_posterior(trees, site)
            } else {
                f64::NEG_INFINITY
            };
            if !dice.accepts(step, log_ratio) {
                trees[locus].set_ages(&ages);
                site.scalars[locus] = old_rate;
            } else if marked {
                density = model.tree_prior.age_density(demography, trees);
            }
        }
    }
}

/// Stretches every free tree and the sizes; `against_rates`, it divides the estimated clock rates to match.
/// Returns the log Jacobian.
pub fn stretch(model: &Model, state: &mut State, log_factor: f64, against_rates: bool) -> f64 {
    let factor = exp(log_factor);
    let mut log_jacobian = model.tree_prior.stretch(&mut state.demography, factor);
    for (locus, tree) in
        state.trees.iter_mut().enumerate().filter(|&(locus, _)| model.loci[locus].fixed_tree().is_none())
    {
        tree.stretch(factor);
        log_jacobian += tree.coalescences().len() as f64 * log_factor;
        if against_rates && model.loci[locus].reference.is_none() {
            log_jacobian += model.scalars[locus].stretch(&mut state.site.scalars[locus], 1.0 / factor);
        }
    }
    log_jacobian
}

pub fn is_possible(model: &Model, locus: usize, tree: &Genealogy, site: &SiteParameters) -> bool {
    tree.is_ordered() && tree.root_age() < model.age_limit(locus, site)
}

/// Stretches time on one side of a random coalescence, and shifts the ages beyond. Returns how many ages it scaled.
fn warp(trees: Vec<&mut Genealogy>, factor: f64, rng: &mut Rng) -> usize {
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
    to.demography.marks.clone_from(&from.demography.marks);
    to.site.scalars.clone_from(&from.site.scalars);
}
