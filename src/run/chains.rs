//! The coordinator's side of a run: it gathers the chains' batches and applies the stop rule.

use std::cell::OnceCell;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::runner::{Batch, TreeDraw};
use super::schedule::{FIRST_CHECK, Thinning, check_after};
use super::stop_rule::{Diagnosis, diagnose, reachable_ess};
use crate::analysis::Model;
use crate::error::{Error, Result};
use crate::sampler::{ChangePrior, Draw, change_prior};

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "kebab-case")]
pub enum Ending {
    /// The stop rule was met.
    Target,
    /// The chains made the fixed number of sweeps that was asked for.
    Sweeps,
    /// The ESS is as high as thinned logs can show, though below the target.
    LogFull,
    /// The shell's clock passed `max_seconds`.
    TimeLimit,
    /// The user stopped it.
    Stopped,
}

/// What one chain has reported, in order of sweep.
#[derive(Default)]
struct Record {
    sweeps: u64,
    draws: Vec<Draw>,
    trees: Vec<TreeDraw>,
}

pub struct Run {
    model: Arc<Model>,
    records: Vec<Record>,
    next_check: u64,
    /// From the latest check.
    pub(super) diagnosis: Option<Diagnosis>,
    ending: Option<Ending>,
    change_prior: OnceCell<Option<ChangePrior>>,
}

impl Run {
    pub fn new(model: Arc<Model>) -> Self {
        Self {
            records: (0..model.run.chains).map(|_| Record::default()).collect(),
            next_check: FIRST_CHECK.min(last_sweep(&model)),
            diagnosis: None,
            ending: None,
            change_prior: OnceCell::new(),
            model,
        }
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    /// `None` while the run goes on.
    pub fn ending(&self) -> Option<Ending> {
        self.ending
    }

    /// The sweeps that every chain has reported. Results stop here, so that all chains weigh the same.
    pub fn sweeps(&self) -> u64 {
        self.records.iter().map(|record| record.sweeps).min().unwrap_or(0)
    }

    /// The sweep count up to which chains may go. It lies one check beyond the next, so that none waits for a check.
    pub fn limit(&self) -> u64 {
        match self.ending {
            Some(_) => self.sweeps(),
            None => check_after(self.next_check).min(last_sweep(&self.model)),
        }
    }

    /// Takes in a batch and makes the checks that are due. Each chain's batches must come in order; those that come
    /// after the end are dropped.
    pub fn absorb(&mut self, batch: Batch) -> Result<()> {
        if self.ending.is_some() {
            return Ok(());
        }
        let Some(record) = self.records.get_mut(batch.chain).filter(|record| record.sweeps == batch.from) else {
            let cause = format!("its report from sweep {} does not follow the one before", batch.from);
            return Err(Error::new(format!("chain {}", batch.chain + 1), cause, "Run the analysis again"));
        };
        record.sweeps = batch.to;
        record.draws.extend(batch.draws);
        record.trees.extend(batch.trees);
        while self.ending.is_none() && self.sweeps() >= self.next_check {
            self.check();
        }
        Ok(())
    }

    /// Ends the run where the slowest chain is, for a reason that only the shell knows: [`Ending::TimeLimit`] or
    /// [`Ending::Stopped`]. Does nothing to a run that has ended.
    pub fn stop(&mut self, ending: Ending) {
        if self.ending.is_none() {
            let sweeps = self.sweeps();
            self.diagnosis = (sweeps > 0).then(|| diagnose(self, sweeps));
            self.end(ending, sweeps);
        }
    }

    /// A chain's log in a run of `length` sweeps, burn-in included.
    pub fn draws(&self, chain: usize, length: u64) -> impl Iterator<Item = &Draw> {
        let (draws, thinning) = (self.records[chain].draws.iter(), Thinning::rows(&self.model));
        draws.filter(move |draw| draw.sweep <= length && thinning.keeps(draw.sweep, length))
    }

    /// A chain's trees in a run of `length` sweeps, burn-in included.
    pub fn trees(&self, chain: usize, length: u64) -> impl Iterator<Item = &TreeDraw> {
        let thinning = Thinning::trees(&self.model);
        self.records[chain].trees.iter().filter(move |draw| draw.sweep <= length && thinning.keeps(draw.sweep, length))
    }

    pub(super) fn next_check(&self) -> u64 {
        self.next_check
    }

    pub(super) fn change_prior(&self) -> Option<&ChangePrior> {
        self.change_prior.get_or_init(|| change_prior(&self.model)).as_ref()
    }

    fn check(&mut self) {
        let length = self.next_check;
        let (rows, trees) = (Thinning::rows(&self.model), Thinning::trees(&self.model));
        for record in &mut self.records {
            record.draws.retain(|draw| rows.keeps(draw.sweep, length));
            record.trees.retain(|draw| trees.keeps(draw.sweep, length));
        }
        // Slow the first time: pay for it while the chains are busy.
        self.change_prior();

        let diagnosis = diagnose(self, length);
        let ending = match self.model.run.sweeps {
            Some(sweeps) => (length >= sweeps).then_some(Ending::Sweeps),
            None if diagnosis.meets(self.model.run.ess) => Some(Ending::Target),
            None => diagnosis.meets(reachable_ess(&self.model)).then_some(Ending::LogFull),
        };
        self.diagnosis = Some(diagnosis);
        match ending {
            Some(ending) => self.end(ending, length),
            None => self.next_check = check_after(length).min(last_sweep(&self.model)),
        }
    }

    /// Forgets how far chains had run ahead.
    fn end(&mut self, ending: Ending, length: u64) {
        self.ending = Some(ending);
        self.records.iter_mut().for_each(|record| record.sweeps = length);
    }
}

fn last_sweep(model: &Model) -> u64 {
    model.run.sweeps.map_or(u64::MAX, |sweeps| sweeps.max(1))
}
