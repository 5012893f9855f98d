//! An alignment's distinct columns, each with the number of sites that show it.
//!
//! They are ordered by their consensus base, and then by their first site. A sequence that is mostly the consensus is
//! then a few long runs, even where it has gaps.

use std::collections::BTreeMap;
use std::iter::repeat_n;
use std::ops::Range;

use crate::data::{Alignment, Bases, Difference, heterozygous_sites};
use crate::math::Rng;

/// Some of the sites that show one pattern.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sites {
    pub pattern: usize,
    pub count: u32,
}

/// The patterns from the end of the run before up to `end`. They have one consensus base, and are of one kind: at a
/// tip, that is the bits of its symbol.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Run {
    pub end: u32,
    pub kind: u32,
}

/// A site at which the two sequences of an individual differ, and it is not known which has which base.
#[derive(Clone, Copy, Debug)]
pub struct Heterozygote {
    /// No other site has this pattern.
    pub pattern: u32,
    /// Its sequences are this tip and the next.
    pub tip: u32,
    /// Whether the first has the later base, in the order A, C, G, T. That is what a chain's state holds.
    pub phase: bool,
}

#[derive(Clone, Debug)]
pub struct Patterns {
    /// In order of site, and then of tip.
    pub heterozygotes: Vec<Heterozygote>,
    /// By tip.
    pub(super) runs: Vec<Vec<Run>>,
    /// By tip: just the runs without data.
    gaps: Vec<Vec<Range<u32>>>,
    pub weights: Vec<u32>,
    /// Where the patterns of each consensus base end.
    ends: [u32; 4],
    sites: f64,
}

impl Patterns {
    /// Of sequences that say nothing.
    pub fn none(tips: usize) -> Self {
        Self {
            heterozygotes: Vec::new(),
            runs: vec![Vec::new(); tips],
            gaps: vec![Vec::new(); tips],
            weights: Vec::new(),
            ends: [0; 4],
            sites: 0.0,
        }
    }

    /// Without `partial_ambiguities`, every ambiguity code counts as N. Columns with no data have likelihood 1 and are
    /// left out. `constant` counts further sites at which every sequence has A, C, G or T.
    pub fn new(alignment: &Alignment, partial_ambiguities: bool, constant: [u32; 4]) -> Self {
        Self::with_heterozygotes(alignment, partial_ambiguities, constant, &[])
    }

    /// The same for an alignment of two sequences for each individual, whose phase is only a guess.
    pub fn unphased(alignment: &Alignment, partial_ambiguities: bool, constant: [u32; 4]) -> Self {
        Self::with_heterozygotes(alignment, partial_ambiguities, constant, &heterozygous_sites(alignment))
    }

    /// `heterozygous` has each one's site and first tip, in order.
    fn with_heterozygotes(
        alignment: &Alignment,
        partial_ambiguities: bool,
        constant: [u32; 4],
        heterozygous: &[(usize, usize)],
    ) -> Self {
        let read = |symbol: Bases| if partial_ambiguities || symbol.single().is_some() { symbol } else { Bases::ANY };
        let sites = alignment.reference().iter().map(|bases| (bases.single().unwrap_or(0), 1));
        let sites = sites.chain(constant.into_iter().enumerate()).zip(column_keys(alignment, read));
        // For each consensus base, its patterns' first sites and weights.
        let (mut by_base, mut places) = ([const { Vec::<(u32, u32)>::new() }; 4], BTreeMap::new());
        for (site, ((base, weight), key)) in (0..).zip(sites) {
            let Some(key) = key.filter(|_| weight > 0) else { continue };
            let is_apart = heterozygous.binary_search_by_key(&(site as usize), |own| own.0).is_ok();
            let place =
                if is_apart { by_base[base].len() } else { *places.entry((base, key)).or_insert(by_base[base].len()) };
            match by_base[base].get_mut(place) {
                Some((_, sum)) => *sum += weight,
                None => by_base[base].push((site, weight)),
            }
        }
        let ends = std::array::from_fn(|base| by_base[..=base].iter().map(Vec::len).sum::<usize>() as u32);
        let runs = alignment.differences().iter().map(|own| {
            let mut runs = Vec::new();
            for (base, patterns) in by_base.iter().enumerate() {
                let (start, first) = (ends[base] - patterns.len() as u32, runs.len());
                let mut extend_to = |site: u32, symbol: Bases| {
                    let run = Run {
                        end: start + patterns.partition_point(|pattern| pattern.0 < site) as u32,
                        kind: symbol.0.into(),
                    };
                    match runs[first..].last_mut() {
                        Some(Run { end, kind }) if *kind == run.kind || *end == run.end => *end = run.end,
                        _ => runs.extend((run.end > start).then_some(run)),
                    }
                };
                for difference in own {
                    extend_to(difference.start, Bases(1 << base));
                    extend_to(difference.end, read(difference.bases));
                }
                extend_to(u32::MAX, Bases(1 << base));
            }
            runs.shrink_to_fit();
            runs
        });
        let weights: Vec<u32> = by_base.iter().flatten().map(|&(_, weight)| weight).collect();
        let runs: Vec<Vec<Run>> = runs.collect();
        let gaps = runs.iter().map(|runs| {
            with_starts(runs)
                .filter(|(_, run)| run.kind == u32::from(Bases::ANY.0))
                .map(|(start, run)| start..run.end)
                .collect()
        });
        let heterozygotes = heterozygous.iter().map(|&(site, tip)| {
            let base = alignment.reference()[site].single().unwrap_or(0);
            let later = by_base[base].len() - by_base[base].partition_point(|pattern| (pattern.0 as usize) < site);
            let phase = alignment.symbol(tip, site) > alignment.symbol(tip + 1, site);
            Heterozygote { pattern: ends[base] - later as u32, tip: tip as u32, phase }
        });
        let (heterozygotes, sites) = (heterozygotes.collect(), weights.iter().copied().map(f64::from).sum());
        Self { heterozygotes, gaps: gaps.collect(), runs, sites, weights, ends }
    }

