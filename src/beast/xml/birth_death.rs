//! The birth-death skyline, for BEAST 2's BDSKY package. Its lists run from the oldest interval to the youngest.

use super::document::{Document, at, element, law, listed};
use crate::math::{Domain, Parameter, Scalar};
use crate::model::Model;
use crate::sampler::State;

/// One of the model's lists of values.
struct List<'a> {
    input: &'a str,
    setting: Option<Parameter>,
    domain: Domain,
    start: f64,
    intervals: Option<u32>,
    /// The name of the input for its change times, and their dates.
    changes: (&'a str, Vec<f64>),
}

pub fn add_birth_death(document: &mut Document, model: &Model, loci: &[String], start: &State) {
    let (spec, curve) = (&model.analysis.population, start.trajectory(model));
    let delta =
        model.tree_prior.become_uninfectious(&start.demography, &start.trees.raw).map_or(1.0, |rate| rate.at(0.0));
    let dates = |dates: &Option<Vec<f64>>| dates.clone().unwrap_or_default();
    let one = |input, setting, domain, start| List {
        input,
        setting,
        domain,
        start,
        intervals: None,
        changes: ("", Vec::new()),
    };
    let lists = [
        List {
            intervals: spec.intervals,
            changes: ("birthRateChangeTimes", dates(&spec.change_dates)),
            ..one("reproductiveNumber", spec.reproductive_number, Domain::Positive, 1.1)
        },
        List {
            intervals: spec.become_uninfectious_intervals,
            changes: ("deathRateChangeTimes", dates(&spec.become_uninfectious_change_dates)),
            ..one("becomeUninfectiousRate", spec.become_uninfectious_rate, Domain::Positive, delta)
        },
        List {
            intervals: spec.sampling_intervals,
            changes: (
                "samplingRateChangeTimes",
                spec.sampling_start.into_iter().chain(dates(&spec.sampling_change_dates)).collect(),
            ),
            ..one("samplingProportion", spec.sampling_proportion, Domain::Proportion, 0.1)
        },
        one("rho", spec.rho.filter(|&rho| rho != Parameter::Fixed(0.0)), Domain::Proportion, 0.01),
        one(
            "origin",
            spec.origin.filter(|_| spec.start_at_root != Some(true)),
            Domain::Positive,
            curve.origin.unwrap_or(1.0),
        ),
    ];
    let reversed: Vec<String> = lists.iter().map(|list| (!list.changes.1.is_empty()).to_string()).collect();
    let mut inputs = vec![
        ("tree", format!("@tree.{}", loci[0])),
        ("conditionOnSurvival", (spec.condition_on_survival != Some(false)).to_string()),
        ("reverseTimeArrays", reversed.join(" ")),
    ];
    inputs.extend((spec.start_at_root == Some(true)).then(|| ("conditionOnRoot", "true".to_owned())));
    inputs.extend((spec.sampling_proportion == Some(Parameter::Fixed(0.0))).then(|| ("contemp", "true".to_owned())));
    for List { input, setting, domain, start, intervals, changes: (key, dates) } in lists {
        let Some(parameter) = setting else { continue };
        let count = if dates.is_empty() { intervals.unwrap_or(1) as usize } else { dates.len() + 1 };
        let mut values = vec![Scalar { name: String::new(), parameter, domain, guess: start }.typical(); count];
        // Scaling leaves a 0 as it is.
        let is_late = input == "samplingProportion" && spec.sampling_start.is_some();
        values.iter_mut().take(usize::from(is_late)).for_each(|first| *first = 0.0);
        match parameter.prior().map(|prior| prior.within(domain.range().0, domain.range().1)) {
            None => document.fixed(input, &values),
            Some(prior) if is_late => {
                document.in_state(input, &values, (0.0, prior.range().1));
                let later = element(
                    "x",
                    "beastlabs.core.util.Slice",
                    &[("arg", &at(input)), ("index", &1), ("count", &(count - 1))],
                    "",
                );
                document.priors += &element("distribution", "Prior", &[], &(later + &law(prior)));
            }
            Some(prior) => {
                document.estimated(input, &values, prior.range(), &law(prior));
                document.uniform_if_bounded(input, prior.range(), count as f64);
            }
        }
        if parameter.prior().is_some() {
            document.scale(input, 3.0 * count as f64);
        }
        inputs.push((input, at(input)));
        let ages = dates.iter().rev().map(|date| model.time.youngest_date.unwrap_or(0.0) - date);
        inputs
            .extend((!dates.is_empty()).then(|| (key, listed(&std::iter::once(0.0).chain(ages).collect::<Vec<_>>()))));
    }
    let attributes: Vec<_> = inputs.iter().map(|(key, value)| (*key, value as _)).collect();
    document.priors += &element("distribution", "bdsky.evolution.speciation.BirthDeathSkylineModel", &attributes, "");
}
