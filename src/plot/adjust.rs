//! Fits any figure to a journal's page: its size, type, axes, and marks for known events.

use serde::Deserialize;

use super::figure::{Axis, Colour, Figure, Mark, Print, Scale};
use super::layout::LABEL_SIZE;

const POINTS_PER_CM: f64 = 72.0 / 2.54;
const PIXELS_PER_POINT: f64 = 96.0 / 72.0;

/// What is left out, or out of range, stays as it was.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(default)]
pub struct Adjustments {
    pub width_cm: Option<f64>,
    pub height_cm: Option<f64>,
    /// Of the numbers on the axes.
    pub font_points: Option<f64>,
    pub serif: bool,
    pub x: AxisAdjustments,
    /// Of the first panel.
    pub y: AxisAdjustments,
    pub events: Vec<Event>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(default)]
pub struct AxisAdjustments {
    pub title: Option<String>,
    pub from: Option<f64>,
    pub to: Option<f64>,
    pub reversed: bool,
}

/// At a place along the horizontal axis, or over a period.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(default)]
pub struct Event {
    pub label: String,
    pub from: Option<f64>,
    pub to: Option<f64>,
}

impl AxisAdjustments {
    fn apply(&self, axis: &mut Axis) {
        let (from, to) = (self.from.unwrap_or(axis.min.min(axis.max)), self.to.unwrap_or(axis.min.max(axis.max)));
        if from < to && (to - from).is_finite() && (from > 0.0 || axis.scale != Scale::Log) {
            (axis.min, axis.max) = if axis.min < axis.max { (from, to) } else { (to, from) };
        }
        if self.reversed {
            *axis = axis.clone().reversed();
        }
        axis.title = self.title.clone().unwrap_or_else(|| axis.title.clone());
    }
}

impl Adjustments {
    pub fn apply(&self, mut figure: Figure) -> Figure {
        let points = |cm: Option<f64>| cm.filter(|cm| (3.0..=200.0).contains(cm)).map(|cm| cm * POINTS_PER_CM);
        let [width, height] = figure.size();
        // The points in one of the figure's pixels. Without a size of type, it is the usual figure made smaller or larger.
        let unit = self.font_points.filter(|size| (4.0..=36.0).contains(size)).map(|size| size / LABEL_SIZE);
        let unit = unit.or(points(self.width_cm).map(|points| points / width)).unwrap_or(1.0 / PIXELS_PER_POINT);
        let new_width = points(self.width_cm).map_or(width, |points| points / unit);
        figure.print = Print { width: new_width, scale: unit * PIXELS_PER_POINT, is_serif: self.serif };
        figure.height = (points(self.height_cm).map(|points| points / unit))
            .or(figure.height)
            .or(points(self.width_cm).map(|_| height * new_width / width));
        self.x.apply(&mut figure.x);
        self.y.apply(&mut figure.panels[0].y);
        for (row, event) in (0..).zip(&self.events) {
            let Some(from) = event.from.filter(|from| from.is_finite()) else { continue };
            let to = event.to.filter(|to| to.is_finite());
            for panel in &mut figure.panels {
                let [foot, head] = [[from, panel.y.min], [to.unwrap_or(from), panel.y.max]];
                let mark = if to.is_some() {
                    Mark::Boxes(vec![([foot, head], 0.12)])
                } else {
                    Mark::Threads(vec![vec![foot, head]], 0.7)
                };
                panel.series.push(mark.labelled("").coloured(Colour::Ink));
            }
            if (0.0..=1.0).contains(&figure.x.position(from)) {
                let top = &mut figure.panels[0];
                let note = ([from, top.y.value(0.94 - 0.06 * f64::from(row % 3))], event.label.clone());
                top.series.insert(0, Mark::Notes(vec![note]).labelled(""));
            }
        }
        figure
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_figure_gets_its_size_in_centimetres_and_its_type_in_points() {
        let axis = |title| Axis::spanning(title, Scale::Linear, [0.0, 10.0]);
        let plain = Figure::single(axis("Age"), axis("Size"), Vec::new());
        assert_eq!(Adjustments::default().apply(plain.clone()), plain);
        let asked = Adjustments {
            width_cm: Some(12.7),
            height_cm: Some(7.62),
            font_points: Some(9.0),
            x: AxisAdjustments { title: Some("a < b".to_owned()), to: Some(4.0), reversed: true, ..Default::default() },
            events: vec![Event { label: "Drought".to_owned(), from: Some(1.0), to: Some(2.0) }],
            ..Adjustments::default()
        };
        let figure = asked.apply(plain);
        assert!((figure.print.scale * LABEL_SIZE - 12.0).abs() < 1e-9 && figure.x.position(1.0) == 0.75);
        let svg = super::super::svg(&figure);
        assert!([r#"width="480" height="288""#, "a &lt; b", "Drought"].iter().all(|text| svg.contains(text)), "{svg}");
    }
}
