//! What is measured in a data set, real or simulated.

use libm::{cbrt, log1p};

use super::sites::Site;
use crate::exploratory::tajimas_d;

/// The least count of the rarer base in each class of the frequency spectrum.
pub const CLASSES: [u32; 6] = [1, 2, 3, 5, 9, 17];
/// In each locus, so many sites are compared for their gametes.
const MOST_PAIRED_SITES: usize = 80;
/// In all loci together. Others take no part in the tests of structure.
pub const MOST_INDIVIDUALS: usize = 128;

/// The sequences of one locus that the checks use.
pub struct Sample {
    /// Each one's individual among those of all loci, and its population.
    pub individuals: Vec<Option<usize>>,
    pub populations: Vec<Option<usize>>,
    /// Without it, only what is the same under every phase is measured.
    pub has_phase: bool,
}

#[derive(Default)]
pub struct Tally {
    pub spectrum: [f64; CLASSES.len()],
    pub tajimas_ds: Vec<f64>,
    /// The pairs of sequences with each number of differences.
    pub mismatches: Vec<f64>,
    /// Pairs of sites with all four gametes, and all pairs.
    pub gametes: [f64; 2],
    /// By locus: the cube root of π, which is nearly normal.
    pub diversities: Vec<f64>,
    /// By pair of individuals: the sum over loci of their standardised distance. With it, the sum of all their squares.
    kinship: Vec<f64>,
    squares: f64,
    /// Within populations and between them: the differences, and the pairs.
    by_population: [[f64; 2]; 2],
}

fn members(mut bits: u64) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let member = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        member
    })
}

impl Tally {
    /// `sites` are in no particular order.
    pub fn add(&mut self, sample: &Sample, sites: &[Site]) {
        let size = sample.individuals.len();
        let mut distances = vec![0u32; size * size];
        for site in sites {
            let counts = site.counts();
            let rarer = counts.iter().sum::<u32>() - counts.iter().max().unwrap_or(&0);
            self.spectrum[CLASSES.partition_point(|&least| least <= rarer) - 1] += 1.0;
            for (one, other) in (0..4).flat_map(|one| (0..one).map(move |other| (site.0[one], site.0[other]))) {
                members(one).for_each(|i| members(other).for_each(|j| distances[i * size + j] += 1));
            }
        }
        let pairs = (0..size).flat_map(|i| (0..i).map(move |j| (i, j)));
        let pairs: Vec<_> = pairs.map(|(i, j)| (i, j, distances[i * size + j] + distances[j * size + i])).collect();
        self.diversities.push(cbrt(pairs.iter().map(|pair| f64::from(pair.2)).sum::<f64>() / pairs.len() as f64));
        self.tajimas_ds.extend(tajimas_d(sites.iter().map(|site| site.counts())));
        self.add_structure(sample, &pairs);
        if sample.has_phase {
            for &(_, _, distance) in &pairs {
                self.mismatches.resize(self.mismatches.len().max(distance as usize + 1), 0.0);
                self.mismatches[distance as usize] += 1.0;
            }
            self.add_gametes(sites);
        }
    }

    fn add_gametes(&mut self, sites: &[Site]) {
        let alleles = sites.iter().filter_map(|site| {
            let mut shared = site.0.into_iter().filter(|carriers| carriers.count_ones() > 1);
            Some([shared.next()?, shared.next()?])
        });
        let alleles: Vec<[u64; 2]> = alleles.take(MOST_PAIRED_SITES).collect();
        for (place, one) in alleles.iter().enumerate() {
            let conflicts =
                alleles[..place].iter().filter(|other| one.iter().all(|a| other.iter().all(|b| a & b != 0)));
            self.gametes = [self.gametes[0] + conflicts.count() as f64, self.gametes[1] + place as f64];
        }
    }

