//! Draws a figure on any of plotters' backends. Lengths are in CSS pixels.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use serde::Deserialize;

use super::clip;
use super::figure::{Axis, Colour, Figure, Mark, Point, Series};
use super::layout::{Frame, KEY_WIDTH, LABEL_SIZE, frames};

const TITLE_SIZE: f64 = 14.0;
const SMALL_SIZE: f64 = 11.0;
const TICK_LENGTH: f64 = 5.0;
const CAPTION_HEIGHT: f64 = 26.0;
const BAND_OPACITY: f64 = 0.2;

/// plotters rounds to whole units, so an SVG is drawn with this many to a pixel.
const SVG_DETAIL: u32 = 10;
/// plotters' SVG backend divides font sizes by this.
const SVG_FONT_SHRINK: f64 = 1.24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "kebab-case")]
pub enum Theme {
    Light,
    Dark,
}

impl Theme {
    fn paper(self) -> RGBColor {
        if self == Self::Light { WHITE } else { RGBColor(22, 27, 34) }
    }

    /// The hues are Okabe and Ito's, which stay apart under colour blindness.
    fn colour(self, colour: Colour) -> RGBColor {
        const LIGHT: [u32; 6] = [0x005ca0, 0xd55e00, 0x008a64, 0xb8589a, 0xb98000, 0x3a9fd8];
        const DARK: [u32; 6] = [0x6cb8f5, 0xff8f4d, 0x3fcfa3, 0xe79ccb, 0xf0d050, 0xb4a7ff];
        let [_, red, green, blue] = match (self, colour) {
            (Self::Light, Colour::Ink) => 0x222831,
            (Self::Dark, Colour::Ink) => 0xd8dee6,
            (Self::Light, Colour::Nth(n)) => LIGHT[n % LIGHT.len()],
            (Self::Dark, Colour::Nth(n)) => DARK[n % DARK.len()],
        }
        .to_be_bytes();
        RGBColor(red, green, blue)
    }
}

type Drawn<B> = Result<(), DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;

/// Fills the backend with the figure. `pixel_ratio` is the backend's pixels to a CSS pixel.
pub fn draw<B: DrawingBackend>(backend: B, figure: &Figure, theme: Theme, pixel_ratio: f64) -> Drawn<B> {
    Sheet {
        area: backend.into_drawing_area(),
        theme,
        pixel_ratio,
        font_ratio: pixel_ratio,
        is_serif: figure.print.is_serif,
    }
    .figure(figure, None)
}

