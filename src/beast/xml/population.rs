//! The tree priors that BEAST 2 has.

use super::birth_death::add_birth_death;
use super::document::{Attributes, Document, at, element, listed, reference};
use crate::math::{Domain, Parameter};
use crate::model::Model;
use crate::sampler::State;
use crate::tree_prior::{Interpolation, PopulationModel};

/// Adds a tree prior, given the loci's names in identifiers and the starting state.
type Writer = fn(&mut Document, &Model, &[String], &State);

/// `None` for the priors that only BEAST 1 has.
pub fn writer(kind: PopulationModel) -> Option<Writer> {
    match kind {
        PopulationModel::Constant => Some(add_constant),
        PopulationModel::Exponential => Some(add_exponential),
        PopulationModel::Skyline => Some(add_skyline),
        PopulationModel::Ebsp => Some(add_ebsp),
        PopulationModel::BirthDeathSkyline => Some(add_birth_death),
        PopulationModel::Skyride | PopulationModel::Skygrid => None,
    }
}

fn add_intervals(document: &mut Document, loci: &[String]) {
    for name in loci {
        let attributes: &Attributes = &[("id", &format!("intervals.{name}")), ("tree", &format!("@tree.{name}"))];
        document.definitions += &element("input", "TreeIntervals", attributes, "");
    }
}

fn add_number(document: &mut Document, model: &Model, id: &str, key: Option<Parameter>, domain: Domain, start: f64) {
    let parameter = key.expect("a model's analysis has its defaults written out");
    document.parameter(id, parameter, domain, start, 3.0 * model.loci.len() as f64);
}

/// `function` is N(t), with the identifier `population`.
fn add_coalescents(document: &mut Document, model: &Model, loci: &[String], function: &str) {
    document.definitions += function;
    for (name, locus) in loci.iter().zip(&model.loci) {
        let scaled: &Attributes = &[("population", &"@population"), ("factor", &locus.factor)];
        let scaled = element("populationModel", "ScaledPopulationFunction", scaled, "");
        let id = format!("coalescent.{name}");
        let attributes: &Attributes = &[("id", &id), ("treeIntervals", &format!("@intervals.{name}"))];
        document.priors += &element("distribution", "Coalescent", attributes, &scaled);
        document.columns += &reference("log", &id);
    }
}

fn add_constant(document: &mut Document, model: &Model, loci: &[String], start: &State) {
    add_intervals(document, loci);
    let size = start.trajectory(model).at(0.0);
    add_number(document, model, "popSize", model.analysis.population.size, Domain::Positive, size);
    let function = element("input", "ConstantPopulation", &[("id", &"population"), ("popSize", &"@popSize")], "");
    add_coalescents(document, model, loci, &function);
}

fn add_exponential(document: &mut Document, model: &Model, loci: &[String], start: &State) {
    add_intervals(document, loci);
    let (spec, trajectory) = (&model.analysis.population, start.trajectory(model));
    let (size, growth_rate) = (trajectory.at(0.0), trajectory.growth_rate().unwrap_or_default());
    add_number(document, model, "popSize", spec.size, Domain::Positive, size);
    add_number(document, model, "growthRate", spec.growth_rate, Domain::Real { scale: 1.0 / size }, growth_rate);
    let attributes: &Attributes = &[("id", &"population"), ("popSize", &"@popSize"), ("growthRate", &"@growthRate")];
    add_coalescents(document, model, loci, &element("input", "ExponentialGrowth", attributes, ""));
}

