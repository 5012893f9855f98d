//! From an analysis and its files to a model.

mod loci;
mod plausibility;
mod rates;
mod substitution;
mod time_axis;

use libm::{exp, log};
use typed_index_collections::TiVec;

pub use self::time_axis::StoredAxis;
use super::{Clock, Locus, Model, locus};
use crate::analysis::{self, Analysis, Files, run};
use crate::data::{Genealogy, TimeScale};
use crate::error::{Error, Result, Warning};
use crate::formats;
use crate::math::Scalar;
use crate::tree_prior::{self, Scales};

impl Model {
    /// The model of a new run.
    pub fn new(analysis: &Analysis, files: &Files) -> Result<Self> {
        formats::check_loci("[[locus]]", analysis.locus.len())?;
        let model = Self::resolve(analysis, files, None)?;
        plausibility::check(&model)?;
        Ok(model)
    }

    /// The model of a stored run. `analysis` is the one that the run wrote out, so no present default applies; and
    /// what would refuse a new run only warns.
    pub fn restore(analysis: &Analysis, files: &Files, axis: &StoredAxis) -> Result<Self> {
        let mut model = Self::resolve(analysis, files, Some(axis))?;
        if let Err(Error { place, cause, remedy }) = plausibility::check(&model) {
            let message =
                format!("This run is kept as it was made, but a new one would be refused: {cause}. {remedy}.");
            model.warnings.push(Warning::new(place, message));
        }
        Ok(model)
    }

    /// Refuses only what cannot be computed.
    fn resolve(analysis: &Analysis, files: &Files, stored: Option<&StoredAxis>) -> Result<Self> {
        analysis::check_format(analysis.format.map(i64::from))?;
        analysis::check_distinct_files(&analysis.files(), files)?;
        if analysis.locus.is_empty() {
            return Err(Error::new("[[locus]]", "the analysis has no locus", "Add an alignment"));
        }
        let mut analysis = Analysis { format: Some(analysis::FORMAT), ..analysis.clone() };
        let mut warnings = Vec::new();
        let run = run::resolve(&mut analysis.run)?;
        let loci::Read { mut loci, patterns, dates } =
            loci::read(&mut analysis, files, stored.is_some(), &mut warnings)?;
        let time = time_axis::resolve(&mut analysis, &mut loci, &dates, stored, &mut warnings)?;

        let mut parameters = TiVec::new();
        let clocks = rates::resolve(&mut analysis, &loci, &mut parameters, &mut warnings)?;
        let (partitions, substitutions) =
            substitution::resolve(&mut analysis, &mut loci, patterns, &mut parameters, &mut warnings)?;

        let typical: TiVec<_, f64> = parameters.iter().map(Scalar::typical).collect();
        let rates: Vec<f64> = clocks.iter().map(|clock: &Clock| clock.branch_rates(&typical).mean()).collect();
        let root_age = || median_root_age(&loci, &rates);
        let scales = scales(&loci, &rates, time, &root_age);
        let tree_prior = tree_prior::resolve(&mut analysis.population, &scales, &mut warnings)?;

        let (loci, clocks, columns, quantities) = (loci.into(), clocks.into(), Vec::new(), Vec::new());
        let mut model = Self {
            analysis,
            warnings,
            time,
            run,
            loci,
            clocks,
            partitions,
            substitutions,
            parameters,
            tree_prior,
            columns,
            quantities,
        };
        (model.quantities, model.columns) = model.list_columns();
        Ok(model)
    }
}

/// `rates` are the loci's typical clock rates.
fn scales<'a>(loci: &'a [Locus], rates: &[f64], time: TimeScale, root_age: &'a dyn Fn() -> f64) -> Scales<'a> {
    let log_sizes = loci.iter().zip(rates).map(|(locus, rate)| log(locus.size_times_rate() / rate));
    let least_root_age = |locus: &Locus| locus.fixed_tree().map_or(locus.oldest_tip_age(), Genealogy::root_age);
    Scales {
        factors: loci.iter().map(|locus| locus.factor).collect(),
        coalescences: loci.iter().map(|locus| locus.tip_ages.len() - 1).sum(),
        first_locus: &loci[0].name,
        oldest_sample_age: loci.iter().map(Locus::oldest_tip_age).fold(0.0, f64::max),
        least_root_age: loci.iter().map(least_root_age).fold(0.0, f64::max),
        time,
        size: exp(log_sizes.sum::<f64>() / loci.len() as f64),
        root_age,
    }
}

fn median_root_age(loci: &[Locus], rates: &[f64]) -> f64 {
    let mut ages: Vec<f64> =
        locus::distance_trees(loci, rates.iter().copied()).iter().map(Genealogy::root_age).collect();
    ages.sort_by(f64::total_cmp);
    ages[ages.len() / 2]
}
