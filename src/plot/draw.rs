//! Draws a figure on any of plotters' backends.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use serde::{Deserialize, Serialize};

use super::figure::Figure;
use super::ticks::{Tick, ticks};

// Lengths are in CSS pixels.
const LABEL_SIZE: f64 = 13.0;
const TITLE_SIZE: f64 = 14.0;
const TICK_LENGTH: f64 = 5.0;
const SVG_SIZE: (u32, u32) = (720, 450);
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
        .figure(figure)
}

/// The figure as a file for print.
pub fn svg(figure: &Figure) -> String {
    let (width, height) = SVG_SIZE;
    let (fine_width, fine_height) = (width * SVG_DETAIL, height * SVG_DETAIL);
    let pixel_ratio = f64::from(SVG_DETAIL);
    let mut text = String::new();
    let area = SVGBackend::with_string(&mut text, (fine_width, fine_height)).into_drawing_area();
    Sheet { area, palette: Theme::Light.palette(), pixel_ratio, font_ratio: pixel_ratio * SVG_FONT_SHRINK }
        .figure(figure)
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
    fn figure(self, figure: &Figure) -> Drawn<B> {
        let (width, height) = self.area.dim_in_pixel();
        let (width, height) = (f64::from(width) / self.pixel_ratio, f64::from(height) / self.pixel_ratio);
        let (top, bottom) = (36.0, height - 54.0);
        let y_ticks = ticks(&figure.y, (bottom - top) / 45.0);
        let widest = y_ticks.iter().map(|tick| text_width(&tick.label)).fold(0.0, f64::max);
        let frame = Frame { left: 44.0 + widest, right: width - 28.0, top, bottom };
        let x_ticks = ticks(&figure.x, (frame.right - frame.left) / 75.0);

        self.area.fill(&self.palette.paper)?;
        self.axes(figure, &frame, &x_ticks, &y_ticks)?;
        let place = |(&x, &y): (&f64, &f64)| (frame.x(figure.x.position(x)), frame.y(figure.y.position(y)));
        for band in &figure.bands {
            self.shade(band.x.iter().zip(&band.upper).chain(band.x.iter().zip(&band.lower).rev()).map(place))?;
        }
        for curve in &figure.curves {
            self.line(curve.x.iter().zip(&curve.y).map(place), self.palette.curve.into(), 2.0)?;
        }
        self.legend(figure, (frame.left, 18.0))?;
        self.area.present()
    }

    fn axes(&self, figure: &Figure, frame: &Frame, x_ticks: &[Tick], y_ticks: &[Tick]) -> Drawn<B> {
        let &Frame { left, right, top, bottom } = frame;
        let ink = self.palette.ink.into();
        let length = |tick: &Tick| if tick.label.is_empty() { 0.6 * TICK_LENGTH } else { TICK_LENGTH };
        for tick in y_ticks {
            let y = frame.y(figure.y.position(tick.value));
            self.line([(left - length(tick), y), (left, y)], ink, 1.0)?;
            if !tick.label.is_empty() {
                self.line([(left, y), (right, y)], self.palette.grid, 1.0)?;
                self.text(&tick.label, (left - TICK_LENGTH - 4.0, y), self.font(LABEL_SIZE, HPos::Right))?;
            }
        }
        for tick in x_ticks {
            let x = frame.x(figure.x.position(tick.value));
            self.line([(x, bottom), (x, bottom + length(tick))], ink, 1.0)?;
            self.text(&tick.label, (x, bottom + 16.0), self.font(LABEL_SIZE, HPos::Center))?;
        }
        self.line([(left, top), (left, bottom), (right, bottom)], ink, 1.0)?;

        let title = self.font(TITLE_SIZE, HPos::Center);
        self.text(&figure.y.title, (16.0, 0.5 * (top + bottom)), title.transform(FontTransform::Rotate270))?;
        self.text(&figure.x.title, (0.5 * (left + right), bottom + 39.0), title)
    }

    fn legend(&self, figure: &Figure, (mut x, y): Point) -> Drawn<B> {
        const KEY: f64 = 22.0;
        let curves = figure.curves.iter().map(|curve| (&curve.label, false));
        for (label, shaded) in curves.chain(figure.bands.iter().map(|band| (&band.label, true))) {
            if shaded {
                self.shade([(x, y - 6.0), (x + KEY, y - 6.0), (x + KEY, y + 6.0), (x, y + 6.0)])?;
            } else {
                self.line([(x, y), (x + KEY, y)], self.palette.curve.into(), 2.0)?;
            }
            self.text(label, (x + KEY + 6.0, y), self.font(LABEL_SIZE, HPos::Left))?;
            x += KEY + 24.0 + text_width(label);
        }
        Ok(())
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
