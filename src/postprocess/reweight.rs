//! Marginal likelihoods and the age of the common ancestor under other histories of size.

use libm::{exp, log};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::demography::Demography;
use super::weights::{Reliability, Weights};
use super::{Answer, Genealogies, sampled};
use crate::error::{Error, Result, Warning};
use crate::numbers::{grouped, rounded, whole};
use crate::order::Order;
use crate::plot::{Axis, Colour, Figure, Mark, Scale, Table};
use crate::summary::Estimate;

const CURVE_POINTS: u32 = 25;
const BINS: usize = 40;
/// The method fades beyond about this many sequences.
const FEW_TIPS: usize = 20;

/// A parameter, and the range over which to follow the likelihood.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct ParameterRange {
    pub key: String,
    pub range: [f64; 2],
}

#[derive(Clone, Copy)]
struct Event {
    age: f64,
    drop: f64,
    is_coalescence: bool,
}

/// Holds of each draw what no model changes, so that a reweighting is one pass over the events.
pub struct Reweighter {
    events: Vec<Vec<Event>>,
    log_priors: Vec<f64>,
    /// Of the oldest root, and the draws in their order.
    root_ages: Vec<f64>,
    by_root_age: Vec<usize>,
    /// Turns a mean weight into a marginal likelihood.
    log_evidence: Option<f64>,
    fixed_size: Option<f64>,
    is_scaled: bool,
    tips: usize,
}

#[derive(Serialize)]
pub(super) struct Fit {
    model: String,
    size: f64,
    pub log_evidence: f64,
    pub log_evidence_se: f64,
    /// Against the first model.
    log_bayes_factor: f64,
    pub tmrca_mean: f64,
    tmrca_median: f64,
    tmrca_interval: [f64; 2],
    pub ess: f64,
    pub pareto_k: Option<f64>,
    reliability: Reliability,
    #[serde(skip)]
    pub weights: Weights,
}

impl Reweighter {
    pub fn new(source: &Genealogies) -> Result<Self> {
        let log_priors = source.log_priors.clone()?;
        let event = |(age, drop, is_coalescence)| Event { age, drop, is_coalescence };
        let events: Vec<Vec<Event>> =
            sampled::timelines(&source.loci).map(|timeline| timeline.events().map(event).collect()).collect();
        let root_ages: Vec<f64> = events.iter().map(|events| events[events.len() - 1].age).collect();
        let mut by_root_age: Vec<usize> = (0..root_ages.len()).collect();
        by_root_age.order_by(|&a, &b| root_ages[a].total_cmp(&root_ages[b]));
        Ok(Self {
            events,
            log_priors,
            root_ages,
            by_root_age,
            log_evidence: source.pure_birth.as_ref().and_then(|origin| origin.log_evidence),
            fixed_size: source.fixed_size,
            is_scaled: source.pure_birth.is_some(),
            tips: source.loci.iter().map(|locus| locus.tip_names.len()).sum(),
        })
    }

    /// Each draw's ln weight, and the size that they are for. A size that is not given is the draws' median best one.
    pub(super) fn log_weights(&self, model: &Demography) -> (Vec<f64>, f64) {
        let (shape, count) = (model.shape(), self.events[0].iter().filter(|event| event.is_coalescence).count() as f64);
        let sums = self.events.iter().map(|events| {
            events.iter().fold((0.0, 0.0), |(log_rates, exposure), event| {
                let (log_rate, intensity) = shape.at(event.age);
                (log_rates + if event.is_coalescence { log_rate } else { 0.0 }, exposure + event.drop * intensity)
            })
        });
        let (log_rates, exposures): (Vec<f64>, Vec<f64>) = sums.unzip();
        let size = model.size().or(self.fixed_size).unwrap_or_else(|| Estimate::of(exposures.clone()).median / count);
        let of_size = count * log(size);
        let logs = log_rates
            .iter()
            .zip(exposures)
            .zip(&self.log_priors)
            .map(|((rates, exposure), prior)| rates - of_size - exposure / size - prior);
        // Growth that overflows rules a tree out.
        (logs.map(|log| if log < f64::INFINITY { log } else { f64::NEG_INFINITY }).collect(), size)
    }

