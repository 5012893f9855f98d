//! Reads the XML of BEAST 1, X or 2 as an analysis with its data. `docs/reference/beast.md` gives the rules.
//!
//! Each part of the reader takes the terms of the posterior that it understands. Whatever is left at the end is named.

mod birth_death;
mod clades;
mod clock;
mod dates;
mod document;
mod element;
mod laws;
mod loci;
mod population;
mod posterior;
mod rates;
mod sequences;
mod site_model;
#[cfg(test)]
mod tests;

use self::birth_death::is_birth_death;
use self::document::Document;
use self::element::Element;
use self::loci::Locus;
use self::population::{Population, is_coalescent, trees_under};
use self::posterior::{Posterior, is_parameter, is_tree};
use self::rates::Rates;
use self::sequences::SequenceReader;
use crate::analysis::{Analysis, FORMAT, Files, stem};
use crate::data::TimeUnit;
use crate::error::Result;
use crate::formats::decode_text;
use crate::formats::file_names::base_name;
use crate::math::Parameter;

/// Words in the names of models that have no fair substitute, and what they are.
const REFUSED: [(&str, &str); 8] = [
    ("sabirthdeath", "sampled ancestors"),
    ("satree", "sampled ancestors"),
    ("structuredcoalescent", "a structured population"),
    ("mascot", "a structured population"),
    ("multitype", "a structured population"),
    ("migration", "a structured population"),
    ("speciestree", "a species tree"),
    ("speciescoalescent", "a species tree"),
];
const TRAIT_WORDS: [&str; 5] = ["trait", "ancestral", "markovjumps", "treelikelihood", "treedatalikelihood"];

pub struct Converted {
    pub analysis: Analysis,
    /// The sequences and dates that it names.
    pub files: Files,
    /// The other files from which a template took its sequences.
    pub borrowed: Vec<String>,
    /// The decimal year of BEAST's height 0, if the samples have calendar dates.
    pub youngest_date: Option<f64>,
}

/// A template's sequences may be among the `others`.
pub fn convert(file: &str, bytes: &[u8], others: &Files) -> Result<Converted> {
    let text = decode_text(file, bytes, &mut Vec::new())?;
    let read = |document: Document| {
        let root = Element::root(&document);
        read(file, root, Posterior::of(root)?, others)
    };
    Document::parse(&text)
        .and_then(read)
        .map_err(|error| if others.contains_key(&error.place) { error } else { error.within(file) })
}

fn read<'a>(file: &str, root: Element<'a>, mut posterior: Posterior<'a>, others: &Files) -> Result<Converted> {
    refuse_other_models(&posterior)?;
    let (mut analysis, mut files) = (Analysis { format: Some(FORMAT), ..Analysis::default() }, Files::new());
    let mut reader = SequenceReader::new(others);
    let mut loci = posterior.loci(root, stem(file), &mut reader, &mut files)?;
    tree_prior(&mut posterior, &mut loci, &mut analysis)?;
    let mut rates = Rates::default();
    for locus in &mut loci {
        posterior.rate(&locus.rates, &mut locus.spec, &mut rates)?;
    }
    analysis.locus_rates = rates.shared;
    name_the_rest(&mut posterior);
    time_axis(&mut posterior, &loci, &mut analysis);
    analysis.run.prior_only = posterior.run.flag("sampleFromPrior").filter(|&is_on| is_on);
    let youngest_date = loci
        .iter()
        .find(|locus| locus.spec.dates.is_some() && !locus.dates.is_backwards)
        .map(|locus| locus.dates.youngest);
    analysis.locus = loci.into_iter().map(|locus| locus.spec).collect();
    analysis.beast = posterior.record;
    analysis.beast.file = Some(base_name(file).to_owned());
    Ok(Converted { analysis, files, youngest_date, borrowed: reader.borrowed })
}

fn refuse_other_models(posterior: &Posterior) -> Result<()> {
    for &term in &posterior.terms {
        let removal = term.input("removalProbability");
        if removal
            .is_some_and(|chance| posterior.is_estimated(chance) || chance.number().is_ok_and(|chance| chance < 1.0))
        {
            return Err(term.refusal("sampled ancestors"));
        }
        if let Some((_, what)) = REFUSED.iter().find(|(word, _)| term.class().contains(word)) {
            return Err(term.refusal(what));
        }
    }
    match posterior.terms.iter().filter(|&&term| is_birth_death(term)).nth(1) {
        Some(second) => Err(second.refusal("a birth-death skyline on several trees")),
        None => Ok(()),
    }
}

