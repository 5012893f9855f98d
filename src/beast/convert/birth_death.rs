//! The BDSKY package's model, as a `[population]` table. Its lists run from the oldest interval to the youngest.

use super::element::Element;
use super::posterior::Posterior;
use crate::error::Result;
use crate::math::Parameter;
use crate::tree_prior::{PopulationModel, PopulationSpec};

/// BDSKY rules out a smaller chance of leaving a sample.
const MIN_SURVIVAL: f64 = 1e-10;

/// Equal intervals, or the dates between them.
type Intervals = (Option<u32>, Option<Vec<f64>>);

pub fn is_birth_death(term: Element) -> bool {
    term.is(&["BirthDeathSkylineModel", "BirthDeathSkylineContemporary"])
}

/// `place` is that of the rate in `reverseTimeArrays`. `youngest` is the date of the youngest sample.
fn intervals(model: Element, rate: Element, key: &str, place: usize, youngest: f64) -> Result<Intervals> {
    let count = rate.dimension()?;
    let Some(times) = model.input(key).or(model.input("intervalTimes")).filter(|_| count > 1) else {
        return Ok((Some(count as u32), None));
    };
    let directions = model.input("reverseTimeArrays").map_or(Ok(Vec::new()), Element::numbers)?;
    let is_reversed = directions.get(place % directions.len().max(1)) == Some(&1.0);
    if !is_reversed || model.flag(&format!("{key}Relative")) == Some(true) || times.text().is_empty() {
        return Err(times.error(
            "these change times are computed, or count from the origin, and Skyglass takes only dates",
            "Write them as times before the youngest sample, with reverseTimeArrays",
        ));
    }
    let mut dates: Vec<f64> = times.numbers()?.into_iter().filter(|&age| age > 0.0).map(|age| youngest - age).collect();
    dates.sort_by(f64::total_cmp);
    if dates.len() + 1 != count {
        return Err(times.faulty(format!(
            "it has {} change times for the {count} values of {}",
            dates.len(),
            rate.name()
        )));
    }
    Ok((None, Some(dates)))
}

impl<'a> Posterior<'a> {
    pub fn birth_death(&mut self, model: Element<'a>, youngest: f64) -> Result<PopulationSpec> {
        let mut table = PopulationSpec {
            model: Some(PopulationModel::BirthDeathSkyline),
            min_survival: Some(MIN_SURVIVAL),
            ..PopulationSpec::default()
        };
        let Some(number) = model.either(&["reproductiveNumber", "R0"]) else {
            return Err(model.refusal("a birth-death skyline whose priors are not on R, δ and the sampling"));
        };
        if let Some(time) = model.inputs().find(|(name, time)| name.ends_with("Times") && self.is_estimated(*time)) {
            return Err(time.1.refusal("change times that are estimated"));
        }
        let rate = model.needed(&["becomeUninfectiousRate"])?;
        table.reproductive_number = Some(self.of_intervals(number, 0)?);
        (table.intervals, table.change_dates) = intervals(model, number, "birthRateChangeTimes", 0, youngest)?;
        table.become_uninfectious_rate = Some(self.of_intervals(rate, 0)?);
        (table.become_uninfectious_intervals, table.become_uninfectious_change_dates) =
            intervals(model, rate, "deathRateChangeTimes", 1, youngest)?;
        table.sampling_proportion = Some(Parameter::Fixed(0.0));
        if let Some(share) = model.input("samplingProportion").filter(|_| model.flag("contemp") != Some(true)) {
            self.sampling(share, intervals(model, share, "samplingRateChangeTimes", 2, youngest)?, &mut table)?;
        }
        table.rho = Some(match model.input("rho") {
            Some(rho) if rho.dimension()? > 1 || model.input("rhoSamplingTimes").is_some() => {
                return Err(rho.refusal("samples that are taken at several set times"));
            }
            Some(rho) => self.proportion(rho)?,
            None => Parameter::Fixed(0.0),
        });
        match model.input("origin") {
            Some(origin) if model.flag("originIsRootEdge") == Some(true) => {
                return Err(origin.refusal("an origin that is measured from the root"));
            }
            Some(origin) if model.flag("conditionOnRoot") != Some(true) => table.origin = Some(self.positive(origin)?),
            _ => table.start_at_root = Some(true),
        }
        if model.flag("conditionOnRhoSampling") == Some(true) {
            self.substitute(model, "The process is conditioned on leaving any sample, and not on one at the present.");
        }
        table.condition_on_survival = Some(model.flag("conditionOnSurvival").unwrap_or(true));
        Ok(table)
    }

    /// One setting for all intervals but the `skipped` oldest.
    fn of_intervals(&mut self, list: Element<'a>, skipped: usize) -> Result<Parameter> {
        let values = list.numbers()?;
        if self.is_estimated(list) {
            return self.positive(list);
        }
        match values.get(skipped..).and_then(|values| values.split_first()) {
            Some((first, others)) if others.iter().all(|other| other == first) => {
                self.parameter(list).map(|_| Parameter::Fixed(*first))
            }
            _ => {
                Err(list
                    .refusal(format!("{}, whose intervals are fixed at different values or are computed", list.name())))
            }
        }
    }

    /// Scaling leaves a first value of 0 where it is, which is how BDSKY's users say that sampling began late.
    fn sampling(
        &mut self,
        share: Element<'a>,
        (count, mut dates): Intervals,
        table: &mut PopulationSpec,
    ) -> Result<()> {
        let values = share.numbers()?;
        let is_late = values.len() > 1 && values[0] == 0.0;
        if is_late {
            let first = dates.as_mut().map(|dates| dates.remove(0));
            table.sampling_start =
                Some(first.ok_or_else(|| share.refusal("sampling that begins at a share of the origin"))?);
        }
        table.sampling_proportion = Some(match self.of_intervals(share, usize::from(is_late))? {
            Parameter::Estimated(prior) => Parameter::Estimated(prior.within(0.0, 1.0)),
            fixed => fixed,
        });
        (table.sampling_intervals, table.sampling_change_dates) = (count, dates.filter(|dates| !dates.is_empty()));
        Ok(())
    }
}
