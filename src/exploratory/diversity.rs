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

impl Diversity {
    pub fn of(alignment: &Alignment) -> Self {
        let sequences = alignment.names.len();
        // harmonic[n] = 1 + 1/2 + … + 1/(n − 1)
        let mut harmonic = vec![0.0; sequences + 1];
        for n in 2..=sequences {
            harmonic[n] = harmonic[n - 1] + 1.0 / (n - 1) as f64;
        }
        let pairs = |n: u32| f64::from(n) * (f64::from(n) - 1.0) / 2.0;
        let (mut compared, mut different, mut informed_sites) = (0.0, 0.0, 0.0);
        let (mut segregating_sites, mut coverage, mut pi, mut theta) = (0, 0.0, 0.0, 0.0);
        for counts in alignment.base_counts() {
            let n: u32 = counts.iter().sum();
            if n < 2 {
                continue;
            }
            let unlike = pairs(n) - counts.map(pairs).iter().sum::<f64>();
            compared += pairs(n);
            different += unlike;
            informed_sites += 1.0;
            if unlike > 0.0 {
                segregating_sites += 1;
                coverage += f64::from(n);
                pi += unlike / pairs(n);
                theta += 1.0 / harmonic[n as usize];
            }
        }
        // With missing data, the variance is that of the mean sample size at the segregating sites.
        let s = segregating_sites as f64;
        let n = (coverage / s.max(1.0)).round() as usize;
        Self {
            sequences,
            sites: alignment.sites(),
            segregating_sites,
            pairwise: different / f64::max(compared, 1.0),
            watterson: theta / f64::max(informed_sites, 1.0),
            tajimas_d: (n >= 4).then(|| (pi - theta) / tajima_variance(n, harmonic[n], s).sqrt()),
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
