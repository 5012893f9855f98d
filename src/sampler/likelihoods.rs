//! The sequence likelihood that a chain holds, in one of three forms. It changes form when a move needs another.
//!
//! Summed over everything, it lets the rates across sites change freely. Given each site's rate category, it lets the
//! topology change, at the cost of one category. Given every substitution, a new age costs a few logarithms and no
//! pruning. Drawing categories or substitutions, and later forgetting them, are Gibbs steps, so the posterior is exact.

use typed_index_collections::TiVec;

use super::each_locus::{Stream, by_locus, each_locus};
use super::topology::{Topology, suits_history};
use super::{Proposer, State};
use crate::data::Genealogy;
use crate::likelihood::{HistoryMapper, MappedBranches, MappedLocus, Mapper, Mutations, Stack, Summed, impute};
use crate::model::{Locus, LocusId, Model, ParameterValues, PartitionId};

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

    pub mutations: TiVec<PartitionId, Mutations>,
    /// The same substitutions, added up over each locus's partitions.
    pub branches: TiVec<LocusId, MappedBranches>,
    pub topologies: TiVec<LocusId, Topology>,
    /// One for each thread that shares the loci.
    pub scratch: Vec<Scratch>,
}

#[derive(Clone, Default)]
pub struct Scratch {
    pub stack: Stack,
    mapper: Mapper,
    history_mapper: HistoryMapper,
}

/// Gives one locus's partitions these phases, and says whether any was new.
pub fn set_phases(
    summed: &mut [Summed],
    topology: &mut Topology,
    phases: &[Vec<bool>],
    tree: &Genealogy,
    stack: &mut Stack,
) -> bool {
    let mut is_new = false;
    for (summed, phase) in summed.iter_mut().zip(phases).filter(|(summed, phase)| summed.patterns.phase() != **phase) {
        summed.set_patterns(summed.patterns.with_phase(phase).into(), tree, stack);
        is_new = true;
    }
    if is_new {
        topology.follow(summed);
    }
    is_new
}

impl Likelihoods {
    pub fn new(model: &Model, state: &State) -> Self {
        Self::choosing(model, state, suits_history)
    }

    pub fn choosing(
        model: &Model,
        State { trees, values, .. }: &State,
        keeps_history: fn(&Model, &Locus, &Genealogy) -> bool,
    ) -> Self {
        let site_models = model.site_models(values);
        let summed =
            |id: PartitionId, tree| Summed::new(model.partitions[id].patterns.clone(), site_models[id].clone(), tree);
        let topologies = model.loci.iter().zip(model.typical_trees()).map(|(locus, guide)| {
            Topology::new(model, locus, &guide, keeps_history(model, locus, &guide), |id| site_models[id].clone())
        });
        let mut new = Self {
            given: Given::Nothing,
            topologies: topologies.collect(),
            summed: model
                .partitions
                .iter_enumerated()
                .map(|(id, partition)| summed(id, &trees[partition.locus]))
                .collect(),
            mutations: model
                .partitions
                .iter()
                .map(|partition| Mutations::none(trees[partition.locus].nodes()))
                .collect(),
            branches: (trees.iter().zip(&model.clocks))
                .map(|(tree, clock)| MappedBranches::none(tree.nodes(), clock.relaxed.len().max(1)))
                .collect(),
            scratch: vec![Scratch::default()],
        };
        for ((id, locus), topology) in model.loci.iter_enumerated().zip(&mut new.topologies) {
            let (summed, phases) =
                (&mut new.summed[locus.partitions.clone()], &values.phases[locus.partitions.clone()]);
            set_phases(&mut summed.raw, topology, &phases.raw, &trees[id], &mut new.scratch[0].stack);
        }
        new
    }

    pub fn threads(&self) -> usize {
        self.scratch.len()
    }

    /// Holds while the substitutions are given.
    pub fn mapped<'a>(&'a self, model: &'a Model, values: &ParameterValues) -> impl Iterator<Item = MappedLocus<'a>> {
        self.branches.iter_enumerated().map(move |(locus, branches)| MappedLocus {
            branches,
            rates: model.branch_rates(locus, values),
            age_limit: model.age_limit(locus, values),
            age_prior: model.age_prior(locus, values),
        })
    }

    /// Whether any locus moves on its history.
    pub fn keeps_history(&self) -> bool {
        self.topologies.iter().any(|topology| matches!(topology, Topology::OnHistory(..)))
    }

