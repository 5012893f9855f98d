//! Felsenstein's pruning, kept facing a focus node so that an edit beside the focus has a constant cost.
//!
//! The models are reversible, so the likelihood can be summed at any node. Every other node holds one
//! message: the likelihood of the data behind it, carried across its branch towards the focus.

use std::array::from_fn;
use std::f64::consts::LN_2;
use std::sync::Arc;

use libm::{frexp, ldexp};
use wide::f64x2;

use super::kernel::{self, Block, LANES};
use super::{Patterns, SiteModel};
use crate::data::{Bases, Genealogy};

/// A message is rescaled once it has gathered this many tips since the last rescaling.
const TIPS_BETWEEN_RESCALINGS: usize = 64;
/// Below this, digits may have been lost to underflow; every message is then rescaled.
const UNDERFLOW: f64 = 1e-280;

#[derive(Clone, Default)]
pub(super) struct Message {
    /// By rate class, then by block of patterns.
    values: Vec<Block>,
    /// A pattern's true values are 2^exponent times those held. Empty when every exponent is 0.
    exponents: Vec<i32>,
    unscaled_tips: usize,
    /// The neighbour that it was carried to; `None` when it is out of date.
    towards: Option<usize>,
}

impl Message {
    /// `slot` is from [`Pruning::slot`].
    pub(super) fn value(&self, slot: usize, base: usize) -> f64 {
        self.values[slot / LANES][base].as_array()[slot % LANES]
    }

    pub(super) fn exponent(&self, pattern: usize) -> i32 {
        self.exponents.get(pattern).copied().unwrap_or(0)
    }

    pub(super) fn is_scaled(&self) -> bool {
        !self.exponents.is_empty()
    }

    /// Brings each pattern's largest value near 1, by a power of two so that no digit changes.
    /// Returns whether one had come close to underflow.
    fn rescale(&mut self, blocks: usize) -> bool {
        let mut underflow = false;
        self.exponents.resize(blocks * LANES, 0);
        for block in 0..blocks {
            let values = self.values[block..].iter().step_by(blocks).flatten();
            let largest = values.fold(f64x2::ZERO, |largest, &value| largest.fast_max(value)).to_array();
            let factors = f64x2::from_array(from_fn(|lane| {
                underflow |= largest[lane] < UNDERFLOW;
                let exponent = frexp(largest[lane].max(UNDERFLOW)).1;
                self.exponents[block * LANES + lane] += exponent;
                ldexp(1.0, -exponent)
            }));
            self.values[block..].iter_mut().step_by(blocks).flatten().for_each(|value| *value *= factors);
        }
        self.unscaled_tips = 0;
        underflow
    }
}

#[derive(Clone)]
pub struct Pruning {
    patterns: Arc<Patterns>,
    model: SiteModel,
    /// By tip, then by block of patterns.
    tips: Vec<Vec<Block>>,
    messages: Vec<Message>,
    /// The messages that the edit on trial replaced.
    replaced: Vec<(usize, Message)>,
    spare: Vec<Message>,
    tips_between_rescalings: usize,
    underflow: bool,
    likelihoods: Vec<f64x2>,
    /// Scratch: each node whose message is needed, and the neighbour that needs it.
    pending: Vec<(usize, usize)>,
}

impl Pruning {
    pub fn new(patterns: Arc<Patterns>, model: SiteModel) -> Self {
        Self {
            tips: tip_blocks(&patterns, &model),
            messages: vec![Message::default(); 2 * patterns.symbols.len() - 1],
            replaced: Vec::new(),
            spare: Vec::new(),
            tips_between_rescalings: TIPS_BETWEEN_RESCALINGS,
            underflow: false,
            likelihoods: vec![f64x2::ZERO; patterns.len().div_ceil(LANES)],
            pending: Vec::new(),
            patterns,
            model,
        }
    }

    pub fn model(&self) -> &SiteModel {
        &self.model
    }

    pub fn patterns(&self) -> &Patterns {
        &self.patterns
    }

    /// Forgets every message: the model, or any part of the tree, has changed.
    pub fn reset(&mut self, model: SiteModel) {
        if model.error_rate != self.model.error_rate {
            self.tips = tip_blocks(&self.patterns, &model);
        }
        self.model = model;
        self.tips_between_rescalings = TIPS_BETWEEN_RESCALINGS;
        self.messages.iter_mut().for_each(|message| message.towards = None);
    }

    /// Moves the focus to a coalescence, at the cost of one branch crossing a step.
    pub fn face(&mut self, tree: &Genealogy, focus: usize) {
        let mut pending = std::mem::take(&mut self.pending);
        pending.clear();
        pending.push((focus, focus));
        let mut next = 0;
        while let Some(&(node, towards)) = pending.get(next) {
            let behind = tree.neighbours(node).filter(|&other| other != towards);
            pending
                .extend(behind.filter(|&other| self.messages[other].towards != Some(node)).map(|other| (other, node)));
            next += 1;
        }
        for &(node, towards) in pending[1..].iter().rev() {
            self.send(tree, node, towards);
        }
        self.messages[focus].towards = None;
        self.pending = pending;
        self.recover_from_underflow(tree, focus);
    }

    pub fn log_likelihood(&mut self, tree: &Genealogy, focus: usize) -> f64 {
        loop {
            self.face(tree, focus);
            let log_likelihood = self.sum_at(tree, focus);
            if !self.recover_from_underflow(tree, focus) {
                return log_likelihood;
            }
        }
    }

