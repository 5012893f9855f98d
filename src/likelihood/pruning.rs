//! Felsenstein's pruning given each site's rate category, kept facing a focus node so that an edit beside the focus has
//! a constant cost. The sites of one pattern in one category make a column.
//!
//! The models are reversible, so the likelihood can be summed at any node. Every other node holds one
//! message: the likelihood of the data behind it, carried across its branch towards the focus.

use std::array::from_fn;
use std::f64::consts::LN_2;
use std::iter::repeat_n;
use std::ops::Range;
use std::sync::Arc;

use fearless_simd::dispatch;
use libm::{frexp, ldexp};
use wide::f64x2;

use super::SiteModel;
use super::kernel::{self, Block, LANES, cross, times};
use super::patterns::{Patterns, Sites};
use super::repeats::TIP_KINDS;
use crate::data::{Bases, Genealogy};
use crate::math::WIDEST;

/// A message is rescaled once it has gathered this many tips since the last rescaling.
const TIPS_BETWEEN_RESCALINGS: usize = 64;
/// Below this, digits may have been lost to underflow; every message is then rescaled.
const UNDERFLOW: f64 = 1e-280;

#[derive(Clone, Default)]
pub(super) struct Message {
    values: Vec<Block>,
    /// A column's true values are 2^exponent times those held. Empty when every exponent is 0.
    exponents: Vec<i32>,
    unscaled_tips: usize,
    /// The neighbour that it was carried to; `None` when it is out of date.
    towards: Option<usize>,
}

impl Message {
    pub(super) fn values(&self) -> &[Block] {
        &self.values
    }

    pub(super) fn exponent(&self, column: usize) -> i32 {
        self.exponents.get(column).copied().unwrap_or(0)
    }

    pub(super) fn is_scaled(&self) -> bool {
        !self.exponents.is_empty()
    }

    /// Brings each column's largest value near 1, by a power of two so that no digit changes.
    /// Returns whether one had come close to underflow.
    fn rescale(&mut self) -> bool {
        let mut underflow = false;
        self.exponents.resize(self.values.len() * LANES, 0);
        for (block, exponents) in self.values.iter_mut().zip(self.exponents.chunks_exact_mut(LANES)) {
            let largest = block.iter().fold(f64x2::ZERO, |largest, &value| largest.fast_max(value)).to_array();
            let factors = f64x2::from_array(from_fn(|lane| {
                underflow |= largest[lane] < UNDERFLOW;
                let exponent = frexp(largest[lane].max(UNDERFLOW)).1;
                exponents[lane] += exponent;
                ldexp(1.0, -exponent)
            }));
            block.iter_mut().for_each(|value| *value *= factors);
        }
        self.unscaled_tips = 0;
        underflow
    }
}

#[derive(Clone)]
pub struct Pruning {
    patterns: Arc<Patterns>,
    /// By tip, then by pattern.
    symbols: Vec<Vec<Bases>>,
    model: SiteModel,
    /// Each column's pattern and number of sites.
    columns: Vec<usize>,
    weights: Vec<u32>,
    /// The blocks of each rate category.
    categories: Vec<Range<usize>>,
    /// By tip, then by block: a place in `tip_blocks`, which has one for each pair of symbols that occurs.
    tips: Vec<Vec<u8>>,
    tip_blocks: Vec<Block>,
    messages: Vec<Message>,
    /// The messages that the edit on trial replaced.
    replaced: Vec<(usize, Message)>,
    spare: Vec<Message>,
    tips_between_rescalings: usize,
    underflow: bool,
    likelihoods: Vec<f64x2>,
    /// Scratch: each node whose message is needed, and the neighbour that needs it.
    pending: Vec<(usize, usize)>,
    /// The messages computed since [`Self::take_work`] was last called.
    crossings: u64,
}

impl Pruning {
    /// It has no sites until [`Self::reset`] gives it some.
    pub fn new(patterns: Arc<Patterns>, model: SiteModel) -> Self {
        let symbols = (0..patterns.tips()).map(|tip| patterns.row(tip)).collect();
        Self::of_symbols(patterns, symbols, model)
    }

