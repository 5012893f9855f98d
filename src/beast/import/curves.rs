//! Each draw's curve, rebuilt from BEAST's columns and trees.

use super::{ImportOptions, Log, TreeSample};
use crate::data::TimeScale;
use crate::error::{Error, Result, Warning};
use crate::formats::EbspRow;
use crate::summary::{Changes, Conclusion, Epidemic, Estimate, Skyline, Summary, even_grid, mean_grid, thin_ranks};
use crate::tree_prior::{Interpolation, Shape, Trajectory};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    BayesianSkyline,
    Ebsp,
    BirthDeath,
}

struct LoggedDraw {
    state: u64,
    trajectory: Trajectory,
    become_uninfectious: Option<Trajectory>,
    /// Of all loci, ascending; under the birth-death skyline, only the root's.
    coalescent_ages: Vec<f64>,
}

pub struct LoggedDraws {
    kind: Kind,
    draws: Vec<LoggedDraw>,
}

fn pick(row: &[f64], columns: &[usize]) -> Vec<f64> {
    columns.iter().map(|&column| row[column]).collect()
}

/// `None` unless every locus has a tree of this state.
fn pooled_ages(loci: &[TreeSample], state: u64) -> Option<Vec<f64>> {
    let mut ages = Vec::new();
    for locus in loci {
        let tree = locus.trees.get(&state)?;
        ages.extend(&tree.ages()[tree.coalescences()]);
    }
    ages.sort_by(f64::total_cmp);
    Some(ages)
}

impl LoggedDraws {
    /// `None` for a model without a curve. The inner error says which file is missing.
    pub fn find(
        log: &Log,
        ebsp: Option<(&str, &[EbspRow])>,
        loci: &[TreeSample],
        options: ImportOptions,
        warnings: &mut Vec<Warning>,
    ) -> Result<Option<Result<Self>>> {
        let missing = |model: &str, files: &str| {
            let cause = format!("it holds the sizes of {model}, but their ages are in the trees, which are missing");
            Ok(Some(Err(Error::new(&log.file, cause, format!("Add {files} of the same run")))))
        };
        let sizes = log.vector(&["popsize"]);
        let curves = if let Some((file, rows)) = ebsp {
            Self::of_ebsp(file, rows, options.shape, options.midpoints, warnings)
        } else if let Some((sizes, groups)) = sizes.as_ref().zip(log.vector(&["groupsize"])) {
            match loci {
                [] => return missing("a Bayesian skyline", "the .trees file"),
                [locus] => Self::of_bayesian_skyline(log, sizes, &groups, locus)?,
                [_, second, ..] => {
                    return Err(Error::new(&second.file, "a Bayesian skyline has one file of trees", "Leave one out"));
                }
            }
        } else if let Some((sizes, indicators)) = sizes.as_ref().zip(log.vector(&["indicator"])) {
            let Some((rows, shape)) = ebsp_rows(log, sizes, &indicators, loci)? else {
                return missing("an extended skyline", "the EBSP log, or every locus's .trees file,");
            };
            Self::of_ebsp(&log.file, &rows, Some(shape), options.midpoints, warnings)
        } else if let Some(numbers) = log.vector(&["reproductivenumber", "r0_", "^r"]) {
            Self::of_birth_death(log, &numbers, warnings)?
        } else {
            return Ok(None);
        };
        Ok(Some(Ok(curves)))
    }

    /// Group j ends at the coalescence of rank s₁ + … + s_j. BEAST 1's linear variant has a size at each end of a group.
    fn of_bayesian_skyline(log: &Log, sizes: &[usize], groups: &[usize], locus: &TreeSample) -> Result<Self> {
        let interpolation = if sizes.len() > groups.len() { Interpolation::Linear } else { Interpolation::Stepwise };
        // BEAST 1's Skyride has groups too, but logs the logarithms of its sizes.
        let are_logs = log.vector(&["logpopsize"]).as_deref() == Some(sizes);
        let size = |logged: f64| if are_logs { libm::exp(logged) } else { logged };
        let draws = locus.with_rows(log).map(|(state, tree, row)| {
            let ages = pooled_ages(std::slice::from_ref(locus), state).expect("the tree is of this state");
            let counts = pick(row, groups);
            if counts.iter().sum::<f64>() != ages.len() as f64 || counts.iter().any(|&count| count < 1.0) {
                let cause = format!(
                    "its trees have {} coalescences, which the groups of {} do not add up to",
                    ages.len(),
                    log.file
                );
                return Err(Error::new(&locus.file, cause, "Give the log and the trees of one run"));
            }
            let ends = counts.iter().scan(0, |rank, &count| {
                *rank += count as usize;
                Some(ages[*rank - 1])
            });
            let trajectory = Trajectory::new(
                interpolation,
                std::iter::once(0.0).chain(ends).zip(pick(row, sizes).into_iter().map(size)),
            );
            // As in Tracer, a draw says nothing beyond its root.
            let trajectory = Trajectory { origin: Some(tree.root_age()), ..trajectory };
            Ok(LoggedDraw { state, trajectory, become_uninfectious: None, coalescent_ages: ages })
        });
        Ok(Self { kind: Kind::BayesianSkyline, draws: draws.collect::<Result<_>>()? })
    }