    /// The log likelihood of `tree` after an edit, to be followed by [`Self::keep`] or [`Self::revert`].
    ///
    /// The messages faced `focus` before the edit. `touched` holds every other node that has a branch with
    /// a new length or a new end.
    pub fn try_edit(&mut self, tree: &Genealogy, focus: usize, touched: impl IntoIterator<Item = usize>) -> f64 {
        for mut node in touched {
            while let Some(next) = self.messages[node].towards {
                self.set_aside(node);
                node = next;
            }
        }
        self.log_likelihood(tree, focus)
    }

    pub fn keep(&mut self) {
        self.spare.extend(self.replaced.drain(..).map(|(_, message)| message));
    }

    pub fn revert(&mut self) {
        for (node, message) in &mut self.replaced {
            std::mem::swap(&mut self.messages[*node], message);
        }
        self.keep();
    }

    pub(super) fn message(&self, node: usize) -> &Message {
        &self.messages[node]
    }

    /// Where a message holds a pattern in a rate class.
    pub(super) fn slot(&self, class: usize, pattern: usize) -> usize {
        class * self.likelihoods.len() * LANES + pattern
    }

    pub(super) fn tip_value(&self, tip: usize, pattern: usize, base: usize) -> f64 {
        self.tips[tip][pattern / LANES][base].as_array()[pattern % LANES]
    }

    fn set_aside(&mut self, node: usize) {
        let blank = Message { towards: None, ..self.spare.pop().unwrap_or_default() };
        self.replaced.push((node, std::mem::replace(&mut self.messages[node], blank)));
    }

    /// Redoes every message with rescaling at every node, if that is needed and was not done yet.
    fn recover_from_underflow(&mut self, tree: &Genealogy, focus: usize) -> bool {
        if !std::mem::take(&mut self.underflow) || self.tips_between_rescalings == 0 {
            return false;
        }
        self.tips_between_rescalings = 0;
        // The messages from before an edit on trial stay as they are: a rejection brings them back.
        self.messages.iter_mut().for_each(|message| message.towards = None);
        self.face(tree, focus);
        true
    }

    fn send(&mut self, tree: &Genealogy, node: usize, towards: usize) {
        let blocks = self.likelihoods.len();
        let mut out = std::mem::take(&mut self.messages[node]);
        out.values.resize(blocks * self.model.classes.len(), [f64x2::ZERO; 4]);
        let mut inputs = tree.neighbours(node).filter(|&other| other != towards).map(|other| &self.messages[other]);
        let (first, second) = (inputs.next(), inputs.next());
        let distance = (tree.age(node) - tree.age(towards)).abs() * self.model.clock_rate;
        for (k, class) in self.model.classes.iter().enumerate() {
            let range = k * blocks..(k + 1) * blocks;
            kernel::cross(
                &self.model.spectrum.transition(distance * class.rate),
                first.map_or_else(|| &self.tips[node][..], |message| &message.values[range.clone()]),
                second.map(|message| &message.values[range.clone()]),
                &mut out.values[range],
            );
        }
        out.exponents.clear();
        out.unscaled_tips = usize::from(first.is_none());
        for input in first.into_iter().chain(second) {
            out.unscaled_tips += input.unscaled_tips;
            out.exponents.resize(out.exponents.len().max(input.exponents.len()), 0);
            out.exponents.iter_mut().zip(&input.exponents).for_each(|(sum, exponent)| *sum += exponent);
        }
        if out.unscaled_tips >= self.tips_between_rescalings {
            self.underflow |= out.rescale(blocks);
        }
        out.towards = Some(towards);
        self.messages[node] = out;
    }

    fn sum_at(&mut self, tree: &Genealogy, focus: usize) -> f64 {
        let blocks = self.likelihoods.len();
        let [left, right] = tree.children(focus).map(|child| &self.messages[child]);
        let above = tree.parent(focus).map(|parent| &self.messages[parent]);
        self.likelihoods.fill(f64x2::ZERO);
        for (k, class) in self.model.classes.iter().enumerate() {
            let range = k * blocks..(k + 1) * blocks;
            kernel::meet(
                self.model.matrix.frequencies.map(|frequency| frequency * class.weight),
                &left.values[range.clone()],
                &right.values[range.clone()],
                above.map(|message| &message.values[range]),
                &mut self.likelihoods,
            );
        }
        let least = self.likelihoods.iter().fold(f64x2::ONE, |least, &likelihood| least.fast_min(likelihood));
        self.underflow |= least.to_array().iter().any(|&likelihood| likelihood < UNDERFLOW);
        let weights = &self.patterns.weights;
        let exponents =
            [left, right].into_iter().chain(above).flat_map(|message| message.exponents.iter().zip(weights));
        let halvings: i64 = exponents.map(|(&exponent, &weight)| i64::from(exponent) * i64::from(weight)).sum();
        kernel::weighted_log_sum(&self.likelihoods, weights) + halvings as f64 * LN_2
    }
}

/// The last block is padded with missing data.
fn tip_blocks(patterns: &Patterns, model: &SiteModel) -> Vec<Vec<Block>> {
    let by_symbol: [[f64; 4]; 16] = from_fn(|bits| model.tip_likelihood(Bases(bits as u8)));
    let block = |symbols: &[Bases]| {
        let lanes: [_; LANES] = from_fn(|lane| by_symbol[usize::from(symbols.get(lane).unwrap_or(&Bases::ANY).0)]);
        from_fn(|base| f64x2::from_array(lanes.map(|lane| lane[base])))
    };
    patterns.symbols.iter().map(|row| row.chunks(LANES).map(block).collect()).collect()
}
