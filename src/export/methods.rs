//! A methods paragraph for a paper, with the works that it cites.

use serde::Serialize;
use std::collections::BTreeSet;

use crate::analysis::spec::{
    BeastSpec, CladeSpec, ClockModel, ClockSpec, LocusSpec, PartitionScheme, Phase, SubstitutionModel, SubstitutionSpec,
};
use crate::data::{TimeUnit, unit_words};
use crate::math::Parameter;
use crate::model::Model;
use crate::numbers::{counted, rounded, whole};
use crate::settings::in_words;
use crate::summary::{Summary, rhat_rounded_up};

/// With more distinct settings than this among the loci, the paragraph points to the analysis file.
const MOST_LISTED: usize = 6;

/// As cited, and in full. Each tree prior has its own.
const WORKS: [(&str, &str); 10] = [
    (
        "Gronau et al. 2011",
        "Gronau I, Hubisz MJ, Gulko B, Danko CG, Siepel A (2011) Bayesian inference of ancient human demography from \
         individual genome sequences. Nat Genet 43:1031–1034.",
    ),
    (
        "Posada 2003",
        "Posada D (2003) Using MODELTEST and PAUP* to select a model of nucleotide substitution. Curr Protoc \
         Bioinformatics 6.5.1–6.5.14.",
    ),
    (
        "Drummond et al. 2006",
        "Drummond AJ, Ho SYW, Phillips MJ, Rambaut A (2006) Relaxed phylogenetics and dating with confidence. PLoS Biol \
         4:e88.",
    ),
    (
        "Vehtari et al. 2021",
        "Vehtari A, Gelman A, Simpson D, Carpenter B, Bürkner PC (2021) Rank-normalization, folding, and \
         localization: an improved R-hat for assessing convergence of MCMC. Bayesian Anal 16:667–718.",
    ),
    ("Geyer 1992", "Geyer CJ (1992) Practical Markov chain Monte Carlo. Stat Sci 7:473–483."),
    (
        "Hasegawa et al. 1985",
        "Hasegawa M, Kishino H, Yano T (1985) Dating of the human-ape splitting by a molecular clock of \
         mitochondrial DNA. J Mol Evol 22:160–174.",
    ),
    (
        "Jukes & Cantor 1969",
        "Jukes TH, Cantor CR (1969) Evolution of protein molecules. In Munro HN (ed) Mammalian Protein Metabolism, \
         21–132. Academic Press.",
    ),
    (
        "Tamura & Nei 1993",
        "Tamura K, Nei M (1993) Estimation of the number of nucleotide substitutions in the control region of \
         mitochondrial DNA in humans and chimpanzees. Mol Biol Evol 10:512–526.",
    ),
    (
        "Tavaré 1986",
        "Tavaré S (1986) Some probabilistic and statistical problems in the analysis of DNA sequences. Lect Math \
         Life Sci 17:57–86.",
    ),
    (
        "Yang 1994",
        "Yang Z (1994) Maximum likelihood phylogenetic estimation from DNA sequences with variable rates over \
         sites: approximate methods. J Mol Evol 39:306–314.",
    ),
];

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Methods {
    pub paragraph: String,
    pub references: Vec<String>,
}

