//! Flags that commands share.

use serde::de::DeserializeOwned;
use serde::de::value::{Error, StrDeserializer};

use crate::analysis::Goal;
use crate::formats::{DateDirection, DateOrder};

#[derive(clap::Args)]
pub struct DateFlags {
    /// Take sampling dates from the sequences' names, or from a table
    #[arg(long, value_name = "names|TABLE")]
    pub dates: Option<String>,
    /// How to read 03/06/2004, if the dates leave it open
    #[arg(long, value_name = "day-first|month-first", value_parser = choice::<DateOrder>, requires = "dates")]
    pub date_order: Option<DateOrder>,
    /// Whether larger numbers are later or earlier, if the dates leave it open
    #[arg(long, value_name = "calendar|before-present", value_parser = choice::<DateDirection>, requires = "dates")]
    pub date_direction: Option<DateDirection>,
}

#[derive(clap::Args)]
pub struct GoalFlags {
    /// Stop when every watched quantity has this effective sample size and the chains agree [default: 400]
    #[arg(long, value_name = "N")]
    ess: Option<f64>,
    /// Stop after this long even if the target is missed
    #[arg(long, value_name = "S")]
    max_seconds: Option<f64>,
    /// Run each chain for just this many sweeps, whatever the ESS
    #[arg(long, value_name = "N")]
    sweeps: Option<u64>,
}

impl GoalFlags {
    pub fn goal(&self) -> Goal {
        Goal { ess: self.ess, max_seconds: self.max_seconds, sweeps: self.sweeps }
    }
}

/// Reads one of the words that the analysis file allows for a key.
pub fn choice<T: DeserializeOwned>(word: &str) -> Result<T, String> {
    T::deserialize(StrDeserializer::<Error>::new(word)).map_err(|error| error.to_string().replace("variant", "choice"))
}
