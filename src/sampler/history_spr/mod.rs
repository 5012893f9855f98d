//! Subtree prune and regraft (SPR) on a history of substitutions, with no pruning (compare Varilly et al. 2025).
//!
//! The rest of the history stays as it is. The subtree's new branch gets one substitution for each site at which the
//! subtree differs from the point where it joins. That point is drawn nearly from its posterior among those in a
//! neighbourhood, and a Metropolis–Hastings step corrects for what the draw left out.

mod graft;
mod neighbourhood;
mod sequences;

use libm::{exp, log};

use self::graft::{Backup, Graft};
use self::neighbourhood::{Bounds, MOST_SPARE, Neighbourhood};
use self::sequences::Sequences;
use super::age_density::LocusDensity;
use super::each_locus::Stream;
use super::in_focus::{InFocus, each_in_focus};
use super::likelihoods::Likelihoods;
use super::topology::Topology;
use super::{Proposer, State};
use crate::data::Genealogy;
use crate::likelihood::History;
use crate::math::{MoveCount, Rng};
use crate::model::Model;

/// A neighbourhood allows the branch one more substitution with this chance, and so on for each further one.
const SPARE_CHANCE: f64 = 0.25;
/// The way there may lead through places that would need so many more again, with these chances.
const DETOURS: ([usize; 5], [f64; 5]) = ([0, 1, 2, 4, 1_000], [0.3, 0.4, 0.15, 0.05, 0.1]);
/// The range of ages on offer, in the logarithm of the branch's length, for a branch without substitutions.
const WINDOW: f64 = 4.0;
/// The ages on offer: the present one, and others from that range.
const AGES: usize = 3;
/// A neighbourhood of this many stretches of branch is always walked, and one k times larger once in k times.
const USUAL_SIZE: f64 = 100.0;

/// Offers each subtree a new place, in each locus that keeps a history.
pub fn regraft_each_subtree(model: &Model, state: &mut State, likelihoods: &mut Likelihoods, proposer: &mut Proposer) {
    #[cfg(debug_assertions)]
    let is_due = super::invariants::is_due(proposer.sweeps);
    let threads = likelihoods.threads();
    let histories = likelihoods.topologies.iter_mut().map(|topology| match topology {
        Topology::OnHistory(history, _) => Some(history),
        _ => None,
    });
    each_in_focus(model, state, histories, threads, proposer, |focus, history, Stream { rng, statistics }| {
        let InFocus { locus, tree, values, tree_prior } = focus;
        let mut moves = Regrafts {
            sequences: Sequences::new(model, locus, values, tree, history),
            density: LocusDensity::new(tree_prior, model.age_prior(locus, values), tree),
            tree,
            history,
            neighbourhood: &mut Neighbourhood::default(),
            backup: &mut Backup::default(),
        };
        let mut count = MoveCount::default();
        for subtree in moves.tree.branches() {
            let has_moved = moves.attempt(subtree, rng).is_some();
            count += MoveCount::one(has_moved, 30.0 + moves.neighbourhood.stretches.len() as f64);
        }
        statistics.add("SPR on the history", count);
        #[cfg(debug_assertions)]
        if is_due {
            moves.sequences.check(&Sequences::new(model, locus, values, moves.tree, moves.history));
            super::invariants::check_history(moves.tree, moves.history);
        }
    });
}

struct Regrafts<'a> {
    tree: &'a mut Genealogy,
    history: &'a mut History,
    sequences: Sequences<'a>,
    density: LocusDensity<'a>,
    neighbourhood: &'a mut Neighbourhood,
    backup: &'a mut Backup,
}

impl Regrafts<'_> {
    /// The bounds of the neighbourhood are drawn around the present place, as in slice sampling. Every place that may be
    /// chosen has the same neighbourhood, and its chance of drawing these bounds enters its weight.
    fn attempt(&mut self, subtree: usize, rng: &mut Rng) -> Option<()> {
        self.neighbourhood.stretches.clear();
        let joint = self.tree.parent(subtree).filter(|&joint| joint != self.tree.root())?;
        let spare =
            Some((0..).take_while(|_| rng.uniform() < SPARE_CHANCE).count()).filter(|&spare| spare <= MOST_SPARE)?;
        let (bottom, old_age) = (self.tree.age(subtree), self.tree.age(joint));
        let (old_length, most) = (old_age - bottom, self.history.branches[subtree].len() + spare);
        let is_free = !self.density.is_change_point(joint);
        let width = if is_free { WINDOW / (1.0 + most as f64).sqrt() } else { 0.0 };
        let shortest = old_length * exp(-width * rng.uniform());
        let youngest = (bottom + shortest).min(old_age);
        let (detour, size) = (DETOURS.0[rng.pick(&DETOURS.1)], (USUAL_SIZE / rng.uniform()) as usize);
        let bounds = Bounds { spare, detour, youngest, size };
        self.neighbourhood.walk(self.tree, self.history, &self.sequences, subtree, bounds)?;

        // A place with k substitutions fewer than `most` has the weight (SPARE_CHANCE/length)^k times that of its age.
        let pace = self.sequences.typical_pace(subtree);
        let (mut ages, mut weights) = ([old_age; AGES], [0.0; AGES]);
        for (offer, (age, weight)) in ages.iter_mut().zip(&mut weights).enumerate().take(if is_free { AGES } else { 1 })
        {
            *age = if offer > 0 { bottom + shortest * exp(width * rng.uniform()) } else { old_age };
            *weight = self.neighbourhood.weigh(*age, SPARE_CHANCE / (*age - bottom));
            if offer > 0 && *weight > 0.0 && *age > bottom {
                // Ages are offered evenly in the logarithm, which adds one to the power.
                let of_branch = (most + 1) as f64 * log((*age - bottom) / old_length) - pace * (*age - old_age);
                *weight *= exp((of_branch + self.density.propose_apart_from_clades(self.tree, joint, *age)).min(600.0));
            }
        }
        (weights[0] > 0.0 && weights.iter().all(|weight| weight.is_finite())).then_some(())?;
        let age = ages[rng.pick(&weights)];
        let stretch = self.neighbourhood.pick(age, SPARE_CHANCE / (age - bottom), rng);
        let is_in_place = [joint, self.tree.sibling(subtree)].contains(&stretch.node);
        (age != old_age || !is_in_place).then_some(())?;

        if age != old_age {
            self.density.propose_apart_from_clades(self.tree, joint, age);
        }
        let graft = Graft { subtree, target: stretch.node, age, differences: self.neighbourhood.differences(stretch) };
        #[cfg(test)]
        let before = self.sequences.plain_log_density(self.tree, self.history, subtree);
        let of_history = graft.make(self.tree, self.history, &mut self.sequences, self.backup, rng);
        #[cfg(test)]
        if let Some((before, after)) = before.zip(self.sequences.plain_log_density(self.tree, self.history, subtree)) {
            assert!(
                (after - before - of_history).abs() < 1e-6 * (1.0 + after.abs()),
                "{of_history} is not {after} − {before}"
            );
        }
        let log_ratio =
            of_history + pace * (age - old_age) + self.density.clades.try_topology(self.tree, joint, old_age);
        if !rng.accepts(log_ratio) {
            self.backup.restore(self.tree, self.history, &mut self.sequences);
            return None;
        }
        self.backup.keep(self.tree, &mut self.sequences);
        self.density.clades.keep_topology();
        if age != old_age {
            self.density.accept();
        }
        Some(())
    }
}
