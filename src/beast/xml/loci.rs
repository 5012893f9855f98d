//! Each locus's sequences, tree and likelihood, with the parameters that those use.

use typed_index_collections::TiVec;

use super::document::{Attributes, Document, at, element, listed, reference};
use crate::analysis::spec::Ambiguities;
use crate::data::{Alignment, Genealogy};
use crate::formats::{file_names, newick};
use crate::model::{LocusId, Model, ParameterId};
use crate::sampler::State;

/// BEAST reads and writes names without quotes.
fn plain<'a>(names: impl Iterator<Item = &'a String>) -> Vec<String> {
    let ascii: Vec<String> = names.map(|name| name.replace(|letter: char| !letter.is_ascii(), "_")).collect();
    file_names::distinct(ascii.iter().map(String::as_str))
}

/// Returns the loci's names as they appear in identifiers.
pub fn add(document: &mut Document, model: &Model, start: &State, alignments: &[Alignment]) -> Vec<String> {
    let loci: TiVec<LocusId, _> = plain(model.loci.iter().map(|locus| &locus.name)).into();
    let ids: TiVec<ParameterId, _> = plain(model.parameters.iter().map(|scalar| &scalar.name)).into();
    for (id, scalar) in model.parameters.iter_enumerated() {
        let (name, value) = (&ids[id], start.values[id]);
        let Some(group) = model.locus_rates.as_ref().filter(|group| group.holds(id)) else {
            document.parameter(name, scalar.parameter, scalar.domain, value, 1.0);
            continue;
        };
        let law: &Attributes =
            &[("M", &at(&ids[group.mean])), ("S", &at(&ids[group.sigma])), ("meanInRealSpace", &true)];
        document.estimated(
            name,
            &[value],
            (0.0, f64::INFINITY),
            &element("distr", "LogNormalDistributionModel", law, ""),
        );
        document.scale(name, 1.0);
    }
    for (set, frequencies) in model.substitutions.iter().zip(&start.values.frequencies) {
        let owner = &loci[model.partitions[set.partitions[0]].locus];
        let (matrix, freq) = (format!("matrix.{owner}"), format!("freq.{owner}"));
        add_frequencies(document, &freq, frequencies, set.frequency_prior);
        add_matrix(document, &matrix, &freq, set.exchange.map(|id| id.map(|id| at(&ids[id]))));
        for locus in set.partitions.iter().map(|&partition| model.partitions[partition].locus) {
            let (name, clock, index) = (&loci[locus], model.clocks[locus], usize::from(locus));
            let (data, tree) = (format!("data.{name}"), format!("tree.{name}"));
            let taxa = plain(model.loci[locus].tip_names.iter());
            add_sequences(document, &data, &taxa, &alignments[index]);
            add_tree(document, name, &taxa, &start.trees[locus]);
            if model.parameters[clock.rate].is_estimated() {
                let attributes: &Attributes =
                    &[("up", &at(&ids[clock.rate])), ("down", &at(&tree)), ("scaleFactor", &0.5)];
                document.operator("BactrianUpDownOperator", 3.0, attributes, "");
            }

            let relative = clock.relative_to.map(|_| clock.rate);
            let given =
                [("shape", set.shape), ("proportionInvariant", set.invariant_sites), ("mutationRate", relative)];
            let mut parts = reference("substModel", &matrix);
            parts.extend(given.into_iter().filter_map(|(tag, scalar)| Some(reference(tag, &ids[scalar?]))));
            let mut parts = element("siteModel", "SiteModel", &[("gammaCategoryCount", &set.categories)], &parts);
            let rate = at(&ids[clock.relative_to.unwrap_or(clock.rate)]);
            parts += &element("branchRateModel", "StrictClockModel", &[("clock.rate", &rate)], "");
            let table = model.analysis.locus[index].substitution.as_ref().unwrap_or(&model.analysis.substitution);
            let is_partial = table.ambiguities != Some(Ambiguities::Missing);
            let attributes: &Attributes =
                &[("data", &at(&data)), ("tree", &at(&tree)), ("useAmbiguities", &is_partial)];
            document.likelihoods += &element("distribution", "TreeLikelihood", attributes, &parts);
        }
    }
    loci.raw
}

