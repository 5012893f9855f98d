//! What a run has found: the draws of all chains after the burn-in, summarised.

use super::Run;
use super::curve::{CurveSummary, numbering};
use super::leaning::warn_of_priors;
use super::stop_rule::{Diagnosis, burn_in_of, reachable_ess};
use crate::error::Warning;
use crate::model::Quantity;
use crate::numbers::whole;
use crate::predictive;
use crate::sampler::Draw;
use crate::summary::{
    Changes, ClockTest, Ending, LocusTrees, Mixing, MoveSummary, ParameterSummary, Posterior, Row, Summary, ess,
    floor_warning,
};
use crate::tree_prior::Role;

/// About how many draws the summary of an unfinished run uses.
const LIVE_DRAWS: usize = 1_000;

impl Run {
    /// Available once every chain has made a sweep. Until the run ends it is a quick one, from a subsample.
    pub fn summary(&self) -> Option<Summary> {
        (self.sweeps() > 0).then(|| self.summarise(self.diagnosis.as_ref(), self.ending().is_some()))
    }

    /// From every draw, whether or not the run has ended.
    pub fn full_summary(&self) -> Option<Summary> {
        if self.ending().is_some() || self.sweeps() == 0 {
            return self.summary();
        }
        Some(self.summarise(self.diagnose_now().as_ref(), true))
    }

    /// Adds the checks of the model, which take up to a few seconds.
    pub fn checked(&self, summary: Summary) -> Summary {
        let mut draws = self.chains(summary.burn_in, true).concat();
        draws.retain(|draw| draw.sweep >= summary.burn_in);
        let mut model_checks = predictive::check(self.model(), &draws);
        if let Some(checks) = model_checks.as_mut().filter(|_| !summary.converged) {
            checks.verdict.push_str(" The run has not converged, so these checks are provisional.");
        }
        Summary { model_checks, ..summary }
    }

    /// What is known to be amiss with the run's settings before it starts.
    pub fn warnings(&self) -> Vec<Warning> {
        let (settings, reachable) = (&self.model().run, reachable_ess(self.model()));
        if settings.sweeps.is_some() || reachable >= settings.ess {
            return Vec::new();
        }
        let message = format!(
            "Long logs are thinned, so each chain can show an ESS of about {}. The run will stop near {}, short of {}. \
             Use more chains to go further.",
            whole(reachable / settings.chains as f64),
            whole(reachable),
            whole(settings.ess),
        );
        vec![Warning::new("[run] ess", message)]
    }

