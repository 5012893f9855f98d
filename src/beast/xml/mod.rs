//! An analysis as XML for BEAST 2.7 or 1.10, which starts from the first state of our first chain. See `docs/reference/beast.md`.

mod beast1;
mod birth_death;
mod clock;
mod document;
mod loci;
mod population;

use std::collections::BTreeSet;
use std::sync::Arc;
use typed_index_collections::TiVec;

use self::document::{Document, element, reference};
use crate::analysis::{Files, alignments, contents, partitions, subsets};
use crate::error::{Error, Result, Warning};
use crate::formats::Layout;
use crate::model::{Model, RateFamily};
use crate::sampler::Chain;
use crate::tree_prior::PopulationModel;

pub const BEAST_STEPS: u64 = 20_000_000;
const ROWS: u64 = 10_000;

/// Below `beast.base`.
const PACKAGES: &str = "evolution evolution.alignment evolution.branchratemodel evolution.likelihood \
    evolution.operator evolution.operator.kernel evolution.sitemodel evolution.substitutionmodel evolution.tree \
    evolution.tree.coalescent inference inference.distribution inference.operator inference.operator.kernel \
    inference.parameter";

fn check(model: &Model, files: &Files) -> Result<()> {
    use PopulationModel::{Constant, Skyline, Skyride};
    let refuse = |place: String, what: &str, remedy| {
        Err(Error::new(place, format!("{what} cannot be exported to BEAST"), remedy))
    };
    for locus in model.loci.iter().filter(|locus| model.spec(locus).phase.is_some()) {
        let spec = model.spec(locus);
        let is_shared =
            contents(files, spec.file.as_deref().unwrap_or_default()).is_ok_and(|bytes| Layout::of(bytes).is_some());
        if is_shared || locus.is_diploid {
            return refuse(
                subsets::place(spec, "file"),
                "unphased diploids, and a VCF file or a file of many loci,",
                "Give a phased alignment for each locus",
            );
        }
    }
    let kind = model.population_model();
    let is_beast2 = population::writer(kind).is_some();

    let spec = &model.analysis.population;
    if spec.sampling_start.is_some() && spec.sampling_intervals.is_some_and(|count| count > 1) {
        return refuse(
            "[population] sampling_intervals".to_owned(),
            "equal intervals after a start of sampling",
            "Give sampling_change_dates",
        );
    }
    if let Some(sample) = model.sampled_ages.iter().find(|sample| sample.tips.len() > 1) {
        return refuse(
            format!("sample {}", sample.name),
            "an uncertain date that several loci share",
            "Set uncertain_dates = \"none\"",
        );
    }
    for (id, locus) in model.loci.iter_enumerated() {
        if model.clocks[id]
            .relaxed
            .iter()
            .any(|clock| clock.family == RateFamily::Gamma && model.parameters[clock.sigma].is_estimated())
        {
            return refuse(
                locus.place("clock"),
                "a gamma clock with an estimated sigma",
                "Fix sigma, or choose the log-normal clock",
            );
        }
        if model.clocks[id].relative_to.is_some() && locus.partition_ids().count() > 1 {
            return refuse(
                locus.place("relative_to"),
                "a relative rate on a partitioned locus",
                "Give the locus a rate of its own",
            );
        }
        if is_beast2 && model.age_prior(id, &model.typical_values()).reference_rate.is_some() {
            return refuse(locus.place("rate"), "the CTMC reference prior", "Choose another prior");
        }
        if locus.rate_partition.is_some() {
            return refuse(
                locus.place("rate_partition"),
                "a rate that is one partition's",
                "Give the mean rate over all sites",
            );
        }
        if locus.fixed_tree().is_some() {
            return refuse(locus.place("file"), "a fixed tree", "Give an alignment");
        }
        if locus.partition_ids().any(|id| model.partitions[id].error_rate.is_some()) {
            return refuse(locus.place("error_rate"), "sequencing error", "Remove the key");
        }
        if matches!(kind, Skyline | Skyride) && locus.factor != 1.0 {
            let remedy = "Set it to 1, and divide BEAST's sizes by it";
            return refuse(locus.place("factor"), "a factor under the Bayesian skyline or the Skyride", remedy);
        }
        // BEAST measures each tree from its own youngest tip.
        if kind != Constant && locus.tip_ages.iter().all(|&age| age > 0.0) {
            let what = "a locus whose youngest sample is older than another's";
            return refuse(locus.place("dates"), what, "Leave the locus out");
        }
    }
    Ok(())
}

