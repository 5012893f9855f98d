//! The sections of a BEAST 2 file, and the parameters, priors and operators that fill them.

use std::fmt::Display;

use quick_xml::escape::escape;
use std::collections::BTreeSet;

use crate::formats::file_names;
use crate::math::{Domain, Parameter, Prior};

pub type Attributes<'a> = [(&'a str, &'a dyn Display)];

/// `spec` names BEAST 2's class.
pub fn element(name: &str, spec: &str, attributes: &Attributes, children: &str) -> String {
    tag(name, &[[("spec", &spec as _)].as_slice(), attributes].concat(), children)
}

pub fn tag(name: &str, attributes: &Attributes, children: &str) -> String {
    let pairs = attributes.iter().map(|(key, value)| format!(" {key}=\"{}\"", escape(value.to_string())));
    let opening = format!("<{name}{}", pairs.collect::<String>());
    let indented: String = children.lines().map(|line| format!("  {line}\n")).collect();
    if children.is_empty() { format!("{opening}/>\n") } else { format!("{opening}>\n{indented}</{name}>\n") }
}

pub fn reference(tag: &str, id: &str) -> String {
    format!("<{tag} idref=\"{id}\"/>\n")
}

/// A reference as an attribute's value.
pub fn at(id: &str) -> String {
    format!("@{id}")
}

pub fn listed(values: &[f64]) -> String {
    values.iter().map(f64::to_string).collect::<Vec<_>>().join(" ")
}

/// BEAST reads and writes names without quotes.
pub fn plain<'a>(names: impl Iterator<Item = &'a String>) -> Vec<String> {
    let ascii: Vec<String> = names.map(|name| name.replace(|letter: char| !letter.is_ascii(), "_")).collect();
    file_names::distinct(ascii.iter().map(String::as_str))
}

#[derive(Default)]
pub struct Document {
    pub definitions: String,
    pub state: String,
    pub starts: String,
    pub priors: String,
    pub likelihoods: String,
    pub operators: String,
    pub columns: String,
    /// Other files than the trace: the end of the name, BEAST's mode, and what is logged.
    pub logs: Vec<(String, &'static str, String)>,
    pub taxa: BTreeSet<String>,
}

impl Document {
    /// Defines a taxon the first time, and refers to it afterwards.
    pub fn taxon(&mut self, name: &str) -> String {
        if self.taxa.insert(name.to_owned()) {
            element("taxon", "Taxon", &[("id", &name)], "")
        } else {
            reference("taxon", name)
        }
    }
    pub fn operator(&mut self, spec: &str, weight: f64, attributes: &Attributes, children: &str) {
        let weighted: Vec<_> = attributes.iter().copied().chain([("weight", &weight as &dyn Display)]).collect();
        self.operators += &element("operator", spec, &weighted, children);
    }

    pub fn scale(&mut self, id: &str, weight: f64) {
        self.operator("BactrianScaleOperator", weight, &[("parameter", &at(id)), ("upper", &10)], "");
    }

    /// BEAST's tuning overlooks the proposals that leave a parameter's bounds, so between two bounds its steps can grow
    /// until nearly all do. A uniform draw needs no tuning.
    pub fn uniform_if_bounded(&mut self, id: &str, (lower, upper): (f64, f64), weight: f64) {
        if lower.is_finite() && upper.is_finite() {
            self.operator("UniformOperator", weight, &[("parameter", &at(id))], "");
        }
    }

    pub fn fixed(&mut self, id: &str, values: &[f64]) {
        let attributes: &Attributes = &[("id", &id), ("value", &listed(values)), ("estimate", &false)];
        self.definitions += &element("input", "RealParameter", attributes, "");
    }

    /// A logged part of the state, under the prior `law`. It has no operator yet.
    pub fn estimated(&mut self, id: &str, values: &[f64], bounds: (f64, f64), law: &str) {
        self.in_state(id, values, bounds);
        self.priors += &element("distribution", "Prior", &[("x", &at(id))], law);
    }

    pub fn in_state(&mut self, id: &str, values: &[f64], (lower, upper): (f64, f64)) {
        let bounds = [("lower", &lower), ("upper", &upper)].into_iter().filter(|(_, bound)| bound.is_finite());
        let value = listed(values);
        let mut attributes: Vec<(&str, &dyn Display)> = vec![("id", &id), ("value", &value)];
        attributes.extend(bounds.map(|(key, bound)| (key, bound as &dyn Display)));
        self.state += &element("stateNode", "RealParameter", &attributes, "");
        self.columns += &reference("log", id);
    }

    /// One number, which starts at `start` unless it is fixed.
    pub fn parameter(&mut self, id: &str, parameter: Parameter, domain: Domain, start: f64, weight: f64) {
        let prior = match parameter {
            Parameter::Fixed(value) => return self.fixed(id, &[value]),
            Parameter::Estimated(prior) => prior.within(domain.range().0, domain.range().1),
        };
        self.estimated(id, &[start], prior.range(), &law(prior));
        self.uniform_if_bounded(id, prior.range(), weight);
        match domain {
            Domain::Real { scale } => {
                let attributes: &Attributes = &[("parameter", &at(id)), ("scaleFactor", &scale)];
                self.operator("BactrianRandomWalkOperator", weight, attributes, "");
            }
            _ => self.scale(id, weight),
        }
    }
}

/// The parameter's own bounds cut it.
pub fn law(prior: Prior) -> String {
    let of = |spec, attributes: &Attributes| element("distr", spec, attributes, "");
    match prior {
        Prior::Lognormal { mu, sigma, .. } => of("LogNormalDistributionModel", &[("M", &mu), ("S", &sigma)]),
        Prior::Exponential { mean, .. } => of("Exponential", &[("mean", &mean)]),
        Prior::Gamma { shape, scale, .. } => of("Gamma", &[("alpha", &shape), ("beta", &scale)]),
        Prior::Beta { alpha, beta, .. } => of("Beta", &[("alpha", &alpha), ("beta", &beta)]),
        Prior::Normal { mean, sd, .. } => of("Normal", &[("mean", &mean), ("sigma", &sd)]),
        Prior::Laplace { location, scale, .. } => of("LaplaceDistribution", &[("mu", &location), ("scale", &scale)]),
        Prior::InverseGamma { shape, scale, .. } => of("InverseGamma", &[("alpha", &shape), ("beta", &scale)]),
        // The second is refused before anything is written.
        Prior::OneOverX { .. } | Prior::CtmcReference { .. } => of("OneOnX", &[]),
        Prior::Uniform { .. } => {
            let [lower, upper] = <[f64; 2]>::from(prior.range()).map(|end| end.to_string().replace("inf", "Infinity"));
            of("beast.base.inference.distribution.Uniform", &[("lower", &lower), ("upper", &upper)])
        }
    }
}
