//! Draws a whole [`History`] from its exact posterior, at a cost that follows the differences among the sequences.
//!
//! Going down the tree, only the sites that do not have their consensus base are listed. Events are rare, so the others
//! are passed over a run at a time: a Poisson process picks candidates among them, which are then thinned.

use std::array::from_fn;
use std::ops::Range;

use libm::expm1;

use super::history::{History, Mutation, RootSequence, Site};
use super::paths::Paths;
use super::patterns::with_starts;
use super::repeats::TIP_KINDS;
use super::site_model::MOST_CATEGORIES;
use super::summed::{SMALL, Stack, Summed, Vector};
use crate::data::Genealogy;
use crate::math::Rng;

/// Where the odds of an event are above this, each site is a candidate.
const LIKELY: f64 = 0.2;

/// Scratch space, which serves any number of loci.
#[derive(Clone, Default)]
pub struct HistoryMapper {
    messages: Messages,
    paths: Paths,
}

#[derive(Clone, Default)]
struct Messages {
    /// Of each node, by kind and then by rate category; and each kind's rescalings.
    values: Vec<Vector>,
    rescalings: Vec<u32>,
    /// Where each node's kinds begin.
    offsets: Vec<usize>,
}

/// A site that does not have its consensus base, and the base that it has.
type Variant = (u32, u8);

impl HistoryMapper {
    /// Adds the locus's next partition to `history`. `summed` must be that of this tree.
    pub fn draw(&mut self, summed: &Summed, tree: &Genealogy, stack: &mut Stack, rng: &mut Rng, history: &mut History) {
        let (model, Self { messages, paths }) = (summed.model(), self);
        messages.values.clear();
        messages.rescalings.clear();
        messages.offsets.resize(tree.nodes(), 0);
        summed.prune(model, tree, stack, |node, values, rescalings| {
            messages.offsets[node] = messages.rescalings.len();
            messages.values.extend_from_slice(values);
            messages.rescalings.extend_from_slice(rescalings);
        });
        paths.set_rates(&model.matrix.rates);
        let (firsts, tips) = (summed.patterns.first_sites(), model.tip_likelihoods());
        let (tips, clock) = (&tips, rng.exponential());
        let mut descent = Descent { messages, paths, summed, tree, firsts, tips, clock, rng, history };
        let at_root = descent.draw_root();
        let mut pending: Vec<_> = tree.children(tree.root()).into_iter().zip([at_root.clone(), at_root]).collect();
        while let Some((node, mut variants)) = pending.pop() {
            descent.descend(node, &mut variants);
            if !tree.is_tip(node) {
                pending.extend(tree.children(node).into_iter().zip([variants.clone(), variants]));
            }
        }
    }
}

struct Descent<'a> {
    messages: &'a Messages,
    paths: &'a mut Paths,
    summed: &'a Summed,
    tree: &'a Genealogy,
    /// Each pattern's first site.
    firsts: Vec<u32>,

    tips: &'a [[f64; 4]; TIP_KINDS],
    /// The hazard that is left until the next candidate.
    clock: f64,
    rng: &'a mut Rng,
    history: &'a mut History,
}

/// One node's values and rescalings.
type Message<'a> = (&'a [Vector], &'a [u32]);

/// The messages at the two ends of the branch above a node.
struct View<'a> {
    node: usize,
    categories: usize,
    own: Message<'a>,
    children: Option<(&'a [[u32; 2]], [Message<'a>; 2])>,
    tips: &'a [[f64; 4]; TIP_KINDS],
}

/// The sites of one run that have one base at the top of a branch.
#[derive(Clone, Copy)]
struct Class {
    kind: usize,
    base: usize,
}

impl View<'_> {
    #[inline(always)]
    fn value(&self, values: &[Vector], kind: usize, category: usize, base: usize) -> f64 {
        values[kind * self.categories + category][base / 2 % 2].as_array()[base % 2]
    }

    /// The likelihood of the data under the node, if it has this base.
    #[inline(always)]
    fn below(&self, Class { kind, base }: Class, category: usize) -> f64 {
        let Some((pairs, [left, right])) = self.children else { return self.tips[kind][base] };
        let [a, b] = pairs[kind];
        self.value(left.0, a as usize, category, base) * self.value(right.0, b as usize, category, base)
    }

    /// The same if the top of the branch has it.
    #[inline(always)]
    fn total(&self, Class { kind, base }: Class, category: usize) -> f64 {
        let total = self.value(self.own.0, kind, category, base);
        match self.children {
            Some((pairs, [left, right])) if self.own.1[kind] > 0 => {
                let inherited = left.1[pairs[kind][0] as usize] + right.1[pairs[kind][1] as usize];
                (inherited..self.own.1[kind]).fold(total, |total, _| total * SMALL)
            }
            _ => total,
        }
    }
}

