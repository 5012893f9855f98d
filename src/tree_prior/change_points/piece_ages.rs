//! The ages of coalescences within one piece of N(t), from their cumulative intensities Λ; and weighted sums of many.

use std::ops::Range;

use libm::log;
use wide::f64x2;

use super::knots::{Knots, Line, Piece};
use crate::math::{expm1_lanes, quick_expm1};

/// In ln N over one piece. Beyond it the ratio of the sizes is about to overflow, and the proposal is rejected.
const MOST_GROWTH_OF_PIECE: f64 = 700.0;
/// The coalescences that share a series, and its terms.
const BLOCK: usize = 64;
const TERMS: usize = 8;
/// While ln N changes less than this from the middle of a block to its ends, the series is exact to rounding.
const MOST_GROWTH: f64 = 0.06;

/// Where N is linear in time, ln N is linear in Λ.
#[derive(Clone, Copy)]
pub struct PieceAges {
    /// The age, Λ and N at its younger end.
    pub start: f64,
    pub first: f64,
    pub size: f64,
    /// d ln N/dΛ.
    pub slope: f64,
}

impl PieceAges {
    /// For a piece that starts at the age `start`, given Λ by rank. Also gives its logarithmic mean ÷ its last size.
    pub fn of(Piece { from, to, first_size, last_size }: Piece, start: f64, reached: &[f64]) -> (Self, f64) {
        let growth = Some(log(last_size / first_size)).filter(|growth| growth.abs() < MOST_GROWTH_OF_PIECE);
        let (slope, z) = match growth.unwrap_or(f64::NAN) {
            0.0 => (0.0, 1.0),
            growth => (growth / (reached[to] - reached[from]), -quick_expm1(-growth) / growth),
        };
        (Self { start, first: reached[from], size: first_size, slope }, z)
    }

    /// Appends the age at each of these Λ.
    pub fn extend(self, ages: &mut Vec<f64>, intensities: &[f64]) {
        let Self { start, first, size, slope } = self;
        if slope == 0.0 {
            return ages.extend(intensities.iter().map(|intensity| start + size * (intensity - first)));
        }
        let scale = size / slope;
        let of_pair = |pair: [f64; 2]| (expm1_lanes((f64x2::from(pair) - first) * slope) * scale + start).to_array();
        let ((pairs, odd), before) = (intensities.as_chunks(), ages.len());
        ages.resize(before + 2 * pairs.len(), 0.0);
        ages[before..].as_chunks_mut().0.iter_mut().zip(pairs).for_each(|(out, &pair)| *out = of_pair(pair));
        ages.extend(odd.iter().map(|&last| of_pair([last; 2])[0]));
    }

    /// The age at one Λ, and N there.
    pub fn at(self, intensity: f64) -> (f64, f64) {
        if self.slope == 0.0 {
            return (self.start + self.size * (intensity - self.first), self.size);
        }
        let growth = quick_expm1(self.slope * (intensity - self.first));
        (self.start + self.size / self.slope * growth, self.size * (1.0 + growth))
    }
}

/// All the pieces of one N(t), from young to old.
#[derive(Default)]
pub struct Pieces(Vec<PieceAges>);

impl Pieces {
    pub fn of(knots: &Knots, line: &Line) -> Self {
        let mut pieces = Self::default();
        pieces.follow(knots, line);
        pieces
    }

    /// Becomes the pieces between these knots. Returns the factor Z of [`super::non_centred`].
    pub fn follow(&mut self, knots: &Knots, line: &Line) -> f64 {
        self.0.clear();
        let of_each = (0..knots.ranks.len()).map(|knot| knots.piece(knot, line)).map(|piece| {
            let start = self.0.last().map_or(0.0, |last| last.at(line.positions[piece.from]).0);
            let (ages, z) = PieceAges::of(piece, start, &line.positions);
            self.0.push(ages);
            z
        });
        of_each.product()
    }

