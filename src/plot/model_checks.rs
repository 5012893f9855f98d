//! A statistic of the data beside those of the simulated data sets.

use super::figure::{Axis, Colour, Figure, Mark, Point, Scale, Table};
use crate::numbers::rounded;
use crate::summary::{Check, Compared, Statistic};

const BARS: usize = 24;

pub fn model_check(check: &Check) -> Figure {
    let figure = if check.simulated.is_empty() { distribution(check) } else { histogram(check) };
    let names = if check.simulated.is_empty() { class_names(&check.values) } else { vec![check.title.clone()] };
    let rows = check.values.iter().zip(names).map(|(Compared { observed, expected, .. }, name)| {
        std::iter::once(name).chain([observed].into_iter().chain(expected).map(|&value| rounded(value))).collect()
    });
    let headings = [check.statistic.titles()[1], "Observed", "Simulated: 2.5%", "Median", "97.5%"];
    Figure { height: Some(250.0), table: Some(Table::new(&headings, rows)), ..figure }
}

/// As "3–4". The last class has no upper end.
fn class_names(values: &[Compared]) -> Vec<String> {
    let name = |(class, one): (usize, &Compared)| match values.get(class + 1).map(|next| next.from - 1.0) {
        Some(to) if to > one.from => format!("{}–{to}", one.from),
        Some(_) => one.from.to_string(),
        None => format!("{}+", one.from),
    };
    values.iter().enumerate().map(name).collect()
}

fn distribution(check: &Check) -> Figure {
    // The spectrum's classes differ in width, so they stand side by side under their names.
    let is_spectrum = check.statistic == Statistic::FrequencySpectrum;
    let line = |value: fn(&Compared) -> f64| -> Vec<Point> {
        let point =
            |(one, class): (&Compared, u32)| [if is_spectrum { f64::from(class) } else { one.from }, value(one)];
        check.values.iter().zip(0..).map(point).collect()
    };
    let (observed, upper) = (line(|one| one.observed), line(|one| one.expected[2]));
    let counted = if is_spectrum { "Share of variable sites" } else { "Share of pairs" };
    let y = Axis::spanning(counted, Scale::Linear, observed.iter().chain(&upper).map(|point| point[1]).chain([0.0]));
    let x = Axis::spanning(check.statistic.titles()[1], Scale::Linear, observed.iter().map(|point| point[0]));
    let x = Axis { names: is_spectrum.then(|| class_names(&check.values)), ..x.padded() };
    let series = vec![
        Mark::Dots(observed).labelled("Observed").coloured(Colour::Nth(1)),
        Mark::Curve(line(|one| one.expected[1])).labelled("Simulated"),
        Mark::Band { lower: line(|one| one.expected[0]), upper, depth: 1 }.labelled("95% range"),
    ];
    let caption = (!is_spectrum).then(|| "The last point also counts all pairs with more differences.".to_owned());
    Figure { caption, ..Figure::single(x, y.padded(), series) }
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
