//! Non-centred moves of the change points. When N(t) changes, each coalescence keeps its cumulative intensity
//! Λ = ∫ dt/N, and so its rank, and its age follows. The ages then no longer hold N(t) in place.
//!
//! In terms of Λ the factors 1/N(t) of the coalescent cancel against the Jacobian. What is left is the likelihood,
//! the exposure ∫ C(k, 2) dΛ/f, which changes only where samples differ in age, and a factor Z: at the end of a straight
//! piece d age/dΛ is the piece's logarithmic mean and not N, since the line moves with the node.

use libm::log;
use wide::f64x2;

use super::knot_sampler::{KnotDensity, KnotSampler};
use super::knots::{Knots, Line, Piece};
use crate::data::Genealogy;
use crate::likelihood::{MappedLocus, PooledLikelihood};
use crate::math::{expm1_lanes, quick_expm1};
use crate::tree_prior::coalescent::{Intensity, pairs};
use crate::tree_prior::{Demography, Trajectory};

/// In ln N over one piece. Beyond it the ratio of the sizes is about to overflow, and the proposal is rejected.
const MOST_GROWTH: f64 = 700.0;

/// A locus with a sample older than age 0.
struct Dated {
    factor: f64,
    /// Each distinct age of its samples, from the youngest, and how many have it.
    samples: Vec<(f64, f64)>,
    /// Λ at each coalescence, from the youngest, and the sum of the Λ of those before it. An entry at infinity ends it.
    coalescences: Vec<(f64, f64)>,
}

impl Dated {
    fn new(tree: &Genealogy, factor: f64, intensity: &Intensity) -> Self {
        let [samples, coalescences] = [0..tree.tips(), tree.coalescences()].map(|nodes| {
            let mut ages = tree.ages()[nodes].to_vec();
            ages.sort_unstable_by(f64::total_cmp);
            ages
        });
        let reached = coalescences.iter().map(|&age| intensity.at(age).intensity).chain([f64::INFINITY]);
        Self {
            factor,
            samples: samples.chunk_by(|a, b| a == b).map(|tied| (tied[0], tied.len() as f64)).collect(),
            coalescences: reached
                .scan(0.0, |sum, reached| Some((reached, std::mem::replace(sum, *sum + reached))))
                .collect(),
        }
    }

    /// Less a constant. With s samples and c coalescences so far, C(s − c, 2) is C(s, 2) − s c and a term in c alone. Each
    /// sample's part of that is summed by parts, so the coalescences need only be counted.
    fn exposure(&self, intensity: &Intensity) -> f64 {
        let (mut sampled, mut passed, mut sum) = (0.0, 0, 0.0);
        for &(age, count) in &self.samples {
            let reached = intensity.at(age).intensity;
            while self.coalescences[passed].0 < reached {
                passed += 1;
            }
            sum += reached * (pairs(sampled) - pairs(sampled + count))
                + count * (passed as f64 * reached - self.coalescences[passed].1);
            sampled += count;
        }
        sum / self.factor
    }
}

pub struct NonCentred {
    likelihood: PooledLikelihood,
    dated: Vec<Dated>,
    /// By rank.
    ages: Vec<f64>,
    proposed: Vec<f64>,
}

impl NonCentred {
    /// `trajectory` is the present N(t).
    pub fn new(trajectory: &Trajectory, trees: &[Genealogy], factors: &[f64], loci: &[MappedLocus]) -> (Line, Self) {
        let (line, intensity) = (Line::new(trees, factors, trajectory.interpolation), Intensity::new(trajectory));
        let ranks = &line.timeline.ranks;
        let dated =
            trees.iter().zip(factors).filter(|(tree, _)| tree.ages()[..tree.tips()].iter().any(|&age| age > 0.0));
        let dated = dated.map(|(tree, &factor)| Dated::new(tree, factor, &intensity));
        let non_centred = Self {
            likelihood: PooledLikelihood::new(trees, loci, ranks[1..].iter().map(|rank| (rank.locus, rank.node))),
            dated: dated.collect(),
            ages: Vec::new(),
            proposed: Vec::new(),
        };
        let intensities = Some(ranks.iter().map(|rank| intensity.at(rank.age).intensity).collect());
        (Line { intensities, ..line }, non_centred)
    }

    /// Adds the ages of a piece's coalescences to the proposal. N grows by the factor exp(`growth`) over the piece.
    fn place(&mut self, Piece { from, to, first_size, .. }: Piece, growth: f64, reached: &[f64]) {
        let (start, first) = (self.proposed[from], reached[from]);
        if growth == 0.0 {
            self.proposed
                .extend(reached[from + 1..=to].iter().map(|intensity| start + first_size * (intensity - first)));
            return;
        }
        let slope = growth / (reached[to] - first);
        let scale = first_size / slope;
        self.proposed.resize(to + 1, 0.0);
        let ages = |intensities: [f64; 2]| {
            (expm1_lanes((f64x2::from(intensities) - first) * slope) * scale + start).to_array()
        };
        let pairs = self.proposed[from + 1..].as_chunks_mut().0.iter_mut().zip(reached[from + 1..].as_chunks().0);
        pairs.for_each(|(pair, &intensities)| *pair = ages(intensities));
        // An odd number leaves one over.
        self.proposed[to] = ages([reached[to]; 2])[0];
    }
}

impl KnotDensity for NonCentred {
    fn propose(&mut self, knots: &Knots, known: &Knots, line: &Line) -> f64 {
        let reached = line.intensities.as_deref().expect("its own line has them");
        self.proposed.clear();
        self.proposed.push(0.0);
        let mut z = 1.0;
        for piece in (0..knots.ranks.len()).map(|knot| knots.piece(knot, line)) {
            let growth = Some(log(piece.last_size / piece.first_size)).filter(|growth| growth.abs() < MOST_GROWTH);
            let growth = growth.unwrap_or(f64::NAN);
            // The logarithmic mean ÷ the last size.
            z *= if growth == 0.0 { 1.0 } else { -quick_expm1(-growth) / growth };
            if known.find(piece, line).is_some() {
                let shift = self.proposed[piece.from] - self.ages[piece.from];
                self.proposed.extend(self.ages[piece.from + 1..=piece.to].iter().map(|age| age + shift));
            } else {
                self.place(piece, growth, reached);
            }
        }
        let mut log_density = log(z) + self.likelihood.log_likelihood(&self.proposed);
        if !self.dated.is_empty() {
            let later = knots.ranks.iter().zip(&knots.sizes).skip(1).map(|(&rank, &size)| (reached[rank], size));
            let intensity = Intensity::through(line.interpolation, knots.sizes[0], later);
            log_density -= self.dated.iter().map(|locus| locus.exposure(&intensity)).sum::<f64>();
        }
        log_density
    }

    fn accept(&mut self) {
        std::mem::swap(&mut self.ages, &mut self.proposed);
    }

    fn work(&self, line: &Line) -> f64 {
        10.0 + if self.dated.is_empty() { 0.25 } else { 0.75 } * line.timeline.coalescences() as f64
    }
}

impl<P: Fn(&[f64]) -> f64> KnotSampler<'_, NonCentred, P> {
    pub fn finish_with_ages(self, demography: &mut Demography, trees: &mut [Genealogy]) {
        let (line, non_centred) = self.finish(demography);
        // Not so only if two ages began tied or a piece too steep, and then nothing has moved.
        if non_centred.ages.is_sorted_by(|younger, older| younger < older) {
            for (rank, &age) in line.timeline.ranks.iter().zip(&non_centred.ages).skip(1) {
                trees[rank.locus].set_age(rank.node, age);
            }
        }
    }
}
