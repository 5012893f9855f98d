//! The likelihood of the samples' demes on a genealogy, taken as a trait that changes along its branches.
//!
//! Going back in time, a lineage in deme i moves to j at the rate M_ij/2.

use libm::{exp, log};

use crate::data::Genealogy;
use crate::math::log_sum;

pub const MOST_DEMES: usize = 5;

/// A number for each deme.
type ByDeme = [f64; MOST_DEMES];

/// The process as it runs from the root to the tips.
pub struct Process {
    /// γ, which solves γᵀM = 0: each deme's share of the population.
    pub shares: Vec<f64>,
    /// F_ij = γ_j M_ji/γ_i, with rows that add up to 0.
    pub forward: Vec<Vec<f64>>,
}

impl Process {
    /// `rates` are M; its diagonal is not read.
    pub fn new(rates: &[Vec<f64>]) -> Self {
        // Demes are taken out one at a time, which needs no subtraction (Grassmann, Taksar & Heyman 1985).
        let (count, mut reduced) = (rates.len(), rates.to_vec());
        for last in (1..count).rev() {
            let leaving: f64 = reduced[last][..last].iter().sum();
            let (kept, gone) = reduced.split_at_mut(last);
            for row in kept {
                row[last] /= leaving;
                (0..last).for_each(|to| row[to] += row[last] * gone[0][to]);
            }
        }
        let mut shares = vec![1.0];
        (1..count).for_each(|to| shares.push((0..to).map(|from| shares[from] * reduced[from][to]).sum()));
        let total: f64 = shares.iter().sum();
        shares.iter_mut().for_each(|share| *share /= total);
        let row = |i: usize| {
            let mut row: Vec<f64> =
                (0..count).map(|j| if i == j { 0.0 } else { shares[j] * rates[j][i] / shares[i] }).collect();
            row[i] = -row.iter().sum::<f64>();
            row
        };
        Self { forward: (0..count).map(row).collect(), shares }
    }

    fn mean(&self, values: &ByDeme) -> f64 {
        self.shares.iter().zip(values).map(|(share, value)| share * value).sum()
    }

    /// exp(F × length/2) times the likelihoods at a branch's lower end.
    pub(super) fn carry(&self, length: f64, below: &ByDeme) -> ByDeme {
        if self.shares.len() > 2 {
            return self.carry_by_series(length, below);
        }
        let (mean, kept) = (self.mean(below), exp(0.5 * length * (self.forward[0][0] + self.forward[1][1])));
        below.map(|value| mean + (value - mean) * kept)
    }

    /// By uniformisation, in stretches short enough for the first term not to underflow.
    pub(super) fn carry_by_series(&self, length: f64, below: &ByDeme) -> ByDeme {
        let pace = self.forward.iter().enumerate().map(|(i, row)| -row[i]).fold(0.0, f64::max);
        let stretches = (0.5 * length * pace / 100.0).ceil().max(1.0);
        let mean = 0.5 * length * pace / stretches;
        (0..stretches as usize).fold(*below, |mut ahead, _| {
            let (mut chance, mut events, mut sum) = (exp(-mean), 0.0, [0.0; MOST_DEMES]);
            while chance > 1e-13 || events < mean {
                let before = ahead;
                for (i, row) in self.forward.iter().enumerate() {
                    sum[i] += chance * before[i];
                    ahead[i] += row.iter().zip(&before).map(|(rate, value)| rate * value).sum::<f64>() / pace;
                }
                events += 1.0;
                chance *= mean / events;
            }
            sum
        })
    }
}

/// A node, and each child with its branch's length.
type Coalescence = (usize, [(usize, f64); 2]);

/// Genealogies whose tips have demes.
pub struct Sample {
    demes: Vec<usize>,
    /// Each tree's coalescences, children first.
    trees: Vec<Vec<Coalescence>>,
}

impl Sample {
    /// Lengths are divided by `unit`.
    pub fn new<'a>(trees: impl Iterator<Item = &'a Genealogy>, demes: &[usize], unit: f64) -> Self {
        let steps = |tree: &Genealogy| {
            let upwards = tree.top_down().into_iter().rev().filter(|&node| !tree.is_tip(node));
            upwards
                .map(|node| (node, tree.children(node).map(|child| (child, tree.branch_length(child) / unit))))
                .collect()
        };
        Self { demes: demes.to_vec(), trees: trees.map(steps).collect() }
    }

    /// The logarithm of the mean likelihood over the trees.
    pub fn log_likelihood(&self, process: &Process) -> f64 {
        let mut partials = vec![[0.0; MOST_DEMES]; 2 * self.demes.len() - 1];
        self.demes.iter().enumerate().for_each(|(tip, &deme)| partials[tip][deme] = 1.0);
        let logs = self.trees.iter().map(|steps| {
            let mut log_scale = 0.0;
            for &(node, children) in steps {
                let [left, right] = children.map(|(child, length)| process.carry(length, &partials[child]));
                partials[node] = std::array::from_fn(|deme| left[deme] * right[deme]);
                if let small @ 1e-300..1e-100 = process.mean(&partials[node]) {
                    (partials[node], log_scale) = (partials[node].map(|value| value / small), log_scale + log(small));
                }
            }
            log_scale + log(process.mean(&partials[steps[steps.len() - 1].0]))
        });
        let logs: Vec<f64> = logs.collect();
        log_sum(logs.iter().copied()) - log(logs.len() as f64)
    }
}