    /// Fills in the age at each of these Λ, which ascend.
    pub fn ages_at(&self, mut intensities: &[f64], ages: &mut Vec<f64>) {
        ages.clear();
        for [piece, next] in self.0.array_windows() {
            let (within, later) = intensities.split_at(intensities.partition_point(|&reached| reached < next.first));
            piece.extend(ages, within);
            intensities = later;
        }
        self.0[self.0.len() - 1].extend(ages, intensities);
    }
}

struct Block {
    middle: f64,
    reach: f64,
    /// Σ weight × (Λ − middle)ᵏ/k!
    moments: [f64; TERMS + 1],
}

/// Σ weight × age over thousands of coalescences. Neighbours are so close that one Taylor series serves a block of them.
#[derive(Default)]
pub struct WeightedAges {
    /// Each one's Λ and weight, from the youngest.
    terms: Vec<(f64, f64)>,
    blocks: Vec<Block>,
}

impl WeightedAges {
    pub fn new(terms: Vec<(f64, f64)>) -> Self {
        let block = |own: &[(f64, f64); BLOCK]| {
            let (middle, mut moments) = (0.5 * (own[0].0 + own[BLOCK - 1].0), [0.0; TERMS + 1]);
            for &(intensity, mut term) in own {
                for moment in &mut moments {
                    *moment += term;
                    term *= intensity - middle;
                }
            }
            let mut factorial = 1.0;
            for (power, moment) in moments.iter_mut().enumerate().skip(1) {
                factorial *= power as f64;
                *moment /= factorial;
            }
            Block { middle, reach: middle - own[0].0, moments }
        };
        Self { blocks: terms.as_chunks().0.iter().map(block).collect(), terms }
    }

    /// Over those that lie in one piece.
    pub fn sum(&self, range: Range<usize>, piece: PieceAges) -> f64 {
        let plain = |range: Range<usize>| -> f64 {
            self.terms[range].iter().map(|&(intensity, weight)| weight * piece.at(intensity).0).sum()
        };
        let whole = range.start.div_ceil(BLOCK)..range.end / BLOCK;
        if whole.is_empty() {
            return plain(range);
        }
        let ends = plain(range.start..whole.start * BLOCK) + plain(whole.end * BLOCK..range.end);
        let of_blocks = whole.map(|number| {
            let Block { middle, reach, moments } = &self.blocks[number];
            if (piece.slope * reach).abs() > MOST_GROWTH {
                return plain(number * BLOCK..(number + 1) * BLOCK);
            }
            // The k-th derivative of the age by Λ is N × slopeᵏ⁻¹.
            let (age, size) = piece.at(*middle);
            age * moments[0] + size * moments[1..].iter().rev().fold(0.0, |sum, moment| sum * piece.slope + moment)
        });
        ends + of_blocks.sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::Rng;

    #[test]
    fn the_series_gives_the_sum_of_the_ages() {
        let mut rng = Rng::new(1, 0);
        let terms: Vec<(f64, f64)> =
            (0..3_000).map(|i| (0.1 + (f64::from(i) / 2_000.0).powi(4), rng.signed())).collect();
        let (intensities, weighted): (Vec<f64>, _) =
            (terms.iter().map(|term| term.0).collect(), WeightedAges::new(terms.clone()));
        for (slope, range) in [(0.0, 0..3_000), (0.7, 5..2_999), (-3.0, 640..1_280), (1e-9, 70..2_000), (2.0, 3..40)] {
            let (piece, mut ages) = (PieceAges { start: 2.0, first: 0.1, size: 5.0, slope }, Vec::new());
            piece.extend(&mut ages, &intensities);
            let plain: f64 = range.clone().map(|i| terms[i].1 * ages[i]).sum();
            assert!((weighted.sum(range, piece) - plain).abs() < 1e-11 * (1.0 + plain.abs()), "at the slope {slope}");
        }
    }
}
