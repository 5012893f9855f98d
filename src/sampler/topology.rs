//! How a locus's topology is moved. The choice follows from the model alone, and never changes.

use crate::data::Genealogy;
use crate::likelihood::{
    History, Parsimony, Pruning, SiteModel, Summed, parsimony_length, pruning_of, variable_patterns,
};
use crate::model::{Locus, Model, PartitionId};

/// A locus keeps a history if it has this many samples, and its distance tree needs no more substitutions than these.
const FEWEST_TIPS: usize = 40;
const MOST_CHANGES_PER_BRANCH: f64 = 5.0;
const MOST_CHANGES_PER_SITE: f64 = 1.0;
/// Such a locus still has an occasional tour while its samples times its variable patterns are fewer than this.
pub const MOST_CELLS_TOURED: usize = 400_000;

#[derive(Clone)]
pub enum Topology {
    /// It has no sequences.
    Fixed,
    /// Tours suit branches with many substitutions.
    ByPruning(Box<Judges>),
    /// Subtrees move on the mapped substitutions, at a cost that follows the number of those. That cannot change the
    /// history elsewhere in the tree, so where many sites conflict only a tour leads from one island of good trees to
    /// another.
    OnHistory(History, Option<Box<Judges>>),
}

/// What a tour needs: parsimony proposes, and the pruning of each partition judges.
#[derive(Clone)]
pub struct Judges {
    pub parsimony: Parsimony,
    pub prunings: Vec<Pruning>,
    /// Beside a history: for each partition, the patterns whose gaps are not filled in.
    pub kept: Vec<Vec<usize>>,
}

/// `guide` is any fair tree of the locus's data.
pub fn suits_history(model: &Model, locus: &Locus, guide: &Genealogy) -> bool {
    let most = (MOST_CHANGES_PER_BRANCH * guide.nodes() as f64).min(MOST_CHANGES_PER_SITE * locus.sites());
    let changes = locus.partition_ids().map(|id| parsimony_length(&model.partitions[id].patterns, guide));
    guide.tips() >= FEWEST_TIPS && changes.sum::<f64>() <= most
}

impl Topology {
    pub fn new(
        model: &Model,
        locus: &Locus,
        guide: &Genealogy,
        keeps_history: bool,
        site_model: impl Fn(PartitionId) -> SiteModel,
    ) -> Self {
        let patterns = |id: PartitionId| &model.partitions[id].patterns;
        let parsimony = || Parsimony::new(&locus.partition_ids().map(|id| &**patterns(id)).collect::<Vec<_>>(), guide);
        if locus.partitions.is_empty() {
            return Self::Fixed;
        } else if !keeps_history {
            let prunings = locus.partition_ids().map(|id| Pruning::new(patterns(id).clone(), site_model(id))).collect();
            return Self::ByPruning(Box::new(Judges { parsimony: parsimony(), prunings, kept: Vec::new() }));
        }
        // A history holds true bases, so it cannot stand in for ones that may be misread.
        let kept = locus.partition_ids().map(|id| match model.partitions[id].error_rate {
            Some(_) => (0..patterns(id).len()).collect(),
            None => variable_patterns(patterns(id)),
        });
        let kept: Vec<Vec<usize>> = kept.collect();
        let is_small = guide.tips() * kept.iter().map(Vec::len).sum::<usize>() < MOST_CELLS_TOURED;
        let judges = is_small.then(parsimony).filter(|parsimony| parsimony.conflicts > 0).map(|parsimony| {
            let prunings =
                locus.partition_ids().zip(&kept).map(|(id, kept)| pruning_of(patterns(id), kept, site_model(id)));
            Box::new(Judges { parsimony, prunings: prunings.collect(), kept })
        });
        Self::OnHistory(History::none(guide.nodes()), judges)
    }

    /// Takes the phase that the locus's partitions now have.
    pub fn follow(&mut self, partitions: &[Summed]) {
        let (Self::ByPruning(judges) | Self::OnHistory(_, Some(judges))) = self else { return };
        judges.parsimony.set_tips(&partitions.iter().map(|summed| &*summed.patterns).collect::<Vec<_>>());
        for (part, (pruning, summed)) in judges.prunings.iter_mut().zip(partitions).enumerate() {
            match judges.kept.get(part) {
                Some(kept) => *pruning = pruning_of(&summed.patterns, kept, summed.model().clone()),
                None => pruning.set_patterns(summed.patterns.clone()),
            }
        }
    }
}
