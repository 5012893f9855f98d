//! The Skyride and the Skygrid as XML for BEAST 1.10, since BEAST 2 lacks them.

use std::collections::BTreeMap;

use typed_index_collections::{TiSlice, TiVec};

use super::document::{Attributes, listed, plain, reference, tag};
use crate::analysis::spec::Ambiguities;
use crate::data::Alignment;
use crate::error::{Error, Result};
use crate::formats::newick;
use crate::math::{Parameter, Prior};
use crate::model::{Locus, LocusId, Model, ParameterId, PartitionId, RateFamily};
use crate::sampler::State;
use crate::tree_prior::PopulationModel;

#[derive(Default)]
struct Sections {
    definitions: String,
    operators: String,
    priors: String,
    likelihoods: String,
    columns: String,
    tree_logs: String,
}

/// A parameter in a role.
fn role(name: &str, id: &str) -> String {
    tag(name, &[], &reference("parameter", id))
}

/// The quantity's own bounds cut it.
fn law(prior: Prior, quantity: &str, tree: &str) -> String {
    let of = |name, attributes: &Attributes| tag(name, attributes, quantity);
    match prior {
        Prior::Lognormal { mu, sigma, .. } => of("logNormalPrior", &[("mu", &mu), ("sigma", &sigma), ("offset", &0)]),
        Prior::Exponential { mean, .. } => of("exponentialPrior", &[("mean", &mean), ("offset", &0)]),
        Prior::Gamma { shape, scale, .. } => of("gammaPrior", &[("shape", &shape), ("scale", &scale), ("offset", &0)]),
        Prior::InverseGamma { shape, scale, .. } => {
            of("invgammaPrior", &[("shape", &shape), ("scale", &scale), ("offset", &0)])
        }
        Prior::Beta { alpha, beta, .. } => of("betaPrior", &[("shape", &alpha), ("shapeB", &beta), ("offset", &0)]),
        Prior::Normal { mean, sd, .. } => of("normalPrior", &[("mean", &mean), ("stdev", &sd)]),
        Prior::Laplace { location, scale, .. } => of("laplacePrior", &[("mean", &location), ("scale", &scale)]),
        Prior::OneOverX { .. } => of("oneOnXPrior", &[]),
        Prior::CtmcReference { .. } => tag("ctmcScalePrior", &[], &(tag("ctmcScale", &[], quantity) + tree)),
        Prior::Uniform { .. } => of(
            "uniformPrior",
            &[("lower", &prior.range().0.max(0.0)), ("upper", &format!("{:e}", prior.range().1.min(1e100)))],
        ),
    }
}

fn check(model: &Model) -> Result<()> {
    let refuse = |place: &str, what: &str, remedy| {
        Err(Error::new(
            place,
            format!("{what} cannot be exported to BEAST 1, which alone has this population model"),
            remedy,
        ))
    };
    let is_exponential = |family, sigma: ParameterId| {
        family == RateFamily::Gamma && model.parameters[sigma].parameter == Parameter::Fixed(1.0)
    };
    if !model.clocks.iter().flat_map(|clock| &clock.relaxed).all(|clock| is_exponential(clock.family, clock.sigma)) {
        refuse(
            "[clock]",
            "a prior on the spread of the log rates",
            "Choose the strict or the exponential clock, and change it in the XML",
        )
    } else if let Some(sample) = model.sampled_ages.first() {
        refuse(&format!("sample {}", sample.name), "an uncertain date", "Set uncertain_dates = \"none\"")
    } else if model.locus_rates.is_some() {
        refuse("[locus_rates]", "a distribution of the loci's rates", "Give each locus a rate")
    } else if !matches!(
        model.analysis.population.first_size,
        Some(Parameter::Estimated(
            Prior::Lognormal { min: None, max: None, .. } | Prior::OneOverX { min: None, max: None }
        ))
    ) {
        refuse("[population] first_size", "this prior", "Choose a log-normal one or \"one-over-x\", without bounds")
    } else {
        Ok(())
    }
}

