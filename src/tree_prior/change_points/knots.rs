//! The knots of N(t), which are age 0 and the change points, by rank among the coalescences of all loci; and the
//! edits of them that a sampler can propose.

use libm::{exp, log};

use super::candidates;
use crate::data::Genealogy;
use crate::math::{Prior, Rng, log_mean, smaller};
use crate::tree_prior::coalescent::Timeline;
use crate::tree_prior::{ChangePoint, Demography, Interpolation};

/// With many loci, the smallest steps are this share of the usual ones, over the root of the number of substitutions.
const FINEST_STEP: f64 = 15.0;

/// What stays fixed while knots move.
#[derive(Clone)]
pub struct Line {
    /// By rank: each age; or each Λ, if that stays fixed and the ages do not.
    pub positions: Vec<f64>,
    pub are_intensities: bool,
    pub interpolation: Interpolation,
    /// The smallest steps, as a share of the usual ones: less than 1 where many loci pin the knots down.
    pub finest: f64,
}

impl Line {
    pub fn of_ages(timeline: &Timeline, interpolation: Interpolation) -> Self {
        let positions = timeline.ranks.iter().map(|rank| rank.age).collect();
        Self { positions, are_intensities: false, interpolation, finest: 1.0 }
    }

    /// `substitutions` counts those of many loci. Each tells about as much as one draw of a size would.
    pub fn of_intensities(positions: Vec<f64>, interpolation: Interpolation, substitutions: usize) -> Self {
        let finest = smaller(1.0, FINEST_STEP / (substitutions as f64).sqrt());
        Self { positions, are_intensities: true, interpolation, finest }
    }

    pub fn coalescences(&self) -> usize {
        self.positions.len() - 1
    }

    pub fn candidates(&self) -> usize {
        candidates(self.interpolation, self.coalescences())
    }
}

/// What happens after rank `from` up to and including rank `to`.
#[derive(Clone, Copy, PartialEq)]
pub struct Piece {
    pub from: usize,
    pub to: usize,
    pub first_size: f64,
    pub last_size: f64,
}

/// In order; the first is at rank 0.
#[derive(Clone, Default)]
pub struct Knots {
    pub ranks: Vec<usize>,
    pub sizes: Vec<f64>,
}

impl Knots {
    pub fn of(demography: &Demography, trees: &[Genealogy], timeline: &Timeline) -> Self {
        let (mut knots, ranks) = (Self { ranks: vec![0], sizes: vec![demography.values[0]] }, &timeline.ranks);
        for change_point in &demography.change_points {
            let first_of_age = 1 + ranks[1..].partition_point(|rank| rank.age < change_point.age(trees));
            let rank =
                (first_of_age..).find(|&j| (ranks[j].locus, ranks[j].node) == (change_point.locus, change_point.node));
            rank.and_then(|rank| knots.insert(rank, change_point.size));
        }
        knots
    }

    pub fn store(&self, timeline: &Timeline, demography: &mut Demography) {
        demography.values[0] = self.sizes[0];
        let change_point = |(&rank, &size): (&usize, &f64)| {
            let rank = &timeline.ranks[rank];
            ChangePoint { locus: rank.locus, node: rank.node, size }
        };
        demography.change_points = self.ranks.iter().zip(&self.sizes).skip(1).map(change_point).collect();
    }

    /// Returns `None` if the rank already has a knot.
    pub fn insert(&mut self, rank: usize, size: f64) -> Option<()> {
        let place = self.ranks.binary_search(&rank).err()?;
        self.ranks.insert(place, rank);
        self.sizes.insert(place, size);
        Some(())
    }

    pub fn remove(&mut self, knot: usize) -> (usize, f64) {
        (self.ranks.remove(knot), self.sizes.remove(knot))
    }

    /// The piece that a knot starts.
    pub fn piece(&self, knot: usize, line: &Line) -> Piece {
        let to = self.ranks.get(knot + 1).copied().unwrap_or(line.coalescences());
        let last_size = self.sizes.get(knot + 1).filter(|_| line.interpolation == Interpolation::Linear);
        let first_size = self.sizes[knot];
        Piece { from: self.ranks[knot], to, first_size, last_size: last_size.copied().unwrap_or(first_size) }
    }

    /// The knot that starts just this piece, if one does.
    pub fn find(&self, piece: Piece, line: &Line) -> Option<usize> {
        self.ranks.binary_search(&piece.from).ok().filter(|&knot| self.piece(knot, line) == piece)
    }

    /// N at a rank that has no knot.
    pub fn size_at(&self, rank: usize, line: &Line) -> f64 {
        let Piece { from, to, first_size, last_size } = self.piece(self.ranks.partition_point(|&r| r < rank) - 1, line);
        let [start, here, end] = [from, rank, to].map(|rank| line.positions[rank]);
        let share = if end > start { (here - start) / (end - start) } else { 0.0 };
        match line.are_intensities {
            false => first_size + (last_size - first_size) * share,
            // Where N is linear in time, ln N is linear in Λ.
            true => first_size * exp(log(last_size / first_size) * share),
        }
    }
}

/// Scales one size's excess over `floor`, by a step that suits the number of coalescences that inform it.
pub fn scale_size(floor: f64, knots: &mut Knots, line: &Line, rng: &mut Rng) -> Option<f64> {
    let knot = rng.below(knots.sizes.len());
    let Piece { from, to, .. } = knots.piece(knot, line);
    let reach = if line.interpolation == Interpolation::Linear { 4.0 } else { 1.5 };
    let log_factor = rng.bactrian() * (1.5 + (reach - 1.5) * rng.uniform()) / ((to - from + 1) as f64).sqrt();
    knots.sizes[knot] = floor + (knots.sizes[knot] - floor) * exp(log_factor);
    Some(log_factor)
}

