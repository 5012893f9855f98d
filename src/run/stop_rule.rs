//! Chooses the burn-in, and judges whether the chains have mixed and agree.

use libm::log;

use super::output::Output;
use super::schedule::Thinning;
use crate::model::Model;
use crate::numbers::rounded;
use crate::sampler::Draw;
use crate::summary::{Convergence, MAX_RHAT, ess, varies};
use crate::tree_prior::Role;

/// The fewest sweeps after the warm-up that can be judged.
const FEWEST_SWEEPS: u64 = 20;
/// The curve is judged at this many ages spread evenly by rank, and as many spread evenly in time.
const PROBES: usize = 12;
/// The burn-in is this many times the sweeps that the last chain took to arrive.
const ARRIVAL_MARGIN: f64 = 1.25;
/// Beyond this R-hat, chains that each mix well are in different modes.
const FAR_RHAT: f64 = 1.1;
const SETTLED_ESS: f64 = 30.0;
/// Chains that are still far apart are given up after this many sweeps for each effective sample of the target.
const MOST_SWEEPS_PER_ESS: f64 = 100.0;

/// The worst of the watched quantities.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnosis {
    /// The length of the chains when judged.
    pub sweeps: u64,
    /// The first sweep that counts.
    pub burn_in: u64,
    warm_up: u64,
    pub min_ess: f64,
    /// The quantity with the least ESS.
    pub slowest: String,
    pub slowest_role: Role,
    pub max_rhat: f64,
    /// The quantity with the largest R-hat, and the least ESS that any one chain has of it.
    pub furthest: String,
    pub own_ess: f64,
}

impl Diagnosis {
    pub fn past_warm_up(&self) -> bool {
        self.burn_in > self.warm_up
    }

    /// Whether each chain has settled, but not all in one place.
    pub fn has_separate_modes(&self) -> bool {
        self.past_warm_up() && self.max_rhat > FAR_RHAT && self.own_ess >= SETTLED_ESS
    }

    pub fn meets(&self, target_ess: f64) -> bool {
        self.past_warm_up() && self.min_ess >= target_ess && self.max_rhat <= MAX_RHAT
    }
}

/// The target, or less if thinned logs could not be relied on to show it: an ESS never exceeds the rows.
pub fn reachable_ess(model: &Model) -> f64 {
    model.run.ess.min(model.run.chains as f64 * Thinning::rows(model).fewest_kept() as f64)
}

/// Whether chains that disagree would go on doing so, however long they ran.
pub fn is_hopeless(model: &Model, diagnosis: &Diagnosis) -> bool {
    let Diagnosis { sweeps, max_rhat, own_ess, .. } = *diagnosis;
    let enough = |times: f64| (times * model.run.ess).max(100.0).min(0.5 * Thinning::rows(model).fewest_kept() as f64);
    let is_far = max_rhat > FAR_RHAT
        && (own_ess >= enough(1.0) || sweeps as f64 >= MOST_SWEEPS_PER_ESS * model.run.ess.max(400.0));
    diagnosis.past_warm_up() && (is_far || max_rhat > MAX_RHAT && model.run.chains > 1 && own_ess >= enough(10.0))
}

/// The burn-in that leaves out a `share` of each chain. It covers the warm-up; a run too short to leave that gets half.
pub fn burn_in_of(warm_up: u64, length: u64, share: f64) -> u64 {
    if length < warm_up + FEWEST_SWEEPS { length / 2 } else { ((length as f64 * share) as u64).max(warm_up + 1) }
}

/// The first row, from `start`, by which a trace has been on both sides of the median of its second half. Until then
/// it is still on its way. Nothing that comes later counts, so a visit to a rare mode is never taken for burn-in.
fn arrival(trace: &[f64], start: usize) -> usize {
    let mut late = trace[trace.len() / 2..].to_vec();
    let middle = late.len() / 2;
    let median = *late.select_nth_unstable_by(middle, f64::total_cmp).1;
    let first = |is_beyond: fn(&f64, &f64) -> bool| trace[start..].iter().position(|x| is_beyond(x, &median));
    start + first(f64::le).max(first(f64::ge)).unwrap_or(0)
}

