//! The birth-death skyline (Stadler et al. 2013), for one locus.
//!
//! The values are the origin, ρ, and then the lists of R, of the become-uninfectious rate δ and of the sampling
//! proportion s. Unlike the coalescent models' sizes, **each list runs from the oldest interval to the youngest**.

mod process;

use std::ops::Range;

use libm::{exp, log};
use process::{Epoch, Process};

use super::{AgeDensity, Column, Demography, History, Interpolation, TreePrior};
use crate::data::Genealogy;
use crate::math::{Rng, Scalar};

const ORIGIN: usize = 0;
const RHO: usize = 1;
/// Rounds of all the moves in one update.
const ROUNDS: usize = 3;

/// Changes the values, given a symmetric step. Returns the log Hastings ratio, or `None` to stay.
type Edit<'a> = &'a dyn Fn(&mut [f64], f64, &mut Rng) -> Option<f64>;

/// A parameter that changes in steps.
#[derive(Clone, Debug)]
pub struct Steps {
    /// The prior of each step, and the stem of its column's name.
    pub scalar: Scalar,
    pub count: usize,
    /// Ascending; without them, the time since the origin is cut into equal parts.
    pub change_ages: Option<Vec<f64>>,
}

impl Steps {
    /// The ages at which the steps begin, from 0 into the past.
    fn starts(&self, first_age: f64) -> impl Iterator<Item = f64> {
        (0..self.count).map(move |step| match &self.change_ages {
            Some(ages) if step > 0 => ages[step - 1],
            _ => first_age * step as f64 / self.count as f64,
        })
    }

    fn history(&self, values: &[f64], first_age: f64) -> History {
        let steps = self.starts(first_age).zip(values.iter().rev().copied());
        History { origin: Some(first_age), ..History::new(Interpolation::Stepwise, steps) }
    }
}

#[derive(Clone, Debug)]
pub struct BirthDeath {
    /// `None` starts the process at the root.
    pub origin: Option<Scalar>,
    /// The chance that a lineage alive at age 0 is sampled then.
    pub rho: Scalar,
    /// R, δ and s.
    pub steps: [Steps; 3],
    /// Nothing is sampled before this age.
    pub sampling_start: Option<f64>,
    pub condition_on_survival: bool,
    /// Parameters are ruled out if a lineage at the end of some interval has less chance than this to leave a sample.
    pub min_survival: f64,
}

impl BirthDeath {
    /// Where the values hold the list of R (0), δ (1) or s (2).
    fn list(&self, which: usize) -> Range<usize> {
        let start = RHO + 1 + self.steps[..which].iter().map(|steps| steps.count).sum::<usize>();
        start..start + self.steps[which].count
    }

    /// Each parameter, with its place among the values.
    pub fn scalars(&self) -> impl Iterator<Item = (usize, &Scalar)> {
        let lists = (0..3).flat_map(move |which| self.list(which).map(move |index| (index, &self.steps[which].scalar)));
        self.origin.iter().map(|origin| (ORIGIN, origin)).chain([(RHO, &self.rho)]).chain(lists)
    }

    fn first_age(&self, values: &[f64], tree: &Genealogy) -> f64 {
        if self.origin.is_some() { values[ORIGIN] } else { tree.root_age() }
    }

    fn process(&self, values: &[f64], tree: &Genealogy) -> Process {
        let first_age = self.first_age(values, tree);
        // An age, and the list that steps to its next older value there; list 3 is the start of sampling.
        let changes = (0..3).flat_map(|which| self.steps[which].starts(first_age).skip(1).map(move |age| (age, which)));
        let mut changes: Vec<(f64, usize)> =
            [(0.0, 3)].into_iter().chain(changes).chain(self.sampling_start.map(|age| (age, 3))).collect();
        changes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut places = [0, 1, 2].map(|which| self.list(which).end - 1);
        let epochs = changes.into_iter().map(|(start, which)| {
            if let Some(place) = places.get_mut(which) {
                *place -= 1;
            }
            let [reproductive_number, become_uninfectious_rate, proportion] = places.map(|place| values[place]);
            let sampling_proportion =
                if self.sampling_start.is_some_and(|age| start >= age) { 0.0 } else { proportion };
            Epoch { start, reproductive_number, become_uninfectious_rate, sampling_proportion }
        });
        Process::new(epochs, values[RHO])
    }

