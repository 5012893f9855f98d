//! The settings that settle what dates leave open.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug)]
pub enum DateSource<'a> {
    Names,
    /// Or a NEXUS file with tip calibrations.
    Table {
        file: &'a str,
        bytes: &'a [u8],
    },
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DateOptions<'a> {
    pub order: Option<DateOrder>,
    pub direction: Option<DateDirection>,
    /// Of the names: from 1, or from −1 at the end.
    pub field: Option<i32>,
    pub column: Option<&'a DateColumn>,
    pub edits: &'a [EditedDate],
    /// The years in the analysis's unit of time, if not 1. Ages that are marked ka or Ma are put into that unit.
    pub years_per_unit: Option<f64>,
}

/// How to read 03/06/2004.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "kebab-case")]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// Whether a larger number is later or earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "kebab-case")]
pub enum DateDirection {
    Calendar,
    BeforePresent,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(untagged, expecting = "a column is given by its title or its number")]
pub enum DateColumn {
    /// From 1.
    Number(u32),
    Title(String),
}

/// It takes the place of the date that the sample's name or row has.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(deny_unknown_fields)]
pub struct EditedDate {
    pub sample: String,
    pub date: String,
}
