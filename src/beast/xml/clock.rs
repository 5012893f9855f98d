//! A locus's clock, its partitions' relative rates, and the priors on its ages.

use typed_index_collections::TiSlice;

use super::document::{Attributes, Document, at, element, law, listed, plain, reference};
use crate::math::Prior;
use crate::model::{LocusId, Model, ParameterId, RateFamily};
use crate::sampler::State;

/// Adds `clock.<label>` for the first of the locus's partitions, or for each if they have one each. `ids` are the
/// parameters' identifiers.
pub fn add_clock(
    document: &mut Document,
    model: &Model,
    start: &State,
    locus: LocusId,
    labels: &[String],
    ids: &TiSlice<ParameterId, String>,
) {
    let (clock, tree) = (&model.clocks[locus], format!("@tree.{}", labels[0]));
    if model.parameters[clock.rate].is_estimated() {
        let attributes: &Attributes = &[("up", &at(&ids[clock.rate])), ("down", &tree), ("scaleFactor", &0.5)];
        document.operator("BactrianUpDownOperator", 3.0, attributes, "");
    }
    let rate = at(&ids[clock.relative_to.unwrap_or(clock.rate)]);
    if clock.relaxed.is_empty() {
        let attributes: &Attributes = &[("id", &format!("clock.{}", labels[0])), ("clock.rate", &rate)];
        document.definitions += &element("input", "StrictClockModel", attributes, "");
    }
    let by_clock = start.values.multipliers[locus].iter().flat_map(|all| all.chunks(model.loci[locus].nodes()));
    for ((relaxed, name), multipliers) in clock.relaxed.iter().zip(labels).zip(by_clock) {
        let id = format!("clock.{name}");
        let common: &Attributes = &[("id", &id), ("clock.rate", &rate)];
        // The rates are continuous, as ours are, and not BEAUti's quantiles.
        let (rates, distribution) = (format!("branchRates.{name}"), format!("rateDistribution.{name}"));
        document.definitions += &match relaxed.family {
            RateFamily::Lognormal => {
                let attributes: &Attributes = &[
                    ("id", &distribution),
                    ("M", &"1.0"),
                    ("S", &at(&ids[relaxed.sigma])),
                    ("meanInRealSpace", &true),
                ];
                element("input", "LogNormalDistributionModel", attributes, "")
            }
            RateFamily::Gamma => {
                let shape = model.parameters[relaxed.sigma].typical().powi(-2);
                element("input", "Gamma", &[("id", &distribution), ("alpha", &shape), ("mode", &"OneParameter")], "")
            }
        };
        let first = listed(&multipliers[..multipliers.len() - 1]);
        document.state +=
            &element("stateNode", "RealParameter", &[("id", &rates), ("value", &first), ("lower", &"1e-100")], "");
        document.priors += &element("distribution", "Prior", &[("x", &at(&rates)), ("distr", &at(&distribution))], "");
        document.scale(&rates, 30.0);
        let own: &Attributes = &[("rates", &at(&rates)), ("distr", &at(&distribution)), ("tree", &tree)];
        document.definitions += &element("input", "UCRelaxedClockModel", &[common, own].concat(), "");
        let statistic: &Attributes =
            &[("id", &format!("branches.{name}")), ("branchratemodel", &at(&id)), ("tree", &tree)];
        document.columns += &element("log", "RateStatistic", statistic, "");
    }
}

/// Returns the identifier of each partition's relative rate, if the locus has several.
pub fn add_relative_rates(
    document: &mut Document,
    model: &Model,
    start: &State,
    locus: LocusId,
    labels: &[String],
) -> Vec<String> {
    let partitions = || model.loci[locus].partition_ids();
    let ids: Vec<String> =
        labels.iter().filter(|_| labels.len() > 1).map(|label| format!("relative_rate.{label}")).collect();
    for (id, partition) in ids.iter().zip(partitions()) {
        let flat = law(Prior::Uniform { min: Some(0.0), max: None });
        document.estimated(id, &[model.relative_rate(partition, &start.values)], (0.0, f64::INFINITY), &flat);
    }
    if !ids.is_empty() {
        let sites: Vec<f64> =
            partitions().map(|id| (model.partitions[id].share_of_sites * model.loci[locus].sites()).round()).collect();
        let weights =
            element("weightvector", "IntegerParameter", &[("value", &listed(&sites)), ("estimate", &false)], "");
        let parameters: String = ids.iter().map(|id| reference("parameter", id)).collect();
        // The plain operator is not symmetric when the weights differ.
        document.operator("BactrianDeltaExchangeOperator", 2.0, &[("delta", &0.2)], &(parameters + &weights));
    }
    ids
}

/// Calibrations, monophyly, and the ages of the samples whose dates are uncertain. `taxa` are the tips' names.
pub fn add_age_priors(document: &mut Document, model: &Model, locus: LocusId, name: &str, taxa: &[String]) {
    let tree = format!("@tree.{name}");
    let members = |document: &mut Document, tips: &[usize]| -> String {
        tips.iter().map(|&tip| document.taxon(&taxa[tip])).collect()
    };
    for sample in model.sampled_ages.iter().filter(|sample| sample.tips[0].0 == locus) {
        let (tip, prior) = (sample.tips[0].1, sample.prior);
        let (id, set) = (format!("age.{}", taxa[tip]), members(document, &[tip]));
        add_mrca_prior(document, &id, &set, &[("tree", &tree), ("tipsonly", &true)], Some(prior));
        let window = if let Prior::Normal { sd, .. } = prior { sd } else { 0.5 * (prior.range().1 - prior.range().0) };
        let attributes: &Attributes = &[("tree", &tree), ("taxonset", &format!("@taxa.{id}")), ("windowSize", &window)];
        document.operator("TipDatesRandomWalker", 1.0, attributes, "");
    }
    let clades = &model.loci[locus].clades;
    for (clade, id) in clades.iter().zip(plain(clades.iter().map(|clade| &clade.name))) {
        let (set, kind): (_, &Attributes) =
            (members(document, &clade.tips), &[("tree", &tree), ("monophyletic", &clade.is_monophyletic)]);
        add_mrca_prior(document, &format!("{id}.{name}.clade"), &set, kind, clade.age);
    }
    if let Some(prior) = model.loci[locus].calibration {
        let set = reference("alignment", &format!("data.{name}"));
        add_mrca_prior(document, &format!("root.{name}"), &set, &[("tree", &tree)], Some(prior));
    }
}

fn add_mrca_prior(document: &mut Document, id: &str, taxa: &str, kind: &Attributes, prior: Option<Prior>) {
    document.definitions += &element("input", "TaxonSet", &[("id", &format!("taxa.{id}"))], taxa);
    let mut add = |end: &str, law: String| {
        let named: &Attributes = &[("id", &format!("{id}{end}")), ("taxonset", &format!("@taxa.{id}"))];
        document.priors += &element("distribution", "MRCAPrior", &[named, kind].concat(), &law);
    };
    add("", prior.map(law).unwrap_or_default());
    // An age has no bounds of its own here, so any cut is a second prior.
    if let Some((min, max)) = prior.filter(|prior| !matches!(prior, Prior::Uniform { .. })).map(|prior| prior.range()) {
        add(".bounds", law(Prior::Uniform { min: Some(min), max: Some(max) }));
    }
    document.columns += &reference("log", id);
}
