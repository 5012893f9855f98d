//! The likelihood of a whole tree, summed over the substitutions and over each site's rate category.

use std::array::from_fn;
use std::sync::Arc;

use libm::log;
use wide::f64x2;

use super::SiteModel;
use super::kernel::weighted_log_sum;
use super::patterns::{Patterns, Sites, with_starts};
use super::repeats::{Repeats, TIP_KINDS};
use crate::data::Genealogy;
use crate::math::{Matrix, Rng};

/// 2⁻²⁰⁰. A kind whose values all fall below it is divided by it, which changes no digit.
pub(super) const SMALL: f64 = f64::from_bits((1023 - 200) << 52);

/// One value for each base. The bases lie across the lanes.
pub(super) type Vector = [f64x2; 2];

pub(super) fn vector([a, c, g, t]: [f64; 4]) -> Vector {
    [f64x2::from_array([a, c]), f64x2::from_array([g, t])]
}

/// Σ_j x_j column_j.
#[inline(always)]
fn transition_times(columns: &[Vector; 4], x: Vector) -> Vector {
    let ([a, c], [g, t]) = (x[0].to_array().map(f64x2::splat), x[1].to_array().map(f64x2::splat));
    from_fn(|half| (columns[0][half] * a + columns[1][half] * c) + (columns[2][half] * g + columns[3][half] * t))
}

/// The likelihood of the data under a node, carried to its parent.
#[derive(Clone, Default)]
struct Message {
    /// By kind of pattern, then by rate category. It may be longer than needed.
    values: Vec<Vector>,
    /// By kind: how often the values were divided by [`SMALL`].
    rescalings: Vec<u32>,
}

impl Message {
    fn make_room(&mut self, kinds: usize, categories: usize) {
        self.values.resize(self.values.len().max(kinds * categories), [f64x2::ZERO; 2]);
        self.rescalings.resize(self.rescalings.len().max(kinds), 0);
    }

    /// Carries the product of the children's messages across a branch, which has a matrix for each rate category.
    fn join(&mut self, [left, right]: [&Self; 2], pairs: &[[u32; 2]], branch: &[[Vector; 4]]) {
        let categories = branch.len();
        self.make_room(pairs.len(), categories);
        for ((&[a, b], values), rescalings) in
            pairs.iter().zip(self.values.chunks_exact_mut(categories)).zip(&mut self.rescalings)
        {
            let (a, b) = (a as usize, b as usize);
            let inputs =
                left.values[a * categories..][..categories].iter().zip(&right.values[b * categories..][..categories]);
            let mut sum = f64x2::ZERO;
            for ((value, columns), (x, y)) in values.iter_mut().zip(branch).zip(inputs) {
                *value = transition_times(columns, [x[0] * y[0], x[1] * y[1]]);
                sum += value[0] + value[1];
            }
            *rescalings = left.rescalings[a] + right.rescalings[b];
            let mut sum = sum.as_array()[0] + sum.as_array()[1];
            while sum < SMALL && sum > 0.0 {
                values.iter_mut().flatten().for_each(|value| *value *= f64x2::splat(1.0 / SMALL));
                (sum, *rescalings) = (sum / SMALL, *rescalings + 1);
            }
        }
    }
}

/// Scratch space, which serves any number of loci: the messages that wait for their parents.
#[derive(Clone, Default)]
pub struct Stack(Vec<Message>);

#[derive(Clone)]
struct Outcome {
    model: SiteModel,
    log_likelihood: f64,
    /// By pattern, then by rate category: in proportion to the posterior chance of the category.
    odds: Vec<f64>,
}

#[derive(Clone)]
pub struct Summed {
    pub patterns: Arc<Patterns>,
    /// For each tip, a bit for each symbol that it shows.
    symbols: Vec<u16>,
    /// The patterns from the least weight to the greatest, so that neighbours can share a logarithm; and those weights.
    by_weight: (Vec<usize>, Vec<u32>),
    pub(super) repeats: Repeats,
    kept: Outcome,
    proposed: Outcome,
}

fn symbols_shown(patterns: &Patterns) -> Vec<u16> {
    patterns.runs.iter().map(|runs| runs.iter().fold(0, |bits, run| bits | 1 << run.kind)).collect()
}

impl Summed {
    pub fn new(patterns: Arc<Patterns>, model: SiteModel, tree: &Genealogy) -> Self {
        let mut order: Vec<usize> = (0..patterns.len()).collect();
        order.sort_by_key(|&pattern| patterns.weights[pattern]);
        let kept = Outcome { model: model.clone(), log_likelihood: 0.0, odds: Vec::new() };
        let mut summed = Self {
            symbols: symbols_shown(&patterns),
            by_weight: order.into_iter().map(|pattern| (pattern, patterns.weights[pattern])).unzip(),
            repeats: Repeats::default(),
            proposed: kept.clone(),
            kept,
            patterns,
        };
        summed.reset(model, tree, &mut Stack::default());
        summed
    }

    pub fn model(&self) -> &SiteModel {
        &self.kept.model
    }

    pub fn log_likelihood(&self) -> f64 {
        self.kept.log_likelihood
    }

