//! How much data are needed? Replicates of simulating and inferring, over a range of loci, samples or sites.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::analysis::spec::{LocusSpec, RunSpec};
use crate::analysis::{Analysis, Files};
use crate::error::{Error, Result};
use crate::math::{Parameter, Prior};
use crate::model::Model;
use crate::run::Run;
use crate::simulate::{DataSet, LocusDesign, Recovery, Scenario};
use crate::tree_prior::{Plotted, PopulationModel};

/// One chain to this ESS serves a replicate: its own Monte Carlo error is then far below the scatter between replicates.
const ESS: f64 = 200.0;
/// A replicate that has not met its target by now counts as it is, and is reported.
const MOST_SWEEPS: u64 = 20_000;
const MOST_RUNS: usize = 100_000;
/// The prior of an estimated error rate.
const ERROR_PRIOR: Prior = Prior::Exponential { mean: 1e-3, min: None, max: None };

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "kebab-case")]
pub enum Varied {
    Loci,
    Samples,
    Sites,
}

/// What the analyses are told of sequencing errors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "kebab-case")]
pub enum Errors {
    #[default]
    Ignored,
    Known,
    Estimated,
}

#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Design {
    /// With a seed, which a replicate shares across the values.
    pub scenario: Scenario,
    /// Without it, the scenario is taken as it is.
    pub varied: Option<(Varied, Vec<u32>)>,
    pub replicates: u32,
    pub model: Option<PopulationModel>,
    /// Analyses the true genealogies in place of the sequences.
    #[serde(default)]
    pub fixed_trees: bool,
    #[serde(default)]
    pub errors: Errors,
}

/// What one replicate came to.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Outcome {
    /// Of what was varied.
    pub value: Option<u32>,
    /// From 1.
    pub replicate: u32,
    pub seed: u64,
    pub recovery: Recovery,
    /// Whether the 95% credible set of the number of changes leaves out 0; only the EBSP says.
    pub rejects_constant: Option<bool>,
    pub converged: bool,
}

impl Design {
    pub fn values(&self) -> Vec<Option<u32>> {
        self.varied.as_ref().map_or_else(|| vec![None], |(_, values)| values.iter().copied().map(Some).collect())
    }

    /// The number of runs. They go through the values for each replicate in turn, so a study cut short covers them all.
    pub fn runs(&self) -> Result<usize> {
        if self.varied.as_ref().is_some_and(|(_, values)| values.is_empty() || !values.is_sorted_by(|a, b| a < b)) {
            return Err(Error::new(
                "the values",
                "they are missing or out of order",
                "Give some, from least to most, such as 2, 4, 8",
            ));
        }
        let runs = self.values().len().saturating_mul(self.replicates as usize);
        if !(1..=MOST_RUNS).contains(&runs) {
            return Err(Error::new(
                "the replicates",
                format!("they come to {runs} runs"),
                format!("Ask for 1 to {MOST_RUNS} runs"),
            ));
        }
        let is_birth_death = |model: PopulationModel| model.definition().plotted == Plotted::ReproductiveNumber;
        if self.model.is_some_and(|model| is_birth_death(model) != self.scenario.epidemic.is_some()) {
            let remedy = "Use the birth-death skyline for an epidemic, and a coalescent model for a history";
            return Err(Error::new("the model", "its curve is not what the scenario's is", remedy));
        }
        self.values().into_iter().try_for_each(|value| self.scenario_at(value, 0).check())?;
        Ok(runs)
    }

    fn scenario_at(&self, value: Option<u32>, replicate: u32) -> Scenario {
        let mut scenario = self.scenario.clone();
        scenario.seed =
            Some(scenario.seed.unwrap_or(0).wrapping_mul(1_000_003).wrapping_add(replicate.into()) % (1 << 53));
        match self.varied.as_ref().map(|(varied, _)| varied).zip(value) {
            Some((Varied::Loci, loci)) => {
                // The scenario's loci are repeated in their order.
                let each = self
                    .scenario
                    .locus
                    .iter()
                    .flat_map(|design| std::iter::repeat_n(design, design.copies.unwrap_or(1) as usize));
                let single = |design: &LocusDesign| LocusDesign { name: None, copies: None, ..design.clone() };
                scenario.locus = each.cycle().take(loci.min(10_000) as usize).map(single).collect();
            }
            Some((Varied::Samples, samples)) => {
                scenario.locus.iter_mut().for_each(|design| design.samples = Some(samples))
            }
            Some((Varied::Sites, sites)) => scenario.locus.iter_mut().for_each(|design| design.sites = sites),
            None => {}
        }
        scenario
    }

    /// Simulates and analyses run number `index`, counted from 0.
    pub fn run(&self, index: usize) -> Result<Outcome> {
        let values = self.values();
        let (value, replicate) = (values[index % values.len()], (index / values.len()) as u32);
        let scenario = self.scenario_at(value, replicate);
        let data = DataSet::new(&scenario)?;
        let files: Files =
            data.inputs.iter().chain(&data.true_trees).map(|(name, bytes)| (name.clone(), bytes.clone())).collect();
        let mut run = Run::new(Arc::new(Model::new(&self.analysis(&scenario, data.analysis), &files)?));
        run.finish(MOST_SWEEPS)?;
        let summary = run.summary().expect("the run has ended");
        Ok(Outcome {
            value,
            replicate: replicate + 1,
            seed: scenario.seed.unwrap_or_default(),
            recovery: data.truth.recovery(summary.skyline.as_ref().expect("a run of ours has a curve")),
            rejects_constant: summary.changes.map(|changes| !changes.credible_set.contains(&0)),
            converged: summary.converged,
        })
    }

    fn analysis(&self, scenario: &Scenario, mut analysis: Analysis) -> Analysis {
        analysis.run = RunSpec { seed: scenario.seed, chains: Some(1), ess: Some(ESS), ..RunSpec::default() };
        analysis.population.model = self.model.or(analysis.population.model);
        for (spec, (name, design)) in analysis.locus.iter_mut().zip(scenario.loci()) {
            spec.error_rate = match self.errors {
                Errors::Ignored => None,
                Errors::Known => design.error_rate.map(Parameter::Fixed),
                Errors::Estimated => Some(Parameter::Estimated(ERROR_PRIOR)),
            };
            if self.fixed_trees {
                let (file, dates) = (Some(format!("{name}.true.nwk")), spec.dates.take());
                *spec = LocusSpec { name: Some(name), file, dates, factor: spec.factor, ..LocusSpec::default() };
            }
        }
        analysis
    }
}
