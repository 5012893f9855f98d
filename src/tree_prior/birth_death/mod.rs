//! The birth-death skyline (Stadler et al. 2013), for one locus.
//!
//! The values are the origin, ρ, and then the lists of R, of the become-uninfectious rate δ and of the sampling
//! proportion s. Unlike the coalescent models' sizes, **each list runs from the oldest interval to the youngest**.

mod births;
mod defaults;
mod moves;
mod peaks;
mod process;
mod regrid;
#[cfg(test)]
mod tests;

use std::ops::Range;

use births::Births;
use libm::log;
use process::{Epoch, Process};

use super::{
    AgeDensity, Column, Definition, Demography, Interpolation, Plotted, Reweighting, Role, Trajectory, TreePrior,
};
use crate::data::Genealogy;
use crate::likelihood::{MappedLocus, PooledLikelihood};
use crate::math::{Domain, MoveStatistics, Parameter, Rng, Scalar};
use crate::settings::in_words;

const ORIGIN: usize = 0;
const RHO: usize = 1;
/// Rounds of all the moves in one pass.
const ROUNDS: usize = 3;
/// Where there are non-centred moves, each pass makes one round of those, and one pass in this many also makes a
/// round with the ages held.
const PASSES_PER_CENTRED_ROUND: usize = 3;

pub const DEFINITION: Definition = Definition {
    advice: "Choose this for an epidemic's reproductive number through time, from one locus.",
    keys: defaults::KEYS,
    takes_many_loci: false,
    build: defaults::build,
    plotted: Plotted::ReproductiveNumber,
    reweighting: Reweighting::Impossible,
    describe: |spec| {
        format!(
            "the birth-death skyline (Stadler et al. 2013) with {} intervals of R, the become-uninfectious rate \
             being {}",
            spec.change_dates.as_ref().map_or(spec.intervals.unwrap_or_default() as usize, |dates| dates.len() + 1),
            spec.become_uninfectious_rate.map(in_words).unwrap_or_default(),
        )
    },
    reference: (
        "Stadler et al. 2013",
        "Stadler T, Kühnert D, Bonhoeffer S, Drummond AJ (2013) Birth–death skyline plot reveals temporal changes \
         of epidemic spread in HIV and hepatitis C virus (HCV). PNAS 110:228–233.",
    ),
};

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

    fn trajectory(&self, values: &[f64], first_age: f64) -> Trajectory {
        let steps = self.starts(first_age).zip(values.iter().rev().copied());
        Trajectory { origin: Some(first_age), ..Trajectory::new(Interpolation::Stepwise, steps) }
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
        if self.is_too_unlikely(&process, self.first_age(values, tree)) {
            return f64::NEG_INFINITY;
        }
        process.log_density(tree, origin, self.condition_on_survival)
    }

    fn has_non_centred_moves(&self) -> bool {
        self.origin.is_some() && self.steps[2].scalar.parameter == Parameter::Fixed(0.0)
    }

    fn is_too_unlikely(&self, process: &Process, first_age: f64) -> bool {
        self.min_survival > 0.0 && process.least_survival(first_age) < self.min_survival
    }
}

impl TreePrior for BirthDeath {
    fn parameter_names(&self) -> Vec<String> {
        let lists = self.steps.iter().flat_map(|steps| Column::numbered(&steps.scalar.name, steps.count));
        ["origin", "rho"].map(str::to_owned).into_iter().chain(lists.map(|column| column.name)).collect()
    }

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
        match self.scalars().map(|(index, scalar)| scalar.log_prior(demography.values[index])).sum() {
            f64::NEG_INFINITY => f64::NEG_INFINITY,
            log_prior => log_prior + self.log_tree_density(&demography.values, &trees[0]),
        }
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

    fn update(&self, demography: &mut Demography, trees: &[Genealogy], rng: &mut Rng, statistics: &mut MoveStatistics) {
        let tree = &trees[0];
        let rounds =
            if self.has_non_centred_moves() { usize::from(rng.below(PASSES_PER_CENTRED_ROUND) == 0) } else { ROUNDS };
        for _ in 0..rounds {
            self.sample(&mut demography.values, tree, rng, statistics, "birth-death parameters", |values| {
                self.log_tree_density(values, tree)
            });
        }
    }

