//! The terms of a file's posterior and the parameters that its operators move, with a record of which have been read
//! and of how our analysis will differ.

use std::collections::BTreeSet;

use super::element::Element;
use crate::analysis::spec::BeastSpec;
use crate::error::Result;
use crate::order::Order;

/// An operator's inputs that it only looks at.
const READ_ONLY: [&str; 13] = [
    "weightvector",
    "ploidy",
    "cutOff",
    "numGridPoints",
    "distr",
    "clockModel",
    "prior2",
    "substModel",
    "indicator",
    "indicators",
    "taxonset",
    "mask",
    "likelihood",
];
/// Objects that stand for the parameters in them.
const LISTS: [&str; 6] =
    ["compoundParameter", "maskedParameter", "Slice", "transformedParameter", "Concatenate", "CompoundRealParameter"];

/// A term that gives some parameters or statistics a distribution.
#[derive(Clone)]
pub struct Hyperprior<'a> {
    pub term: Element<'a>,
    pub targets: Vec<Element<'a>>,
    pub law: Element<'a>,
}

pub struct Posterior<'a> {
    pub run: Element<'a>,
    /// Those that have not been read yet.
    pub terms: Vec<Element<'a>>,
    hyperpriors: Vec<Hyperprior<'a>>,
    /// Each with all that it moves.
    pub operators: Vec<(Element<'a>, Vec<Element<'a>>)>,
    moved: BTreeSet<usize>,
    /// The estimated parameters that our analysis has too.
    pub kept: Vec<Element<'a>>,
    pub record: BeastSpec,
}

pub fn is_parameter(element: Element) -> bool {
    // In BEAST 1, an element such as `precisionParameter` only wraps one.
    element.is(&["parameter", "stateNode"])
        || element.is_beast2() && element.class().ends_with("parameter") && !element.is(&LISTS)
}

pub fn is_tree(element: Element) -> bool {
    element.is(&["tree", "treeModel", "bigFastTreeModel", "TreeParser", "RandomTree", "ClusterTree"])
}

fn members(element: Element) -> Vec<Element> {
    let inside = element.is(&LISTS).then(|| element.reach(|part| !part.is(&LISTS)));
    inside.map_or(vec![element], |all| all.into_iter().filter(|&part| is_parameter(part)).collect())
}

fn hyperprior(term: Element) -> Option<Hyperprior> {
    let (targets, law): (Vec<_>, _) = match term.class().as_str() {
        _ if term.is_beast2() => (vec![term.input("x")?], term.input("distr")?),
        "ctmcscaleprior" => (vec![term.input("ctmcScale")?], term),
        "distributionlikelihood" => (term.all("data").next()?.parts().collect(), term.input("distribution")?),
        "mixeddistributionlikelihood" => (vec![term.input("data")?], term.input("distribution1")?),
        class if class.ends_with("prior") => (
            term.parts().map(|part| part.parts().next().filter(|_| part.is(&["data"])).unwrap_or(part)).collect(),
            term,
        ),
        _ => return None,
    };
    Some(Hyperprior { term, targets: targets.into_iter().flat_map(members).collect(), law })
}

pub fn moved_by(operator: Element) -> Vec<Element> {
    let (mut pending, mut seen, mut moved) = (vec![operator], BTreeSet::new(), Vec::new());
    while let Some(element) = pending.pop() {
        let parts = element.inputs().filter(|(name, part)| !READ_ONLY.contains(name) && !part.is_literal());
        for (_, part) in parts.filter(|(_, part)| seen.insert(part.index)) {
            // A gradient leads to the whole model, and a block update to the tree under the sizes that it moves.
            if is_parameter(part) || is_tree(part) && !element.is(&["populationTree"]) {
                moved.push(part);
            } else if !is_tree(part) && !part.class().contains("gradient") {
                pending.push(part);
            }
        }
    }
    moved
}

