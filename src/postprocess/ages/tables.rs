//! The upward pass of the exact sampler.
//!
//! As a function of its age s, a subtree of k tips contributes Σ_j a[j] Poisson(j; k s); with the branch above it, as a
//! function of its parent's age, Σ_j g[j] Poisson(j; k s). Every term is positive, and all are held as logarithms.
//! A polytomy is summed over its binary resolutions, by way of each subset of its children.

use libm::{lgamma, log, log1p};

use crate::math::log_sum;
use crate::order::Order;
use crate::postprocess::mutation_tree::MutationTree;

const MOST_JOINS: f64 = 100_000.0;
/// What a join costs beside its terms, for each entry of its result.
const OVERHEAD: f64 = 12.0;

/// A tip, or a subset of one node's children.
#[derive(Default)]
pub(super) struct Unit {
    pub tips: usize,
    /// On the branch above.
    pub mutations: usize,
    /// For a tip: all the children of its node that have its count. They are interchangeable.
    pub alike: Vec<usize>,
    /// The ways to part it in two, each with the logarithm of how many it stands for.
    pub splits: Vec<([usize; 2], f64)>,
    /// The mutation tree's node, if it has all of that one's children.
    node: Option<usize>,
    pub a: Vec<f64>,
    pub g: Vec<f64>,
}

/// The units, each after its parts, before their numbers are known.
pub struct Plan {
    units: Vec<Unit>,
    /// The mutations and the coalescences.
    events: f64,
}

pub struct Tables {
    pub(super) units: Vec<Unit>,
    pub(super) log_factorials: Vec<f64>,
}

fn log_choose(n: usize, k: usize) -> f64 {
    lgamma(n as f64 + 1.0) - lgamma(k as f64 + 1.0) - lgamma((n - k) as f64 + 1.0)
}

/// How many of each kind the subset of this number takes, when there are `most` of each.
fn taken(mut subset: usize, most: &[usize]) -> Vec<usize> {
    let digit = |most: &usize| {
        let rest = subset / (most + 1);
        std::mem::replace(&mut subset, rest) % (most + 1)
    };
    most.iter().map(digit).collect()
}

impl Plan {
    /// `None` if the polytomies need too many joins.
    pub fn new(tree: &MutationTree) -> Option<Self> {
        let mut plan = Self { units: Vec::new(), events: f64::from(tree.mutations()) + (tree.tips - 1) as f64 };
        let (nodes, mut unit_of, mut joins) = (tree.nodes(), vec![0; tree.tips], 0.0);
        for (index, node) in nodes.iter().enumerate().skip(tree.tips) {
            let (mut tips, clades): (Vec<usize>, Vec<usize>) =
                node.children.iter().partition(|&&child| child < tree.tips);
            tips.order_by_key(|&tip| nodes[tip].mutations);
            // A unit, and how many children are like it.
            let mut kinds: Vec<(usize, usize)> = clades.iter().map(|&child| (unit_of[child], 1)).collect();
            for alike in tips.chunk_by(|&a, &b| nodes[a].mutations == nodes[b].mutations) {
                kinds.push((plan.units.len(), alike.len()));
                plan.units.push(Unit {
                    tips: 1,
                    mutations: nodes[alike[0]].mutations as usize,
                    alike: alike.to_vec(),
                    ..Unit::default()
                });
            }
            joins += 0.5 * kinds.iter().map(|&(_, most)| ((most + 1) * (most + 2) / 2) as f64).product::<f64>();
            (joins <= MOST_JOINS).then_some(())?;
            plan.add_subsets(&kinds);
            unit_of.push(plan.units.len() - 1);
            let whole = plan.units.last_mut()?;
            (whole.mutations, whole.node) = (node.mutations as usize, Some(index));
        }
        Some(plan)
    }

    fn add_subsets(&mut self, kinds: &[(usize, usize)]) {
        let most: Vec<usize> = kinds.iter().map(|&(_, most)| most).collect();
        let number = |counts: &[usize]| {
            counts.iter().zip(&most).rev().fold(0, |number, (count, most)| number * (most + 1) + count)
        };
        let mut unit_of = vec![0];
        for subset in 1..=number(&most) {
            let counts = taken(subset, &most);
            if counts.iter().sum::<usize>() == 1 {
                unit_of.extend(counts.iter().position(|&count| count == 1).map(|kind| kinds[kind].0));
                continue;
            }
            let parts = (1..counts.iter().map(|count| count + 1).product()).map(|part| taken(part, &counts));
            let splits = parts.filter(|part| 2 * number(part) <= subset).map(|part| {
                let ways: f64 = counts.iter().zip(&part).map(|(&all, &some)| log_choose(all, some)).sum();
                let (first, second) = (number(&part), subset - number(&part));
                ([unit_of[first], unit_of[second]], if first == second { ways - log(2.0) } else { ways })
            });
            let tips = counts.iter().zip(kinds).map(|(count, &(unit, _))| count * self.units[unit].tips).sum();
            self.units.push(Unit { tips, splits: splits.collect(), ..Unit::default() });
            unit_of.push(self.units.len() - 1);
        }
    }

