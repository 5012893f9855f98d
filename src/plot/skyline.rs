//! The skyline figure: the median size through time, in its credible band.

use super::figure::{Axis, Band, Curve, Figure, Scale};
use crate::summary::{Estimate, Skyline};

/// The size axis spans at least this ratio, so that noise about a constant size does not look like change.
const LEAST_RATIO: f64 = 10.0;

pub fn skyline(skyline: &Skyline) -> Figure {
    let dates: Option<Vec<f64>> = skyline.points.iter().map(|point| point.date).collect();
    let (x, title, scale) = match dates {
        Some(dates) => (dates, "Year", Scale::Calendar),
        None => (skyline.points.iter().map(|point| point.age).collect(), skyline.age_title.as_str(), Scale::Linear),
    };
    let sizes = |part: fn(&Estimate) -> f64| skyline.points.iter().map(|point| part(&point.size)).collect::<Vec<_>>();
    // Unlike an HPD interval, the central one is the same on a log axis as on a linear one.
    let (lower, upper) = (sizes(|size| size.cpd_lower), sizes(|size| size.cpd_upper));

    let mut y = Axis::spanning(&skyline.size_title, Scale::Log, lower.iter().chain(&upper).copied());
    let margin = (LEAST_RATIO * y.min / y.max).sqrt().max(libm::pow(y.max / y.min, 0.05));
    (y.min, y.max) = (y.min / margin, y.max * margin);
    Figure {
        x: Axis::spanning(title, scale, x.iter().copied()),
        y,
        bands: vec![Band { label: "95% central credible interval".to_owned(), x: x.clone(), lower, upper }],
        curves: vec![Curve { label: "Median".to_owned(), x, y: sizes(|size| size.median) }],
    }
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
        skyline(&Skyline::new(&[0.0, 30.0, 100.0], &[&history], &time))
    }

    #[test]
    fn a_known_date_gives_a_calendar_axis() {
        let axis = figure(Some(1993.0)).x;
        assert_eq!((axis.scale, axis.min, axis.max), (Scale::Calendar, 1893.0, 1993.0));
        assert_eq!(figure(None).x.title, "Years before the youngest sample");
    }

    #[test]
    fn a_flat_curve_lies_in_the_middle_of_a_tenfold_axis() {
        let axis = figure(None).y;
        assert!((axis.max / axis.min - 10.0).abs() < 1e-9);
        assert!((axis.position(500.0) - 0.5).abs() < 1e-9);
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