    pub(super) fn fit(&self, model: &Demography) -> Result<Fit> {
        let (logs, size) = self.log_weights(model);
        let weights = Weights::new(&logs);
        if !weights.log_mean.is_finite() {
            return Err(Error::new(
                format!("model {}", model.text),
                "it rules out every genealogy",
                "Check that its numbers are in their unit of time",
            ));
        }
        let quantile = |share: f64| {
            let mut reached = 0.0;
            let first = self.by_root_age.iter().find(|&&draw| {
                reached += weights.shares[draw];
                reached >= share
            });
            first.map_or(f64::NAN, |&draw| self.root_ages[draw])
        };
        let (ess, pareto_k) = (weights.ess(), weights.pareto_k());
        Ok(Fit {
            model: model.text.clone(),
            size,
            log_evidence: weights.log_mean + self.log_evidence.unwrap_or(0.0),
            log_evidence_se: weights.standard_error(),
            log_bayes_factor: 0.0,
            tmrca_mean: weights.mean(self.root_ages.iter().copied()),
            tmrca_median: quantile(0.5),
            tmrca_interval: [0.025, 0.975].map(quantile),
            ess,
            pareto_k,
            reliability: Reliability::of(ess, pareto_k),
            weights,
        })
    }

    fn parse(&self, models: &[String]) -> Result<Vec<Demography>> {
        if models.is_empty() {
            return Err(Error::new("the models", "there are none", "Give one, such as constant"));
        }
        models.iter().map(|text| Demography::parse(text, self.is_scaled)).collect()
    }

    pub fn compare(&self, models: &[String]) -> Result<Answer> {
        let models = self.parse(models)?;
        let mut fits: Vec<Fit> = models.iter().map(|model| self.fit(model)).collect::<Result<_>>()?;
        let first = fits[0].log_evidence;
        fits.iter_mut().for_each(|fit| fit.log_bayes_factor = fit.log_evidence - first);

        let mut warnings: Vec<Warning> = fits.iter().filter_map(|fit| self.warning(fit)).collect();
        let fitted = fits.iter().zip(&models).filter(|(_, model)| model.size().or(self.fixed_size).is_none());
        warnings.extend(fitted.map(|(fit, _)| {
            Warning::new(
                &fit.model,
                format!(
                    "It has no size, so {} is taken, which suits the genealogies best. Add size= to choose.",
                    rounded(fit.size)
                ),
            )
        }));
        let relative = self.log_evidence.is_none().then(|| {
            "Marginal likelihoods are relative to the prior that the genealogies were drawn under.".to_owned()
        });
        Ok(Answer {
            sentences: verdict(&fits).into_iter().chain(relative).collect(),
            table: table(&fits),
            figures: vec![("tmrca", "The age of the common ancestor", self.root_age_figure(&fits))],
            warnings,
            json: json!({ "models": fits, "relative": self.log_evidence.is_none() }),
        })
    }

    fn warning(&self, fit: &Fit) -> Option<Warning> {
        let opening = match fit.reliability {
            Reliability::Good => return None,
            Reliability::Doubtful => "Treat this result with care",
            Reliability::Unreliable => "This result is unreliable",
        };
        let remedy = match (self.is_scaled, self.tips > FEW_TIPS) {
            (true, true) => "The method fades beyond 20 to 30 sequences: take a subsample of 15 (--subsample 15).",
            (true, false) => "Take more draws, or try another φ.",
            (false, _) => "Run the analysis under this model itself, or under one nearer to it.",
        };
        let k = fit.pareto_k.map(|k| format!(", and their Pareto k is {k:.2}")).unwrap_or_default();
        Some(Warning::new(
            &fit.model,
            format!(
                "{opening}: the weights are worth {} of {} genealogies{k}. {remedy}",
                whole(fit.ess),
                whole(self.events.len() as f64)
            ),
        ))
    }

    fn root_age_figure(&self, fits: &[Fit]) -> Figure {
        let title = if self.is_scaled { "TMRCA, in units of N generations" } else { "TMRCA" };
        let reach = fits.iter().flat_map(|Fit { tmrca_interval: [low, high], .. }| {
            [(low - 0.3 * (high - low)).max(0.0), high + 0.3 * (high - low)]
        });
        let x = Axis::spanning(title, Scale::Linear, reach);
        let lines = fits.iter().map(|fit| {
            let mut line: Vec<[f64; 2]> =
                (0..BINS).map(|bin| [x.value((bin as f64 + 0.5) / BINS as f64), 0.0]).collect();
            for (&age, share) in
                self.root_ages.iter().zip(&fit.weights.shares).filter(|(age, _)| (x.min..x.max).contains(age))
            {
                line[((x.position(age) * BINS as f64) as usize).min(BINS - 1)][1] +=
                    share * BINS as f64 / (x.max - x.min);
            }
            line
        });
        let lines: Vec<_> = lines.collect();
        let y =
            Axis::spanning("Density", Scale::Linear, lines.iter().flatten().map(|point| 1.05 * point[1]).chain([0.0]));
        let series = lines
            .into_iter()
            .zip(fits)
            .enumerate()
            .map(|(n, (line, fit))| Mark::Curve(line).labelled(&fit.model).coloured(Colour::Nth(n)));
        Figure { height: Some(380.0), ..Figure::single(x, y, series.collect()) }
    }

