//! A validated analysis with its data: all that a chain needs.

mod birth_death;
mod loci;
mod locus;
mod population;
mod rates;
mod substitution;
#[cfg(test)]
pub mod tests;
mod time_axis;

pub use locus::Locus;
use substitution::Substitution;

use std::sync::Arc;

use libm::{exp, log};
use serde::{Deserialize, Serialize};

use crate::analysis::spec::PopulationModel;
use crate::analysis::{self, Analysis, Files, Goal, RunSettings, Stream, charsets, run};
use crate::data::{Genealogy, TimeScale};
use crate::error::{Error, Result, Warning};
use crate::formats;
use crate::likelihood::{RateMatrix, SiteModel, rate_categories};
use crate::math::{Rng, Scalar};
use crate::settings::checks;
use crate::tree_prior::{Column, Demography, Trajectory, TreePrior};

/// No root is more than this many substitutions a site above age 0. Sequences are unrelated long before, and the
/// work of drawing their substitutions has no other bound.
const LARGEST_DISTANCE: f64 = 100.0;

#[derive(Clone)]
pub struct Model {
    /// With every default and the seed written out.
    pub analysis: Analysis,
    pub loci: Vec<Locus>,
    pub warnings: Vec<Warning>,
    pub time: TimeScale,
    pub run: RunSettings,
    pub columns: Vec<Column>,
    /// The loci's clock rates, in their order; then error rates and substitution parameters.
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
        analysis::check_format(analysis.format.map(i64::from))?;
        analysis::check_distinct_files(&analysis.files(), files)?;
        if analysis.locus.is_empty() {
            return Err(Error::new("[[locus]]", "the analysis has no locus", "Add an alignment"));
        }
        let mut analysis = Analysis { format: Some(analysis::FORMAT), ..analysis.clone() };
        let mut warnings = Vec::new();
        let run = run::resolve(&mut analysis.run)?;
        formats::check_loci("[[locus]]", analysis.locus.len())?;
        let parts = charsets::cut(&analysis.locus, files, &mut warnings)?;
        let mut held = 0;
        let read = analysis.locus.iter_mut().zip(parts).enumerate().map(|(index, (spec, part))| {
            let ambiguities = substitution::ambiguities(&analysis.substitution, spec);
            let read = loci::read(spec, index + 1, part, ambiguities, files, &mut warnings)?;
            held += read.0.bytes();
            formats::check_held("[[locus]]", held).map(|()| read)
        });
        let (mut loci, dates): (Vec<_>, Vec<_>) = read.collect::<Result<_>>()?;
        loci::check_distinct_names(&loci)?;
        warn_of_invariant_loci(&loci, &mut warnings);

        let time = time_axis::resolve_time(&mut analysis, &mut loci, &dates, &mut warnings)?;
        let mut scalars = rates::resolve(&mut analysis, &mut loci, &mut warnings)?;
        add_error_rates(&analysis, &mut loci, &mut scalars, &mut warnings)?;
        let substitutions = substitution::resolve(&mut analysis, &loci, &mut scalars)?;

        let typical: Vec<f64> = scalars.iter().map(Scalar::typical).collect();
        let log_sizes = loci
            .iter()
            .enumerate()
            .map(|(index, locus)| log(locus.size_times_rate() / clock_rate(&loci, index, &typical)));
        let size = exp(log_sizes.sum::<f64>() / loci.len() as f64);
        let root_age = || {
            let mut ages: Vec<f64> = typical_trees(&loci, &scalars).iter().map(Genealogy::root_age).collect();
            ages.sort_by(f64::total_cmp);
            ages[ages.len() / 2]
        };
        let scales = population::Scales { loci: &loci, time, size, root_age: &root_age };
        let tree_prior = population::resolve(&mut analysis.population, &scales, &mut warnings)?;

        let mut model =
            Self { analysis, loci, warnings, time, run, columns: Vec::new(), scalars, substitutions, tree_prior };
        model.check_rates_against_dates()?;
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

    /// Distance trees on the analysis's scale of time, or the fixed trees.
    pub fn typical_trees(&self) -> Vec<Genealogy> {
        typical_trees(&self.loci, &self.scalars)
    }

    /// Whether these could be genealogies of its loci.
    pub fn fits(&self, trees: &[Genealogy]) -> bool {
        let fits = |(tree, locus): (&Genealogy, &Locus)| tree.tips() == locus.tip_ages.len() && tree.is_sound();
        trees.len() == self.loci.len() && trees.iter().zip(&self.loci).all(fits)
    }

    /// The same model with a new goal for its run.
    pub fn with_goal(&self, goal: Goal) -> Result<Self> {
        let mut model = self.clone();
        goal.apply(&mut model.analysis.run);
        model.run = run::resolve(&mut model.analysis.run)?;
        Ok(model)
    }

    /// The same model with other chains.
    pub fn with_streams(&self, streams: &[Stream]) -> Result<Self> {
        let mut model = self.clone();
        model.analysis.run.set_streams(streams);
        model.run = run::resolve(&mut model.analysis.run)?;
        Ok(model)
    }

    pub fn population_model(&self) -> PopulationModel {
        self.analysis.population.model.expect("a model's analysis has its defaults written out")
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
        clock_rate(&self.loci, locus, &site.scalars)
    }

    /// The age that a locus's root must stay below.
    pub fn age_limit(&self, locus: usize, site: &SiteParameters) -> f64 {
        let has_sites = self.loci[locus].patterns().is_some_and(|patterns| patterns.sites() > 0.0);
        if has_sites { LARGEST_DISTANCE / self.clock_rate(locus, site) } else { f64::INFINITY }
    }

