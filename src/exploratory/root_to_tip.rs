//! Root-to-tip regression: a rough clock rate from dated sequences, and whether the dates support one.

use serde::Serialize;

use super::Distances;
use super::distance::thinned;
use super::neighbour_joining::UnrootedTree;
use crate::data::Alignment;
use crate::order::Order;

/// Larger samples are thinned evenly along their ages, since neighbour joining is cubic.
const MOST_TIPS: usize = 600;
/// The upper 1% point of χ² with one degree of freedom.
const THRESHOLD: f64 = 6.635;

/// The line divergence = `rate` × (`root_age` − age).
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct RootToTip {
    /// Substitutions per site per unit of time. Without signal it means nothing, whatever its sign.
    pub rate: f64,
    /// Where the line reaches no divergence; for a flat line, the oldest sample's age.
    pub root_age: f64,
    /// Describes the plot and tests nothing, since tips share branches.
    pub r_squared: f64,
    /// Age and divergence from the root, in the sequences' order.
    pub points: Vec<[f64; 2]>,
    /// The sequence of each point. Of a large sample, only some have one.
    pub tips: Vec<usize>,
    /// Whether later samples have diverged further than chance allows.
    pub has_signal: bool,
}

/// A root on the branch between two nodes.
struct Rooting {
    ends: [usize; 2],
    divergences: Vec<f64>,
    score: f64,
}

impl RootToTip {
    /// None when all ages are equal. `constant` counts further sites at which all sequences agree.
    pub fn of(alignment: &Alignment, constant: u32, tip_ages: &[f64]) -> Option<Self> {
        let mut tips: Vec<usize> = (0..tip_ages.len()).collect();
        tips.order_by(|&a, &b| tip_ages[a].total_cmp(&tip_ages[b]));
        tips = thinned(&tips, MOST_TIPS);
        tips.sort_unstable();
        let ages: Vec<f64> = tips.iter().map(|&tip| tip_ages[tip]).collect();
        if ages.iter().all(|&age| age == ages[0]) {
            return None;
        }
        let distances = Distances::of(&alignment.select_sequences(&tips), constant);
        let tree = UnrootedTree::join_neighbours(tips.len(), |i, j| distances.get(i, j));
        let times = centred(&ages.iter().map(|age| -age).collect::<Vec<_>>());
        // The root with the least residuals would favour a flat line; correlation is free of the slope's size.
        let best = best_rooting(
            &tree,
            &times,
            |products, squares| if squares > 0.0 { products / squares.sqrt() } else { 0.0 },
        )?;
        let undated = best_rooting(&tree, &times, |_, squares| -squares)?;

        let spread = centred(&best.divergences);
        let (products, total) = (dot(&spread, &times), dot(&spread, &spread));
        let rate = products / dot(&times, &times);
        let oldest = ages.iter().copied().fold(f64::MIN, f64::max);
        Some(Self {
            rate,
            root_age: if rate == 0.0 { oldest } else { mean(&ages) + mean(&best.divergences) / rate },
            r_squared: if total > 0.0 { (rate * products / total).min(1.0) } else { 0.0 },
            points: ages.iter().zip(&best.divergences).map(|(&age, &divergence)| [age, divergence]).collect(),
            has_signal: rate > 0.0 && has_signal(&tree, &times, [best.ends, undated.ends], distances.sites()),
            tips,
        })
    }

    /// How much further each point has diverged than the line says, in substitutions per site.
    pub fn residuals(&self) -> impl Iterator<Item = f64> {
        self.points.iter().map(|&[age, divergence]| divergence - self.rate * (self.root_age - age))
    }
}

