//! Moves that sum over rate categories and histories, which would pin their parameters down too tightly.
//!
//! Where rates vary across sites, the fastest sites hide many substitutions. The sequences then say far less about the
//! length of a tree than one history does.

use super::global_moves::{is_possible, scale};
use super::state::State;
use super::tuning::{Proposer, Step};
use crate::likelihood::{SiteModel, Stack, Summed};
use crate::model::Model;

pub struct SummedMoves<'a> {
    pub model: &'a Model,
    pub state: &'a mut State,
    /// By locus; `None` without an alignment.
    pub likelihoods: &'a mut [Option<Summed>],
    pub stack: &'a mut Stack,
    pub proposer: &'a mut Proposer,
}

impl SummedMoves<'_> {
    /// The gamma shape, the invariant sites, all exchange rates together, and the error rates.
    pub fn move_site_rates(&mut self) {
        let model = self.model;
        for (set, substitution) in model.substitutions.iter().enumerate() {
            for index in [substitution.shape, substitution.invariant_sites].into_iter().flatten() {
                self.move_scalars(&[index], |moves| model.site_models(set, &moves.state.site).collect());
            }
            if substitution.categories > 1 {
                self.move_scalars(&substitution.exchange_scalars(), |moves| {
                    model.site_models(set, &moves.state.site).collect()
                });
            }
            for &locus in &substitution.loci {
                let Some(index) = model.loci[locus].error_rate else { continue };
                self.move_scalars(&[index], |moves| {
                    let error_rate = moves.state.site.scalars[index];
                    Vec::from_iter(moves.site_model(locus).map(|kept| (locus, SiteModel { error_rate, ..kept })))
                });
            }
        }
    }

    /// Each clock rate, and all ages and sizes together.
    pub fn move_lengths(&mut self) {
        let (model, loci) = (self.model, 0..self.model.loci.len());
        let hides = |locus: usize| self.likelihoods[locus].as_ref().is_some_and(|own| own.model().categories.len() > 1);
        let hiding: Vec<usize> = loci.clone().filter(|&locus| hides(locus)).collect();
        for &locus in &hiding {
            let followers = loci.clone().filter(|&other| other == locus || model.loci[other].reference == Some(locus));
            self.move_scalars(&[locus], |moves| moves.site_models(followers));
        }
        if hiding.iter().all(|&locus| model.scalars[locus].is_estimated()) {
            return;
        }
        let (step, saved) = (Step::ScaleSummed { loci: loci.len() }, self.state.clone());
        let log_prior = |state: &State| model.tree_prior.log_density(&state.demography, &state.trees);
        let log_jacobian = scale(model, self.state, self.proposer.step(step), false);
        let site_models = self.site_models(loci);
        if !self.judge(step, site_models, |state| log_jacobian + log_prior(state) - log_prior(&saved)) {
            *self.state = saved;
        }
    }

    /// The model that a locus has kept, at the present clock rate.
    fn site_model(&self, locus: usize) -> Option<SiteModel> {
        let clock_rate = self.model.clock_rate(locus, &self.state.site);
        self.likelihoods[locus].as_ref().map(|likelihood| SiteModel { clock_rate, ..likelihood.model().clone() })
    }

    fn site_models(&self, loci: impl Iterator<Item = usize>) -> Vec<(usize, SiteModel)> {
        loci.filter_map(|locus| Some((locus, self.site_model(locus)?))).collect()
    }

    /// Moves the estimated ones among some scalars by one step. `site_models` gives the new model of each locus that
    /// depends on them.
    fn move_scalars(&mut self, indices: &[usize], site_models: impl FnOnce(&Self) -> Vec<(usize, SiteModel)>) {
        let (scalars, values) = (&self.model.scalars, &mut self.state.site.scalars);
        let estimated = indices.iter().filter(|&&index| scalars[index].is_estimated());
        let old: Vec<(usize, f64)> = estimated.map(|&index| (index, values[index])).collect();
        let Some(step) = old.first().map(|&(index, _)| Step::Scalar(index)) else { return };
        let (size, mut log_ratio) = (self.proposer.step(step), 0.0);
        for &(index, old) in &old {
            let (scalar, value) = (&scalars[index], &mut values[index]);
            log_ratio += scalar.step(value, size) + scalar.log_prior(*value) - scalar.log_prior(old);
        }
        let site_models = if log_ratio.is_finite() { site_models(self) } else { Vec::new() };
        if !self.judge(step, site_models, |_| log_ratio) {
            old.into_iter().for_each(|(index, old)| self.state.site.scalars[index] = old);
        }
    }

    /// The verdict on the present state. `rest` gives every term of the log ratio but the likelihood.
    fn judge(&mut self, step: Step, site_models: Vec<(usize, SiteModel)>, rest: impl FnOnce(&State) -> f64) -> bool {
        let State { trees, site, .. } = &*self.state;
        let loci: Vec<usize> = site_models.iter().map(|&(locus, _)| locus).collect();
        let possible = loci.iter().all(|&locus| is_possible(self.model, locus, &trees[locus], site));
        let mut log_ratio = if possible { rest(self.state) } else { f64::NEG_INFINITY };
        for (locus, site_model) in site_models {
            if let Some(likelihood) = self.likelihoods[locus].as_mut().filter(|_| log_ratio.is_finite()) {
                log_ratio += likelihood.propose(site_model, &trees[locus], self.stack);
            }
        }
        let accepted = self.proposer.accepts(step, if log_ratio.is_finite() { log_ratio } else { f64::NEG_INFINITY });
        if accepted {
            loci.iter().for_each(|&locus| self.likelihoods[locus].iter_mut().for_each(Summed::accept));
        }
        accepted
    }
}