    /// Holds between sweeps, when nothing is given.
    pub fn log_likelihood(&self) -> f64 {
        self.summed.iter().fold(0.0, |sum, summed| sum + summed.log_likelihood())
    }

    /// Goes round from nothing to categories to substitutions and back to nothing, as far as `wanted`.
    pub fn take_as_given(&mut self, wanted: Given, model: &Model, state: &State, proposer: &mut Proposer) {
        while self.given != wanted {
            self.given = match (self.given, wanted) {
                (Given::Nothing, _) => {
                    self.draw_categories(model, proposer);
                    Given::Categories
                }
                (Given::Categories, Given::Substitutions) => {
                    self.map_substitutions(model, state, proposer);
                    self.add_up_histories(model, state);
                    Given::Substitutions
                }
                _ => {
                    self.sum(model, state, proposer);
                    Given::Nothing
                }
            };
        }
    }

    fn sum(&mut self, model: &Model, state: &State, proposer: &mut Proposer) {
        let partitions = self.summed.iter_mut().zip(&model.partitions).zip(model.site_models(&state.values));
        each_locus(
            partitions.collect(),
            &mut self.scratch,
            proposer,
            |((summed, partition), site_model), scratch, stream| {
                summed.reset(site_model.clone(), &state.trees[partition.locus], &mut scratch.stack);
                stream.statistics.record_work("summing over substitutions", 2.0 * summed.work());
            },
        );
    }

    /// A locus that keeps a history draws its categories together with that.
    fn draw_categories(&mut self, model: &Model, proposer: &mut Proposer) {
        let loci = model.loci.iter().zip(&mut self.topologies).collect();
        each_locus(loci, &mut self.scratch, proposer, |(locus, topology), _, Stream { rng, statistics }| {
            let Topology::ByPruning(judges) = topology else { return };
            for (summed, pruning) in self.summed[locus.partitions.clone()].iter().zip(&mut judges.prunings) {
                pruning.reset(summed.model().clone(), summed.draw_categories(rng));
                let work = (10.0 + 0.1 * locus.tip_names.len() as f64) * pruning.columns_held() as f64;
                statistics.record("rate categories", true, work);
            }
        });
    }

    fn map_substitutions(&mut self, model: &Model, state: &State, proposer: &mut Proposer) {
        let loci = model
            .loci
            .iter()
            .zip(&state.trees)
            .zip(self.topologies.iter_mut().zip(by_locus(model, &mut self.mutations.raw)));
        each_locus(
            loci.collect(),
            &mut self.scratch,
            proposer,
            |((locus, tree), (topology, mutations)), scratch, stream| {
                let Stream { rng, statistics } = stream;
                match topology {
                    Topology::Fixed => {}
                    Topology::ByPruning(judges) => {
                        for (mutations, pruning) in mutations.iter_mut().zip(&mut judges.prunings) {
                            scratch.mapper.draw(pruning, tree, rng, mutations);
                            let work = (8.0 + 0.4 * pruning.columns_held() as f64) * tree.nodes() as f64;
                            statistics.record("substitution mapping", true, work + pruning.take_work());
                        }
                    }
                    Topology::OnHistory(history, _) => {
                        history.clear();
                        for summed in &self.summed[locus.partitions.clone()] {
                            scratch.history_mapper.draw(summed, tree, &mut scratch.stack, rng, history);
                            statistics.record("substitution mapping", true, 4.0 * summed.work());
                        }
                    }
                }
            },
        );
    }

    /// Readies the loci that keep a history for a tour, after which their histories no longer hold.
    pub fn impute(&mut self, model: &Model, state: &State) {
        let site_models = model.site_models(&state.values);
        for ((locus, tree), topology) in model.loci.iter().zip(&state.trees).zip(&mut self.topologies) {
            let Topology::OnHistory(history, Some(judges)) = topology else { continue };
            for (part, id) in locus.partition_ids().enumerate() {
                impute(&mut judges.prunings[part], &judges.kept[part], site_models[id].clone(), (history, part), tree);
            }
        }
    }

    /// Needed whenever a history has changed.
    pub fn add_up_histories(&mut self, model: &Model, state: &State) {
        for ((locus, tree), topology) in model.loci.iter().zip(&state.trees).zip(&self.topologies) {
            let Topology::OnHistory(history, _) = topology else { continue };
            locus.partition_ids().enumerate().for_each(|(part, id)| history.tally(part, tree, &mut self.mutations[id]));
        }
        self.add_up_branches(model, &state.values);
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
