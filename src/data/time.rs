//! The unit of time, and the calendar that ages map onto.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "kebab-case")]
pub enum TimeUnit {
    Years,
    ThousandYears,
    MillionYears,
    Generations,
    /// Substitutions per site: the unit when there is neither a rate nor dates.
    Substitutions,
}

impl TimeUnit {
    /// Whether a size in this unit must be divided by the generation time to give Ne.
    pub fn takes_generation_time(self) -> bool {
        !matches!(self, Self::Generations | Self::Substitutions)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeScale {
    pub unit: TimeUnit,
    /// In `unit`.
    pub generation_time: Option<f64>,
    /// The decimal year of age 0.
    pub youngest_date: Option<f64>,
}

/// One unit of time, and several.
pub fn unit_words(unit: TimeUnit) -> (&'static str, &'static str) {
    match unit {
        TimeUnit::Years => ("year", "years"),
        TimeUnit::ThousandYears => ("thousand years", "thousand years"),
        TimeUnit::MillionYears => ("million years", "million years"),
        TimeUnit::Generations => ("generation", "generations"),
        TimeUnit::Substitutions => ("substitution per site", "substitutions per site"),
    }
}

pub fn age_title(unit: TimeUnit) -> String {
    let units = match unit {
        TimeUnit::Years => "Years",
        TimeUnit::ThousandYears => "Thousands of years",
        TimeUnit::MillionYears => "Millions of years",
        TimeUnit::Generations => "Generations",
        TimeUnit::Substitutions => "Substitutions per site",
    };
    format!("{units} before the youngest sample")
}
