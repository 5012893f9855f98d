//! Moves that sum over rate categories and substitutions, which would pin their parameters down too tightly.
//!
//! Where rates vary across sites, the fastest sites hide many substitutions. The sequences then say far less about the
//! length of a tree than one mapping of the substitutions does.

use super::global_moves::scale;
use super::likelihoods::Likelihoods;
use super::{Proposer, State, Step};
use crate::likelihood::SiteModel;
use crate::model::{LocusId, Model, ParameterId, ParameterValues, Partition, PartitionId};

type SiteModels = Vec<(PartitionId, SiteModel)>;

pub struct SummedMoves<'a> {
    pub model: &'a Model,
    pub state: &'a mut State,
    pub likelihoods: &'a mut Likelihoods,
    pub proposer: &'a mut Proposer,
}

impl SummedMoves<'_> {
    /// The gamma shape, the invariant sites, all exchange rates together, and the error rates.
    pub fn move_site_rates(&mut self) {
        let model = self.model;
        for (set, substitution) in model.substitutions.iter_enumerated() {
            let of_set = |moves: &Self| model.site_models_of(set, &moves.state.values).collect();
            for (name, id) in [("gamma shape", substitution.shape), ("invariant sites", substitution.invariant_sites)] {
                self.move_parameters(name, id.as_slice(), of_set);
            }
            if substitution.categories > 1 {
                self.move_parameters("exchange rates, summed", &substitution.exchange_parameters(), of_set);
            }
            for &partition in &substitution.partitions {
                let Partition { locus, error_rate, weight, .. } = model.partitions[partition];
                let of_locus = |moves: &Self| moves.site_models(std::iter::once(locus));
                if substitution.categories > 1 {
                    self.move_parameters("relative rate, summed", weight.as_slice(), of_locus);
                }
                // A locus has one error rate.
                if partition == model.loci[locus].partitions.start {
                    self.move_parameters("error rate", error_rate.as_slice(), of_locus);
                }
            }
        }
    }

    /// Each clock rate, and all ages and sizes together.
    pub fn move_lengths(&mut self) {
        let model = self.model;
        let hides = |id: PartitionId| self.likelihoods.summed[id].model().categories.len() > 1;
        let hiding = model.loci.iter().zip(&model.clocks).filter(|(locus, _)| locus.partition_ids().any(hides));
        let rates: Vec<ParameterId> = hiding.map(|(_, clock)| clock.rate).collect();
        let followers = if rates.is_empty() { Default::default() } else { model.followers() };
        for &rate in &rates {
            let followers = followers[rate].iter().copied();
            self.move_parameters("clock rate, summed", &[rate], |moves| moves.site_models(followers));
        }
        if rates.iter().all(|&rate| model.parameters[rate].is_estimated()) {
            return;
        }
        let saved = self.state.clone();
        let log_jacobian = scale(model, self.state, self.proposer.step(Step::ScaleSummed), false);
        let site_models = self.site_models(model.loci.keys());
        let log_prior = |state: &State| state.log_tree_prior(model) + state.log_age_priors(model);
        let rest = |state: &State| log_jacobian + log_prior(state) - log_prior(&saved);
        if !self.judge("scale of all ages and sizes, summed", Step::ScaleSummed, site_models, rest) {
            *self.state = saved;
        }
    }

    /// The model that a partition has kept, under the present rates.
    fn site_model(&self, partition: PartitionId) -> SiteModel {
        let rates = self.model.partition_rates(partition, &self.state.values);
        let error_rate = self.model.partitions[partition].error_rate.map_or(0.0, |id| self.state.values[id]);
        SiteModel { rates, error_rate, ..self.likelihoods.summed[partition].model().clone() }
    }

    fn site_models(&self, loci: impl Iterator<Item = LocusId>) -> SiteModels {
        loci.flat_map(|locus| self.model.loci[locus].partition_ids()).map(|id| (id, self.site_model(id))).collect()
    }

    /// Moves the estimated ones among some parameters by one step. `site_models` gives the new model of each partition
    /// that depends on them.
    fn move_parameters(
        &mut self,
        name: &'static str,
        ids: &[ParameterId],
        site_models: impl FnOnce(&Self) -> SiteModels,
    ) {
        let (model, State { trees, values, .. }) = (self.model, &mut *self.state);
        let parameters = &model.parameters;
        let old: Vec<_> = ids.iter().filter(|&&id| parameters[id].is_estimated()).map(|&id| (id, values[id])).collect();
        let Some(step) = old.first().map(|&(id, _)| Step::Parameter(id)) else { return };
        let (size, mut log_ratio) = (self.proposer.step(step), 0.0);
        for &(id, _) in &old {
            let owner = model.clocks.position(|clock| clock.rate == id);
            let log_prior = |values: &ParameterValues| {
                owner.map_or_else(
                    || model.log_prior_of(id, values),
                    |locus| model.log_clock_prior(locus, &trees[locus], values),
                )
            };
            let before = log_prior(values);
            log_ratio += parameters[id].step(&mut values[id], size) + log_prior(values) - before;
        }
        let site_models = if log_ratio.is_finite() { site_models(self) } else { Vec::new() };
        if !self.judge(name, step, site_models, |_| log_ratio) {
            old.into_iter().for_each(|(id, old)| self.state.values[id] = old);
        }
    }

    /// The verdict on the present state. `rest` gives every term of the log ratio but the likelihood.
    fn judge(
        &mut self,
        name: &'static str,
        step: Step,
        site_models: SiteModels,
        rest: impl FnOnce(&State) -> f64,
    ) -> bool {
        let (model, Likelihoods { summed, scratch, .. }) = (self.model, &mut *self.likelihoods);
        let stack = &mut scratch[0].stack;
        let partitions: Vec<PartitionId> = site_models.iter().map(|&(id, _)| id).collect();
        let possible = partitions.iter().all(|&id| self.state.is_possible(model, model.partitions[id].locus));
        let (mut log_ratio, mut work) = (if possible { rest(self.state) } else { f64::NEG_INFINITY }, 0.0);
        for (id, site_model) in site_models {
            if log_ratio.is_finite() {
                log_ratio += summed[id].propose(site_model, &self.state.trees[model.partitions[id].locus], stack);
                work += summed[id].work();
            }
        }
        let accepted = self.proposer.accepts(step, if log_ratio.is_finite() { log_ratio } else { f64::NEG_INFINITY });
        self.proposer.statistics.record(name, accepted, work);
        if accepted {
            partitions.iter().for_each(|&id| summed[id].accept());
        }
        accepted
    }
}
