//! Genealogies given the mutations, under the pure-birth prior of rate φ.
//!
//! In terms of the scaled age s = (φ + θ/2) t, the posterior is Π_branches Poisson(count; length)/Z, whatever φ and θ.

mod descent;
pub mod metropolis;
pub mod tables;

use super::mutation_tree::MutationTree;
use crate::data::Genealogy;
use crate::error::Warning;
use crate::math::{Rng, log_sum, normalised};
use tables::Plan;

/// The terms that the exact sums may take, over all rootings: some seconds' work.
const BUDGET: f64 = 2e9;

/// Genealogies with scaled ages, and ln Z if the draws are exact.
pub fn draw(
    tree: &MutationTree,
    count: usize,
    rng: &mut Rng,
    warnings: &mut Vec<Warning>,
) -> (Vec<Genealogy>, Option<f64>) {
    let mut left = BUDGET;
    let affordable = |rooted: MutationTree| {
        let plan = Plan::new(&rooted)?;
        left -= plan.work();
        (left >= 0.0).then_some(plan)
    };
    let Some(plans) = tree.rootings().map(affordable).collect::<Option<Vec<Plan>>>() else {
        let root = if tree.is_rooted { "" } else { " The root is fixed at the tree's midpoint, and not summed over." };
        let message = format!(
            "The exact sums would take too long, so the genealogies come from a Markov chain. They are not \
             independent, \
             and marginal likelihoods are known only relative to each other.{root} A subsample of the sequences \
             avoids this."
        );
        warnings.push(Warning::new("the genealogies", message));
        return (metropolis::draw(&tree.midpoint_rooted(), count, rng), None);
    };
    // Each rooting takes its share of the draws so far, so that only one's tables are held at a time.
    let (mut trees, mut log_z): (Vec<Genealogy>, _) = (Vec::new(), f64::NEG_INFINITY);
    for plan in plans {
        let tables = plan.fill(|_, _| ());
        let share = normalised(&[log_z, tables.log_z()])[1];
        let taken = rng.binomial(count as u32, share) as usize;
        rng.shuffle(&mut trees);
        trees.truncate(count - taken);
        trees.extend(tables.draw(taken, rng));
        log_z = log_sum([log_z, tables.log_z()].into_iter());
    }
    rng.shuffle(&mut trees);
    (trees, Some(log_z))
}