impl Sections {
    fn parameter(&mut self, id: &str, setting: Parameter, start: f64, most: f64, tree: &str) {
        let Parameter::Estimated(prior) = setting else {
            self.definitions += &tag("parameter", &[("id", &id), ("value", &start)], "");
            return;
        };
        let (own, (low, high)) = (reference("parameter", id), prior.within(0.0, most).range());
        let high = high.to_string().replace("inf", "Infinity");
        self.definitions += &tag("parameter", &[("id", &id), ("value", &start), ("lower", &low), ("upper", &high)], "");
        self.priors += &law(prior, &own, tree);
        self.operators += &tag("scaleOperator", &[("scaleFactor", &0.75), ("weight", &2)], &own);
        self.columns += &own;
    }

    fn tree(&mut self, name: &str, locus: &Locus, start: &crate::data::Genealogy, every: u64) {
        let (taxa, tree) = (plain(locus.tip_names.iter()), reference("treeModel", &format!("{name}.treeModel")));
        let text = newick::write(start, |tip| taxa[tip].clone());
        let (root, nodes) = (format!("height.{name}"), format!("{name}.nodeHeights"));
        let parts = tag("newick", &[("usingDates", &true)], &text)
            + &tag("rootHeight", &[], &tag("parameter", &[("id", &root)], ""))
            + &tag("nodeHeights", &[("internalNodes", &true)], &tag("parameter", &[("id", &nodes)], ""));
        self.definitions += &tag("treeModel", &[("id", &format!("{name}.treeModel"))], &parts);
        self.operators +=
            &tag("subtreeSlide", &[("size", &(0.1 * start.root_age())), ("gaussian", &true), ("weight", &15)], &tree);
        for (kind, weight) in [("narrowExchange", 15), ("wideExchange", 3), ("wilsonBalding", 3)] {
            self.operators += &tag(kind, &[("weight", &weight)], &tree);
        }
        self.operators +=
            &tag("scaleOperator", &[("scaleFactor", &0.75), ("weight", &3)], &reference("parameter", &root));
        self.operators += &tag("uniformOperator", &[("weight", &30)], &reference("parameter", &nodes));
        self.columns += &reference("parameter", &root);
        self.tree_logs += &tag(
            "logTree",
            &[("logEvery", &every), ("nexusFormat", &true), ("fileName", &format!("skyglass.{name}.trees"))],
            &tree,
        );

        let mut calibrations = vec![(locus.calibration, reference("parameter", &root))];
        for (clade, id) in locus.clades.iter().zip(plain(locus.clades.iter().map(|clade| &clade.name))) {
            let members: String = clade.tips.iter().map(|&tip| reference("taxon", &taxa[tip])).collect();
            self.definitions += &tag("taxa", &[("id", &id)], &members);
            let (set, age) = (tag("mrca", &[], &reference("taxa", &id)) + &tree, format!("tmrca.{id}"));
            self.definitions += &tag("tmrcaStatistic", &[("id", &age)], &set);
            self.priors.extend(clade.is_monophyletic.then(|| {
                tag("booleanLikelihood", &[], &tag("monophylyStatistic", &[("id", &format!("monophyly.{id}"))], &set))
            }));
            self.columns += &reference("tmrcaStatistic", &age);
            calibrations.push((clade.age, reference("tmrcaStatistic", &age)));
        }
        for (prior, age) in calibrations.into_iter().filter_map(|(prior, age)| Some((prior?, age))) {
            self.priors += &law(prior, &age, "");
            self.priors += &law(Prior::Uniform { min: Some(prior.range().0), max: Some(prior.range().1) }, &age, "");
        }
    }

