//! Non-centred moves of the change points. When N(t) changes, each coalescence keeps its cumulative intensity
//! Λ = ∫ dt/N, and so its rank, and its age follows. The ages then no longer hold N(t) in place.
//!
//! In terms of Λ the factors 1/N(t) of the coalescent cancel against the Jacobian. What is left is the likelihood,
//! the exposure ∫ C(k, 2) dΛ/f, which changes only where samples differ in age, and a factor Z: at the end of a straight
//! piece d age/dΛ is the piece's logarithmic mean and not N, since the line moves with the node.

use libm::log;

use super::knot_sampler::{KnotDensity, KnotSampler};
use super::knots::{Knots, Line, Piece};
use super::piece_ages::{PieceAges, WeightedAges};
use crate::data::{Genealogy, MANY_LOCI};
use crate::likelihood::{MappedLocus, PooledLikelihood};
use crate::tree_prior::coalescent::{Intensity, Timeline, pairs};
use crate::tree_prior::{Demography, Trajectory};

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
    pub timeline: Timeline,
    likelihood: PooledLikelihood,
    dated: Vec<Dated>,
    /// Λ of the ages that `likelihood` takes. Among many short loci, most coalescences are on no branch with a
    /// substitution. The likelihood is linear in their ages, which are left to `others`.
    listed: Vec<f64>,
    others: WeightedAges,
    /// By rank: the place in `listed` of the last one up to it.
    places: Vec<u32>,
    kept: Ages,
    proposed: Ages,
}

#[derive(Default)]
struct Ages {
    listed: Vec<f64>,
    /// Where each piece starts, and where the last ends.
    knots: Vec<f64>,
    pieces: Vec<PieceAges>,
}

impl NonCentred {
    /// `trajectory` is the present N(t).
    pub fn new(trajectory: &Trajectory, trees: &[Genealogy], factors: &[f64], loci: &[MappedLocus]) -> (Line, Self) {
        Self::listing(trajectory, trees, factors, loci, trees.len() < MANY_LOCI)
    }

    fn listing(
        trajectory: &Trajectory,
        trees: &[Genealogy],
        factors: &[f64],
        loci: &[MappedLocus],
        lists_all: bool,
    ) -> (Line, Self) {
        let (timeline, intensity) = (Timeline::new(trees, factors), Intensity::new(trajectory));
        let ranks = &timeline.ranks;
        let dated =
            trees.iter().zip(factors).filter(|(tree, _)| tree.ages()[..tree.tips()].iter().any(|&age| age > 0.0));
        let dated = dated.map(|(tree, &factor)| Dated::new(tree, factor, &intensity));
        let reached: Vec<f64> = ranks.iter().map(|rank| intensity.at(rank.age).intensity).collect();
        let mut likelihood = PooledLikelihood::new(trees, loci, ranks[1..].iter().map(|rank| (rank.locus, rank.node)));
        let (listed, others) = if lists_all { ((0..ranks.len()).collect(), Vec::new()) } else { likelihood.shorten() };
        let mut places = Vec::with_capacity(ranks.len());
        for (&next, place) in listed[1..].iter().chain([&ranks.len()]).zip(0..) {
            places.resize(next, place);
        }
        let substitutions = if lists_all { 0 } else { listed.len() };
        let non_centred = Self {
            likelihood,
            dated: dated.collect(),
            listed: listed.into_iter().map(|rank| reached[rank]).collect(),
            others: WeightedAges::new(others.into_iter().map(|(rank, slope)| (reached[rank], slope)).collect()),
            timeline,
            places,
            kept: Ages::default(),
            proposed: Ages::default(),
        };
        (Line::of_intensities(reached, trajectory.interpolation, substitutions), non_centred)
    }
}

impl KnotDensity for NonCentred {
    fn propose(&mut self, knots: &Knots, known: &Knots, line: &Line) -> f64 {
        let reached = &line.positions;
        let Ages { listed, knots: starts, pieces } = &mut self.proposed;
        pieces.clear();
        for ages in [&mut *listed, &mut *starts] {
            ages.clear();
            ages.push(0.0);
        }
        let (mut z, mut of_others) = (1.0, 0.0);
        for (knot, piece) in (0..knots.ranks.len()).map(|knot| (knot, knots.piece(knot, line))) {
            let (ages, own_z) = PieceAges::of(piece, starts[knot], reached);
            z *= own_z;
            let [from, to] = [piece.from, piece.to].map(|rank| self.places[rank] as usize);
            if let Some(twin) = known.find(piece, line) {
                let shift = ages.start - self.kept.knots[twin];
                listed.extend(self.kept.listed[from + 1..to + 1].iter().map(|age| age + shift));
                starts.push(self.kept.knots[twin + 1] + shift);
            } else {
                ages.extend(listed, &self.listed[from + 1..to + 1]);
                ages.extend(starts, &[reached[piece.to]]);
            }
            of_others += self.others.sum(piece.from - from..piece.to - to, ages);
            pieces.push(ages);
        }
        let mut log_density = log(z) + self.likelihood.log_likelihood(listed) + of_others;
        if !self.dated.is_empty() {
            let later = knots.ranks.iter().zip(&knots.sizes).skip(1).map(|(&rank, &size)| (reached[rank], size));
            let intensity = Intensity::through(line.interpolation, knots.sizes[0], later);
            log_density -= self.dated.iter().map(|locus| locus.exposure(&intensity)).sum::<f64>();
        }
        log_density
    }

