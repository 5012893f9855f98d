//! The rate of dispersal, σ, and the place of the common ancestor.

use libm::{exp, hypot, log};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::brownian::{Contrasts, Places, log_likelihood, log_likelihoods, root_moments};
use super::genealogies::PureBirth;
use super::migration::profile_figure;
use super::mutation_tree::MutationTree;
use super::weights::Weights;
use super::{Answer, CUTS, Genealogies, ages, pairwise, places};
use crate::analysis::Files;
use crate::data::Genealogy;
use crate::error::{Error, Result, Warning};
use crate::math::{Rng, crossing, maximise};
use crate::numbers::{rounded, whole};
use crate::plot::{Axis, Colour, Figure, Mark, Scale, Table};
use crate::summary::{Estimate, evenly};

/// The tips in each set of the composite likelihood, and the most for which the full one is the default.
const SET: usize = 10;
/// The search for ln σ stays this near to where it starts.
const REACH: f64 = 12.0;
const TOLERANCE: f64 = 1e-7;
/// The draws of each set; and the pairs, beyond which some are taken evenly.
const MOST_DRAWS: usize = 5_000;
const MOST_PAIRS: usize = 4_096;
const CELLS: u32 = 44;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    Full,
    Composite,
    Pairwise,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct DispersalOptions {
    pub table: String,
    pub method: Option<Method>,
    pub jitter: Option<f64>,
}

/// The maximum of a log likelihood of σ, and its 95% interval.
pub(super) struct Peak {
    pub sigma: f64,
    pub height: f64,
    pub interval: [Option<f64>; 2],
}

impl Peak {
    pub fn of(guess: f64, curve: impl Fn(f64) -> f64) -> Self {
        let start = log(guess);
        let at =
            |log_sigma: f64| if (log_sigma - start).abs() <= REACH { curve(exp(log_sigma)) } else { f64::NEG_INFINITY };
        let grid = (-12..=12).map(|step| start + 0.25 * f64::from(step)).map(|x| (at(x), x));
        let mut best = vec![grid.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(start, |(_, x)| x)];
        let height = maximise(&mut best, &[vec![1.0]], TOLERANCE, |x| at(x[0]));
        let end = |limit: f64| crossing(best[0], limit, TOLERANCE, |x| curve(exp(x)) - height + 0.5 * CUTS[0]).map(exp);
        Self { sigma: exp(best[0]), height, interval: [start - REACH, start + REACH].map(end) }
    }
}

/// Under the prior 1/φ, the places alone say nothing of σ. So each tree gets its own φ: with γ = φ/(φ + θ/2) from
/// Beta(tips − 1, mutations), an age is its scaled age times (1 − γ)/(θ/2). The trees' ages are the scaled ones ÷ `rate`.
pub(super) fn with_fresh_rates(
    trees: &[Genealogy],
    rate: f64,
    data: &MutationTree,
    theta: f64,
    places: &Places,
    rng: &mut Rng,
) -> Vec<Contrasts> {
    let (tips, mutations): (Vec<usize>, _) = ((0..data.tips).collect(), f64::from(data.mutations()));
    trees
        .iter()
        .map(|tree| {
            Contrasts::new(tree, rate * rng.beta(mutations, (data.tips - 1) as f64) * 2.0 / theta, &tips, places)
        })
        .collect()
}

/// Random sets that share no tip, but that the last is filled up from the first.
fn sets(tips: usize, rng: &mut Rng) -> Vec<Vec<usize>> {
    let mut order: Vec<usize> = (0..tips).collect();
    rng.shuffle(&mut order);
    (0..tips)
        .step_by(SET)
        .map(|first| order.iter().cycle().skip(first).take(SET.min(tips)).copied().collect())
        .collect()
}

