//! JC69 distances between all sequences, 64 sites at a step.

use crate::data::{Alignment, Bases};

/// The correction diverges at 3/4; this share of differences gives 2.03 substitutions per site.
const SATURATION: f64 = 0.7;

/// Substitutions per site, over the sites where both sequences have an unambiguous base.
/// A pair with no such site gets the mean of the other pairs.
#[derive(Clone, Debug)]
pub struct Distances {
    sites: usize,
    /// Row by row, below the diagonal.
    triangle: Vec<f32>,
}

/// The work and memory of distances grow with the square of the sequences, so larger samples are thinned or do without.
pub const MOST_COMPARED: usize = 1_000;

/// At most `most` of the items, evenly spaced, with the first and the last.
pub fn thinned(items: &[usize], most: usize) -> Vec<usize> {
    if items.len() <= most {
        items.to_vec()
    } else {
        (0..most).map(|i| items[i * (items.len() - 1) / (most - 1)]).collect()
    }
}

/// One sequence, a bit for each site.
struct Packed {
    /// The two bits of the base at each variable site.
    bases: Vec<[u64; 2]>,
    /// Set where the base is unambiguous: the variable sites, then the constant ones that some sequence lacks.
    known: Vec<u64>,
    lacks_none: bool,
}

impl Distances {
    /// `constant` counts further sites at which all sequences agree.
    pub fn of(alignment: &Alignment, constant: u32) -> Self {
        let sequences = alignment.names.len();
        let (mut variable, mut gappy, mut complete) = (Vec::new(), Vec::new(), constant);
        for (site, counts) in alignment.base_counts().enumerate() {
            match counts.iter().filter(|&&count| count > 0).count() {
                0 => {}
                1 if counts.contains(&(sequences as u32)) => complete += 1,
                1 => gappy.push(site),
                _ => variable.push(site),
            }
        }
        let pack = |sequence: Vec<Bases>| {
            let word = |sites: &[usize], test: fn(usize) -> bool| {
                sites.iter().fold(0, |word, &site| word << 1 | u64::from(sequence[site].single().is_some_and(test)))
            };
            Packed {
                lacks_none: variable.iter().chain(&gappy).all(|&site| sequence[site].single().is_some()),
                bases: variable
                    .chunks(64)
                    .map(|sites| [word(sites, |base| base & 1 == 1), word(sites, |base| base > 1)])
                    .collect(),
                known: variable.chunks(64).chain(gappy.chunks(64)).map(|sites| word(sites, |_| true)).collect(),
            }
        };
        let packed: Vec<Packed> = alignment.rows().map(pack).collect();

        // Most pairs lack no site, and their distance depends on the count of differences alone.
        let all = f64::from(complete) + (variable.len() + gappy.len()) as f64;
        let by_count: Vec<f32> =
            (0..=variable.len()).map(|count| jukes_cantor(count as f64 / all.max(1.0)) as f32).collect();
        let mut triangle = Vec::with_capacity(sequences * sequences.saturating_sub(1) / 2);
        for (i, a) in packed.iter().enumerate() {
            triangle.extend(packed[..i].iter().map(|b| {
                let shared = || a.known.iter().zip(&b.known).map(|(a, b)| a & b);
                let unlike = a.bases.iter().zip(&b.bases).map(|(a, b)| (a[0] ^ b[0]) | (a[1] ^ b[1]));
                if a.lacks_none && b.lacks_none {
                    return by_count[unlike.map(u64::count_ones).sum::<u32>() as usize];
                }
                let differences: u32 =
                    unlike.zip(shared()).map(|(unlike, shared)| (unlike & shared).count_ones()).sum();
                match complete + shared().map(u64::count_ones).sum::<u32>() {
                    0 => f32::NAN,
                    compared => jukes_cantor(f64::from(differences) / f64::from(compared)) as f32,
                }
            }));
        }
        if triangle.iter().any(|distance| distance.is_nan()) {
            let known = || triangle.iter().filter(|distance| !distance.is_nan()).map(|&distance| f64::from(distance));
            let mean = known().sum::<f64>() / known().count().max(1) as f64;
            triangle.iter_mut().filter(|distance| distance.is_nan()).for_each(|distance| *distance = mean as f32);
        }
        Self { sites: alignment.sites() + constant as usize, triangle }
    }

    pub fn get(&self, i: usize, j: usize) -> f64 {
        let (row, column) = (i.max(j), i.min(j));
        if i == j { 0.0 } else { self.triangle[row * (row - 1) / 2 + column].into() }
    }

    /// Over all pairs.
    pub fn mean(&self) -> f64 {
        self.triangle.iter().map(|&distance| f64::from(distance)).sum::<f64>() / self.triangle.len() as f64
    }

    pub fn sites(&self) -> usize {
        self.sites
    }
}

fn jukes_cantor(share_different: f64) -> f64 {
    -0.75 * libm::log1p(-share_different.min(SATURATION) / 0.75)
}
