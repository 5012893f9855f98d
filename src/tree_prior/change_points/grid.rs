//! A rough likelihood of many loci for non-centred moves, whose cost does not grow with the loci.
//!
//! Ages are worked out only at some dozens of values of Λ. The terms that are linear in the ages are interpolated between
//! those points, and each branch with substitutions has its ends rounded to them. The caller must correct for the error.

use libm::log;

use super::knot_sampler::{KnotDensity, KnotSampler};
use super::knots::{Knots, Line};
use super::piece_ages::Pieces;
use crate::likelihood::PooledLikelihood;
use crate::math::larger;
use crate::tree_prior::Interpolation;

const MANTISSA_BITS: u32 = f64::MANTISSA_DIGITS - 1;
/// The first cells are at least this share of the oldest Λ wide, which bounds their number.
const LEAST_UNIT: f64 = 1e-5;

/// The points are even in Λ/`unit` + 1 within each doubling of that, so a float's bits give its place among them. They
/// depend on nothing that a non-centred move changes.
pub struct Grid {
    pub line: Line,
    per_unit: f64,
    /// The bits of a float that lie within one cell.
    shift: u32,
    /// By point: d log likelihood/d age, apart from the substitutions.
    slopes: Vec<f64>,
    /// The substitutions on branches that span the same points, by the upper and then the lower.
    counts: Vec<u32>,
}

impl Grid {
    /// `reached` has Λ by rank, for all coalescences of the loci.
    pub fn new(reached: Vec<f64>, interpolation: Interpolation, loci: usize, substitutions: u32) -> Self {
        let oldest = reached[reached.len() - 1];
        let unit = larger(reached[loci], LEAST_UNIT * oldest);
        // The error of rounding grows as the root of the substitutions, so the cells narrow likewise.
        let shift = MANTISSA_BITS - (substitutions.max(1).ilog2() / 2).saturating_sub(3).clamp(2, 5);
        let line = Line::of_intensities(reached, interpolation, substitutions as usize);
        let empty = Self { line, per_unit: 1.0 / unit, shift, slopes: Vec::new(), counts: Vec::new() };
        let points = empty.cell(oldest).0 + 2;
        Self { slopes: vec![0.0; points], counts: vec![0; points * points], ..empty }
    }

    /// The point at or below a Λ, and the share of the way from it to the next.
    fn cell(&self, reached: f64) -> (usize, f64) {
        let (bits, one) = ((reached * self.per_unit + 1.0).to_bits(), 1f64.to_bits());
        let within = bits << (u64::BITS - self.shift) >> (u64::BITS - MANTISSA_BITS);
        (((bits - one) >> self.shift) as usize, f64::from_bits(one | within) - 1.0)
    }

    fn point(&self, place: usize) -> f64 {
        (f64::from_bits(1f64.to_bits() + ((place as u64) << self.shift)) - 1.0) / self.per_unit
    }

    /// A coalescence at this Λ, whose age the log likelihood has with this slope.
    #[inline]
    pub fn add_age(&mut self, reached: f64, slope: f64) {
        let (below, share) = self.cell(reached);
        self.slopes[below] += slope * (1.0 - share);
        self.slopes[below + 1] += slope * share;
    }

    pub fn clear_branches(&mut self) {
        self.counts.fill(0);
    }

    /// A branch between two values of Λ, with `count` substitutions.
    pub fn add_branch(&mut self, lower: f64, upper: f64, count: u32) {
        let nearest = |(below, share): (usize, f64)| below + usize::from(share > 0.5);
        let (below, _) = self.cell(0.5 * (lower + upper));
        let (lower, upper) = (nearest(self.cell(lower)), nearest(self.cell(upper)));
        let (lower, upper) = if lower < upper { (lower, upper) } else { (below, below + 1) };
        self.counts[upper * self.slopes.len() + lower] += count;
    }
}

pub struct OnGrid {
    /// Λ at each point, and its age under the last proposal.
    points: Vec<f64>,
    ages: Vec<f64>,
    pieces: Pieces,
    likelihood: PooledLikelihood,
    /// Log likelihoods.
    first: f64,
    kept: f64,
    proposed: f64,
}

impl OnGrid {
    pub fn new(grid: &Grid, start: &Knots) -> Self {
        let points: Vec<f64> = (0..grid.slopes.len()).map(|place| grid.point(place)).collect();
        let (pieces, mut ages) = (Pieces::of(start, &grid.line), Vec::new());
        pieces.ages_at(&points, &mut ages);
        let spans = grid.counts.iter().enumerate().filter(|&(_, &count)| count > 0);
        let spans = spans.map(|(place, &count)| (place % points.len(), place / points.len(), count));
        let likelihood = PooledLikelihood::of_spans(&ages, grid.slopes.clone(), spans);
        let first = likelihood.log_likelihood(&ages);
        Self { points, ages, pieces, likelihood, first, kept: first, proposed: first }
    }
}

impl KnotDensity for OnGrid {
    fn propose(&mut self, knots: &Knots, _: &Knots, line: &Line) -> f64 {
        let z = self.pieces.follow(knots, line);
        self.pieces.ages_at(&self.points, &mut self.ages);
        self.proposed = self.likelihood.log_likelihood(&self.ages);
        log(z) + self.proposed
    }

    fn accept(&mut self) {
        self.kept = self.proposed;
    }

    fn work(&self, _: &Line) -> f64 {
        10.0 + 2.0 * self.points.len() as f64
    }
}

impl<P: Fn(&[f64]) -> f64> KnotSampler<'_, OnGrid, P> {
    pub fn into_knots_and_gain(self) -> (Knots, f64) {
        let (_, knots, density) = self.into_parts();
        (knots, density.kept - density.first)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::Rng;
    use crate::tree_prior::Intensity;

    /// A poor grid would bias nothing, but every walk on it would be rejected.
    #[test]
    fn it_changes_nearly_as_the_true_likelihood_does() {
        let mut rng = Rng::new(1, 0);
        let branch = |_| {
            let lower = 0.2 * rng.exponential();
            [lower, lower + 0.3 * rng.gamma(2.0)]
        };
        let branches: Vec<[f64; 2]> = (0..2_000).map(branch).collect();
        let mut reached = [&[0.0], branches.as_flattened()].concat();
        reached.sort_by(f64::total_cmp);
        let mut grid = Grid::new(reached, Interpolation::Linear, 100, 2_000);
        for &[lower, upper] in &branches {
            grid.add_age(lower, 1.0);
            grid.add_age(upper, -1.0);
            grid.add_branch(lower, upper, 1);
        }
        let [old, new] = [[3.0, 1.0], [3.6, 0.9]].map(|sizes| Knots { ranks: vec![0, 2_500], sizes: sizes.into() });
        let (line, mut density) = (&grid.line, OnGrid::new(&grid, &old));
        density.propose(&new, &old, line);
        let plain = |knots: &Knots| -> f64 {
            let later = [(line.positions[2_500], knots.sizes[1])].into_iter();
            let intensity = Intensity::through(Interpolation::Linear, knots.sizes[0], later);
            let length = |&[lower, upper]: &[f64; 2]| intensity.reaching(upper).age - intensity.reaching(lower).age;
            branches.iter().map(length).map(|length| log(length) - length).sum()
        };
        let (rough, exact) = (density.proposed - density.first, plain(&new) - plain(&old));
        assert!(exact.abs() > 5.0 && (rough - exact).abs() < 1.0, "{rough} instead of {exact}");
    }
}
