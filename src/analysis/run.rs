//! The `[run]` table.

use super::spec::RunSpec;
use crate::error::{Error, Result};
use crate::settings::checks;

const MOST_CHAINS: usize = 64;
/// JavaScript holds whole numbers exactly up to this one.
const LARGEST_WHOLE_NUMBER: u64 = (1 << 53) - 1;

#[derive(Clone, Debug, PartialEq)]
pub struct RunSettings {
    pub seed: u64,
    pub chains: usize,
    /// One for each chain.
    pub streams: Vec<Stream>,
    pub ess: f64,
    pub max_seconds: Option<f64>,
    pub sweeps: Option<u64>,
    pub log_ages: Vec<f64>,
}

/// What settles every draw of a chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stream {
    pub seed: u64,
    /// From 1.
    pub number: u32,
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

impl RunSpec {
    /// Asks for just these chains, in the fewest words.
    pub fn set_streams(&mut self, streams: &[Stream]) {
        let (seeds, numbers): (Vec<u64>, Vec<u32>) = streams.iter().map(|stream| (stream.seed, stream.number)).unzip();
        (self.seed, self.chains) = (Some(seeds[0]), Some(streams.len() as u32));
        self.only_chains = Some(numbers).filter(|numbers| !numbers.iter().copied().eq(1..=streams.len() as u32));
        self.chain_seeds = Some(seeds).filter(|seeds| seeds.iter().any(|&seed| seed != seeds[0]));
    }
}

impl RunSettings {
    /// The number in the names of a chain's files: its own, unless those of different seeds could clash.
    pub fn label(&self, chain: usize) -> usize {
        let has_one_seed = self.streams.iter().all(|stream| stream.seed == self.streams[0].seed);
        if has_one_seed { self.streams[chain].number as usize } else { chain + 1 }
    }

    pub fn doubled(&self) -> Goal {
        let sweeps = self.sweeps.map(|sweeps| 2 * sweeps);
        Goal { sweeps, ess: sweeps.is_none().then_some(2.0 * self.ess), max_seconds: None }
    }
}

/// Fills in the defaults of `spec`.
pub fn resolve(spec: &mut RunSpec) -> Result<RunSettings> {
    let seeds = spec.chain_seeds.iter().flatten().map(|&seed| ("chain_seeds", Some(seed), 0));
    for (key, value, least) in [("seed", spec.seed, 0), ("sweeps", spec.sweeps, 1)].into_iter().chain(seeds) {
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
    let seed = *spec.seed.insert(seed_or_random(spec.seed)?);
    let streams = streams(spec, seed)?;
    Ok(RunSettings {
        seed,
        chains: streams.len(),
        streams,
        ess: checks::positive("[run] ess", *spec.ess.get_or_insert(400.0))?,
        max_seconds: spec.max_seconds.map(|seconds| checks::positive("[run] max_seconds", seconds)).transpose()?,
        sweeps: spec.sweeps,
        log_ages,
    })
}

fn streams(spec: &mut RunSpec, seed: u64) -> Result<Vec<Stream>> {
    let (place, count) = match &spec.only_chains {
        Some(numbers) => ("[run] only_chains", numbers.len() as u32),
        None => ("[run] chains", spec.chains.unwrap_or(4)),
    };
    let count = checks::count(place, *spec.chains.insert(count), 1, MOST_CHAINS)?;
    let seeds = spec.chain_seeds.clone().unwrap_or_else(|| vec![seed; count]);
    if seeds.len() != count {
        let cause = format!("it has {} seeds for {count} chains", seeds.len());
        return Err(Error::new("[run] chain_seeds", cause, "Give one for each chain, or remove the key"));
    }
    let numbers = spec.only_chains.clone().unwrap_or_else(|| (1..=count as u32).collect());
    let streams: Vec<Stream> = seeds.into_iter().zip(numbers).map(|(seed, number)| Stream { seed, number }).collect();
    match streams.iter().enumerate().find(|&(i, stream)| stream.number == 0 || streams[..i].contains(stream)) {
        Some((_, Stream { number, .. })) => {
            Err(Error::new(place, format!("{number} is repeated, or is 0"), "Give distinct numbers from 1 up"))
        }
        None => Ok(streams),
    }
}

pub fn seed_or_random(seed: Option<u64>) -> Result<u64> {
    let refusal = |error| Error::new("seed", format!("this machine gave no random number ({error})"), "Set a seed");
    seed.map_or_else(|| getrandom::u32().map(u64::from).map_err(refusal), Ok)
}