    fn accept(&mut self) {
        std::mem::swap(&mut self.kept, &mut self.proposed);
    }

    fn work(&self, _: &Line) -> f64 {
        10.0 + 0.25 * self.listed.len() as f64
            + if self.dated.is_empty() { 0.0 } else { 0.5 * self.places.len() as f64 }
    }
}

impl<P: Fn(&[f64]) -> f64> KnotSampler<'_, NonCentred, P> {
    pub fn finish_with_ages(self, demography: &mut Demography, trees: &mut [Genealogy]) {
        let (line, knots, NonCentred { kept: Ages { listed: mut ages, pieces, .. }, timeline, .. }) = self.into_parts();
        if line.positions.len() > ages.len() {
            ages.truncate(1);
            for (knot, own) in pieces.iter().enumerate() {
                let Piece { from, to, .. } = knots.piece(knot, &line);
                own.extend(&mut ages, &line.positions[from + 1..to + 1]);
            }
        }
        // Not so only if two ages began tied or a piece is too steep, and then nothing moves.
        if ages.is_sorted_by(|younger, older| younger < older) {
            knots.store(&timeline, demography);
            for (rank, &age) in timeline.ranks.iter().zip(&ages).skip(1) {
                trees[rank.locus].set_age(rank.node, age);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::likelihood::{AgePrior, BranchRates, MappedBranches};
    use crate::math::{MoveStatistics, Rng};
    use crate::tree_prior::change_points::{knots, trajectory};
    use crate::tree_prior::{ChangePoint, Interpolation};

    #[test]
    fn leaving_out_the_ages_without_substitutions_changes_no_move() {
        let mut rng = Rng::new(1, 0);
        let mut trees = Vec::new();
        let mut mapped = vec![MappedBranches::none(9, 1); 300];
        for branches in &mut mapped {
            let mut age = 0.1;
            let joins = [[0, 1], [5, 2], [3, 4], [6, 7]].map(|pair| {
                age += rng.exponential();
                (pair, age)
            });
            trees.push(Genealogy::from_joins(&[0.0, 0.0, 0.1 * rng.uniform(), 0.0, 0.0], &joins));
            for branch in &mut branches.of_clock_mut(0)[..8] {
                branch.count = u32::from(rng.below(9) == 0);
                branch.exposure = 0.05 + 0.02 * rng.uniform() * f64::from(branch.count);
            }
        }
        let oldest = trees.iter().map(Genealogy::root_age).fold(0.0, f64::max);
        let loci = mapped.iter().map(|branches| MappedLocus {
            branches,
            rates: BranchRates::strict(1.0),
            age_limit: 1.1 * oldest,
            age_prior: AgePrior::default(),
        });
        let loci: Vec<_> = loci.collect();
        let change_points =
            vec![ChangePoint { locus: 3, node: 6, size: 2.0 }, ChangePoint { locus: 8, node: 8, size: 7.0 }];
        let start = Demography { values: vec![5.0], change_points };
        for interpolation in [Interpolation::Linear, Interpolation::Stepwise] {
            let [all, few] = [true, false].map(|lists_all| {
                let (mut demography, mut trees, mut rng) = (start.clone(), trees.clone(), Rng::new(2, 0));
                let curve = trajectory(interpolation, &demography, &trees);
                let (line, density) = NonCentred::listing(&curve, &trees, &[1.0; 300], &loci, lists_all);
                assert_eq!(density.listed.len() == 1_201, lists_all);
                let (line, statistics) = (Line { finest: 1.0, ..line }, &mut MoveStatistics::default());
                let start = Knots::of(&demography, &trees, &density.timeline);
                let mut sampler = KnotSampler::new(line, density, start, statistics, |_| 0.0);
                for _ in 0..300 {
                    sampler.attempt("", &mut rng, knots::scale_some_sizes);
                    sampler.attempt("", &mut rng, knots::shift_change_point);
                }
                sampler.finish_with_ages(&mut demography, &mut trees);
                (demography, trees.iter().flat_map(Genealogy::ages).copied().collect::<Vec<f64>>())
            });
            assert!(all.0 != start && all.0 == few.0, "{:?} and {:?}", all.0, few.0);
            assert!(all.1.iter().zip(&few.1).all(|(a, b)| (a - b).abs() < 1e-9));
        }
    }
}
