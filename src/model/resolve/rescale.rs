//! Giving a new rate or new dates to an analysis that was written out with its defaults.

use crate::analysis::{Analysis, Files};
use crate::data::TimeUnit;
use crate::error::{Error, Result};
use crate::math::Parameter;
use crate::model::Model;
use crate::settings::Table;

/// The keys of `[population]` whose values are in the unit of time.
const IN_TIME: [&str; 8] =
    ["mean_size", "min_size", "size", "growth_rate", "first_size", "cutoff", "become_uninfectious_rate", "origin"];

impl Model {
    /// The analysis without the defaults that were scaled to its present rates. If it has no rates or dates, it also
    /// loses its unit of time; a setting that the user gave in that unit is then refused.
    pub fn without_time_scale(analysis: &Analysis, files: &Files) -> Result<Analysis> {
        let mut bare = Analysis { population: analysis.population.without(&IN_TIME), ..analysis.clone() };
        // One that cannot run without the new rate has no defaults from an earlier one.
        let Ok(Self { analysis: defaults, time, .. }) = Self::new(&bare, files) else { return Ok(analysis.clone()) };
        let (given, differing) =
            (analysis.population.given_keys(), analysis.population.differing_keys(&defaults.population));
        let (own, were_defaults): (Vec<&str>, Vec<&str>) =
            IN_TIME.into_iter().filter(|key| given.contains(key)).partition(|key| differing.contains(key));
        bare.population = analysis.population.without(&were_defaults);
        if time.unit != TimeUnit::Substitutions || analysis.time.unit != Some(time.unit) {
            return Ok(bare);
        }
        if let Some(key) = own.first() {
            let cause = "it is in substitutions per site, but a rate or dates put time in years";
            return Err(Error::new(
                format!("[population] {key}"),
                cause,
                "Remove it, or give it in years and set the unit",
            ));
        }
        (bare.time.unit, bare.locus_rates.mean) = (None, None);
        let is_unit = |rate: &mut Parameter| *rate == Parameter::Fixed(1.0);
        bare.locus
            .iter_mut()
            .filter(|locus| locus.relative_to.is_none())
            .for_each(|locus| _ = locus.rate.take_if(is_unit));
        Ok(bare)
    }
}
