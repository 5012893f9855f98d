//! Monophyly, and calibrations of clades and of the root.

use super::dates::{Dates, taxa};
use super::element::Element;
use super::posterior::Posterior;
use crate::analysis::spec::{CladeSpec, LocusSpec};
use crate::error::Result;
use crate::math::{Parameter, Prior};

/// A calibration must be proper, so a flat one ends here.
const OLDEST: f64 = 1e30;

/// All that the posterior says of one set of samples.
struct Constraint<'a> {
    name: String,
    /// `None` for all of them.
    samples: Option<Vec<&'a str>>,
    is_monophyletic: bool,
    /// The priors on its age, and whether they are stated as dates.
    laws: Vec<Element<'a>>,
    is_date: bool,
}

impl<'a> Posterior<'a> {
    pub fn clades(&mut self, tree: Element<'a>, dates: &Dates, tips: usize, spec: &mut LocusSpec) -> Result<()> {
        let mut merged: Vec<Constraint> = Vec::new();
        for mut new in if tree.is_beast2() { self.mrca_priors(tree, dates)? } else { self.statistics(tree)? } {
            new.samples.iter_mut().for_each(|samples| samples.sort_unstable());
            new.samples.take_if(|samples| samples.len() >= tips);
            match merged
                .iter_mut()
                .find(|old| old.samples == new.samples && (old.is_date == new.is_date || old.laws.is_empty()))
            {
                Some(old) => {
                    (old.is_monophyletic, old.is_date) = (old.is_monophyletic || new.is_monophyletic, new.is_date);
                    old.laws.extend(new.laws);
                }
                None => merged.push(new),
            }
        }
        for Constraint { name, samples, is_monophyletic, laws, is_date } in merged {
            let (sign, shift) = dates.to_time(is_date);
            let prior = self.product(&laws, -sign, dates.latest() - shift)?;
            let says_nothing = matches!(prior, Prior::Uniform { .. })
                && !prior.is_proper()
                && prior.range().0 <= dates.latest() - dates.youngest;
            let age = (!says_nothing).then(|| {
                Parameter::Estimated(if prior.is_proper() { prior } else { prior.within(1.0 / OLDEST, OLDEST) })
            });
            match samples.map(|samples| samples.into_iter().map(str::to_owned).collect()) {
                None if spec.root_age.is_some() && age.is_some() => {
                    self.substitute(laws[0], "A second prior on the age of the root is left out.")
                }
                None => spec.root_age = age.or(spec.root_age),
                samples => spec.clade.get_or_insert_default().push(CladeSpec {
                    name: Some(name),
                    samples,
                    monophyletic: Some(is_monophyletic),
                    age,
                }),
            }
        }
        Ok(())
    }

    fn mrca_priors(&mut self, tree: Element<'a>, dates: &Dates) -> Result<Vec<Constraint<'a>>> {
        let terms = self.take(|term| term.is(&["MRCAPrior"]) && term.input("tree") == Some(tree));
        let read = |term: Element<'a>| {
            let set = term.input("taxonset");
            if term.flag("useOriginate") == Some(true) && term.input("distr").is_some() {
                return Err(term.refusal("a calibration of a clade's parent"));
            }
            Ok(Constraint {
                name: set.and_then(Element::id).or(term.id()).unwrap_or("clade").to_owned(),
                samples: set.and_then(taxa),
                is_monophyletic: term.flag("monophyletic") == Some(true),
                laws: term.all("distr").collect(),
                is_date: dates.has_trait,
            })
        };
        terms.into_iter().map(read).collect()
    }

    /// BEAST 1 puts priors on statistics of the tree.
    fn statistics(&mut self, tree: Element<'a>) -> Result<Vec<Constraint<'a>>> {
        let is_own =
            |statistic: Element<'a>, class: &str| statistic.is(&[class]) && statistic.parts().any(|part| part == tree);
        let constraint = |statistic: Element<'a>, is_monophyletic, laws| {
            let set = statistic.input("mrca");
            let name = set.and_then(Element::id).unwrap_or("clade").to_owned();
            Constraint {
                name,
                samples: set.and_then(taxa),
                is_monophyletic,
                laws,
                is_date: statistic.flag("absolute") == Some(true),
            }
        };
        let is_plain = |part: Element<'a>| {
            is_own(part, "monophylyStatistic") && part.input("ignore").is_none() && part.flag("inverse") != Some(true)
        };
        let monophyly = self.take(|term| term.is(&["booleanLikelihood"]) && term.parts().all(is_plain));
        let mut found: Vec<_> = monophyly
            .into_iter()
            .flat_map(Element::parts)
            .map(|statistic| constraint(statistic, true, Vec::new()))
            .collect();
        let is_age = |target: Element<'a>| {
            is_own(target, "tmrcaStatistic")
                || is_own(target, "treeHeightStatistic")
                || tree.input("rootHeight") == Some(target)
        };
        for prior in self.priors_on(is_age) {
            for &target in prior.targets.iter().filter(|&&target| is_age(target)) {
                if target.flag("includeStem").or(target.flag("forParent")) == Some(true) {
                    return Err(target.refusal("a calibration of a clade's parent"));
                }
                found.push(constraint(target, false, vec![prior.law]));
            }
        }
        Ok(found)
    }
}
