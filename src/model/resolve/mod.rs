//! From an analysis and its files to a model.

mod beast_file;
mod clades;
mod loci;
mod plausibility;
mod rate_guesses;
mod rates;
mod relaxed;
mod rescale;
mod sample_ages;
mod shared;
mod substitution;
mod time_axis;

use typed_index_collections::TiVec;

pub use self::sample_ages::StoredAxis;
use super::{Clock, Locus, Model, ParameterId, locus};
use crate::analysis::{self, Analysis, Files, run};
use crate::data::{Genealogy, TimeScale};
use crate::error::{Error, Result, Warning, fold_alike};
use crate::formats;
use crate::math::Scalar;
use crate::tree_prior::{self, PopulationModel, Scales, TreePrior};

impl Model {
    /// The model of a new run.
    pub fn new(analysis: &Analysis, files: &Files) -> Result<Self> {
        formats::check_loci("[[locus]]", analysis.locus.len())?;
        let (model, plausible) = Self::resolve(analysis, files, None)?;
        plausible.map(|()| model)
    }

    /// The model of a stored run. `analysis` is the one that the run wrote out, so no present default applies; and
    /// what would refuse a new run only warns.
    pub fn restore(analysis: &Analysis, files: &Files, axis: &StoredAxis) -> Result<Self> {
        let (mut model, plausible) = Self::resolve(&with_old_meanings(analysis.clone()), files, Some(axis))?;
        if let Err(Error { place, cause, remedy }) = plausible {
            let message =
                format!("This run is kept as it was made, but a new one would be refused: {cause}. {remedy}.");
            model.warnings.push(Warning::new(place, message));
        }
        Ok(model)
    }

    /// Refuses only what cannot be computed. With the model comes the verdict on whether it is plausible.
    fn resolve(analysis: &Analysis, files: &Files, stored: Option<&StoredAxis>) -> Result<(Self, Result<()>)> {
        analysis::check_format(analysis.format.map(i64::from))?;
        analysis::check_distinct_files(&analysis.files(), files)?;
        if analysis.locus.is_empty() {
            return Err(Error::new("[[locus]]", "the analysis has no locus", "Add an alignment"));
        }
        let mut analysis = Analysis { format: Some(analysis::FORMAT), ..analysis.clone() };
        let mut warnings = Vec::new();
        beast_file::check(&analysis.beast, &mut warnings)?;
        let run = run::resolve(&mut analysis.run)?;
        let loci::Read { mut loci, patterns, dates, shared, .. } =
            loci::read(&mut analysis, files, stored.is_some(), &mut warnings)?;
        shared::follow_first_loci(&mut analysis.locus, &shared, &loci);
        clades::resolve(&mut analysis.locus, &mut loci)?;
        let (latest, sampled_ages) =
            sample_ages::resolve(&mut analysis.locus, &mut loci, &dates, stored, &mut warnings)?;
        let latest = stored.and_then(|stored| stored.youngest_date).or(latest);
        let time = time_axis::resolve(&mut analysis, &loci, latest, &mut warnings)?;

        let mut parameters = TiVec::<ParameterId, Scalar>::new();
        let (mut clocks, locus_rates) = rates::resolve(&mut analysis, &loci, &mut parameters)?;
        relaxed::resolve(&mut analysis, &loci, &patterns, &mut clocks, &mut parameters)?;
        let (partitions, substitutions) =
            substitution::resolve(&mut analysis, &mut loci, patterns, &mut parameters, &mut warnings)?;

        analysis.locus = shared::rejoin(analysis.locus, &shared, &loci);
        for (name, first) in
            shared::first_loci(&shared, &loci).filter(|&(_, first)| clocks[first].relative_to.is_none())
        {
            parameters[clocks[first].rate].name = format!("rate.{name}");
        }

        let typical: TiVec<_, f64> = parameters.iter().map(Scalar::typical).collect();
        let rates: Vec<f64> = clocks.iter().map(|clock: &Clock| clock.mean_rate(&typical)).collect();
        let root_age = std::cell::LazyCell::new(|| median_root_age(&loci, &rates));
        let root_age = || *root_age;
        let scales = scales(&loci, &rates, time, &root_age);
        let tree_prior = tree_prior::resolve(&mut analysis.population, &scales, &mut warnings)?;

        let of_tree_prior = tree_prior.check(&scales, &mut warnings);

        let (loci, clocks, columns, quantities) = (loci.clone().into(), clocks.into(), Vec::new(), Vec::new());
        let mut model = Self {
            analysis,
            warnings,
            time,
            run,
            warm_up: warm_up(scales.coalescences, &*tree_prior),
            loci,
            clocks,
            locus_rates,
            sampled_ages,
            partitions,
            substitutions,
            parameters,
            tree_prior,
            columns,
            quantities,
        };
        (model.quantities, model.columns) = model.list_columns();
        let plausible = plausibility::check(&mut model).and(of_tree_prior);
        model.warnings = fold_alike(model.warnings);
        Ok((if model.analysis.run.prior_only == Some(true) { model.without_data() } else { model }, plausible))
    }
}

/// A larger tree takes longer to forget its start: 32 sweeps for 17 samples, and 106 for 10,000. Where there may be
/// separate modes, a chain must also have time to try them.
fn warm_up(coalescences: usize, tree_prior: &dyn TreePrior) -> u64 {
    let least = if tree_prior.multimodal_parameters().is_empty() { 30 } else { 100 };
    ((8.0 * libm::log2(coalescences as f64)) as u64).max(least)
}

/// A stored analysis spells out every key that its version knew. So a key that it lacks was added since, and takes
/// the value that keeps the model as it was.
fn with_old_meanings(mut analysis: Analysis) -> Analysis {
    if analysis.population.model == Some(PopulationModel::Skyride) {
        analysis.population.normalised.get_or_insert(false);
    }
    analysis
}

/// `rates` are the loci's typical clock rates.
fn scales<'a>(loci: &'a [Locus], rates: &[f64], time: TimeScale, root_age: &'a dyn Fn() -> f64) -> Scales<'a> {
    let least_root_age = |locus: &Locus| locus.fixed_tree().map_or(locus.oldest_tip_age(), Genealogy::root_age);
    Scales {
        factors: loci.iter().map(|locus| locus.factor).collect(),
        coalescences: loci.iter().map(|locus| locus.tip_ages.len() - 1).sum(),
        first_locus: &loci[0].name,
        oldest_sample_age: loci.iter().map(Locus::oldest_tip_age).fold(0.0, f64::max),
        least_root_age: loci.iter().map(least_root_age).fold(0.0, f64::max),
        time,
        size: locus::typical_size(loci, rates),
        root_age,
    }
}

fn median_root_age(loci: &[Locus], rates: &[f64]) -> f64 {
    let mut ages: Vec<f64> =
        locus::distance_trees(loci, rates.iter().copied()).iter().map(Genealogy::root_age).collect();
    ages.sort_by(f64::total_cmp);
    ages[ages.len() / 2]
}
