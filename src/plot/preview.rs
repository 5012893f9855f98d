//! Figures that need no run.

use super::figure::{Axis, Figure, Mark, Panel, Scale};
use super::skyline::{size_axis, time_axis, trace};
use crate::analysis::TimeScale;
use crate::estimate::RootToTip;
use crate::summary::{Skyline, age_title};

/// `skyline` is of one history.
pub fn classic_skyline(skyline: &Skyline) -> Figure {
    let sizes: Vec<f64> = skyline.points.iter().map(|point| point.value.median).collect();
    let y = size_axis(skyline, sizes.iter().copied());
    let marks = vec![("Classic skyline of the starting tree".to_owned(), Mark::Curve(trace(skyline, sizes)))];
    Figure { x: time_axis(skyline), panels: vec![Panel { y, height: 1.0, marks }], caption: None }
}

pub fn root_to_tip(line: &RootToTip, time: &TimeScale) -> Figure {
    let place = |age: f64| time.youngest_date.map_or(age, |date| date - age);
    let ages = Axis::spanning("", Scale::Linear, line.points.iter().map(|point| point[0]));
    let fitted = [ages.min, ages.max].map(|age| [place(age), line.rate * (line.root_age - age)]);
    let samples: Vec<_> = line.points.iter().map(|&[age, divergence]| [place(age), divergence]).collect();
    let along = |i: usize| samples.iter().chain(&fitted).map(move |point| point[i]);
    let x = match time.youngest_date {
        Some(_) => Axis::spanning("Year of sampling", Scale::Calendar, along(0)),
        None => Axis::spanning(&age_title(time.unit), Scale::Linear, along(0)),
    };
    let y = Axis::spanning("Distance from the root", Scale::Linear, along(1)).padded();
    let marks =
        vec![("Samples".to_owned(), Mark::Dots(samples)), ("Fitted line".to_owned(), Mark::Curve(fitted.to_vec()))];
    Figure { x: x.padded(), panels: vec![Panel { y, height: 1.0, marks }], caption: None }
}
