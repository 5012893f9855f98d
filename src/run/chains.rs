//! The coordinator's side of a run: it gathers the chains' batches and applies the stop rule.

use std::cell::OnceCell;
use std::sync::Arc;

use super::output::{ChainOutput, Output, TreeDraw};
use super::runner::{Batch, Runner};
use super::schedule::{Thinning, check_after};
use super::stop_rule::{Diagnosis, diagnose, is_hopeless, reachable_ess};
use crate::analysis::Goal;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::sampler::{ChainState, Draw};
use crate::summary::{ChangePrior, Ending, change_prior, check_burn_in};
use crate::tree_prior::Trajectory;

pub struct Run {
    model: Arc<Model>,
    pub(super) output: Output,
    /// Since it was started or resumed.
    pub(super) elapsed: f64,
    pub(super) next_check: u64,
    /// From the latest check, or from the end.
    pub(super) diagnosis: Option<Diagnosis>,
    change_prior: OnceCell<Option<ChangePrior>>,
    /// Of a run without data, and whether that converged.
    pub(super) prior_curves: OnceCell<(Vec<Trajectory>, bool)>,
}

impl Run {
    pub fn new(model: Arc<Model>) -> Self {
        let chains = vec![ChainOutput::default(); model.run.chains];
        Self::from_output(model, Output { chains, end: None, burn_in: None, seconds: 0.0 })
    }

    pub(super) fn from_output(model: Arc<Model>, output: Output) -> Self {
        let mut run = Self {
            model,
            output,
            elapsed: 0.0,
            next_check: 0,
            diagnosis: None,
            change_prior: OnceCell::new(),
            prior_curves: OnceCell::new(),
        };
        run.next_check = run.check_after(run.sweeps());
        run.judge();
        run
    }

    pub fn model(&self) -> &Arc<Model> {
        &self.model
    }

    /// Where chain `index` is to go on from; `None` if it has not started.
    pub fn state(&self, index: usize) -> Option<&ChainState> {
        self.output.chains[index].state.as_ref()
    }

    /// `None` while the run goes on.
    pub fn ending(&self) -> Option<Ending> {
        self.output.end.map(|(ending, _)| ending)
    }

    /// The sweeps that every chain has reported. Results stop here, so that all chains weigh the same.
    pub fn sweeps(&self) -> u64 {
        let reported = || self.output.chains.iter().map(ChainOutput::sweeps).min().unwrap_or(0);
        self.output.end.map_or_else(reported, |(_, length)| length)
    }

    /// The sweep count up to which chains may go. It lies one check beyond the next, so that none waits for a check.
    pub fn limit(&self) -> u64 {
        if self.ending().is_some() { self.sweeps() } else { self.check_after(self.next_check) }
    }

    /// Takes in a batch and makes the checks that are due. Each chain's batches must come in order; those that come
    /// after the end are dropped.
    pub fn absorb(&mut self, batch: Batch) -> Result<()> {
        if self.ending().is_some() {
            return Ok(());
        }
        let Some(chain) = self.output.chains.get_mut(batch.chain).filter(|chain| chain.sweeps() == batch.from) else {
            let cause = format!("its report from sweep {} does not follow the one before", batch.from);
            return Err(Error::new(format!("chain {}", batch.chain + 1), cause, "Run the analysis again"));
        };
        chain.draws.extend(batch.draws);
        chain.trees.extend(batch.trees);
        chain.state = Some(batch.state);
        self.make_due_checks();
        self.thin();
        Ok(())
    }

    /// Drops the states that no result will use: the run cannot end before the sweep that all chains have reached.
    fn thin(&mut self) {
        let (rows, trees, length) = (Thinning::rows(&self.model), Thinning::trees(&self.model), self.sweeps());
        for chain in &mut self.output.chains {
            chain.draws.retain(|draw| rows.keeps(draw.sweep, length));
            chain.trees.retain(|draw| trees.keeps(draw.sweep, length));
        }
    }

    /// Samples on this thread until the run ends, or stops it at the first check beyond `most_sweeps`. It has no clock.
    pub fn finish(&mut self, most_sweeps: u64) -> Result<()> {
        let runner = |index| Runner::new(Arc::clone(&self.model), index, self.state(index).cloned());
        let mut runners: Vec<Runner> = (0..self.model.run.chains).map(runner).collect();
        while self.ending().is_none() {
            let check = self.next_check;
            for runner in &mut runners {
                self.absorb(runner.advance(check.saturating_sub(runner.sweeps())))?;
            }
            if check >= most_sweeps {
                self.stop(Ending::Stopped);
            }
        }
        Ok(())
    }

