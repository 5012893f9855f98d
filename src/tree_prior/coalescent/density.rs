//! The coalescent density of one locus at a time, for any N(t):
//!
//! ln p(tree) = − Σ_coalescences ln(f N(t)) − (1/f) Σ_intervals C(k, 2) ΔΛ
//!
//! with k lineages and the population factor f. This is the density of the labelled tree.

use libm::log;

use super::bins::LineageBins;
use super::intensity::{Intensity, Point};
use crate::data::Genealogy;
use crate::math::{smaller, sort_ages};
use crate::tree_prior::interface::IndependentAges;
use crate::tree_prior::{AgeDensity, ChangePoint};

/// With more events than this, a moving coalescence passes too many to walk past each.
const MOST_EVENTS_WALKED: usize = 800;

/// A coalescence, or a sample older than the locus's youngest.
#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub age: f64,
    pub node: usize,
    /// The number of lineages just younger than the event.
    pub lineages: f64,
    /// The step in that number: −1 at a coalescence, +1 at a sample.
    pub step: f64,
}

/// Lists a tree's events from young to old, and returns the age of its youngest sample.
pub fn list_events(tree: &Genealogy, events: &mut Vec<Event>) -> f64 {
    let youngest = tree.ages()[..tree.tips()].iter().copied().fold(f64::INFINITY, smaller);
    let listed = (0..).zip(tree.ages()).filter(|&(node, &age)| !tree.is_tip(node as usize) || age > youngest);
    let mut order = Vec::with_capacity(tree.nodes());
    order.extend(listed.map(|(node, age)| (age.to_bits(), node)));
    // At a tie, samples come first.
    sort_ages(&mut order);
    let mut lineages = (tree.nodes() - order.len()) as f64;
    events.clear();
    events.extend(order.into_iter().map(|(bits, node)| {
        let step = if tree.is_tip(node as usize) { 1.0 } else { -1.0 };
        lineages += step;
        Event { age: f64::from_bits(bits), node: node as usize, lineages: lineages - step, step }
    }));
    youngest
}

pub fn pairs(lineages: f64) -> f64 {
    0.5 * lineages * (lineages - 1.0)
}

/// Keeps ln N and Λ at each event, so that a new age costs one logarithm and a walk past the events between.
#[derive(Clone)]
pub struct Coalescent<'a> {
    intensity: Intensity,
    factors: &'a [f64],
    change_points: &'a [ChangePoint],
    /// Some root must be older than this.
    least_root_age: f64,
    locus: usize,
    /// The root in focus must be older than this, since no other root is.
    least_age_of_this_root: f64,
    /// The last locus that was seen to have such a root, where the next search starts.
    older_locus: usize,
    events: Vec<Event>,
    points: Vec<Point>,
    /// Each node's place in `events`.
    places: Vec<usize>,
    /// In a large tree, these take over from the order of `events` at the first proposal.
    bins: Option<LineageBins>,
    /// The last proposal's old place, new place and point.
    proposal: (usize, usize, Point),
}

impl<'a> Coalescent<'a> {
    pub fn new(intensity: Intensity, factors: &'a [f64]) -> Self {
        Self {
            intensity,
            factors,
            change_points: &[],
            least_root_age: f64::NEG_INFINITY,
            locus: 0,
            least_age_of_this_root: f64::NEG_INFINITY,
            older_locus: 0,
            events: Vec::new(),
            points: Vec::new(),
            places: Vec::new(),
            bins: None,
            proposal: Default::default(),
        }
    }

    pub fn with_change_points(self, change_points: &'a [ChangePoint], least_root_age: f64) -> Self {
        Self { change_points, least_root_age, ..self }
    }

    pub fn log_density(mut self, trees: &[Genealogy]) -> f64 {
        (0..trees.len()).map(|locus| self.focus(trees, locus)).sum()
    }
}

