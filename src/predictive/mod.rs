//! Posterior predictive checks: new genealogies and sequences are simulated from posterior draws, for the data's own
//! samples, dates and gaps, and the data are compared with them.

mod compare;
mod sites;
mod statistics;
#[cfg(test)]
mod tests;

use std::collections::HashMap;

use libm::exp;

use self::sites::{MOST_SEQUENCES, Observed, Site};
use self::statistics::{MOST_INDIVIDUALS, Sample, Tally};
use crate::analysis::spec::Phase;
use crate::data::Genealogy;
use crate::exploratory::thinned;
use crate::likelihood::SiteModel;
use crate::math::Rng;
use crate::model::{LocusId, Model, ParameterValues, PartitionId, Quantity, RateFamily};
use crate::order::Order;
use crate::sampler::Draw;
use crate::simulate::coalescent;
use crate::summary::{ModelChecks, Statistic};
use crate::tree_prior::Intensity;

const REPLICATES: usize = 199;
const FEWEST_DRAWS: usize = 20;
/// Larger data are thinned to so many loci, and to about so many variable sites in all.
const MOST_LOCI: usize = 200;
const MOST_VARIABLE_SITES: f64 = 3_000.0;
/// Beyond the streams of any run's chains.
const STREAM: u64 = 1 << 40;

/// The part of a locus that is checked.
struct Part {
    locus: LocusId,
    ages: Vec<f64>,
    sample: Sample,
    partitions: Vec<(PartitionId, Observed)>,
}

/// `None` for the birth-death skyline, whose dates are themselves an outcome, and for a run without sequences.
pub fn check(model: &Model, draws: &[&Draw]) -> Option<ModelChecks> {
    if model.plots_r() || model.analysis.run.prior_only == Some(true) || draws.len() < FEWEST_DRAWS {
        return None;
    }
    let rng = &mut Rng::new(model.run.seed, STREAM);
    let (parts, shares_individuals) = parts(model, rng);
    let mut tallies =
        vec![tally(&parts, rng, |part, _| part.partitions.iter().flat_map(|own| own.1.variable.clone()).collect())];
    let mut values = model.typical_values();
    for replicate in 0..REPLICATES {
        let mut fitted = Fitted::new(model, draws[replicate * draws.len() / REPLICATES], &mut values);
        tallies.push(tally(&parts, rng, |part, rng| fitted.simulate(part, rng)));
    }
    let checks =
        Statistic::ALL.into_iter().filter_map(|statistic| compare::check(statistic, &tallies, shares_individuals));
    let checks: Vec<_> = checks.collect();
    let unusual = compare::unusual_loci(&tallies).into_iter().filter(|_| parts.len() > 2);
    let unusual = unusual.map(|place| model.loci[parts[place].locus].name.clone()).collect();
    let models_errors = model.partitions.iter().any(|partition| partition.error_rate.is_some());
    (!checks.is_empty()).then(|| ModelChecks::new(checks, unusual, REPLICATES, parts.len(), models_errors))
}

fn tally(parts: &[Part], rng: &mut Rng, mut sites_of: impl FnMut(&Part, &mut Rng) -> Vec<Site>) -> Tally {
    let mut tally = Tally::default();
    for part in parts {
        let mut sites = sites_of(part, rng);
        rng.shuffle(&mut sites);
        tally.add(&part.sample, &sites);
    }
    tally
}

