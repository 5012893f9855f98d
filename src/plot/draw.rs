//! Draws a figure on any of plotters' backends.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use serde::{Deserialize, Serialize};

use super::figure::{Axis, Figure, Mark, Panel};
use super::ticks::{Tick, ticks};

// Lengths are in CSS pixels.
const LABEL_SIZE: f64 = 13.0;
const TITLE_SIZE: f64 = 14.0;
const TICK_LENGTH: f64 = 5.0;
/// Above each panel, for its legend.
const LEGEND_HEIGHT: f64 = 36.0;
const CAPTION_HEIGHT: f64 = 26.0;
const SVG_SIZE: (u32, u32) = (720, 450);
/// What each further panel adds.
const SVG_PANEL_HEIGHT: u32 = 110;
/// plotters rounds to whole units, so an SVG is drawn with this many to a pixel.
const SVG_DETAIL: u32 = 10;
/// plotters' SVG backend divides font sizes by this.
const SVG_FONT_SHRINK: f64 = 1.24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "kebab-case")]
pub enum Theme {
    Light,
    Dark,
}

struct Palette {
    paper: RGBColor,
    ink: RGBColor,
    grid: RGBAColor,
    curve: RGBColor,
    band: RGBAColor,
}

impl Theme {
    fn palette(self) -> Palette {
        let (paper, ink, curve) = match self {
            Self::Light => (WHITE, RGBColor(34, 40, 49), RGBColor(0, 92, 160)),
            Self::Dark => (RGBColor(22, 27, 34), RGBColor(216, 222, 230), RGBColor(108, 184, 245)),
        };
        Palette { paper, ink, curve, grid: ink.mix(0.1), band: curve.mix(0.22) }
    }
}

type Drawn<B> = Result<(), DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;

/// Fills the backend with the figure. `pixel_ratio` is the backend's pixels to a CSS pixel.
pub fn draw<B: DrawingBackend>(backend: B, figure: &Figure, theme: Theme, pixel_ratio: f64) -> Drawn<B> {
    Sheet { area: backend.into_drawing_area(), palette: theme.palette(), pixel_ratio, font_ratio: pixel_ratio }
        .figure(figure, None)
}