/// The root with the highest `score`, a function of the centred divergences' products with `times` and
/// of their squares. `times` are centred and grow towards the present.
fn best_rooting(tree: &UnrootedTree, times: &[f64], score: fn(f64, f64) -> f64) -> Option<Rooting> {
    let root_on = |(ends @ [a, b], length): ([usize; 2], f64)| {
        // With the root at x from a, a tip's divergence is depth + side × x.
        let (mut depths, mut sides) = (vec![0.0; tree.tips], vec![0.0; tree.tips]);
        for (steps, offset, side) in [(tree.walk(a, b), 0.0, 1.0), (tree.walk(b, a), length, -1.0)] {
            for step in steps.iter().filter(|step| step.node < tree.tips) {
                (depths[step.node], sides[step.node]) = (step.depth + offset, side);
            }
        }
        let (fixed, moving) = (centred(&depths), centred(&sides));
        let (ft, mt) = (dot(&fixed, times), dot(&moving, times));
        let (ff, fm, mm) = (dot(&fixed, &fixed), dot(&fixed, &moving), dot(&moving, &moving));
        let score_at = |x: f64| score(ft + mt * x, ff + (2.0 * fm + mm * x) * x);
        // The ends, and where the variance and the correlation are stationary.
        let places = [0.0, length, -fm / mm, (ft * fm - mt * ff) / (mt * fm - ft * mm)];
        let on_branch = places.into_iter().filter(|x| (0.0..=length).contains(x));
        let x = on_branch.max_by(|&x, &y| score_at(x).total_cmp(&score_at(y)))?;
        let divergences = depths.iter().zip(&sides).map(|(depth, side)| depth + side * x).collect();
        Some(Rooting { ends, divergences, score: score_at(x) })
    };
    tree.branches().filter_map(root_on).max_by(|a, b| a.score.total_cmp(&b.score))
}

/// Tips share branches, so the test is on independent contrasts (Felsenstein 1985): a clade sampled at one
/// time counts once. The dates must improve the fit over no dates, each hypothesis at its own best root.
fn has_signal(tree: &UnrootedTree, times: &[f64], roots: [[usize; 2]; 2], sites: usize) -> bool {
    let [(time, divergence), (_, undated)] = roots.map(|ends| contrasts(tree, ends, times, sites as f64));
    let (squares, products) = (dot(&time, &time), dot(&time, &divergence));
    if time.len() < 2 || products <= 0.0 || squares <= 1e-12 * dot(times, times) {
        return false;
    }
    let residual = dot(&divergence, &divergence) - products * products / squares;
    // Rates that vary among lineages scatter more than Poisson counts do; less scatter is luck.
    let dispersion = (residual / (time.len() - 1) as f64).max(1.0);
    (dot(&undated, &undated) - residual) / dispersion > THRESHOLD
}

/// The differences in time and in substitutions between the two sides of each node, over the standard deviation
/// that Poisson counts would give. The root's is left out, since the root's place on its branch was fitted.
fn contrasts(tree: &UnrootedTree, [a, b]: [usize; 2], times: &[f64], sites: f64) -> (Vec<f64>, Vec<f64>) {
    #[derive(Clone, Copy)]
    struct Clade {
        time: f64,
        substitutions: f64,
        variance: f64,
    }
    let mut clades: Vec<Option<Clade>> = vec![None; tree.neighbours.len()];
    for (clade, &time) in clades.iter_mut().zip(times) {
        // A branch with no substitution still had the chance of one.
        *clade = Some(Clade { time, substitutions: 0.0, variance: 0.5 });
    }
    let (mut in_time, mut in_substitutions) = (Vec::new(), Vec::new());
    for steps in [tree.walk(a, b), tree.walk(b, a)] {
        for step in steps[1..].iter().rev() {
            let mut clade = clades[step.node].expect("children come before parents");
            clade.substitutions += step.length * sites;
            clade.variance += step.length * sites;
            if let Some(sister) = clades[step.from] {
                let variance = clade.variance + sister.variance;
                in_time.push((clade.time - sister.time) / variance.sqrt());
                in_substitutions.push((clade.substitutions - sister.substitutions) / variance.sqrt());
                let weight = clade.variance / variance;
                clade.time += weight * (sister.time - clade.time);
                clade.substitutions += weight * (sister.substitutions - clade.substitutions);
                clade.variance = weight * sister.variance;
            }
            clades[step.from] = Some(clade);
        }
    }
    (in_time, in_substitutions)
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn centred(values: &[f64]) -> Vec<f64> {
    let mean = mean(values);
    values.iter().map(|value| value - mean).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
