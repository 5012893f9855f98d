//! The results of a BEAST 1 or BEAST 2 run, summarised as ours are. `docs/reference/beast.md` gives the rules.

mod chains;
mod curves;
mod draws;
mod log;
#[cfg(test)]
mod tests;
mod trees;

pub use log::Log;
pub use trees::{TreeSample, check_against_log};

use serde::Deserialize;

use self::chains::{Chains, within_chain};
use self::curves::Hints;
use self::draws::LoggedDraws;
use super::convert::convert;
use crate::analysis::Files;
use crate::data::{TimeScale, TimeUnit};
use crate::error::{Error, Result, Warning};
use crate::formats::{self, FileKind};
use crate::numbers::{counted, whole};
use crate::summary::{LocusTrees, MAX_RHAT, Mixing, ParameterSummary, Posterior, Row, Summary, check_burn_in};
use crate::tree_prior::{Role, Shape};

/// The ESS below which Tracer flags a quantity.
const TARGET_ESS: f64 = 200.0;

/// What BEAST's files do not say.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(default)]
pub struct ImportOptions {
    /// A share of the last state's number; a tenth by default.
    pub burn_in: Option<f64>,
    pub unit: Option<TimeUnit>,
    pub generation_time: Option<f64>,
    pub youngest_sample: Option<f64>,
    /// Of an EBSP log.
    pub shape: Option<Shape>,
    /// Whether a linear EBSP had its knots halfway between coalescences.
    pub midpoints: Option<bool>,
}

pub struct Imported {
    log: Log,
    chains: usize,
    loci: Vec<TreeSample>,
    curves: Option<LoggedDraws>,
    /// Why there is no curve, though the model has one.
    pub missing: Option<Error>,
    time: TimeScale,
    burn_in: u64,
    warnings: Vec<Warning>,
}

impl ImportOptions {
    fn time(&self) -> Result<TimeScale> {
        if self.generation_time.is_some_and(|time| !(time > 0.0 && time.is_finite())) {
            return Err(Error::new(
                "generation time",
                "it is not a positive number",
                "Give it in the run's unit of time",
            ));
        }
        let unit = self.unit.unwrap_or(TimeUnit::Years);
        if self.youngest_sample.is_some_and(|year| !year.is_finite() || unit != TimeUnit::Years) {
            return Err(Error::new(
                "youngest sample",
                "it must be a year, with time in years",
                "Correct it, or leave it out",
            ));
        }
        let generation_time = self.generation_time.filter(|_| unit.takes_generation_time());
        Ok(TimeScale { unit, generation_time, youngest_date: self.youngest_sample })
    }
}

impl Imported {
    /// `files` are the traces, EBSP logs and trees of one or more runs, and perhaps their XML.
    pub fn new(files: &Files, mut options: ImportOptions) -> Result<Self> {
        let (mut traces, mut ebsp_logs, mut trees, mut warnings) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut hints = Hints { shape: options.shape, midpoints: options.midpoints, ..Hints::default() };
        for (name, bytes) in files {
            match formats::sniff(name, bytes) {
                FileKind::EbspLog => ebsp_logs.push((name.as_str(), &bytes[..])),
                FileKind::Tree => trees.push((name.as_str(), &bytes[..])),
                FileKind::BeastXml => match convert(name, bytes, &Files::new()) {
                    Ok(read) => {
                        options.unit =
                            options.unit.or(read.analysis.time.unit).or(read.youngest_date.map(|_| TimeUnit::Years));
                        options.youngest_sample = options
                            .youngest_sample
                            .or(read.youngest_date.filter(|_| options.unit == Some(TimeUnit::Years)));
                        hints.learn(read);
                    }
                    Err(error) => warnings.push(Warning::new(
                        error.place,
                        format!("The model is taken from the log's columns, since {}.", error.cause),
                    )),
                },
                // The reader says what is wrong with any other file.
                _ => traces.push((name.as_str(), &bytes[..])),
            }
        }
        let chains = Chains::read(&traces, &ebsp_logs, &trees, &mut warnings)?;
        let found = curves::find(&chains, &hints, &mut warnings)?;
        let Chains { log, count, loci, .. } = chains;

        let last = log.states[log.states.len() / count - 1];
        let burn_in = (check_burn_in(options.burn_in.unwrap_or(0.1))? * last as f64).round() as u64;
        let (curves, missing) = match found.map(|curves| curves.and_then(|curves| curves.after(burn_in, &log))) {
            Some(Ok(curves)) => (Some(curves), None),
            Some(Err(missing)) => (None, Some(missing)),
            None => {
                let message = "It has no sizes or R that Skyglass knows, with the ages to place them by, so there is no curve to draw.";
                warnings.push(Warning::new(&log.file, message));
                (None, None)
            }
        };
        if options.unit.is_none() && (curves.is_some() || !loci.is_empty()) {
            let message = "BEAST does not record the unit of time. Years are assumed.";
            warnings.push(Warning::new(&log.file, message));
        }
        Ok(Self { log, chains: count, loci, curves, missing, time: options.time()?, burn_in, warnings })
    }

