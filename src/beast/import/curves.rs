//! Each draw's curve, rebuilt from BEAST's columns and trees.

use libm::exp;

use super::chains::Chains;
use super::draws::{Kind, LoggedDraw, LoggedDraws};
use super::log::Log;
use super::trees::TreeSample;
use crate::beast::convert::Converted;
use crate::error::{Error, Result, Warning};
use crate::formats::EbspRow;
use crate::tree_prior::{Interpolation, PopulationModel, Shape, Trajectory};

/// What the user or the run's XML says, and its log does not.
#[derive(Default)]
pub struct Hints {
    pub model: Option<PopulationModel>,
    pub shape: Option<Shape>,
    pub midpoints: Option<bool>,
    pub cutoff: Option<f64>,
    /// The ages at which R changes, and those at which δ does, if they are fixed.
    pub change_ages: [Option<Vec<f64>>; 2],
}

impl Hints {
    pub fn learn(&mut self, Converted { analysis, youngest_date, .. }: Converted) {
        let (spec, youngest) = (analysis.population, youngest_date.or(analysis.time.youngest_sample).unwrap_or(0.0));
        (self.model, self.cutoff, self.shape) = (spec.model, spec.cutoff, self.shape.or(spec.shape));
        self.midpoints = self.midpoints.or(Some(spec.midpoints == Some(true)));
        let ages = |dates: Vec<f64>| dates.iter().map(|date| youngest - date).collect();
        self.change_ages = [spec.change_dates, spec.become_uninfectious_change_dates].map(|dates| dates.map(ages));
    }
}

fn pick(row: &[f64], columns: &[usize]) -> Vec<f64> {
    columns.iter().map(|&column| row[column]).collect()
}

/// `None` unless every locus has a tree of this state.
fn pooled_ages(loci: &[TreeSample], state: u64, with_tips: bool) -> Option<Vec<f64>> {
    let mut ages = Vec::new();
    for locus in loci {
        ages.extend(locus.ages(state, with_tips)?);
    }
    ages.sort_by(f64::total_cmp);
    Some(ages)
}

/// `None` for a log without a curve. The inner error says which file is missing.
pub fn find(chains: &Chains, hints: &Hints, warnings: &mut Vec<Warning>) -> Result<Option<Result<LoggedDraws>>> {
    let Chains { log, ebsp, loci, .. } = chains;
    let missing = |model: &str, files: &str| {
        let cause = format!("it holds the sizes of {model}, but not their ages");
        Ok(Some(Err(Error::new(&log.file, cause, format!("Add {files} of the same run")))))
    };
    let found = |kind, model: &str, columns: &[usize], draws| {
        Ok(Some(Ok(LoggedDraws { kind, source: format!("{model}, from {}", log.named(columns)), draws })))
    };
    if let Some((file, rows)) = ebsp {
        let draws = of_ebsp(file, rows, hints.shape, hints.midpoints, warnings);
        return Ok(Some(Ok(LoggedDraws { kind: Kind::Ebsp, source: format!("an EBSP, from {file}"), draws })));
    }
    let sizes = log.vector(&["popsize"]).filter(|_| hints.model != Some(PopulationModel::BirthDeathSkyline));
    let Some(sizes) = sizes else {
        let Some(numbers) = log.vector(&["reproductivenumber", "^r", "^re"]) else { return Ok(None) };
        return found(
            Kind::BirthDeath,
            "a birth-death skyline",
            &numbers,
            of_birth_death(log, &numbers, hints, warnings)?,
        );
    };
    let (groups, are_logs) = (log.vector(&["groupsize"]), log.vector(&["logpopsize"]).as_ref() == Some(&sizes));
    let (cutoff, is_named_grid) = (log.vector(&["cutoff"]), log.named(&sizes).to_lowercase().contains("grid"));
    if are_logs
        && hints
            .model
            .map_or(groups.is_none() && (cutoff.is_some() || is_named_grid), |model| model == PopulationModel::Skygrid)
    {
        let Some(cutoff) = cutoff.map(|columns| log.rows[0][columns[0]]).or(hints.cutoff) else {
            return missing("a Skygrid", "the XML");
        };
        let step = cutoff / (sizes.len() - 1).max(1) as f64;
        let knots = |row: &[f64]| {
            Trajectory::new(
                Interpolation::Stepwise,
                (0..).zip(pick(row, &sizes)).map(|(k, size)| (f64::from(k) * step, exp(size))),
            )
        };
        found(Kind::Parametric, "a Skygrid", &sizes, without_trees(chains, Some(cutoff), knots))
    } else if groups.is_some() || are_logs {
        let model = if are_logs { "a Skyride" } else { "a Bayesian skyline" };
        match &loci[..] {
            [] => missing(model, "the .trees file"),
            [locus] => {
                found(Kind::BayesianSkyline, model, &sizes, of_groups(log, &sizes, groups.as_deref(), are_logs, locus)?)
            }
            [_, second, ..] => Err(Error::new(&second.file, format!("{model} has one file of trees"), "Leave one out")),
        }
    } else if let Some((sizes, indicators)) = log.ebsp_columns() {
        let Some((rows, shape)) = ebsp_rows(log, &sizes, &indicators, loci)? else {
            return missing("an extended skyline", "the EBSP log, or every locus's .trees file,");
        };
        found(Kind::Ebsp, "an EBSP", &sizes, of_ebsp(&log.file, &rows, Some(shape), hints.midpoints, warnings))
    } else {
        let is_plain = hints.model.is_some() || log.vector(&["logistic", "expansion", "t50", "migration"]).is_none();
        let growth =
            log.vector(&["growthrate", "doublingtime"]).filter(|_| hints.model != Some(PopulationModel::Constant));
        let curve = |row: &[f64]| {
            let rate = |column: usize| {
                if log.columns[column].name.to_lowercase().contains("doubling") {
                    std::f64::consts::LN_2 / row[column]
                } else {
                    row[column]
                }
            };
            let shape = growth.as_ref().map_or(Interpolation::Stepwise, |columns| Interpolation::Exponential {
                growth_rate: rate(columns[0]),
            });
            Trajectory::new(shape, [(0.0, row[sizes[0]])])
        };
        let draws = without_trees(chains, None, curve);
        let model = growth
            .as_ref()
            .map_or("a constant size".to_owned(), |columns| format!("exponential growth by {}", log.named(columns)));
        if sizes.len() > 1 || draws.is_empty() || !is_plain {
            Ok(None)
        } else {
            found(Kind::Parametric, &model, &sizes, draws)
        }
    }
}