    /// ln p(tree | values).
    pub fn log_tree_density(&self, values: &[f64], tree: &Genealogy) -> f64 {
        let origin = self.origin.as_ref().map(|_| values[ORIGIN]);
        let process = self.process(values, tree);
        if self.min_survival > 0.0 && process.least_survival(self.first_age(values, tree)) < self.min_survival {
            return f64::NEG_INFINITY;
        }
        process.log_density(tree, origin, self.condition_on_survival)
    }

    fn log_posterior(&self, values: &[f64], tree: &Genealogy) -> f64 {
        match self.scalars().map(|(index, scalar)| scalar.log_prior(values[index])).sum() {
            f64::NEG_INFINITY => f64::NEG_INFINITY,
            log_prior => log_prior + self.log_tree_density(values, tree),
        }
    }

    /// The trees know the growth rate (R − 1)δ and the product of δ and the sampling far better than any of the three.
    /// This scales δ and keeps both. Returns the log Jacobian.
    fn slide_along_ridge(&self, values: &mut [f64], factor: f64) -> f64 {
        let mut log_jacobian = self.rho.stretch(&mut values[RHO], 1.0 / factor);
        for (which, factor, centre) in [(0, 1.0 / factor, 1.0), (1, factor, 0.0), (2, 1.0 / factor, 0.0)] {
            for value in values[self.list(which)].iter_mut().filter(|_| self.steps[which].scalar.is_estimated()) {
                *value = centre + (*value - centre) * factor;
                log_jacobian += log(factor);
            }
        }
        log_jacobian
    }

    /// Moves the origin so that one change of R takes the age of the next older or younger one, and lets the list of R
    /// follow: the step that falls off one end comes back at the other. Returns the log Jacobian.
    fn shift_intervals(&self, values: &mut [f64], rng: &mut Rng) -> Option<f64> {
        let steps = &self.steps[0];
        let origin = self
            .origin
            .as_ref()
            .filter(|origin| origin.is_estimated() && steps.count > 2 && steps.change_ages.is_none())?;
        let (change, list) = (1 + rng.below(steps.count - 2), &mut values[self.list(0)]);
        let mut factor = (change + 1) as f64 / change as f64;
        if rng.coin() {
            list.rotate_right(1);
        } else {
            list.rotate_left(1);
            factor = 1.0 / factor;
        }
        Some(origin.stretch(&mut values[ORIGIN], factor))
    }
}

impl TreePrior for BirthDeath {
    fn start(&self, trees: &mut [Genealogy], rng: &mut Rng) -> Demography {
        let mut values = vec![0.0; self.list(2).end];
        self.scalars().for_each(|(index, scalar)| values[index] = scalar.start(rng));
        if let Some(origin) = &self.origin {
            values[ORIGIN] = origin.latest_allowed(trees[0].root_age() * (1.05 + 0.4 * rng.uniform()));
            trees[0].shrink_below(values[ORIGIN]);
        }
        Demography::of(values)
    }

    fn log_density(&self, demography: &Demography, trees: &[Genealogy]) -> f64 {
        self.log_posterior(&demography.values, &trees[0])
    }

    fn age_density<'a>(&'a self, demography: &'a Demography, trees: &[Genealogy]) -> Box<dyn AgeDensity + 'a> {
        Box::new(Ages {
            prior: self,
            values: &demography.values,
            tree: trees[0].clone(),
            process: Process::default(),
            proposal: (0, 0.0),
        })
    }

