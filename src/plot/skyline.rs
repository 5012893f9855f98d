//! The figures of a run: a curve through time, in its credible bands.

use serde::Deserialize;

use super::figure::{Axis, Colour, Figure, Mark, Panel, Point, Scale, Series};
use super::tree::branches;
use crate::simulate::Truth;
use crate::summary::{Epidemic, Skyline, SkylinePoint};

/// The size axis spans at least this ratio, so that noise about a constant size does not look like change.
const LEAST_RATIO: f64 = 10.0;
/// The band may reach this factor beyond the curve's range. Exponential growth opens it without limit.
const MOST_REACH: f64 = 1e3;

/// All false gives the usual figure.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(default)]
pub struct SkylineOptions {
    pub mean: bool,
    /// Sizes have central bands and R has HPD ones, unless this says otherwise.
    pub hpd: Option<bool>,
    /// Sizes have a log axis and R has a linear one, unless this says otherwise.
    pub log_value: Option<bool>,
    /// Time is then an age, even where dates are known.
    pub log_time: bool,
    pub draws: bool,
    /// Along the horizontal axis, in its own terms.
    pub from: Option<f64>,
    pub to: Option<f64>,
}

/// A way to draw skylines over one horizontal axis.
pub(super) struct Style {
    pub x: Axis,
    mean: bool,
    hpd: bool,
    log_value: bool,
}

impl Style {
    pub fn new(skylines: &[&Skyline], options: SkylineOptions, of_rates: bool) -> Self {
        let points = || skylines.iter().flat_map(|skyline| &skyline.points);
        let mut x = match points().map(|point| point.date).collect::<Option<Vec<f64>>>() {
            Some(dates) if !options.log_time => Axis::spanning("Year", Scale::Calendar, dates),
            _ => {
                let scale = if options.log_time { Scale::Log } else { Scale::Linear };
                // A constant size has no point between 0 and the root.
                let near = points().map(|point| point.age).fold(0.0, f64::max) / 100.0;
                Axis::spanning(&skylines[0].age_title, scale, points().map(|point| point.age).chain([near]))
            }
        };
        let (from, to) = (options.from.unwrap_or(x.min), options.to.unwrap_or(x.max));
        if from < to && (from > 0.0 || x.scale != Scale::Log) {
            (x.min, x.max) = (from, to);
        }
        // Unlike an HPD interval, the central one is the same on a log axis as on a linear one.
        Self {
            x,
            mean: options.mean,
            hpd: options.hpd.unwrap_or(of_rates),
            log_value: options.log_value.unwrap_or(!of_rates),
        }
    }

    pub fn time(&self, skyline: &Skyline, age: f64) -> f64 {
        skyline.points[0].date.filter(|_| self.x.scale == Scale::Calendar).map_or(age, |youngest| youngest - age)
    }

    /// The line through a value for each point.
    pub fn line(&self, skyline: &Skyline, values: impl IntoIterator<Item = f64>) -> Vec<Point> {
        let times = skyline.points.iter().map(|point| self.time(skyline, point.age));
        let points: Vec<Point> = times.zip(values).map(Into::into).collect();
        match skyline.stepwise {
            true => points.array_windows().flat_map(|&[[from, _], [to, value]]| [[from, value], [to, value]]).collect(),
            false => points,
        }
    }

    fn centre(&self, point: &SkylinePoint) -> f64 {
        if self.mean { point.value.mean } else { point.value.median }
    }

    fn outer(&self, SkylinePoint { value, .. }: &SkylinePoint) -> [f64; 2] {
        if self.hpd { [value.hpd_lower, value.hpd_upper] } else { [value.cpd_lower, value.cpd_upper] }
    }

    pub fn curve(&self, skyline: &Skyline) -> Series {
        let line = self.line(skyline, skyline.points.iter().map(|point| self.centre(point)));
        Mark::Curve(line).labelled(if self.mean { "Mean" } else { "Median" })
    }

    /// The 95% band, and the 50% one.
    pub fn bands(&self, skyline: &Skyline) -> [Series; 2] {
        let band = |share: u8, depth: u8, ends: &dyn Fn(&SkylinePoint) -> [f64; 2]| {
            let [lower, upper] =
                [0, 1].map(|end| self.line(skyline, skyline.points.iter().map(|point| ends(point)[end])));
            let kind = if self.hpd { "HPD" } else { "central" };
            Mark::Band { lower, upper, depth }.labelled(format!("{share}% {kind} interval"))
        };
        let inner = |point: &SkylinePoint| if self.hpd { point.half.hpd } else { point.half.cpd };
        [band(95, 1, &|point| self.outer(point)), band(50, 2, &inner)]
    }

    /// An axis for all that is in view.
    pub fn value_axis(&self, skylines: &[&Skyline]) -> Axis {
        let in_view = skylines.iter().flat_map(|skyline| {
            skyline.points.array_windows().filter(|[a, b]| {
                let [a, b] = [a, b].map(|point| self.time(skyline, point.age));
                a.min(b) < self.x.max && a.max(b) > self.x.min
            })
        });
        let (title, points) = (&skylines[0].value_title, in_view.flatten().collect::<Vec<_>>());
        let centres = Axis::spanning("", Scale::Log, points.iter().map(|point| self.centre(point)));
        let edges = points.iter().flat_map(|point| self.outer(point).into_iter().chain([self.centre(point)]));
        // On a linear axis, a vague prior would flatten all else.
        let of_priors =
            skylines.iter().filter(|_| self.log_value).flat_map(|skyline| skyline.prior.iter().flatten().copied());
        let edges = edges.chain(of_priors).map(|edge| edge.clamp(centres.min / MOST_REACH, centres.max * MOST_REACH));
        if !self.log_value {
            let y = Axis::spanning(title, Scale::Linear, edges.chain([0.0]));
            return Axis { max: 1.05 * y.max, ..y };
        }
        let y = Axis::spanning(title, Scale::Log, edges);
        let margin = (LEAST_RATIO * y.min / y.max).sqrt().max(libm::pow(y.max / y.min, 0.05));
        Axis { min: y.min / margin, max: y.max * margin, ..y }
    }