pub fn methods(model: &Model, summary: &Summary) -> Methods {
    let sequences = model.loci.iter().map(|locus| locus.tip_names.len()).sum();
    let definition = model.definition();
    let sentences = [
        Some(format!(
            "We analysed {} at {} with Skyglass {}, under {}.",
            counted(sequences, "sequence", "sequences"),
            counted(model.loci.len(), "locus", "unlinked loci"),
            env!("CARGO_PKG_VERSION"),
            (definition.describe)(&model.analysis.population),
        )),
        by_locus(model, |spec, _| {
            spec.counts.as_ref().filter(|&counts| counts != "none").map(|_| "its count".to_owned())
        })
        .map(|counts| format!("Each haplotype was repeated according to {counts}.")),
        dates(model),
        by_locus(model, |spec, _| choices(spec)).map(|choices| format!("We used {choices}.")),
        by_locus(model, |spec, _| {
            (spec.phase == Some(Phase::Unknown)).then(|| "integrated over (Gronau et al. 2011)".to_owned())
        })
        .map(|how| format!("Each diploid individual counted as two sequences, and their unknown phase was {how}.")),
        by_locus(model, |spec, _| Some(rounded(spec.factor?)))
            .filter(|factors| factors != "1")
            .map(|factors| format!("The population factor was {factors}.")),
        by_locus(model, |spec, is_fixed| (!is_fixed).then(|| substitution(spec, &model.analysis.substitution))?)
            .map(|models| format!("Substitutions followed {models}.")),
        by_locus(model, |spec, _| sites(spec)).map(|sites| format!("The sites were {sites}.")),
        by_locus(model, |spec, is_fixed| {
            (!is_fixed).then(|| clock(spec.clock.as_ref().unwrap_or(&model.analysis.clock)))
        })
        .map(|clocks| format!("The clock was {clocks}.")),
        by_locus(model, |spec, is_fixed| (!is_fixed).then(|| rate(spec))).map(|rates| match model.time.unit {
            TimeUnit::Substitutions => {
                format!("Time was in substitutions per site, and the relative rate was {rates}.")
            }
            unit => format!("Its rate, in substitutions per site per {}, was {rates}.", unit_words(unit).0),
        }),
        model.analysis.locus_rates.mean.zip(model.analysis.locus_rates.sigma).map(|(mean, sigma)| {
            format!(
                "The mean of that distribution was {}, and the standard deviation of its logarithm was {}.",
                in_words(mean),
                in_words(sigma)
            )
        }),
        by_locus(model, |spec, _| spec.root_age.map(in_words)).map(|ages| format!("The age of the root was {ages}.")),
        by_locus(model, |spec, _| {
            Some(spec.clade.as_ref()?.iter().filter_map(clade).collect::<Vec<_>>().join(", and "))
                .filter(|text| !text.is_empty())
        })
        .map(|clades| format!("Among the clades, {clades}.")),
        (!model.sampled_ages.is_empty()).then(|| {
            format!(
                "The dates of {} were sampled within their uncertainty.",
                counted(model.sampled_ages.len(), "sample", "samples")
            )
        }),
        (model.analysis.run.prior_only == Some(true))
            .then(|| "The sequences were ignored, in order to sample the prior.".to_owned()),
        by_locus(model, |spec, _| spec.error_rate.map(in_words))
            .map(|rates| format!("The rate of sequencing error was {rates}.")),
        model
            .loci
            .iter()
            .any(|locus| locus.fixed_tree().is_some())
            .then(|| "Genealogies given as trees were held fixed.".to_owned()),
        model
            .time
            .generation_time
            .map(|time| format!("The generation time was {} {}.", rounded(time), unit_words(model.time.unit).1)),
        origin(&model.analysis.beast),
        Some(sampling(model, summary)),
        Some("All other priors are in the analysis file that comes with the results.".to_owned()),
    ];
    let paragraph = sentences.into_iter().flatten().collect::<Vec<_>>().join(" ");
    let mut works: Vec<_> = WORKS.into_iter().chain([definition.reference]).collect();
    works.sort_unstable();
    let references =
        works.iter().filter(|(cited, _)| paragraph.contains(&format!("({cited})"))).map(|(_, full)| (*full).to_owned());
    Methods { references: references.collect(), paragraph }
}

/// For an analysis that was read from BEAST's XML.
fn origin(spec: &BeastSpec) -> Option<String> {
    let all = spec.substitutes.iter().chain(&spec.differences).flatten();
    let sentences: Vec<&str> =
        all.map(|entry| entry.split_once(": ").map_or(&**entry, |(_, sentence)| sentence)).collect();
    let end = if sentences.is_empty() {
        ".".to_owned()
    } else {
        format!(", with these differences. {}", sentences.join(" "))
    };
    spec.file.as_ref().map(|file| format!("The data and settings were read from the BEAST file {file}{end}"))
}

