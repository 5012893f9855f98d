//! The genealogies of a run, ours or another program's, with their density under that run's prior.
//!
//! Given the sampled parameters that density is a valid divisor, but gives heavy-tailed weights. A constant size is
//! therefore integrated out.

use std::collections::HashMap;

use libm::{exp, log};

use super::genealogies::{Genealogies, LocusSample, SourceSpec};
use crate::analysis::{Files, contents};
use crate::beast::import::{Log, TreeSample, check_against_log};
use crate::error::{Error, Result, Warning};
use crate::formats::quoted;
use crate::math::{Parameter, Prior, log_sum};
use crate::run::Run;
use crate::summary::{Estimate, PriorShape, check_burn_in};
use crate::tree_prior::{Intensity, Interpolation, Reweighting, Timeline, Trajectory};

const HEAVY_TAILS: &str = "The weights divide by the coalescent density at the run's sampled parameters. That holds \
    only if their priors were proper, and is rough if those were wide. \
    A run with a constant size serves better.";

/// All loci's events, for each draw.
pub fn timelines(loci: &[LocusSample]) -> impl Iterator<Item = Timeline> {
    let factors: Vec<f64> = loci.iter().map(|locus| locus.factor).collect();
    (0..loci[0].trees.len()).map(move |draw| {
        Timeline::new(&loci.iter().map(|locus| locus.trees[draw].clone()).collect::<Vec<_>>(), &factors)
    })
}

fn given_trajectories(loci: &[LocusSample], trajectories: &[Trajectory]) -> Vec<f64> {
    let density = |(timeline, trajectory): (Timeline, &Trajectory)| {
        let intensity = Intensity::new(trajectory);
        let terms = timeline.events().map(|(age, drop, is_coalescence)| {
            let point = intensity.at(age);
            -f64::from(is_coalescence) * point.log_size - drop * point.intensity
        });
        terms.sum()
    };
    timelines(loci).zip(trajectories).map(density).collect()
}

/// ∫ p(trees | N) p(N) dN, over the sampled sizes and well beyond.
fn with_size_integrated(loci: &[LocusSample], trajectories: &[Trajectory], prior: Prior) -> Vec<f64> {
    const POINTS: u32 = 600;
    let logs: Vec<f64> = trajectories.iter().map(|trajectory| log(trajectory.knots[0].value)).collect();
    let (margin, shape) = (4.0 * Estimate::of(logs.clone()).sd, PriorShape::of(prior));
    let (low, high) = logs
        .iter()
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), y| (low.min(y - margin), high.max(y + margin)));
    let step = (high - low) / f64::from(POINTS);
    let log_prior =
        |size: f64| shape.as_ref().map_or_else(|| prior.log_density(size), |shape| log(shape.density(size)));
    let points = (0..POINTS).map(|point| low + step * (f64::from(point) + 0.5));
    let points: Vec<[f64; 3]> = points.map(|y| [y, exp(-y), log_prior(exp(y)) + y + log(step)]).collect();
    let marginal = |timeline: Timeline| {
        let count = timeline.coalescences() as f64;
        let exposure = count * timeline.best_constant_size();
        log_sum(points.iter().map(|[y, inverse, log_weight]| log_weight - count * y - exposure * inverse))
    };
    timelines(loci).map(marginal).collect()
}

/// `size_prior` is that of a constant size, if the run had one.
fn log_priors(
    loci: &[LocusSample],
    trajectories: &[Trajectory],
    size_prior: Option<Prior>,
    warnings: &mut Vec<Warning>,
) -> Vec<f64> {
    let is_fixed = trajectories.iter().all(|trajectory| *trajectory == trajectories[0]);
    match size_prior.filter(|_| !is_fixed) {
        Some(prior) => with_size_integrated(loci, trajectories, prior),
        None => {
            warnings.extend((!is_fixed).then(|| Warning::new("the run", HEAVY_TAILS)));
            given_trajectories(loci, trajectories)
        }
    }
}

fn fixed_size(trajectories: &[Trajectory]) -> Option<f64> {
    let first = trajectories.first().filter(|first| first.knots.len() == 1)?;
    trajectories.iter().all(|trajectory| trajectory == first).then_some(first.knots[0].value)
}

fn too_few(file: &str) -> Error {
    Error::new(file, "it has fewer than 20 genealogies after the burn-in", "Let the run go on for longer")
}

pub fn of_run(spec: &SourceSpec, bytes: &[u8], seed: u64) -> Result<Genealogies> {
    let (mut run, _) = Run::from_bytes(&spec.file, bytes)?;
    if spec.burn_in.is_some() {
        run.set_burn_in(spec.burn_in)?;
    }
    let (model, summary) = (run.model(), run.full_summary().ok_or_else(|| too_few(&spec.file))?);
    let loci =
        run.posterior(summary.burn_in, true).loci.into_iter().zip(&model.loci).map(|(sample, locus)| LocusSample {
            name: locus.name.clone(),
            tip_names: locus.tip_names.clone(),
            factor: locus.factor,
            trees: sample.trees.into_iter().cloned().collect(),
        });
    let loci: Vec<LocusSample> = loci.collect();
    let trajectories = (0..model.run.chains).flat_map(|chain| {
        let rows: HashMap<u64, &Trajectory> =
            run.draws(chain, summary.sweeps).map(|draw| (draw.sweep, &draw.trajectory)).collect();
        let trees = run.trees(chain, summary.sweeps).filter(|draw| draw.sweep >= summary.burn_in);
        trees.filter_map(move |draw| rows.get(&draw.sweep).copied().cloned())
    });
    let trajectories: Vec<Trajectory> = trajectories.collect();
    if trajectories.len() < 20 {
        return Err(too_few(&spec.file));
    }
    let mut warnings: Vec<Warning> =
        (!summary.converged).then(|| Warning::new(&spec.file, summary.status.clone())).into_iter().collect();
    let log_priors = match model.definition().reweighting {
        Reweighting::Impossible => Err(Error::new(
            &spec.file,
            "its tree prior is not a coalescent with a prior of its own",
            "Run it with a constant size",
        )),
        Reweighting::GivenTrajectory => Ok(log_priors(&loci, &trajectories, None, &mut warnings)),
        Reweighting::SizeIntegrated => {
            let size = model.analysis.population.size.and_then(|size| size.prior().copied());
            Ok(log_priors(&loci, &trajectories, size, &mut warnings))
        }
    };
    let named = loci.iter().position(|locus| spec.locus.as_ref().map_or(loci.len() == 1, |name| *name == locus.name));
    Ok(Genealogies {
        loci,
        chosen_locus: named,
        log_priors,
        pure_birth: None,
        fixed_size: fixed_size(&trajectories),
        seed,
        warnings,
    })
}

