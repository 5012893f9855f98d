//! Debug builds check that a chain's state is sound, and that what it keeps equals what can be computed afresh.

use std::collections::BTreeMap;

use super::State;
use super::likelihoods::Likelihoods;
use crate::data::Genealogy;
use crate::likelihood::{History, Pruning, Summed};
use crate::model::{LocusId, Model, SampledAge};
use crate::tree_prior::{AgeDensity, Demography};

/// A check costs about as much as a sweep, so it is made in the first sweeps and then in one of this many.
const SWEEPS_BETWEEN_CHECKS: u64 = 61;

pub fn is_due(sweep: u64) -> bool {
    sweep < 3 || sweep.is_multiple_of(SWEEPS_BETWEEN_CHECKS)
}

#[track_caller]
fn assert_close(what: &str, kept: f64, fresh: f64) {
    let agree = kept == fresh || (kept - fresh).abs() <= 1e-6 * (1.0 + fresh.abs());
    assert!(agree, "{what} is kept as {kept}, but is {fresh}");
}

pub fn check_after_sweep(model: &Model, state: &State, likelihoods: &Likelihoods, sweep: u64) {
    if !is_due(sweep) {
        return;
    }
    for (id, (locus, tree)) in model.loci.keys().zip(model.loci.iter().zip(&state.trees)) {
        assert!(tree.is_sound() && state.is_possible(model, id), "the tree of {} is unsound", locus.name);
        let mut constraints = locus.clades.iter().filter(|clade| clade.is_monophyletic);
        assert!(
            constraints.all(|clade| clade.is_alone_under(tree, clade.ancestor(tree))),
            "{} has lost a clade",
            locus.name
        );
        let is_sampled = |tip| model.sampled_ages.iter().any(|sample| sample.tips.contains(&(id, tip)));
        assert!(
            (0..tree.tips()).all(|tip| tree.age(tip) == locus.tip_ages[tip] || is_sampled(tip)),
            "a sample of {} has moved",
            locus.name
        );
        assert!(
            model.log_multiplier_prior(id, tree, &state.values).is_finite(),
            "a branch rate of {} is impossible",
            locus.name
        );
        assert!(locus.fixed_tree().is_none_or(|fixed| fixed == tree), "the fixed tree of {} has changed", locus.name);
    }
    for SampledAge { name, prior, tips } in &model.sampled_ages {
        let ages: Vec<f64> = tips.iter().map(|&(locus, tip)| state.trees[locus].age(tip)).collect();
        assert!(
            prior.log_density(ages[0]).is_finite() && ages.iter().all(|&age| age == ages[0]),
            "{name} has the ages {ages:?}"
        );
    }
    assert!(state.has_sound_change_points(model), "{:?}", state.demography);
    assert_eq!(state.demography.values.len(), model.tree_prior.parameter_names().len());
    for (scalar, &value) in model.parameters.iter().zip(&state.values.scalars) {
        assert!(scalar.is_estimated() || value == scalar.typical(), "the fixed {} has changed", scalar.name);
    }
    assert!(model.log_prior(&state.values).is_finite(), "{:?} is outside the prior", state.values);
    for (((id, partition), site_model), kept) in
        model.partitions.iter_enumerated().zip(model.site_models(&state.values)).zip(&likelihoods.summed)
    {
        let fresh = Summed::new(
            partition.patterns.with_phase(&state.values.phases[id]).into(),
            site_model,
            &state.trees[partition.locus],
        );
        assert_close("the summed likelihood", kept.log_likelihood(), fresh.log_likelihood());
    }
}

/// `kept` is the log likelihood that a tour ended with.
pub fn check_prunings(prunings: &[Pruning], tree: &Genealogy, kept: f64) {
    let (mut from_messages, mut fresh) = (0.0, 0.0);
    for mut pruning in prunings.iter().cloned() {
        from_messages += pruning.log_likelihood(tree, tree.tips());
        pruning.forget();
        fresh += pruning.log_likelihood(tree, tree.root());
    }
    assert_close("the tour's likelihood", kept, fresh);
    assert_close("the likelihood in the messages", from_messages, fresh);
}

/// After many accepted moves, `kept` must still judge a new age as a fresh density does.
pub fn check_age_density(
    model: &Model,
    demography: &Demography,
    trees: &[Genealogy],
    locus: LocusId,
    kept: &mut dyn AgeDensity,
) {
    let (mut fresh, tree) = (model.tree_prior.age_density(demography, trees), &trees[usize::from(locus)]);
    fresh.focus(trees, locus.into());
    for node in tree.coalescences().step_by(tree.tips().div_ceil(16)) {
        let age = 0.5 * (tree.older_child_age(node) + tree.age(node));
        if !kept.is_change_point(node) && age > tree.older_child_age(node) {
            assert_close("the tree prior's ratio", kept.propose(node, age), fresh.propose(node, age));
        }
    }
}

/// Each site's substitutions must follow on from one another down every lineage.
pub fn check_history(tree: &Genealogy, history: &History) {
    // For each site that has changed above a node, its base there; and each such site's base at the root.
    let (mut pending, mut at_root) = (vec![(tree.root(), BTreeMap::new())], BTreeMap::new());
    while let Some((node, mut bases)) = pending.pop() {
        assert!(
            history.branches[node].is_sorted_by(|a, b| a.below <= b.below),
            "a branch's substitutions are out of order"
        );
        for mutation in history.branches[node].iter().rev() {
            let site = (mutation.site.partition, mutation.site.number);
            let before =
                bases.insert(site, mutation.to).unwrap_or_else(|| *at_root.entry(site).or_insert(mutation.from));
            assert!(
                before == mutation.from && (-1e-6..1.0 + 1e-6).contains(&mutation.below),
                "{mutation:?} follows base {before}"
            );
        }
        if !tree.is_tip(node) {
            pending.extend(tree.children(node).map(|child| (child, bases.clone())));
        }
    }
}