    fn update(&self, demography: &mut Demography, trees: &[Genealogy], rng: &mut Rng) {
        let (values, tree) = (&mut demography.values, &trees[0]);
        let (mut current, mut proposed) = (self.log_posterior(values, tree), values.clone());
        let mut attempt = |rng: &mut Rng, edit: Edit| {
            proposed.clone_from(values);
            // Parameters range from sharply known to hardly known, so steps do too.
            let step = rng.log_uniform(0.04, 1.5) * rng.bactrian();
            let Some(log_hastings) = edit(&mut proposed, step, rng) else { return };
            let log_posterior = self.log_posterior(&proposed, tree);
            if rng.accepts(log_posterior - current + log_hastings) {
                current = log_posterior;
                values.clone_from(&proposed);
            }
        };
        let numbers = self.list(0);
        for _ in 0..ROUNDS {
            for (index, scalar) in self.scalars().filter(|(_, scalar)| scalar.is_estimated()) {
                attempt(rng, &|values, step, _| {
                    Some(scalar.step(&mut values[index], if index == ORIGIN { 0.3 * step } else { step }))
                });
            }
            // An interval gains or loses a few e-folds of growth, alone or in a trade with its older neighbour.
            for index in numbers.clone().filter(|_| self.steps[0].scalar.is_estimated()) {
                attempt(rng, &|values, step, rng| {
                    let generations = values[self.list(1).start] * self.first_age(values, tree) / numbers.len() as f64;
                    values[index] += 6.0 * step / generations;
                    if index > numbers.start && rng.coin() {
                        values[index - 1] -= 6.0 * step / generations;
                    }
                    Some(0.0)
                });
            }
            for _ in 0..3 {
                attempt(rng, &|values, step, _| Some(self.slide_along_ridge(values, exp(0.5 * step))));
                attempt(rng, &|values, _, rng| self.shift_intervals(values, rng));
            }
        }
    }

    fn stretch(&self, demography: &mut Demography, factor: f64) -> f64 {
        let values = &mut demography.values;
        let of_origin = self.origin.as_ref().map_or(0.0, |origin| origin.stretch(&mut values[ORIGIN], factor));
        of_origin
            + values[self.list(1)].iter_mut().map(|rate| self.steps[1].scalar.stretch(rate, 1.0 / factor)).sum::<f64>()
    }

    fn history(&self, demography: &Demography, trees: &[Genealogy]) -> History {
        self.steps[0].history(&demography.values[self.list(0)], self.first_age(&demography.values, &trees[0]))
    }

    fn become_uninfectious(&self, demography: &Demography, trees: &[Genealogy]) -> Option<History> {
        Some(self.steps[1].history(&demography.values[self.list(1)], self.first_age(&demography.values, &trees[0])))
    }

    fn symbol(&self) -> &'static str {
        "R"
    }

    fn columns(&self) -> Vec<Column> {
        let estimated = self.scalars().filter(|(_, scalar)| scalar.is_estimated());
        let column = |(index, scalar): (usize, &Scalar)| {
            let list = (0..3).map(|which| self.list(which)).find(|list| list.contains(&index) && list.len() > 1);
            let name =
                list.map_or_else(|| scalar.name.clone(), |list| format!("{}.{}", scalar.name, index - list.start + 1));
            Column { name, watched: index == ORIGIN || self.list(1).contains(&index), ..Column::of(scalar) }
        };
        estimated.map(column).collect()
    }

    fn values(&self, demography: &Demography, _: &[Genealogy]) -> Vec<f64> {
        self.scalars().filter(|(_, scalar)| scalar.is_estimated()).map(|(index, _)| demography.values[index]).collect()
    }
}

/// The density is a sum over nodes, unless the process starts at the root and the root moves.
struct Ages<'a> {
    prior: &'a BirthDeath,
    values: &'a [f64],
    /// Only its ages are kept up to date.
    tree: Genealogy,
    process: Process,
    proposal: (usize, f64),
}

impl AgeDensity for Ages<'_> {
    fn focus(&mut self, trees: &[Genealogy], locus: usize) -> f64 {
        self.tree.set_ages(trees[locus].ages());
        self.process = self.prior.process(self.values, &self.tree);
        self.prior.log_tree_density(self.values, &self.tree)
    }

    fn propose(&mut self, node: usize, age: f64) -> f64 {
        self.proposal = (node, age);
        match self.prior.origin {
            Some(_) if age >= self.values[ORIGIN] => f64::NEG_INFINITY,
            None if node == self.tree.root() => {
                let mut moved = self.tree.clone();
                moved.set_age(node, age);
                self.prior.log_tree_density(self.values, &moved) - self.prior.log_tree_density(self.values, &self.tree)
            }
            _ => self.process.birth_term(age) - self.process.birth_term(self.tree.age(node)),
        }
    }

    fn accept(&mut self) {
        self.tree.set_age(self.proposal.0, self.proposal.1);
        if self.prior.origin.is_none() && self.proposal.0 == self.tree.root() {
            self.process = self.prior.process(self.values, &self.tree);
        }
    }
}
