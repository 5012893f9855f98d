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
use crate::likelihood::{Branch, MappedBranches};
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
        let (tree, rate_ratio) =
            (&new.trees[locus], clock.mean_rate(&new.values.scalars) / clock.mean_rate(&old.values.scalars));
        let Some(multipliers) = new.values.multipliers[locus].as_mut().filter(|_| tree.is_ordered()) else { continue };
        let by_clock = Arc::make_mut(multipliers).chunks_mut(tree.nodes());
        for (number, (relaxed, multipliers)) in clock.relaxed.iter().zip(by_clock).enumerate() {
            for (node, branch) in
                branches[locus].of_clock(number).iter().enumerate().filter(|(_, branch)| branch.count > 0)
            {
                let growth = rate_ratio * tree.branch_length(node) / old.trees[locus].branch_length(node);
                multipliers[node] *= exp(-firmness(branch.count, old.values[relaxed.sigma]) * log(growth));
            }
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
        let Some(multipliers) = &values.multipliers[locus] else { continue };
        density.focus(&trees.raw, locus.into());
        let tree = &mut trees[locus];
        let clocks = clock.relaxed.iter().zip(multipliers.chunks(tree.nodes())).enumerate().map(
            |(number, (relaxed, multipliers))| RateMoves {
                logs: multipliers.iter().map(|&multiplier| log(multiplier)).collect(),
                branches: branches[locus].of_clock(number),
                family: relaxed.family,
                sigma: values[relaxed.sigma],
                rate: clock.mean_rate(&values.scalars),
            },
        );
        let mut clocks: Vec<RateMoves> = clocks.collect();
        let [mut of_rates, mut of_ages] = [MoveCount::default(); 2];
        for moves in &mut clocks {
            tree.branches().for_each(|node| of_rates += MoveCount::one(moves.move_rate(tree, node, rng), 3.0));
        }
        let mut density = LocusDensity::new(&mut *density, model.age_prior(locus, values), tree);
        let age_limit = model.age_limit(locus, values);
        for node in tree.coalescences() {
            if branches[locus].count_around(tree, node) > 0 && !density.is_change_point(node) {
                of_ages += MoveCount::one(move_age(&mut clocks, tree, node, age_limit, &mut density, rng), 14.0);
            }
        }
        statistics.add("branch rate", of_rates);
        statistics.add("node age with branch rates", of_ages);

        let work = 5.0 * tree.nodes() as f64;
        for (moves, relaxed) in clocks.iter_mut().zip(&clock.relaxed) {
            let sigma = &model.parameters[relaxed.sigma];
            if sigma.is_estimated() {
                statistics.record("spread of branch rates, with the rates", moves.move_sigma(tree, sigma, rng), work);
                let log_density = moves.given_rates(tree);
                moves.sigma = sigma.sample(moves.sigma, rng, |sigma| log_density(0.0, sigma));
                values[relaxed.sigma] = moves.sigma;
                statistics.record("spread of branch rates", true, 30.0 + 0.2 * work);
            }
        }
        // The clock rate trades against all multipliers, which leaves every distance as it is.
        let old_rate = values[clock.rate];
        if model.parameters[clock.rate].is_estimated()
            && model.clocks.iter().all(|other| other.relative_to != Some(clock.rate))
        {
            let densities: Vec<_> = clocks.iter().map(|moves| (moves.given_rates(tree), moves.sigma)).collect();
            let length = model.age_prior(locus, values).reference_rate.map_or(0.0, |_| tree.total_length());
            values[clock.rate] = Domain::Positive.sample(old_rate, rng, |rate| {
                values[clock.rate] = rate;
                let of_multipliers =
                    densities.iter().map(|(log_density, sigma)| log_density(log(old_rate / rate), *sigma));
                match tree.root_age() < model.age_limit(locus, values) {
                    true => model.log_prior_of(clock.rate, values) - rate * length + of_multipliers.sum::<f64>(),
                    false => f64::NEG_INFINITY,
                }
            });
            statistics.record("clock rate against branch rates", true, 30.0 + 0.2 * work);
        }
        let (root, shift) = (tree.root(), log(old_rate / values[clock.rate]));
        let logs = clocks.iter().flat_map(|moves| moves.logs.iter().enumerate());
        values.multipliers[locus] =
            Some(Arc::new(logs.map(|(node, y)| if node == root { 1.0 } else { exp(y + shift) }).collect()));
    }
}