/// The curve reaches the oldest root, by the log or else by the trees, or else this `end`.
fn without_trees(
    Chains { log, loci, .. }: &Chains,
    end: Option<f64>,
    curve: impl Fn(&[f64]) -> Trajectory,
) -> Vec<LoggedDraw> {
    let roots = log.root_age_columns();
    let draws = log.states.iter().zip(&log.rows).filter_map(|(&state, row)| {
        let logged = pick(row, &roots).into_iter().reduce(f64::max);
        let root = logged.or_else(|| pooled_ages(loci, state, false)?.pop()).or(end)?;
        Some(LoggedDraw { state, trajectory: curve(row), become_uninfectious: None, coalescent_ages: vec![root] })
    });
    draws.collect()
}

/// Group j ends at the coalescence of rank s₁ + … + s_j; BESP counts the samples too. Without `groups`, each
/// coalescence ends one. BEAST 1's linear variant has a size at each end of a group.
fn of_groups(
    log: &Log,
    sizes: &[usize],
    groups: Option<&[usize]>,
    are_logs: bool,
    locus: &TreeSample,
) -> Result<Vec<LoggedDraw>> {
    let is_linear = groups.is_some_and(|groups| sizes.len() > groups.len());
    let size = |logged: f64| if are_logs { exp(logged) } else { logged };
    let draws = locus.with_rows(log).map(|(state, tree, row)| {
        let counts = groups.map_or(vec![1.0; sizes.len()], |groups| pick(row, groups));
        let ages =
            |with_tips| pooled_ages(std::slice::from_ref(locus), state, with_tips).expect("the tree is of this state");
        let events = ages(counts.iter().sum::<f64>() == tree.nodes() as f64);
        if counts.iter().sum::<f64>() != events.len() as f64 || counts.iter().any(|&count| count < 1.0) {
            let cause = format!(
                "its trees have {} coalescences, which the groups of {} do not add up to",
                events.len(),
                log.file
            );
            return Err(Error::new(&locus.file, cause, "Give the log and the trees of one run"));
        }
        let ends = counts.iter().scan(0, |rank, &count| {
            *rank += count as usize;
            Some(events[*rank - 1])
        });
        let shape = if is_linear { Interpolation::Linear } else { Interpolation::Stepwise };
        let trajectory =
            Trajectory::new(shape, std::iter::once(0.0).chain(ends).zip(pick(row, sizes).into_iter().map(size)));
        // As in Tracer, a draw says nothing beyond its root.
        let trajectory = Trajectory { origin: events.last().copied(), ..trajectory };
        Ok(LoggedDraw { state, trajectory, become_uninfectious: None, coalescent_ages: ages(false) })
    });
    draws.collect()
}

fn of_ebsp(
    file: &str,
    rows: &[EbspRow],
    shape: Option<Shape>,
    midpoints: Option<bool>,
    warnings: &mut Vec<Warning>,
) -> Vec<LoggedDraw> {
    // A stepwise model never has a knot at the oldest coalescence.
    if shape.is_none() && rows.iter().all(|row| row.ages[row.ages.len() - 1].1.is_none()) {
        let message = "An EBSP log does not say whether the shape was linear or stepwise. Linear is assumed.";
        warnings.push(Warning::new(file, message));
    }
    let is_linear = shape != Some(Shape::Stepwise);
    if is_linear && midpoints.is_none() {
        let message = "The changes are taken to be at coalescences. Choose midpoints if the run's XML has \
                useMidpoints or useIntervalsMiddle set to true.";
        warnings.push(Warning::new(file, message));
    }
    let draws = rows.iter().map(|EbspRow { state, ages }| {
        let halfway = |rank: usize| 0.5 * (ages[rank.saturating_sub(1)].0 + ages[rank].0);
        let age = |rank: usize| if is_linear && midpoints == Some(true) { halfway(rank) } else { ages[rank].0 };
        let knots = ages.iter().enumerate().filter_map(|(rank, entry)| Some((age(rank), entry.1?)));
        let trajectory =
            Trajectory::new(if is_linear { Interpolation::Linear } else { Interpolation::Stepwise }, knots);
        LoggedDraw {
            state: *state,
            trajectory,
            become_uninfectious: None,
            coalescent_ages: ages[1..].iter().map(|entry| entry.0).collect(),
        }
    });
    draws.collect()
}

