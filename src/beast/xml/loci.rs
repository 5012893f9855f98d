//! Each locus's sequences, tree and likelihood, with the parameters that those use.

use typed_index_collections::{TiSlice, TiVec};

use super::clock::{add_age_priors, add_clock, add_relative_rates};
use super::document::{Attributes, Document, at, element, listed, plain, reference};
use crate::analysis::spec::Ambiguities;
use crate::data::{Alignment, Genealogy};
use crate::formats::newick;
use crate::model::{LocusId, Model, ParameterId, Partition, PartitionId};
use crate::sampler::State;

/// `alignments` has each partition's sequences and further constant sites. Returns the loci's names as they appear in
/// identifiers.
pub fn add(
    document: &mut Document,
    model: &Model,
    start: &State,
    alignments: &TiSlice<PartitionId, (Alignment, [u32; 4])>,
) -> Vec<String> {
    let loci: TiVec<LocusId, _> = plain(model.loci.iter().map(|locus| &locus.name)).into();
    let ids: TiVec<ParameterId, _> = plain(model.parameters.iter().map(|scalar| &scalar.name)).into();
    let is_weight = |id| model.partitions.iter().any(|partition| partition.weight == Some(id));
    for (id, scalar) in model.parameters.iter_enumerated().filter(|&(id, _)| !is_weight(id)) {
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
    // A locus's first partition has the locus's own name, by which its tree finds its taxa.
    let labels = model.partitions.iter_enumerated().map(|(id, Partition { locus, name, .. })| {
        match model.loci[*locus].partitions.start == id {
            true => loci[*locus].clone(),
            false => format!("{}.{name}", loci[*locus]),
        }
    });
    let labels: TiVec<PartitionId, String> = plain(labels.collect::<Vec<_>>().iter()).into();
    for (set, frequencies) in model.substitutions.iter().zip(&start.values.frequencies) {
        let freq = format!("freq.{}", labels[set.partitions[0]]);
        add_frequencies(document, &freq, frequencies, set.frequency_prior);
        let exchange = set.exchange.map(|id| id.map(|id| at(&ids[id])));
        add_matrix(document, &format!("matrix.{}", labels[set.partitions[0]]), &freq, exchange);
    }
    for ((id, locus), spec) in model.loci.iter_enumerated().zip(&model.analysis.locus) {
        let (name, taxa, clock) = (&loci[id], plain(locus.tip_names.iter()), &model.clocks[id]);
        add_tree(document, name, &taxa, &start.trees[id]);
        let own_labels = &labels[locus.partitions.clone()].raw;
        add_clock(document, model, start, id, own_labels, &ids);
        add_age_priors(document, model, id, name, &taxa);
        let relative_rates = add_relative_rates(document, model, start, id, own_labels);
        let is_partial = spec.substitution.as_ref().unwrap_or(&model.analysis.substitution).ambiguities
            != Some(Ambiguities::Missing);
        for (number, partition) in locus.partition_ids().enumerate() {
            let (set, data) =
                (&model.substitutions[model.partitions[partition].substitution], format!("data.{}", labels[partition]));
            let data = add_sequences(document, data, &taxa, &alignments[partition]);
            let relative = relative_rates.get(number).or(clock.relative_to.map(|_| &ids[clock.rate]));
            let given = [
                ("shape", set.shape.map(|id| &ids[id])),
                ("proportionInvariant", set.invariant_sites.map(|id| &ids[id])),
                ("mutationRate", relative),
            ];
            let mut parts = reference("substModel", &format!("matrix.{}", labels[set.partitions[0]]));
            parts.extend(given.into_iter().filter_map(|(tag, id)| Some(reference(tag, id?))));
            let mut parts = element("siteModel", "SiteModel", &[("gammaCategoryCount", &set.categories)], &parts);
            parts += &reference("branchRateModel", &format!("clock.{}", own_labels[model.clock_number(partition)]));
            let attributes: &Attributes =
                &[("data", &at(&data)), ("tree", &format!("@tree.{name}")), ("useAmbiguities", &is_partial)];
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

/// Returns the identifier of the alignment with its constant sites.
fn add_sequences(
    document: &mut Document,
    id: String,
    taxa: &[String],
    (alignment, constant): &(Alignment, [u32; 4]),
) -> String {
    let sequences = taxa.iter().zip(alignment.rows()).map(|(taxon, bases)| {
        let value: String = bases.iter().map(|bases| bases.symbol()).collect();
        element("sequence", "Sequence", &[("taxon", taxon), ("value", &value)], "")
    });
    document.definitions += &element("data", "Alignment", &[("id", &id)], &sequences.collect::<String>());
    if *constant == [0; 4] {
        return id;
    }
    let (whole, counts) = (format!("whole.{id}"), listed(&constant.map(f64::from)));
    let attributes: &Attributes =
        &[("id", &whole), ("data", &at(&id)), ("filter", &"-"), ("constantSiteWeights", &counts)];
    document.definitions += &element("input", "FilteredAlignment", attributes, "");
    whole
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
