//! Every substitution on a locus's genealogy, each with its site and its place: a mutation-annotated tree.

use super::mutations::{BranchPaths, Mutations, Substitution};
use crate::data::Genealogy;

/// One site of a locus.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Site {
    /// Among the locus's partitions, from 0.
    pub partition: u32,
    /// Within the partition, with the sites numbered pattern by pattern.
    pub number: u32,
    pub pattern: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Mutation {
    pub site: Site,
    /// Forwards in time.
    pub from: u8,
    pub to: u8,
    /// Of the site's rate category.
    pub rate: f64,
    /// The share of its branch that lies below it.
    pub below: f64,
}

/// The sequence at the root, in one partition.
#[derive(Clone, Debug, Default)]
pub struct RootSequence {
    /// How many sites have each base, and the sum of those sites' relative rates.
    pub bases: [f64; 4],
    pub rates: [f64; 4],
    /// For each pattern and then each rate category, the site at which the next category begins.
    pub category_ends: Vec<u32>,
}

#[derive(Clone, Debug)]
pub struct History {
    /// On the branch above each node, from the youngest.
    pub branches: Vec<Vec<Mutation>>,
    /// By partition.
    pub roots: Vec<RootSequence>,
}

impl History {
    pub fn none(nodes: usize) -> Self {
        Self { branches: vec![Vec::new(); nodes], roots: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.branches.iter_mut().for_each(Vec::clear);
        self.roots.clear();
    }

    /// Adds up one partition's substitutions on each branch.
    pub fn tally(&self, partition: usize, tree: &Genealogy, out: &mut Mutations) {
        out.substitutions.clear();
        out.root_bases = self.roots[partition].bases;
        out.branches[tree.root()] = BranchPaths::default();
        let mut pending = Vec::from(tree.children(tree.root()).map(|child| (child, self.roots[partition].rates)));
        while let Some((node, mut rates)) = pending.pop() {
            out.branches[node] = BranchPaths { count: 0, dwell: rates };
            for mutation in self.branches[node].iter().filter(|own| own.site.partition as usize == partition) {
                let Mutation { from, to, rate, below, .. } = *mutation;
                out.add(Substitution { node: node as u32, from, to, rate }, below);
                rates[usize::from(from)] -= rate;
                rates[usize::from(to)] += rate;
            }
            if !tree.is_tip(node) {
                pending.extend(tree.children(node).map(|child| (child, rates)));
            }
        }
    }
}
