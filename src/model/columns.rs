//! The log: which quantities it has, and their values in a state.

use libm::log;
use typed_index_collections::TiSlice;

use super::{LocusId, Model, ParameterId, ParameterValues, PartitionId, SubstitutionId};
use crate::data::Genealogy;
use crate::tree_prior::{Column, Demography, Plotted, Role, Trajectory};

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    Posterior,
    Likelihood,
    Prior,
    RootAge(LocusId),
    TreeLength(LocusId),
    /// Over all loci, in compact results.
    OldestRootAge,
    MeanRootAge,
    MeanTreeLength,
    Parameter(ParameterId),
    /// Of a clock that is relative to another, in substitutions per site per unit of time.
    ClockRate(LocusId),
    /// Under a relaxed clock, the mean rate over the tree's length.
    MeanRate(LocusId),
    /// The coefficient of variation among branches, under one of a locus's relaxed clocks.
    RateVariation(LocusId, usize),
    /// Of the most recent common ancestor of one of a locus's clades.
    CladeAge(LocusId, usize),
    RelativeRate(PartitionId),
    /// With its place among the sampled ages.
    SampleAge(usize),
    /// With the base, counted from A.
    Frequency(SubstitutionId, usize),
    /// With its place among the tree prior's own columns.
    TreePrior(usize),
    /// ln N or ln R at this age.
    LogCurve(f64),
}

impl Model {
    pub(super) fn list_columns(&self) -> (Vec<Quantity>, Vec<Column>) {
        let mut all = vec![
            (Quantity::Posterior, Column::derived("posterior")),
            (Quantity::Likelihood, Column::derived("likelihood").watched()),
            (Quantity::Prior, Column::derived("prior")),
        ];
        // The least ESS of hundreds of loci's own quantities would be mostly noise.
        let (watches_each, logs_each) = (!self.has_many_loci(), !self.is_compact());
        if !logs_each {
            all.push((Quantity::OldestRootAge, Column::derived("max_height").with_role(Role::RootAge)));
            all.push((Quantity::MeanRootAge, Column::derived("mean_height").watched()));
            all.push((Quantity::MeanTreeLength, Column::derived("mean_length")));
        }
        for (id, locus) in self.loci.iter_enumerated().filter(|_| logs_each) {
            let height = Column::derived(format!("height.{}", locus.name)).with_role(Role::RootAge);
            all.push((
                Quantity::RootAge(id),
                Column { watched: watches_each && locus.fixed_tree().is_none(), ..height },
            ));
            all.push((Quantity::TreeLength(id), Column::derived(format!("length.{}", locus.name))));
        }
        let mut columns: Vec<Column> = self.parameters.iter().map(Column::of).collect();
        let clock_rates =
            self.clocks.iter().map(|clock| clock.rate).chain(self.locus_rates.as_ref().map(|group| group.mean));
        let clock_rates = clock_rates.map(|id| (id, Role::ClockRate));
        let error_rates = self.partitions.iter().filter_map(|part| Some((part.error_rate?, Role::ErrorRate)));
        for (id, role) in clock_rates.chain(error_rates) {
            columns[usize::from(id)] = Column::of(&self.parameters[id]).with_role(role).watched();
        }
        let members = self.locus_rates.iter().flat_map(|group| &group.members).filter(|_| !watches_each);
        members.for_each(|&id| columns[usize::from(id)].watched = false);
        // Only the ratios of the partitions' weights mean anything, and those are logged below.
        self.partitions
            .iter()
            .filter_map(|partition| partition.weight)
            .for_each(|id| columns[usize::from(id)].prior = None);
        let parameters = self.parameters.keys().map(Quantity::Parameter).zip(columns);
        all.extend(parameters.filter(|(_, column)| column.prior.is_some()));
        for (id, locus) in self.loci.iter_enumerated().filter(|&(id, _)| {
            self.clocks[id].relative_to.is_some() && (logs_each || self.parameters[self.clocks[id].rate].is_estimated())
        }) {
            all.push((Quantity::ClockRate(id), Column::derived(format!("rate.{}", locus.name))));
        }
        for (id, locus) in self.loci.iter_enumerated().filter(|&(id, _)| !self.clocks[id].relaxed.is_empty()) {
            all.push((Quantity::MeanRate(id), Column::derived(format!("mean_rate.{}", locus.name))));
            for (number, relaxed) in self.clocks[id].relaxed.iter().enumerate() {
                all.push((
                    Quantity::RateVariation(id, number),
                    Column { watched: watches_each, ..Column::derived(format!("rate_cv.{}", relaxed.name)) },
                ));
            }
        }
        for (id, locus) in self.loci.iter_enumerated() {
            let ages = locus.clades.iter().map(|clade| Column::derived(format!("tmrca.{}", clade.name)).watched());
            all.extend((0..).map(|number| Quantity::CladeAge(id, number)).zip(ages));
        }
        for (id, partition) in self.partitions.iter_enumerated().filter(|(_, partition)| partition.weight.is_some()) {
            let name = format!("relative_rate.{}.{}", self.loci[partition.locus].name, partition.name);
            all.push((Quantity::RelativeRate(id), Column { watched: watches_each, ..Column::derived(name) }));
        }
        for (place, sample) in self.sampled_ages.iter().enumerate() {
            all.push((
                Quantity::SampleAge(place),
                Column { prior: Some(sample.prior), ..Column::derived(format!("age.{}", sample.name)) },
            ));
        }
        for (id, set) in self.substitutions.iter_enumerated().filter(|(_, set)| set.frequency_prior.is_some()) {
            all.extend((0..).map(|base| Quantity::Frequency(id, base)).zip(set.frequency_names().map(Column::derived)));
        }
        all.extend((0..).map(Quantity::TreePrior).zip(self.tree_prior.columns()));
        let (symbol, role) = if self.plots_r() { ("R", Role::BirthDeath) } else { ("N", Role::Other) };
        for &age in &self.run.log_ages {
            all.push((
                Quantity::LogCurve(age),
                Column::derived(format!("log{symbol}@{age}")).with_role(role).watched(),
            ));
        }
        all.into_iter().unzip()
    }

