//! ln N(t) and the cumulative intensity Λ(t) = ∫₀ᵗ ds/N(s), which are all that the coalescent needs of N(t).

use libm::log;

use crate::data::Genealogy;
use crate::math::{log_mean, quick_expm1, quick_log1p};
use crate::tree_prior::{Interpolation, Trajectory};

/// A stretch of time, (start, next start], over which N is a straight line.
#[derive(Clone, Copy, Debug)]
struct Piece {
    start: f64,
    /// Λ at `start`.
    intensity: f64,
    size: f64,
    log_size: f64,
    /// dN/dt ÷ `size`.
    relative_slope: f64,
}

#[derive(Clone, Debug)]
pub struct Intensity {
    pieces: Vec<Piece>,
    /// If it is not 0, there is one piece, over which N falls into the past at this exponential rate.
    growth_rate: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Point {
    pub age: f64,
    pub log_size: f64,
    pub intensity: f64,
}

/// The harmonic mean of N between neighbouring knots.
fn harmonic_mean(interpolation: Interpolation, start: f64, end: f64) -> f64 {
    if interpolation == Interpolation::Linear { log_mean(start, end) } else { start }
}

impl Intensity {
    pub fn new(trajectory: &Trajectory) -> Self {
        let mut intensity = Self::constant(trajectory.knots[0].value);
        if let Interpolation::Exponential { growth_rate } = trajectory.interpolation {
            intensity.growth_rate = growth_rate;
        }
        for pair in trajectory.knots.windows(2) {
            let gain =
                (pair[1].age - pair[0].age) / harmonic_mean(trajectory.interpolation, pair[0].value, pair[1].value);
            intensity.add_knot(trajectory.interpolation, pair[1].age, intensity.last().intensity + gain, pair[1].value);
        }
        intensity
    }

    /// From the first size, and the later knots' cumulative intensities and sizes; their ages follow.
    pub fn through(interpolation: Interpolation, first: f64, knots: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut intensity = Self::constant(first);
        for (reached, size) in knots {
            let last = intensity.last();
            let age = last.start + (reached - last.intensity) * harmonic_mean(interpolation, last.size, size);
            intensity.add_knot(interpolation, age, reached, size);
        }
        intensity
    }

    fn constant(size: f64) -> Self {
        Self {
            pieces: vec![Piece { start: 0.0, intensity: 0.0, size, log_size: log(size), relative_slope: 0.0 }],
            growth_rate: 0.0,
        }
    }

    fn last(&self) -> Piece {
        self.pieces[self.pieces.len() - 1]
    }

    fn add_knot(&mut self, interpolation: Interpolation, start: f64, intensity: f64, size: f64) {
        if let Some(last) = self.pieces.last_mut()
            && interpolation == Interpolation::Linear
            && start > last.start
        {
            last.relative_slope = (size - last.size) / (last.size * (start - last.start));
        }
        self.pieces.push(Piece { start, intensity, size, log_size: log(size), relative_slope: 0.0 });
    }

    #[inline]
    pub fn at(&self, age: f64) -> Point {
        let piece = &self.pieces[self.pieces[1..].partition_point(|piece| piece.start < age)];
        if self.growth_rate != 0.0 {
            let intensity = quick_expm1(self.growth_rate * age) / (self.growth_rate * piece.size);
            return Point { age, log_size: piece.log_size - self.growth_rate * age, intensity };
        }
        let elapsed = age - piece.start;
        if piece.relative_slope == 0.0 {
            return Point { age, log_size: piece.log_size, intensity: piece.intensity + elapsed / piece.size };
        }
        // One logarithm gives both numbers, and keeps its digits as the slope nears 0.
        let growth = quick_log1p(piece.relative_slope * elapsed);
        let intensity = piece.intensity + growth / (piece.relative_slope * piece.size);
        Point { age, log_size: piece.log_size + growth, intensity }
    }

    /// The point at which Λ reaches a value.
    #[inline]
    pub fn reaching(&self, intensity: f64) -> Point {
        let piece = &self.pieces[self.pieces[1..].partition_point(|piece| piece.intensity < intensity)];
        let at_first_size = (intensity - piece.intensity) * piece.size;
        if self.growth_rate != 0.0 {
            let decline = quick_log1p(self.growth_rate * at_first_size);
            return Point { age: decline / self.growth_rate, log_size: piece.log_size - decline, intensity };
        }
        let growth = piece.relative_slope * at_first_size;
        let elapsed = if growth == 0.0 { at_first_size } else { quick_expm1(growth) / piece.relative_slope };
        Point { age: piece.start + elapsed, log_size: piece.log_size + growth, intensity }
    }

    /// Moves every coalescence to the age at which `other` reaches the Λ that it had here.
    /// Returns Σ ln(new N ÷ old N): the log Jacobian, if knots do not move with the nodes.
    pub fn map_ages_to(&self, other: &Self, trees: &mut [Genealogy]) -> f64 {
        let mut log_jacobian = 0.0;
        for tree in trees {
            for node in tree.coalescences() {
                let old = self.at(tree.age(node));
                let new = other.reaching(old.intensity);
                tree.set_age(node, new.age);
                log_jacobian += new.log_size - old.log_size;
            }
        }
        log_jacobian
    }
}