/// Each size is a parameter of its own, since the youngest has another prior than the rest.
fn add_skyline(document: &mut Document, model: &Model, loci: &[String], start: &State) {
    add_intervals(document, loci);
    // Its part of the log is the sizes, and then the number of coalescences in each group.
    let (locus, values) = (&loci[0], model.tree_prior.values(&start.demography, &start.trees.raw));
    let (sizes, groups) = values.split_at(values.len() / 2);
    let (spec, most) = (&model.analysis.population, model.analysis.population.max_size.unwrap_or(f64::INFINITY));
    let first = spec.first_size.and_then(|size| Some(Parameter::Estimated(size.prior()?.within(0.0, most))));
    add_number(document, model, "popSize.1", first, Domain::Positive, sizes[0]);
    let ids: Vec<String> = (1..=sizes.len()).map(|group| format!("popSize.{group}")).collect();
    for (pair, &size) in ids.windows(2).zip(&sizes[1..]) {
        let law = element("distr", "Exponential", &[("mean", &at(&pair[0]))], "");
        document.estimated(&pair[1], &[size], (0.0, most), &law);
        document.scale(&pair[1], 3.0);
    }
    let attributes: &Attributes = &[("id", &"groupSizes"), ("value", &listed(groups)), ("lower", &1)];
    if groups.len() > 1 {
        document.state += &element("stateNode", "IntegerParameter", attributes, "");
        document.columns += &reference("log", "groupSizes");
        document.operator("DeltaExchangeOperator", 6.0, &[("intparameter", &"@groupSizes"), ("integer", &true)], "");
    } else {
        document.definitions += &element("input", "IntegerParameter", attributes, "");
    }
    let all: String = ids.iter().map(|id| reference("var", id)).collect();
    let attributes: &Attributes = &[("groupSizes", &"@groupSizes"), ("treeIntervals", &format!("@intervals.{locus}"))];
    let sizes = element("popSizes", "CompoundValuable", &[], &all);
    document.priors += &element("distribution", "BayesianSkyline", attributes, &sizes);
}

fn add_ebsp(document: &mut Document, model: &Model, loci: &[String], start: &State) {
    let Some(ebsp) = model.ebsp() else { return };
    let (is_linear, present) = (ebsp.interpolation == Interpolation::Linear, start.trajectory(model).at(0.0));
    add_intervals(document, loci);
    add_number(
        document,
        model,
        "phi",
        model.analysis.population.mean_size,
        Domain::Positive,
        ebsp.phi(&start.demography),
    );
    let law: &Attributes = &[("mean", &"@phi"), ("offset", &ebsp.min_size)];
    let sizes = vec![present; ebsp.candidates() + 1];
    document.estimated("popSizes", &sizes, (ebsp.min_size, f64::INFINITY), &element("distr", "Exponential", law, ""));
    let indicators: &Attributes = &[("id", &"indicators"), ("dimension", &ebsp.candidates()), ("value", &false)];
    document.state += &element("stateNode", "BooleanParameter", indicators, "");
    let count = element("x", "Sum", &[("id", &"changes"), ("arg", &"@indicators")], "")
        + &element("distr", "Poisson", &[("lambda", &ebsp.expected_changes)], "");
    document.priors += &element("distribution", "Prior", &[], &count);
    document.columns.extend(["indicators", "changes"].map(|id| reference("log", id)));
    document.logs.push(("EBSP.log".to_owned(), "compound", "population".to_owned()));

    let weight = 15.0 * loci.len() as f64;
    document.operator("BitFlipOperator", 2.0 * weight, &[("parameter", &"@indicators")], "");
    // For the inactive sizes. SampleOffValues would be quicker, but in BEAST 2.7.3 it lacks a term of its ratio.
    document.scale("popSizes", weight);
    let active: &Attributes = &[("parameter", &"@popSizes"), ("indicator", &"@indicators"), ("upper", &10)];
    document.operator("BactrianScaleOperator", weight, active, "");
    if ebsp.mean_size.is_estimated() {
        let both = ["popSizes", "phi"].map(|id| reference("up", id)).concat();
        document.operator("BactrianUpDownOperator", weight / 3.0, &[("scaleFactor", &0.7)], &both);
    }
    let attributes: &Attributes = &[
        ("id", &"population"),
        ("populationSizes", &"@popSizes"),
        ("populationIndicators", &"@indicators"),
        ("type", &if is_linear { "linear" } else { "stepwise" }),
        ("useIntervalsMiddle", &ebsp.has_midpoints),
    ];
    let trees: String = loci.iter().map(|name| reference("itree", &format!("intervals.{name}"))).collect();
    add_coalescents(document, model, loci, &element("input", "CompoundPopulationFunction", attributes, &trees));
}