impl<'a> Posterior<'a> {
    pub fn of(root: Element<'a>) -> Result<Self> {
        let no_run = || root.error("the file sets up no MCMC run", "Give a file that BEAST can run");
        let run =
            root.parts().find(|part| part.is(&["mcmc"]) || root.all("run").next() == Some(*part)).ok_or_else(no_run)?;
        // A path sampler wraps the usual run.
        let run = run.input("mcmc").filter(|_| root.is_beast2()).unwrap_or(run);
        let is_sum = |term: Element| {
            term.is(&["CompoundDistribution", "posterior", "joint", "likelihood", "cachedPrior"])
                || term.is(&["prior"]) && !term.is_beast2()
        };
        let top = run.input("distribution").or(run.parts().find(|&part| is_sum(part))).ok_or_else(no_run)?;
        let mut terms = if is_sum(top) { top.reach(|term| !is_sum(term)) } else { vec![top] };
        terms.retain(|&term| !is_sum(term) && !is_parameter(term));
        terms.order_by_key(|term| term.line());

        let operators = match root.is_beast2() {
            true => run.all("operator").collect(),
            false => run.parts().filter(|part| part.is(&["operators"])).flat_map(Element::parts).collect::<Vec<_>>(),
        };
        let active =
            operators.into_iter().filter(|operator| operator.number_or("weight", 1.0).is_ok_and(|weight| weight > 0.0));
        let operators: Vec<_> = active.map(|operator| (operator, moved_by(operator))).collect();
        // BEAST 2 moves only what is in its state.
        let state = run.input("state").map(|state| state.parts().map(|part| part.index).collect::<BTreeSet<_>>());
        let moved = operators.iter().flat_map(|(_, moved)| moved).map(|element| element.index);
        Ok(Self {
            run,
            hyperpriors: terms.iter().filter_map(|&term| hyperprior(term)).collect(),
            moved: moved.filter(|index| state.as_ref().is_none_or(|state| state.contains(index))).collect(),
            terms,
            operators,
            kept: Vec::new(),
            record: BeastSpec::default(),
        })
    }

    pub fn is_estimated(&self, element: Element) -> bool {
        !element.is_literal() && self.moved.contains(&element.index)
    }

    /// Leaves every parameter at its starting value, as in BEAST's first state.
    #[cfg(test)]
    pub fn hold_parameters(&mut self) {
        let leaves =
            self.operators.iter().flat_map(|(_, moved)| moved).filter(|moved| moved.parent().is(&["leafHeight"]));
        self.moved = leaves.map(|leaf| leaf.index).collect();
    }

    /// Takes the unread terms of a kind.
    pub fn take(&mut self, is_wanted: impl Fn(Element<'a>) -> bool) -> Vec<Element<'a>> {
        self.terms.extract_if(.., |term| is_wanted(*term)).collect()
    }

    /// Those on any target that `is_wanted`. They then count as read.
    pub fn priors_on(&mut self, is_wanted: impl Fn(Element<'a>) -> bool) -> Vec<Hyperprior<'a>> {
        let found = self.hyperpriors.iter().filter(|prior| prior.targets.iter().any(|&target| is_wanted(target)));
        let found: Vec<_> = found.cloned().collect();
        self.terms.retain(|term| found.iter().all(|prior| prior.term != *term));
        found
    }

    /// Whether a term is a prior on nothing but parameters.
    pub fn is_hyperprior(&self, term: Element) -> bool {
        self.hyperpriors
            .iter()
            .any(|prior| prior.term == term && prior.targets.iter().all(|&target| is_parameter(target)))
    }

    /// Records a change to the model, which the user must accept.
    pub fn substitute(&mut self, element: Element, sentence: impl std::fmt::Display) {
        add(self.record.substitutes.get_or_insert_default(), element, sentence);
    }

    /// Records a difference that is too small to need that.
    pub fn differ(&mut self, element: Element, sentence: impl std::fmt::Display) {
        add(self.record.differences.get_or_insert_default(), element, sentence);
    }
}

/// Each sentence stands once, with the first line that it holds for.
fn add(list: &mut Vec<String>, element: Element, sentence: impl std::fmt::Display) {
    let end = format!(": {sentence}");
    if !list.iter().any(|earlier| earlier.ends_with(&end)) {
        list.push(format!("Line {}{end}", element.line()));
    }
}
