//! Moves of many ages at once, given the substitutions on each branch.

use libm::exp;
use typed_index_collections::TiSlice;

use super::group_shift::shift_groups;
use super::node_moves::propose_age;
use super::relaxed_moves::keep_distances;
use super::{Proposer, State, Step};
use crate::data::Genealogy;
use crate::likelihood::MappedBranches;
use crate::math::Rng;
use crate::model::{LocusId, Model, ParameterValues};

/// Scaling a locus with a change point costs as much as scaling all the others, since N(t) changes with it. Among more
/// loci than this it is tried less often.
const MOST_LOCI_SCALED_WITH_CHANGE_POINTS: usize = 4;
/// Of a posterior from scratch, per node, as [`crate::math::MoveStatistics`] counts it.
const WORK_PER_NODE: f64 = 2.5;

/// A proposal that is judged by the whole posterior, computed from scratch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum GlobalMove {
    /// All ages and sizes together.
    Scale,
    /// The same, with the estimated clock rates divided to match.
    UpDown,
    /// All ages younger, or all ages older, than a coalescence.
    EpochScale,
    /// The age of a coalescence at which N(t) changes.
    ChangePoint,
    /// New parameters of the tree prior, with every age following them.
    NonCentred,
    /// Every change point of a single dated locus, with the ages between them.
    GroupShift,
}

pub struct GlobalMoves<'a> {
    pub model: &'a Model,
    pub state: &'a mut State,
    pub branches: &'a TiSlice<LocusId, MappedBranches>,
    pub proposer: &'a mut Proposer,
}

impl GlobalMoves<'_> {
    fn log_posterior(&self) -> f64 {
        let (model, State { trees, values, .. }) = (self.model, &*self.state);
        if !trees.keys().all(|locus| self.state.is_possible(model, locus)) {
            return f64::NEG_INFINITY;
        }
        let of_locus =
            |locus: LocusId| self.branches[locus].log_likelihood(&trees[locus], &model.branch_rates(locus, values));

        let of_clocks = trees
            .iter_enumerated()
            .map(|(id, tree)| model.log_clock_prior(id, tree, values) + model.log_multiplier_prior(id, tree, values));
        let of_rates = of_clocks.chain(model.locus_rates.as_ref().map(|group| model.log_prior_of(group.mean, values)));
        trees.keys().map(of_locus).sum::<f64>() + self.state.log_tree_prior(model) + of_rates.sum::<f64>()
    }

    pub fn attempt(&mut self, moves: &[GlobalMove]) {
        if self.model.loci.iter().all(|locus| locus.fixed_tree().is_some()) {
            return;
        }
        let mut current = self.log_posterior();
        let mut saved = self.state.clone();
        let work = WORK_PER_NODE * saved.trees.iter().map(Genealogy::nodes).sum::<usize>() as f64;
        for &kind in moves {
            let (name, step) = match kind {
                GlobalMove::Scale => ("scale of all ages and sizes", Some(Step::ScaleAll)),
                GlobalMove::UpDown => ("up-down of all ages and rates", Some(Step::UpDownAll)),
                GlobalMove::EpochScale => ("epoch scale", Some(Step::EpochScale)),
                GlobalMove::ChangePoint => ("change point age", None),
                GlobalMove::NonCentred => ("non-centred tree prior", None),
                GlobalMove::GroupShift => ("shift of all groups", Some(Step::GroupShift)),
            };
            let log_factor = step.map_or(0.0, |step| self.proposer.step(step));
            let Some(log_hastings) = self.propose(kind, log_factor) else { continue };
            let of_rates =
                if kind == GlobalMove::Scale { 0.0 } else { keep_total_distances(self.model, &saved, self.state) };
            keep_distances(self.model, &saved, self.state, self.branches);
            let proposed = self.log_posterior();
            let log_ratio = proposed - current + log_hastings + of_rates;
            let accepted = match step {
                Some(step) => self.proposer.accepts(step, log_ratio),
                None => self.proposer.rng.accepts(log_ratio),
            };
            self.proposer.statistics.record(name, accepted, work);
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
        let (model, rng) = (self.model, &mut self.proposer.rng);
        let is_free = |locus: LocusId| model.loci[locus].fixed_tree().is_none();
        match kind {
            GlobalMove::Scale => Some(scale(model, self.state, log_factor, false)),
            GlobalMove::UpDown => Some(scale(model, self.state, log_factor, true)),
            GlobalMove::EpochScale => {
                let free = trees.iter_mut_enumerated().filter(|&(locus, _)| is_free(locus)).map(|(_, tree)| tree);
                Some(scale_epoch(free.collect(), exp(log_factor), rng) as f64 * log_factor)
            }
            GlobalMove::ChangePoint => {
                let points = &demography.change_points;
                let point = (!points.is_empty()).then(|| points[rng.below(points.len())])?;
                let locus = Some(LocusId::from(point.locus)).filter(|&locus| is_free(locus))?;
                let substitutions = self.branches[locus].count_around(&trees[locus], point.node);
                // Other loci may pin a change point far more tightly than its own branches do.
                let information = (f64::from(substitutions) + 4.0) * rng.log_uniform(1.0, 30.0) - 4.0;
                let (age, log_hastings) = propose_age(&trees[locus], point.node, information, rng)?;
                trees[locus].set_age(point.node, age);
                Some(log_hastings)
            }
            GlobalMove::GroupShift => {
                let (points, span) = (&demography.change_points, model.loci.raw[0].sampling_span());
                (trees.len() == 1 && !points.is_empty() && span > 0.0)
                    .then(|| shift_groups(&mut trees.raw[0], points, log_factor * span, rng))
            }
            GlobalMove::NonCentred => model
                .loci
                .keys()
                .all(is_free)
                .then(|| model.tree_prior.propose_non_centred(demography, &mut trees.raw, rng))?,
        }
    }

    /// Scales each locus's ages on their own. With `up_down`, it takes only the loci with an estimated rate, which is
    /// divided to match.
    pub fn scale_each_locus(&mut self, up_down: bool) {
        let (model, proposer) = (self.model, &mut *self.proposer);
        let State { trees, demography, values } = &mut *self.state;
        let mut density = model.tree_prior.age_density(demography, &trees.raw);
        let followers = if up_down { model.followers() } else { Default::default() };
        for (locus, clock) in model.clocks.iter_enumerated() {
            let rate = &model.parameters[clock.rate];
            // A rate that other loci are relative to moves only with all the ages.
            let owns_rate = || rate.is_estimated() && followers[clock.rate].len() == 1;
            if model.loci[locus].fixed_tree().is_some() || up_down && !owns_rate() {
                continue;
            }
            let has_change_point = demography.change_points.iter().any(|point| locus == point.locus.into());
            if has_change_point && proposer.rng.below(trees.len()) >= MOST_LOCI_SCALED_WITH_CHANGE_POINTS {
                continue;
            }
            let mut log_posterior = |trees: &TiSlice<LocusId, Genealogy>, values: &ParameterValues| {
                let tree_prior = match has_change_point {
                    true => model.tree_prior.log_density(demography, &trees.raw),
                    false => density.focus(&trees.raw, locus.into()),
                };
                tree_prior
                    + model.log_clock_prior(locus, &trees[locus], values)
                    + self.branches[locus].log_likelihood(&trees[locus], &model.branch_rates(locus, values))
            };
            let (name, step) = match up_down {
                true => ("up-down of one locus", Step::UpDownLocus(locus)),
                false => ("scale of one locus", Step::ScaleLocus(locus)),
            };
            let log_factor = proposer.step(step);
            let (ages, old_rate) = (trees[locus].ages().to_vec(), values[clock.rate]);
            let mut log_ratio = trees[locus].coalescences().len() as f64 * log_factor - log_posterior(trees, values);
            let length = trees[locus].total_length();
            trees[locus].scale(exp(log_factor));
            if up_down {
                let factor = if model.rate_follows_length(locus) {
                    length / trees[locus].total_length()
                } else {
                    exp(-log_factor)
                };
                log_ratio += rate.scale(&mut values[clock.rate], factor);
            }
            let is_possible = trees[locus].is_ordered() && trees[locus].root_age() < model.age_limit(locus, values);
            log_ratio += if is_possible { log_posterior(trees, values) } else { f64::NEG_INFINITY };
            let accepted = proposer.accepts(step, log_ratio);
            proposer.statistics.record(name, accepted, 1.5 * WORK_PER_NODE * ages.len() as f64);
            if !accepted {
                trees[locus].set_ages(&ages);
                values[clock.rate] = old_rate;
            } else if has_change_point {
                density = model.tree_prior.age_density(demography, &trees.raw);
            }
        }
    }
}