/// A new age for a coalescence, which the y of its three branches follow under each clock.
fn move_age(
    clocks: &mut [RateMoves],
    tree: &mut Genealogy,
    node: usize,
    age_limit: f64,
    density: &mut LocusDensity,
    rng: &mut Rng,
) -> bool {
    let ([left, right], parent) = (tree.children(node), tree.parent(node));
    let information = clocks.iter().flat_map(|moves| {
        [node, left, right]
            .map(|branch| moves.branches[branch].count)
            .map(|count| f64::from(count) * (1.0 - firmness(count, moves.sigma)))
    });
    let proposal = propose_age(tree, node, information.sum(), rng);
    let Some((age, log_hastings)) = proposal.filter(|&(age, _)| age < age_limit) else { return false };
    let lengths = [
        Some((left, age - tree.age(left))),
        Some((right, age - tree.age(right))),
        parent.map(|parent| (node, tree.age(parent) - age)),
    ];
    let growths = lengths.map(|branch| {
        let (branch, length) = branch?;
        let growth = length / tree.branch_length(branch);
        Some((
            branch,
            growth,
            if clocks.iter().any(|moves| moves.branches[branch].count > 0) { log(growth) } else { 0.0 },
        ))
    });
    let mut log_ratio = log_hastings + density.propose(tree, node, age);
    for moves in &*clocks {
        for (branch, growth, log_growth) in growths.into_iter().flatten() {
            log_ratio += moves.log_ratio(tree, branch, moves.following(branch, log_growth), growth, log_growth);
        }
    }
    let accepted = rng.accepts(log_ratio);
    if accepted {
        for moves in clocks {
            growths
                .into_iter()
                .flatten()
                .for_each(|(branch, _, log_growth)| moves.logs[branch] = moves.following(branch, log_growth));
        }
        tree.set_age(node, age);
        density.accept();
    }
    accepted
}

/// The rates of one relaxed clock. Each move says whether it was accepted.
struct RateMoves<'a> {
    branches: &'a [Branch],
    logs: Vec<f64>,
    family: RateFamily,
    sigma: f64,
    rate: f64,
}

impl RateMoves<'_> {
    /// A branch's substitutions, and those to expect at y = 0.
    fn counts(&self, tree: &Genealogy, node: usize) -> (f64, f64) {
        let branch = self.branches[node];
        (f64::from(branch.count), branch.exposure * self.rate * tree.branch_length(node))
    }

    /// The change in a branch's terms of the log posterior, if it had a new y and its length grew by `growth`.
    fn log_ratio(&self, tree: &Genealogy, node: usize, y: f64, growth: f64, log_growth: f64) -> f64 {
        let ((count, expected), old) = (self.counts(tree, node), self.logs[node]);
        count * (y - old + log_growth) - expected * (growth * exp(y) - exp(old)) + self.family.log_kernel(y, self.sigma)
            - self.family.log_kernel(old, self.sigma)
    }

    fn move_rate(&mut self, tree: &Genealogy, node: usize, rng: &mut Rng) -> bool {
        let spread = self.sigma / (1.0 + f64::from(self.branches[node].count) * self.sigma * self.sigma).sqrt();
        let y = self.logs[node] + 2.0 * spread * rng.bactrian();
        let accepted = rng.accepts(self.log_ratio(tree, node, y, 1.0, 0.0));
        if accepted {
            self.logs[node] = y;
        }
        accepted
    }

    /// A branch's y once its log length has grown.
    fn following(&self, node: usize, log_growth: f64) -> f64 {
        self.logs[node] - firmness(self.branches[node].count, self.sigma) * log_growth
    }

    /// Each y keeps its place in a normal approximation of its own posterior.
    fn move_sigma(&mut self, tree: &Genealogy, scalar: &Scalar, rng: &mut Rng) -> bool {
        let (old, mut new) = (self.sigma, self.sigma);
        let mut log_ratio = scalar.step(&mut new, rng.log_uniform(0.1, 1.2) * rng.bactrian()) + scalar.log_prior(new)
            - scalar.log_prior(old);
        let (mut logs, mut jacobian) = (self.logs.clone(), LogProduct::default());
        for node in tree.branches() {
            let ((count, expected), y) = (self.counts(tree, node), self.logs[node]);
            let [before, after] = [old, new].map(|sigma| 1.0 / (1.0 / (sigma * sigma) + 0.5 * (count + expected)));
            let (pull, scale) = (count - expected - 0.5, (after / before).sqrt());
            logs[node] = after * pull + scale * (y - before * pull);
            jacobian.times(scale);
            log_ratio += count * (logs[node] - y) - expected * (exp(logs[node]) - exp(y));
        }
        let log_prior = |logs: &[f64], sigma| self.family.log_density(tree.branches().map(|node| logs[node]), sigma);
        let accepted = rng.accepts(log_ratio + jacobian.log() + log_prior(&logs, new) - log_prior(&self.logs, old));
        if accepted {
            (self.logs, self.sigma) = (logs, new);
        }
        accepted
    }

    /// The log density of all y, as a function of a shift in them and of σ.
    fn given_rates(&self, tree: &Genealogy) -> impl Fn(f64, f64) -> f64 + use<> {
        let (family, count) = (self.family, (self.logs.len() - 1) as f64);
        let mean = |of: &dyn Fn(f64) -> f64| tree.branches().map(|node| of(self.logs[node])).sum::<f64>() / count;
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