fn add_frequencies(document: &mut Document, id: &str, start: &[f64; 4], prior: Option<[f64; 4]>) {
    let Some(weights) = prior else { return document.fixed(id, start) };
    document.estimated(id, start, (0.0, 1.0), &element("distr", "Dirichlet", &[("alpha", &listed(&weights))], ""));
    document.operator("BactrianDeltaExchangeOperator", 1.0, &[("parameter", &at(id)), ("delta", &0.01)], "");
}

/// `exchange` has the parameters for AC, AG, AT, CG, CT and GT.
fn add_matrix(document: &mut Document, id: &str, frequencies: &str, exchange: [Option<String>; 6]) {
    let frequencies = element("frequencies", "Frequencies", &[("frequencies", &at(frequencies))], "");
    let has_only_transitions = exchange[0].is_none();
    let [ac, ag, at, cg, ct, gt] = exchange.map(|rate| rate.unwrap_or_else(|| "1.0".to_owned()));
    let (spec, rates): (_, &Attributes) = match has_only_transitions {
        true if ag == ct => ("HKY", &[("kappa", &ag)]),
        true => ("TN93", &[("kappa1", &ag), ("kappa2", &ct)]),
        false => (
            "GTR",
            &[("rateAC", &ac), ("rateAG", &ag), ("rateAT", &at), ("rateCG", &cg), ("rateCT", &ct), ("rateGT", &gt)],
        ),
    };
    let named: &Attributes = &[("id", &id)];
    document.definitions += &element("input", spec, &[named, rates].concat(), &frequencies);
}

fn add_sequences(document: &mut Document, id: &str, taxa: &[String], alignment: &Alignment) {
    let sequences = taxa.iter().zip(&alignment.sequences).map(|(taxon, bases)| {
        let value: String = bases.iter().map(|bases| bases.symbol()).collect();
        element("sequence", "Sequence", &[("taxon", taxon), ("value", &value)], "")
    });
    document.definitions += &element("data", "Alignment", &[("id", &id)], &sequences.collect::<String>());
}

/// Tips keep the ages that the starting tree gives them.
fn add_tree(document: &mut Document, locus: &str, taxa: &[String], start: &Genealogy) {
    let is_dated = start.ages()[..start.tips()].iter().any(|&age| age > 0.0);
    let (id, data) = (format!("tree.{locus}"), format!("@data.{locus}"));
    let (tree, text) = (at(&id), newick::write(start, |tip| taxa[tip].clone()));
    let taxa = element("taxonset", "TaxonSet", &[("alignment", &data)], "");
    document.state += &element("stateNode", "Tree", &[("id", &id)], &taxa);
    let attributes: &Attributes = &[
        ("initial", &tree),
        ("taxa", &data),
        ("IsLabelledNewick", &true),
        ("adjustTipHeights", &!is_dated),
        ("newick", &text),
    ];
    document.starts += &element("init", "TreeParser", attributes, "");
    document.columns += &element("log", "TreeStatLogger", &[("tree", &tree)], "");
    document.logs.push((format!("{locus}.trees"), "tree", id));
    let moves: [(&str, f64, &Attributes); 7] = [
        ("BactrianScaleOperator", 3.0, &[("scaleFactor", &0.1), ("upper", &10)]),
        ("BactrianScaleOperator", 3.0, &[("scaleFactor", &0.1), ("upper", &10), ("rootOnly", &true)]),
        ("BactrianNodeOperator", 30.0, &[]),
        ("BactrianSubtreeSlide", 15.0, &[("size", &(0.1 * start.root_age()))]),
        ("Exchange", 15.0, &[]),
        ("Exchange", 3.0, &[("isNarrow", &false)]),
        ("WilsonBalding", 3.0, &[]),
    ];
    let on_tree: &Attributes = &[("tree", &tree)];
    for (spec, weight, settings) in moves {
        document.operator(spec, weight, &[on_tree, settings].concat(), "");
    }
}