pub fn of_trees(spec: &SourceSpec, files: &Files, seed: u64) -> Result<Genealogies> {
    let (bytes, mut warnings) = (contents(files, &spec.file)?, Vec::new());
    let log = spec.log.as_ref().map(|file| Log::read(file, contents(files, file)?, &mut warnings)).transpose()?;
    let mut sample = match &log {
        Some(log) => TreeSample::read(&spec.file, bytes, log, &mut warnings)?,
        None => TreeSample::read_alone(&spec.file, bytes, &mut warnings)?.0,
    };
    log.iter().try_for_each(|log| check_against_log(std::slice::from_mut(&mut sample), log))?;
    let last = sample.trees.last_key_value().map_or(0, |(&state, _)| state);
    let burn_in = (check_burn_in(spec.burn_in.unwrap_or(0.1))? * last as f64).round() as u64;
    sample.trees.retain(|&state, _| state >= burn_in && log.as_ref().is_none_or(|log| log.row(state).is_some()));
    let (states, trees): (Vec<u64>, Vec<_>) = sample.trees.into_iter().unzip();
    if trees.is_empty() {
        return Err(Error::new(
            &spec.file,
            "no tree after the burn-in has a row in the log",
            "Give the whole files of one run",
        ));
    }
    let loci = vec![LocusSample { name: sample.name, tip_names: sample.tip_names, factor: 1.0, trees }];
    let no_log = || Error::new(&spec.file, "reweighting needs the log of the same run", "Give it too (--log)");
    let found =
        log.as_ref().ok_or_else(no_log).and_then(|log| from_log(log, &states, &loci, spec.size_prior, &mut warnings));
    let fixed_size = found.as_ref().ok().and_then(|found| found.1);
    Ok(Genealogies {
        loci,
        chosen_locus: Some(0),
        log_priors: found.map(|found| found.0),
        pure_birth: None,
        fixed_size,
        seed,
        warnings,
    })
}

/// The log priors, and the size if it was fixed. Never from the log's total prior, which holds the parameters' too.
fn from_log(
    log: &Log,
    states: &[u64],
    loci: &[LocusSample],
    size_prior: Option<Parameter>,
    warnings: &mut Vec<Warning>,
) -> Result<(Vec<f64>, Option<f64>)> {
    let values = |column: usize| states.iter().filter_map(move |&state| Some(log.row(state)?[column]));
    let single = |words: &[&str]| log.vector(words).filter(|columns| columns.len() == 1).map(|columns| columns[0]);
    let (logged, growth) = (single(&["coalescent", "^bayesianskyline", "^skyline"]), single(&["growthrate"]));
    let Some(size) = single(&["popsize"]) else {
        let column = logged.ok_or_else(|| {
            Error::new(
                &log.file,
                "it has neither a population size nor the coalescent density",
                "Log one of them, under a coalescent prior",
            )
        })?;
        let name = quoted(&log.columns[column].name);
        warnings.push(Warning::new(
            &log.file,
            format!("Its column {name} is taken on trust for the coalescent density of these trees. {HEAVY_TAILS}"),
        ));
        return Ok((values(column).collect(), None));
    };
    let shapes: Vec<Interpolation> = match growth {
        Some(column) => values(column).map(|growth_rate| Interpolation::Exponential { growth_rate }).collect(),
        None => vec![Interpolation::Stepwise; states.len()],
    };
    let trajectories: Vec<Trajectory> =
        shapes.into_iter().zip(values(size)).map(|(shape, size)| Trajectory::new(shape, [(0.0, size)])).collect();
    if let Some(column) = logged {
        let gaps =
            given_trajectories(loci, &trajectories).into_iter().zip(values(column)).map(|(ours, theirs)| ours - theirs);
        if Estimate::of(gaps.collect()).sd > 0.05 {
            let cause = format!(
                "its column {} is not the coalescent density of these trees at its sizes",
                quoted(&log.columns[column].name)
            );
            return Err(Error::new(
                &log.file,
                cause,
                "Give a run of one locus, with a constant or exponential size and no ploidy factor",
            ));
        }
    }
    let fixed = fixed_size(&trajectories);
    if growth.is_none() && fixed.is_none() && size_prior.is_none() {
        let message = "The size is taken to have had the prior 1/N, as BEAUti sets it. If it had another, give that \
            (--size-prior).";
        warnings.push(Warning::new(&log.file, message));
    }
    let prior = size_prior.and_then(|given| given.prior().copied()).unwrap_or(Prior::OneOverX { min: None, max: None });
    Ok((log_priors(loci, &trajectories, growth.is_none().then_some(prior), warnings), fixed))
}
