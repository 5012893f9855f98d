//! The analysis file, key for key. `None` asks for the default. `docs/analysis-file.md` is the reference.

use serde::{Deserialize, Serialize};

use crate::formats::{DateDirection, DateOrder};
use crate::math::Parameter;

/// Declares a table whose keys are all optional and that refuses any other key.
macro_rules! table {
    ($(#[$doc:meta])* $name:ident { $($(#[$key_doc:meta])* $key:ident: $type:ty,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[cfg_attr(feature = "web", derive(tsify::Tsify))]
        #[serde(default, deny_unknown_fields)]
        pub struct $name {
            $($(#[$key_doc])* #[serde(skip_serializing_if = "Option::is_none")] pub $key: Option<$type>,)*
        }
    };
}

/// Declares a choice among words.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident { $($(#[$word_doc:meta])* $word:ident,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[cfg_attr(feature = "web", derive(tsify::Tsify))]
        #[serde(rename_all = "kebab-case")]
        pub enum $name {
            $($(#[$word_doc])* $word,)*
        }
    };
}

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

choice! {
    TimeUnit {
        Years,
        Generations,
        /// Substitutions a site: the unit when there is neither a rate nor dates.
        Substitutions,
    }
}

table! {
    PopulationSpec {
        model: PopulationModel,
        shape: Shape,
        /// The Poisson mean of the number of changes.
        expected_changes: f64,
        /// φ, the prior mean of each size above the floor.
        mean_size: Parameter,
        /// The floor on sizes.
        min_size: f64,
    }
}

choice! {
    PopulationModel {
        Ebsp,
    }
}

choice! {
    Shape {
        Linear,
        Stepwise,
    }
}

table! {
    SubstitutionSpec {
        model: SubstitutionModel,
        gamma_categories: u32,
        gamma_shape: Parameter,
        kappa: Parameter,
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
        /// By default the file's stem.
        name: String,
        /// Required.
        file: String,
        /// This locus's size is `factor` × N(t).
        factor: f64,
        /// Substitutions a site a time unit.
        rate: Parameter,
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
        /// The effective sample size at which to stop.
        ess: f64,
        max_seconds: f64,
        /// Runs each chain for just this many sweeps, whatever the ESS.
        sweeps: u64,
        /// Adds the columns `logN@<age>`.
        log_ages: Vec<f64>,
    }
}
