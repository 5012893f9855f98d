//! How often each kind of MCMC move was proposed and accepted, and how much work it took.
//!
//! Work is counted and not timed, so that a seed gives the same figures on every machine. Its unit is one term of a
//! density, such as a branch's or a coalescence's, which costs about one logarithm.

use std::borrow::Cow;
use std::ops::AddAssign;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MoveCount {
    pub proposed: u64,
    pub accepted: u64,
    pub work: f64,
}

impl MoveCount {
    pub fn one(accepted: bool, work: f64) -> Self {
        Self { proposed: 1, accepted: accepted.into(), work }
    }
}

impl AddAssign for MoveCount {
    fn add_assign(&mut self, other: Self) {
        self.proposed += other.proposed;
        self.accepted += other.accepted;
        self.work += other.work;
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct MoveStatistics {
    /// While this is false, nothing is recorded.
    pub is_counting: bool,
    /// By the move's name, in the order in which the moves were first made.
    pub counts: Vec<(Cow<'static, str>, MoveCount)>,
}

impl MoveStatistics {
    #[inline]
    pub fn add(&mut self, name: impl Into<Cow<'static, str>>, count: MoveCount) {
        if !self.is_counting || count == MoveCount::default() {
            return;
        }
        let name = name.into();
        match self.counts.iter_mut().find(|(known, _)| *known == name) {
            Some((_, total)) => *total += count,
            None => self.counts.push((name, count)),
        }
    }

    /// One proposal. A Gibbs or slice-sampling step counts as accepted.
    #[inline]
    pub fn record(&mut self, name: &'static str, accepted: bool, work: f64) {
        self.add(name, MoveCount::one(accepted, work));
    }

    /// Work that prepares for moves and proposes nothing.
    pub fn record_work(&mut self, name: &'static str, work: f64) {
        self.add(name, MoveCount { work, ..MoveCount::default() });
    }
}