    /// The same, with other columns to stand for the patterns.
    pub(super) fn of_symbols(patterns: Arc<Patterns>, symbols: Vec<Vec<Bases>>, model: SiteModel) -> Self {
        Self {
            symbols,
            columns: Vec::new(),
            weights: Vec::new(),
            categories: Vec::new(),
            tips: vec![Vec::new(); patterns.tips()],
            tip_blocks: Vec::new(),
            messages: vec![Message::default(); 2 * patterns.tips() - 1],
            replaced: Vec::new(),
            spare: Vec::new(),
            tips_between_rescalings: TIPS_BETWEEN_RESCALINGS,
            underflow: false,
            likelihoods: Vec::new(),
            pending: Vec::new(),
            crossings: 0,
            patterns,
            model,
        }
    }

    /// Replaces all but the first `kept` patterns. [`Self::reset`] must follow.
    pub(super) fn replace_symbols<'a>(&mut self, kept: usize, columns: impl Iterator<Item = &'a Vec<Bases>> + Clone) {
        for (tip, row) in self.symbols.iter_mut().enumerate() {
            row.truncate(kept);
            row.extend(columns.clone().map(|column| column[tip]));
        }
        self.columns.clear();
    }

    /// Turns to the same patterns in another phase. [`Self::reset`] must follow.
    pub fn set_patterns(&mut self, patterns: Arc<Patterns>) {
        (self.symbols, self.patterns) = ((0..patterns.tips()).map(|tip| patterns.row(tip)).collect(), patterns);
        self.columns.clear();
    }

    pub fn model(&self) -> &SiteModel {
        &self.model
    }

    pub fn patterns(&self) -> &Patterns {
        &self.patterns
    }

    /// Forgets every message, and takes the sites of each rate category.
    pub fn reset(&mut self, model: SiteModel, categories: Vec<Vec<Sites>>) {
        let before = std::mem::take(&mut self.columns);
        self.weights.clear();
        self.categories.clear();
        for mut category in categories {
            // Equal weights share a logarithm. A column of no sites fills the last block.
            category.sort_by_key(|sites| sites.count);
            if let Some(&last) = category.last() {
                category.resize(category.len().next_multiple_of(LANES), Sites { count: 0, ..last });
            }
            self.categories.push(self.columns.len() / LANES..(self.columns.len() + category.len()) / LANES);
            self.columns.extend(category.iter().map(|sites| sites.pattern));
            self.weights.extend(category.iter().map(|sites| sites.count));
        }
        if self.columns != before || model.error_rate != self.model.error_rate {
            self.fill_tips(&model);
        }
        self.likelihoods.resize(self.columns.len() / LANES, f64x2::ZERO);
        self.model = model;
        self.tips_between_rescalings = TIPS_BETWEEN_RESCALINGS;
        self.forget();
    }

    pub fn columns_held(&self) -> usize {
        self.columns.len()
    }

    /// The work since the last call, as [`crate::math::MoveStatistics`] counts it.
    pub fn take_work(&mut self) -> f64 {
        std::mem::take(&mut self.crossings) as f64
            * (3.0 * self.categories.len() as f64 + 0.15 * self.columns.len() as f64)
    }

    /// Marks every message as out of date.
    pub fn forget(&mut self) {
        self.messages.iter_mut().for_each(|message| message.towards = None);
    }

    /// Moves the focus to a coalescence, at the cost of one branch crossing per step.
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

    /// The likelihood of a tip's symbol in a column, given its base.
    #[inline(always)]
    pub(super) fn tip_value(&self, tip: usize, column: usize, base: usize) -> f64 {
        self.tip_blocks[usize::from(self.tips[tip][column / LANES])][base % 4].as_array()[column % LANES]
    }

    /// Each column's rate category and number of sites.
    pub(super) fn columns(&self) -> impl Iterator<Item = (usize, u32)> {
        let categories =
            self.categories.iter().enumerate().flat_map(|(category, blocks)| repeat_n(category, blocks.len() * LANES));
        categories.zip(self.weights.iter().copied())
    }

    fn fill_tips(&mut self, model: &SiteModel) {
        let (by_symbol, mut places) = (model.tip_likelihoods(), [[None; TIP_KINDS]; TIP_KINDS]);
        self.tip_blocks.clear();
        for (tip, row) in self.tips.iter_mut().zip(&self.symbols) {
            tip.clear();
            tip.extend(self.columns.as_chunks::<LANES>().0.iter().map(|patterns| {
                let symbols = patterns.map(|pattern| usize::from(row[pattern].0));
                *places[symbols[0]][symbols[1]].get_or_insert_with(|| {
                    self.tip_blocks.push(from_fn(|base| f64x2::from_array(symbols.map(|own| by_symbol[own][base]))));
                    (self.tip_blocks.len() - 1) as u8
                })
            }));
        }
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
        self.forget();
        self.face(tree, focus);
        true
    }

    fn send(&mut self, tree: &Genealogy, node: usize, towards: usize) {
        let mut out = std::mem::take(&mut self.messages[node]);
        make_room(&mut out.values, self.likelihoods.len());
        out.values.resize(self.likelihoods.len(), [f64x2::ZERO; 4]);
        let mut inputs = tree.neighbours(node).filter(|&other| other != towards).map(|other| &self.messages[other]);
        let (first, second) = (inputs.next(), inputs.next());
        let distance = self.model.rates.distance(tree, if tree.age(node) < tree.age(towards) { node } else { towards });
        self.crossings += 1;
        dispatch!(*WIDEST, simd => {
            for (category, blocks) in self.model.categories.iter().zip(&self.categories) {
                let transition = &self.model.spectrum.transition(distance * category.rate);
                let out = &mut out.values[blocks.clone()];
                match [first, second].map(|input| input.map(|message| &message.values[blocks.clone()])) {
                    [Some(a), Some(b)] => cross(simd, transition, a.iter().zip(b).map(|(a, b)| times(a, b)), out),
                    [Some(a), None] => cross(simd, transition, a.iter().copied(), out),
                    [None, _] => {
                        let places = self.tips[node][blocks.clone()].iter();
                        cross(simd, transition, places.map(|&place| self.tip_blocks[usize::from(place)]), out);
                    }
                }
            }
        });
        out.exponents.clear();
        out.unscaled_tips = usize::from(first.is_none());
        for input in first.into_iter().chain(second) {
            out.unscaled_tips += input.unscaled_tips;
            out.exponents.resize(out.exponents.len().max(input.exponents.len()), 0);
            out.exponents.iter_mut().zip(&input.exponents).for_each(|(sum, exponent)| *sum += exponent);
        }
        if out.unscaled_tips >= self.tips_between_rescalings {
            self.underflow |= out.rescale();
        }
        out.towards = Some(towards);
        self.messages[node] = out;
    }

    fn sum_at(&mut self, tree: &Genealogy, focus: usize) -> f64 {
        let [left, right] = tree.children(focus).map(|child| &self.messages[child]);
        let above = tree.parent(focus).map(|parent| &self.messages[parent]);
        let third = above.map(Message::values);
        kernel::meet(self.model.matrix.frequencies, &left.values, &right.values, third, &mut self.likelihoods);
        let least = self.likelihoods.iter().fold(f64x2::ONE, |least, &likelihood| least.fast_min(likelihood));
        self.underflow |= least.to_array().iter().any(|&likelihood| likelihood < UNDERFLOW);
        let weights = &self.weights;
        let exponents =
            [left, right].into_iter().chain(above).flat_map(|message| message.exponents.iter().zip(weights));
        let halvings: i64 = exponents.map(|(&exponent, &weight)| i64::from(exponent) * i64::from(weight)).sum();
        let likelihoods = self.likelihoods.iter().flat_map(|lanes| lanes.to_array());
        kernel::weighted_log_sum(likelihoods, weights) + halvings as f64 * LN_2
    }
}

/// The number of columns wavers with the rate categories. Left to itself, a vector would double its memory for one more.
fn make_room(blocks: &mut Vec<Block>, count: usize) {
    if blocks.capacity() < count {
        blocks.reserve_exact(count + count / 8 - blocks.len());
    }
}
