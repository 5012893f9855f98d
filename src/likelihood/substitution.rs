//! Reversible substitution models. Bases are in the order A, C, G, T.

use std::array::from_fn;

use crate::math::{Matrix, quick_expm1, symmetric_eigen};

/// The pairs AC, AG, AT, CG, CT and GT, in the order of the exchange rates.
const PAIRS: [(usize, usize); 6] = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)];

/// Q, scaled to one expected substitution per unit of distance.
#[derive(Clone, Copy, Debug)]
pub struct RateMatrix {
    pub rates: Matrix,
    pub frequencies: [f64; 4],
}

impl RateMatrix {
    /// Q_ij ∝ exchange_ij π_j.
    pub fn new(exchange: [f64; 6], frequencies: [f64; 4]) -> Self {
        let pairs = || PAIRS.into_iter().zip(exchange);
        let total: f64 = pairs().map(|((i, j), rate)| 2.0 * frequencies[i] * rate * frequencies[j]).sum();
        let mut rates = [[0.0; 4]; 4];
        for ((i, j), rate) in pairs() {
            for (from, to) in [(i, j), (j, i)] {
                rates[from][to] = rate * frequencies[to] / total;
                rates[from][from] -= rates[from][to];
            }
        }
        Self { rates, frequencies }
    }

    /// How many times likelier a given transition is than a given transversion, roughly; κ in HKY.
    pub fn transition_bias(&self) -> f64 {
        let [ac, ag, at, cg, ct, gt] = PAIRS.map(|(i, j)| self.rates[i][j] / self.frequencies[j]);
        2.0 * (ag + ct) / (ac + at + cg + gt)
    }

    /// The rate at which each base is replaced.
    pub fn leaving_rates(&self) -> [f64; 4] {
        from_fn(|base| -self.rates[base][base])
    }
}

/// Q as Σ λ_k A_k over its three eigenvalues below 0, so that exp(Q d) = I + Σ expm1(λ_k d) A_k.
/// This form keeps its digits on short branches.
#[derive(Clone, Debug)]
pub struct Spectrum {
    values: [f64; 3],
    projectors: [Matrix; 3],
}

impl Spectrum {
    pub fn new(matrix: &RateMatrix) -> Self {
        let root = matrix.frequencies.map(f64::sqrt);
        let (values, vectors) = symmetric_eigen(from_fn(|i| from_fn(|j| matrix.rates[i][j] * root[i] / root[j])));
        let mut order = [0, 1, 2, 3];
        order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
        let projector = |v: [f64; 4]| from_fn(|i| from_fn(|j| v[i] * v[j] * root[j] / root[i]));
        Self { values: from_fn(|k| values[order[k]].min(0.0)), projectors: from_fn(|k| projector(vectors[order[k]])) }
    }

    /// P_ij, the chance of base j at `distance` expected substitutions from base i.
    #[inline(always)]
    pub fn transition(&self, distance: f64) -> Matrix {
        let [x, y, z] = self.values.map(|value| quick_expm1(value * distance));
        let [a, b, c] = &self.projectors;
        from_fn(|i| {
            from_fn(|j| {
                let chance = x * a[i][j] + y * b[i][j] + z * c[i][j] + f64::from(i == j);
                // Rounding can take a vanishing chance below 0.
                if chance > 0.0 { chance } else { 0.0 }
            })
        })
    }
}