    fn substitution_models(&mut self, model: &Model, start: &State, ids: &TiSlice<ParameterId, String>) {
        for ((set, shares), number) in model.substitutions.iter().zip(&start.values.frequencies).zip(0..) {
            let id = format!("frequencies{number}");
            self.definitions +=
                &tag("parameter", &[("id", &id), ("value", &listed(shares)), ("lower", &0), ("upper", &1)], "");
            if let Some(weights) = set.frequency_prior {
                self.priors += &tag(
                    "dirichletPrior",
                    &[("counts", &listed(&weights)), ("sumsTo", &1)],
                    &reference("parameter", &id),
                );
                self.operators +=
                    &tag("deltaExchange", &[("delta", &0.01), ("weight", &1)], &reference("parameter", &id));
            }
            let shares = tag(
                "frequencies",
                &[],
                &tag("frequencyModel", &[("dataType", &"nucleotide")], &role("frequencies", &id)),
            );
            let rate = |name: &str, place: usize| match set.exchange[place] {
                Some(id) => role(name, &ids[id]),
                None => tag(name, &[], &tag("parameter", &[("value", &1)], "")),
            };
            let (kind, rates) = match set.exchange {
                [None, ag, _, _, ct, _] if ag == ct => ("HKYModel", rate("kappa", 1)),
                [None, ..] => ("TN93Model", rate("kappa1", 1) + &rate("kappa2", 4)),
                // BEAST 1 wants one rate left out, which is then 1.
                _ => (
                    "gtrModel",
                    ["AC", "AG", "AT", "CG", "GT"]
                        .iter()
                        .zip([0, 1, 2, 3, 5])
                        .map(|(pair, place)| rate(&format!("rate{pair}"), place))
                        .collect(),
                ),
            };
            self.definitions += &tag(kind, &[("id", &format!("matrix{number}"))], &(shares + &rates));
        }
    }

    fn gmrf(&mut self, model: &Model, start: &State, names: &TiSlice<LocusId, String>) {
        let (spec, values) = (&model.analysis.population, &start.demography.values);
        let is_grid = model.population_model() == PopulationModel::Skygrid;
        let (word, (sizes, precision)) =
            (if is_grid { "skygrid" } else { "skyride" }, values.split_at(values.len() - 1));
        let [of_sizes, of_precision] = ["logPopSize", "precision"].map(|name| format!("{word}.{name}"));
        self.parameter(&of_precision, spec.precision.unwrap_or(Parameter::Fixed(1.0)), precision[0], f64::INFINITY, "");
        self.definitions += &tag("parameter", &[("id", &of_sizes), ("value", &listed(sizes))], "");
        let given = |name: &str, value: String| {
            tag(name, &[], &tag("parameter", &[("id", &format!("{word}.{name}")), ("value", &value)], ""))
        };
        let trees: String = names.iter().map(|name| reference("treeModel", &format!("{name}.treeModel"))).collect();
        let mut parts = role("populationSizes", &of_sizes)
            + &role("precisionParameter", &of_precision)
            + &tag("populationTree", &[], &trees);
        if is_grid {
            let factors: Vec<f64> = model.loci.iter().map(|locus| locus.factor).collect();
            parts += &(given("numGridPoints", (sizes.len() - 1).to_string())
                + &given("cutOff", spec.cutoff.unwrap_or_default().to_string())
                + &given("ploidy", listed(&factors)));
            self.columns += &reference("parameter", "skygrid.cutOff");
        }
        let kind = if is_grid { "gmrfSkyGridLikelihood" } else { "gmrfSkyrideLikelihood" };
        let smoothing: &Attributes = &[("id", &word), ("timeAwareSmoothing", &(spec.time_aware == Some(true)))];
        self.definitions += &tag(kind, &smoothing[..2 - usize::from(is_grid)], &parts);
        let (own, sizes) = (reference(kind, word), reference("parameter", &of_sizes));
        self.priors += &own;
        self.columns += &sizes;
        // BEAUti's block update would be quicker, but Debian's BEAST lacks the library that it needs.
        self.operators += &tag("randomWalkOperator", &[("windowSize", &1), ("weight", &(2 * values.len()))], &sizes);
        if let Some(Parameter::Estimated(Prior::Lognormal { mu, sigma, .. })) = spec.first_size {
            self.priors += &tag(
                "normalPrior",
                &[("mean", &mu), ("stdev", &sigma)],
                &tag("subStatistic", &[("dimension", &0)], &sizes),
            );
        }
    }
}