/// Judges the first `length` sweeps, after the `chosen` share of burn-in or an automatic one.
pub fn diagnose(model: &Model, output: &Output, length: u64, chosen: Option<f64>) -> Diagnosis {
    let chains: Vec<Vec<&Draw>> =
        (0..model.run.chains).map(|chain| output.draws(model, chain, length).collect()).collect();
    let columns = (0..model.columns.len()).filter(|&i| model.columns[i].watched).map(Watched::Column);
    let ages = probe_ages(&output.grid(model, length / 2, length));
    let roots = (0..model.columns.len()).filter(|&i| model.columns[i].role == Role::RootAge);
    let roots = (model.has_many_loci() && !model.is_compact()).then(|| Watched::RootAges(roots.collect()));
    let mut watched: Vec<Watched> = columns.chain(roots).chain(ages.into_iter().map(Watched::Curve)).collect();
    // Made when needed: with hundreds of loci, all traces at once would take much memory.
    let traces_of = |quantity: &Watched| traces(&chains, |draw| quantity.of(draw));
    // Fixed trees under a fixed curve leave only the other columns to judge.
    if !watched.iter().any(|quantity| varies(&from_row(&traces_of(quantity), 0))) {
        watched = (0..model.columns.len()).map(Watched::Column).collect();
    }
    let first_row = |sweep: u64| chains[0].partition_point(|draw| draw.sweep < sweep);
    let share = chosen.unwrap_or_else(|| {
        let start = first_row(model.warm_up.min(length) / 2);
        let arrivals = watched.iter().flat_map(traces_of).map(|trace| arrival(&trace, start));
        (ARRIVAL_MARGIN * chains[0][arrivals.max().unwrap_or(0)].sweep as f64 / length as f64).clamp(0.1, 0.5)
    });
    let burn_in = burn_in_of(model.warm_up, length, share);

    // A quantity that never varies holds nothing up. With nothing to estimate, every draw is exact.
    let row = first_row(burn_in);
    let judged =
        watched.iter().filter_map(|quantity| Some((Convergence::of(&from_row(&traces_of(quantity), row))?, quantity)));
    let judged: Vec<_> = judged.collect();
    let slowest = judged.iter().min_by(|a, b| a.0.least_ess().total_cmp(&b.0.least_ess()));
    let furthest = judged.iter().max_by(|a, b| a.0.rhat.total_cmp(&b.0.rhat));
    let own_ess = furthest.map_or(0.0, |(_, quantity)| {
        let own =
            traces_of(quantity).into_iter().map(|trace| ess(&[&trace[row..]]).unwrap_or((trace.len() - row) as f64));
        own.fold(f64::INFINITY, f64::min)
    });
    Diagnosis {
        sweeps: length,
        burn_in,
        warm_up: model.warm_up,
        min_ess: slowest.map_or((chains.len() * (chains[0].len() - row)) as f64, |(found, _)| found.least_ess()),
        slowest: slowest.map_or("every quantity".to_owned(), |(_, quantity)| quantity.name(model)),
        slowest_role: slowest.map_or(Role::Other, |(_, quantity)| quantity.role(model)),
        max_rhat: furthest.map_or(1.0, |(found, _)| found.rhat),
        furthest: furthest.map(|(_, quantity)| quantity.name(model)).unwrap_or_default(),
        own_ess,
    }
}

/// One quantity's values, chain by chain.
fn traces(chains: &[Vec<&Draw>], value: impl Fn(&Draw) -> f64) -> Vec<Vec<f64>> {
    chains.iter().map(|draws| draws.iter().map(|draw| value(draw)).collect()).collect()
}

fn from_row(traces: &[Vec<f64>], row: usize) -> Vec<&[f64]> {
    traces.iter().map(|trace| &trace[row..]).collect()
}

enum Watched {
    Column(usize),
    /// The sum of these columns.
    RootAges(Vec<usize>),
    /// The logarithm of the size, or of R, at this age.
    Curve(f64),
}

impl Watched {
    fn of(&self, draw: &Draw) -> f64 {
        match *self {
            Self::Column(i) => draw.values[i],
            Self::RootAges(ref columns) => columns.iter().map(|&i| draw.values[i]).sum(),
            // Exponential growth can carry a size out of range.
            Self::Curve(age) => log(draw.trajectory.at(age).clamp(f64::MIN_POSITIVE, f64::MAX)),
        }
    }

    fn name(&self, model: &Model) -> String {
        match *self {
            Self::Column(i) => model.columns[i].name.clone(),
            Self::RootAges(_) => "the mean age of the roots".to_owned(),
            Self::Curve(age) => format!("{} at age {}", if model.plots_r() { "R" } else { "the size" }, rounded(age)),
        }
    }

    fn role(&self, model: &Model) -> Role {
        match *self {
            Self::Column(i) => model.columns[i].role,
            Self::RootAges(_) => Role::RootAge,
            Self::Curve(_) if model.plots_r() => Role::BirthDeath,
            Self::Curve(_) => Role::Other,
        }
    }
}

/// Ages across the whole curve. Spacing by rank covers the recent past, and spacing in time the distant past.
fn probe_ages(grid: &[f64]) -> Vec<f64> {
    let last = grid.len() - 1;
    let by_rank = (0..=PROBES).map(|i| grid[i * last / PROBES]);
    let by_time = (1..PROBES).map(|i| grid[last] * i as f64 / PROBES as f64);
    let mut ages: Vec<f64> = by_rank.chain(by_time).collect();
    ages.sort_by(f64::total_cmp);
    ages.dedup();
    ages
}
