//! The Skyride's density as a function of one node's age. Sizes follow ranks, so a node that moves shifts the sizes of
//! all the intervals that it passes. Only those are summed again.

use libm::{exp, log};

use super::Skyride;
use crate::data::Genealogy;
use crate::math::LogProduct;
use crate::tree_prior::coalescent::{Event, list_events, pairs};
use crate::tree_prior::{AgeDensity, Demography};

/// Over some intervals. The span of a step between two sizes is the length of their two intervals.
#[derive(Clone, Copy, Default)]
struct Sums {
    /// The coalescences to expect.
    expected: f64,
    log_spans: f64,
    /// Σ step², each over its span if the prior is time-aware.
    roughness: f64,
}

#[derive(Default)]
struct Proposal {
    /// The place of the first event that it replaces, and the events from there on.
    start: usize,
    events: Vec<Event>,
    sums: Sums,
}

pub struct Ages<'a> {
    prior: &'a Skyride,
    log_sizes: &'a [f64],
    precision: f64,
    /// The rate at which a pair coalesces in each interval.
    rates: Vec<f64>,
    youngest_tip: f64,
    events: Vec<Event>,
    /// Each node's place in `events`, and the coalescences before each place.
    places: Vec<usize>,
    ranks: Vec<usize>,
    sums: Sums,
    proposal: Proposal,
}

impl<'a> Ages<'a> {
    pub fn new(prior: &'a Skyride, demography: &'a Demography) -> Self {
        let (log_sizes, precision) = prior.gmrf.split(demography);
        Self {
            prior,
            log_sizes,
            precision,
            rates: log_sizes.iter().map(|log_size| exp(-log_size) / prior.factor).collect(),
            youngest_tip: 0.0,
            events: Vec::new(),
            places: Vec::new(),
            ranks: Vec::new(),
            sums: Sums::default(),
            proposal: Proposal::default(),
        }
    }

    /// For `events` that begin at the place `start`, which is 0 or follows a coalescence. The step into the first
    /// interval is left out.
    fn sum(&self, start: usize, events: &[Event]) -> Sums {
        let (mut rank, mut lineages) = (self.ranks[start], self.events[start].lineages);
        let before = start.checked_sub(1).map(|place| self.events[place].age);
        let (mut reached, mut ends) = (before.unwrap_or(self.youngest_tip), [None, before.or(Some(0.0))]);
        let (mut sums, mut spans) = (Sums::default(), LogProduct::default());
        for event in events {
            sums.expected += pairs(lineages) * (event.age - reached) * self.rates[rank];
            (reached, lineages) = (event.age, lineages + event.step);
            if event.step < 0.0 {
                if let Some(end) = ends[0] {
                    let span = if self.prior.time_aware { event.age - end } else { 1.0 };
                    let step = self.log_sizes[rank] - self.log_sizes[rank - 1];
                    sums.roughness += step * step / span;
                    spans.times(span);
                }
                (rank, ends) = (rank + 1, [ends[1], Some(event.age)]);
            }
        }
        Sums { log_spans: spans.log(), ..sums }
    }

    fn log_density(&self, sums: Sums, root_age: f64) -> f64 {
        let scale = if self.prior.time_aware { 2.0 * root_age } else { 1.0 };
        let log_weights = (self.rates.len() - 1) as f64 * log(scale) - sums.log_spans;
        let log_normaliser = if self.prior.normalised { 0.5 * log_weights } else { 0.0 };
        log_normaliser - sums.expected - 0.5 * self.precision * scale * sums.roughness
    }

    /// Brings the ranks, the lineages and the places of some events into line with their order.
    fn number(&mut self, places: std::ops::Range<usize>, mut lineages: f64) {
        for place in places {
            let event = &mut self.events[place];
            (event.lineages, self.places[event.node]) = (lineages, place);
            self.ranks[place + 1] = self.ranks[place] + usize::from(event.step < 0.0);
            lineages += event.step;
        }
    }
}

impl AgeDensity for Ages<'_> {
    fn focus(&mut self, trees: &[Genealogy], locus: usize) -> f64 {
        self.youngest_tip = list_events(&trees[locus], &mut self.events);
        self.places.resize(trees[locus].nodes(), 0);
        self.ranks.resize(self.events.len() + 1, 0);
        self.number(0..self.events.len(), self.events[0].lineages);
        self.sums = self.sum(0, &self.events);
        self.log_density(self.sums, trees[locus].root_age())
    }

    fn propose(&mut self, node: usize, age: f64) -> f64 {
        let (from, to) = (self.places[node], self.events.partition_point(|event| event.age < age));
        // A span reaches two coalescences to either side.
        let start = self.ranks.partition_point(|&rank| rank + 1 < self.ranks[from.min(to)]);
        let end = self.ranks.partition_point(|&rank| rank < self.ranks[to.max(from + 1)] + 2).min(self.events.len());
        let (old, new) = (&self.events[start..end], &mut self.proposal.events);
        new.clear();
        new.extend(old);
        let moved = new.remove(from - start);
        new.insert(to - start - usize::from(to > from), Event { age, ..moved });
        let (before, after) = (self.sum(start, old), self.sum(start, &self.proposal.events));
        self.proposal.start = start;
        self.proposal.sums = Sums {
            expected: self.sums.expected + (after.expected - before.expected),
            log_spans: self.sums.log_spans + (after.log_spans - before.log_spans),
            roughness: self.sums.roughness + (after.roughness - before.roughness),
        };
        let root = &self.events[self.events.len() - 1];
        self.log_density(self.proposal.sums, if root.node == node { age } else { root.age })
            - self.log_density(self.sums, root.age)
    }

    fn accept(&mut self) {
        let places = self.proposal.start..self.proposal.start + self.proposal.events.len();
        let lineages = self.events[places.start].lineages;
        self.events[places.clone()].copy_from_slice(&self.proposal.events);
        self.number(places, lineages);
        self.sums = self.proposal.sums;
    }
}
