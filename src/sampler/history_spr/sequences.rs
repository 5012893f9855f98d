//! What an SPR on the history needs to know of a locus's sequences and of their rates.

use crate::data::Genealogy;
use crate::likelihood::{BranchRates, History, Mutation, Patterns};
use crate::math::Matrix;
use crate::model::{LocusId, Model, ParameterValues};

pub struct Part<'a> {
    /// `None` if no symbol is missing.
    pub gappy: Option<&'a Patterns>,
    pub rates: BranchRates,
    pub matrix: Matrix,
}

pub struct Sequences<'a> {
    /// One for each partition.
    pub parts: Vec<Part<'a>>,
    /// For each node and then each partition: the substitutions to expect of its sequence per unit of distance.
    exposures: Vec<f64>,
    root: usize,
    pub is_relaxed: bool,
}

impl<'a> Sequences<'a> {
    pub fn new(
        model: &'a Model,
        locus: LocusId,
        values: &ParameterValues,
        tree: &Genealogy,
        history: &History,
    ) -> Self {
        let parts = model.loci[locus].partition_ids().map(|id| Part {
            gappy: Some(&*model.partitions[id].patterns).filter(|patterns| patterns.has_gaps()),
            rates: model.partition_rates(id, values),
            matrix: model.rate_matrix(model.partitions[id].substitution, values).rates,
        });
        let (parts, is_relaxed): (Vec<Part>, _) = (parts.collect(), !model.clocks[locus].relaxed.is_empty());
        let mut new = Self { exposures: vec![0.0; tree.nodes() * parts.len()], parts, root: tree.root(), is_relaxed };
        for (part, root) in history.roots.iter().enumerate() {
            new.exposures_mut(tree.root())[part] =
                (0..4).map(|base| -new.parts[part].matrix[base][base] * root.rates[base]).sum();
        }
        for node in tree.top_down() {
            tree.parent(node).into_iter().for_each(|parent| new.derive(node, parent, &history.branches[node], 1.0));
        }
        new
    }

    pub fn exposures(&self, node: usize) -> &[f64] {
        &self.exposures[node * self.parts.len()..][..self.parts.len()]
    }

    pub fn exposures_mut(&mut self, node: usize) -> &mut [f64] {
        &mut self.exposures[node * self.parts.len()..][..self.parts.len()]
    }

    /// The change in a sequence's exposure that a substitution makes.
    pub fn gain(&self, &Mutation { site, from, to, rate, .. }: &Mutation) -> f64 {
        let (matrix, from, to) = (&self.parts[site.partition as usize].matrix, usize::from(from), usize::from(to));
        rate * (matrix[from][from] - matrix[to][to])
    }

    /// Sets a node's exposures from those of another, which the `mutations` lead from (`direction` 1) or to (−1).
    pub fn derive(&mut self, node: usize, other: usize, mutations: &[Mutation], direction: f64) {
        let parts = self.parts.len();
        self.exposures.copy_within(other * parts..(other + 1) * parts, node * parts);
        for mutation in mutations {
            self.exposures[node * parts + mutation.site.partition as usize] += direction * self.gain(mutation);
        }
    }

    /// The substitutions to expect in a unit of time on the branch above a node, if it had the root's sequence.
    pub fn typical_pace(&self, node: usize) -> f64 {
        self.parts.iter().zip(self.exposures(self.root)).map(|(part, exposure)| part.rates.of(node) * exposure).sum()
    }

    /// The substitutions to expect along the branch above a node, given its own.
    pub fn expected(&self, tree: &Genealogy, node: usize, mutations: &[Mutation]) -> f64 {
        let at_end = self.parts.iter().zip(self.exposures(node)).map(|(part, exposure)| part.rates.of(node) * exposure);
        let undone = mutations.iter().map(|own| self.clock_rate(node, own) * self.gain(own) * (1.0 - own.below));
        tree.branch_length(node) * (at_end.sum::<f64>() - undone.sum::<f64>())
    }

    /// Of a substitution's partition, on the branch above a node.
    pub fn clock_rate(&self, node: usize, mutation: &Mutation) -> f64 {
        self.parts[mutation.site.partition as usize].rates.of(node)
    }

    /// The slow twin of the terms that a graft changes, summed along every branch from the root. Only for tiny trees.
    #[cfg(test)]
    pub fn plain_log_density(&self, tree: &Genealogy, history: &History, subtree: usize) -> Option<f64> {
        (tree.tips() <= 5 && tree.is_ordered()).then_some(())?;
        let (mut pending, mut sum) = (vec![(tree.root(), self.exposures(tree.root()).to_vec())], 0.0);
        while let Some((node, mut exposures)) = pending.pop() {
            let pace = |exposures: &[f64]| {
                self.parts.iter().zip(exposures).map(|(part, exposure)| part.rates.of(node) * exposure).sum::<f64>()
            };
            let mut left = 1.0;
            for mutation in history.branches[node].iter().rev() {
                sum -= pace(&exposures)
                    * (std::mem::replace(&mut left, mutation.below) - mutation.below)
                    * tree.branch_length(node);
                sum += if node == subtree { 0.0 } else { self.clock_rate(node, mutation).ln() };
                exposures[mutation.site.partition as usize] += self.gain(mutation);
            }
            sum -= pace(&exposures) * left * tree.branch_length(node);
            pending.extend(
                tree.neighbours(node)
                    .filter(|&other| Some(other) != tree.parent(node))
                    .map(|child| (child, exposures.clone())),
            );
        }
        Some(sum)
    }

    /// Debug builds compare what many moves have kept with what is computed afresh.
    #[cfg(debug_assertions)]
    pub fn check(&self, fresh: &Self) {
        let agree = |(kept, fresh): (&f64, &f64)| (kept - fresh).abs() <= 1e-9 * (1.0 + fresh.abs());
        assert!(self.exposures.iter().zip(&fresh.exposures).all(agree), "the exposures of the history have drifted");
    }
}
