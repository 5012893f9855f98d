//! A statistic of the data beside those of the simulated data sets.

use super::figure::{Axis, Colour, Figure, Mark, Point, Scale, Table};
use crate::numbers::rounded;
use crate::summary::{Check, Compared, Statistic};

const BARS: usize = 24;

pub fn model_check(check: &Check) -> Figure {
    let figure = if check.simulated.is_empty() { distribution(check) } else { histogram(check) };
    let rows = check.values.iter().map(|Compared { from, observed, expected }| {
        let name = if check.simulated.is_empty() { format!("From {from}") } else { check.title.clone() };
        std::iter::once(name).chain([observed].into_iter().chain(expected).map(|&value| rounded(value))).collect()
    });
    let headings = [check.statistic.titles()[1], "Observed", "Simulated: 2.5%", "Median", "97.5%"];
    Figure { height: Some(250.0), table: Some(Table::new(&headings, rows)), ..figure }
}

fn distribution(check: &Check) -> Figure {
    let line =
        |value: fn(&Compared) -> f64| check.values.iter().map(|one| [one.from, value(one)]).collect::<Vec<Point>>();
    let (observed, upper) = (line(|one| one.observed), line(|one| one.expected[2]));
    let counted = if check.statistic == Statistic::Mismatch { "Share of pairs" } else { "Share of variable sites" };
    let y = Axis::spanning(counted, Scale::Linear, observed.iter().chain(&upper).map(|point| point[1]).chain([0.0]));
    let x = Axis::spanning(check.statistic.titles()[1], Scale::Linear, observed.iter().map(|point| point[0]));
    let series = vec![
        Mark::Dots(observed).labelled("Observed").coloured(Colour::Nth(1)),
        Mark::Curve(line(|one| one.expected[1])).labelled("Simulated"),
        Mark::Band { lower: line(|one| one.expected[0]), upper, depth: 1 }.labelled("95% range"),
    ];
    Figure::single(x.padded(), y.padded(), series)
}

fn histogram(check: &Check) -> Figure {
    let observed = check.values[0].observed;
    let x =
        Axis::spanning(check.statistic.titles()[1], Scale::Linear, check.simulated.iter().copied().chain([observed]));
    let mut counts = [0.0; BARS];
    check.simulated.iter().for_each(|&value| counts[((x.position(value) * BARS as f64) as usize).min(BARS - 1)] += 1.0);
    let edge = |bar: usize| x.value(bar as f64 / BARS as f64);
    let bars =
        (0..BARS).filter(|&bar| counts[bar] > 0.0).map(|bar| ([[edge(bar), 0.0], [edge(bar + 1), counts[bar]]], 0.4));
    let y = Axis::spanning("Data sets", Scale::Linear, counts.into_iter().chain([0.0]));
    let series = vec![
        Mark::Curve(vec![[observed, 0.0], [observed, y.max]]).labelled("Observed").coloured(Colour::Nth(1)),
        Mark::Boxes(bars.collect()).labelled("Simulated"),
    ];
    Figure::single(x.padded(), y, series)
}