/// The figure as a file for print.
pub fn svg(figure: &Figure) -> String {
    let (width, height) = (SVG_SIZE.0, SVG_SIZE.1 + SVG_PANEL_HEIGHT * (figure.panels.len() as u32 - 1));
    let (fine_width, fine_height) = (width * SVG_DETAIL, height * SVG_DETAIL);
    let pixel_ratio = f64::from(SVG_DETAIL);
    let mut text = String::new();
    let area = SVGBackend::with_string(&mut text, (fine_width, fine_height)).into_drawing_area();
    Sheet { area, palette: Theme::Light.palette(), pixel_ratio, font_ratio: pixel_ratio * SVG_FONT_SHRINK }
        .figure(figure, figure.caption.as_deref())
        .expect("writing to a string cannot fail");
    let size = |width, height| format!(r#"width="{width}" height="{height}""#);
    text.replacen(&size(fine_width, fine_height), &size(width, height), 1)
}

type Point = (f64, f64);

/// The edges of the plotting region.
struct Frame {
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
}

impl Frame {
    fn x(&self, position: f64) -> f64 {
        self.left + position.clamp(0.0, 1.0) * (self.right - self.left)
    }

    fn y(&self, position: f64) -> f64 {
        self.bottom - position.clamp(0.0, 1.0) * (self.bottom - self.top)
    }
}

/// A backend addressed in CSS pixels.
struct Sheet<B: DrawingBackend> {
    area: DrawingArea<B, Shift>,
    palette: Palette,
    pixel_ratio: f64,
    font_ratio: f64,
}

impl<B: DrawingBackend> Sheet<B> {
    fn figure(self, figure: &Figure, caption: Option<&str>) -> Drawn<B> {
        let (width, height) = self.area.dim_in_pixel();
        let (width, height) = (f64::from(width) / self.pixel_ratio, f64::from(height) / self.pixel_ratio);
        let foot = height - 54.0 - caption.map_or(0.0, |_| CAPTION_HEIGHT);
        let room = foot - LEGEND_HEIGHT * figure.panels.len() as f64;
        let unit = room / figure.panels.iter().map(|panel| panel.height).sum::<f64>();
        let y_ticks: Vec<_> = figure.panels.iter().map(|panel| ticks(&panel.y, unit * panel.height / 45.0)).collect();
        let widest = y_ticks.iter().flatten().map(|tick| text_width(&tick.label)).fold(0.0, f64::max);
        let mut frame = Frame { left: 44.0 + widest, right: width - 28.0, top: 0.0, bottom: 0.0 };
        let x_ticks = ticks(&figure.x, (frame.right - frame.left) / 75.0);

        self.area.fill(&self.palette.paper)?;
        for (panel, y_ticks) in figure.panels.iter().zip(&y_ticks) {
            frame.top = frame.bottom + LEGEND_HEIGHT;
            frame.bottom = frame.top + unit * panel.height;
            self.axes([&figure.x, &panel.y], &frame, &x_ticks, y_ticks)?;
            self.marks(&figure.x, panel, &frame)?;
            self.legend(panel, (frame.left, frame.top - 15.0))?;
        }
        for tick in &x_ticks {
            let x = frame.x(figure.x.position(tick.value));
            self.text(&tick.label, (x, foot + 16.0), self.font(LABEL_SIZE, HPos::Center))?;
        }
        let middle = 0.5 * (frame.left + frame.right);
        self.text(&figure.x.title, (middle, foot + 39.0), self.font(TITLE_SIZE, HPos::Center))?;
        let small = self.font(LABEL_SIZE - 1.0, HPos::Center);
        self.text(caption.unwrap_or_default(), (0.5 * width, foot + 39.0 + CAPTION_HEIGHT), small)?;
        self.area.present()
    }

    fn axes(&self, [x_axis, y_axis]: [&Axis; 2], frame: &Frame, x_ticks: &[Tick], y_ticks: &[Tick]) -> Drawn<B> {
        let &Frame { left, right, top, bottom } = frame;
        let ink = self.palette.ink.into();
        let length = |tick: &Tick| if tick.label.is_empty() { 0.6 * TICK_LENGTH } else { TICK_LENGTH };
        for tick in y_ticks {
            let y = frame.y(y_axis.position(tick.value));
            self.line([(left - length(tick), y), (left, y)], ink, 1.0)?;
            if !tick.label.is_empty() {
                self.line([(left, y), (right, y)], self.palette.grid, 1.0)?;
                self.text(&tick.label, (left - TICK_LENGTH - 4.0, y), self.font(LABEL_SIZE, HPos::Right))?;
            }
        }
        for tick in x_ticks {
            let x = frame.x(x_axis.position(tick.value));
            self.line([(x, bottom), (x, bottom + length(tick))], ink, 1.0)?;
        }
        self.line([(left, top), (left, bottom), (right, bottom)], ink, 1.0)?;
        let upright = self.font(TITLE_SIZE, HPos::Center).transform(FontTransform::Rotate270);
        self.text(&y_axis.title, (16.0, 0.5 * (top + bottom)), upright)
    }

    fn marks(&self, x_axis: &Axis, panel: &Panel, frame: &Frame) -> Drawn<B> {
        let height = |y: f64| frame.y(panel.y.position(y));
        let place = |&[x, y]: &[f64; 2]| (frame.x(x_axis.position(x)), height(y));
        panel.marks.iter().rev().try_for_each(|(_, mark)| match mark {
            Mark::Curve(points) => self.line(points.iter().map(place), self.palette.curve.into(), 2.0),
            Mark::Band(outline) => self.shade(outline.iter().map(place)),
            Mark::Dots(points) => points.iter().map(place).try_for_each(|point| self.dot(point)),
            Mark::Level(y) => self.dashes(frame.left, frame.right, height(*y)),
        })
    }

    fn legend(&self, panel: &Panel, (mut x, y): Point) -> Drawn<B> {
        const KEY: f64 = 22.0;
        for (label, mark) in &panel.marks {
            match mark {
                Mark::Curve(_) => self.line([(x, y), (x + KEY, y)], self.palette.curve.into(), 2.0),
                Mark::Band(_) => self.shade([(x, y - 6.0), (x + KEY, y - 6.0), (x + KEY, y + 6.0), (x, y + 6.0)]),
                Mark::Dots(_) => self.dot((x + 0.7 * KEY, y)),
                Mark::Level(_) => self.dashes(x, x + KEY, y),
            }?;
            self.text(label, (x + KEY + 6.0, y), self.font(LABEL_SIZE, HPos::Left))?;
            x += KEY + 24.0 + text_width(label);
        }
        Ok(())
    }

    fn dot(&self, at: Point) -> Drawn<B> {
        let radius = (3.5 * self.pixel_ratio).round() as u32;
        self.area.draw(&Circle::new(self.pixel(at), radius, self.palette.ink.mix(0.6).filled()))
    }

    fn dashes(&self, from: f64, to: f64, y: f64) -> Drawn<B> {
        let mut starts = (0..).map(|i| from + 9.0 * f64::from(i)).take_while(|&x| x < to);
        starts.try_for_each(|x| self.line([(x, y), (to.min(x + 5.0), y)], self.palette.ink.into(), 1.0))
    }

    fn line(&self, points: impl IntoIterator<Item = Point>, colour: RGBAColor, width: f64) -> Drawn<B> {
        let style = colour.stroke_width((width * self.pixel_ratio).round().max(1.0) as u32);
        self.area.draw(&PathElement::new(self.path(points), style))
    }

    fn shade(&self, outline: impl IntoIterator<Item = Point>) -> Drawn<B> {
        self.area.draw(&Polygon::new(self.path(outline), self.palette.band.filled()))
    }

    fn text(&self, text: &str, at: Point, style: TextStyle) -> Drawn<B> {
        if text.is_empty() { Ok(()) } else { self.area.draw_text(text, &style, self.pixel(at)) }
    }

    fn font(&self, size: f64, alignment: HPos) -> TextStyle<'static> {
        let family = FontFamily::Name("Helvetica, Arial, sans-serif");
        let font = FontDesc::new(family, size * self.font_ratio, FontStyle::Normal);
        font.color(&self.palette.ink).pos(Pos::new(alignment, VPos::Center))
    }

    fn path(&self, points: impl IntoIterator<Item = Point>) -> Vec<(i32, i32)> {
        points.into_iter().map(|point| self.pixel(point)).collect()
    }

    fn pixel(&self, (x, y): Point) -> (i32, i32) {
        ((x * self.pixel_ratio).round() as i32, (y * self.pixel_ratio).round() as i32)
    }
}

/// An estimate, as an SVG's fonts are unknown until it is shown.
fn text_width(label: &str) -> f64 {
    0.56 * LABEL_SIZE * label.chars().count() as f64
}