/// One description if all loci share it, and otherwise each with its loci. `describe` is told of fixed trees.
fn by_locus(model: &Model, describe: impl Fn(&LocusSpec, bool) -> Option<String>) -> Option<String> {
    let mut groups: Vec<(String, Vec<&str>)> = Vec::new();
    for (spec, loci) in model.analysis.locus.iter().zip(model.loci.raw.chunk_by(|a, b| a.table == b.table)) {
        let Some(text) = describe(spec, loci[0].fixed_tree().is_some()) else { continue };
        let name = spec.name.as_deref().unwrap_or_default();
        match groups.iter_mut().find(|(other, _)| *other == text) {
            Some((_, names)) => names.push(name),
            None => groups.push((text, vec![name])),
        }
    }
    let listed = |(text, names): &(String, Vec<&str>)| match names.len() {
        ..=MOST_LISTED => format!("{text} for {}", names.join(", ")),
        many => format!("{text} for {many} loci"),
    };
    match &groups[..] {
        [] => None,
        [(text, names)] if names.len() == model.analysis.locus.len() => Some(text.clone()),
        _ if groups.len() > MOST_LISTED => Some("a setting of its own at each locus".to_owned()),
        _ => Some(groups.iter().map(listed).collect::<Vec<_>>().join("; and ")),
    }
}

/// Where they were read, and those that the user changed.
fn dates(model: &Model) -> Option<String> {
    let sources = model.loci.iter().filter_map(|locus| locus.dating.source());
    let sources = Vec::from_iter(sources.collect::<BTreeSet<_>>());
    let edits = model.analysis.locus.iter().flat_map(|spec| spec.edited_dates.iter().flatten());
    let edits = Vec::from_iter(edits.map(|edit| format!("{} to {}", edit.sample, edit.date)).collect::<BTreeSet<_>>());
    let edited = match edits.len() {
        0 => String::new(),
        1..=MOST_LISTED => format!(", but we set that of {}", edits.join(", and of ")),
        many => format!(", but for {} that the analysis file gives", whole(many as f64)),
    };
    (1..=MOST_LISTED)
        .contains(&sources.len())
        .then(|| format!("The sampling dates were read from {}{edited}.", sources.join(" and ")))
}

/// Of samples, loci and sites.
fn choices(spec: &LocusSpec) -> Option<String> {
    let drawn = |what: &str, count: u32| {
        format!("{} {what} drawn at random with seed {}", whole(count.into()), spec.subset_seed.unwrap_or(1))
    };
    let without = |names: &Vec<String>, what: &str| match names.len() {
        0 => None,
        1..=MOST_LISTED => Some(format!("all {what} but {}", names.join(", "))),
        many => Some(format!("all {what} but the {} that the analysis file lists", whole(many as f64))),
    };
    let parts = [
        spec.population.as_ref().map(|name| format!("the population {name}")),
        spec.exclude.as_ref().and_then(|names| without(names, "samples")),
        spec.random_individuals.map(|count| drawn("samples", count)),
        spec.window.zip(spec.spacing).map(|(window, spacing)| {
            format!("windows of {} sites at least {} apart", whole(window.into()), whole(spacing.into()))
        }),
        spec.random_loci.map(|count| drawn("loci", count)),
        spec.exclude_loci.as_ref().and_then(|names| without(names, "loci")),
    ];
    Some(parts.into_iter().flatten().collect::<Vec<_>>().join(", and ")).filter(|text| !text.is_empty())
}

fn substitution(spec: &LocusSpec, shared: &SubstitutionSpec) -> Option<String> {
    let own = spec.substitution.as_ref().unwrap_or(shared);
    let name = match own.model.or(shared.model)? {
        SubstitutionModel::Jc => "JC69 (Jukes & Cantor 1969)",
        SubstitutionModel::Hky => "HKY (Hasegawa et al. 1985)",
        SubstitutionModel::Tn93 => "TN93 (Tamura & Nei 1993)",
        SubstitutionModel::Tim => "TIM (Posada 2003)",
        SubstitutionModel::Tvm => "TVM (Posada 2003)",
        SubstitutionModel::Gtr => "GTR (Tavaré 1986)",
    };
    let gamma = own.gamma_categories.or(shared.gamma_categories).filter(|&count| count > 1);
    let gamma = gamma.map(|count| format!(" with {count} gamma categories (Yang 1994)"));
    let invariant = own.invariant_sites.or(shared.invariant_sites).filter(|&share| share != Parameter::Fixed(0.0));
    Some(format!("{name}{}{}", gamma.unwrap_or_default(), invariant.map_or("", |_| " and invariant sites")))
}

