//! A quantity in the log.

use crate::math::{Prior, Scalar};

/// What kind of quantity a column holds. Code asks this, and never reads a column's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    RootAge,
    ClockRate,
    ErrorRate,
    /// The EBSP's number of change points.
    Changes,
    /// A parameter of the birth-death skyline, or its R at some age.
    BirthDeath,
    /// The precision of a GMRF.
    Smoothing,
    Other,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    pub name: String,
    pub role: Role,
    /// Whether it is one of a list of values for successive intervals of time.
    pub is_numbered: bool,
    /// Whether the stop rule judges it.
    pub watched: bool,
    pub prior: Option<Prior>,
}

impl Column {
    /// A function of the state, which has no prior of its own.
    pub fn derived(name: impl Into<String>) -> Self {
        Self { name: name.into(), role: Role::Other, is_numbered: false, watched: false, prior: None }
    }

    pub fn of(scalar: &Scalar) -> Self {
        let (low, high) = scalar.domain.range();
        Self { prior: scalar.parameter.prior().map(|prior| prior.within(low, high)), ..Self::derived(&scalar.name) }
    }

    /// `name.1` to `name.<count>`.
    pub fn numbered(name: &str, count: usize) -> impl Iterator<Item = Self> {
        (1..=count).map(move |number| Self { is_numbered: true, ..Self::derived(format!("{name}.{number}")) })
    }

    pub fn watched(self) -> Self {
        Self { watched: true, ..self }
    }

    pub fn with_role(self, role: Role) -> Self {
        Self { role, ..self }
    }
}
