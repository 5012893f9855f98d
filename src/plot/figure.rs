//! A figure as plain data, which can pass from a Worker to the page.

use serde::{Deserialize, Serialize};

/// [x, y].
pub type Point = [f64; 2];

/// Panels over one horizontal axis, row by row.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Figure {
    pub x: Axis,
    pub panels: Vec<Panel>,
    /// With more than one, the panels share the first one's vertical title.
    pub columns: usize,
    /// In CSS pixels, if the content calls for a certain height.
    pub height: Option<f64>,
    /// One line, under the axis of a figure that stands alone in a file.
    pub caption: Option<String>,
    /// Its numbers, where the marks' own would not tell them well.
    pub table: Option<Table>,
    /// In its one panel.
    pub samples: Vec<Sample>,
    pub print: Print,
}

/// How it is saved as a file.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Print {
    /// In the CSS pixels that it is laid out in.
    pub width: f64,
    /// Those of the file, to one of these.
    pub scale: f64,
    pub is_serif: bool,
}

/// It names itself under the pointer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sample {
    pub name: String,
    /// Without it, the sample is a whole row.
    pub x: Option<f64>,
    pub y: f64,
}

impl Figure {
    pub fn new(x: Axis, panels: Vec<Panel>) -> Self {
        Self {
            x,
            panels,
            columns: 1,
            height: None,
            caption: None,
            table: None,
            samples: Vec::new(),
            print: Print { width: 720.0, scale: 1.0, is_serif: false },
        }
    }

    /// As a file has it, in the CSS pixels that it is laid out in.
    pub fn size(&self) -> Point {
        [self.print.width, self.height.unwrap_or(450.0)].map(f64::round)
    }

    pub fn single(x: Axis, y: Axis, series: Vec<Series>) -> Self {
        Self::new(x, vec![Panel::new(y, series)])
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Panel {
    pub y: Axis,
    /// Relative to the other rows'.
    pub height: f64,
    /// Takes the legend's place.
    pub title: Option<String>,
    /// Earlier ones are drawn over later ones.
    pub series: Vec<Series>,
}

impl Panel {
    pub fn new(y: Axis, series: Vec<Series>) -> Self {
        Self { y, height: 1.0, title: None, series }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Series {
    /// If empty, it is left out of the legend and the table.
    pub label: String,
    pub colour: Colour,
    pub mark: Mark,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Colour {
    Ink,
    /// Of the palette, which starts with blue and then repeats.
    Nth(usize),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Mark {
    Curve(Vec<Point>),
    Dashed(Vec<Point>),
    /// Thin lines, and how opaque they are.
    Threads(Vec<Vec<Point>>, f64),
    /// The edges have the same x. Where bands overlap they darken, so `depth` is how many the legend is to show.
    Band {
        lower: Vec<Point>,
        upper: Vec<Point>,
        depth: u8,
    },
    Dots(Vec<Point>),
    /// Dots by the thousand.
    Specks(Vec<Point>),
    /// Opposite corners, and how opaque each box is.
    Boxes(Vec<([Point; 2], f64)>),
    /// A dashed line across the panel, at this height.
    Level(f64),
    /// Ticks along the foot of the panel.
    Rug(Vec<f64>),
    /// Fades all that lies between two values of x.
    Veil([f64; 2]),
    /// Small print above each point.
    Notes(Vec<(Point, String)>),
}

impl Mark {
    pub fn labelled(self, label: impl Into<String>) -> Series {
        Series { label: label.into(), colour: Colour::Nth(0), mark: self }
    }
}

impl Series {
    pub fn coloured(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }
}

/// The first cell of a row names it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Table {
    pub headings: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        Self {
            headings: headings.iter().map(|&heading| heading.to_owned()).collect(),
            rows: rows.into_iter().collect(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    pub title: String,
    pub scale: Scale,
    pub min: f64,
    pub max: f64,
    /// In place of numbers, at 0, 1, 2, …
    pub names: Option<Vec<String>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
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
        Self { title: title.to_owned(), scale, min, max, names: None }
    }

    /// A linear axis with room at both ends.
    pub fn padded(self) -> Self {
        let margin = 0.04 * (self.max - self.min);
        Self { min: self.min - margin, max: self.max + margin, ..self }
    }

    /// With `min` above `max`, values fall from left to right.
    pub fn reversed(self) -> Self {
        Self { min: self.max, max: self.min, ..self }
    }

    /// Of an axis of time: whether the present is on the right.
    pub fn runs_to_present(&self) -> bool {
        (self.scale == Scale::Calendar) == (self.min < self.max)
    }

    /// Where a value lies, from 0 at `min` to 1 at `max`.
    pub fn position(&self, value: f64) -> f64 {
        match self.scale {
            Scale::Log => libm::log(value / self.min) / libm::log(self.max / self.min),
            Scale::Linear | Scale::Calendar => (value - self.min) / (self.max - self.min),
        }
    }

    /// The inverse of [`Self::position`].
    pub fn value(&self, position: f64) -> f64 {
        match self.scale {
            Scale::Log => self.min * libm::pow(self.max / self.min, position),
            Scale::Linear | Scale::Calendar => self.min + position * (self.max - self.min),
        }
    }
}
