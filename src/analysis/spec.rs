//! The analysis file, key for key. `None` asks for the default. `docs/analysis-file.md` is the reference.

use serde::{Deserialize, Serialize};

use crate::data::TimeUnit;
use crate::formats::{DateDirection, DateOrder};
use crate::math::Parameter;
use crate::settings::{Table, choice, table};
use crate::tree_prior::PopulationSpec;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(default, deny_unknown_fields)]
pub struct Analysis {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub format: Option<u32>,
    pub time: TimeSpec,
    pub population: PopulationSpec,
    /// For every locus; a locus's own table overrides it key by key.
    pub substitution: SubstitutionSpec,
    #[serde(skip_serializing_if = "Table::is_empty")]
    pub locus_rates: LocusRatesSpec,
    pub locus: Vec<LocusSpec>,
    pub run: RunSpec,
}

table! {
    TimeSpec {
        /// Of rates and ages.
        unit: TimeUnit,
        /// In `unit`; sizes are then shown as Ne.
        generation_time: f64,
        /// A decimal year: gives a calendar axis to samples without dates.
        youngest_sample: f64,
    }
}

table! {
    /// The log-normal distribution from which the loci without a `rate` draw theirs.
    LocusRatesSpec {
        /// In substitutions per site per unit of time.
        mean: Parameter,
        /// The standard deviation of the logarithm.
        sigma: Parameter,
    }
}

table! {
    SubstitutionSpec {
        model: SubstitutionModel,
        gamma_categories: u32,
        gamma_shape: Parameter,
        /// The share of sites that never change.
        invariant_sites: Parameter,
        /// HKY's.
        kappa: Parameter,
        /// TN93's two.
        kappa_ag: Parameter,
        kappa_ct: Parameter,
        exchange: ExchangeSpec,
        frequencies: FrequenciesSpec,
        ambiguities: Ambiguities,
        /// Whether loci share one set of these parameters.
        linked: bool,
    }
}

choice! {
    SubstitutionModel {
        Jc,
        Hky,
        Tn93,
        Gtr,
    }
}

table! {
    /// GTR's rates; only their ratios matter.
    #[serde(rename_all = "UPPERCASE")]
    ExchangeSpec {
        ac: Parameter,
        ag: Parameter,
        at: Parameter,
        cg: Parameter,
        ct: Parameter,
        gt: Parameter,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "kebab-case")]
pub enum FrequenciesSpec {
    /// Under a flat Dirichlet prior.
    Estimated,
    Equal,
    Empirical,
    Dirichlet([f64; 4]),
}

choice! {
    Ambiguities {
        /// R means A or G.
        Partial,
        /// Every ambiguity code means N.
        Missing,
    }
}

table! {
    LocusSpec {
        /// By default its charset, or the file's stem.
        name: String,
        /// Required: an alignment, or a tree to hold fixed.
        file: String,
        /// Takes only the sites of this CHARSET of a NEXUS file.
        charset: String,
        /// This locus's size is `factor` × N(t).
        factor: f64,
        /// Substitutions per site per unit of time; with `relative_to`, a multiple of that locus's rate.
        rate: Parameter,
        /// Another locus's name.
        relative_to: String,
        /// The chance that a base was misread.
        error_rate: Parameter,
        /// A table's file, or `"names"`.
        dates: String,
        /// Settles dates such as 04/03/2001.
        date_order: DateOrder,
        date_direction: DateDirection,
        substitution: SubstitutionSpec,
    }
}

table! {
    RunSpec {
        /// At most 2⁵³ − 1, which every shell can hold.
        seed: u64,
        chains: u32,
        /// Runs just the chains of these numbers, from 1, whatever `chains` says.
        only_chains: Vec<u32>,
        /// A seed for each chain, in place of `seed`. Combining runs of different seeds writes it.
        chain_seeds: Vec<u64>,
        /// The effective sample size at which to stop.
        ess: f64,
        max_seconds: f64,
        /// Runs each chain for just this many sweeps, whatever the ESS.
        sweeps: u64,
        /// Adds the columns `logN@<age>`.
        log_ages: Vec<f64>,
    }
}