    /// Refuses a rate at which the samples' dates alone would leave the sequences unrelated.
    fn check_rates_against_dates(&self) -> Result<()> {
        let typical =
            SiteParameters { scalars: self.scalars.iter().map(Scalar::typical).collect(), frequencies: Vec::new() };
        for (index, locus) in self.loci.iter().enumerate() {
            let (oldest, rate) = (locus.oldest_tip_age(), self.clock_rate(index, &typical));
            // The margin covers the scatter of the chains' starting rates.
            if 5.0 * oldest > self.age_limit(index, &typical) {
                let cause = format!(
                    "a rate of {rate:.2e} would change each site {:.0} times between the samples",
                    rate * oldest
                );
                return Err(Error::new(
                    locus.place("rate"),
                    cause,
                    "Give the rate in substitutions a site a time unit, such as 7.9e-4",
                ));
            }
        }
        Ok(())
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
        let share = |index: Option<usize>| index.map_or(0.0, |index| site.scalars[index]);
        let categories = rate_categories(substitution.categories, shape, share(substitution.invariant_sites));
        let shared = SiteModel::new(self.rate_matrix(set, site), categories);
        substitution.loci.iter().map(move |&locus| {
            (
                locus,
                SiteModel {
                    clock_rate: self.clock_rate(locus, site),
                    error_rate: share(self.loci[locus].error_rate),
                    ..shared.clone()
                },
            )
        })
    }

    fn list_columns(&self) -> Vec<Column> {
        let mut columns =
            vec![Column::derived("posterior"), Column::derived("likelihood").watched(), Column::derived("prior")];
        for locus in &self.loci {
            columns.push(Column {
                watched: locus.fixed_tree().is_none(),
                ..Column::derived(format!("height.{}", locus.name))
            });
            columns.push(Column::derived(format!("length.{}", locus.name)));
        }
        let estimated = self.scalars.iter().enumerate().filter(|(_, scalar)| scalar.is_estimated());
        columns
            .extend(estimated.map(|(index, scalar)| Column { watched: index < self.loci.len(), ..Column::of(scalar) }));
        let relative = self.loci.iter().filter(|locus| locus.reference.is_some());
        columns.extend(relative.map(|locus| Column::derived(format!("rate.{}", locus.name))));
        for set in self.substitutions.iter().filter(|set| set.frequency_prior.is_some()) {
            columns.extend(["A", "C", "G", "T"].map(|base| Column::derived(format!("freq{}.{base}", set.suffix))));
        }
        columns.extend(self.tree_prior.columns());
        columns.extend(
            self.run
                .log_ages
                .iter()
                .map(|age| Column::derived(format!("log{}@{age}", self.tree_prior.symbol())).watched()),
        );
        columns
    }

    /// One value for each column.
    pub fn row(
        &self,
        trees: &[Genealogy],
        demography: &Demography,
        site: &SiteParameters,
        trajectory: &Trajectory,
        log_likelihood: f64,
    ) -> Vec<f64> {
        let log_prior = self.tree_prior.log_density(demography, trees) + self.log_prior(site);
        let mut row = Vec::with_capacity(self.columns.len());
        row.extend([log_likelihood + log_prior, log_likelihood, log_prior]);
        row.extend(trees.iter().flat_map(|tree| [tree.root_age(), tree.total_length()]));
        row.extend(
            self.scalars.iter().zip(&site.scalars).filter(|(scalar, _)| scalar.is_estimated()).map(|(_, value)| value),
        );
        row.extend(
            (0..trees.len())
                .filter(|&locus| self.loci[locus].reference.is_some())
                .map(|locus| self.clock_rate(locus, site)),
        );
        let sets = self.substitutions.iter().zip(&site.frequencies);
        row.extend(sets.filter(|(set, _)| set.frequency_prior.is_some()).flat_map(|(_, frequencies)| frequencies));
        row.extend(self.tree_prior.values(demography, trees));
        row.extend(self.run.log_ages.iter().map(|&age| log(trajectory.at(age))));
        row
    }
}

fn clock_rate(loci: &[Locus], locus: usize, scalars: &[f64]) -> f64 {
    scalars[locus] * loci[locus].reference.map_or(1.0, |reference| scalars[reference])
}

fn typical_trees(loci: &[Locus], scalars: &[Scalar]) -> Vec<Genealogy> {
    let (typical, mut rng): (Vec<f64>, _) = (scalars.iter().map(Scalar::typical).collect(), Rng::new(0, 0));
    (0..loci.len()).map(|locus| loci[locus].rough_tree(clock_rate(loci, locus, &typical), 0.0, &mut rng)).collect()
}

fn add_error_rates(
    analysis: &Analysis,
    loci: &mut [Locus],
    scalars: &mut Vec<Scalar>,
    warnings: &mut Vec<Warning>,
) -> Result<()> {
    for (spec, locus) in analysis.locus.iter().zip(loci) {
        let scalar = checks::optional_share(
            &locus.place("error_rate"),
            &format!("error.{}", locus.name),
            spec.error_rate,
            1e-4,
        )?;
        locus.error_rate = scalar.is_some().then_some(scalars.len());
        scalars.extend(scalar);
    }
    if analysis.locus.iter().any(|spec| spec.error_rate.is_some_and(|rate| rate.prior().is_some())) {
        let message = "An estimated error rate is confounded with recent growth: both add differences that only one \
            sequence \
            shows. The most recent sizes will lean on the priors; fix the rate if you know it.";
        warnings.push(Warning::new("error_rate", message));
    }
    Ok(())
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
