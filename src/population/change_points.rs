//! N(t) with knots on marked coalescences, and the moves of marks and sizes.
//!
//! The published models tie knots to ranks. Their priors treat all ranks alike, so tying them to nodes gives the
//! same posterior, and lets every unmarked node move without changing N(t). `values[0]` is the size at age 0.

use libm::{exp, log};

use super::coalescent::Coalescent;
use super::intensity::Intensity;
use super::timeline::Timeline;
use super::{Demography, History, Interpolation, Mark};
use crate::data::Genealogy;
use crate::math::{Prior, Rng, log_mean};

pub fn sort_marks(marks: &mut [Mark], trees: &[Genealogy]) {
    marks.sort_by(|a, b| a.age(trees).total_cmp(&b.age(trees)));
}

pub fn history(interpolation: Interpolation, demography: &Demography, trees: &[Genealogy]) -> History {
    let marked = demography.marks.iter().map(|mark| (mark.age(trees), mark.size));
    let mut history = History::new(interpolation, [(0.0, demography.values[0])].into_iter().chain(marked));
    history.knots.sort_by(|a, b| a.age.total_cmp(&b.age));
    history
}

/// The number of coalescences that can carry a mark: a step at the oldest would start a piece with no data.
pub fn candidates(interpolation: Interpolation, coalescences: usize) -> usize {
    coalescences - usize::from(interpolation == Interpolation::Stepwise)
}

pub fn coalescent<'a>(history: &History, marks: &'a [Mark], factors: &'a [f64]) -> Coalescent<'a> {
    let least_root_age = match history.interpolation {
        Interpolation::Stepwise => history.knots[history.knots.len() - 1].age,
        _ => f64::NEG_INFINITY,
    };
    Coalescent::new(Intensity::new(history), factors).with_marks(marks, least_root_age)
}

/// Multiplies every size. Returns the log Jacobian.
pub fn stretch(demography: &mut Demography, factor: f64) -> f64 {
    demography.values[0] *= factor;
    demography.marks.iter_mut().for_each(|mark| mark.size *= factor);
    (demography.marks.len() + 1) as f64 * log(factor)
}

/// Multiplies the sizes of a random run of neighbouring knots. Returns the log Jacobian.
pub fn scale_some_sizes(demography: &mut Demography, trees: &[Genealogy], rng: &mut Rng) -> f64 {
    sort_marks(&mut demography.marks, trees);
    let knots = demography.marks.len() + 1;
    let first = rng.below(knots);
    let count = if rng.coin() { 1 } else { 1 + rng.below(knots - first) };
    let log_factor = rng.log_uniform(0.05, 1.5) * rng.bactrian();
    let sizes = demography.values[..1].iter_mut().chain(demography.marks.iter_mut().map(|mark| &mut mark.size));
    sizes.skip(first).take(count).for_each(|size| *size *= exp(log_factor));
    count as f64 * log_factor
}

/// Tilts one straight piece, most often the youngest, keeping its harmonic mean; so when ages are carried along, the
/// knot that ends it stays where it is. Returns the log Jacobian.
pub fn tilt_piece(demography: &mut Demography, trees: &[Genealogy], rng: &mut Rng) -> Option<f64> {
    sort_marks(&mut demography.marks, trees);
    let pieces = Some(demography.marks.len()).filter(|&pieces| pieces > 0)?;
    let (younger, older) = demography.marks.split_at_mut(if rng.coin() { 0 } else { rng.below(pieces) });
    let (first, last) =
        (younger.last_mut().map_or(&mut demography.values[0], |mark| &mut mark.size), &mut older[0].size);
    let tilt = exp(rng.log_uniform(0.15, 2.0) * rng.bactrian());
    let level = log_mean(*first, *last) / log_mean(*first, *last * tilt);
    (*first, *last) = (*first * level, *last * level * tilt);
    Some(log(level * level * tilt))
}

