//! Where a figure's panels, ticks and legends go. Lengths are in CSS pixels.

use super::figure::{Axis, Figure, Panel, Point, Series};
use super::ticks::{Tick, ticks};

pub const LABEL_SIZE: f64 = 13.0;
pub const KEY_WIDTH: f64 = 22.0;
pub const LEGEND_LINE: f64 = 20.0;
/// Under the last row, for the ticks and the title.
const FOOT: f64 = 54.0;
const TICK_LABELS: f64 = 22.0;

pub struct Frame<'a> {
    pub panel: &'a Panel,
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
    pub x_ticks: Vec<Tick>,
    pub y_ticks: Vec<Tick>,
    pub labels_x: bool,
    /// A tree's names stand beside its tips.
    pub labels_on_right: bool,
    /// Where each key starts.
    pub legend: Vec<(Point, &'a Series)>,
}

impl Frame<'_> {
    /// From positions along the axes.
    pub fn place(&self, [x, y]: Point) -> Point {
        [self.left + x * (self.right - self.left), self.bottom - y * (self.bottom - self.top)]
    }
}

/// An estimate, as an SVG's fonts are unknown until it is shown.
fn text_width(label: &str) -> f64 {
    let width = |letter| match letter {
        'm' | 'w' | 'M' | 'W' | '%' => 0.95,
        'i' | 'l' | 'f' | 't' | 'r' | ' ' | ',' | '.' => 0.36,
        _ => 0.63,
    };
    LABEL_SIZE * label.chars().map(width).sum::<f64>()
}

/// Each labelled series, with its offset and its line.
fn flow(panel: &Panel, width: f64) -> Vec<(f64, usize, &Series)> {
    let (mut x, mut line) = (0.0, 0);
    let shown = panel.series.iter().filter(|series| panel.title.is_none() && !series.label.is_empty());
    let placed = shown.map(|series| {
        let needed = KEY_WIDTH + 6.0 + text_width(&series.label);
        if x > 0.0 && x + needed > width {
            (x, line) = (0.0, line + 1);
        }
        x += needed + 14.0;
        (x - needed - 14.0, line, series)
    });
    placed.collect()
}

fn widest(axis: &Axis, room: f64) -> f64 {
    ticks(axis, room).iter().map(|tick| text_width(&tick.label)).fold(0.0, f64::max)
}

pub fn frames(figure: &Figure, width: f64, height: f64) -> Vec<Frame<'_>> {
    let (columns, rows) = (figure.columns, figure.panels.chunks(figure.columns));
    let shares: f64 = rows.clone().map(|row| row[0].height).sum();
    let ticks_in = |pixels: f64| pixels / 45.0;
    let rough = |panel: &Panel| widest(&panel.y, ticks_in(0.8 * height * panel.height / shares));
    let labels = figure.panels.iter().map(rough).fold(0.0, f64::max) + 14.0;
    let labels_on_right = figure.x.runs_to_present() && figure.panels[0].y.names.is_some();
    let (before, after) = if labels_on_right { (0.0, labels) } else { (labels, 26.0) };
    let cell = (width - 30.0) / columns as f64;
    let inner = (cell - before - after).max(1.0);

    let head = |panel: &Panel| 16.0 + LEGEND_LINE * flow(panel, inner + after).last().map_or(1, |key| key.1 + 1) as f64;
    let between = if columns > 1 { TICK_LABELS } else { 0.0 };
    let fixed: f64 = rows.clone().map(|row| head(&row[0]) + between).sum();
    let unit = (height - FOOT + between - fixed).max(1.0) / shares;

    let (mut frames, mut reached) = (Vec::new(), 0.0);
    for row in rows {
        let top = reached + head(&row[0]);
        let bottom = top + unit * row[0].height;
        for (column, panel) in row.iter().enumerate() {
            let left = 30.0 + column as f64 * cell + before;
            let key = |(x, line, series)| ([left + x, reached + 21.0 + LEGEND_LINE * line as f64], series);
            frames.push(Frame {
                panel,
                left,
                right: left + inner,
                top,
                bottom,
                x_ticks: ticks(&figure.x, (inner / 80.0).max(3.0)),
                y_ticks: ticks(&panel.y, ticks_in(bottom - top)),
                labels_x: columns > 1 || frames.len() + 1 == figure.panels.len(),
                labels_on_right,
                legend: flow(panel, inner + after).into_iter().map(key).collect(),
            });
        }
        reached = bottom + between;
    }
    frames
}
