//! Rates of migration among demes, by the mean likelihood over genealogies.

use libm::{exp, log};
use serde::Deserialize;
use serde_json::json;

use super::demes::{MOST_DEMES, Process, Sample};
use super::{Answer, CUTS, Genealogies};
use crate::analysis::{Files, contents};
use crate::error::{Error, Result, Warning};
use crate::formats::{POPULATION_TITLES, Samples};
use crate::math::{crossing, maximise};
use crate::numbers::{grouped, rounded};
use crate::plot::{Axis, Colour, Figure, Mark, Scale, Table};

/// The search keeps each rate below the first, each pair's sum above the second, and its ln ratio within the third.
const MOST_RATE: f64 = 10.0;
const LEAST_SUM: f64 = 0.02;
const MOST_LOG_RATIO: f64 = 5.0;
/// The genealogies used for two demes, and for more.
const MOST_TREES: [usize; 2] = [1_000, 200];
const CELLS: u32 = 28;

#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct MigrationOptions {
    pub table: String,
    /// Holds the demes' relative sizes, in the alphabetical order of their names.
    pub deme_sizes: Option<Vec<f64>>,
}

/// The free numbers are logarithms: of M_ij and M_ji for each pair of demes; or, with the shares γ held, of one c for
/// each pair, where M_ij = c × γ_j × the number of demes.
pub(super) struct Surface {
    sample: Sample,
    demes: usize,
    shares: Option<Vec<f64>>,
    /// From and to, with the free number and the factor that give its rate.
    routes: Vec<([usize; 2], usize, f64)>,
}

impl Surface {
    pub fn new(sample: Sample, demes: usize, shares: Option<Vec<f64>>) -> Self {
        let pairs = (0..demes).flat_map(|i| (i + 1..demes).flat_map(move |j| [[i, j], [j, i]]));
        let routes = pairs.enumerate().map(|(route, ends)| match &shares {
            Some(shares) => (ends, route / 2, shares[ends[1]] * demes as f64),
            None => (ends, route, 1.0),
        });
        Self { routes: routes.collect(), sample, demes, shares }
    }

    fn dimensions(&self) -> usize {
        self.routes[self.routes.len() - 1].1 + 1
    }

    fn tolerance(&self) -> f64 {
        [1e-7, 1e-3].get(self.dimensions() - 1).copied().unwrap_or(0.05)
    }

    pub fn rates(&self, at: &[f64]) -> Vec<Vec<f64>> {
        let mut rates = vec![vec![0.0; self.demes]; self.demes];
        self.routes.iter().for_each(|&([i, j], free, factor)| rates[i][j] = factor * exp(at[free]));
        rates
    }

    /// What one free number may be, given the other of its pair if that is known.
    fn range(&self, free: usize, other: Option<f64>) -> [f64; 2] {
        let factors = || self.routes.iter().filter(|route| route.1 == free).map(|route| route.2);
        let highest = log(MOST_RATE / factors().fold(0.0, f64::max));
        match other {
            _ if self.shares.is_some() => [log(LEAST_SUM / factors().sum::<f64>()), highest],
            Some(other) => [
                log((LEAST_SUM - exp(other)).max(0.0)).max(other - MOST_LOG_RATIO),
                highest.min(other + MOST_LOG_RATIO),
            ],
            None => [log(LEAST_SUM / (1.0 + exp(MOST_LOG_RATIO))), highest],
        }
    }

    /// How far a free number is from its nearer bound; below 0 if it is beyond.
    fn room(&self, at: &[f64], free: usize) -> f64 {
        let [low, high] = self.range(free, at.get(free ^ 1).copied());
        (at[free] - low).min(high - at[free])
    }

    pub fn height(&self, at: &[f64]) -> f64 {
        let is_allowed = (0..at.len()).all(|free| self.room(at, free) > -1e-9);
        if is_allowed { self.sample.log_likelihood(&Process::new(&self.rates(at))) } else { f64::NEG_INFINITY }
    }

    /// Along each free number, and along the diagonals of each pair; none changes `held`.
    pub fn directions(&self, held: Option<usize>) -> Vec<Vec<f64>> {
        let along = |free: usize, other: f64| {
            (0..self.dimensions()).map(|i| f64::from(i == free) + other * f64::from(i == free ^ 1)).collect::<Vec<_>>()
        };
        let diagonals = (0..self.dimensions())
            .step_by(2)
            .filter(|_| self.shares.is_none())
            .flat_map(|free| [along(free, 1.0), along(free, -1.0)]);
        let all = (0..self.dimensions()).map(|free| along(free, 0.0)).chain(diagonals);
        all.filter(|direction| held.is_none_or(|held| direction[held] == 0.0)).collect()
    }