/// `alignments` has each partition's sequences and further constant sites. Gives all that is inside the root element.
pub fn write(
    model: &Model,
    start: &State,
    alignments: &TiSlice<PartitionId, (Alignment, [u32; 4])>,
    steps: u64,
    every: u64,
) -> Result<String> {
    check(model)?;
    let mut file = Sections::default();
    let names: TiVec<LocusId, _> = plain(model.loci.iter().map(|locus| &locus.name)).into();
    let ids: TiVec<ParameterId, _> = plain(model.parameters.iter().map(|scalar| &scalar.name)).into();
    let ages: BTreeMap<String, f64> = model
        .loci
        .iter()
        .flat_map(|locus| plain(locus.tip_names.iter()).into_iter().zip(locus.tip_ages.clone()))
        .collect();
    let taxon = |(name, age): (&String, &f64)| {
        tag("taxon", &[("id", name)], &tag("date", &[("value", age), ("direction", &"backwards")], ""))
    };
    file.definitions += &tag("taxa", &[("id", &"taxa")], &ages.iter().map(taxon).collect::<String>());
    model.loci.iter_enumerated().for_each(|(id, locus)| file.tree(&names[id], locus, &start.trees[id], every));
    let tree_of = |locus: LocusId| reference("treeModel", &format!("{}.treeModel", names[locus]));
    for (id, scalar) in model
        .parameters
        .iter_enumerated()
        .filter(|&(id, _)| model.partitions.iter().all(|part| part.weight != Some(id)))
    {
        let tree = model.clocks.position(|clock| clock.rate == id).map(tree_of).unwrap_or_default();
        file.parameter(&ids[id], scalar.parameter, start.values[id], scalar.domain.range().1, &tree);
    }
    for set in &model.substitutions {
        if set.exchange[0].is_some()
            && set.exchange[4].is_some_and(|id| model.parameters[id].parameter != Parameter::Fixed(1.0))
        {
            return Err(Error::new(
                "[substitution] exchange",
                "BEAST 1 needs the rate of CT to be 1",
                "Leave CT at its default",
            ));
        }
    }
    file.substitution_models(model, start, &ids);
    for ((locus, own), spec) in model.loci.iter_enumerated().zip(&model.analysis.locus) {
        let (clock, tree, taxa) = (&model.clocks[locus], tree_of(locus), plain(own.tip_names.iter()));
        let rate = &ids[clock.relative_to.unwrap_or(clock.rate)];
        for number in 0..clock.relaxed.len().max(1) {
            let id = format!("{}.clock{number}", names[locus]);
            if clock.relaxed.is_empty() {
                file.definitions += &tag("strictClockBranchRates", &[("id", &id)], &role("rate", rate));
                continue;
            }
            let (law, categories) =
                (tag("exponentialDistributionModel", &[], &role("mean", rate)), format!("{id}.categories"));
            let parts = tag("distribution", &[], &law)
                + &tag("rateCategories", &[], &tag("parameter", &[("id", &categories)], ""));
            file.definitions += &tag("discretizedBranchRates", &[("id", &id)], &(tree.clone() + &parts));
            file.operators += &tag("uniformIntegerOperator", &[("weight", &20)], &reference("parameter", &categories));
        }
        let mut relatives = String::new();
        for partition in own.partition_ids() {
            let (part, (alignment, constant)) = (&model.partitions[partition], &alignments[partition]);
            let id = format!("{}.{}", names[locus], usize::from(partition));
            let (rows, constant) = rows_and_constant_sites(alignment, *constant);
            let sequences =
                taxa.iter().zip(rows).map(|(name, row)| tag("sequence", &[], &(reference("taxon", name) + &row)));
            file.definitions +=
                &tag("alignment", &[("id", &id), ("dataType", &"nucleotide")], &sequences.collect::<String>());
            let mut patterns = tag("patterns", &[("from", &1), ("strip", &false)], &reference("alignment", &id));
            if constant != [0; 4] {
                let counts = tag("counts", &[], &tag("parameter", &[("value", &listed(&constant.map(f64::from)))], ""));
                patterns = tag(
                    "mergePatterns",
                    &[],
                    &(patterns + &tag("constantPatterns", &[], &(reference("alignment", &id) + &counts))),
                );
            }
            let set = &model.substitutions[part.substitution];
            let mut parts = tag(
                "substitutionModel",
                &[],
                &reference("substitutionModel", &format!("matrix{}", usize::from(part.substitution))),
            );
            if part.weight.is_some() {
                // Shares of the substitutions, since BEAST's exchange is not symmetric when it has weights.
                let (nu, value) =
                    (format!("nu.{id}"), model.relative_rate(partition, &start.values) * part.share_of_sites);
                let share = tag("parameter", &[("id", &nu), ("value", &value), ("lower", &0), ("upper", &1)], "");
                parts += &tag("relativeRate", &[("weight", &part.share_of_sites.recip())], &share);
                relatives += &reference("parameter", &nu);
            }
            parts.extend(clock.relative_to.map(|_| role("relativeRate", &ids[clock.rate])));
            parts.extend(set.shape.map(|id| {
                tag("gammaShape", &[("gammaCategories", &set.categories)], &reference("parameter", &ids[id]))
            }));
            parts.extend(set.invariant_sites.map(|id| role("proportionInvariant", &ids[id])));
            let is_partial = spec.substitution.as_ref().unwrap_or(&model.analysis.substitution).ambiguities
                != Some(Ambiguities::Missing);
            let rates = reference("branchRates", &format!("{}.clock{}", names[locus], model.clock_number(partition)));
            let data = tag("partition", &[], &(patterns + &tag("siteModel", &[], &parts)));
            let (parts, id) = (data + &tree + &rates, format!("likelihood.{id}"));
            file.definitions += &tag("treeDataLikelihood", &[("id", &id), ("useAmbiguities", &is_partial)], &parts);
            file.likelihoods
                .extend((model.analysis.run.prior_only != Some(true)).then(|| reference("treeDataLikelihood", &id)));
        }
        if !relatives.is_empty() {
            let attributes: &Attributes = &[("delta", &0.1), ("weight", &2)];
            file.operators += &tag("deltaExchange", attributes, &tag("compoundParameter", &[], &relatives));
            file.columns += &relatives;
        }
    }
    file.gmrf(model, start, &names);

    let Sections { definitions, operators, priors, likelihoods, columns, tree_logs } = file;
    let joint = tag(
        "joint",
        &[("id", &"joint")],
        &(tag("prior", &[("id", &"prior")], &priors) + &tag("likelihood", &[("id", &"likelihood")], &likelihoods)),
    );
    let totals = ["joint", "likelihood", "prior"].map(|id| reference(id, id)).concat();
    let logs = tag("log", &[("logEvery", &(100 * every))], &totals)
        + &tag("log", &[("logEvery", &every), ("fileName", &"skyglass.log")], &(totals + &columns));
    let chain = tag(
        "mcmc",
        &[("id", &"mcmc"), ("chainLength", &steps)],
        &(joint + &reference("operators", "operators") + &logs + &tree_logs),
    );
    Ok(definitions + &tag("operators", &[("id", &"operators")], &operators) + &chain)
}

/// BEAST 1's `mergePatterns` drops a site at which all sequences have one ambiguity code. Beside such a site, the constant
/// ones are therefore written out, and none are left to count.
fn rows_and_constant_sites(alignment: &Alignment, constant: [u32; 4]) -> (Vec<String>, [u32; 4]) {
    let rows: Vec<String> = alignment.rows().map(|row| row.iter().map(|bases| bases.symbol()).collect()).collect();
    let is_dropped = |(site, code): (usize, u8)| {
        b"RYKMSWBDHV".contains(&code) && rows.iter().all(|row| row.as_bytes()[site] == code)
    };
    if !rows.first().is_some_and(|first| first.bytes().enumerate().any(is_dropped)) {
        return (rows, constant);
    }
    let padding: String =
        ["A", "C", "G", "T"].iter().zip(constant).map(|(base, count)| base.repeat(count as usize)).collect();
    (rows.into_iter().map(|row| row + &padding).collect(), [0; 4])
}