/// Moves a change point to another rank, usually a near one, and half the time scales its size too.
pub fn shift_change_point(knots: &mut Knots, line: &Line, rng: &mut Rng) -> Option<f64> {
    let change_points = Some(knots.ranks.len() - 1).filter(|&change_points| change_points > 0)?;
    let (rank, size) = knots.remove(1 + rng.below(change_points));
    // Among the coalescences of many loci, the next few lie at nearly the same age.
    let nearest = if line.finest < 1.0 { 1.0 + (line.candidates() / 500) as f64 } else { 1.0 };
    let distance = rng.log_uniform(nearest, 2.0 + 0.5 * line.candidates() as f64) as usize;
    let rank = if rng.coin() { rank + distance } else { rank.checked_sub(distance)? };
    let log_factor = if rng.coin() { 0.5 * line.finest * rng.signed() } else { 0.0 };
    (rank <= line.candidates()).then_some(())?;
    knots.insert(rank, size * exp(log_factor))?;
    Some(log_factor)
}

/// Takes a change point away and puts one at any rank, with a size near the N(t) that it finds there.
pub fn relocate_change_point(knots: &mut Knots, line: &Line, rng: &mut Rng) -> Option<f64> {
    const SPREAD: f64 = 0.8;
    let change_points = Some(knots.ranks.len() - 1).filter(|&change_points| change_points > 0)?;
    let (old_rank, old_size) = knots.remove(1 + rng.below(change_points));
    let rank = 1 + rng.below(line.candidates());
    let [around_old, around_new] = [old_rank, rank].map(|rank| knots.size_at(rank, line));
    let size = around_new * exp(SPREAD * rng.normal());
    knots.insert(rank, size)?;
    Some(
        Prior::lognormal(around_old, SPREAD).log_density(old_size)
            - Prior::lognormal(around_new, SPREAD).log_density(size),
    )
}

/// Multiplies the sizes of a random run of neighbouring knots.
pub fn scale_some_sizes(knots: &mut Knots, line: &Line, rng: &mut Rng) -> Option<f64> {
    let first = rng.below(knots.sizes.len());
    let count = if rng.coin() { 1 } else { 1 + rng.below(knots.sizes.len() - first) };
    let log_factor = rng.log_uniform(0.05 * line.finest, 1.5) * rng.bactrian();
    knots.sizes[first..first + count].iter_mut().for_each(|size| *size *= exp(log_factor));
    Some(count as f64 * log_factor)
}

/// Tilts one straight piece, most often the youngest, keeping its harmonic mean; so in a non-centred move, the
/// piece lasts as long as before.
pub fn tilt_piece(knots: &mut Knots, line: &Line, rng: &mut Rng) -> Option<f64> {
    let pieces = Some(knots.sizes.len() - 1).filter(|&pieces| pieces > 0)?;
    let piece = if rng.coin() { 0 } else { rng.below(pieces) };
    let (first, last) = (knots.sizes[piece], knots.sizes[piece + 1]);
    let tilt = exp(rng.log_uniform(0.15 * line.finest, 2.0) * rng.bactrian());
    let level = log_mean(first, last) / log_mean(first, last * tilt);
    (knots.sizes[piece], knots.sizes[piece + 1]) = (first * level, last * level * tilt);
    Some(log(level * level * tilt))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Sizes that start as independent standard exponentials must stay so under a move that has them as its target.
    /// In a whole chain, other moves would hide a fault in these.
    fn assert_keeps_exponentials(edit: impl Fn(&mut [f64; 2], &mut Rng) -> Option<f64>) {
        const STARTS: usize = 20_000;
        let (mut rng, mut total) = (Rng::new(1, 0), 0.0);
        for _ in 0..STARTS {
            let mut sizes = [rng.exponential(), rng.exponential()];
            for _ in 0..30 {
                let mut new = sizes;
                let log_hastings = edit(&mut new, &mut rng).unwrap_or(f64::NEG_INFINITY);
                if rng.accepts(sizes[0] + sizes[1] - new[0] - new[1] + log_hastings) {
                    sizes = new;
                }
            }
            total += sizes[0] + sizes[1];
        }
        let mean = total / STARTS as f64;
        assert!((mean - 2.0).abs() < 4.0 * (2.0 / STARTS as f64).sqrt(), "the sizes sum to {mean} on average");
    }

    fn ladder() -> [Genealogy; 1] {
        [Genealogy::from_joins(&[0.0; 4], &[([0, 1], 1.0), ([4, 2], 2.0), ([5, 3], 3.0)])]
    }

    #[test]
    fn edits_have_the_right_jacobians() {
        let line = Line::of_ages(&Timeline::new(&ladder(), &[1.0]), Interpolation::Linear);
        for edit in [tilt_piece, shift_change_point, scale_some_sizes] {
            assert_keeps_exponentials(|sizes, rng| {
                let mut knots = Knots { ranks: vec![0, 2], sizes: sizes.to_vec() };
                let log_jacobian = edit(&mut knots, &line, rng)?;
                sizes.copy_from_slice(&knots.sizes);
                Some(log_jacobian)
            });
        }
    }
}
