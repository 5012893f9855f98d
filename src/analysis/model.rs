//! A validated analysis with its data: all that a chain needs.

use std::sync::Arc;

use libm::{exp, log};
use serde::{Deserialize, Serialize};

use super::{
    Analysis, Files, Locus, RunSettings, Substitution, TimeScale, clock, file, loci, population, run, substitution,
};
use crate::data::Genealogy;
use crate::error::{Error, Result, Warning};
use crate::likelihood::{RateMatrix, SiteModel, rate_classes};
use crate::math::{Rng, Scalar};
use crate::population::{Column, Demography, History, TreePrior};

#[derive(Clone)]
pub struct Model {
    /// With every default and the seed written out.
    pub analysis: Analysis,
    pub loci: Vec<Locus>,
    pub warnings: Vec<Warning>,
    pub time: TimeScale,
    pub run: RunSettings,
    pub columns: Vec<Column>,
    /// The loci's clock rates, in their order, then the substitution parameters.
    pub scalars: Vec<Scalar>,
    pub substitutions: Vec<Substitution>,
    pub tree_prior: Arc<dyn TreePrior>,
}

/// Values for all that the sequence likelihood needs besides the trees.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SiteParameters {
    /// One for each of the model's scalars.
    pub scalars: Vec<f64>,
    /// One for each of the model's sets of substitution parameters.
    pub frequencies: Vec<[f64; 4]>,
}

impl Model {
    pub fn new(analysis: &Analysis, files: &Files) -> Result<Self> {
        file::check_format(analysis.format.map(i64::from))?;
        loci::check_distinct_files(&analysis.files(), files)?;
        if analysis.locus.is_empty() {
            return Err(Error::new("[[locus]]", "the analysis has no locus", "Add an alignment"));
        }
        let mut analysis = Analysis { format: Some(file::FORMAT), ..analysis.clone() };
        let mut warnings = Vec::new();
        let run = run::resolve(&mut analysis.run)?;
        let read = analysis.locus.iter_mut().enumerate().map(|(index, spec)| {
            loci::read(spec, index + 1, substitution::ambiguities(&analysis.substitution, spec), files, &mut warnings)
        });
        let (mut loci, dates): (Vec<_>, Vec<_>) = read.collect::<Result<_>>()?;
        loci::check_distinct_names(&loci)?;
        warn_of_invariant_loci(&loci, &mut warnings);

        let time = clock::resolve_time(&mut analysis, &mut loci, &dates, &mut warnings)?;
        let mut scalars = clock::resolve_rates(&mut analysis, &loci, &mut warnings)?;
        // Two sequences differ by 2 × factor × N × rate on average.
        let log_sizes = loci
            .iter()
            .zip(&scalars)
            .map(|(locus, rate)| log(locus.mean_distance() / (2.0 * locus.factor * rate.typical())));
        let size = exp(log_sizes.sum::<f64>() / loci.len() as f64);
        let substitutions = substitution::resolve(&mut analysis, &loci, &mut scalars)?;
        let tree_prior = population::resolve(&mut analysis.population, &loci, size)?;

        let mut model =
            Self { analysis, loci, warnings, time, run, columns: Vec::new(), scalars, substitutions, tree_prior };
        model.columns = model.list_columns();
        Ok(model)
    }

    /// The floor on sizes, if the tree prior has one.
    pub fn min_size(&self) -> Option<f64> {
        self.tree_prior.as_ebsp().map(|ebsp| ebsp.min_size)
    }

    pub fn start(&self, rng: &mut Rng) -> SiteParameters {
        SiteParameters {
            scalars: self.scalars.iter().map(|scalar| scalar.start(rng)).collect(),
            frequencies: self.substitutions.iter().map(|set| set.frequencies).collect(),
        }
    }

    pub fn log_prior(&self, site: &SiteParameters) -> f64 {
        let scalars = self.scalars.iter().zip(&site.scalars).map(|(scalar, &value)| scalar.log_prior(value));
        let frequencies = self.substitutions.iter().zip(&site.frequencies).flat_map(|(set, frequencies)| {
            set.frequency_prior
                .into_iter()
                .flatten()
                .zip(frequencies)
                .map(|(weight, &frequency)| (weight - 1.0) * log(frequency))
        });
        scalars.chain(frequencies).sum()
    }

