//! Classical summaries of a locus's variation. Only unambiguous bases count.

use serde::Serialize;

use crate::data::Alignment;

#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Diversity {
    pub sequences: usize,
    pub sites: usize,
    /// Sites with two or more different bases.
    pub segregating_sites: usize,
    /// π: over all pairs of sequences, the differences for each site compared.
    pub pairwise: f64,
    /// Watterson's θ per site, each site taken with the number of sequences that have a base there.
    pub watterson: f64,
    /// None without variation, or with fewer than four sequences.
    pub tajimas_d: Option<f64>,
}

/// 1 + 1/2 + … + 1/(n − 1).
fn harmonic(n: usize) -> f64 {
    (1..n).map(|i| 1.0 / i as f64).sum()
}

/// Sums over the sites at which at least two sequences have a base.
#[derive(Default)]
struct Sums {
    sites: f64,
    /// Pairs of sequences.
    compared: f64,
    different: f64,
    segregating_sites: usize,
    /// The sequences with a base, at the segregating sites.
    coverage: f64,
    pi: f64,
    theta: f64,
}

impl Sums {
    /// From each site's counts of A, C, G and T.
    fn of(sites: impl Iterator<Item = [u32; 4]>) -> Self {
        let pairs = |n: u32| f64::from(n) * (f64::from(n) - 1.0) / 2.0;
        let (mut sums, mut harmonics) = (Self::default(), vec![0.0; 2]);
        for (counts, n) in sites.map(|counts| (counts, counts.iter().sum::<u32>())).filter(|&(_, n)| n >= 2) {
            let unlike = pairs(n) - counts.map(pairs).iter().sum::<f64>();
            sums.compared += pairs(n);
            sums.different += unlike;
            sums.sites += 1.0;
            if unlike > 0.0 {
                (harmonics.len()..=n as usize).for_each(|n| harmonics.push(harmonics[n - 1] + 1.0 / (n - 1) as f64));
                sums.segregating_sites += 1;
                sums.coverage += f64::from(n);
                sums.pi += unlike / pairs(n);
                sums.theta += 1.0 / harmonics[n as usize];
            }
        }
        sums
    }

    /// With missing data, the variance is that of the mean sample size at the segregating sites.
    fn tajimas_d(&self) -> Option<f64> {
        let s = self.segregating_sites as f64;
        let n = (self.coverage / s.max(1.0)).round() as usize;
        (n >= 4).then(|| (self.pi - self.theta) / tajima_variance(n, harmonic(n), s).sqrt())
    }
}

/// From each site's counts of A, C, G and T.
pub fn tajimas_d(sites: impl Iterator<Item = [u32; 4]>) -> Option<f64> {
    Sums::of(sites).tajimas_d()
}

impl Diversity {
    pub fn of(alignment: &Alignment) -> Self {
        let sums = Sums::of(alignment.base_counts());
        Self {
            sequences: alignment.names.len(),
            sites: alignment.sites(),
            segregating_sites: sums.segregating_sites,
            pairwise: sums.different / sums.compared.max(1.0),
            watterson: sums.theta / sums.sites.max(1.0),
            tajimas_d: sums.tajimas_d(),
        }
    }
}

/// Of π − θ, for `n` sequences and `s` segregating sites, in the symbols of Tajima (1989).
fn tajima_variance(n: usize, a1: f64, s: f64) -> f64 {
    let a2: f64 = (1..n).map(|i| 1.0 / (i as f64 * i as f64)).sum();
    let n = n as f64;
    let c1 = (n + 1.0) / (3.0 * (n - 1.0)) - 1.0 / a1;
    let c2 = 2.0 * (n * n + n + 3.0) / (9.0 * n * (n - 1.0)) - (n + 2.0) / (a1 * n) + a2 / (a1 * a1);
    c1 / a1 * s + c2 / (a1 * a1 + a2) * s * (s - 1.0)
}
