//! Flags that commands share.

use serde::de::DeserializeOwned;
use serde::de::value::{Error, StrDeserializer};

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

/// Reads one of the words that the analysis file allows for a key.
pub fn choice<T: DeserializeOwned>(word: &str) -> Result<T, String> {
    T::deserialize(StrDeserializer::<Error>::new(word)).map_err(|error| error.to_string().replace("variant", "choice"))
}
