//! A figure in numbers: under the pointer, and as a table.

use serde::Serialize;

use super::figure::{Axis, Figure, Mark, Panel, Point, Scale, Table};
use super::layout::frames;
use crate::numbers::rounded;

/// What lies at one place along the horizontal axis.
#[derive(Debug, Serialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Reading {
    pub value: f64,
    /// The upright line that was read, in CSS pixels.
    pub x: f64,
    pub top: f64,
    pub bottom: f64,
    /// Names and values, the horizontal axis first.
    pub lines: Vec<[String; 2]>,
    /// The one under the pointer.
    pub sample: Option<String>,
}

/// How far from a sample the pointer may be, in CSS pixels.
const REACH: f64 = 14.0;

fn written(axis: &Axis, value: f64) -> String {
    match axis.scale {
        Scale::Calendar => format!("{value:.*}", if (axis.max - axis.min).abs() < 30.0 { 2 } else { 1 }),
        Scale::Linear | Scale::Log => rounded(value),
    }
}

/// The height of a line, as it is drawn, at a position along `x`.
fn height_at(points: &[Point], x: &Axis, y: &Axis, position: f64) -> Option<f64> {
    points.array_windows().find_map(|[a, b]| {
        let [from, to] = [a, b].map(|point| x.position(point[0]).max(-1e3));
        let share = Some((position - from) / (to - from)).filter(|share| (-1e-9..=1.0 + 1e-9).contains(share))?;
        Some(y.value(y.position(a[1]) + share * (y.position(b[1]) - y.position(a[1]))))
    })
}

impl Figure {
    /// At the point nearest to `pointer`, when the figure is drawn at `size`.
    pub fn read(&self, size: Point, pointer: Point) -> Reading {
        let frames = frames(self, size[0], size[1]);
        let outside = |low: f64, high: f64, at: f64| (low - at).max(at - high).max(0.0);
        let distance = |i: usize| {
            outside(frames[i].left, frames[i].right, pointer[0]) + outside(frames[i].top, frames[i].bottom, pointer[1])
        };
        let nearest = (0..frames.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        let frame = &frames[nearest.expect("a figure has a panel")];
        let x = pointer[0].clamp(frame.left, frame.right);
        let position = (x - frame.left) / (frame.right - frame.left);
        let (value, panel) = (self.x.value(position), frame.panel);
        let at = |points| height_at(points, &self.x, &panel.y, position).map(rounded);
        let heights = panel.series.iter().filter(|series| !series.label.is_empty()).filter_map(|series| {
            let text = match &series.mark {
                Mark::Curve(points) | Mark::Dashed(points) => at(points)?,
                Mark::Band { lower, upper, .. } => format!("{} to {}", at(lower)?, at(upper)?),
                _ => return None,
            };
            Some([series.label.clone(), text])
        });
        let gaps = self.samples.iter().map(|sample| {
            let at = frame.place([sample.x.map_or(position, |x| self.x.position(x)), panel.y.position(sample.y)]);
            (libm::hypot(at[0] - pointer[0], at[1] - pointer[1]), sample)
        });
        let sample = gaps.filter(|&(gap, _)| gap <= REACH).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, sample)| sample);
        let along = [self.x.title.clone(), written(&self.x, sample.and_then(|sample| sample.x).unwrap_or(value))];
        let lines = match sample {
            Some(sample) => vec![along, ["Sample".to_owned(), sample.name.clone()]],
            None => std::iter::once(along).chain(heights).collect(),
        };
        Reading {
            value,
            x,
            top: frame.top,
            bottom: frame.bottom,
            lines,
            sample: sample.map(|sample| sample.name.clone()),
        }
    }

    pub fn to_table(&self) -> Table {
        let y_title = if self.panels.len() == 1 || self.columns > 1 { &self.panels[0].y.title } else { "Value" };
        let of_marks =
            || Table::new(&["Series", &self.x.title, y_title], self.panels.iter().flat_map(|panel| self.rows(panel)));
        self.table.clone().unwrap_or_else(of_marks)
    }

    fn rows(&self, panel: &Panel) -> Vec<Vec<String>> {
        let (x, y) = (|value| written(&self.x, value), |value| written(&panel.y, value));
        let range = |from: String, to: String| format!("{from} to {to}");
        let cells = |points: &[Point]| points.iter().map(|point| [x(point[0]), y(point[1])]).collect::<Vec<_>>();
        let labelled = panel.series.iter().filter(|series| !series.label.is_empty());
        let rows = labelled.flat_map(|series| {
            let cells = match &series.mark {
                Mark::Curve(points) | Mark::Dashed(points) | Mark::Dots(points) | Mark::Specks(points) => cells(points),
                Mark::Threads(lines, _) => lines.iter().flat_map(|line| cells(line)).collect(),
                Mark::Band { lower, upper, .. } => {
                    lower.iter().zip(upper).map(|(low, high)| [x(low[0]), range(y(low[1]), y(high[1]))]).collect()
                }
                Mark::Boxes(boxes) => boxes.iter().map(|([a, b], _)| [range(x(a[0]), x(b[0])), y(b[1])]).collect(),
                Mark::Rug(values) => values.iter().map(|&value| [x(value), String::new()]).collect(),
                Mark::Level(_) | Mark::Veil(_) | Mark::Notes(_) => Vec::new(),
            };
            let name =
                panel.title.as_ref().map_or_else(|| series.label.clone(), |title| format!("{title}: {}", series.label));
            cells.into_iter().map(move |[x, y]| vec![name.clone(), x, y])
        });
        rows.collect()
    }
}
