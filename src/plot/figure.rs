//! A figure as plain data, which can pass from a Worker to the page.

use serde::{Deserialize, Serialize};

/// Curves and bands on one pair of axes, which span everything drawn.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Figure {
    pub x: Axis,
    pub y: Axis,
    pub bands: Vec<Band>,
    /// Drawn over the bands.
    pub curves: Vec<Curve>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Axis {
    pub title: String,
    pub scale: Scale,
    pub min: f64,
    pub max: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "kebab-case")]
pub enum Scale {
    Linear,
    Log,
    /// Linear, in decimal years.
    Calendar,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Band {
    pub label: String,
    pub x: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Curve {
    pub label: String,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
}

impl Axis {
    /// An axis that just holds the values that its scale can show.
    pub fn spanning(title: &str, scale: Scale, values: impl IntoIterator<Item = f64>) -> Self {
        let shown = values.into_iter().filter(|&value| value.is_finite() && (scale != Scale::Log || value > 0.0));
        let (min, max) = shown.fold((f64::INFINITY, f64::NEG_INFINITY), |(min, max), x| (min.min(x), max.max(x)));
        let (min, max) = match scale {
            _ if min < max => (min, max),
            _ if min > max => (1.0, 10.0),
            Scale::Log => (min / 2.0, max * 2.0),
            Scale::Linear | Scale::Calendar => (min, max + 1.0),
        };
        Self { title: title.to_owned(), scale, min, max }
    }

    /// Where a value lies, from 0 at `min` to 1 at `max`.
    pub fn position(&self, value: f64) -> f64 {
        match self.scale {
            Scale::Log => libm::log(value / self.min) / libm::log(self.max / self.min),
            Scale::Linear | Scale::Calendar => (value - self.min) / (self.max - self.min),
        }
    }
}
