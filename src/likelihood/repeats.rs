//! Site repeats (Kobert et al. 2017): under most nodes, many patterns look alike and can share their pruning.

use std::ops::Range;

use super::Patterns;
use crate::data::Genealogy;

/// A tip's kinds are the bits of its symbols.
pub const TIP_KINDS: usize = 16;
/// Children with more pairs of kinds than this have few repeats left to find.
const MOST_PAIRS: usize = 1 << 14;
const UNSEEN: u32 = u32::MAX;

/// For each node of one topology, the kinds of pattern that the tips under it show.
#[derive(Clone, Default)]
pub struct Repeats {
    /// Each node after its children, and its part of `pairs`. The root's kinds are the patterns themselves.
    nodes: Vec<(usize, Range<usize>)>,
    /// A kind, as the kinds at the two children in the order of `nodes`.
    pairs: Vec<[u32; 2]>,
}

impl Repeats {
    pub fn find(&mut self, patterns: &Patterns, tree: &Genealogy) {
        self.nodes.clear();
        self.pairs.clear();
        // For each subtree that waits for its parent: how many kinds it has, and each pattern's.
        let mut waiting: Vec<(usize, Vec<u32>)> = Vec::new();
        let mut seen = Vec::new();
        for node in tree.depth_first().into_iter().rev() {
            let start = self.pairs.len();
            if tree.is_tip(node) {
                waiting.push((TIP_KINDS, patterns.symbols[node].iter().map(|symbol| symbol.0.into()).collect()));
            } else if let (Some((width, second)), Some((count, kinds))) = (waiting.pop(), waiting.last_mut()) {
                if node == tree.root() || count.saturating_mul(width) > MOST_PAIRS {
                    self.pairs.extend(kinds.iter().zip(&second).map(|(&a, &b)| [a, b]));
                    kinds.iter_mut().zip(0..).for_each(|(kind, pattern)| *kind = pattern);
                } else {
                    seen.resize(seen.len().max(*count * width), UNSEEN);
                    for (kind, &other) in kinds.iter_mut().zip(&second) {
                        let known = &mut seen[*kind as usize * width + other as usize];
                        if *known == UNSEEN {
                            *known = (self.pairs.len() - start) as u32;
                            self.pairs.push([*kind, other]);
                        }
                        *kind = *known;
                    }
                    self.pairs[start..].iter().for_each(|&[a, b]| seen[a as usize * width + b as usize] = UNSEEN);
                }
                *count = self.pairs.len() - start;
            }
            self.nodes.push((node, start..self.pairs.len()));
        }
    }

    /// Over all coalescences.
    pub fn kinds(&self) -> usize {
        self.pairs.len()
    }

    /// Each node with its kinds, of which a tip lists none. The subtrees of its two children come right before it.
    pub fn upwards(&self) -> impl Iterator<Item = (usize, &[[u32; 2]])> {
        self.nodes.iter().map(|(node, kinds)| (*node, &self.pairs[kinds.clone()]))
    }
}