    /// That of each heterozygote.
    pub fn phase(&self) -> Vec<bool> {
        self.heterozygotes.iter().map(|own| own.phase).collect()
    }

    pub fn with_phase(&self, phase: &[bool]) -> Self {
        let mut new = self.clone();
        let mut rows: BTreeMap<usize, [Vec<Bases>; 2]> = BTreeMap::new();
        for (own, &phase) in new.heterozygotes.iter_mut().zip(phase).filter(|(own, phase)| own.phase != **phase) {
            let (tip, pattern) = (own.tip as usize, own.pattern as usize);
            let [first, second] = rows.entry(tip).or_insert_with(|| [self.row(tip), self.row(tip + 1)]);
            std::mem::swap(&mut first[pattern], &mut second[pattern]);
            own.phase = phase;
        }
        for (tip, row) in rows.into_iter().flat_map(|(tip, pair)| (tip..).zip(pair)) {
            let is_last = |&(end, symbol): &(u32, &Bases)| self.ends.contains(&end) || row[end as usize] != *symbol;
            new.runs[tip] =
                (1..).zip(&row).filter(is_last).map(|(end, symbol)| Run { end, kind: symbol.0.into() }).collect();
        }
        new
    }

    pub fn symbol(&self, tip: usize, pattern: u32) -> Bases {
        let runs = &self.runs[tip];
        Bases(runs[runs.partition_point(|run| run.end <= pattern)].kind as u8)
    }

    pub fn len(&self) -> usize {
        self.weights.len()
    }

    pub fn tips(&self) -> usize {
        self.runs.len()
    }

    /// Of all tips.
    pub fn run_count(&self) -> usize {
        self.runs.iter().map(Vec::len).sum()
    }

    pub fn sites(&self) -> f64 {
        self.sites
    }

    pub fn consensus(&self, pattern: u32) -> usize {
        self.ends[..3].iter().filter(|&&end| end <= pattern).count()
    }

    /// One tip's symbol in each pattern.
    pub fn row(&self, tip: usize) -> Vec<Bases> {
        with_starts(&self.runs[tip])
            .flat_map(|(start, run)| repeat_n(Bases(run.kind as u8), (run.end - start) as usize))
            .collect()
    }

    /// Whether a tip has no data in a pattern.
    #[inline]
    pub fn is_missing(&self, tip: usize, pattern: u32) -> bool {
        let gaps = &self.gaps[tip];
        gaps.get(gaps.partition_point(|gap| gap.end <= pattern)).is_some_and(|gap| gap.start <= pattern)
    }

    pub fn has_gaps(&self) -> bool {
        self.gaps.iter().any(|gaps| !gaps.is_empty())
    }

    /// With the sites numbered pattern by pattern: each pattern's first, and then the number of all.
    pub fn first_sites(&self) -> Vec<u32> {
        let mut sum = 0;
        self.weights
            .iter()
            .chain([&0])
            .map(|weight| {
                let before = sum;
                sum += weight;
                before
            })
            .collect()
    }

    /// How often each base was read for certain.
    pub fn base_counts(&self) -> [f64; 4] {
        let (mut counts, firsts) = ([0.0; 4], self.first_sites());
        for (start, run) in self.runs.iter().flat_map(|runs| with_starts(runs)) {
            if let Some(base) = Bases(run.kind as u8).single() {
                counts[base] += f64::from(firsts[run.end as usize] - firsts[start as usize]);
            }
        }
        counts
    }
}

/// Each run with its first pattern.
pub(super) fn with_starts(runs: &[Run]) -> impl Iterator<Item = (u32, Run)> {
    runs.iter().scan(0, |start, &run| Some((std::mem::replace(start, run.end), run)))
}

/// For each site, the sum of a random tag for each sequence's difference there; `None` if no sequence has data. Two
/// unlike columns share a sum by a chance of 2⁻¹⁰⁴. After the last site come columns without a difference.
fn column_keys(alignment: &Alignment, read: impl Fn(Bases) -> Bases) -> impl Iterator<Item = Option<u128>> {
    let (mut rng, tips) = (Rng::new(0, 0), alignment.differences().len() as i32);
    // The change from the site before, in the sum and in the sequences that are missing.
    let mut steps = vec![(0u128, 0i32); alignment.sites() + 4];
    for own in alignment.differences() {
        let tags: [u128; 16] = std::array::from_fn(|_| rng.tag());
        for &Difference { start, end, bases } in own {
            let (tag, missing) = (tags[usize::from(read(bases).0)], i32::from(read(bases) == Bases::ANY));
            let [start, end] = [start, end].map(|site| site as usize);
            steps[start] = (steps[start].0.wrapping_add(tag), steps[start].1 + missing);
            steps[end] = (steps[end].0.wrapping_sub(tag), steps[end].1 - missing);
        }
    }
    steps.into_iter().scan((0u128, 0), move |sum, step| {
        *sum = (sum.0.wrapping_add(step.0), sum.1 + step.1);
        Some((sum.1 < tips).then_some(sum.0))
    })
}