/// With whether any three individuals are at more than one locus.
fn parts(model: &Model, rng: &mut Rng) -> (Vec<Part>, bool) {
    let loci: Vec<usize> = (0..model.loci.len()).filter(|&place| model.loci.raw[place].sites() > 0.0).collect();
    let loci: Vec<LocusId> = thinned(&loci, MOST_LOCI).into_iter().map(LocusId::from).collect();
    let variable: usize = loci.iter().flat_map(|&id| &model.loci[id].diversity).map(|own| own.segregating_sites).sum();
    let share = MOST_VARIABLE_SITES / variable.max(1) as f64;
    let (mut individuals, mut populations, mut repeats) = (HashMap::new(), HashMap::new(), 0);
    let part = |id: LocusId| {
        let locus = &model.loci[id];
        let (names, copies): (Vec<&str>, _) = (locus.sample_names().collect(), 1 + usize::from(locus.is_diploid));
        // By name, so that loci with the same samples keep the same ones.
        let mut firsts: Vec<usize> = (0..names.len()).step_by(copies).collect();
        firsts.order_by_key(|&tip| names[tip]);
        let firsts = thinned(&firsts, MOST_SEQUENCES / copies);
        repeats = repeats.max(firsts.iter().filter(|&&tip| individuals.contains_key(names[tip])).count());
        let tips: Vec<usize> = firsts.into_iter().flat_map(|first| first..first + copies).collect();
        let sample = Sample {
            individuals: tips
                .iter()
                .map(|&tip| Some(number(&mut individuals, names[tip])).filter(|&own| own < MOST_INDIVIDUALS))
                .collect(),
            populations: tips
                .iter()
                .map(|&tip| Some(number(&mut populations, locus.populations.get(names[tip])?)))
                .collect(),
            has_phase: model.spec(locus).phase != Some(Phase::Unknown),
        };
        let partitions =
            locus.partition_ids().map(|own| (own, Observed::new(&model.partitions[own].patterns, &tips, share, rng)));
        Part {
            locus: id,
            ages: tips.iter().map(|&tip| locus.tip_ages[tip]).collect(),
            sample,
            partitions: partitions.collect(),
        }
    };
    let parts = loci.into_iter().map(part).collect();
    (parts, repeats >= 3)
}

fn number<'a>(known: &mut HashMap<&'a str, usize>, name: &'a str) -> usize {
    let next = known.len();
    *known.entry(name).or_insert(next)
}

/// The model at one posterior draw.
struct Fitted<'a> {
    model: &'a Model,
    values: &'a ParameterValues,
    intensity: Intensity,
    relative_rates: HashMap<PartitionId, f64>,
    /// By substitution model, once needed.
    site_models: HashMap<usize, SiteModel>,
}

impl<'a> Fitted<'a> {
    /// `values` is overwritten with all that the draw logs.
    fn new(model: &'a Model, draw: &Draw, values: &'a mut ParameterValues) -> Self {
        let mut relative_rates = HashMap::new();
        for (&quantity, &value) in model.quantities.iter().zip(&draw.values) {
            match quantity {
                Quantity::Parameter(id) => values.scalars[id] = value,
                Quantity::Frequency(set, base) => values.frequencies[set][base] = value,
                Quantity::RelativeRate(id) => _ = relative_rates.insert(id, value),
                _ => {}
            }
        }
        Self { model, values, intensity: Intensity::new(&draw.trajectory), relative_rates, site_models: HashMap::new() }
    }

    fn genealogy(&self, part: &Part, rng: &mut Rng) -> Genealogy {
        let limit = self.model.age_limit(part.locus, self.values);
        coalescent::genealogy(&part.ages, self.model.loci[part.locus].factor, rng, |age, needed, _| {
            // A population that grows into the past may never coalesce. This far back, sequences are unrelated anyway.
            self.intensity.reaching(self.intensity.at(age).intensity + needed).age.min(limit)
        })
    }

    fn simulate(&mut self, part: &Part, rng: &mut Rng) -> Vec<Site> {
        let (model, values, tree) = (self.model, self.values, self.genealogy(part, rng));
        let clock = &model.clocks[part.locus];
        let multipliers = clock.relaxed.iter().map(|relaxed| {
            let sigma = values[relaxed.sigma];
            let draw = |_| match relaxed.family {
                RateFamily::Lognormal => exp(sigma * (rng.normal() - 0.5 * sigma)),
                RateFamily::Gamma => sigma * sigma * rng.gamma(1.0 / (sigma * sigma)),
            };
            (0..tree.nodes()).map(draw).collect()
        });
        let multipliers: Vec<Vec<f64>> = multipliers.collect();
        let mut sites = Vec::new();
        for (id, observed) in &part.partitions {
            let partition = &model.partitions[*id];
            let site_model = self.site_models.entry(partition.substitution.into()).or_insert_with(|| {
                model.site_models_of(partition.substitution, values).next().expect("this partition has it").1
            });
            site_model.error_rate = partition.error_rate.map_or(0.0, |id| values[id]);
            let rate = clock.mean_rate(&values.scalars) * self.relative_rates.get(id).unwrap_or(&1.0);
            let own = multipliers.get(model.clock_number(*id));
            let distance = |node: usize| rate * own.map_or(1.0, |own| own[node]) * tree.branch_length(node);
            sites.extend(observed.simulate(&tree, site_model, distance, rng));
        }
        sites
    }
}
