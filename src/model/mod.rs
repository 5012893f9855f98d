//! A model: an analysis with its data, checked and with every default filled in. It is all that a chain needs.
//!
//! Each [`Locus`] has one genealogy, one [`Clock`], and any number of [`Partition`]s of sites. Partitions evolve under
//! substitution models, which they can share. The tree prior ties the genealogies together.

mod clock;
mod columns;
mod ids;
mod locus;
mod locus_rates;
mod partition;
mod resolve;
mod sampled_age;
#[cfg(test)]
pub mod tests;
mod values;

use std::any::Any;
use std::sync::Arc;

pub use clock::{Clock, RateFamily, Relaxed};
pub use columns::Quantity;
pub use ids::{LocusId, ParameterId, PartitionId, SubstitutionId};
use libm::log;
pub use locus::{Dating, Locus};
pub use locus_rates::LocusRates;
pub use partition::{Partition, Substitution};
pub use resolve::StoredAxis;
pub use sampled_age::SampledAge;
use typed_index_collections::TiVec;
pub use values::ParameterValues;

use crate::analysis::spec::LocusSpec;
use crate::analysis::{Analysis, Goal, RunSettings, Stream, run};
use crate::data::{Genealogy, MANY_LOCI, TimeScale};
use crate::error::{Result, Warning};
use crate::likelihood::{AgePrior, BranchRates, Patterns, RateMatrix, SiteModel, rate_categories};
use crate::math::{Prior, Rng, Scalar};
use crate::tree_prior::{Column, Definition, Ebsp, PopulationModel, TreePrior};

/// No root is more than this many substitutions per site above age 0. Sequences are unrelated long before, and the
/// work of mapping their substitutions has no other bound.
const LARGEST_DISTANCE: f64 = 100.0;

#[derive(Clone)]
pub struct Model {
    /// With every default and the seed written out.
    pub analysis: Analysis,
    pub warnings: Vec<Warning>,
    pub time: TimeScale,
    pub run: RunSettings,
    /// The sweeps during which step sizes adapt. They are always burn-in.
    pub warm_up: u64,
    pub loci: TiVec<LocusId, Locus>,
    pub clocks: TiVec<LocusId, Clock>,
    pub locus_rates: Option<LocusRates>,
    pub sampled_ages: Vec<SampledAge>,
    pub partitions: TiVec<PartitionId, Partition>,
    pub substitutions: TiVec<SubstitutionId, Substitution>,
    /// Those of the clocks and the substitution models. Each has a name of its own, under which it is logged and stored.
    pub parameters: TiVec<ParameterId, Scalar>,
    pub tree_prior: Arc<dyn TreePrior>,
    /// Of the log, and what each holds.
    pub columns: Vec<Column>,
    pub quantities: Vec<Quantity>,
}

impl Model {
    pub fn population_model(&self) -> PopulationModel {
        self.analysis.population.model.expect("a model's analysis has its defaults written out")
    }

