//! Site repeats (Kobert et al. 2017): under most nodes, many patterns look alike and can share their pruning. They are
//! found by merging runs, so the cost follows the differences under a node and not the length of the alignment.

use std::ops::Range;

use super::patterns::{Patterns, Run, with_starts};
use crate::data::Genealogy;

/// A tip's kinds are the bits of its symbols.
pub const TIP_KINDS: usize = 16;

/// For each node of one topology, the kinds of pattern that the tips under it show.
#[derive(Clone, Default)]
pub struct Repeats {
    /// Each node after its children. The subtrees of its two children come right before it.
    order: Vec<usize>,
    /// For each coalescence, its parts of `pairs` and of `runs`.
    parts: Vec<(Range<usize>, Range<usize>)>,
    /// A kind, as the kinds at the first and the second child.
    pairs: Vec<[u32; 2]>,
    runs: Vec<Run>,
    /// Scratch: a hash table of places in `pairs`, each plus one. Those of earlier nodes count as empty.
    table: Vec<u32>,
}

impl Repeats {
    pub fn find(&mut self, patterns: &Patterns, tree: &Genealogy) {
        self.order = tree.depth_first();
        self.order.reverse();
        self.parts.resize(tree.coalescences().len(), Default::default());
        self.pairs.clear();
        self.runs.clear();
        self.table.clear();
        self.table.resize(slots(patterns.len()), 0);
        let mut merged = Vec::with_capacity(patterns.len());
        for &node in self.order.iter().filter(|&&node| !tree.is_tip(node)) {
            let [left, right] = tree.children(node).map(|child| match child.checked_sub(tree.tips()) {
                Some(inner) => &self.runs[self.parts[inner].1.clone()],
                None => &patterns.runs[child][..],
            });
            let (first, mask) = (self.pairs.len(), slots(patterns.len().min(left.len() + right.len())) - 1);
            let (mut i, mut j) = (0, 0);
            merged.clear();
            while let (Some(a), Some(b)) = (left.get(i), right.get(j)) {
                let pair = [a.kind, b.kind];
                let mut slot = (a.kind.wrapping_mul(0x9e37_79b1) ^ b.kind.wrapping_mul(0x85eb_ca6b)) as usize >> 8;
                let place = loop {
                    match self.table[slot & mask] as usize {
                        seen if seen <= first => {
                            self.pairs.push(pair);
                            self.table[slot & mask] = self.pairs.len() as u32;
                            break self.pairs.len();
                        }
                        seen if self.pairs[seen - 1] == pair => break seen,
                        _ => slot += 1,
                    }
                };
                merged.push(Run { end: a.end.min(b.end), kind: (place - 1 - first) as u32 });
                (i, j) = (i + usize::from(a.end <= b.end), j + usize::from(b.end <= a.end));
            }
            self.parts[node - tree.tips()] = (first..self.pairs.len(), self.runs.len()..self.runs.len() + merged.len());
            self.runs.extend(&merged);
        }
    }

    /// Over all coalescences.
    pub fn kinds(&self) -> usize {
        self.pairs.len()
    }

    pub fn upwards(&self) -> &[usize] {
        &self.order
    }

    /// Of a coalescence.
    pub fn pairs(&self, node: usize) -> &[[u32; 2]] {
        &self.pairs[self.parts[node - self.parts.len() - 1].0.clone()]
    }

    pub fn runs<'a>(&'a self, patterns: &'a Patterns, node: usize) -> &'a [Run] {
        patterns.runs.get(node).map_or_else(|| &self.runs[self.parts[node - patterns.tips()].1.clone()], Vec::as_slice)
    }
}

/// A power of two, at least twice the entries.
fn slots(entries: usize) -> usize {
    (2 * entries).next_power_of_two()
}

/// The least number of substitutions that explains all sites on this topology (Fitch 1971).
pub fn parsimony_length(patterns: &Patterns, tree: &Genealogy) -> f64 {
    let mut repeats = Repeats::default();
    repeats.find(patterns, tree);
    // For each kind at each node: its most parsimonious bases, and the changes under the node.
    let mut found = vec![Vec::new(); tree.nodes()];
    for &node in &repeats.order {
        found[node] = match tree.is_tip(node) {
            true => (0..TIP_KINDS as u32).map(|bases| (bases, 0)).collect(),
            false => {
                let [left, right]: [Vec<(u32, u32)>; 2] =
                    tree.children(node).map(|child| std::mem::take(&mut found[child]));
                let join = |&[a, b]: &[u32; 2]| {
                    let ((a, of_left), (b, of_right)) = (left[a as usize], right[b as usize]);
                    (if a & b == 0 { a | b } else { a & b }, of_left + of_right + u32::from(a & b == 0))
                };
                repeats.pairs(node).iter().map(join).collect()
            }
        };
    }
    let (firsts, runs) = (patterns.first_sites(), with_starts(repeats.runs(patterns, tree.root())));
    let sites = |start: u32, end: u32| f64::from(firsts[end as usize] - firsts[start as usize]);
    runs.map(|(start, run)| sites(start, run.end) * f64::from(found[tree.root()][run.kind as usize].1)).sum()
}
