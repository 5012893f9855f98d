//! Moves the age of each sample whose date is uncertain, given the substitutions. It has one age in all its loci.

use typed_index_collections::{TiSlice, TiVec};

use super::{Proposer, State};
use crate::data::Genealogy;
use crate::likelihood::MappedBranches;
use crate::math::Prior;
use crate::model::{LocusId, Model, SampledAge};

pub fn move_sample_ages(
    model: &Model,
    State { trees, demography, values }: &mut State,
    branches: &TiSlice<LocusId, MappedBranches>,
    Proposer { rng, statistics, .. }: &mut Proposer,
) {
    let mut density = model.tree_prior.age_density(demography, &trees.raw);
    let mut log_prior = |locus: LocusId, trees: &TiSlice<LocusId, Genealogy>| {
        density.focus(&trees.raw, locus.into()) + model.log_age_prior(locus, &trees[locus], values)
    };
    let mut log_priors: TiVec<LocusId, f64> = trees.keys().map(|locus| log_prior(locus, trees)).collect();
    for SampledAge { prior, tips, .. } in &model.sampled_ages {
        let parent_age =
            |&(locus, tip): &(LocusId, usize)| trees[locus].parent(tip).map_or(0.0, |parent| trees[locus].age(parent));
        let (old, ceiling) =
            (trees[tips[0].0].age(tips[0].1), tips.iter().map(parent_age).fold(f64::INFINITY, f64::min));
        let (low, high) = (prior.range().0, prior.range().1.min(ceiling));
        // The sequence may pin the date far more tightly than its prior does.
        let width = if let Prior::Normal { sd, .. } = *prior { 3.0 * sd } else { high - low };
        let age = if rng.coin() {
            old + width * rng.log_uniform(0.05, 0.7) * rng.bactrian()
        } else {
            low + (high - low) * rng.uniform()
        };
        if !(low < age && age < high) {
            statistics.record("sample age", false, 1.0);
            continue;
        }
        let (mut log_ratio, mut work) = (prior.log_density(age) - prior.log_density(old), 0.0);
        for &(locus, tip) in tips {
            let (length, rates) = (trees[locus].branch_length(tip), model.branch_rates(locus, values));
            trees[locus].set_age(tip, age);
            log_ratio += branches[locus].log_ratio(tip, &rates, length, trees[locus].branch_length(tip));
            work += 2.0 * trees[locus].nodes() as f64;
        }
        // A diploid has two tips in each locus.
        let loci = tips.chunk_by(|a, b| a.0 == b.0).map(|own| own[0].0);
        let proposed: Vec<_> = loci.map(|locus| (locus, log_prior(locus, trees))).collect();
        log_ratio += proposed.iter().map(|&(locus, new)| new - log_priors[locus]).sum::<f64>();
        let accepted = rng.accepts(log_ratio);
        statistics.record("sample age", accepted, work);
        match accepted {
            true => proposed.into_iter().for_each(|(locus, new)| log_priors[locus] = new),
            false => tips.iter().for_each(|&(locus, tip)| trees[locus].set_age(tip, old)),
        }
    }
}