    pub fn definition(&self) -> &'static Definition {
        self.population_model().definition()
    }

    pub fn ebsp(&self) -> Option<&Ebsp> {
        (&*self.tree_prior as &dyn Any).downcast_ref()
    }

    /// Whether the scale of time rests on the samples' dates, with no fixed rate or tree and no calibration.
    pub fn is_timed_by_dates(&self) -> bool {
        let rates = self.clocks.iter().filter(|clock| clock.relative_to.is_none()).map(|clock| clock.rate);
        rates.chain(self.locus_rates.as_ref().map(|group| group.mean)).all(|rate| self.parameters[rate].is_estimated())
            && self.loci.iter().all(|locus| !locus.is_calibrated())
            && self.loci.iter().any(|locus| locus.sampling_span() > 0.0)
    }

    /// Whether a locus has dated samples, so that its length does not scale as its ages do, and an estimated rate
    /// that can move alone.
    pub fn rate_follows_length(&self, locus: LocusId) -> bool {
        let rate = self.clocks[locus].rate;
        self.parameters[rate].is_estimated()
            && self.loci[locus].sampling_span() > 0.0
            && self.clocks.iter().all(|other| other.relative_to.is_none())
    }

    /// A locus's table, with its defaults.
    pub fn spec(&self, locus: &Locus) -> &LocusSpec {
        &self.analysis.locus[locus.table]
    }

    /// Whether the results have one table of loci, in place of columns and files for each.
    pub fn is_compact(&self) -> bool {
        self.analysis.run.compact == Some(true)
    }

    pub fn writes_trees(&self) -> bool {
        !self.is_compact() || self.analysis.run.trees == Some(true)
    }

    pub fn has_many_loci(&self) -> bool {
        self.loci.len() >= MANY_LOCI
    }

    /// The loci whose rates are in proportion to each clock's parameter.
    pub fn followers(&self) -> TiVec<ParameterId, Vec<LocusId>> {
        let mut followers: TiVec<_, _> = vec![Vec::new(); self.parameters.len()].into();
        for (locus, clock) in self.clocks.iter_enumerated() {
            clock.relative_to.into_iter().chain([clock.rate]).for_each(|id: ParameterId| followers[id].push(locus));
        }
        followers
    }

    /// The floor on sizes, if the tree prior has one.
    pub fn min_size(&self) -> Option<f64> {
        self.ebsp().map(|ebsp| ebsp.min_size)
    }

    /// The same model with a new goal for its run.
    pub fn with_goal(&self, goal: Goal) -> Result<Self> {
        let mut model = self.clone();
        goal.apply(&mut model.analysis.run);
        model.run = run::resolve(&mut model.analysis.run)?;
        Ok(model)
    }

    /// The same model with other chains.
    pub fn with_streams(&self, streams: &[Stream]) -> Result<Self> {
        let mut model = self.clone();
        model.analysis.run.set_streams(streams);
        model.run = run::resolve(&mut model.analysis.run)?;
        Ok(model)
    }

    /// The same model with sequences that say nothing. Its defaults and empirical frequencies stay as the data set them.
    pub fn without_data(mut self) -> Self {
        (self.analysis.run.prior_only, self.analysis.run.prior_band) = (Some(true), None);
        for partition in &mut self.partitions {
            partition.patterns = Arc::new(Patterns::none(self.loci[partition.locus].tip_names.len()));
        }
        self
    }

    /// Plausible values, the same for every chain.
    pub fn typical_values(&self) -> ParameterValues {
        self.values_from(Scalar::typical)
    }

    /// Values that differ from chain to chain.
    pub fn start(&self, rng: &mut Rng) -> ParameterValues {
        let mut values = self.values_from(|scalar| scalar.start(rng));
        // Equal rates would have an infinite density as σ went to 0. Those of the tips are scattered, since other programs
        // number the tips as we do.
        for (multipliers, locus) in values.multipliers.iter_mut().zip(&self.loci) {
            for of_clock in multipliers.iter_mut().flat_map(|all| Arc::make_mut(all).chunks_mut(locus.nodes())) {
                of_clock[..locus.tip_names.len()].fill_with(|| rng.log_uniform(0.7, 1.4));
            }
        }
        values
    }

    fn values_from(&self, value: impl FnMut(&Scalar) -> f64) -> ParameterValues {
        ParameterValues {
            scalars: self.parameters.iter().map(value).collect(),
            frequencies: self.substitutions.iter().map(|set| set.frequencies).collect(),
            phases: self.partitions.iter().map(|partition| partition.patterns.phase()).collect(),
            multipliers: (self.clocks.iter().zip(&self.loci))
                .map(|(clock, locus)| {
                    (!clock.relaxed.is_empty()).then(|| vec![1.0; clock.relaxed.len() * locus.nodes()].into())
                })
                .collect(),
        }
    }

    /// Distance trees on the analysis's scale of time, or the fixed trees.
    pub fn typical_trees(&self) -> TiVec<LocusId, Genealogy> {
        let values = self.typical_values();
        locus::distance_trees(&self.loci.raw, self.loci.keys().map(|locus| self.branch_rates(locus, &values).mean()))
            .into()
    }

    /// Of the named parameters and the base frequencies.
    pub fn log_prior(&self, values: &ParameterValues) -> f64 {
        let scalars = self.parameters.keys().map(|id| self.log_prior_of(id, values));
        let frequencies = self.substitutions.iter().zip(&values.frequencies).flat_map(|(set, frequencies)| {
            let weights = set.frequency_prior.into_iter().flatten();
            weights.zip(frequencies).map(|(weight, &frequency)| (weight - 1.0) * log(frequency))
        });
        scalars.chain(frequencies).sum()
    }

    /// Given the parameters above it in a hierarchy.
    pub fn log_prior_of(&self, id: ParameterId, values: &ParameterValues) -> f64 {
        self.parameters[id].log_prior(values[id]) + self.log_shared_prior(id, values[id], values)
    }

    /// The part of a parameter's prior at `value` that its own [`Scalar`] does not know of.
    pub fn log_shared_prior(&self, id: ParameterId, value: f64, values: &ParameterValues) -> f64 {
        self.locus_rates.as_ref().filter(|group| group.holds(id)).map_or(0.0, |group| group.log_density(value, values))
    }

    pub fn branch_rates(&self, locus: LocusId, values: &ParameterValues) -> BranchRates {
        BranchRates::new(self.clocks[locus].mean_rate(&values.scalars), values.multipliers[locus].clone())
    }

    /// A partition's rate as a multiple of its locus's. That is the mean over the locus's sites, or one partition's.
    pub fn relative_rate(&self, id: PartitionId, values: &ParameterValues) -> f64 {
        let weight = |id: PartitionId| self.partitions[id].weight.map_or(1.0, |weight| values[weight]);
        let per_site = |id: PartitionId| {
            self.partitions[id].weight.map_or(1.0, |_| weight(id) / self.partitions[id].share_of_sites)
        };
        let locus = &self.loci[self.partitions[id].locus];
        per_site(id) / locus.rate_partition.map_or_else(|| locus.partition_ids().map(weight).sum(), per_site)
    }

    /// Which of its locus's relaxed clocks a partition follows; 0 under a strict clock.
    pub fn clock_number(&self, id: PartitionId) -> usize {
        let locus = self.partitions[id].locus;
        if self.clocks[locus].relaxed.len() > 1 {
            usize::from(id) - usize::from(self.loci[locus].partitions.start)
        } else {
            0
        }
    }

    pub fn partition_rates(&self, id: PartitionId, values: &ParameterValues) -> BranchRates {
        let locus = self.partitions[id].locus;
        let rates = self.branch_rates(locus, values).of_clock(self.clock_number(id), self.loci[locus].nodes());
        rates.times(self.relative_rate(id, values))
    }

    /// On the branch above each node, in a mean over the locus's sites; empty under a strict clock.
    pub fn relaxed_rates(&self, locus: LocusId, values: &ParameterValues) -> Vec<f64> {
        let mut means = vec![0.0; if self.clocks[locus].relaxed.is_empty() { 0 } else { self.loci[locus].nodes() }];
        for id in self.loci[locus].partition_ids() {
            let (rates, share) = (self.partition_rates(id, values), self.partitions[id].share_of_sites);
            means.iter_mut().enumerate().for_each(|(node, mean)| *mean += share * rates.of(node));
        }
        means
    }

    pub fn age_prior(&self, locus: LocusId, values: &ParameterValues) -> AgePrior<'_> {
        AgePrior {
            reference_rate: self.has_reference_prior(locus).then(|| values[self.clocks[locus].rate]),
            root: self.loci[locus].calibration,
            clades: &self.loci[locus].clades,
        }
    }

    fn has_reference_prior(&self, locus: LocusId) -> bool {
        matches!(self.parameters[self.clocks[locus].rate].parameter.prior(), Some(Prior::CtmcReference { .. }))
    }

    pub fn has_age_prior(&self, locus: LocusId) -> bool {
        self.has_reference_prior(locus) || self.loci[locus].calibration.is_some() || !self.loci[locus].clades.is_empty()
    }

    /// What a locus's ages and clock rate add to the log prior, besides the tree prior.
    pub fn log_clock_prior(&self, locus: LocusId, tree: &Genealogy, values: &ParameterValues) -> f64 {
        self.log_prior_of(self.clocks[locus].rate, values) + self.log_age_prior(locus, tree, values)
    }

    pub fn log_age_prior(&self, locus: LocusId, tree: &Genealogy, values: &ParameterValues) -> f64 {
        self.age_prior(locus, values).log_density(tree)
    }

    /// Of the logarithms of a relaxed clock's multipliers; 0 under a strict clock.
    pub fn log_multiplier_prior(&self, locus: LocusId, tree: &Genealogy, values: &ParameterValues) -> f64 {
        let by_clock = values.multipliers[locus].iter().flat_map(|multipliers| multipliers.chunks(tree.nodes()));
        self.clocks[locus].relaxed.iter().zip(by_clock).fold(0.0, |sum, (relaxed, multipliers)| {
            sum + relaxed.family.log_density(tree.branches().map(|node| log(multipliers[node])), values[relaxed.sigma])
        })
    }

    /// The age that a locus's root must stay below.
    pub fn age_limit(&self, locus: LocusId, values: &ParameterValues) -> f64 {
        match self.loci[locus].sites() > 0.0 {
            true => LARGEST_DISTANCE / self.clocks[locus].mean_rate(&values.scalars),
            false => f64::INFINITY,
        }
    }

    pub fn has_relaxed_clock(&self) -> bool {
        self.clocks.iter().any(|clock| !clock.relaxed.is_empty())
    }

    pub fn rate_matrix(&self, set: SubstitutionId, values: &ParameterValues) -> RateMatrix {
        RateMatrix::new(
            self.substitutions[set].exchange.map(|id| id.map_or(1.0, |id| values[id])),
            values.frequencies[set],
        )
    }

    /// The site model of each partition that shares a substitution model.
    pub fn site_models_of<'a>(
        &'a self,
        set: SubstitutionId,
        values: &'a ParameterValues,
    ) -> impl Iterator<Item = (PartitionId, SiteModel)> + 'a {
        let substitution = &self.substitutions[set];
        let shape = substitution.shape.map_or(1.0, |id| values[id]);
        let share = |id: Option<ParameterId>| id.map_or(0.0, |id| values[id]);
        let categories = rate_categories(substitution.categories, shape, share(substitution.invariant_sites));
        let shared = SiteModel::new(self.rate_matrix(set, values), categories);
        substitution.partitions.iter().map(move |&id| {
            (
                id,
                SiteModel {
                    rates: self.partition_rates(id, values),
                    error_rate: share(self.partitions[id].error_rate),
                    ..shared.clone()
                },
            )
        })
    }

    /// The site model of every partition.
    pub fn site_models(&self, values: &ParameterValues) -> TiVec<PartitionId, SiteModel> {
        let mut all: Vec<_> = self.substitutions.keys().flat_map(|set| self.site_models_of(set, values)).collect();
        all.sort_by_key(|&(partition, _)| partition);
        all.into_iter().map(|(_, site_model)| site_model).collect()
    }
}
