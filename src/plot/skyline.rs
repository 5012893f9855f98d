//! The figures of a run: the median through time, in its credible band.

use super::figure::{Axis, Figure, Mark, Panel, Scale};
use crate::summary::{Epidemic, Estimate, Skyline};

/// The size axis spans at least this ratio, so that noise about a constant size does not look like change.
const LEAST_RATIO: f64 = 10.0;
/// The band may reach this factor beyond the median's range. Exponential growth opens it without limit.
const MOST_REACH: f64 = 1e3;

pub fn skyline(skyline: &Skyline) -> Figure {
    // Unlike an HPD interval, the central one is the same on a log axis as on a linear one.
    let [median, lower, upper] = parts(skyline, |size| [size.median, size.cpd_lower, size.cpd_upper]);
    let medians = Axis::spanning("", Scale::Log, median.iter().copied());
    let in_reach = |size: &f64| size.clamp(medians.min / MOST_REACH, medians.max * MOST_REACH);
    let y = size_axis(skyline, lower.iter().chain(&upper).map(in_reach));
    let marks = banded(skyline, ["Median", "95% central credible interval"], [median, lower, upper]);
    Figure { x: time_axis(skyline), panels: vec![Panel { y, height: 1.0, marks }], caption: None }
}

/// R against the line R = 1, then Pr(R > 1), then the become-uninfectious rate.
pub fn epidemic(r: &Skyline, epidemic: &Epidemic, caption: Option<String>) -> Figure {
    let panel = |skyline: &Skyline, [title, label]: [&str; 2], least_top: f64, height: f64| {
        let parts = parts(skyline, |rate| [rate.median, rate.hpd_lower, rate.hpd_upper]);
        let mut y = Axis::spanning(title, Scale::Linear, parts[2].iter().copied().chain([0.0, least_top]));
        y.max *= 1.05;
        Panel { y, height, marks: banded(skyline, [label, "95% HPD interval"], parts) }
    };
    let mut top = panel(r, [&r.value_title, "Median"], 2.0, 3.0);
    top.marks.insert(1, ("R = 1".to_owned(), Mark::Level(1.0)));
    let growing = Panel {
        y: Axis::spanning("Pr(R > 1)", Scale::Linear, [0.0, 1.0]),
        height: 1.0,
        marks: vec![("Probability of growth".to_owned(), Mark::Curve(trace(r, epidemic.prob_growing.clone())))],
    };
    let delta = &epidemic.become_uninfectious;
    Figure { x: time_axis(r), panels: vec![top, growing, panel(delta, ["δ", &delta.value_title], 0.0, 1.0)], caption }
}

pub(super) fn time_axis(skyline: &Skyline) -> Axis {
    match skyline.points[0].date {
        Some(_) => Axis::spanning("Year", Scale::Calendar, times(skyline)),
        None => Axis::spanning(&skyline.age_title, Scale::Linear, times(skyline)),
    }
}

pub(super) fn size_axis(skyline: &Skyline, sizes: impl Iterator<Item = f64>) -> Axis {
    let y = Axis::spanning(&skyline.value_title, Scale::Log, sizes);
    let margin = (LEAST_RATIO * y.min / y.max).sqrt().max(libm::pow(y.max / y.min, 0.05));
    Axis { min: y.min / margin, max: y.max * margin, ..y }
}

/// The line through a value for each point.
pub(super) fn trace(skyline: &Skyline, values: Vec<f64>) -> Vec<[f64; 2]> {
    let points: Vec<[f64; 2]> = times(skyline).zip(values).map(Into::into).collect();
    match skyline.stepwise {
        true => points.array_windows().flat_map(|&[[from, _], [to, value]]| [[from, value], [to, value]]).collect(),
        false => points,
    }
}

fn times(skyline: &Skyline) -> impl Iterator<Item = f64> {
    skyline.points.iter().map(|point| point.date.unwrap_or(point.age))
}

fn parts(skyline: &Skyline, pick: fn(&Estimate) -> [f64; 3]) -> [Vec<f64>; 3] {
    std::array::from_fn(|i| skyline.points.iter().map(|point| pick(&point.value)[i]).collect())
}

fn banded(skyline: &Skyline, labels: [&str; 2], parts: [Vec<f64>; 3]) -> Vec<(String, Mark)> {
    let [median, lower, upper] = parts.map(|values| trace(skyline, values));
    let outline = upper.into_iter().chain(lower.into_iter().rev()).collect();
    labels.map(str::to_owned).into_iter().zip([Mark::Curve(median), Mark::Band(outline)]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::TimeScale;
    use crate::analysis::spec::TimeUnit;
    use crate::plot::svg;
    use crate::population::{History, Interpolation, Knot};

    fn figure(youngest_date: Option<f64>) -> Figure {
        let history = History {
            interpolation: Interpolation::Linear,
            knots: vec![Knot { age: 0.0, value: 500.0 }],
            origin: None,
        };
        let time = TimeScale { unit: TimeUnit::Years, generation_time: None, youngest_date };
        skyline(&Skyline::of_sizes(&[0.0, 30.0, 100.0], &[&history], &time))
    }

    #[test]
    fn a_known_date_gives_a_calendar_axis() {
        let axis = figure(Some(1993.0)).x;
        assert_eq!((axis.scale, axis.min, axis.max), (Scale::Calendar, 1893.0, 1993.0));
        assert_eq!(figure(None).x.title, "Years before the youngest sample");
    }

    #[test]
    fn a_flat_curve_lies_in_the_middle_of_a_tenfold_axis() {
        let axis = &figure(None).panels[0].y;
        assert!((axis.max / axis.min - 10.0).abs() < 1e-9);
        assert!((axis.position(500.0) - 0.5).abs() < 1e-9);
    }

    #[test]
    fn steps_are_drawn_as_steps() {
        let knots = vec![Knot { age: 0.0, value: 5.0 }, Knot { age: 30.0, value: 2.0 }];
        let history = History { interpolation: Interpolation::Stepwise, knots, origin: None };
        let time = TimeScale { unit: TimeUnit::Years, generation_time: None, youngest_date: None };
        let steps = Skyline { stepwise: true, ..Skyline::of_sizes(&[0.0, 30.0, 100.0], &[&history], &time) };
        let corners = vec![[0.0, 5.0], [30.0, 5.0], [30.0, 2.0], [100.0, 2.0]];
        assert_eq!(skyline(&steps).panels[0].marks[0].1, Mark::Curve(corners));
    }

    #[test]
    fn titles_stay_text_in_svg() {
        let mut figure = figure(None);
        figure.x.title = "<script>&".to_owned();
        let svg = svg(&figure);
        assert!(svg.contains("&lt;script&gt;&amp;") && !svg.contains("<script>"));
        assert!(
            svg.starts_with(r#"<svg width="720" height="450" viewBox="0 0 7200 4500""#) && svg.ends_with("</svg>\n")
        );
    }
}
