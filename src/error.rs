//! What we tell users about their input: errors stop the work, warnings do not.

use serde::{Deserialize, Serialize};

pub type Result<T> = std::result::Result<T, Error>;

/// Input that cannot be used.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[cfg_attr(feature = "web", serde(rename = "InputError"))]
#[error("{place}: {cause}. {remedy}.")]
#[non_exhaustive]
pub struct Error {
    /// From the outside in, as in `mt.fasta, line 7`.
    pub place: String,
    /// A clause in lower case, without a full stop.
    pub cause: String,
    /// An instruction that starts with a capital, without a full stop.
    pub remedy: String,
}

impl Error {
    pub(crate) fn new(place: impl Into<String>, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { place: place.into(), cause: cause.into(), remedy: remedy.into() }
    }

    /// Puts a wider place, such as the file, before the present one.
    pub(crate) fn within(mut self, outer: &str) -> Self {
        self.place = if self.place.is_empty() { outer.to_owned() } else { format!("{outer}, {}", self.place) };
        self
    }
}

/// Input that can be used, but may mislead.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Warning {
    pub place: String,
    /// Whole sentences.
    pub message: String,
    /// Those that it is about, for the page to select.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub samples: Vec<String>,
}

impl Warning {
    pub fn new(place: impl Into<String>, message: impl Into<String>) -> Self {
        Self { place: place.into(), message: message.into(), samples: Vec::new() }
    }

    pub(crate) fn about<'a>(self, samples: impl IntoIterator<Item = &'a String>) -> Self {
        Self { samples: samples.into_iter().cloned().collect(), ..self }
    }
}

impl std::fmt::Display for Warning {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}: {}", self.place, self.message)
    }
}

/// Makes one warning of four or more that differ only in their places, names and numbers.
pub fn fold_alike(warnings: Vec<Warning>) -> Vec<Warning> {
    let kind = |warning: &Warning| -> String {
        warning.message.split('"').step_by(2).flat_map(str::chars).filter(char::is_ascii_alphabetic).take(32).collect()
    };
    let mut counts = std::collections::BTreeMap::new();
    warnings.iter().for_each(|warning| *counts.entry(kind(warning)).or_insert(0) += 1);
    let fold = |warning: Warning| match counts.get_mut(&kind(&warning))? {
        0 => None,
        1..4 => Some(warning),
        count => Some(Warning {
            place: format!("{}, and {} more like it", warning.place, std::mem::take(count) - 1),
            ..warning
        }),
    };
    warnings.into_iter().filter_map(fold).collect()
}