    /// With all samples taken at age 0, the ages of births are independent draws from one distribution, and each keeps
    /// its quantile. Old births can be tied to within a few generations of where R changes, and move only with it.
    fn update_non_centred(
        &self,
        demography: &mut Demography,
        trees: &mut [Genealogy],
        loci: &[MappedLocus],
        rng: &mut Rng,
        statistics: &mut MoveStatistics,
    ) {
        if !self.has_non_centred_moves() {
            return;
        }
        let (values, tree) = (&mut demography.values, &trees[0]);
        let mut nodes: Vec<usize> = tree.coalescences().collect();
        nodes.sort_by(|&a, &b| tree.age(a).total_cmp(&tree.age(b)));
        let likelihood = PooledLikelihood::new(trees, loci, nodes.iter().map(|&node| (0, node)));
        let births = Births::new(&self.process(values, tree), values[ORIGIN]);
        let quantiles: Vec<f64> = nodes.iter().map(|&node| births.quantile(tree.age(node))).collect();
        let mut ages = Vec::new();
        let mut place = |values: &[f64]| {
            let (process, origin) = (self.process(values, tree), values[ORIGIN]);
            let births = Births::new(&process, origin);
            ages.clear();
            ages.extend([0.0].into_iter().chain(births.ages(&quantiles)));
            if self.is_too_unlikely(&process, origin) || ages[ages.len() - 1] >= origin {
                return f64::NEG_INFINITY;
            }
            process.log_density_of_start(origin, self.condition_on_survival)
                + log(values[RHO])
                + quantiles.len() as f64 * log(births.mass)
                + likelihood.log_likelihood(&ages)
        };
        // Rounding can lose a quantile that lies where births are all but impossible.
        if place(values) > f64::NEG_INFINITY {
            self.sample(values, tree, rng, statistics, "non-centred birth-death parameters", &mut place);
            place(values);
            nodes.iter().zip(&ages[1..]).for_each(|(&node, &age)| trees[0].set_age(node, age));
        }
    }

    fn scale(&self, demography: &mut Demography, factor: f64) -> f64 {
        let values = &mut demography.values;
        let of_origin = self.origin.as_ref().map_or(0.0, |origin| origin.scale(&mut values[ORIGIN], factor));
        of_origin
            + values[self.list(1)].iter_mut().map(|rate| self.steps[1].scalar.scale(rate, 1.0 / factor)).sum::<f64>()
    }

    fn multimodal_parameters(&self) -> Vec<(usize, Domain)> {
        let follows_origin =
            |steps: &Steps| steps.count > 1 && steps.change_ages.is_none() && steps.scalar.is_estimated();
        let has_modes = self.origin.as_ref().is_some_and(Scalar::is_estimated) && self.steps.iter().any(follows_origin);
        let estimated = self.scalars().filter(|(_, scalar)| has_modes && scalar.is_estimated());
        estimated.map(|(place, scalar)| (place, scalar.domain)).collect()
    }

    fn trajectory(&self, demography: &Demography, trees: &[Genealogy]) -> Trajectory {
        self.steps[0].trajectory(&demography.values[self.list(0)], self.first_age(&demography.values, &trees[0]))
    }

    fn become_uninfectious(&self, demography: &Demography, trees: &[Genealogy]) -> Option<Trajectory> {
        Some(self.steps[1].trajectory(&demography.values[self.list(1)], self.first_age(&demography.values, &trees[0])))
    }

    fn columns(&self) -> Vec<Column> {
        let estimated = self.scalars().filter(|(_, scalar)| scalar.is_estimated());
        let column = |(index, scalar): (usize, &Scalar)| {
            let list = (0..3).map(|which| self.list(which)).find(|list| list.contains(&index) && list.len() > 1);
            let name = list.as_ref().map(|list| format!("{}.{}", scalar.name, index - list.start + 1));
            let column = Column::of(scalar).with_role(Role::BirthDeath).watched();
            Column { is_numbered: list.is_some(), name: name.unwrap_or_else(|| scalar.name.clone()), ..column }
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
