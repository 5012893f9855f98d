//! Moves of the phase of diploid individuals. Both phases of a heterozygote have the prior ½ (Gronau et al. 2011).
//!
//! Given the genealogy the sites are independent, so each is judged by its own likelihood.

use super::each_locus::{Stream, by_locus, each_locus};
use super::likelihoods::{Likelihoods, set_phases};
use super::{Proposer, State};
use crate::data::Genealogy;
use crate::likelihood::{Heterozygote, OneSite, Summed};
use crate::math::{MoveCount, Rng};
use crate::model::Model;

pub fn move_phases(
    model: &Model,
    State { trees, values, .. }: &mut State,
    likelihoods: &mut Likelihoods,
    proposer: &mut Proposer,
) {
    let Likelihoods { summed, topologies, scratch, .. } = likelihoods;
    let loci =
        trees.iter().zip(topologies).zip(by_locus(model, &mut summed.raw).zip(by_locus(model, &mut values.phases.raw)));
    each_locus(
        loci.collect(),
        scratch,
        proposer,
        |((tree, topology), (summed, phases)), scratch, Stream { rng, statistics }| {
            let counts = summed.iter().zip(&mut **phases).map(|(summed, phase)| move_phase(summed, tree, phase, rng));
            counts.for_each(|count| statistics.add("phase", count));
            if set_phases(summed, topology, phases, tree, &mut scratch.stack) {
                statistics
                    .record_work("summing over substitutions", 2.0 * summed.iter().map(Summed::work).sum::<f64>());
            }
        },
    );
}

/// At each site: each individual alone, some pairs, and all together. An allele that several share holds each of them in
/// place, so they must change together.
fn move_phase(summed: &Summed, tree: &Genealogy, mut phase: &mut [bool], rng: &mut Rng) -> MoveCount {
    let (patterns, mut count) = (&summed.patterns, MoveCount::default());
    if phase.is_empty() {
        return count;
    }
    let mut site = OneSite::new(tree, summed.model());
    for carriers in patterns.heterozygotes.chunk_by(|a, b| a.pattern == b.pattern) {
        let (own, all) = (phase.split_off_mut(..carriers.len()).unwrap_or_default(), carriers.len());
        site.set((0..tree.tips()).map(|tip| patterns.symbol(tip, carriers[0].pattern)));
        let mut current = site.log_likelihood();
        let mut attempt = |chosen: &[usize], rng: &mut Rng| {
            let flip = |site: &mut OneSite| {
                chosen.iter().map(|&one| &carriers[one]).for_each(|Heterozygote { tip, .. }| site.swap(*tip as usize))
            };
            flip(&mut site);
            // Barker's rule, under which two equally likely phases do not just take turns.
            let proposed = site.log_likelihood();
            let accepted = rng.uniform() * (1.0 + libm::exp(current - proposed)) < 1.0;
            if accepted {
                current = proposed;
                chosen.iter().for_each(|&one| own[one] ^= true);
            } else {
                flip(&mut site);
            }
            count += MoveCount::one(accepted, 12.0 * chosen.len() as f64);
        };
        (0..all).for_each(|one| attempt(&[one], rng));
        for _ in (0..all / 2).filter(|_| all > 2) {
            let first = rng.below(all);
            attempt(&[first, (first + 1 + rng.below(all - 1)) % all], rng);
        }
        if all > 1 {
            attempt(&(0..all).collect::<Vec<_>>(), rng);
        }
    }
    count
}
