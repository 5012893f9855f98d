//! Joins runs of one analysis, made apart, into one run with all their chains.

use std::sync::Arc;

use super::Run;
use super::output::Output;
use crate::analysis::spec::{LocusSpec, RunSpec};
use crate::analysis::{Analysis, Files, Goal, contents};
use crate::error::{Error, Result};
use crate::order::Order;
use crate::summary::Ending;

pub struct Part {
    /// Where it came from.
    pub name: String,
    pub run: Run,
    pub files: Files,
}

impl Part {
    /// All that shapes the posterior or the log, but for the data.
    fn settings(&self) -> Analysis {
        let mut analysis = self.run.model().analysis.clone();
        analysis.run = RunSpec {
            log_ages: analysis.run.log_ages,
            prior_only: analysis.run.prior_only,
            compact: analysis.run.compact,
            ..RunSpec::default()
        };
        for name in analysis.locus.iter_mut().flat_map(LocusSpec::file_names_mut) {
            name.clear();
        }
        analysis
    }

    fn data(&self) -> Vec<Option<&[u8]>> {
        self.run.model().analysis.files().into_iter().map(|name| contents(&self.files, name).ok()).collect()
    }
}

/// Refuses parts of different analyses or data, and any chain that comes twice.
pub fn check_parts(parts: &[Part]) -> Result<()> {
    let remedy = "Combine only runs of one analysis on the same files";
    for (index, part) in parts.iter().enumerate().skip(1) {
        let first = &parts[0];
        if part.data() != first.data() {
            return Err(Error::new(&part.name, format!("its data are not those of {}", first.name), remedy));
        }
        if part.settings() != first.settings() {
            let changed = part.settings().settings_since(&first.settings()).unwrap_or_default();
            let keys: Vec<String> = changed.into_iter().map(|(key, _)| key).collect();
            let cause = format!("its analysis differs from that of {}, in {}", first.name, keys.join(", "));
            return Err(Error::new(&part.name, cause, remedy));
        }
        for stream in &part.run.model().run.streams {
            if let Some(other) = parts[..index].iter().find(|other| other.run.model().run.streams.contains(stream)) {
                let cause = format!("the same chain, {} of seed {}, is in {}", stream.number, stream.seed, other.name);
                let remedy = "Leave one out; give each job its own --only-chains or --seed";
                return Err(Error::new(&part.name, cause, remedy));
            }
        }
    }
    Ok(())
}

impl Run {
    /// `parts` have passed [`check_parts`], and all have made the same number of sweeps.
    pub fn combine(parts: &[Part]) -> Result<Self> {
        let (first, sweeps) = (parts[0].run.model(), parts[0].run.sweeps());
        let by_part = parts.iter().map(|Part { run, .. }| run.model().run.streams.iter().zip(&run.output.chains));
        let mut chains: Vec<_> = by_part.flatten().map(|(&stream, chain)| (stream, chain.clone())).collect();
        chains.order_by_key(|&(stream, _)| stream);
        let (streams, chains): (Vec<_>, _) = chains.into_iter().unzip();
        let mut model = first.with_goal(Goal { sweeps: Some(sweeps), ..Goal::default() })?.with_streams(&streams)?;
        model.warm_up = parts.iter().map(|part| part.run.model().warm_up).fold(0, u64::max);
        let seconds = parts.iter().map(|part| part.run.output.seconds).fold(0.0, f64::max);
        let output = Output { chains, end: Some((Ending::Sweeps, sweeps)), burn_in: None, seconds };
        Ok(Self::from_output(Arc::new(model), output))
    }
}
