//! The sequence likelihood that a chain holds, in one of three forms. It changes form when a move needs another.
//!
//! Summed over everything, it lets the rates across sites change freely. Given each site's rate category, it lets the
//! topology change, at the cost of one category. Given every substitution, a new age costs a few logarithms and no
//! pruning. Drawing categories or substitutions, and later forgetting them, are Gibbs steps, so the posterior is exact.

use typed_index_collections::TiVec;

use super::State;
use crate::likelihood::{MappedBranches, Mapper, Mutations, Parsimony, Pruning, Stack, Summed};
use crate::math::{MoveStatistics, Rng};
use crate::model::{LocusId, Model, ParameterValues, PartitionId};

/// What the likelihood in force takes as given.
#[derive(Clone, Copy, PartialEq)]
pub enum Given {
    Nothing,
    Categories,
    Substitutions,
}

#[derive(Clone)]
pub struct Likelihoods {
    given: Given,
    pub summed: TiVec<PartitionId, Summed>,
    pub prunings: TiVec<PartitionId, Pruning>,
    pub mutations: TiVec<PartitionId, Mutations>,
    /// The same substitutions, added up over each locus's partitions.
    pub branches: TiVec<LocusId, MappedBranches>,
    /// It guides the SPR proposals; `None` for a locus without sequences.
    pub parsimony: TiVec<LocusId, Option<Parsimony>>,
    pub stack: Stack,
    mapper: Mapper,
}

impl Likelihoods {
    pub fn new(model: &Model, State { trees, values, .. }: &State) -> Self {
        let (summed, prunings) = (model.partitions.iter().zip(model.site_models(values)))
            .map(|(partition, site_model)| {
                let patterns = &partition.patterns;
                let summed = Summed::new(patterns.clone(), site_model.clone(), &trees[partition.locus]);
                (summed, Pruning::new(patterns.clone(), site_model))
            })
            .unzip();
        let parsimony = model.loci.iter().zip(model.typical_trees()).map(|(locus, guide)| {
            let patterns: Vec<_> = locus.partition_ids().map(|id| &*model.partitions[id].patterns).collect();
            (!patterns.is_empty()).then(|| Parsimony::new(&patterns, &guide))
        });
        Self {
            given: Given::Nothing,
            summed,
            prunings,
            mutations: model
                .partitions
                .iter()
                .map(|partition| Mutations::none(trees[partition.locus].nodes()))
                .collect(),
            branches: (trees.iter().zip(&model.clocks))
                .map(|(tree, clock)| MappedBranches::none(tree.nodes(), clock.relaxed.len().max(1)))
                .collect(),
            parsimony: parsimony.collect(),
            stack: Stack::default(),
            mapper: Mapper::default(),
        }
    }

    /// Holds between sweeps, when nothing is given.
    pub fn log_likelihood(&self) -> f64 {
        self.summed.iter().fold(0.0, |sum, summed| sum + summed.log_likelihood())
    }

    /// Goes round from nothing to categories to substitutions and back to nothing, as far as `wanted`.
    pub fn take_as_given(
        &mut self,
        wanted: Given,
        model: &Model,
        state: &State,
        rng: &mut Rng,
        statistics: &mut MoveStatistics,
    ) {
        while self.given != wanted {
            self.given = match (self.given, wanted) {
                (Given::Nothing, _) => {
                    for ((summed, pruning), partition) in
                        self.summed.iter().zip(&mut self.prunings).zip(&model.partitions)
                    {
                        pruning.reset(summed.model().clone(), summed.draw_categories(rng));
                        let tips = state.trees[partition.locus].tips();
                        statistics.record(
                            "rate categories",
                            true,
                            (10.0 + 0.1 * tips as f64) * pruning.columns_held() as f64,
                        );
                    }
                    Given::Categories
                }
                (Given::Categories, Given::Substitutions) => {
                    for (id, partition) in model.partitions.iter_enumerated() {
                        let (pruning, tree) = (&mut self.prunings[id], &state.trees[partition.locus]);
                        self.mapper.draw(pruning, tree, rng, &mut self.mutations[id]);
                        let work = (8.0 + 0.4 * pruning.columns_held() as f64) * tree.nodes() as f64;
                        statistics.record("substitution mapping", true, work + pruning.take_work());
                    }
                    self.add_up_branches(model, &state.values);
                    Given::Substitutions
                }
                _ => {
                    for (id, site_model) in
                        model.substitutions.keys().flat_map(|set| model.site_models_of(set, &state.values))
                    {
                        self.summed[id].reset(site_model, &state.trees[model.partitions[id].locus], &mut self.stack);
                        statistics.record_work("summing over substitutions", 2.0 * self.summed[id].work());
                    }
                    Given::Nothing
                }
            };
        }
    }

    /// Needed whenever the substitutions or a rate matrix have changed.
    pub fn add_up_branches(&mut self, model: &Model, values: &ParameterValues) {
        self.branches.iter_mut().for_each(MappedBranches::clear);
        for (set, substitution) in model.substitutions.iter_enumerated() {
            let matrix = model.rate_matrix(set, values);
            for &id in &substitution.partitions {
                self.branches[model.partitions[id].locus].add(
                    model.clock_number(id),
                    &self.mutations[id],
                    &matrix,
                    model.relative_rate(id, values),
                );
            }
        }
    }
}