    pub fn posterior(&self) -> Posterior<'_> {
        let chains = self.log.rows.chunks(self.log.rows.len() / self.chains);
        let rows =
            chains.map(|rows| self.log.states.iter().zip(rows).map(|(&state, values)| Row { state, values }).collect());
        let loci = self.loci.iter().map(|locus| LocusTrees {
            name: &locus.name,
            tip_names: &locus.tip_names,
            trees: locus
                .trees
                .iter()
                .filter(|(state, _)| within_chain(**state) >= self.burn_in)
                .map(|(_, tree)| tree)
                .collect(),
            rates: Vec::new(),
        });
        Posterior {
            columns: &self.log.columns,
            rows: rows.collect(),
            burn_in: self.burn_in,
            trajectories: self.curves.iter().flat_map(LoggedDraws::trajectories).collect(),
            loci: loci.collect(),
            time: self.time,
        }
    }

    pub fn summary(&self) -> Summary {
        let posterior = self.posterior();
        let parameters: Vec<_> = (0..self.log.columns.len()).map(|column| posterior.parameter(column, true)).collect();
        let watched = || parameters.iter().filter(|parameter| parameter.watched);
        let sizes = watched().filter_map(|ParameterSummary { ess, name, .. }| Some(((*ess)?, name.clone())));
        let (min_ess, slowest) = sizes.min_by(|a, b| a.0.total_cmp(&b.0)).unzip();
        let max_rhat = watched().filter_map(|parameter| parameter.rhat).reduce(f64::max);
        let role_of = |name: &String| {
            self.log.columns.iter().find(|column| column.name == *name).map_or(Role::Other, |column| column.role)
        };
        let mixing = min_ess
            .zip(slowest.as_ref())
            .map(|(ess, name)| Mixing::new(ess, name, role_of(name), max_rhat.unwrap_or(1.0), TARGET_ESS));
        let states = &self.log.states[..self.log.states.len() / self.chains];
        let counted_rows = self.chains * states.iter().filter(|&&state| state >= self.burn_in).count();
        let status = format!(
            "Finished reading {}{}: {} from state {} on. {}{}",
            self.log.file,
            if self.chains > 1 { format!(", in all {} chains", self.chains) } else { String::new() },
            counted(counted_rows, "row", "rows"),
            whole(self.burn_in as f64),
            self.curves.as_ref().map_or_else(String::new, |curves| format!("The curve is {}. ", curves.source)),
            mixing.as_ref().map_or("No quantity varies.", |mixing| &mixing.verdict),
        );
        let mut summary = Summary {
            status,
            converged: min_ess.is_some_and(|ess| ess >= TARGET_ESS) && max_rhat.is_some_and(|rhat| rhat <= MAX_RHAT),
            sweeps: states[states.len() - 1],
            burn_in: self.burn_in,
            draws: counted_rows,
            min_ess,
            max_rhat,
            slowest,
            mixing,
            parameters,
            loci: self.loci.iter().map(|locus| locus.name.clone()).collect(),
            warnings: self.warnings.clone(),
            ..Summary::default()
        };
        self.curves.iter().for_each(|curves| curves.summarise(&self.time, &mut summary));
        if summary.mixing.is_some() {
            summary.qualify_conclusion();
        }
        summary
    }
}