    /// `draws` are lines of ages and values.
    fn panel(&self, skyline: &Skyline, draws: &[Vec<Point>]) -> Panel {
        let time = |age: f64| self.time(skyline, age);
        let [outer, inner] = self.bands(skyline);
        let mut series = vec![self.curve(skyline), inner, outer];
        let chains = skyline.chains.iter().enumerate().map(|(chain, medians)| {
            Mark::Dashed(self.line(skyline, medians.iter().copied()))
                .labelled(format!("Chain {}", chain + 1))
                .coloured(Colour::Nth(chain + 1))
        });
        series.splice(1..1, chains);
        if !draws.is_empty() {
            let lines = draws.iter().map(|draw| draw.iter().map(|&[age, value]| [time(age), value]).collect());
            series.insert(1, Mark::Threads(lines.collect(), 0.3).labelled("Draws").coloured(Colour::Ink));
        }
        if !skyline.prior.is_empty() {
            let [lower, upper] = [0, 1].map(|end| self.line(skyline, skyline.prior.iter().map(|ends| ends[end])));
            series.push(Mark::Band { lower, upper, depth: 1 }.labelled("Prior, 95%").coloured(Colour::Ink));
        }
        if !skyline.coalescences.is_empty() {
            let rug = Mark::Rug(skyline.coalescences.iter().map(|&age| time(age)).collect());
            series.push(rug.labelled("Coalescences").coloured(Colour::Ink));
        }
        if let Some(limit) = skyline.data_limit.filter(|&limit| limit < skyline.oldest().age) {
            // One is drawn over the curve; the other only puts its key last.
            series.insert(0, Mark::Veil([time(limit), time(skyline.oldest().age)]).labelled(""));
            series.push(Mark::Veil([time(limit); 2]).labelled("Beyond the data"));
        }
        Panel::new(self.value_axis(&[skyline]), series)
    }
}

pub fn skyline(skyline: &Skyline, draws: &[Vec<Point>], options: SkylineOptions) -> Figure {
    let style = Style::new(&[skyline], options, false);
    let panel = style.panel(skyline, draws);
    Figure::new(style.x, vec![panel])
}

/// R against the line R = 1, then Pr(R > 1), then the become-uninfectious rate.
pub fn epidemic(r: &Skyline, epidemic: &Epidemic, draws: &[Vec<Point>], options: SkylineOptions) -> Figure {
    let style = Style::new(&[r], options, true);
    let mut top = Panel { height: 3.0, ..style.panel(r, draws) };
    top.y.max = top.y.max.max(2.0);
    top.series.push(Mark::Level(1.0).labelled("R = 1").coloured(Colour::Ink));
    let growing = Mark::Curve(style.line(r, epidemic.prob_growing.iter().copied())).labelled("Probability of growth");
    let mut panels = vec![top, Panel::new(Axis::spanning("Pr(R > 1)", Scale::Linear, [0.0, 1.0]), vec![growing])];
    panels.extend(epidemic.become_uninfectious.iter().map(|delta| {
        let ([band, _], label) = (style.bands(delta), delta.value_title.clone());
        let y = Axis { title: "δ".to_owned(), ..style.value_axis(&[delta]) };
        Panel::new(y, vec![Series { label, ..style.curve(delta) }, band])
    }));
    Figure { height: Some(340.0 + 110.0 * panels.len() as f64), ..Figure::new(style.x, panels) }
}

/// Lays the true curve over the first panel, which grows to hold it, and puts the first true genealogies below.
pub fn overlay_truth(figure: &mut Figure, skyline: &Skyline, truth: &Truth) {
    const MOST_TREES: usize = 8;
    let youngest = skyline.points[0].date.filter(|_| figure.x.scale == Scale::Calendar);
    let place = |[age, value]: Point| [youngest.map_or(age, |date| date - age), value];
    let line: Vec<Point> = truth.line.iter().copied().map(place).collect();
    let panel = &mut figure.panels[0];
    for &[_, value] in line.iter().filter(|point| (figure.x.min..=figure.x.max).contains(&point[0])) {
        (panel.y.min, panel.y.max) = (panel.y.min.min(value / 1.2), panel.y.max.max(value * 1.2));
    }
    panel.series.insert(0, Mark::Dashed(line).labelled("Truth").coloured(Colour::Nth(1)));

    let shown = &truth.trees[..truth.trees.len().min(MOST_TREES)];
    let lines = (0..).zip(shown).flat_map(|(locus, tree)| {
        let height = move |y: f64| -f64::from(locus) - 0.88 * y / (tree.tips() - 1) as f64;
        branches(tree).0.into_iter().map(move |line| line.into_iter().map(|[age, y]| place([age, height(y)])).collect())
    });
    let label = match truth.trees.len() {
        1 => "The true gene tree".to_owned(),
        all if all == shown.len() => "The true gene trees".to_owned(),
        all => format!("The true gene trees, {} of {all}", shown.len()),
    };
    let y = Axis { names: Some(Vec::new()), ..Axis::spanning("", Scale::Linear, [-(shown.len() as f64), 0.0]) };
    let trees = Panel::new(y, vec![Mark::Threads(lines.collect(), 0.8).labelled(label).coloured(Colour::Nth(1))]);
    figure.panels.push(Panel { height: 0.7 * figure.panels[0].height, ..trees });
    figure.height = Some(figure.height.unwrap_or(440.0) + 260.0);
}