    /// The marginal likelihood of the first model that has the parameter, with its other numbers held.
    pub fn curve(
        &self,
        models: &[String],
        ParameterRange { key, range: [from, to] }: &ParameterRange,
    ) -> Result<Answer> {
        let model =
            self.parse(models)?.into_iter().find(|model| model.has(key)).filter(|_| from < to).ok_or_else(|| {
                Error::new(
                    "curve",
                    format!("no model has {key}, or its range is empty"),
                    "Write it as beta=0:3, for a model with a beta",
                )
            })?;
        let values = (0..CURVE_POINTS).map(|point| from + (to - from) * f64::from(point) / f64::from(CURVE_POINTS - 1));
        let fits: Vec<(f64, Fit)> =
            values.map(|value| Ok((value, self.fit(&model.with(key, value)?)?))).collect::<Result<_>>()?;
        let line = |keep: fn(&Fit) -> bool| {
            fits.iter().filter(|(_, fit)| keep(fit)).map(|(value, fit)| [*value, fit.log_evidence]).collect::<Vec<_>>()
        };
        let (all, unreliable) = (line(|_| true), line(|fit| fit.reliability == Reliability::Unreliable));
        let best = all.iter().copied().fold(all[0], |best, point| if point[1] > best[1] { point } else { best });
        let y = Axis::spanning(
            "ln marginal likelihood",
            Scale::Linear,
            all.iter().map(|point| point[1].max(best[1] - 15.0)),
        )
        .padded();
        let mut series = vec![Mark::Curve(all).labelled(model.text.split(':').next().unwrap_or_default())];
        series.extend(
            (!unreliable.is_empty()).then(|| Mark::Dots(unreliable).labelled("Unreliable").coloured(Colour::Nth(1))),
        );
        let rows = fits.iter().map(|(value, fit)| vec![rounded(*value), grouped(fit.log_evidence, 2), whole(fit.ess)]);
        let table = Table::new(&[key, "ln marginal likelihood", "ESS"], rows);
        let figure = Figure {
            height: Some(380.0),
            table: Some(table.clone()),
            ..Figure::single(Axis::spanning(key, Scale::Linear, [*from, *to]), y, series)
        };
        let points = fits.iter().map(|(value, fit)| {
            json!({
                "value": value,
                "log_evidence": fit.log_evidence,
                "ess": fit.ess,
                "pareto_k": fit.pareto_k,
            })
        });
        Ok(Answer {
            sentences: vec![format!("Of these values, {key} = {} is the likeliest.", rounded(best[0]))],
            table,
            figures: vec![("likelihood", "The likelihood curve", figure)],
            warnings: Vec::new(),
            json: json!({ "curve": { "parameter": key, "points": points.collect::<Vec<_>>() } }),
        })
    }
}

fn verdict(fits: &[Fit]) -> Option<String> {
    let mut ranked: Vec<&Fit> = fits.iter().collect();
    ranked.order_by(|a, b| b.log_evidence.total_cmp(&a.log_evidence));
    let (best, next) = (ranked[0], ranked.get(1)?);
    let factor = exp(best.log_evidence - next.log_evidence);
    Some(match factor {
        _ if fits.iter().any(|fit| fit.reliability == Reliability::Unreliable) => {
            "Some of the weights are unreliable, so the models cannot all be ranked.".to_owned()
        }
        ..3.2 => format!(
            "The data hardly choose: {} leads {} by a Bayes factor of only {}.",
            best.model,
            next.model,
            rounded(factor)
        ),
        _ => format!("The data favour {} over {}, by a Bayes factor of {}.", best.model, next.model, rounded(factor)),
    })
}

fn table(fits: &[Fit]) -> Table {
    let rows = fits.iter().map(|fit| {
        vec![
            fit.model.clone(),
            format!("{} ± {:.2}", grouped(fit.log_evidence, 2), fit.log_evidence_se),
            rounded(exp(fit.log_bayes_factor)),
            format!(
                "{} ({} to {})",
                rounded(fit.tmrca_mean),
                rounded(fit.tmrca_interval[0]),
                rounded(fit.tmrca_interval[1])
            ),
            whole(fit.ess),
            fit.pareto_k.map_or("–".to_owned(), |k| grouped(k, 2)),
            format!("{:?}", fit.reliability).to_lowercase(),
        ]
    });
    Table::new(
        &["Model", "ln marginal likelihood", "Bayes factor", "Mean TMRCA (95%)", "ESS", "Pareto k", "Weights"],
        rows,
    )
}