    /// Turns to the same patterns in another phase.
    pub fn set_patterns(&mut self, patterns: Arc<Patterns>, tree: &Genealogy, stack: &mut Stack) {
        (self.symbols, self.patterns) = (symbols_shown(&patterns), patterns);
        self.reset(self.kept.model.clone(), tree, stack);
    }

    /// Turns to any tree of the same tips.
    pub fn reset(&mut self, model: SiteModel, tree: &Genealogy, stack: &mut Stack) {
        self.repeats.find(&self.patterns, tree);
        self.propose(model, tree, stack);
        self.accept();
    }

    /// The change in log likelihood under another model, or with other ages on the same topology.
    pub fn propose(&mut self, model: SiteModel, tree: &Genealogy, stack: &mut Stack) -> f64 {
        self.prune(&model, tree, stack, |_, _, _| {});
        let (root, categories, odds) = (&stack.0[0], model.categories.len(), &mut self.proposed.odds);
        let mut rescalings = 0.0;
        odds.clear();
        for (start, run) in with_starts(self.repeats.runs(&self.patterns, tree.root())) {
            for &weight in &self.patterns.weights[start as usize..run.end as usize] {
                odds.extend(
                    root.values[run.kind as usize * categories..][..categories]
                        .iter()
                        .map(|value| value[0].as_array()[0]),
                );
                rescalings += f64::from(root.rescalings[run.kind as usize]) * f64::from(weight);
            }
        }
        let likelihoods =
            self.by_weight.0.iter().map(|pattern| odds[pattern * categories..][..categories].iter().sum());
        self.proposed.log_likelihood = weighted_log_sum(likelihoods, &self.by_weight.1) + rescalings * log(SMALL);
        self.proposed.model = model;
        self.proposed.log_likelihood - self.kept.log_likelihood
    }

    /// Leaves the root's message first on the stack. `see` is shown each node's values and rescalings.
    pub(super) fn prune(
        &self,
        model: &SiteModel,
        tree: &Genealogy,
        Stack(messages): &mut Stack,
        mut see: impl FnMut(usize, &[Vector], &[u32]),
    ) {
        let (categories, mut depth, mut branch) = (model.categories.len(), 0, Vec::new());
        let tips = model.tip_likelihoods().map(vector);
        for &node in self.repeats.upwards() {
            branch.clear();
            branch.extend(model.categories.iter().map(|category| {
                // At the root, the first row sums over bases.
                let matrix: Matrix = match tree.parent(node) {
                    Some(_) => model.spectrum.transition(model.rates.distance(tree, node) * category.rate),
                    None => {
                        [model.matrix.frequencies.map(|share| share * category.weight), [0.0; 4], [0.0; 4], [0.0; 4]]
                    }
                };
                from_fn(|j| vector(from_fn(|i| matrix[i][j])))
            }));
            messages.resize_with(messages.len().max(depth + 1), Message::default);
            let (waiting, free) = messages.split_at_mut(depth);
            let out = &mut free[0];
            if tree.is_tip(node) {
                out.make_room(TIP_KINDS, categories);
                for kind in (0..TIP_KINDS).filter(|kind| self.symbols[node] >> kind & 1 == 1) {
                    let values = out.values[kind * categories..].iter_mut();
                    values.zip(&branch).for_each(|(value, columns)| *value = transition_times(columns, tips[kind]));
                    out.rescalings[kind] = 0;
                }
                see(node, &out.values[..TIP_KINDS * categories], &out.rescalings[..TIP_KINDS]);
                depth += 1;
            } else {
                let pairs = self.repeats.pairs(node);
                out.join([&waiting[depth - 2], &waiting[depth - 1]], pairs, &branch);
                see(node, &out.values[..pairs.len() * categories], &out.rescalings[..pairs.len()]);
                messages.swap(depth - 2, depth);
                depth -= 1;
            }
        }
    }

    /// For each rate category, in proportion to the posterior chance that a site of this pattern is in it.
    pub(super) fn category_odds(&self, pattern: usize) -> &[f64] {
        let categories = self.kept.model.categories.len();
        &self.kept.odds[pattern * categories..][..categories]
    }

    /// The work of one pass over the tree, as [`crate::math::MoveStatistics`] counts it.
    pub fn work(&self) -> f64 {
        let branches = 2.0 * self.symbols.len() as f64;
        self.kept.model.categories.len() as f64 * (3.0 * branches + 0.25 * self.repeats.kinds() as f64)
    }

    /// Adopts the last proposal.
    pub fn accept(&mut self) {
        std::mem::swap(&mut self.kept, &mut self.proposed);
    }

    /// Draws each site's rate category from its posterior. Returns the sites of each category.
    pub fn draw_categories(&self, rng: &mut Rng) -> Vec<Vec<Sites>> {
        let mut categories = vec![Vec::new(); self.kept.model.categories.len()];
        for (pattern, &weight) in self.patterns.weights.iter().enumerate() {
            rng.deal(weight, self.category_odds(pattern), |category, count| {
                categories[category].push(Sites { pattern, count })
            });
        }
        categories
    }
}
