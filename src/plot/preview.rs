//! Figures that need no run.

use super::figure::{Axis, Colour, Figure, Mark, Sample, Scale, Series};
use super::skyline::{SkylineOptions, Style};
use crate::data::{TimeScale, age_title};
use crate::exploratory::RootToTip;
use crate::summary::Skyline;

const HEIGHT: Option<f64> = Some(320.0);

/// `skyline` is of one trajectory.
pub fn classic_skyline(skyline: &Skyline) -> Figure {
    let style = Style::new(&[skyline], SkylineOptions::default(), false);
    let curve = Series { label: "Classic skyline of the starting tree".to_owned(), ..style.curve(skyline) };
    let y = style.value_axis(&[skyline]);
    Figure { height: HEIGHT, ..Figure::single(style.x, y, vec![curve]) }
}

pub fn root_to_tip(line: &RootToTip, names: &[String], time: &TimeScale) -> Figure {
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
    let named =
        line.tips.iter().zip(&samples).map(|(&tip, &[x, y])| Sample { name: names[tip].clone(), x: Some(x), y });
    let named = named.collect();
    let series = vec![
        Mark::Dots(samples).labelled("Samples").coloured(Colour::Ink),
        Mark::Curve(fitted.to_vec()).labelled("Fitted line"),
    ];
    Figure { height: HEIGHT, samples: named, ..Figure::single(x.padded(), y, series) }
}
