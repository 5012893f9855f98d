//! Moves of a relaxed clock, given the substitutions. They work with y, the logarithm of each branch's multiplier.
//!
//! A branch with many substitutions knows its distance, and one with few knows only the prior of its rate. So when a
//! branch's length or σ changes, its y follows by as much as its own substitutions call for (compare Zhang & Drummond
//! 2020). A move that held every y, or every distance, would stall on one kind of branch or the other.

use std::sync::Arc;

use libm::{exp, log};
use typed_index_collections::TiSlice;

use super::age_density::LocusDensity;
use super::node_moves::propose_age;
use super::{Proposer, State};
use crate::data::Genealogy;
use crate::likelihood::MappedBranches;
use crate::math::{Domain, LogProduct, MoveCount, Rng, Scalar};
use crate::model::{LocusId, Model, RateFamily};

/// The share of a change in a branch's log length that its y makes up for.
fn firmness(count: u32, sigma: f64) -> f64 {
    let information = f64::from(count) * sigma * sigma;
    information / (1.0 + information)
}

/// Lets every y follow a move of many ages from `old` to `new`. That has no Jacobian.
pub fn keep_distances(model: &Model, old: &State, new: &mut State, branches: &TiSlice<LocusId, MappedBranches>) {
    for (locus, clock) in model.clocks.iter_enumerated() {
        let Some(relaxed) = clock.relaxed.filter(|_| new.trees[locus].is_ordered()) else { continue };
        let (sigma, rate_ratio) =
            (old.values[relaxed.sigma], clock.mean_rate(&new.values.scalars) / clock.mean_rate(&old.values.scalars));
        let Some(multipliers) = new.values.multipliers[locus].as_mut().map(Arc::make_mut) else { continue };
        for (node, branch) in branches[locus].0.iter().enumerate().filter(|(_, branch)| branch.count > 0) {
            let growth = rate_ratio * new.trees[locus].branch_length(node) / old.trees[locus].branch_length(node);
            multipliers[node] *= exp(-firmness(branch.count, sigma) * log(growth));
        }
    }
}

pub fn move_branch_rates(
    model: &Model,
    state: &mut State,
    branches: &TiSlice<LocusId, MappedBranches>,
    proposer: &mut Proposer,
) {
    let State { trees, demography, values } = state;
    let Proposer { rng, statistics, .. } = proposer;
    let mut density = model.tree_prior.age_density(demography, &trees.raw);
    for (locus, clock) in model.clocks.iter_enumerated() {
        let Some((relaxed, multipliers)) = clock.relaxed.zip(values.multipliers[locus].as_ref()) else { continue };
        density.focus(&trees.raw, locus.into());
        let mut moves = RateMoves {
            logs: multipliers.iter().map(|&multiplier| log(multiplier)).collect(),
            tree: &mut trees[locus],
            branches: &branches[locus],
            family: relaxed.family,
            sigma: values[relaxed.sigma],
            rate: clock.mean_rate(&values.scalars),
        };
        let [mut of_rates, mut of_ages] = [MoveCount::default(); 2];
        moves.tree.branches().for_each(|node| of_rates += MoveCount::one(moves.move_rate(node, rng), 3.0));
        let (mut density, age_limit) = (
            LocusDensity::new(&mut *density, model.age_prior(locus, values), moves.tree),
            model.age_limit(locus, values),
        );
        for node in moves.tree.coalescences() {
            if moves.branches.count_around(moves.tree, node) > 0 && !density.is_change_point(node) {
                of_ages += MoveCount::one(moves.move_age(node, age_limit, &mut density, rng), 14.0);
            }
        }
        statistics.add("branch rate", of_rates);
        statistics.add("node age with branch rates", of_ages);

        let (sigma, work) = (&model.parameters[relaxed.sigma], 5.0 * moves.logs.len() as f64);
        if sigma.is_estimated() {
            statistics.record("spread of branch rates, with the rates", moves.move_sigma(sigma, rng), work);
            let log_density = moves.given_rates();
            values[relaxed.sigma] = sigma.sample(moves.sigma, rng, |sigma| log_density(0.0, sigma));
            statistics.record("spread of branch rates", true, 30.0 + 0.2 * work);
        }
        // The clock rate trades against all multipliers, which leaves every distance as it is.
        let (mut shift, old_rate) = (0.0, values[clock.rate]);
        if model.parameters[clock.rate].is_estimated()
            && model.clocks.iter().all(|other| other.relative_to != Some(clock.rate))
        {
            let (log_density, sigma) = (moves.given_rates(), values[relaxed.sigma]);
            values[clock.rate] = Domain::Positive.sample(old_rate, rng, |rate| {
                values[clock.rate] = rate;
                let is_possible = moves.tree.root_age() < model.age_limit(locus, values);
                if is_possible {
                    model.log_clock_prior(locus, moves.tree, values) + log_density(log(old_rate / rate), sigma)
                } else {
                    f64::NEG_INFINITY
                }
            });
            shift = log(old_rate / values[clock.rate]);
            statistics.record("clock rate against branch rates", true, 30.0 + 0.2 * work);
        }
        let root = moves.tree.root();
        let multipliers =
            moves.logs.iter().enumerate().map(|(node, y)| if node == root { 1.0 } else { exp(y + shift) });
        values.multipliers[locus] = Some(Arc::new(multipliers.collect()));
    }
}