    /// Substitutions a site a time unit.
    pub fn clock_rate(&self, locus: usize, site: &SiteParameters) -> f64 {
        site.scalars[locus]
    }

    pub fn rate_matrix(&self, set: usize, site: &SiteParameters) -> RateMatrix {
        let exchange = self.substitutions[set].exchange.map(|index| index.map_or(1.0, |index| site.scalars[index]));
        RateMatrix::new(exchange, site.frequencies[set])
    }

    /// The site model of each locus that shares a set of substitution parameters.
    pub fn site_models<'a>(
        &'a self,
        set: usize,
        site: &'a SiteParameters,
    ) -> impl Iterator<Item = (usize, SiteModel)> + 'a {
        let substitution = &self.substitutions[set];
        let shape = substitution.shape.map_or(1.0, |index| site.scalars[index]);
        let shared = SiteModel::new(self.rate_matrix(set, site), rate_classes(substitution.categories, shape, 0.0));
        substitution
            .loci
            .iter()
            .map(move |&locus| (locus, SiteModel { clock_rate: self.clock_rate(locus, site), ..shared.clone() }))
    }

    fn list_columns(&self) -> Vec<Column> {
        let mut columns =
            vec![Column::derived("posterior"), Column::derived("likelihood").watched(), Column::derived("prior")];
        for locus in &self.loci {
            columns.push(Column::derived(format!("height.{}", locus.name)).watched());
            columns.push(Column::derived(format!("length.{}", locus.name)));
        }
        let estimated = self.scalars.iter().enumerate().filter(|(_, scalar)| scalar.is_estimated());
        columns
            .extend(estimated.map(|(index, scalar)| Column { watched: index < self.loci.len(), ..Column::of(scalar) }));
        for set in self.substitutions.iter().filter(|set| set.frequency_prior.is_some()) {
            columns.extend(["A", "C", "G", "T"].map(|base| Column::derived(format!("freq{}.{base}", set.suffix))));
        }
        columns.extend(self.tree_prior.columns());
        columns.extend(self.run.log_ages.iter().map(|age| Column::derived(format!("logN@{age}")).watched()));
        columns
    }

    /// One value for each column.
    pub fn row(
        &self,
        trees: &[Genealogy],
        demography: &Demography,
        site: &SiteParameters,
        history: &History,
        log_likelihood: f64,
    ) -> Vec<f64> {
        let log_prior = self.tree_prior.log_density(demography, trees) + self.log_prior(site);
        let mut row = Vec::with_capacity(self.columns.len());
        row.extend([log_likelihood + log_prior, log_likelihood, log_prior]);
        row.extend(trees.iter().flat_map(|tree| [tree.root_age(), tree.total_length()]));
        row.extend(
            self.scalars.iter().zip(&site.scalars).filter(|(scalar, _)| scalar.is_estimated()).map(|(_, value)| value),
        );
        let sets = self.substitutions.iter().zip(&site.frequencies);
        row.extend(sets.filter(|(set, _)| set.frequency_prior.is_some()).flat_map(|(_, frequencies)| frequencies));
        row.extend(self.tree_prior.values(demography, trees));
        row.extend(self.run.log_ages.iter().map(|&age| log(history.at(age))));
        row
    }
}

fn warn_of_invariant_loci(loci: &[Locus], warnings: &mut Vec<Warning>) {
    let invariant = |locus: &&Locus| locus.diversity.as_ref().is_some_and(|diversity| diversity.segregating_sites == 0);
    let message = match loci.iter().all(|locus| invariant(&locus)) {
        true => {
            "No site is variable, so the data only put a ceiling on the size: the result is essentially the prior's."
        }
        false => "No site is variable. The locus is kept, since leaving it out would make the population look larger.",
    };
    warnings.extend(loci.iter().filter(invariant).map(|locus| Warning::new(format!("locus {}", locus.name), message)));
}
