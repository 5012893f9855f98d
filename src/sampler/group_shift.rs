//! Lengthens or shortens a dated tree without carrying any coalescence across a change point.
//!
//! Where N(t) steps, each coalescence that crosses a step changes the density by a jump, so scaling a large tree must
//! be done in tiny steps. Here the change points shift, and every other coalescence keeps its place in its group.

use libm::pow;

use crate::data::Genealogy;
use crate::math::{LogProduct, Rng, larger};
use crate::tree_prior::ChangePoint;

/// The oldest change points move by about `shift`, and the younger ones by less. Returns the log Jacobian.
pub fn shift_groups(tree: &mut Genealogy, points: &[ChangePoint], shift: f64, rng: &mut Rng) -> f64 {
    let mut ends: Vec<(f64, usize)> = points.iter().map(|point| (tree.age(point.node), point.node)).collect();
    ends.sort_by(|a, b| a.0.total_cmp(&b.0));
    let group_of = |node: usize| ends.partition_point(|end| end.0 < tree.age(node));
    let groups: Vec<usize> = tree.coalescences().map(group_of).collect();
    let mut sizes = vec![0.0; ends.len() + 1];
    groups.iter().for_each(|&group| sizes[group] += 1.0);
    // The ranks do not change, so the reverse move has the same shares.
    let (power, mut rank) = (0.5 * rng.uniform(), 0.0);
    let mut edges = vec![[0.0; 2]];
    edges.extend(ends.iter().zip(sizes).map(|(&(age, _), size)| {
        rank += size;
        [age, age + shift * pow(rank / groups.len() as f64, power)]
    }));
    if !edges.is_sorted_by(|younger, older| younger[1] < older[1]) {
        return f64::NEG_INFINITY;
    }

    let (old, mut jacobian) = (tree.clone(), LogProduct::default());
    for node in old.top_down().into_iter().rev().filter(|&node| !old.is_tip(node)) {
        let group = groups[node - old.tips()];
        let [low, new_low] =
            [(&old, 0), (&*tree, 1)].map(|(tree, i)| larger(tree.older_child_age(node), edges[group][i]));
        let stretch = edges.get(group + 1).map_or(1.0, |[high, new_high]| (new_high - new_low) / (high - low));
        if stretch <= 0.0 {
            return f64::NEG_INFINITY;
        } else if ends.get(group).is_some_and(|end| end.1 == node) {
            tree.set_age(node, edges[group + 1][1]);
        } else {
            tree.set_age(node, new_low + stretch * (old.age(node) - low));
            jacobian.times(stretch);
        }
    }
    jacobian.log()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_opposite_shift_undoes_it_and_the_jacobian_is_that_of_the_map() {
        let joins = [([0, 1], 1.0), ([2, 3], 1.4), ([6, 4], 1.7), ([7, 8], 2.0), ([9, 5], 3.0)];
        let start = Genealogy::from_joins(&[0.0, 0.5, 0.2, 1.1, 0.9, 2.2], &joins);
        let points = [9, 6].map(|node| ChangePoint { locus: 0, node, size: 1.0 });
        let shifted = |mut tree: Genealogy, shift: f64| {
            let log_jacobian = shift_groups(&mut tree, &points, shift, &mut Rng::new(1, 0));
            (tree, log_jacobian)
        };
        let (moved, log_jacobian) = shifted(start.clone(), 0.3);
        let (back, log_reverse) = shifted(moved.clone(), -0.3);
        assert!(back.ages().iter().zip(start.ages()).all(|(a, b)| (a - b).abs() < 1e-12));
        // An age depends only on those below it and on the change points, so the determinant is the diagonal's.
        let slopes = start.coalescences().map(|node| {
            let mut nudged = start.clone();
            nudged.set_age(node, start.age(node) + 1e-7);
            (shifted(nudged, 0.3).0.age(node) - moved.age(node)) / 1e-7
        });
        assert!((slopes.product::<f64>().ln() - log_jacobian).abs() < 1e-5 && log_jacobian > 0.05);
        assert!((log_jacobian + log_reverse).abs() < 1e-12);
    }
}
