//! A figure as plain data, which can pass from a Worker to the page.

use serde::{Deserialize, Serialize};

/// Panels, from the top down, over one horizontal axis.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Figure {
    pub x: Axis,
    pub panels: Vec<Panel>,
    /// One line, under the axis of a figure that stands alone in a file.
    pub caption: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Panel {
    /// It spans everything drawn.
    pub y: Axis,
    /// Relative to the other panels'.
    pub height: f64,
    /// With their labels in the legend. Earlier ones are drawn over later ones.
    pub marks: Vec<(String, Mark)>,
}

/// Points are [x, y].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "kebab-case")]
pub enum Mark {
    Curve(Vec<[f64; 2]>),
    /// Its outline.
    Band(Vec<[f64; 2]>),
    Dots(Vec<[f64; 2]>),
    /// A dashed line across the panel, at this height.
    Level(f64),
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

    /// A linear axis with room at both ends.
    pub fn padded(self) -> Self {
        let margin = 0.04 * (self.max - self.min);
        Self { min: self.min - margin, max: self.max + margin, ..self }
    }

    /// Where a value lies, from 0 at `min` to 1 at `max`.
    pub fn position(&self, value: f64) -> f64 {
        match self.scale {
            Scale::Log => libm::log(value / self.min) / libm::log(self.max / self.min),
            Scale::Linear | Scale::Calendar => (value - self.min) / (self.max - self.min),
        }
    }
}