impl IndependentAges for Coalescent<'_> {
    fn focus_on(&mut self, tree: &Genealogy, locus: usize) -> f64 {
        let factor = self.factors[locus];
        (self.locus, self.bins) = (locus, None);

        let mut last = self.intensity.at(list_events(tree, &mut self.events));
        self.places.resize(tree.nodes(), 0);
        self.points.clear();
        let (mut log_sizes, mut exposure) = (0.0, 0.0);
        for (place, event) in self.events.iter().enumerate() {
            // Many samples share a date.
            let point = if event.age == last.age { last } else { self.intensity.at(event.age) };
            exposure += pairs(event.lineages) * (point.intensity - last.intensity);
            log_sizes += if event.step < 0.0 { point.log_size } else { 0.0 };
            last = point;
            self.places[event.node] = place;
            self.points.push(point);
        }
        if tree.root_age() <= self.least_age_of_this_root {
            return f64::NEG_INFINITY;
        }
        -log_sizes - tree.coalescences().len() as f64 * log(factor) - exposure / factor
    }
}

impl AgeDensity for Coalescent<'_> {
    fn focus(&mut self, trees: &[Genealogy], locus: usize) -> f64 {
        let mut others = (self.older_locus..trees.len()).chain(0..self.older_locus).filter(|&other| other != locus);
        let older = others.find(|&other| trees[other].root_age() > self.least_root_age);
        self.older_locus = older.unwrap_or(0);
        self.least_age_of_this_root = if older.is_some() { f64::NEG_INFINITY } else { self.least_root_age };
        self.focus_on(&trees[locus], locus)
    }

    fn of_independent_loci(&self) -> Option<Box<dyn IndependentAges + '_>> {
        (self.least_root_age <= 0.0).then(|| Box::new(self.clone()) as _)
    }

    fn is_change_point(&self, node: usize) -> bool {
        self.change_points.iter().any(|change_point| change_point.locus == self.locus && change_point.node == node)
    }

    fn propose(&mut self, node: usize, age: f64) -> f64 {
        let from = self.places[node];
        if from + 1 == self.events.len() && age <= self.least_age_of_this_root {
            return f64::NEG_INFINITY;
        }
        let (old, new) = (self.points[from], self.intensity.at(age));
        if self.events.len() > MOST_EVENTS_WALKED {
            let bins = self.bins.get_or_insert_with(|| {
                let events = self.points.iter().zip(&self.events).map(|(point, event)| (point.intensity, event.step));
                LineageBins::new(self.events[0].lineages, &events.collect::<Vec<_>>())
            });
            self.proposal = (from, from, new);
            return old.log_size
                - new.log_size
                - bins.propose(from, old.intensity, new.intensity) / self.factors[self.locus];
        }
        // Between the two ages there is one lineage more, or one fewer: C(k + 1, 2) − C(k, 2) = k.
        let (mut to, mut reached, mut exposure) = (from, old.intensity, 0.0);
        let mut others = self.events[from].lineages - 1.0;
        while let Some(passed) = self.events.get(to + 1).filter(|next| next.age < age) {
            to += 1;
            exposure += others * (self.points[to].intensity - reached);
            (reached, others) = (self.points[to].intensity, others + passed.step);
        }
        while to > 0 && self.events[to - 1].age > age {
            to -= 1;
            exposure += others * (self.points[to].intensity - reached);
            (reached, others) = (self.points[to].intensity, others - self.events[to].step);
        }
        exposure += others * (new.intensity - reached);
        self.proposal = (from, to, new);
        old.log_size - new.log_size - exposure / self.factors[self.locus]
    }

    fn accept(&mut self) {
        let (mut place, to, point) = self.proposal;
        if let Some(bins) = &mut self.bins {
            bins.accept(place, self.points[place].intensity, point.intensity);
        }
        let mut moved = Event { age: point.age, ..self.events[place] };
        while place != to {
            let (next, direction) = if to > place { (place + 1, 1.0) } else { (place - 1, -1.0) };
            let passed = self.events[next];
            moved.lineages += direction * passed.step;
            self.events[place] = Event { lineages: passed.lineages + direction, ..passed };
            self.points[place] = self.points[next];
            self.places[passed.node] = place;
            place = next;
        }
        (self.events[to], self.points[to], self.places[moved.node]) = (moved, point, to);
    }
}