    /// `elapsed` is the seconds spent sampling since the run was started or resumed. Applies the time limit.
    pub fn tell_time(&mut self, elapsed: f64) {
        self.output.seconds += elapsed - std::mem::replace(&mut self.elapsed, elapsed);
        if self.sweeps() > 0 && self.model.run.max_seconds.is_some_and(|limit| elapsed >= limit) {
            self.stop(Ending::TimeLimit);
        }
    }

    /// Ends the run where the slowest chain is. Does nothing to a run that has ended.
    pub fn stop(&mut self, ending: Ending) {
        if self.ending().is_none() {
            self.output.end = Some((ending, self.sweeps()));
            self.judge();
        }
    }

    /// Lets the run go on, unless it has already met the new goal.
    pub fn resume(&mut self, goal: Goal) -> Result<()> {
        let (model, reached) = (self.model.with_goal(goal)?, self.sweeps());
        if let Some(sweeps) = model.run.sweeps.filter(|&sweeps| sweeps < reached) {
            let cause = format!("the run has already made {reached} sweeps, which is more than {sweeps}");
            return Err(Error::new("[run] sweeps", cause, "Ask for more"));
        }
        let ended_at_a_check = self.output.end.take().is_some_and(|(ending, _)| !ending.is_early());
        (self.model, self.elapsed) = (Arc::new(model), 0.0);
        self.next_check = if ended_at_a_check { reached } else { self.check_after(reached) };
        self.make_due_checks();
        Ok(())
    }

    /// The share of each chain that results leave out; `None` for the automatic choice, which the stop rule keeps to.
    pub fn set_burn_in(&mut self, share: Option<f64>) -> Result<()> {
        self.output.burn_in = share.map(check_burn_in).transpose()?;
        self.judge();
        Ok(())
    }

    /// A chain's log in a run of `length` sweeps, burn-in included.
    pub fn draws(&self, chain: usize, length: u64) -> impl Iterator<Item = &Draw> {
        self.output.draws(&self.model, chain, length)
    }

    /// A chain's trees in a run of `length` sweeps, burn-in included.
    pub fn trees(&self, chain: usize, length: u64) -> impl Iterator<Item = &TreeDraw> {
        self.output.trees(&self.model, chain, length)
    }

    pub(super) fn change_prior(&self) -> Option<&ChangePrior> {
        self.change_prior.get_or_init(|| change_prior(&self.model)).as_ref()
    }

    /// Of the run so far, after the user's burn-in if there is one.
    pub(super) fn diagnose_now(&self) -> Option<Diagnosis> {
        let sweeps = Some(self.sweeps()).filter(|&sweeps| sweeps > 0)?;
        Some(diagnose(&self.model, &self.output, sweeps, self.output.burn_in))
    }

    fn judge(&mut self) {
        self.diagnosis = self.diagnose_now();
    }

    fn check_after(&self, sweep: u64) -> u64 {
        check_after(self.model.warm_up, sweep).min(self.model.run.sweeps.unwrap_or(u64::MAX))
    }

    fn make_due_checks(&mut self) {
        while self.ending().is_none() && self.sweeps() >= self.next_check {
            self.check();
        }
    }

    fn check(&mut self) {
        let length = self.next_check;
        let diagnosis = diagnose(&self.model, &self.output, length, None);
        let ending = match self.model.run.sweeps {
            Some(sweeps) => (length >= sweeps).then_some(Ending::Sweeps),
            None if diagnosis.meets(self.model.run.ess) => Some(Ending::Target),
            None if is_hopeless(&self.model, &diagnosis) => Some(Ending::Disagreement),
            None => diagnosis.meets(reachable_ess(&self.model)).then_some(Ending::LogFull),
        };
        (self.diagnosis, self.next_check) = (Some(diagnosis), self.check_after(length));
        self.output.end = ending.map(|ending| (ending, length));
        if ending.is_some() && self.output.burn_in.is_some() {
            self.judge();
        }
    }
}