/// How the exported model differs from ours.
pub fn export_warnings(model: &Model) -> Vec<Warning> {
    let spec = &model.analysis.population;
    let message = match model.population_model() {
        PopulationModel::Skyride if spec.time_aware == Some(true) && spec.normalised == Some(true) => {
            "BEAST's Skyride lacks a term of ours, so its posterior will differ. Set normalised = false to compare them."
        }
        PopulationModel::BirthDeathSkyline => {
            "The file needs BEAST's packages BDSKY and BEASTLabs. BDSKY always has min_survival = 1e-10."
        }
        _ => return Vec::new(),
    };
    vec![Warning::new("[population]", message)]
}

pub fn beast_xml(model: &Arc<Model>, files: &Files, steps: u64) -> Result<String> {
    check(model, files)?;
    let (chain, mut document) = (Chain::new(Arc::clone(model), 0), Document::default());

    let mut sequences = TiVec::new();
    for ((spec, locus), mut whole) in model
        .analysis
        .locus
        .iter()
        .zip(&model.loci)
        .zip(alignments(&model.analysis.locus, files)?.into_iter().flatten())
    {
        let parts = partitions::divide(&mut spec.clone(), &mut whole, files, &mut Vec::new())?;
        let constant = partitions::constant_sites(spec, &whole)?;
        let whole = crate::analysis::haplotypes::expand(spec, whole, files, &mut Vec::new())?.alignment;
        let chosen: BTreeSet<&String> = locus.tip_names.iter().collect();
        let whole = whole.select_named(|name| chosen.contains(name));
        sequences.extend(parts.iter().map(|part| (whole.select_sites(&part.sites), constant)));
    }
    let every = (steps / ROWS).max(1);
    let opening = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!-- Written by Skyglass {}, which gives the first state the log likelihood {}. -->\n",
        env!("CARGO_PKG_VERSION"),
        chain.log_likelihood(),
    );
    let Some(add_tree_prior) = population::writer(model.population_model()) else {
        return Ok(format!(
            "{opening}<beast version=\"1.10.4\">\n{}</beast>\n",
            beast1::write(model, &chain.state, &sequences, steps, every)?
        ));
    };
    let names = loci::add(&mut document, model, &chain.state, &sequences);
    add_tree_prior(&mut document, model, &names, &chain.state);

    let Document { definitions, state, starts, priors, likelihoods, operators, columns, logs, .. } = document;
    let group = |id: &str, parts: &str| element("distribution", "CompoundDistribution", &[("id", &id)], parts);
    let posterior = group("posterior", &(group("prior", &priors) + &group("likelihood", &likelihoods)));
    let totals = ["posterior", "likelihood", "prior"].map(|id| reference("log", id)).concat();
    let to_file = |end: &str, mode: &str, content: &str| {
        let name = format!("$(filebase).{end}");
        element("logger", "Logger", &[("logEvery", &every), ("fileName", &name), ("mode", &mode)], content)
    };
    let mut loggers = element("logger", "Logger", &[("logEvery", &(100 * every))], &totals);
    loggers += &to_file("log", "compound", &(totals + &columns));
    loggers.extend(logs.iter().map(|(end, mode, id)| to_file(end, mode, &reference("log", id))));
    let body = format!("<state>\n{state}</state>\n{starts}{posterior}{operators}{loggers}");
    let from_prior: &document::Attributes =
        if model.analysis.run.prior_only == Some(true) { &[("sampleFromPrior", &true)] } else { &[] };
    let namespace: Vec<String> = PACKAGES.split(' ').map(|name| format!("beast.base.{name}")).collect();
    Ok(format!(
        "{opening}<beast version=\"2.7\" namespace=\"{}\">\n{definitions}{}</beast>\n",
        namespace.join(":"),
        element("run", "MCMC", &[[("chainLength", &steps as _)].as_slice(), from_prior].concat(), &body),
    ))
}