/// Gives every coalescence the age that keeps its Λ when N(t) changes from `old` to that of `new`.
/// Returns the log Jacobian.
pub fn carry_ages(old: &History, new: &mut Demography, trees: &mut [Genealogy]) -> f64 {
    sort_marks(&mut new.marks, trees);
    let before = Intensity::new(old);
    let knots = new.marks.iter().map(|mark| (before.at(mark.age(trees)).intensity, mark.size));
    let after = Intensity::through(old.interpolation, new.values[0], knots);
    let log_jacobian = before.carry_to(&after, trees);
    if old.interpolation == Interpolation::Stepwise {
        return log_jacobian;
    }
    // At the end of a line, d age/dΛ is the line's logarithmic mean and not N: the line moves with the node.
    let log_z = |history: &History| -> f64 {
        history.knots.windows(2).map(|pair| log(log_mean(pair[0].value, pair[1].value) / pair[1].value)).sum()
    };
    log_jacobian + log_z(&history(old.interpolation, new, trees)) - log_z(old)
}

/// Knots by rank on a [`Timeline`], in order; the first is at rank 0.
#[derive(Clone, Default)]
pub struct Knots {
    pub ranks: Vec<usize>,
    pub sizes: Vec<f64>,
    /// The coalescent log density of the piece that each knot starts.
    pieces: Vec<f64>,
    log_density: f64,
}

impl Knots {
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

    /// The first and last rank and size of the piece that a knot starts.
    fn piece(&self, knot: usize, line: &Line) -> (usize, usize, f64, f64) {
        let end = self.ranks.get(knot + 1).copied().unwrap_or(line.timeline.coalescences());
        let last_size = self.sizes.get(knot + 1).filter(|_| line.interpolation == Interpolation::Linear);
        (self.ranks[knot], end, self.sizes[knot], *last_size.unwrap_or(&self.sizes[knot]))
    }

    /// N at a rank that has no knot.
    pub fn size_at(&self, rank: usize, line: &Line) -> f64 {
        let (from, to, first_size, last_size) = self.piece(self.ranks.partition_point(|&r| r < rank) - 1, line);
        let [start, age, end] = [from, rank, to].map(|rank| line.timeline.ranks[rank].age);
        if end > start { first_size + (last_size - first_size) * (age - start) / (end - start) } else { first_size }
    }

    /// Computes the pieces that `known` does not have.
    fn evaluate(&mut self, known: &Self, line: &Line, log_prior: f64) {
        self.pieces.clear();
        for knot in 0..self.ranks.len() {
            let piece @ (from, to, first_size, last_size) = self.piece(knot, line);
            let same = known.ranks.binary_search(&from).ok().filter(|&twin| known.piece(twin, line) == piece);
            let fresh = || line.timeline.log_density(from, to, first_size, last_size);
            self.pieces.push(same.map_or_else(fresh, |twin| known.pieces[twin]));
        }
        self.log_density = self.pieces.iter().sum::<f64>() + log_prior;
    }
}

/// What stays fixed while knots move.
pub struct Line {
    pub timeline: Timeline,
    pub interpolation: Interpolation,
}

impl Line {
    pub fn candidates(&self) -> usize {
        candidates(self.interpolation, self.timeline.coalescences())
    }
}

/// Metropolis–Hastings on the knots, given the trees. `log_prior` takes the sizes from young to old.
pub struct KnotSampler<P> {
    line: Line,
    log_prior: P,
    current: Knots,
    proposed: Knots,
}

impl<P: Fn(&[f64]) -> f64> KnotSampler<P> {
    pub fn new(line: Line, demography: &Demography, trees: &[Genealogy], log_prior: P) -> Self {
        let mut current = Knots { ranks: vec![0], sizes: vec![demography.values[0]], ..Knots::default() };
        let ranks = &line.timeline.ranks;
        for mark in &demography.marks {
            let first_of_age = 1 + ranks[1..].partition_point(|rank| rank.age < mark.age(trees));
            let rank = (first_of_age..).find(|&j| (ranks[j].locus, ranks[j].node) == (mark.locus, mark.node));
            rank.and_then(|rank| current.insert(rank, mark.size));
        }
        current.evaluate(&Knots::default(), &line, log_prior(&current.sizes));
        Self { line, log_prior, current, proposed: Knots::default() }
    }