    /// The place and the height.
    pub fn maximum(&self) -> (Vec<f64>, f64) {
        let starts =
            (-7..5).map(|step| vec![0.5 * f64::from(step); self.dimensions()]).map(|at| (self.height(&at), at));
        let (_, mut best) = starts.max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are starts");
        let height = maximise(&mut best, &self.directions(None), self.tolerance(), |at| self.height(at));
        (best, height)
    }

    /// Where the profile likelihood has fallen by the cut; `None` for an end that the bounds leave open.
    pub fn interval(&self, best: &[f64], height: f64, free: usize) -> [Option<f64>; 2] {
        self.range(free, None).map(|limit| {
            let mut at = best.to_vec();
            crossing(best[free], limit, self.tolerance(), |value| {
                at[free] = value;
                if self.shares.is_none() {
                    let [low, high] = self.range(free ^ 1, Some(value));
                    at[free ^ 1] = at[free ^ 1].max(low).min(high);
                }
                maximise(&mut at, &self.directions(Some(free)), 4.0 * self.tolerance(), |at| self.height(at)) - height
                    + 0.5 * CUTS[0]
            })
        })
    }

    fn is_on_a_bound(&self, at: &[f64], free: usize) -> bool {
        self.room(at, free) < 3.0 * self.tolerance()
    }

    /// Of the first pair of demes, with any others held at the maximum.
    fn figure(&self, best: &[f64], height: f64, names: &[String]) -> Figure {
        let axis = |route: usize| {
            let ([from, to], _, factor) = self.routes[route];
            let ends = if self.shares.is_some() {
                self.range(0, None).map(|end| factor * exp(end))
            } else {
                [0.5 * LEAST_SUM, MOST_RATE]
            };
            Axis::spanning(&format!("M, {} to {}, back in time", names[from], names[to]), Scale::Log, ends)
        };
        let (x, edge) = (axis(0), |axis: &Axis, cell: f64| axis.value(cell / f64::from(CELLS)));
        let fall = |rates: &[f64]| {
            height
                - self.height(
                    &rates
                        .iter()
                        .map(|rate| log(rate / self.routes[0].2))
                        .chain(best[rates.len()..].iter().copied())
                        .collect::<Vec<_>>(),
                )
        };
        let cells = || (0..CELLS).map(f64::from);
        if self.shares.is_some() {
            let line: Vec<_> =
                cells().chain([f64::from(CELLS)]).map(|cell| [edge(&x, cell), -fall(&[edge(&x, cell)])]).collect();
            return profile_figure(x, line);
        }
        let y = axis(1);
        let falls = cells().flat_map(|i| cells().map(move |j| (i, j))).map(|(i, j)| {
            (
                [[edge(&x, i), edge(&y, j)], [edge(&x, i + 1.0), edge(&y, j + 1.0)]],
                fall(&[edge(&x, i + 0.5), edge(&y, j + 0.5)]),
            )
        });
        let falls: Vec<_> = falls.filter(|(_, fall)| 2.0 * fall <= CUTS[1]).collect();
        let rows = falls.iter().map(|([a, b], fall)| {
            vec![rounded((a[0] * b[0]).sqrt()), rounded((a[1] * b[1]).sqrt()), grouped(-fall, 2)]
        });
        let table = Some(Table::new(&[&x.title, &y.title, "ln likelihood, from the maximum"], rows));
        let series = vec![
            Mark::Dots(vec![[exp(best[0]), exp(best[1])]]).labelled("Maximum").coloured(Colour::Nth(1)),
            Mark::Boxes(falls.into_iter().map(|(corners, fall)| (corners, 0.1 + 0.75 * exp(-fall))).collect())
                .labelled("95% region; darker is likelier"),
        ];
        Figure { table, height: Some(480.0), ..Figure::single(x, y, series) }
    }
}

/// `line` is the log likelihood less its maximum.
pub(super) fn profile_figure(x: Axis, line: Vec<[f64; 2]>) -> Figure {
    let y = Axis::spanning("ln likelihood, from the maximum", Scale::Linear, [-8.0, 0.3]);
    let series = vec![
        Mark::Curve(line).labelled("Likelihood"),
        Mark::Level(-0.5 * CUTS[0]).labelled("Edge of the 95% interval").coloured(Colour::Ink),
    ];
    Figure { height: Some(380.0), ..Figure::single(x, y, series) }
}

