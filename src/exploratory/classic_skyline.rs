//! The classic skyline (Pybus, Rambaut & Harvey 2000): a size for each wait between coalescences.

use crate::data::Genealogy;
use crate::tree_prior::{Interpolation, Knot, Timeline, Trajectory};

/// The likeliest stepwise N(t) of the trees, with a last knot at the oldest root.
///
/// A step's size is ∫ Σ_loci C(k, 2)/factor dt over its coalescences, which for one locus sampled at one time is
/// the paper's C(k, 2) × wait. Coalescences are pooled as far as `most_steps` needs, and where they tie.
pub fn classic_skyline(trees: &[Genealogy], factors: &[f64], most_steps: usize) -> Trajectory {
    let ranks = Timeline::new(trees, factors).ranks;
    let last = ranks.len() - 1;
    let pooled = last.div_ceil(most_steps);
    let mut ends = vec![0];
    for rank in 1..=last {
        let is_tied = ranks.get(rank + 1).is_some_and(|next| next.age == ranks[rank].age);
        if rank == last || rank >= ends[ends.len() - 1] + pooled && !is_tied {
            ends.push(rank);
        }
    }
    let step = |&[from, to]: &[usize; 2]| Knot {
        age: ranks[from].age,
        value: (ranks[to].exposure - ranks[from].exposure) / (to - from) as f64,
    };
    let mut knots: Vec<Knot> = ends.array_windows().map(step).collect();
    knots.push(Knot { age: ranks[last].age, ..knots[knots.len() - 1] });
    Trajectory { interpolation: Interpolation::Stepwise, knots, origin: None }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn steps(trees: &[Genealogy], factors: &[f64], most_steps: usize) -> Vec<(f64, f64)> {
        classic_skyline(trees, factors, most_steps).knots.iter().map(|knot| (knot.age, knot.value)).collect()
    }

    fn four_tips(second: f64) -> Genealogy {
        Genealogy::from_joins(&[0.0; 4], &[([0, 1], 1.0), ([2, 3], second), ([4, 5], 7.0)])
    }

    #[test]
    fn each_size_is_the_pairs_times_the_wait() {
        // 6 pairs wait 1, 3 pairs wait 0.5, and 1 pair waits 5.5.
        assert_eq!(steps(&[four_tips(1.5)], &[1.0], 100), [(0.0, 6.0), (1.0, 1.5), (1.5, 5.5), (7.0, 5.5)]);
    }

    #[test]
    fn dated_tips_and_factors_count_in_the_wait() {
        let dated = Genealogy::from_joins(&[0.0, 0.0, 1.0], &[([0, 1], 2.0), ([2, 3], 6.0)]);
        let earlier = Genealogy::from_joins(&[1.5, 1.5], &[([0, 1], 4.0)]);
        // To age 2: 1 pair for 1, 3 pairs for 1, and the second locus's pair for 0.5 at half the rate.
        // To age 4: both pairs for 2. To age 6: the first locus's pair for 2.
        assert_eq!(steps(&[dated, earlier], &[1.0, 2.0], 100), [(0.0, 4.25), (2.0, 3.0), (4.0, 2.0), (6.0, 2.0)]);
    }

    #[test]
    fn ties_and_surplus_steps_are_pooled() {
        assert_eq!(steps(&[four_tips(1.0)], &[1.0], 100), [(0.0, 3.0), (1.0, 6.0), (7.0, 6.0)]);
        assert_eq!(steps(&[four_tips(1.5)], &[1.0], 2), [(0.0, 3.75), (1.5, 5.5), (7.0, 5.5)]);
    }
}