fn sites(spec: &LocusSpec) -> Option<String> {
    let divided = |how: &str| Some(format!("partitioned {how}, with relative rates"));
    match (spec.partitions, &spec.partition, &spec.constant_sites, spec.total_sites) {
        (Some(PartitionScheme::Codons), ..) => divided("by codon position"),
        (Some(PartitionScheme::Codons12And3), ..) => divided("into codon positions 1 + 2 and 3"),
        (Some(PartitionScheme::Charsets), ..) => divided("by charset"),
        (_, Some(parts), ..) => divided(&format!("into {} parts", parts.len())),
        (.., Some(counts), _) => {
            Some(format!("completed by {} constant sites", whole(counts.iter().copied().map(f64::from).sum())))
        }
        (.., total) => total.map(|total| format!("completed by constant sites to a length of {}", whole(total.into()))),
    }
}

fn clade(spec: &CladeSpec) -> Option<String> {
    let name = spec.name.as_ref()?;
    match (spec.monophyletic == Some(true), spec.age.map(in_words)) {
        (true, None) => Some(format!("{name} was constrained to be monophyletic")),
        (true, Some(age)) => Some(format!("{name} was constrained to be monophyletic and its age was {age}")),
        (false, age) => age.map(|age| format!("the age of {name} was {age}")),
    }
}

fn clock(spec: &ClockSpec) -> String {
    let family = match spec.model {
        None | Some(ClockModel::Strict) => return "strict".to_owned(),
        Some(ClockModel::RelaxedLognormal) => "log-normal",
        Some(ClockModel::RelaxedExponential) => "exponential",
        Some(ClockModel::RelaxedGamma) => "gamma-distributed",
    };
    let own = if spec.linked == Some(false) { ", and unlinked among partitions" } else { "" };
    let sigma = spec.sigma.map(|sigma| format!(" whose spread was {}", in_words(sigma)));
    format!("relaxed (Drummond et al. 2006), with uncorrelated {family} rates{}{own}", sigma.unwrap_or_default())
}

fn rate(spec: &LocusSpec) -> String {
    let relative = spec.relative_to.as_ref().map(|name| format!(", as a multiple of that of {name}"));
    let dated = spec
        .dates
        .as_ref()
        .filter(|_| spec.rate.is_none_or(|rate| rate.prior().is_some()))
        .map_or("", |_| ", with dated samples");
    let rate = spec.rate.map_or("drawn from a log-normal distribution that the loci shared".to_owned(), in_words);
    let of_partition = spec.rate_partition.as_ref().map(|name| format!(" in the partition {name}"));
    format!("{rate}{}{}{dated}", of_partition.unwrap_or_default(), relative.unwrap_or_default())
}

fn sampling(model: &Model, summary: &Summary) -> String {
    let judged = summary.min_ess.zip(summary.max_rhat).map(|(ess, rhat)| {
        let missed = if summary.converged {
            String::new()
        } else {
            format!(", so the target of {} and 1.02 was missed", whole(model.run.ess))
        };
        format!(
            " The least effective sample size (Geyer 1992), in the bulk or the tails, was {} and the largest \
             rank-normalised R-hat (Vehtari et al. 2021) was {:.3}{missed}.",
            whole(ess),
            rhat_rounded_up(rhat),
        )
    });
    format!(
        "We ran {} of {} sweeps with seed {}, and left out the first {} as burn-in.{}",
        counted(model.run.chains, "chain", "chains"),
        whole(summary.sweeps as f64),
        model.run.seed,
        whole(summary.burn_in as f64),
        judged.unwrap_or_default(),
    )
}