/// Scales the sizes and every tree that is not fixed. With `up_down`, it divides the estimated clock rates to match,
/// except those that follow their tree's length. Returns the log Jacobian.
pub fn scale(model: &Model, state: &mut State, log_factor: f64, up_down: bool) -> f64 {
    let factor = exp(log_factor);
    let mut log_jacobian = model.tree_prior.scale(&mut state.demography, factor);
    for (locus, tree) in
        state.trees.iter_mut_enumerated().filter(|&(locus, _)| model.loci[locus].fixed_tree().is_none())
    {
        tree.scale(factor);
        log_jacobian += tree.coalescences().len() as f64 * log_factor;
        let clock = &model.clocks[locus];
        if up_down && clock.relative_to.is_none() && !model.rate_follows_length(locus) {
            log_jacobian += model.parameters[clock.rate].scale(&mut state.values[clock.rate], 1.0 / factor);
        }
    }
    if let Some(group) = model.locus_rates.as_ref().filter(|_| up_down) {
        log_jacobian += model.parameters[group.mean].scale(&mut state.values[group.mean], 1.0 / factor);
    }
    log_jacobian
}

/// After a move of many ages, gives each dated locus the rate that keeps its tree's total distance. The sequences know
/// that far better than the rate or the length. Returns the log Jacobian.
fn keep_total_distances(model: &Model, old: &State, new: &mut State) -> f64 {
    let loci = model.clocks.iter_enumerated().filter(|&(locus, _)| model.rate_follows_length(locus));
    let log_jacobians = loci.map(|(locus, clock)| {
        let factor = old.trees[locus].total_length() / new.trees[locus].total_length();
        model.parameters[clock.rate].scale(&mut new.values[clock.rate], factor)
    });
    log_jacobians.sum()
}

/// Scales time on one side of a random coalescence, and shifts the ages beyond. Returns how many ages it scaled.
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
    to.values.scalars.clone_from(&from.values.scalars);
    to.values.multipliers.clone_from(&from.values.multipliers);
}
