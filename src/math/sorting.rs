//! Puts ages in order, which most moves of many ages have to do.

/// With fewer ages than this, buckets save nothing.
const FEWEST_FOR_BUCKETS: usize = 48;

/// Whether each age is above the one before. Rounding, or a starting tree, can give two coalescences one age.
pub fn ascend(ages: &[f64]) -> bool {
    ages.array_windows().fold(true, |ascend, [younger, older]| ascend & (younger < older))
}

/// Sorts pairs of the bits of an age that is not negative, which sort as it does, and an index; the indices must
/// rise. They are first dealt into buckets that are even in the logarithm of the age, which leaves little to do.
pub fn sort_ages(pairs: &mut Vec<(u64, u32)>) {
    if pairs.len() < FEWEST_FOR_BUCKETS {
        return pairs.sort_unstable();
    }
    // Ages that are more than 2⁶ times younger than the oldest share the first bucket. Those of many loci range wider.
    let wider = u32::from(pairs.len() > 4_000);
    let (range, shift): (u64, _) = (6 << (52 + wider), 53 + 2 * wider - pairs.len().ilog2());
    let lowest = pairs.iter().map(|pair| pair.0).max().unwrap_or(0).saturating_sub(range);
    let bucket = |bits: u64| (bits.saturating_sub(lowest) >> shift) as usize;
    let mut ends = vec![0u32; (range >> shift) as usize + 1];
    pairs.iter().for_each(|pair| ends[bucket(pair.0)] += 1);
    ends.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
    let mut dealt = vec![(0, 0); pairs.len()];
    for &pair in &*pairs {
        let end = &mut ends[bucket(pair.0)];
        dealt[*end as usize] = pair;
        *end += 1;
    }
    for &[start, end] in
        [0, ends[0]].array_windows().chain(ends.array_windows()).filter(|[start, end]| end - start > 16)
    {
        dealt[start as usize..end as usize].sort_unstable();
    }
    for next in 1..dealt.len() {
        let (pair, mut place) = (dealt[next], next);
        while place > 0 && dealt[place - 1].0 > pair.0 {
            dealt[place] = dealt[place - 1];
            place -= 1;
        }
        dealt[place] = pair;
    }
    *pairs = dealt;
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::Rng;

    #[test]
    fn buckets_sort_as_the_library_does() {
        let mut rng = Rng::new(1, 0);
        for (count, lowest) in [(5, 0.1), (60, 0.5), (700, 1e-9), (3_000, 1e-2), (9_000, 1e-5)] {
            let mut age = |index: u32| {
                if index.is_multiple_of(3) { rng.below(40) as f64 / 40.0 } else { rng.log_uniform(lowest, 1.0) }
            };
            let mut pairs: Vec<(u64, u32)> = (0..count).map(|index| (age(index).to_bits(), index)).collect();
            let mut expected = pairs.clone();
            expected.sort_unstable();
            sort_ages(&mut pairs);
            assert_eq!(pairs, expected);
        }
    }
}