/// BDSKY's lists run from the oldest interval to the youngest.
fn of_birth_death(log: &Log, numbers: &[usize], hints: &Hints, warnings: &mut Vec<Warning>) -> Result<Vec<LoggedDraw>> {
    let (root, origin) = (log.root_age_columns().first().copied(), log.vector(&["origin"]).map(|columns| columns[0]));
    let unplaced = || {
        Error::new(&log.file, "it has R, but neither the origin nor the root's age to place it by", "Log one of them")
    };
    let start = origin.or(root).ok_or_else(unplaced)?;
    let rates = log.vector(&["becomeuninfectiousrate", "^delta"]);
    let times = |values: &[usize], words: &[&str]| {
        log.vector(words).filter(|times| times.len() == values.len() && values.len() > 1)
    };
    let of_numbers = times(
        numbers,
        &["birthratechangetimes", "^retreeslice", "^r0treeslice", "^treeslice", "^rechangetimes", "numberchangetimes"],
    );
    let of_rates = rates.as_ref().and_then(|rates| times(rates, &["deathratechangetimes", "ratetreeslice"]));
    if hints.model.is_none() && numbers.len() > 1 {
        let message = match &of_numbers {
            Some(times) => format!(
                "R is taken to change at {}, as times before the youngest sample. Add the XML to be sure.",
                log.named(times)
            ),
            None => format!(
                "The intervals are taken to be equal parts of {}, the first being the oldest. If the run set change times, add its XML.",
                log.columns[start].name
            ),
        };
        warnings.push(Warning::new(&log.file, message));
    }
    let draws = log.states.iter().zip(&log.rows).map(|(&state, row)| {
        let steps = |columns: &[usize], logged: &Option<Vec<usize>>, fixed: &Option<Vec<f64>>| {
            let given = fixed
                .as_ref()
                .map(|ages| [&[0.0], &ages[..]].concat())
                .or(logged.as_ref().map(|times| pick(row, times)));
            let even = || (0..columns.len()).map(|step| row[start] * step as f64 / columns.len() as f64).collect();
            let mut starts = given.filter(|ages| ages.len() == columns.len()).unwrap_or_else(even);
            starts.sort_by(f64::total_cmp);
            let trajectory =
                Trajectory::new(Interpolation::Stepwise, starts.into_iter().zip(pick(row, columns).into_iter().rev()));
            Trajectory { origin: Some(row[start]), ..trajectory }
        };
        LoggedDraw {
            state,
            trajectory: steps(numbers, &of_numbers, &hints.change_ages[0]),
            become_uninfectious: rates.as_deref().map(|rates| steps(rates, &of_rates, &hints.change_ages[1])),
            coalescent_ages: vec![row[root.unwrap_or(start)].min(row[start])],
        }
    });
    Ok(draws.collect())
}

/// What an EBSP log would hold, from a trace and every locus's trees. `None` if some of those are missing.
/// There is an indicator for each coalescence, but in the stepwise model none for the oldest.
fn ebsp_rows(
    log: &Log,
    sizes: &[usize],
    indicators: &[usize],
    loci: &[TreeSample],
) -> Result<Option<(Vec<EbspRow>, Shape)>> {
    let coalescences: usize = loci.iter().map(|locus| locus.tip_names.len() - 1).sum();
    let shape = match coalescences.checked_sub(indicators.len()) {
        None => return Ok(None),
        Some(0) if sizes.len() == indicators.len() + 1 => Shape::Linear,
        Some(1) if sizes.len() == indicators.len() + 1 => Shape::Stepwise,
        Some(_) => {
            let cause = format!("its {} sizes do not suit the {coalescences} coalescences of the trees", sizes.len());
            return Err(Error::new(&log.file, cause, "Give one file of trees for each locus of the same run"));
        }
    };
    let rows = log.states.iter().zip(&log.rows).filter_map(|(&state, row)| {
        let size = |rank: usize| indicators.get(rank).filter(|&&on| row[on] != 0.0).map(|_| row[sizes[rank + 1]]);
        let later = pooled_ages(loci, state, false)?.into_iter().enumerate().map(|(rank, age)| (age, size(rank)));
        Some(EbspRow { state, ages: std::iter::once((0.0, Some(row[sizes[0]]))).chain(later).collect() })
    });
    Ok(Some((rows.collect(), shape)))
}
