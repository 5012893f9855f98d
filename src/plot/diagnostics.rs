//! Figures of the draws themselves.

use super::figure::{Axis, Colour, Figure, Mark, Point, Scale};
use super::skyline::{SkylineOptions, Style};
use crate::summary::{Estimate, Posterior, PriorShape, Skyline, evenly};

/// The points that a figure shows, over all chains.
const MOST_POINTS: usize = 2_000;
const BINS: usize = 40;
const HEIGHT: Option<f64> = Some(300.0);

fn chain_label(posterior: &Posterior, chain: usize) -> String {
    if posterior.rows.len() > 1 { format!("Chain {}", chain + 1) } else { "Draws".to_owned() }
}

/// The vertical axis suits the draws that count, so a start far away does not flatten them.
pub fn trace(posterior: &Posterior, column: usize) -> Figure {
    let lines = posterior.rows.iter().enumerate().map(|(chain, rows)| {
        let points = evenly(rows, MOST_POINTS / posterior.rows.len()).map(|row| [row.state as f64, row.values[column]]);
        Mark::Threads(vec![points.collect()], 0.75).labelled(chain_label(posterior, chain)).coloured(Colour::Nth(chain))
    });
    let x = Axis::spanning("State", Scale::Linear, posterior.rows[0].iter().map(|row| row.state as f64));
    let y = Axis::spanning(&posterior.columns[column].name, Scale::Linear, posterior.values(column).concat()).padded();
    let veil = Mark::Veil([x.min, posterior.burn_in as f64]).labelled("Burn-in");
    Figure { height: HEIGHT, ..Figure::single(x, y, std::iter::once(veil).chain(lines).collect()) }
}

/// A histogram of all but the farthest draws, with the prior on the same scale.
pub fn density(posterior: &Posterior, column: usize) -> Figure {
    let mut draws = posterior.values(column).concat();
    draws.retain(|draw| draw.is_finite());
    draws.sort_unstable_by(f64::total_cmp);
    let (name, tail) = (&posterior.columns[column].name, draws.len() / 200);
    let mut x = Axis::spanning(name, Scale::Linear, draws[tail..draws.len() - tail].iter().copied());
    let counts_things = x.max - x.min < 2.0 * BINS as f64 && draws.iter().all(|draw| draw.fract() == 0.0);
    if counts_things {
        (x.min, x.max) = (x.min - 0.5, x.max + 0.5);
    }
    let bins = if counts_things { (x.max - x.min) as usize } else { BINS };
    let edge = |bin: usize| x.value(bin as f64 / bins as f64);
    let below = |bin: usize| draws.partition_point(|&draw| draw < edge(bin) || bin == bins && draw == edge(bin));
    let height = |bin: usize| (below(bin + 1) - below(bin)) as f64 / (draws.len() as f64 * (edge(1) - edge(0)));
    let bars: Vec<_> = (0..bins).map(|bin| ([[edge(bin), 0.0], [edge(bin + 1), height(bin)]], 0.55)).collect();
    let y = Axis::spanning("Density", Scale::Linear, bars.iter().map(|([_, top], _)| 1.15 * top[1]).chain([0.0]));
    let prior = posterior.columns[column].prior.and_then(PriorShape::of).map(|shape| {
        let points = (0..=100).map(|i| x.value(f64::from(i) / 100.0)).map(|value| [value, shape.density(value)]);
        Mark::Dashed(points.collect()).labelled("Prior").coloured(Colour::Nth(1))
    });
    let series = prior.into_iter().chain([Mark::Boxes(bars).labelled("Posterior")]).collect();
    Figure { height: HEIGHT, ..Figure::single(x, y, series) }
}

pub fn pair(posterior: &Posterior, columns: [usize; 2]) -> Figure {
    let [xs, ys] = columns.map(|column| posterior.values(column));
    let clouds = xs.iter().zip(&ys).enumerate().map(|(chain, (xs, ys))| {
        let points: Vec<Point> = xs.iter().zip(ys).map(|(&x, &y)| [x, y]).collect();
        let specks = Mark::Specks(evenly(&points, MOST_POINTS / posterior.rows.len()).copied().collect());
        specks.labelled(chain_label(posterior, chain)).coloured(Colour::Nth(chain))
    });
    let axis = |column: usize, values: &[Vec<f64>]| {
        let Estimate { cpd_lower, cpd_upper, .. } = Estimate::of(values.concat());
        let reach = cpd_upper - cpd_lower;
        let near = values.concat().into_iter().filter(|value| (cpd_lower - reach..=cpd_upper + reach).contains(value));
        Axis::spanning(&posterior.columns[column].name, Scale::Linear, near).padded()
    };
    Figure { height: Some(380.0), ..Figure::single(axis(columns[0], &xs), axis(columns[1], &ys), clouds.collect()) }
}

/// For each stretch of the skyline's axis, the share of draws with a change in it.
pub fn change_times(posterior: &Posterior, skyline: &Skyline, options: SkylineOptions) -> Figure {
    let style = Style::new(&[skyline], options, false);
    let mut counts = [0.0; BINS];
    for trajectory in &posterior.trajectories {
        let positions = trajectory.knots[1..].iter().map(|knot| style.x.position(style.time(skyline, knot.age)));
        let mut bins: Vec<usize> =
            positions.filter(|at| (0.0..1.0).contains(at)).map(|at| (at * BINS as f64) as usize).collect();
        bins.dedup();
        bins.into_iter().for_each(|bin| counts[bin] += 1.0 / posterior.trajectories.len() as f64);
    }
    let edge = |bin: usize| style.x.value(bin as f64 / BINS as f64);
    let bars = (0..BINS).map(|bin| ([[edge(bin), 0.0], [edge(bin + 1), counts[bin]]], 0.7)).collect();
    let y = Axis::spanning("Probability", Scale::Linear, counts.into_iter().map(|share| 1.1 * share).chain([0.0, 0.1]));
    let series = vec![Mark::Boxes(bars).labelled("A change in this stretch of time")];
    Figure { height: Some(220.0), ..Figure::single(style.x, y, series) }
}