fn tree_prior<'a>(posterior: &mut Posterior<'a>, loci: &mut [Locus<'a>], analysis: &mut Analysis) -> Result<()> {
    let (coalescents, births) = (posterior.take(is_coalescent), posterior.take(is_birth_death));
    let Population { table, factors } = match (&coalescents[..], &births[..]) {
        (&[], &[model]) => {
            let dates = &loci[0].dates;
            let table = posterior.birth_death(model, dates.youngest)?;
            let has_dates =
                [&table.change_dates, &table.become_uninfectious_change_dates, &table.sampling_change_dates]
                    .iter()
                    .any(|dates| dates.is_some())
                    || table.sampling_start.is_some();
            analysis.time.youngest_sample =
                (has_dates && (dates.is_backwards || loci[0].spec.dates.is_none())).then(|| dates.latest());
            Population { table, factors: trees_under(model).into_iter().map(|tree| (tree, 1.0)).collect() }
        }
        ([_, ..], []) => posterior.coalescent(&coalescents)?,
        ([_, ..], [model, ..]) => return Err(model.refusal("two tree priors at once")),
        _ => {
            let is_prior = |term: &&Element| {
                trees_under(**term).contains(&loci[0].tree) && !posterior.is_hyperprior(**term) && !is_of_traits(**term)
            };
            let (place, name) = posterior
                .terms
                .iter()
                .find(is_prior)
                .map_or((loci[0].tree, "missing"), |&term| (term, term.class_name()));
            let cause =
                format!("its tree prior is {name}, and Skyglass has only coalescent ones and the birth-death skyline");
            return Err(place.error(cause, "Choose one of those in BEAUti, or run this analysis in BEAST"));
        }
    };
    analysis.population = table;
    if let Some((tree, _)) = factors.iter().find(|(tree, _)| loci.iter().all(|locus| locus.tree != *tree)) {
        return Err(tree.refusal("a tree without sequences among the others"));
    }
    for locus in loci {
        let factor = factors
            .iter()
            .find(|(tree, _)| *tree == locus.tree)
            .ok_or_else(|| locus.tree.refusal("a tree that is outside the population of the others"))?;
        locus.spec.factor = Some(factor.1).filter(|&factor| factor != 1.0);
    }
    Ok(())
}

fn is_of_traits(term: Element) -> bool {
    TRAIT_WORDS.iter().any(|word| term.class().contains(word))
}

/// A term that concerns neither the trees nor a parameter of ours belongs to something that has been named already.
fn name_the_rest(posterior: &mut Posterior) {
    let has_traits = posterior.terms.iter().any(|&term| is_of_traits(term));
    for term in posterior.take(|_| true) {
        let parts = term.reach(is_tree);
        let is_on_ours = parts.iter().any(|part| is_parameter(*part) && posterior.kept.contains(part));
        let is_on_tree =
            parts.iter().any(|&part| is_tree(part) || is_parameter(part) && is_tree(part.parent().parent()));
        if is_of_traits(term) {
            posterior
                .substitute(term, format!("The trait in {} is left out, so it does not inform the tree.", term.name()));
        } else if term.is(&["strictClockBranchRates", "discretizedBranchRates", "arbitraryBranchRates"])
            || term.is(&["ctmcScalePrior"]) && !is_on_ours
        {
            // The clock of a trait, and its prior.
        } else if is_on_ours || is_on_tree {
            posterior.substitute(
                term,
                format!("The term {} of the posterior, a {}, is left out.", term.name(), term.class_name()),
            );
        } else if !has_traits && !posterior.is_hyperprior(term) {
            posterior.differ(term, format!("The term {} concerns no part of the model, and is left out.", term.name()));
        }
    }
}

fn time_axis(posterior: &mut Posterior, loci: &[Locus], analysis: &mut Analysis) {
    let dated = || loci.iter().filter(|locus| locus.spec.dates.is_some());
    if let Some(locus) = dated().find(|locus| dated().any(|other| other.dates.youngest != locus.dates.youngest)) {
        posterior.substitute(
            locus.tree,
            "All loci share one axis of time, where BEAST starts each at its own youngest sample.",
        );
    }
    if let Some(locus) = dated().find(|locus| locus.dates.latest() != locus.dates.youngest) {
        posterior.differ(
            locus.tree,
            "Age 0 is the latest date that any sample may have, and not the youngest sample's starting date.",
        );
    }
    let is_calibrated = |locus: &Locus| {
        locus.spec.root_age.is_some() || locus.spec.clade.iter().flatten().any(|clade| clade.age.is_some())
    };
    if dated().next().is_some() {
        return;
    }
    let is_unit = |rate: Option<Parameter>| rate == Some(Parameter::Fixed(1.0));
    let has_unit_rate = is_unit(analysis.locus_rates.mean)
        || loci.iter().any(|locus| is_unit(locus.spec.rate) && locus.spec.relative_to.is_none());
    if has_unit_rate && !loci.iter().any(is_calibrated) {
        analysis.time.unit = Some(TimeUnit::Substitutions);
    } else {
        posterior.differ(posterior.run, "BEAST does not record the unit of time. Years are assumed; set the unit if the rate or the calibrations are in another.");
    }
}