    /// `edit` changes a copy of the knots and returns the log Hastings ratio, or `None` to stay.
    pub fn attempt(&mut self, rng: &mut Rng, edit: impl FnOnce(&mut Knots, &Line, &mut Rng) -> Option<f64>) {
        self.proposed.ranks.clone_from(&self.current.ranks);
        self.proposed.sizes.clone_from(&self.current.sizes);
        let Some(log_hastings) = edit(&mut self.proposed, &self.line, rng) else { return };
        let log_prior = (self.log_prior)(&self.proposed.sizes);
        if log_prior == f64::NEG_INFINITY {
            return;
        }
        self.proposed.evaluate(&self.current, &self.line, log_prior);
        if rng.accepts(self.proposed.log_density - self.current.log_density + log_hastings) {
            std::mem::swap(&mut self.current, &mut self.proposed);
        }
    }

    pub fn finish(self, demography: &mut Demography) {
        demography.values[0] = self.current.sizes[0];
        let mark = |(&rank, &size): (&usize, &f64)| {
            let rank = &self.line.timeline.ranks[rank];
            Mark { locus: rank.locus, node: rank.node, size }
        };
        demography.marks = self.current.ranks.iter().zip(&self.current.sizes).skip(1).map(mark).collect();
    }
}

/// Scales one size's excess over `floor`, by a step that suits the number of coalescences that inform it.
pub fn scale_size(floor: f64, knots: &mut Knots, line: &Line, rng: &mut Rng) -> Option<f64> {
    let knot = rng.below(knots.sizes.len());
    let (from, to, ..) = knots.piece(knot, line);
    let reach = if line.interpolation == Interpolation::Linear { 4.0 } else { 1.5 };
    let log_factor = rng.bactrian() * (1.5 + (reach - 1.5) * rng.uniform()) / ((to - from + 1) as f64).sqrt();
    knots.sizes[knot] = floor + (knots.sizes[knot] - floor) * exp(log_factor);
    Some(log_factor)
}

/// Moves a mark to another rank, usually a near one, and half the time scales its size too.
pub fn shift_mark(knots: &mut Knots, line: &Line, rng: &mut Rng) -> Option<f64> {
    let marks = Some(knots.ranks.len() - 1).filter(|&marks| marks > 0)?;
    let (rank, size) = knots.remove(1 + rng.below(marks));
    let distance = rng.log_uniform(1.0, 2.0 + 0.5 * line.candidates() as f64) as usize;
    let rank = if rng.coin() { rank + distance } else { rank.checked_sub(distance)? };
    let log_factor = if rng.coin() { 0.5 * rng.signed() } else { 0.0 };
    (rank <= line.candidates()).then_some(())?;
    knots.insert(rank, size * exp(log_factor))?;
    Some(log_factor)
}

/// Takes a mark away and puts one at any rank, with a size near the N(t) that it finds there.
pub fn relocate_mark(knots: &mut Knots, line: &Line, rng: &mut Rng) -> Option<f64> {
    const SPREAD: f64 = 0.8;
    let marks = Some(knots.ranks.len() - 1).filter(|&marks| marks > 0)?;
    let (old_rank, old_size) = knots.remove(1 + rng.below(marks));
    let rank = 1 + rng.below(line.candidates());
    let [around_old, around_new] = [old_rank, rank].map(|rank| knots.size_at(rank, line));
    let size = around_new * exp(SPREAD * rng.normal());
    knots.insert(rank, size)?;
    Some(
        Prior::lognormal(around_old, SPREAD).log_density(old_size)
            - Prior::lognormal(around_new, SPREAD).log_density(size),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Sizes that start as independent standard exponentials must stay so under a move that has them as its target.
    /// In a whole chain, other moves would hide a fault in these two.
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
    fn tilts_have_the_right_jacobian() {
        let trees = ladder();
        assert_keeps_exponentials(|sizes, rng| {
            let mut demography =
                Demography { values: vec![sizes[0]], marks: vec![Mark { locus: 0, node: 5, size: sizes[1] }] };
            let log_jacobian = tilt_piece(&mut demography, &trees, rng);
            *sizes = [demography.values[0], demography.marks[0].size];
            log_jacobian
        });
    }

    #[test]
    fn shifts_have_the_right_jacobian() {
        let line = Line { timeline: Timeline::new(&ladder(), &[1.0]), interpolation: Interpolation::Linear };
        assert_keeps_exponentials(|sizes, rng| {
            let mut knots = Knots { ranks: vec![0, 2], sizes: sizes.to_vec(), ..Knots::default() };
            let log_jacobian = shift_mark(&mut knots, &line, rng)?;
            sizes.copy_from_slice(&knots.sizes);
            Some(log_jacobian)
        });
    }
}
