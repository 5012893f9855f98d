//! Figures of skylines that can be checked by hand.

use super::*;
use crate::data::{Genealogy, TimeScale, TimeUnit};
use crate::summary::Skyline;
use crate::tree_prior::{Interpolation, Trajectory};

fn sizes(knots: &[(f64, f64)], youngest_date: Option<f64>) -> Skyline {
    let trajectory = Trajectory::new(Interpolation::Stepwise, knots.iter().copied());
    let time = TimeScale { unit: TimeUnit::Years, generation_time: None, youngest_date };
    Skyline::of_sizes(&[0.0, 30.0, 100.0], &[&trajectory], &time)
}

fn flat(youngest_date: Option<f64>) -> Figure {
    skyline(&sizes(&[(0.0, 500.0)], youngest_date), &[], SkylineOptions::default())
}

#[test]
fn a_known_date_gives_a_calendar_axis() {
    let axis = flat(Some(1993.0)).x;
    assert_eq!((axis.scale, axis.min, axis.max), (Scale::Calendar, 1893.0, 1993.0));
    assert_eq!(flat(None).x.title, "Years before the youngest sample");
}

#[test]
fn a_flat_curve_lies_in_the_middle_of_a_tenfold_axis() {
    let axis = &flat(None).panels[0].y;
    assert!((axis.max / axis.min - 10.0).abs() < 1e-9);
    assert!((axis.position(500.0) - 0.5).abs() < 1e-9);
}

#[test]
fn steps_are_drawn_as_steps() {
    let steps = Skyline { stepwise: true, ..sizes(&[(0.0, 5.0), (30.0, 2.0)], None) };
    let corners = vec![[0.0, 5.0], [30.0, 5.0], [30.0, 2.0], [100.0, 2.0]];
    assert_eq!(skyline(&steps, &[], SkylineOptions::default()).panels[0].series[0].mark, Mark::Curve(corners));
}

#[test]
fn the_reading_follows_the_line_as_it_is_drawn() {
    let options = SkylineOptions { from: Some(30.0), to: Some(65.0), ..SkylineOptions::default() };
    let figure = skyline(&sizes(&[(0.0, 400.0), (30.0, 100.0)], None), &[], options);
    let at_the_right_edge = figure.read([800.0, 400.0], [5_000.0, 0.0]);
    assert_eq!(at_the_right_edge.value, 65.0);
    // Halfway from 400 to 100 on a log axis.
    assert_eq!(at_the_right_edge.lines[1], ["Median", "200"]);
    assert_eq!(figure.to_table().rows[2], ["Median", "100", "100"]);
}

#[test]
fn skylines_in_different_units_are_not_compared() {
    let years = sizes(&[(0.0, 5.0)], None);
    let other = Skyline { age_title: "Generations".to_owned(), ..years.clone() };
    let compared = |second| {
        compare(&[("a".into(), years.clone()), ("b".into(), second)], Arrangement::Overlay, Default::default())
    };
    assert_eq!(compared(other).unwrap_err().place, "b");
    assert!(compared(years.clone()).is_ok());
}

#[test]
fn no_branches_cross() {
    let tree = Genealogy::from_joins(&[0.0; 4], &[([0, 3], 1.0), ([4, 1], 2.0), ([5, 2], 3.0)]);
    assert_eq!(tree::branches(&tree).1, [2.0, 1.0, 0.0, 3.0, 2.5, 1.75, 0.875]);
}

#[test]
fn titles_stay_text_in_svg() {
    let mut figure = flat(None);
    figure.x.title = "<script>&".to_owned();
    let svg = svg(&figure);
    assert!(svg.contains("&lt;script&gt;&amp;") && !svg.contains("<script>"));
    assert!(svg.starts_with(r#"<svg width="720" height="450" viewBox="0 0 7200 4500""#) && svg.ends_with("</svg>\n"));
}
