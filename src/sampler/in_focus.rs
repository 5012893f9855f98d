//! Turns the tree prior to each locus, for a move of its ages.

use super::each_locus::{Stream, each_locus};
use super::{Proposer, State};
use crate::data::Genealogy;
use crate::model::{LocusId, Model, ParameterValues};
use crate::tree_prior::AgeDensity;

/// One locus, with the tree prior turned to it.
pub struct InFocus<'a> {
    pub locus: LocusId,
    pub tree: &'a mut Genealogy,
    pub values: &'a ParameterValues,
    pub tree_prior: &'a mut dyn AgeDensity,
}

/// For moves of ages. `chosen` has an entry for every locus: `None` to pass it over, or what the move needs of it.
pub fn each_in_focus<T: Send>(
    model: &Model,
    State { trees, demography, values }: &mut State,
    chosen: impl Iterator<Item = Option<T>>,
    threads: usize,
    proposer: &mut Proposer,
    work: impl Fn(InFocus, &mut T, Stream) + Sync,
) {
    let mut density = model.tree_prior.age_density(demography, &trees.raw);
    let copies = (0..threads).map(|_| density.of_independent_loci().filter(|_| model.has_many_loci()));
    if let Some(mut copies) = copies.collect::<Option<Vec<_>>>() {
        let loci = trees.iter_mut_enumerated().zip(chosen).filter_map(|((locus, tree), own)| Some((locus, tree, own?)));
        return each_locus(loci.collect(), &mut copies, proposer, |(locus, tree, own), density, stream| {
            density.focus_on(tree, (*locus).into());
            work(InFocus { locus: *locus, tree, values, tree_prior: &mut **density }, own, stream);
        });
    }
    for (locus, mut own) in model.loci.keys().zip(chosen).filter_map(|(locus, own)| Some((locus, own?))) {
        density.focus(&trees.raw, locus.into());
        work(
            InFocus { locus, tree: &mut trees[locus], values, tree_prior: &mut *density },
            &mut own,
            proposer.stream(),
        );
        #[cfg(debug_assertions)]
        if super::invariants::is_due(proposer.sweeps) && usize::from(locus) < crate::data::MANY_LOCI {
            super::invariants::check_age_density(model, demography, &trees.raw, locus, &mut *density);
        }
    }
}