/// Each set's trees. Those from mutations are drawn afresh, and a set without mutations is passed over.
pub(super) fn composite(
    source: &Genealogies,
    places: &Places,
    rng: &mut Rng,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Vec<Contrasts>>> {
    let (trees, all) = (&source.locus()?.trees, sets(places.points.len(), rng));
    let of_set = |tips: Vec<usize>| {
        let places =
            Places { points: tips.iter().map(|&tip| places.points[tip]).collect(), dimensions: places.dimensions };
        let Some(PureBirth { data, theta, .. }) = &source.pure_birth else {
            return Some(trees.iter().map(|tree| Contrasts::new(tree, 1.0, &tips, &places)).collect());
        };
        let data = Some(data.induced(&tips)).filter(|data| data.mutations() > 0)?;
        let (drawn, _) = ages::draw(&data, trees.len().min(MOST_DRAWS), rng, warnings);
        Some(with_fresh_rates(&drawn, 1.0, &data, *theta, &places, rng))
    };
    Ok(all.into_iter().filter_map(of_set).collect())
}

/// The mean over pairs of the log probability of their differences.
pub(super) fn pairwise_curve(data: &MutationTree, theta: f64, places: &Places) -> impl Fn(f64) -> f64 + use<> {
    let pairs: Vec<[usize; 2]> = (0..data.tips).flat_map(|a| (0..a).map(move |b| [a, b])).collect();
    let apart = |&[a, b]: &[usize; 2]| {
        let ([ax, ay], [bx, by]) = (places.points[a], places.points[b]);
        (data.differences(a, b), hypot(ax - bx, ay - by))
    };
    let (pairs, dimensions): (Vec<_>, _) = (evenly(&pairs, MOST_PAIRS).map(apart).collect(), places.dimensions);
    move |sigma| {
        pairs.iter().map(|&(n, distance)| pairwise::log_probability(n, distance, dimensions, theta, sigma)).sum::<f64>()
            / pairs.len() as f64
    }
}

pub fn dispersal(source: &Genealogies, files: &Files, options: &DispersalOptions) -> Result<Answer> {
    let (locus, mut rng, mut warnings) = (source.locus()?, Rng::new(source.seed, 1), Vec::new());
    let (places, map) = places::read(&options.table, files, &locus.tip_names, options.jitter, &mut rng, &mut warnings)?;
    let no_mutations =
        || Error::new(&locus.name, "it has no mutations to measure time by", "Use a more variable locus");
    let tips: Vec<usize> = (0..locus.tip_names.len()).collect();
    let whole_trees = match &source.pure_birth {
        Some(origin) if origin.data.mutations() == 0 => return Err(no_mutations()),
        Some(PureBirth { data, theta, phi, .. }) => {
            with_fresh_rates(&locus.trees, phi + 0.5 * theta, data, *theta, &places, &mut rng)
        }
        None => locus.trees.iter().map(|tree| Contrasts::new(tree, 1.0, &tips, &places)).collect(),
    };
    let method = options.method.unwrap_or(if tips.len() > SET { Method::Composite } else { Method::Full });
    let curve: Box<dyn Fn(f64) -> f64> = match (method, &source.pure_birth) {
        (Method::Full, _) => Box::new(|sigma| log_likelihood(&whole_trees, sigma)),
        (Method::Composite, _) => {
            let sets = Some(composite(source, &places, &mut rng, &mut warnings)?)
                .filter(|sets| !sets.is_empty())
                .ok_or_else(no_mutations)?;
            Box::new(move |sigma| {
                sets.iter().map(|trees| log_likelihood(trees, sigma)).sum::<f64>() / sets.len() as f64
            })
        }
        (Method::Pairwise, Some(origin)) => Box::new(pairwise_curve(&origin.data, origin.theta, &places)),
        (Method::Pairwise, None) => {
            return Err(Error::new(
                "method",
                "the pairwise likelihood counts mutations",
                "Give an alignment or a mutation tree",
            ));
        }
    };
    let Peak { sigma, height, interval } =
        Peak::of(Estimate::of(whole_trees.iter().map(Contrasts::best_sigma).collect()).median, &curve);
    if !height.is_finite() {
        return Err(Error::new(
            &locus.name,
            "no σ explains these places",
            "Check that no two tips are joined by branches of length 0",
        ));
    }
    let interval = Some(interval).filter(|_| method != Method::Pairwise);

    let weights = Weights::new(&log_likelihoods(&whole_trees, sigma).collect::<Vec<_>>());
    let (root, variance) = root_moments(&whole_trees, &weights, sigma);
    let spread = |axis: usize| variance[axis].sqrt();
    if weights.ess() < 100.0 {
        let affected = if method == Method::Full {
            "σ is biased low, and it and the ancestor's place are unreliable. Use the composite likelihood"
        } else {
            "the ancestor's place is unreliable. σ does not rest on them"
        };
        warnings.push(Warning::new(
            "the genealogies",
            format!("Only about {} of them carry the weight, so {affected}.", whole(weights.ess())),
        ));
    }
    let place = map.as_ref().map_or(root, |map| map.unproject(root));
    let (length, axes) =
        if map.is_some() { ("km", ["Longitude", "Latitude"]) } else { ("units of the table", ["x", "y"]) };
    let time = if source.pure_birth.is_some() { "N generations" } else { "one unit of the trees' time" };
    let ends =
        interval.map_or(["–"; 2].map(str::to_owned), |ends| ends.map(|end| end.map_or("open".to_owned(), rounded)));
    let mut rows = vec![vec!["σ".to_owned(), rounded(sigma), format!("{} to {}", ends[0], ends[1])]];
    rows.extend((0..places.dimensions).map(|axis| {
        vec![
            format!("Ancestor's {}", axes[axis].to_lowercase()),
            rounded(place[axis]),
            format!("± {}{}", rounded(1.96 * spread(axis)), if map.is_some() { " km" } else { "" }),
        ]
    }));

    let x = Axis::spanning("σ", Scale::Log, [sigma / 4.0, sigma * 4.0]);
    let line = (0..=60).map(|step| x.value(f64::from(step) / 60.0)).map(|at| [at, curve(at) - height]).collect();
    let mut profile = profile_figure(x, line);
    profile.panels[0].series.truncate(if interval.is_some() { 2 } else { 1 });
    let origin = root_figure(
        &whole_trees,
        &weights,
        sigma,
        &places,
        [0, 1].map(|axis| [-3.0, 3.0].map(|z| root[axis] + z * spread(axis))),
        map.is_some(),
    );
    Ok(Answer {
        sentences: vec![format!(
            "In {time}, a lineage moves about σ = {} {length} along each axis, by the {} likelihood.{}",
            rounded(sigma),
            format!("{method:?}").to_lowercase(),
            if interval.is_none() { " That gives no interval." } else { "" },
        )],
        table: Table::new(&["Quantity", "Estimate", "95% interval"], rows),
        figures: vec![("sigma", "The likelihood of σ", profile), ("ancestor", "Where the common ancestor was", origin)],
        warnings,
        json: json!({
            "sigma": sigma,
            "interval": interval,
            "method": method,
            "root_location": place[..places.dimensions],
            "root_sd": (0..places.dimensions).map(spread).collect::<Vec<_>>(),
            "ess": weights.ess(),
        }),
    })
}

/// The mixture of the trees' normal densities, over the samples. It must show the `reach` along each axis.
fn root_figure(
    trees: &[Contrasts],
    weights: &Weights,
    sigma: f64,
    places: &Places,
    reach: [[f64; 2]; 2],
    is_map: bool,
) -> Figure {
    // Trees picked evenly along their running weight stand for all.
    const PICKS: f64 = 400.0;
    let mut reached = 0.5;
    let picked = trees.iter().zip(&weights.shares).filter_map(|(tree, share)| {
        let before: f64 = reached;
        reached += share * PICKS;
        Some((tree, (reached.floor() - before.floor()) / PICKS)).filter(|&(_, weight)| weight > 0.0)
    });
    let picked: Vec<_> = picked.collect();
    let density = |at: [f64; 2]| -> f64 {
        let of_tree = |&(tree, weight): &(&Contrasts, f64)| {
            let variance = sigma * sigma * tree.root_variance;
            let along = |axis: usize| {
                exp(-0.5 * (at[axis] - tree.root[axis]).powi(2) / variance) / (std::f64::consts::TAU * variance).sqrt()
            };
            weight * (0..places.dimensions).map(along).product::<f64>()
        };
        picked.iter().map(of_tree).sum()
    };
    let titles = if is_map { ["km east of the samples' centre", "km north"] } else { ["x", "y"] };
    let [x, y] = [0, 1].map(|axis| {
        Axis::spanning(titles[axis], Scale::Linear, places.points.iter().map(|point| point[axis]).chain(reach[axis]))
            .padded()
    });
    let (cells, edge) = (|| (0..CELLS).map(f64::from), |axis: &Axis, cell: f64| axis.value(cell / f64::from(CELLS)));
    let samples = Mark::Dots(places.points.clone()).labelled("Samples").coloured(Colour::Nth(1));
    if places.dimensions == 1 {
        let line: Vec<_> = cells().map(|cell| edge(&x, cell + 0.5)).map(|at| [at, density([at, 0.0])]).collect();
        let y = Axis::spanning("Density", Scale::Linear, line.iter().map(|point| point[1]).chain([0.0])).padded();
        return Figure {
            height: Some(380.0),
            ..Figure::single(x, y, vec![samples, Mark::Curve(line).labelled("The ancestor")])
        };
    }
    let boxes = cells().flat_map(|i| cells().map(move |j| (i, j))).map(|(i, j)| {
        (
            [[edge(&x, i), edge(&y, j)], [edge(&x, i + 1.0), edge(&y, j + 1.0)]],
            density([edge(&x, i + 0.5), edge(&y, j + 0.5)]),
        )
    });
    let mut boxes: Vec<_> = boxes.collect();
    let top = boxes.iter().map(|one| one.1).fold(0.0, f64::max);
    boxes.retain(|one| one.1 > 0.01 * top);
    let rows = boxes
        .iter()
        .map(|([a, b], density)| [0.5 * (a[0] + b[0]), 0.5 * (a[1] + b[1]), *density].map(rounded).to_vec());
    let table = Some(Table::new(&[titles[0], titles[1], "Density of the ancestor"], rows));
    boxes.iter_mut().for_each(|one| one.1 *= 0.85 / top);
    Figure {
        table,
        height: Some(480.0),
        ..Figure::single(x, y, vec![samples, Mark::Boxes(boxes).labelled("The ancestor; darker is likelier")])
    }
}
