//! Partitions of sites, and the substitution models that they evolve under.

use std::sync::Arc;

use super::{LocusId, ParameterId, PartitionId, SubstitutionId};
use crate::likelihood::Patterns;

#[derive(Clone)]
pub struct Partition {
    /// Empty if it is the whole locus.
    pub name: String,
    /// Whose genealogy and clock it shares.
    pub locus: LocusId,
    pub patterns: Arc<Patterns>,
    pub substitution: SubstitutionId,
    /// The chance that a base was misread.
    pub error_rate: Option<ParameterId>,
    /// If the locus has several partitions: this one's share of its substitutions, before the shares are scaled to add up
    /// to 1. Each is exponential, which makes the prior of the shares flat.
    pub weight: Option<ParameterId>,
    /// Its share of the locus's sites.
    pub share_of_sites: f64,
}

/// One set of substitution parameters.
#[derive(Clone, Debug)]
pub struct Substitution {
    pub partitions: Vec<PartitionId>,
    /// Ends the names of its parameters: empty, or a dot and the locus's name.
    pub suffix: String,
    /// For AC, AG, AT, CG, CT and GT; `None` is a rate of 1.
    pub exchange: [Option<ParameterId>; 6],
    /// The fixed base frequencies, or where estimated ones start.
    pub frequencies: [f64; 4],
    /// The Dirichlet prior of estimated frequencies.
    pub frequency_prior: Option<[f64; 4]>,
    /// Of gamma-distributed rates across sites.
    pub categories: usize,
    pub shape: Option<ParameterId>,
    pub invariant_sites: Option<ParameterId>,
}

impl Substitution {
    /// Each once, though one may stand for two pairs, as HKY's κ does.
    pub fn exchange_parameters(&self) -> Vec<ParameterId> {
        let mut parameters: Vec<_> = self.exchange.into_iter().flatten().collect();
        parameters.sort_unstable();
        parameters.dedup();
        parameters
    }

    pub fn frequency_names(&self) -> [String; 4] {
        ["A", "C", "G", "T"].map(|base| format!("freq{}.{base}", self.suffix))
    }
}