    fn of_ebsp(
        file: &str,
        rows: &[EbspRow],
        shape: Option<Shape>,
        midpoints: Option<bool>,
        warnings: &mut Vec<Warning>,
    ) -> Self {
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
        Self { kind: Kind::Ebsp, draws: draws.collect() }
    }

    /// BDSKY's lists run from the oldest interval to the youngest.
    fn of_birth_death(log: &Log, numbers: &[usize], warnings: &mut Vec<Warning>) -> Result<Self> {
        let (root, origin) =
            (log.root_age_columns().first().copied(), log.vector(&["origin"]).map(|columns| columns[0]));
        let start = origin.or(root).ok_or_else(|| {
            Error::new(
                &log.file,
                "it has R, but neither the origin nor the root's age to place it by",
                "Log one of them",
            )
        })?;
        let message = format!(
            "The intervals are taken to be equal parts of {}, the first being the oldest. That is wrong if the run \
             set change times.",
            log.columns[start].name
        );
        warnings.push(Warning::new(&log.file, message));
        let rates = log.vector(&["becomeuninfectiousrate", "^delta"]);
        let draws = log.states.iter().zip(&log.rows).map(|(&state, row)| {
            let steps = |columns: &[usize]| {
                let starts = (0..columns.len()).map(|step| row[start] * step as f64 / columns.len() as f64);
                let trajectory =
                    Trajectory::new(Interpolation::Stepwise, starts.zip(pick(row, columns).into_iter().rev()));
                Trajectory { origin: Some(row[start]), ..trajectory }
            };
            let coalescent_ages = vec![row[root.unwrap_or(start)].min(row[start])];
            LoggedDraw {
                state,
                trajectory: steps(numbers),
                become_uninfectious: rates.as_deref().map(steps),
                coalescent_ages,
            }
        });
        Ok(Self { kind: Kind::BirthDeath, draws: draws.collect() })
    }

    /// Drops the burn-in.
    pub fn after(mut self, burn_in: u64, log: &Log) -> Result<Self> {
        self.draws.retain(|draw| draw.state >= burn_in);
        let is_finite =
            |draw: &LoggedDraw| draw.trajectory.knots.iter().all(|knot| (knot.age + knot.value).is_finite());
        let is_negative = |draw: &LoggedDraw| draw.trajectory.knots.iter().any(|knot| knot.value < 0.0);
        let cause =
            match self.draws.iter().find(|draw| !is_finite(draw) || !draw.trajectory.origin.unwrap_or(0.0).is_finite())
            {
                Some(draw) => format!("the curve of state {} is not made of numbers", draw.state),
                None if self.draws.iter().any(is_negative) => {
                    "a size or a rate in it is below 0, as only a logarithm can be".to_owned()
                }
                None if self.draws.is_empty() => "no state after the burn-in is in all the files".to_owned(),
                None => return Ok(self),
            };
        Err(Error::new(&log.file, cause, "Give the whole files of one run, or choose another burn-in"))
    }

    pub fn trajectories(&self) -> Vec<&Trajectory> {
        self.draws.iter().map(|draw| &draw.trajectory).collect()
    }

    pub fn summarise(&self, time: &TimeScale, summary: &mut Summary) {
        let (trajectories, ess) = (self.trajectories(), summary.worth());
        let roots = Estimate::of(self.draws.iter().filter_map(|draw| draw.coalescent_ages.last().copied()).collect());
        let ranks: Vec<Vec<f64>> = self.draws.iter().map(|draw| thin_ranks(draw.coalescent_ages.clone())).collect();
        let by_rank = mean_grid(ranks.iter().map(Vec::as_slice));
        let sizes = |ages: &[f64]| Skyline::of_sizes(ages, &trajectories, time).with_trees(&by_rank[1..], &roots);
        summary.skyline = Some(match self.kind {
            Kind::BayesianSkyline => {
                let skyline = sizes(&even_grid(roots.hpd_lower, &[]));
                summary.finding = Some(Conclusion::net_change(&skyline, &trajectories, ess));
                skyline
            }
            Kind::Ebsp => {
                summary.changes =
                    Some(Changes::without_prior(trajectories.iter().map(|trajectory| trajectory.knots.len() - 1), ess));
                sizes(&by_rank)
            }
            Kind::BirthDeath => {
                let rates: Vec<&Trajectory> =
                    self.draws.iter().filter_map(|draw| draw.become_uninfectious.as_ref()).collect();
                let (skyline, epidemic) = Epidemic::new(&even_grid(roots.median, &[]), &trajectories, &rates, time);
                (summary.finding, summary.epidemic) = (Some(epidemic.finding(&skyline, time, ess)), Some(epidemic));
                skyline
            }
        });
    }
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
        let later = pooled_ages(loci, state)?.into_iter().enumerate().map(|(rank, age)| (age, size(rank)));
        Some(EbspRow { state, ages: std::iter::once((0.0, Some(row[sizes[0]]))).chain(later).collect() })
    });
    Ok(Some((rows.collect(), shape)))
}