    /// The entries to keep for a subtree. By a Chernoff bound, the posterior mass lost is under 2 × tips × exp(−40).
    fn length(&self, tips: usize) -> usize {
        (0.5 * (tips + 1) as f64 * (self.events + 40.0 + (1600.0 + 80.0 * self.events).sqrt())) as usize + 2
    }

    /// About how many terms its sums have.
    pub fn work(&self) -> f64 {
        let entries =
            |unit: usize| if self.units[unit].tips == 1 { 1.0 } else { self.length(self.units[unit].tips) as f64 };
        let of_unit = |(index, unit): (usize, &Unit)| {
            let terms: f64 = unit.splits.iter().map(|&([a, b], _)| entries(a) * entries(b)).sum();
            terms + OVERHEAD * entries(index) * (unit.splits.len() + unit.mutations + 1) as f64
        };
        self.units.iter().enumerate().map(of_unit).sum()
    }

    /// `adjust` may change the `a` of each node of the mutation tree, which is how moments of the ages are found.
    pub fn fill(self, adjust: impl Fn(usize, &mut Vec<f64>)) -> Tables {
        let lengths: Vec<usize> = self.units.iter().map(|unit| self.length(unit.tips)).collect();
        let log_factorials = (0..lengths[lengths.len() - 1]).map(|j| lgamma(j as f64 + 1.0)).collect();
        let mut tables = Tables { units: self.units, log_factorials };
        for (index, length) in lengths.into_iter().enumerate() {
            let mut a = vec![f64::NEG_INFINITY; length];
            for &(pair, log_ways) in &tables.units[index].splits {
                let join = tables.join(pair);
                for (j, a) in a.iter_mut().enumerate() {
                    *a = log_sum([*a, log_ways + tables.log_factorials[j] + log_sum(join.terms(j).1)].into_iter());
                }
            }
            let unit = &mut tables.units[index];
            unit.node.into_iter().for_each(|node| adjust(node, &mut a));
            unit.g = if unit.tips == 1 { poisson_at(unit.mutations) } else { along_branch(a.clone(), unit) };
            unit.a = a;
        }
        tables
    }
}

fn poisson_at(count: usize) -> Vec<f64> {
    (0..=count).map(|j| if j == count { 0.0 } else { f64::NEG_INFINITY }).collect()
}

/// Passes through y[j] = (1 − 1/k) y[j − 1] + x[j − 1]/k, once more than the branch has mutations.
fn along_branch(mut x: Vec<f64>, unit: &Unit) -> Vec<f64> {
    let (stay, enter) = (log1p(-1.0 / unit.tips as f64), -log(unit.tips as f64));
    for _ in 0..=unit.mutations {
        let mut y = f64::NEG_INFINITY;
        for entry in &mut x {
            let next = log_sum([y + stay, *entry + enter].into_iter());
            *entry = std::mem::replace(&mut y, next);
        }
    }
    x
}

/// a[j] = Σ_i Binomial(i; j, k₁/k) g₁[i] g₂[j − i] = j! Σ_i A[i] B[j − i]. Each list comes with its first finite index.
pub(super) struct Join([(usize, Vec<f64>); 2]);

impl Join {
    /// The first i, and ln A[i] B[j − i] from there on.
    pub fn terms(&self, j: usize) -> (usize, impl Iterator<Item = f64> + Clone) {
        let [(a_start, a), (b_start, b)] = &self.0;
        let (from, to) = ((j + 1).saturating_sub(b.len()).max(*a_start), (j + 1).saturating_sub(*b_start).min(a.len()));
        let (a, b) = if from < to { (&a[from..to], &b[j + 1 - to..=j - from]) } else { (&[][..], &[][..]) };
        (from, a.iter().zip(b.iter().rev()).map(|(a, b)| a + b))
    }
}

impl Tables {
    pub(super) fn join(&self, pair: [usize; 2]) -> Join {
        let tips: usize = pair.iter().map(|&unit| self.units[unit].tips).sum();
        Join(pair.map(|unit| {
            let (g, log_share) = (&self.units[unit].g, log(self.units[unit].tips as f64 / tips as f64));
            let scaled = g
                .iter()
                .zip(&self.log_factorials)
                .enumerate()
                .map(|(i, (g, factorial))| g + i as f64 * log_share - factorial);
            (g.iter().take_while(|g| g.is_infinite()).count(), scaled.collect())
        }))
    }

    pub(super) fn root(&self) -> &Unit {
        &self.units[self.units.len() - 1]
    }

    pub fn log_z(&self) -> f64 {
        log_sum(self.root().a.iter().copied()) - log(self.root().tips as f64)
    }
}
