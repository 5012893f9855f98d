//! Brings a genealogy's ages from one set of parameters to another, by annealed importance sampling (Neal 2001).
//!
//! The two states share a topology, and their ages are tied by a fixed map. Stage by stage, the ages move under
//! p_old^(1 − λ) p_new^λ as λ goes from 0 to 1. Nodes are taken at random and either side may propose, so the way back
//! is as likely as the way there. The sum of the weights then serves as a Metropolis–Hastings ratio.

use libm::log;

use crate::likelihood::MappedBranches;
use crate::math::Rng;
use crate::model::{LocusId, Model};
use crate::sampler::State;
use crate::sampler::node_moves::{NodeMoves, propose_age};

/// Stages per sample. In each, every coalescence has about one new age and one NNI proposed.
const STAGES_PER_SAMPLE: usize = 12;
const MOST_STAGES: usize = 2_000;

/// Straight lines between matching ages on the two sides, from 0 to the origin.
pub struct AgeMap(pub [Vec<f64>; 2]);

impl AgeMap {
    /// An age on one side as an age on the other, and the slope there.
    fn across(&self, side: usize, age: f64) -> (f64, f64) {
        let (from, to) = (&self.0[side], &self.0[1 - side]);
        let piece = from[1..from.len() - 1].partition_point(|&knot| knot < age);
        let slope = (to[piece + 1] - to[piece]) / (from[piece + 1] - from[piece]);
        (to[piece] + slope * (age - from[piece]), slope)
    }
}

fn log_posterior(model: &Model, state: &State, branches: &MappedBranches) -> Option<f64> {
    let locus = LocusId::from(0);
    state.is_possible(model, locus).then_some(())?;
    let sum = branches.log_likelihood(&state.trees[locus], &model.branch_rates(locus, &state.values))
        + state.log_tree_prior(model)
        + model.log_clock_prior(locus, &state.trees[locus], &state.values);
    sum.is_finite().then_some(sum)
}

/// The `new` state differs from the `old` in its parameters, and gets its tree here. Returns the log ratio of the two,
/// or `None` if the new one is impossible.
pub fn anneal(
    model: &Model,
    branches: &MappedBranches,
    map: &AgeMap,
    [old, new]: [&mut State; 2],
    rng: &mut Rng,
    work: &mut f64,
) -> Option<f64> {
    let (locus, nodes) = (LocusId::from(0), old.trees.raw[0].coalescences());
    let mut log_ratio = 0.0;
    for node in nodes.clone() {
        let (age, slope) = map.across(0, old.trees[locus].age(node));
        new.trees[locus].set_age(node, age);
        log_ratio += log(slope);
    }
    log_ratio += log_posterior(model, new, branches)? - log_posterior(model, old, branches)?;

    let mut states = [old, new].map(|State { trees, demography, values }| {
        let mut density = model.tree_prior.age_density(demography, &trees.raw);
        density.focus(&trees.raw, 0);
        (&mut trees[locus], density, &*values)
    });
    let mut sides = states
        .each_mut()
        .map(|(tree, density, values)| NodeMoves::new(model, locus, tree, values, branches, &mut **density));
    let stages = (STAGES_PER_SAMPLE * nodes.start).min(MOST_STAGES);
    let mut sum = log_ratio;
    for stage in 1..stages {
        let share = stage as f64 / stages as f64;
        for _ in 0..2 * nodes.len() {
            let node = nodes.start + rng.below(nodes.len());
            let step = if rng.coin() {
                move_age(&mut sides, map, node, share, rng)
            } else {
                nni(&mut sides, node, share, rng)
            };
            log_ratio += step.unwrap_or(0.0);
        }
        sum += log_ratio;
    }
    *work = (20 * stages * nodes.len()) as f64;
    Some(sum / stages as f64)
}

/// `share` is λ. If the move is accepted, it returns the change in ln p_new − ln p_old.
fn move_age(sides: &mut [NodeMoves; 2], map: &AgeMap, node: usize, share: f64, rng: &mut Rng) -> Option<f64> {
    let side = rng.below(2);
    let [own, other] = sides.get_disjoint_mut([side, 1 - side]).ok()?;
    let (age, log_hastings) = propose_age(own.tree, node, f64::from(own.branches.count_around(own.tree, node)), rng)?;
    let (image, slope) = map.across(side, age);
    // Rounding could put the image on a neighbour's age.
    let top = other.tree.parent(node).map_or(f64::INFINITY, |parent| other.tree.age(parent));
    (other.tree.older_child_age(node) < image && image < top).then_some(())?;
    let of_own = own.log_age_ratio(node, age)?;
    let of_other = other.log_age_ratio(node, image)? + log(slope / map.across(side, own.tree.age(node)).1);
    let weight = [share, 1.0 - share][side];
    rng.accepts((1.0 - weight) * of_own + weight * of_other + log_hastings).then_some(())?;
    own.set_age(node, age);
    other.set_age(node, image);
    Some([of_other - of_own, of_own - of_other][side])
}

fn nni([old, new]: &mut [NodeMoves; 2], node: usize, share: f64, rng: &mut Rng) -> Option<f64> {
    let parent = old.tree.parent(node).filter(|_| old.branches.count(node) == 0)?;
    let child = old.tree.children(node)[rng.below(2)];
    let (of_old, of_new) = (old.log_nni_ratio(child, node, parent)?, new.log_nni_ratio(child, node, parent)?);
    rng.accepts((1.0 - share) * of_old + share * of_new).then_some(())?;
    [old, new].into_iter().for_each(|side| side.make_nni(child, node, parent));
    Some(of_new - of_old)
}
