//! The ages at which each model's curve is summarised.

use crate::data::Genealogy;
use crate::tree_prior::Trajectory;

/// The most coalescences that a grid uses.
const MOST_RANKS: usize = 500;
/// When there are more, this many of the oldest are all kept: they lie far apart, and span most of the axis.
const OLDEST_RANKS: usize = 100;
const EVEN_AGES: usize = 100;

/// One state's coalescent ages, pooled over loci and in order, at the ranks that the grid uses.
pub fn grid_ages(trees: &[Genealogy]) -> Vec<f64> {
    let mut ages: Vec<f64> = trees.iter().flat_map(|tree| &tree.ages()[tree.coalescences()]).copied().collect();
    ages.sort_unstable_by(f64::total_cmp);
    thin_ranks(ages)
}

/// Of ages in order, those that the grid uses.
pub fn thin_ranks(ages: Vec<f64>) -> Vec<f64> {
    if ages.len() <= MOST_RANKS {
        return ages;
    }
    let (young, old) = ages.split_at(ages.len() - OLDEST_RANKS);
    let spaced = MOST_RANKS - OLDEST_RANKS;
    (0..spaced).map(|i| young[i * young.len() / spaced]).chain(old.iter().copied()).collect()
}

/// Of the ages that [`thin_ranks`] kept from `total`, those whose ranks are evenly spaced. They lie as densely as
/// all coalescences do.
pub fn even_ranks(thinned: &[f64], total: usize) -> Vec<f64> {
    if thinned.len() < MOST_RANKS {
        return thinned.to_vec();
    }
    let (spaced, young) = (MOST_RANKS - OLDEST_RANKS, total - OLDEST_RANKS);
    let old_ranks = (spaced..).map(|i| i * young / spaced).take_while(|&rank| rank < total);
    thinned[..spaced].iter().copied().chain(old_ranks.map(|rank| thinned[spaced + rank - young])).collect()
}

/// The grid of Heled & Drummond (2008): age 0, then the mean over states of each of their [`grid_ages`].
pub fn mean_grid<'a>(states: impl Iterator<Item = &'a [f64]>) -> Vec<f64> {
    let (mut sums, mut count) = (Vec::new(), 0.0);
    for ages in states {
        sums.resize(ages.len(), 0.0);
        sums.iter_mut().zip(ages).for_each(|(sum, age)| *sum += age);
        count += 1.0;
    }
    std::iter::once(0.0).chain(sums.into_iter().map(|sum| sum / count)).collect()
}

/// Equally spaced from 0 to `end`, with those of `extra` that fall between.
pub fn even_grid(end: f64, extra: &[f64]) -> Vec<f64> {
    let even = (0..EVEN_AGES).map(|i| end * (i as f64 / (EVEN_AGES - 1) as f64));
    let mut ages: Vec<f64> = even.chain(extra.iter().copied().filter(|&age| age < end)).collect();
    ages.sort_by(f64::total_cmp);
    ages.dedup();
    ages
}

/// The ages at which a trajectory steps, from 0 to `end`.
pub fn step_grid(trajectory: &Trajectory, end: f64) -> Vec<f64> {
    trajectory.knots.iter().map(|knot| knot.age).filter(|&age| age < end).chain([end]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A comb with coalescences at these ages.
    fn comb(ages: &[f64]) -> Genealogy {
        let tips = ages.len() + 1;
        let below = |i: usize| if i == 0 { 0 } else { tips + i - 1 };
        let joins: Vec<_> = ages.iter().enumerate().map(|(i, &age)| ([below(i), i + 1], age)).collect();
        Genealogy::from_joins(&vec![0.0; tips], &joins)
    }

    #[test]
    fn the_grid_averages_ages_by_their_rank_among_all_loci() {
        let states = [grid_ages(&[comb(&[1.0, 6.0]), comb(&[2.0])]), grid_ages(&[comb(&[3.0, 4.0]), comb(&[10.0])])];
        assert_eq!(mean_grid(states.iter().map(Vec::as_slice)), [0.0, 2.0, 3.0, 8.0]);
    }

    #[test]
    fn a_capped_grid_keeps_both_ends() {
        let all: Vec<f64> = (1..=3_000).map(f64::from).collect();
        let ages = grid_ages(&[comb(&all)]);
        assert_eq!((ages.len(), ages[0], &ages[400..]), (MOST_RANKS, 1.0, &all[2_900..]));
        assert!(ages.is_sorted_by(|a, b| a < b));
    }

    #[test]
    fn evenly_spaced_coalescences_stay_so_to_the_oldest() {
        for total in [40, 500, 501, 3_000, 60_000] {
            let ages = even_ranks(&thin_ranks((1..=total).map(f64::from).collect()), total as usize);
            let gap = f64::from(total) / ages.len() as f64;
            assert!(ages.array_windows().all(|[a, b]| (b - a - gap).abs() < 1.0), "{total}");
            assert!(ages[ages.len() - 1] > f64::from(total) - gap - 1.0, "{total}");
        }
    }

    #[test]
    fn an_even_grid_takes_in_younger_ages_once() {
        let ages = even_grid(99.0, &[0.0, 0.5, 120.0]);
        assert_eq!((ages.len(), &ages[..2], ages[100]), (101, &[0.0, 0.5][..], 99.0));
    }
}