    /// Whether the curve is the reproductive number and not a size.
    pub fn plots_r(&self) -> bool {
        self.definition().plotted == Plotted::ReproductiveNumber
    }

    pub fn column_of(&self, quantity: Quantity) -> Option<usize> {
        self.quantities.iter().position(|&other| other == quantity)
    }

    /// Keeps just the columns at these places, in this order.
    pub fn keep_columns(&mut self, places: &[usize]) {
        self.quantities = places.iter().map(|&place| self.quantities[place]).collect();
        self.columns = places.iter().map(|&place| self.columns[place].clone()).collect();
    }

    /// One value for each column.
    pub fn row(
        &self,
        trees: &TiSlice<LocusId, Genealogy>,
        demography: &Demography,
        values: &ParameterValues,
        trajectory: &Trajectory,
        log_likelihood: f64,
    ) -> Vec<f64> {
        let sample_age = |place: usize| {
            let (locus, tip) = self.sampled_ages[place].tips[0];
            trees[locus].age(tip)
        };
        let of_loci = trees
            .iter_enumerated()
            .map(|(id, tree)| self.log_age_prior(id, tree, values) + self.log_multiplier_prior(id, tree, values));
        let of_samples =
            self.sampled_ages.iter().enumerate().map(|(place, sample)| sample.prior.log_density(sample_age(place)));
        let log_prior = self.tree_prior.log_density(demography, &trees.raw)
            + self.log_prior(values)
            + of_loci.chain(of_samples).sum::<f64>();
        let of_tree_prior = self.tree_prior.values(demography, &trees.raw);
        let value = |quantity: &Quantity| match *quantity {
            Quantity::Posterior => log_likelihood + log_prior,
            Quantity::Likelihood => log_likelihood,
            Quantity::Prior => log_prior,
            Quantity::RootAge(locus) => trees[locus].root_age(),
            Quantity::TreeLength(locus) => trees[locus].total_length(),
            Quantity::OldestRootAge => trees.iter().map(Genealogy::root_age).fold(0.0, f64::max),
            Quantity::MeanRootAge => trees.iter().map(Genealogy::root_age).sum::<f64>() / trees.len() as f64,
            Quantity::MeanTreeLength => trees.iter().map(Genealogy::total_length).sum::<f64>() / trees.len() as f64,
            Quantity::Parameter(id) => values[id],
            Quantity::ClockRate(locus) => self.branch_rates(locus, values).mean(),
            Quantity::MeanRate(locus) => {
                let (tree, rates) = (&trees[locus], self.relaxed_rates(locus, values));
                tree.branches().map(|node| rates[node] * tree.branch_length(node)).sum::<f64>() / tree.total_length()
            }
            Quantity::CladeAge(locus, number) => {
                trees[locus].age(self.loci[locus].clades[number].ancestor(&trees[locus]))
            }
            Quantity::RateVariation(locus, clock) => {
                let rates = self.branch_rates(locus, values).of_clock(clock, trees[locus].nodes());
                coefficient_of_variation(&trees[locus].branches().map(|node| rates.of(node)).collect::<Vec<_>>())
            }
            Quantity::RelativeRate(partition) => self.relative_rate(partition, values),
            Quantity::SampleAge(place) => sample_age(place),
            Quantity::Frequency(set, base) => values.frequencies[set][base],
            Quantity::TreePrior(place) => of_tree_prior[place],
            Quantity::LogCurve(age) => log(trajectory.at(age)),
        };
        self.quantities.iter().map(value).collect()
    }
}

fn coefficient_of_variation(rates: &[f64]) -> f64 {
    let mean = rates.iter().sum::<f64>() / rates.len() as f64;
    (rates.iter().map(|rate| (rate - mean) * (rate - mean)).sum::<f64>() / (rates.len() - 1) as f64).sqrt() / mean
}
