//! An analysis as BEAST 2.7 XML, which starts from the first state of our first chain. See `docs/beast.md`.

mod document;
mod loci;
mod population;

use std::sync::Arc;

use self::document::{Document, element, reference};
use crate::analysis::{Files, alignments};
use crate::error::{Error, Result};
use crate::model::Model;
use crate::sampler::Chain;
use crate::tree_prior::PopulationModel;

pub const BEAST_STEPS: u64 = 20_000_000;
const ROWS: u64 = 10_000;

/// Below `beast.base`.
const PACKAGES: &str = "evolution evolution.alignment evolution.branchratemodel evolution.likelihood \
    evolution.operator evolution.operator.kernel evolution.sitemodel evolution.substitutionmodel evolution.tree \
    evolution.tree.coalescent inference inference.distribution inference.operator inference.operator.kernel \
    inference.parameter";

fn check(model: &Model) -> Result<()> {
    use PopulationModel::{Constant, Skyline};
    let refuse = |place: String, what: &str, remedy| {
        Err(Error::new(place, format!("{what} cannot be exported to BEAST 2"), remedy))
    };
    let kind = model.population_model();

    for locus in &model.loci {
        if locus.fixed_tree().is_some() {
            return refuse(locus.place("file"), "a fixed tree", "Give an alignment");
        }
        if locus.partition_ids().any(|id| model.partitions[id].error_rate.is_some()) {
            return refuse(locus.place("error_rate"), "sequencing error", "Remove the key");
        }
        if kind == Skyline && locus.factor != 1.0 {
            let remedy = "Set it to 1, and divide BEAST's sizes by it";
            return refuse(locus.place("factor"), "a factor under the Bayesian skyline", remedy);
        }
        // BEAST measures each tree from its own youngest tip.
        if kind != Constant && locus.tip_ages.iter().all(|&age| age > 0.0) {
            let what = "a locus whose youngest sample is older than another's";
            return refuse(locus.place("dates"), what, "Leave the locus out");
        }
    }
    Ok(())
}

pub fn beast_xml(model: &Arc<Model>, files: &Files, steps: u64) -> Result<String> {
    let add_tree_prior = population::writer(model.population_model())?;
    check(model)?;
    let (chain, mut document) = (Chain::new(Arc::clone(model), 0), Document::default());

    let sequences: Vec<_> = alignments(&model.analysis.locus, files)?.into_iter().flatten().collect();
    let names = loci::add(&mut document, model, &chain.state, &sequences);
    add_tree_prior(&mut document, model, &names, &chain.state);

    let Document { definitions, state, starts, priors, likelihoods, operators, columns, logs } = document;
    let group = |id: &str, parts: &str| element("distribution", "CompoundDistribution", &[("id", &id)], parts);
    let posterior = group("posterior", &(group("prior", &priors) + &group("likelihood", &likelihoods)));
    let totals = ["posterior", "likelihood", "prior"].map(|id| reference("log", id)).concat();
    let every = (steps / ROWS).max(1);
    let to_file = |end: &str, mode: &str, content: &str| {
        let name = format!("$(filebase).{end}");
        element("logger", "Logger", &[("logEvery", &every), ("fileName", &name), ("mode", &mode)], content)
    };
    let mut loggers = element("logger", "Logger", &[("logEvery", &(100 * every))], &totals);
    loggers += &to_file("log", "compound", &(totals + &columns));
    loggers.extend(logs.iter().map(|(end, mode, id)| to_file(end, mode, &reference("log", id))));
    let body = format!("<state>\n{state}</state>\n{starts}{posterior}{operators}{loggers}");
    let namespace: Vec<String> = PACKAGES.split(' ').map(|name| format!("beast.base.{name}")).collect();
    Ok(format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <!-- Written by Skyglass {}, which gives the first state the log likelihood {}. -->\n\
         <beast version=\"2.7\" namespace=\"{}\">\n{definitions}{}</beast>\n",
        env!("CARGO_PKG_VERSION"),
        chain.log_likelihood(),
        namespace.join(":"),
        element("run", "MCMC", &[("chainLength", &steps)], &body),
    ))
}