/// The figure as a file for print.
pub fn svg(figure: &Figure) -> String {
    let [width, height] = figure.size().map(|length| length as u32);
    let (fine_width, fine_height) = (width * SVG_DETAIL, height * SVG_DETAIL);
    let pixel_ratio = f64::from(SVG_DETAIL);
    let mut text = String::new();
    let area = SVGBackend::with_string(&mut text, (fine_width, fine_height)).into_drawing_area();
    Sheet {
        area,
        theme: Theme::Light,
        pixel_ratio,
        font_ratio: pixel_ratio * SVG_FONT_SHRINK,
        is_serif: figure.print.is_serif,
    }
    .figure(figure, figure.caption.as_deref())
    .expect("writing to a string cannot fail");
    let size = |width, height| format!(r#"width="{width}" height="{height}""#);
    let [width, height] = figure.size().map(|length| (figure.print.scale * length).round() as u32);
    text.replacen(&size(fine_width, fine_height), &size(width, height), 1)
}

/// A backend addressed in CSS pixels.
struct Sheet<B: DrawingBackend> {
    area: DrawingArea<B, Shift>,
    theme: Theme,
    pixel_ratio: f64,
    font_ratio: f64,
    is_serif: bool,
}

impl<B: DrawingBackend> Sheet<B> {
    fn figure(self, figure: &Figure, caption: Option<&str>) -> Drawn<B> {
        let (width, height) = self.area.dim_in_pixel();
        let (width, height) = (f64::from(width) / self.pixel_ratio, f64::from(height) / self.pixel_ratio);
        let foot = height - caption.map_or(0.0, |_| CAPTION_HEIGHT);
        let frames = frames(figure, width, foot);
        let upright = || self.font(TITLE_SIZE, HPos::Center).transform(FontTransform::Rotate270);

        self.area.fill(&self.theme.paper())?;
        for frame in &frames {
            self.grid(frame)?;
            frame.panel.series.iter().rev().try_for_each(|series| self.series(series, &figure.x, frame))?;
            self.axes(&figure.x, frame)?;
            frame.legend.iter().try_for_each(|&(at, series)| self.key(series, at))?;
            let title = frame.panel.title.as_deref().unwrap_or_default();
            self.text(title, [frame.left, frame.top - 13.0], self.font(TITLE_SIZE, HPos::Left))?;
            if figure.columns == 1 {
                self.text(&frame.panel.y.title, [16.0, 0.5 * (frame.top + frame.bottom)], upright())?;
            }
        }
        if figure.columns > 1 {
            self.text(&figure.panels[0].y.title, [16.0, 0.5 * foot], upright())?;
        }
        let middle = 0.5 * (frames[0].left + frames[figure.columns.min(frames.len()) - 1].right);
        self.text(&figure.x.title, [middle, foot - 15.0], self.font(TITLE_SIZE, HPos::Center))?;
        self.text(caption.unwrap_or_default(), [0.5 * width, height - 15.0], self.font(12.0, HPos::Center))?;
        self.area.present()
    }

    fn ink(&self) -> RGBAColor {
        self.theme.colour(Colour::Ink).into()
    }

    fn grid(&self, frame: &Frame) -> Drawn<B> {
        let y = &frame.panel.y;
        frame.y_ticks.iter().filter(|tick| y.names.is_none() && !tick.label.is_empty()).try_for_each(|tick| {
            self.line(&[0.0, 1.0].map(|x| frame.place([x, y.position(tick.value)])), self.ink().mix(0.1), 1.0)
        })
    }

    fn axes(&self, x_axis: &Axis, frame: &Frame) -> Drawn<B> {
        let (&Frame { left, right, top, bottom, .. }, y_axis) = (frame, &frame.panel.y);
        let length = |label: &str| if label.is_empty() { 0.6 * TICK_LENGTH } else { TICK_LENGTH };
        for tick in &frame.y_ticks {
            let [_, y] = frame.place([0.0, y_axis.position(tick.value)]);
            match (&y_axis.names, frame.labels_on_right) {
                (Some(_), true) => self.text(&tick.label, [right + 5.0, y], self.font(SMALL_SIZE, HPos::Left))?,
                (Some(_), false) => self.text(&tick.label, [left - 5.0, y], self.font(SMALL_SIZE, HPos::Right))?,
                (None, _) => {
                    self.line(&[[left - length(&tick.label), y], [left, y]], self.ink(), 1.0)?;
                    self.text(&tick.label, [left - TICK_LENGTH - 4.0, y], self.font(LABEL_SIZE, HPos::Right))?;
                }
            }
        }
        for tick in &frame.x_ticks {
            let [x, _] = frame.place([x_axis.position(tick.value), 0.0]);
            self.line(&[[x, bottom], [x, bottom + length(&tick.label)]], self.ink(), 1.0)?;
            if frame.labels_x {
                self.text(&tick.label, [x, bottom + 16.0], self.font(LABEL_SIZE, HPos::Center))?;
            }
        }
        let corners = [[left, top], [left, bottom], [right, bottom]];
        self.line(&corners[usize::from(y_axis.names.is_some())..], self.ink(), 1.0)
    }

    fn series(&self, series: &Series, x_axis: &Axis, frame: &Frame) -> Drawn<B> {
        let colour = self.theme.colour(series.colour);
        // 0 on a log axis lies far outside, but not infinitely far.
        let along = |axis: &Axis, value: f64| axis.position(value).clamp(-1e3, 1e3);
        let position = |&[x, y]: &Point| [along(x_axis, x), along(&frame.panel.y, y)];
        let placed = |points: Vec<Point>| points.into_iter().map(|point| frame.place(point)).collect::<Vec<_>>();
        let visible = |points: &[Point]| {
            clip::line(&points.iter().map(position).collect::<Vec<_>>()).into_iter().map(placed).collect::<Vec<_>>()
        };
        let shade = |outline: Vec<Point>, colour| self.shade(&placed(clip::outline(outline)), colour);
        let dots = |points: &[Point], radius, opacity| {
            let mut inside = points.iter().map(position).filter(|&point| clip::is_inside(point));
            inside.try_for_each(|point| self.dot(frame.place(point), radius, colour.mix(opacity)))
        };
        match &series.mark {
            Mark::Curve(points) => visible(points).iter().try_for_each(|line| self.line(line, colour.into(), 2.0)),
            Mark::Dashed(points) => visible(points).iter().try_for_each(|line| self.dashes(line, colour.into(), 2.0)),
            Mark::Threads(lines, opacity) => lines
                .iter()
                .flat_map(|line| visible(line))
                .try_for_each(|line| self.line(&line, colour.mix(*opacity), 1.0)),
            Mark::Band { lower, upper, .. } => {
                shade(upper.iter().chain(lower.iter().rev()).map(position).collect(), colour.mix(BAND_OPACITY))
            }
            Mark::Dots(points) => dots(points, 3.5, 0.7),
            Mark::Specks(points) => dots(points, 1.8, 0.35),
            Mark::Boxes(boxes) => boxes
                .iter()
                .try_for_each(|([a, b], opacity)| shade(corners(position(a), position(b)), colour.mix(*opacity))),
            Mark::Level(y) => visible(&[[x_axis.min, *y], [x_axis.max, *y]])
                .iter()
                .try_for_each(|line| self.dashes(line, colour.into(), 1.0)),
            Mark::Rug(xs) => {
                xs.iter().map(|&x| [along(x_axis, x), 0.0]).filter(|&at| clip::is_inside(at)).try_for_each(|at| {
                    let [x, y] = frame.place(at);
                    self.line(&[[x, y], [x, y - 8.0]], colour.mix(0.45), 1.0)
                })
            }
            Mark::Veil(ends) => {
                let [from, to] = ends.map(|x| along(x_axis, x));
                shade(corners([from, 0.0], [to, 1.0]), self.theme.paper().mix(0.6))
            }
            Mark::Notes(notes) => notes.iter().try_for_each(|(at, note)| {
                let [x, y] = frame.place(position(at));
                let (offset, side) = if frame.labels_on_right { (-3.0, HPos::Right) } else { (3.0, HPos::Left) };
                self.text(note, [x + offset, y - 7.0], self.font(SMALL_SIZE - 1.0, side))
            }),
        }
    }

    fn key(&self, series: &Series, [x, y]: Point) -> Drawn<B> {
        let colour = self.theme.colour(series.colour);
        let (stroke, patch) = ([[x, y], [x + KEY_WIDTH, y]], corners([x, y - 6.0], [x + KEY_WIDTH, y + 6.0]));
        match &series.mark {
            Mark::Curve(_) => self.line(&stroke, colour.into(), 2.0),
            Mark::Dashed(_) => self.dashes(&stroke, colour.into(), 2.0),
            Mark::Threads(_, opacity) => self.line(&stroke, colour.mix(opacity.max(0.5)), 1.0),
            Mark::Band { depth, .. } => (0..*depth).try_for_each(|_| self.shade(&patch, colour.mix(BAND_OPACITY))),
            Mark::Dots(_) | Mark::Specks(_) => self.dot([x + 0.7 * KEY_WIDTH, y], 3.5, colour.mix(0.7)),
            Mark::Boxes(boxes) => self.shade(&patch, colour.mix(boxes.iter().map(|one| one.1).fold(0.0, f64::max))),
            Mark::Level(_) => self.dashes(&stroke, colour.into(), 1.0),
            Mark::Rug(_) => [9.0, 12.0, 19.0]
                .iter()
                .try_for_each(|at| self.line(&[[x + at, y - 4.0], [x + at, y + 4.0]], colour.mix(0.6), 1.0)),
            Mark::Veil(_) => self.shade(&patch, colour.mix(0.4 * BAND_OPACITY)),
            Mark::Notes(_) => self.text("0.9", [x + KEY_WIDTH, y], self.font(SMALL_SIZE - 1.0, HPos::Right)),
        }?;
        self.text(&series.label, [x + KEY_WIDTH + 6.0, y], self.font(LABEL_SIZE, HPos::Left))
    }

    fn dot(&self, at: Point, radius: f64, colour: RGBAColor) -> Drawn<B> {
        self.area.draw(&Circle::new(self.pixel(at), (radius * self.pixel_ratio).round() as u32, colour.filled()))
    }

    fn stroke(&self, colour: RGBAColor, width: f64) -> ShapeStyle {
        colour.stroke_width((width * self.pixel_ratio).round().max(1.0) as u32)
    }

    fn dashes(&self, points: &[Point], colour: RGBAColor, width: f64) -> Drawn<B> {
        let [dash, gap] = [6.0, 4.0].map(|length| (length * self.pixel_ratio).round() as i32);
        let dashed =
            plotters::element::DashedPathElement::new(self.path(points), dash, gap, self.stroke(colour, width));
        self.area.draw(&dashed)
    }

    fn line(&self, points: &[Point], colour: RGBAColor, width: f64) -> Drawn<B> {
        self.area.draw(&PathElement::new(self.path(points), self.stroke(colour, width)))
    }

    fn shade(&self, outline: &[Point], colour: RGBAColor) -> Drawn<B> {
        if outline.is_empty() { Ok(()) } else { self.area.draw(&Polygon::new(self.path(outline), colour.filled())) }
    }

    fn text(&self, text: &str, at: Point, style: TextStyle) -> Drawn<B> {
        // XML has no way to write most control characters.
        let text = text.replace(char::is_control, " ");
        if text.is_empty() { Ok(()) } else { self.area.draw_text(&text, &style, self.pixel(at)) }
    }

    fn font(&self, size: f64, alignment: HPos) -> TextStyle<'static> {
        let family = FontFamily::Name(if self.is_serif {
            "Times New Roman, Times, serif"
        } else {
            "Helvetica, Arial, sans-serif"
        });
        let font = FontDesc::new(family, size * self.font_ratio, FontStyle::Normal);
        font.color(&self.ink()).pos(Pos::new(alignment, VPos::Center))
    }

    /// Points that fall on one pixel become one.
    fn path(&self, points: &[Point]) -> Vec<(i32, i32)> {
        let mut pixels: Vec<_> = points.iter().map(|&point| self.pixel(point)).collect();
        pixels.dedup();
        pixels
    }

    fn pixel(&self, [x, y]: Point) -> (i32, i32) {
        ((x * self.pixel_ratio).round() as i32, (y * self.pixel_ratio).round() as i32)
    }
}

fn corners(a: Point, b: Point) -> Vec<Point> {
    vec![a, [b[0], a[1]], b, [a[0], b[1]]]
}
