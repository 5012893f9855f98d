//! A sample of genealogies, and the settings that say where it is to come from.

use serde::{Deserialize, Serialize};

use super::mutation_tree::MutationTree;
use crate::data::Genealogy;
use crate::error::{Result, Warning};
use crate::math::Parameter;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "kebab-case")]
pub enum SourceKind {
    #[default]
    Alignment,
    MutationTree,
    /// A run file.
    Run,
    /// Another program's dated trees.
    Trees,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(default)]
pub struct SourceSpec {
    pub kind: SourceKind,
    pub file: String,
    pub seed: Option<u64>,
    /// For an alignment or a mutation tree: 2Nμ for the whole locus, with N chromosomes.
    pub theta: Option<f64>,
    pub draws: Option<u32>,
    /// The pure-birth rate; by default the likeliest.
    pub phi: Option<f64>,
    /// Keeps this many sequences, chosen at random.
    pub subsample: Option<u32>,
    /// For an alignment: the name of a sequence, or the ancestor's bases.
    pub outgroup: Option<String>,
    pub ancestor: Option<String>,
    pub drop_conflicts: Option<bool>,
    /// For trees: their log, the share to leave out, and the prior that their run had on a constant size.
    pub log: Option<String>,
    pub burn_in: Option<f64>,
    pub size_prior: Option<Parameter>,
    /// For a run of several loci: the one that migration and dispersal use.
    pub locus: Option<String>,
}

pub struct LocusSample {
    pub name: String,
    pub tip_names: Vec<String>,
    pub factor: f64,
    /// One for each draw.
    pub trees: Vec<Genealogy>,
}

/// What trees drawn under the pure-birth prior were drawn from.
pub struct PureBirth {
    pub data: MutationTree,
    pub theta: f64,
    pub phi: f64,
    /// ln P(topology, counts | φ, θ), if the draws are exact.
    pub log_evidence: Option<f64>,
}

pub struct Genealogies {
    pub loci: Vec<LocusSample>,
    pub(super) chosen_locus: Option<usize>,
    /// Each draw's density under the prior that it was drawn with, or why that is unknown. For a run, it is the
    /// coalescent's without the population factors' logarithms.
    pub(super) log_priors: Result<Vec<f64>>,
    pub(super) pure_birth: Option<PureBirth>,
    /// The size that their run held fixed.
    pub(super) fixed_size: Option<f64>,
    pub seed: u64,
    pub warnings: Vec<Warning>,
}
