//! The slow, obvious twin of the pruning kernel: one site at a time, in logarithms, with exp(Q d) from its series.

use std::array::from_fn;

use super::{Patterns, SiteModel};
use crate::data::Genealogy;
use crate::math::Matrix;

pub fn transition(rates: &Matrix, distance: f64) -> Matrix {
    let multiply = |a: &Matrix, b: &Matrix| from_fn(|i| from_fn(|j| (0..4).map(|k| a[i][k] * b[k][j]).sum()));
    let fastest = (0..4).map(|i| -rates[i][i]).fold(0.0, f64::max);
    let squarings = (8.0 * fastest * distance).log2().ceil().max(0.0) as i32;
    let mut term: Matrix = from_fn(|i| from_fn(|j| f64::from(i == j)));
    let mut sum = term;
    for n in 1..12 {
        term = multiply(&term, &rates.map(|row| row.map(|q| q * distance / 2f64.powi(squarings) / f64::from(n))));
        sum = from_fn(|i| from_fn(|j| sum[i][j] + term[i][j]));
    }
    (0..squarings).fold(sum, |p, _| multiply(&p, &p))
}

pub fn log_likelihood(patterns: &Patterns, model: &SiteModel, tree: &Genealogy) -> f64 {
    let (order, symbols): (_, Vec<_>) = (tree.top_down(), (0..tree.tips()).map(|tip| patterns.row(tip)).collect());
    let mut by_category = vec![Vec::new(); patterns.len()];
    for category in &model.categories {
        let distance = |node| model.rates.distance(tree, node) * category.rate;
        let transitions: Vec<_> =
            (0..tree.nodes()).map(|node| transition(&model.matrix.rates, distance(node))).collect();
        for (pattern, terms) in by_category.iter_mut().enumerate() {
            let mut below = vec![[0.0; 4]; tree.nodes()];
            let mut log_scale = 0.0;
            for &node in order.iter().rev() {
                let carried =
                    |child: usize, i: usize| (0..4).map(|j| transitions[child][i][j] * below[child][j]).sum::<f64>();
                let values: [f64; 4] = match tree.is_tip(node) {
                    true => model.tip_likelihood(symbols[node][pattern]),
                    false => from_fn(|i| tree.children(node).map(|child| carried(child, i)).iter().product()),
                };
                let largest = values.into_iter().fold(f64::MIN_POSITIVE, f64::max);
                log_scale += largest.ln();
                below[node] = values.map(|value| value / largest);
            }
            let at_root: f64 = (0..4).map(|i| model.matrix.frequencies[i] * below[tree.root()][i]).sum();
            terms.push((category.weight * at_root).ln() + log_scale);
        }
    }
    let log_sum = |terms: &Vec<f64>| {
        let largest = terms.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        largest + terms.iter().map(|term| (term - largest).exp()).sum::<f64>().ln()
    };
    by_category.iter().zip(&patterns.weights).map(|(terms, &weight)| f64::from(weight) * log_sum(terms)).sum()
}