/// The demes' names in order, and each tip's deme.
fn read_demes(
    table: &str,
    files: &Files,
    tips: &[String],
    warnings: &mut Vec<Warning>,
) -> Result<(Vec<String>, Vec<usize>)> {
    let samples = Samples::read(table, contents(files, table)?, tips, warnings)?;
    let only = match samples.columns()[..] {
        [(column, _)] => Some(column),
        _ => None,
    };
    let labels = samples.distinct_labels(
        samples.find(&["deme"]).or(samples.find(POPULATION_TITLES)).or(only).ok_or_else(|| samples.lacks("deme"))?,
    )?;
    let names: Vec<String> = labels.iter().cloned().collect::<std::collections::BTreeSet<_>>().into_iter().collect();
    if !(2..=MOST_DEMES).contains(&names.len()) {
        return Err(Error::new(
            table,
            format!("the number of demes is {}", names.len()),
            format!("Give from 2 to {MOST_DEMES}"),
        ));
    }
    let demes = labels.iter().map(|label| names.partition_point(|name| name < label)).collect();
    Ok((names, demes))
}

fn shares(sizes: &[f64], names: &[String]) -> Result<Vec<f64>> {
    let total: f64 = sizes.iter().sum();
    if sizes.len() != names.len() || !sizes.iter().all(|size| *size > 0.0 && size / total >= 1e-3) {
        let remedy = format!(
            "Give one for each of {}, in that order, and none under a thousandth of their sum",
            names.join(", ")
        );
        return Err(Error::new("deme sizes", "they do not suit the demes", remedy));
    }
    Ok(sizes.iter().map(|size| size / total).collect())
}

pub fn migration(source: &Genealogies, files: &Files, options: &MigrationOptions) -> Result<Answer> {
    let (locus, unit, mut warnings) = (source.locus()?, source.pair_time()?, Vec::new());
    let (names, demes) = read_demes(&options.table, files, &locus.tip_names, &mut warnings)?;
    let held = options.deme_sizes.as_ref().map(|sizes| shares(sizes, &names)).transpose()?;
    let trees = locus.trees.iter().step_by(locus.trees.len().div_ceil(MOST_TREES[usize::from(names.len() > 2)]));
    let surface = Surface::new(Sample::new(trees, &demes, unit), names.len(), held.clone());
    let (best, height) = surface.maximum();
    let intervals: Vec<_> = (0..best.len()).map(|free| surface.interval(&best, height, free)).collect();
    let (rates, shares) = (surface.rates(&best), Process::new(&surface.rates(&best)).shares);

    let (mut rows, mut routes) = (Vec::new(), Vec::new());
    for &([from, to], free, factor) in &surface.routes {
        let (interval, on_bound) =
            (intervals[free].map(|end| end.map(|end| factor * exp(end))), surface.is_on_a_bound(&best, free));
        let [lower, upper] = interval.map(|end| end.map_or("open".to_owned(), rounded));
        let bound = if on_bound { ", on a bound" } else { "" };
        rows.push(vec![
            format!("{} to {}", names[from], names[to]),
            format!("{}{bound}", rounded(rates[from][to])),
            lower,
            upper,
        ]);
        routes.push(json!({
            "from": names[from],
            "to": names[to],
            "rate": rates[from][to],
            "interval": interval,
            "on_bound": on_bound,
        }));
    }
    if (0..best.len()).any(|free| surface.is_on_a_bound(&best, free)) {
        let message = "The maximum lies on a bound of the search, as it often does with few sequences. Read that \
            rate as a limit, not an estimate.";
        warnings.push(Warning::new("the rates", message));
    }
    let counts: Vec<usize> =
        (0..names.len()).map(|deme| demes.iter().filter(|&&other| other == deme).count()).collect();
    let by_deme = |value: &dyn Fn(usize) -> String| {
        names.iter().enumerate().map(|(deme, name)| format!("{name} {}", value(deme))).collect::<Vec<_>>().join(", ")
    };
    let remedy = if held.is_some() { "" } else { " If you chose them, fix the deme sizes (--deme-sizes)." };
    let message = format!(
        "The method reads the sample sizes ({}) as evidence of the demes' sizes, so sampling that is not in \
         proportion to those biases the rates.{remedy}",
        by_deme(&|deme| counts[deme].to_string())
    );
    warnings.push(Warning::new(&options.table, message));
    let scale = source
        .pure_birth
        .as_ref()
        .map_or(format!(" Here N generations are {} of the trees' time units.", rounded(unit)), |_| String::new());
    Ok(Answer {
        sentences: vec![
            format!(
                "Going back in time, a lineage moves from one deme to another at the rate M/2 in N generations.{scale}"
            ),
            format!(
                "The demes' shares of N are {}: {}.",
                if held.is_some() { "fixed" } else { "implied by the rates" },
                by_deme(&|deme| rounded(shares[deme]))
            ),
        ],
        table: Table::new(&["Back in time", "M", "95% interval, from", "to"], rows),
        figures: vec![("migration", "The likelihood of the rates", surface.figure(&best, height, &names))],
        warnings,
        json: json!({
            "demes": names,
            "samples": counts,
            "deme_sizes": shares,
            "rates": routes,
            "log_likelihood": height,
            "time_unit": unit,
        }),
    })
}
