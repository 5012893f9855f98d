//! The `[run]` table.

use super::checks;
use super::spec::RunSpec;
use crate::error::{Error, Result};

const MOST_CHAINS: usize = 64;
/// JavaScript holds whole numbers exactly up to this one.
const LARGEST_WHOLE_NUMBER: u64 = (1 << 53) - 1;

#[derive(Clone, Debug, PartialEq)]
pub struct RunSettings {
    pub seed: u64,
    pub chains: usize,
    pub ess: f64,
    pub max_seconds: Option<f64>,
    pub sweeps: Option<u64>,
    pub log_ages: Vec<f64>,
}

/// A change in when a run is to stop.
#[derive(Clone, Copy, Debug, Default)]
pub struct Goal {
    pub ess: Option<f64>,
    pub max_seconds: Option<f64>,
    pub sweeps: Option<u64>,
}

impl Goal {
    pub fn apply(self, spec: &mut RunSpec) {
        spec.ess = self.ess.or(spec.ess);
        spec.max_seconds = self.max_seconds.or(spec.max_seconds);
        // A fixed length would leave a new ESS without effect.
        spec.sweeps = self.sweeps.or(spec.sweeps.filter(|_| self.ess.is_none()));
    }
}

impl RunSettings {
    pub fn doubled(&self) -> Goal {
        let sweeps = self.sweeps.map(|sweeps| 2 * sweeps);
        Goal { sweeps, ess: sweeps.is_none().then_some(2.0 * self.ess), max_seconds: None }
    }
}

/// Fills in the defaults of `spec`.
pub fn resolve(spec: &mut RunSpec) -> Result<RunSettings> {
    for (key, value, least) in [("seed", spec.seed, 0), ("sweeps", spec.sweeps, 1)] {
        if let Some(value) = value.filter(|value| !(least..=LARGEST_WHOLE_NUMBER).contains(value)) {
            let remedy = format!("Give a whole number from {least} to {LARGEST_WHOLE_NUMBER}");
            return Err(Error::new(format!("[run] {key}"), format!("{value} is out of range"), remedy));
        }
    }
    let log_ages = spec.log_ages.clone().unwrap_or_default();
    for (i, age) in log_ages.iter().enumerate() {
        if !(age.is_finite() && *age >= 0.0) || log_ages[..i].contains(age) {
            let cause = format!("{age} is repeated, or is not an age");
            return Err(Error::new(
                "[run] log_ages",
                cause,
                "Give distinct times before the youngest sample, none below 0",
            ));
        }
    }
    Ok(RunSettings {
        seed: *spec.seed.insert(seed_or_random(spec.seed)?),
        chains: checks::count("[run] chains", *spec.chains.get_or_insert(4), 1, MOST_CHAINS)?,
        ess: checks::positive("[run] ess", *spec.ess.get_or_insert(400.0))?,
        max_seconds: spec.max_seconds.map(|seconds| checks::positive("[run] max_seconds", seconds)).transpose()?,
        sweeps: spec.sweeps,
        log_ages,
    })
}

pub fn seed_or_random(seed: Option<u64>) -> Result<u64> {
    let refusal = |error| Error::new("seed", format!("this machine gave no random number ({error})"), "Set a seed");
    seed.map_or_else(|| getrandom::u32().map(u64::from).map_err(refusal), Ok)
}