impl<'a> Descent<'a> {
    fn view(&self, node: usize) -> View<'a> {
        let (categories, messages) = (self.summed.model().categories.len(), self.messages);
        let of = |node: usize| {
            (&messages.values[messages.offsets[node] * categories..], &messages.rescalings[messages.offsets[node]..])
        };
        let children =
            (!self.tree.is_tip(node)).then(|| (self.summed.repeats.pairs(node), self.tree.children(node).map(of)));
        View { node, categories, own: of(node), children, tips: self.tips }
    }

    /// Draws each site's rate category and its base at the root. Gives the variants there, in order.
    fn draw_root(&mut self) -> Vec<Variant> {
        let (summed, node) = (self.summed, self.tree.root());
        let (model, patterns) = (summed.model(), &*summed.patterns);
        let (mut root, mut variants) = (RootSequence::default(), Vec::new());
        let view = self.view(node);
        for (start, run) in with_starts(summed.repeats.runs(patterns, node)) {
            for pattern in start as usize..run.end as usize {
                let mut counts = [0; MOST_CATEGORIES + 1];
                self.rng.deal(patterns.weights[pattern], summed.category_odds(pattern), |category, count| {
                    counts[category] = count
                });
                let mut site = self.firsts[pattern];
                for (number, (category, &count)) in model.categories.iter().zip(&counts).enumerate() {
                    let below = |base| view.below(Class { kind: run.kind as usize, base }, number);
                    let odds: [f64; 4] =
                        if count > 0 { from_fn(|base| model.matrix.frequencies[base] * below(base)) } else { [0.0; 4] };
                    self.rng.deal(count, &odds, |base, count| {
                        root.bases[base] += f64::from(count);
                        root.rates[base] += f64::from(count) * category.rate;
                        if base != patterns.consensus(start) {
                            variants.extend((site..site + count).map(|site| (site, base as u8)));
                        }
                        site += count;
                    });
                    root.category_ends.push(site);
                }
            }
        }
        self.history.roots.push(root);
        variants
    }

    /// Draws the substitutions on the branch above `node`, and applies them to the `variants` at its top.
    fn descend(&mut self, node: usize, variants: &mut Vec<Variant>) {
        let (summed, first) = (self.summed, self.history.branches[node].len());
        self.paths.set_branch(summed.model(), summed.model().rates.distance(self.tree, node));
        let (mut listed, view) = (variants.iter().peekable(), self.view(node));
        for (start, run) in with_starts(summed.repeats.runs(&summed.patterns, node)) {
            let class = Class { kind: run.kind as usize, base: summed.patterns.consensus(start) };
            let (mut site, end) = (self.firsts[start as usize], self.firsts[run.end as usize]);
            while let Some(&(variant, base)) = listed.next_if(|variant| variant.0 < end) {
                self.scan(&view, site..variant, class);
                self.scan(&view, variant..variant + 1, Class { base: base.into(), ..class });
                site = variant + 1;
            }
            self.scan(&view, site..end, class);
        }
        let mutations = &mut self.history.branches[node];
        for &Mutation { site, to, .. } in &mutations[first..] {
            match variants.binary_search_by_key(&site.number, |variant| variant.0) {
                Ok(place) if usize::from(to) == summed.patterns.consensus(site.pattern) => drop(variants.remove(place)),
                Ok(place) => variants[place].1 = to,
                Err(place) => variants.insert(place, (site.number, to)),
            }
        }
        mutations.sort_by(|a, b| a.below.total_cmp(&b.below));
    }

    #[inline(always)]
    fn scan(&mut self, view: &View, mut sites: Range<u32>, class: Class) {
        if sites.is_empty() {
            return;
        }
        // The greatest odds of an event. They are at least the hazard that would give a site its chance of one. A category
        // that these sites cannot be in gives 0/0, which is passed over.
        let mut hazard = 0.0;
        for category in 0..view.categories {
            let odds =
                view.total(class, category) / (self.paths.no_event(category) * view.below(class, category)) - 1.0;
            hazard = if odds > hazard { odds } else { hazard };
        }
        if hazard > LIKELY {
            return sites.for_each(|site| self.offer(view, site, class, 1.0));
        }
        while self.clock < hazard * sites.len() as f64 {
            let site = (sites.start + (self.clock / hazard) as u32).min(sites.end - 1);
            self.offer(view, site, class, -expm1(-hazard));
            (sites.start, self.clock) = (site + 1, self.rng.exponential());
        }
        self.clock -= hazard * sites.len() as f64;
    }

    /// Decides whether a candidate has events, and draws them. It had the chance `picked` of being a candidate.
    #[inline(never)]
    fn offer(&mut self, view: &View, number: u32, class: Class, picked: f64) {
        let categories = &self.summed.model().categories;
        let partition = self.history.roots.len() - 1;
        let place = self.history.roots[partition].category_ends.partition_point(|&end| end <= number);
        let (pattern, category) = (place / categories.len(), place % categories.len());
        let (total, eventless) =
            (view.total(class, category), self.paths.no_event(category) * view.below(class, category));
        if self.rng.uniform() * picked * total >= total - eventless {
            return;
        }
        let ends = from_fn(|base| view.below(Class { base, ..class }, category));
        let site = Site { partition: partition as u32, number, pattern: pattern as u32 };
        let (rate, mutations) = (categories[category].rate, &mut self.history.branches[view.node]);
        self.paths.draw(class.base, category, ends, total - eventless, self.rng, |from, to, below| {
            mutations.push(Mutation { site, from: from as u8, to: to as u8, rate, below });
        });
    }
}