    /// The draws behind a summary with this burn-in: all of them if `full`, and otherwise a subsample.
    pub fn posterior(&self, burn_in: u64, full: bool) -> Posterior<'_> {
        let (model, chains) = (self.model(), self.chains(burn_in, full));
        let trees = (0..model.run.chains).flat_map(|chain| self.trees(chain, self.sweeps()));
        let trees: Vec<_> = trees.filter(|draw| draw.sweep >= burn_in).collect();
        let loci = model.loci.iter().enumerate().map(|(index, locus)| LocusTrees {
            name: &locus.name,
            tip_names: &locus.tip_names,
            trees: trees.iter().map(|draw| &draw.trees[index]).collect(),
            rates: trees.iter().map(|draw| &draw.rates[index][..]).filter(|rates| !rates.is_empty()).collect(),
        });
        let rows = chains
            .iter()
            .map(|draws| draws.iter().map(|draw| Row { state: draw.sweep, values: &draw.values }).collect());
        Posterior {
            columns: &model.columns,
            rows: rows.collect(),
            burn_in,
            trajectories: chains
                .iter()
                .flatten()
                .filter(|draw| draw.sweep >= burn_in)
                .map(|draw| &draw.trajectory)
                .collect(),
            loci: loci.collect(),
            time: model.time,
        }
    }

    fn chains(&self, burn_in: u64, full: bool) -> Vec<Vec<&Draw>> {
        let (chains, sweeps) = (self.model().run.chains, self.sweeps());
        let counted = self.draws(0, sweeps).filter(|draw| draw.sweep >= burn_in).count() * chains;
        // A power of two, so that a live curve keeps its draws from one frame to the next.
        let step = if full { 1 } else { (counted / LIVE_DRAWS).next_power_of_two() };
        (0..chains).map(|chain| self.draws(chain, sweeps).step_by(step).collect()).collect()
    }

    /// `judged` adds each one's ESS and R-hat.
    pub fn parameters(&self, posterior: &Posterior, judged: bool) -> Vec<ParameterSummary> {
        let parameters = self.model().quantities.iter().enumerate().map(|(i, quantity)| ParameterSummary {
            of_population: matches!(quantity, Quantity::TreePrior(_)),
            ..posterior.parameter(i, judged)
        });
        parameters.collect()
    }

    fn clock_tests(&self, posterior: &Posterior, diagnosis: Option<&Diagnosis>) -> Vec<ClockTest> {
        let model = self.model();
        let tests = model.clocks.iter().flat_map(|clock| &clock.relaxed).filter_map(|relaxed| {
            let column = model.column_of(Quantity::Parameter(relaxed.sigma))?;
            let worth = diagnosis.filter(|diagnosis| diagnosis.past_warm_up())?.min_ess;
            ClockTest::new(&relaxed.name, &posterior.values(column).concat(), model.columns[column].prior?, worth)
        });
        tests.collect()
    }

    /// Of all chains together. There are none until the warm-up is over.
    fn moves(&self) -> Vec<MoveSummary> {
        let states = self.output.chains.iter().flat_map(|chain| &chain.state);
        MoveSummary::of(states.map(|state| &state.proposer.statistics))
    }

    fn changes(&self, burn_in: u64, diagnosis: &Diagnosis) -> Option<Changes> {
        let column = self.model().columns.iter().position(|column| column.role == Role::Changes)?;
        let counts = self.posterior(burn_in, true).values(column);
        // The count can mix well while "no change" is a mode that the chains seldom enter. A few short visits to it say
        // little about their own ESS, so the run's least stands in where that is lower.
        let is_constant: Vec<Vec<f64>> =
            counts.iter().map(|chain| chain.iter().map(|&r| f64::from(r == 0.0)).collect()).collect();
        let own = ess(&is_constant.iter().map(Vec::as_slice).collect::<Vec<_>>());
        let worth = own.unwrap_or(f64::INFINITY).min(diagnosis.min_ess);
        let counts = counts.iter().flatten().map(|&r| r as usize);
        Some(match self.change_prior() {
            Some(prior) => Changes::new(counts, worth, prior),
            None => Changes::without_prior(counts, worth),
        })
    }

    fn summarise(&self, diagnosis: Option<&Diagnosis>, full: bool) -> Summary {
        let (model, sweeps) = (self.model(), self.sweeps());
        let automatic = diagnosis.filter(|_| self.output.burn_in.is_none()).map(|diagnosis| diagnosis.burn_in);
        let burn_in =
            automatic.unwrap_or_else(|| burn_in_of(model.warm_up, sweeps, self.output.burn_in.unwrap_or(0.1)));
        let (posterior, mut draws) = (self.posterior(burn_in, full), self.chains(burn_in, full).concat());
        draws.retain(|draw| draw.sweep >= burn_in);
        let mut warnings = self.warnings();
        warnings
            .extend(model.min_size().filter(|_| full).and_then(|floor| floor_warning(&posterior.trajectories, floor)));
        let worth = diagnosis.map_or(1.0, |diagnosis| diagnosis.min_ess);
        let CurveSummary { mut skyline, epidemic, finding } =
            CurveSummary::new(model, &draws, &self.output.grid(model, burn_in, sweeps), worth);
        let divisor = model.time.generation_time.filter(|_| !model.plots_r()).unwrap_or(1.0);
        if full && model.analysis.run.prior_band == Some(true) {
            warnings.extend(self.add_prior_band(&mut skyline, divisor));
        }
        if self.ending() == Some(Ending::Disagreement) || diagnosis.is_some_and(Diagnosis::has_separate_modes) {
            skyline.add_chains(posterior.trajectories.chunks(draws.len() / model.run.chains), divisor);
        }
        let parameters = self.parameters(&posterior, full);
        if diagnosis.is_some_and(Diagnosis::past_warm_up) && model.analysis.run.prior_only != Some(true) {
            warnings.extend(warn_of_priors(model, &parameters, worth));
        }
        let mixing = |judged: &Diagnosis| {
            Mixing::new(judged.min_ess, &judged.slowest, judged.slowest_role, judged.max_rhat, model.run.ess)
        };

        let mut summary = Summary {
            status: self.status(diagnosis),
            ending: self.ending(),
            converged: diagnosis.is_some_and(|diagnosis| diagnosis.meets(model.run.ess)),
            sweeps,
            burn_in,
            chosen_burn_in: self.output.burn_in,
            draws: draws.len(),
            min_ess: diagnosis.map(|diagnosis| diagnosis.min_ess),
            max_rhat: diagnosis.map(|diagnosis| diagnosis.max_rhat),
            slowest: diagnosis.map(|diagnosis| diagnosis.slowest.clone()),
            mixing: diagnosis.filter(|diagnosis| diagnosis.past_warm_up()).map(mixing),
            skyline: Some(skyline),
            epidemic,
            finding,
            numbering: numbering(model),
            changes: diagnosis.and_then(|diagnosis| self.changes(burn_in, diagnosis)),
            parameters,
            clock_tests: self.clock_tests(&posterior, diagnosis),
            model_checks: None,
            ignores_data: model.analysis.run.prior_only == Some(true),
            moves: self.moves(),
            loci: model.loci.iter().map(|locus| locus.name.clone()).collect(),
            warnings,
        };
        summary.qualify_conclusion();
        summary
    }
}
