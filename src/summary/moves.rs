//! How the MCMC moves fared: what BEAST calls the operator analysis.

use serde::{Deserialize, Serialize};

use crate::math::MoveStatistics;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct MoveSummary {
    pub name: String,
    pub proposed: u64,
    /// Absent for work that proposes nothing.
    pub acceptance: Option<f64>,
    /// From 0 to 1.
    pub work_share: f64,
}

impl MoveSummary {
    /// From each chain's counts.
    pub fn of<'a>(chains: impl Iterator<Item = &'a MoveStatistics>) -> Vec<Self> {
        let mut total = MoveStatistics { is_counting: true, counts: Vec::new() };
        chains.flat_map(|chain| &chain.counts).for_each(|(name, count)| total.add(name.clone(), *count));
        let work: f64 = total.counts.iter().map(|(_, count)| count.work).sum();
        let moves = total.counts.into_iter().map(|(name, count)| Self {
            name: name.into_owned(),
            proposed: count.proposed,
            acceptance: (count.proposed > 0).then(|| count.accepted as f64 / count.proposed as f64),
            work_share: count.work / work,
        });
        moves.collect()
    }
}
