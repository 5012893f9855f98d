//! The slow, obvious twin of the coalescent density, interval by interval.

use crate::data::Genealogy;
use crate::tree_prior::{Interpolation, Trajectory};

/// ∫ dt/N over an interval with no knot inside.
fn integral(trajectory: &Trajectory, young: f64, old: f64) -> f64 {
    match trajectory.interpolation {
        Interpolation::Stepwise => (old - young) / trajectory.at(old),
        Interpolation::Exponential { growth_rate: g } => (g * (old - young)).exp_m1() / (g * trajectory.at(young)),
        Interpolation::Linear => {
            let (a, b) = (trajectory.at(young), trajectory.at(old));
            let z = (a - b).abs() / a.min(b);
            (old - young) / a.min(b) * if z == 0.0 { 1.0 } else { z.ln_1p() / z }
        }
    }
}

pub fn log_coalescent(trajectory: &Trajectory, trees: &[Genealogy], factors: &[f64]) -> f64 {
    let mut sum = 0.0;
    for (tree, factor) in trees.iter().zip(factors) {
        let mut cuts: Vec<f64> =
            tree.ages().iter().copied().chain(trajectory.knots.iter().map(|knot| knot.age)).collect();
        cuts.sort_by(f64::total_cmp);
        for cut in cuts.windows(2) {
            let spans = |node: &usize| {
                tree.age(*node) <= cut[0] && tree.parent(*node).is_some_and(|parent| tree.age(parent) >= cut[1])
            };
            let lineages = (0..tree.nodes()).filter(spans).count() as f64;
            sum -= lineages * (lineages - 1.0) / 2.0 * integral(trajectory, cut[0], cut[1]) / factor;
        }
        sum -= tree.coalescences().map(|node| (factor * trajectory.at(tree.age(node))).ln()).sum::<f64>();
    }
    sum
}

/// The (locus, node) of every coalescence, from young to old.
pub fn ranked(trees: &[Genealogy]) -> Vec<(usize, usize)> {
    let mut nodes: Vec<_> =
        (0..trees.len()).flat_map(|locus| trees[locus].coalescences().map(move |node| (locus, node))).collect();
    nodes.sort_by(|a, b| trees[a.0].age(a.1).total_cmp(&trees[b.0].age(b.1)));
    nodes
}
