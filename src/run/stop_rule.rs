//! Chooses the burn-in, and judges whether the chains have mixed and agree.

use libm::log;

use super::output::Output;
use super::schedule::Thinning;
use crate::model::Model;
use crate::numbers::rounded;
use crate::sampler::{Draw, WARM_UP};
use crate::summary::{MAX_RHAT, ess, split_rhat};
use crate::tree_prior::Role;

/// The fewest sweeps after the warm-up that can be judged.
const FEWEST_SWEEPS: u64 = 20;
/// The curve is judged at this many ages spread evenly by rank, and as many spread evenly in time.
const PROBES: usize = 12;

/// The worst of the watched quantities.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnosis {
    /// The length of the chains when judged.
    pub sweeps: u64,
    /// The first sweep that counts.
    pub burn_in: u64,
    pub min_ess: f64,
    /// The quantity with the least ESS.
    pub slowest: String,
    pub slowest_role: Role,
    pub max_rhat: f64,
}

impl Diagnosis {
    pub fn past_warm_up(&self) -> bool {
        self.burn_in > WARM_UP
    }

    pub fn meets(&self, target_ess: f64) -> bool {
        self.past_warm_up() && self.min_ess >= target_ess && self.max_rhat <= MAX_RHAT
    }
}

/// The target, or less if thinned logs could not be relied on to show it: an ESS never exceeds the rows.
pub fn reachable_ess(model: &Model) -> f64 {
    model.run.ess.min(model.run.chains as f64 * Thinning::rows(model).fewest_kept() as f64)
}

/// The burn-ins to try, shortest first: the `chosen` share, or else a tenth, a quarter and a half. Each covers the
/// warm-up; a run too short to leave that gets half.
pub fn burn_ins(length: u64, chosen: Option<f64>) -> Vec<u64> {
    if length < WARM_UP + FEWEST_SWEEPS {
        return vec![length / 2];
    }
    let shares =
        chosen.map_or_else(|| vec![length / 10, length / 4, length / 2], |share| vec![(length as f64 * share) as u64]);
    let mut burn_ins: Vec<u64> = shares.into_iter().map(|burn_in| burn_in.max(WARM_UP + 1)).collect();
    burn_ins.dedup();
    burn_ins
}

/// Judges the first `length` sweeps, after the shortest of the burn-ins that makes the chains agree, or else the one
/// that comes nearest.
pub fn diagnose(model: &Model, output: &Output, length: u64, burn_ins: &[u64]) -> Diagnosis {
    let chains: Vec<Vec<&Draw>> =
        (0..model.run.chains).map(|chain| output.draws(model, chain, length).collect()).collect();
    let columns = (0..model.columns.len()).filter(|&i| model.columns[i].watched).map(Watched::Column);
    let mut watched: Vec<Watched> =
        columns.chain(probe_ages(&output.grid(model, length / 2, length)).into_iter().map(Watched::Curve)).collect();
    // Made when needed: with hundreds of loci, all traces at once would take much memory.
    let traces_of = |quantity: &Watched| traces(&chains, |draw| quantity.of(draw));
    // Fixed trees under a fixed curve leave only the other columns to judge.
    if watched.iter().all(|quantity| split_rhat(&from_row(&traces_of(quantity), 0)).is_none()) {
        watched = (0..model.columns.len()).map(Watched::Column).collect();
    }
    let first_row = |burn_in: u64| chains[0].partition_point(|draw| draw.sweep < burn_in);

    // A quantity that never varies has no R-hat and no ESS, and holds nothing up.
    let mut trials: Vec<(u64, f64)> = burn_ins.iter().map(|&burn_in| (burn_in, 1.0)).collect();
    for traces in watched.iter().map(traces_of) {
        for (burn_in, worst) in &mut trials {
            *worst = worst.max(split_rhat(&from_row(&traces, first_row(*burn_in))).unwrap_or(1.0));
        }
    }
    // Of equals, `min_by` takes the first.
    let best = trials.into_iter().min_by(|a, b| a.1.max(MAX_RHAT).total_cmp(&b.1.max(MAX_RHAT)));
    let (burn_in, max_rhat) = best.expect("there is always a burn-in to try");

    let sizes = watched
        .iter()
        .filter_map(|quantity| Some((ess(&from_row(&traces_of(quantity), first_row(burn_in)))?, quantity)));
    let (min_ess, slowest, slowest_role) = match sizes.min_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((size, quantity)) => (size, quantity.name(model), quantity.role(model)),
        // With nothing to estimate, every draw is exact.
        None => {
            ((chains.len() * (chains[0].len() - first_row(burn_in))) as f64, "every quantity".to_owned(), Role::Other)
        }
    };
    Diagnosis { sweeps: length, burn_in, min_ess, slowest, slowest_role, max_rhat }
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
    /// The logarithm of the size, or of R, at this age.
    Curve(f64),
}

impl Watched {
    fn of(&self, draw: &Draw) -> f64 {
        match *self {
            Self::Column(i) => draw.values[i],
            // Exponential growth can carry a size out of range.
            Self::Curve(age) => log(draw.trajectory.at(age).clamp(f64::MIN_POSITIVE, f64::MAX)),
        }
    }

    fn name(&self, model: &Model) -> String {
        match *self {
            Self::Column(i) => model.columns[i].name.clone(),
            Self::Curve(age) => format!("{} at age {}", if model.plots_r() { "R" } else { "the size" }, rounded(age)),
        }
    }

    fn role(&self, model: &Model) -> Role {
        match *self {
            Self::Column(i) => model.columns[i].role,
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
