//! The tree priors that BEAST 2 has without further packages.

use super::document::{Attributes, Document, at, element, listed, reference};
use crate::analysis::spec::{PopulationModel, Shape};
use crate::math::{Domain, Parameter};
use crate::model::Model;
use crate::tree_prior::Ebsp;

/// The starting state's value in a column of our log.
type Start<'a> = dyn Fn(&str) -> Option<f64> + 'a;

/// `loci` are their names in identifiers, and `present` is the starting size at age 0.
pub fn add(document: &mut Document, model: &Model, loci: &[String], present: f64, start: &Start) {
    let spec = &model.analysis.population;
    for name in loci {
        let attributes: &Attributes = &[("id", &format!("intervals.{name}")), ("tree", &format!("@tree.{name}"))];
        document.definitions += &element("input", "TreeIntervals", attributes, "");
    }
    let mut number = |id: &str, parameter: Option<Parameter>, domain| {
        let parameter = parameter.expect("a model's analysis has its defaults written out");
        document.parameter(id, parameter, domain, start(id).unwrap_or_default(), 3.0 * loci.len() as f64);
    };
    let function = |spec, attributes: &Attributes| {
        let own: &Attributes = &[("id", &"population"), ("popSize", &"@popSize")];
        element("input", spec, &[own, attributes].concat(), "")
    };
    let function = if let Some(ebsp) = model.tree_prior.as_ebsp() {
        number("phi", spec.mean_size, Domain::Positive);
        add_ebsp(document, ebsp, spec.shape == Some(Shape::Linear), loci, present)
    } else if model.population_model() == PopulationModel::Skyline {
        number("popSize.1", spec.first_size, Domain::Positive);
        return add_skyline(document, &loci[0], start);
    } else if model.population_model() == PopulationModel::Exponential {
        number("popSize", spec.size, Domain::Positive);
        number("growthRate", spec.growth_rate, Domain::Real { scale: 1.0 / present });
        function("ExponentialGrowth", &[("growthRate", &"@growthRate")])
    } else {
        number("popSize", spec.size, Domain::Positive);
        function("ConstantPopulation", &[])
    };
    document.definitions += &function;
    for (name, locus) in loci.iter().zip(&model.loci) {
        let scaled: &Attributes = &[("population", &"@population"), ("factor", &locus.factor)];
        let scaled = element("populationModel", "ScaledPopulationFunction", scaled, "");
        let id = format!("coalescent.{name}");
        let attributes: &Attributes = &[("id", &id), ("treeIntervals", &format!("@intervals.{name}"))];
        document.priors += &element("distribution", "Coalescent", attributes, &scaled);
        document.columns += &reference("log", &id);
    }
}

/// Each size is a parameter of its own, since the youngest has another prior than the rest.
fn add_skyline(document: &mut Document, locus: &str, start: &Start) {
    let numbered = |name: &str| (1..).map_while(|group| start(&format!("{name}.{group}"))).collect::<Vec<f64>>();
    let (sizes, groups) = (numbered("popSize"), numbered("groupSize"));
    let ids: Vec<String> = (1..=sizes.len()).map(|group| format!("popSize.{group}")).collect();
    for (pair, &size) in ids.windows(2).zip(&sizes[1..]) {
        let law = element("distr", "Exponential", &[("mean", &at(&pair[0]))], "");
        document.estimated(&pair[1], &[size], (0.0, f64::INFINITY), &law);
        document.scale(&pair[1], 3.0);
    }
    let attributes: &Attributes = &[("id", &"groupSizes"), ("value", &listed(&groups)), ("lower", &1)];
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

/// Returns its N(t).
fn add_ebsp(document: &mut Document, ebsp: &Ebsp, is_linear: bool, loci: &[String], present: f64) -> String {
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
        ("useIntervalsMiddle", &false),
    ];
    let trees: String = loci.iter().map(|name| reference("itree", &format!("intervals.{name}"))).collect();
    element("input", "CompoundPopulationFunction", attributes, &trees)
}