/// Each move says whether it was accepted.
struct RateMoves<'a> {
    tree: &'a mut Genealogy,
    branches: &'a MappedBranches,
    logs: Vec<f64>,
    family: RateFamily,
    sigma: f64,
    rate: f64,
}

impl RateMoves<'_> {
    /// A branch's substitutions, and those to expect at y = 0.
    fn counts(&self, node: usize) -> (f64, f64) {
        let branch = self.branches.0[node];
        (f64::from(branch.count), branch.exposure * self.rate * self.tree.branch_length(node))
    }

    /// The change in a branch's terms of the log posterior, if it had a new y and its length grew by `growth`.
    fn log_ratio(&self, node: usize, y: f64, growth: f64, log_growth: f64) -> f64 {
        let ((count, expected), old) = (self.counts(node), self.logs[node]);
        count * (y - old + log_growth) - expected * (growth * exp(y) - exp(old)) + self.family.log_kernel(y, self.sigma)
            - self.family.log_kernel(old, self.sigma)
    }

    fn move_rate(&mut self, node: usize, rng: &mut Rng) -> bool {
        let spread = self.sigma / (1.0 + f64::from(self.branches.0[node].count) * self.sigma * self.sigma).sqrt();
        let y = self.logs[node] + 2.0 * spread * rng.bactrian();
        let accepted = rng.accepts(self.log_ratio(node, y, 1.0, 0.0));
        if accepted {
            self.logs[node] = y;
        }
        accepted
    }

    fn move_age(&mut self, node: usize, age_limit: f64, density: &mut LocusDensity, rng: &mut Rng) -> bool {
        let ([left, right], parent) = (self.tree.children(node), self.tree.parent(node));
        let count = |branch: usize| self.branches.0[branch].count;
        let information =
            [node, left, right].map(|branch| f64::from(count(branch)) * (1.0 - firmness(count(branch), self.sigma)));
        let proposal = propose_age(self.tree, node, information.iter().sum(), rng);
        let Some((age, log_hastings)) = proposal.filter(|&(age, _)| age < age_limit) else { return false };
        let lengths = [
            Some((left, age - self.tree.age(left))),
            Some((right, age - self.tree.age(right))),
            parent.map(|parent| (node, self.tree.age(parent) - age)),
        ];
        let mut log_ratio = log_hastings + density.propose(self.tree, node, age);
        let logs = lengths.map(|branch| {
            let (branch, length) = branch?;
            let growth = length / self.tree.branch_length(branch);
            let log_growth = if count(branch) > 0 { log(growth) } else { 0.0 };
            let y = self.logs[branch] - firmness(count(branch), self.sigma) * log_growth;
            log_ratio += self.log_ratio(branch, y, growth, log_growth);
            Some((branch, y))
        });
        let accepted = rng.accepts(log_ratio);
        if accepted {
            logs.into_iter().flatten().for_each(|(branch, y)| self.logs[branch] = y);
            self.tree.set_age(node, age);
            density.accept();
        }
        accepted
    }

    /// Each y keeps its place in a normal approximation of its own posterior.
    fn move_sigma(&mut self, scalar: &Scalar, rng: &mut Rng) -> bool {
        let (old, mut new) = (self.sigma, self.sigma);
        let mut log_ratio = scalar.step(&mut new, rng.log_uniform(0.1, 1.2) * rng.bactrian()) + scalar.log_prior(new)
            - scalar.log_prior(old);
        let (mut logs, mut jacobian) = (self.logs.clone(), LogProduct::default());
        for node in self.tree.branches() {
            let ((count, expected), y) = (self.counts(node), self.logs[node]);
            let [before, after] = [old, new].map(|sigma| 1.0 / (1.0 / (sigma * sigma) + 0.5 * (count + expected)));
            let (pull, scale) = (count - expected - 0.5, (after / before).sqrt());
            logs[node] = after * pull + scale * (y - before * pull);
            jacobian.times(scale);
            log_ratio += count * (logs[node] - y) - expected * (exp(logs[node]) - exp(y));
        }
        let log_prior =
            |logs: &[f64], sigma| self.family.log_density(self.tree.branches().map(|node| logs[node]), sigma);
        let accepted = rng.accepts(log_ratio + jacobian.log() + log_prior(&logs, new) - log_prior(&self.logs, old));
        if accepted {
            (self.logs, self.sigma) = (logs, new);
        }
        accepted
    }

    /// The log density of all y, as a function of a shift in them and of σ.
    fn given_rates(&self) -> impl Fn(f64, f64) -> f64 + use<> {
        let (family, count) = (self.family, (self.logs.len() - 1) as f64);
        let mean = |of: &dyn Fn(f64) -> f64| self.tree.branches().map(|node| of(self.logs[node])).sum::<f64>() / count;
        let centre = mean(&|y| y);
        let spread = match family {
            RateFamily::Lognormal => mean(&|y| 0.5 * (y - centre) * (y - centre)),
            RateFamily::Gamma => mean(&|y| libm::expm1(y - centre)),
        };
        move |shift, sigma| {
            let spread = if family == RateFamily::Gamma { spread * exp(centre + shift) } else { spread };
            count * (family.log_kernel(centre + shift, sigma) + family.log_constant(sigma) - spread / (sigma * sigma))
        }
    }
}