    /// The two sequences of a diploid add to the same pairs of individuals, so their phase does not matter.
    fn add_structure(&mut self, sample: &Sample, pairs: &[(usize, usize, u32)]) {
        let mut apart = Vec::new();
        for &(i, j, distance) in pairs {
            let Some((one, other)) = sample.individuals[i].zip(sample.individuals[j]).filter(|(a, b)| a != b) else {
                continue;
            };
            apart.push(([one.max(other), one.min(other)], f64::from(distance)));
            if let Some((one, other)) = sample.populations[i].zip(sample.populations[j]) {
                let sums = &mut self.by_population[usize::from(one != other)];
                *sums = [sums[0] + f64::from(distance), sums[1] + 1.0];
            }
        }
        apart.sort_unstable_by_key(|pair| pair.0);
        let summed = apart.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|pair| pair.1).sum()));
        self.add_kinship(summed.collect());
    }

    /// `pairs` has each pair of individuals once, the later one first, and in order.
    fn add_kinship(&mut self, mut pairs: Vec<([usize; 2], f64)>) {
        // Without the logarithm, the deepest split of each genealogy would drown all others.
        let (mut totals, mut partners) = ([0.0; MOST_INDIVIDUALS], [0.0; MOST_INDIVIDUALS]);
        for (both, distance) in &mut pairs {
            *distance = log1p(*distance);
            both.iter().for_each(|&one| (totals[one], partners[one]) = (totals[one] + *distance, partners[one] + 1.0));
        }
        // Half of the U-centring of Székely and Rizzo (2014). A long branch to one tip is mostly noise, but the whole
        // of it would hide an individual that is far from the rest at every locus.
        for (both, distance) in &mut pairs {
            *distance -= both.iter().map(|&one| 0.5 * totals[one] / f64::max(partners[one] - 1.0, 1.0)).sum::<f64>();
        }
        let mean = pairs.iter().map(|pair| pair.1).sum::<f64>() / pairs.len() as f64;
        let norm = pairs.iter().map(|pair| (pair.1 - mean) * (pair.1 - mean)).sum::<f64>().sqrt();
        let place = |[later, earlier]: [usize; 2]| later * (later - 1) / 2 + earlier;
        if let Some(&(last, _)) = pairs.last().filter(|_| norm > 1e-9) {
            self.kinship.resize(self.kinship.len().max(place(last) + 1), 0.0);
            pairs.iter().for_each(|&(both, distance)| self.kinship[place(both)] += (distance - mean) / norm);
            self.squares += 1.0;
        }
    }

    /// 1 if the loci's distances between individuals are unrelated, and the number of loci if they are the same.
    pub fn shared_kinship(&self) -> f64 {
        if self.squares > 0.0 { self.kinship.iter().map(|sum| sum * sum).sum::<f64>() / self.squares } else { 1.0 }
    }

    /// Hudson, Slatkin and Maddison's (1992); `None` without pairs of both kinds.
    pub fn fst(&self) -> Option<f64> {
        let [within, between] =
            self.by_population.map(|[differences, pairs]| (pairs > 0.0).then(|| differences / pairs));
        Some(if between? > 0.0 { 1.0 - within? / between? } else { 0.0 * within? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Worked by hand: AAA, AAC, CCA and CCC in two populations.
    #[test]
    fn four_sequences() {
        let sites = [0b1100, 0b1100, 0b1010].map(|carriers| Site([0b1111 - carriers, carriers, 0, 0]));
        let sample = Sample {
            individuals: (0..4).map(Some).collect(),
            populations: [0, 0, 1, 1].map(Some).into(),
            has_phase: true,
        };
        let mut tally = Tally::default();
        tally.add(&sample, &sites);
        assert_eq!((&tally.spectrum[..2], &tally.mismatches[..]), (&[0.0, 3.0][..], &[0.0, 2.0, 2.0, 2.0][..]));
        assert_eq!((tally.gametes, tally.fst()), ([2.0, 3.0], Some(1.0 - 1.0 / 2.5)));
        tally.add(&sample, &sites);
        assert!((tally.shared_kinship() - 2.0).abs() < 1e-12);
    }
}
