//! A methods paragraph for a paper, with the works that it cites.

use serde::Serialize;

use crate::analysis::spec::{LocusSpec, PopulationModel, PopulationSpec, Shape, SubstitutionModel, SubstitutionSpec};
use crate::data::{TimeUnit, unit_words};
use crate::math::Parameter;
use crate::model::Model;
use crate::numbers::{counted, rounded, whole};
use crate::summary::{Summary, rhat_rounded_up};

/// With more distinct settings than this among the loci, the paragraph points to the analysis file.
const MOST_LISTED: usize = 6;

/// As cited, and in full.
const WORKS: [(&str, &str); 14] = [
    (
        "Drummond et al. 2005",
        "Drummond AJ, Rambaut A, Shapiro B, Pybus OG (2005) Bayesian coalescent inference of past population \
         dynamics from molecular sequences. Mol Biol Evol 22:1185–1192.",
    ),
    (
        "Gelman & Rubin 1992",
        "Gelman A, Rubin DB (1992) Inference from iterative simulation using multiple sequences. Stat Sci 7:457–472.",
    ),
    ("Geyer 1992", "Geyer CJ (1992) Practical Markov chain Monte Carlo. Stat Sci 7:473–483."),
    (
        "Gill et al. 2013",
        "Gill MS, Lemey P, Faria NR, Rambaut A, Shapiro B, Suchard MA (2013) Improving Bayesian population dynamics \
         inference: a coalescent-based model for multiple loci. Mol Biol Evol 30:713–724.",
    ),
    (
        "Griffiths & Tavaré 1994",
        "Griffiths RC, Tavaré S (1994) Sampling theory for neutral alleles in a varying environment. Phil Trans R \
         Soc Lond B 344:403–410.",
    ),
    (
        "Hasegawa et al. 1985",
        "Hasegawa M, Kishino H, Yano T (1985) Dating of the human-ape splitting by a molecular clock of \
         mitochondrial DNA. J Mol Evol 22:160–174.",
    ),
    (
        "Heled & Drummond 2008",
        "Heled J, Drummond AJ (2008) Bayesian inference of population size history from multiple loci. BMC Evol \
         Biol 8:289.",
    ),
    (
        "Jukes & Cantor 1969",
        "Jukes TH, Cantor CR (1969) Evolution of protein molecules. In Munro HN (ed) Mammalian Protein Metabolism, \
         21–132. Academic Press.",
    ),
    ("Kingman 1982", "Kingman JFC (1982) The coalescent. Stoch Process Their Appl 13:235–248."),
    (
        "Minin et al. 2008",
        "Minin VN, Bloomquist EW, Suchard MA (2008) Smooth skyride through a rough skyline: Bayesian \
         coalescent-based inference of population dynamics. Mol Biol Evol 25:1459–1471.",
    ),
    (
        "Stadler et al. 2013",
        "Stadler T, Kühnert D, Bonhoeffer S, Drummond AJ (2013) Birth–death skyline plot reveals temporal changes \
         of epidemic spread in HIV and hepatitis C virus (HCV). PNAS 110:228–233.",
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
    let sentences = [
        Some(format!(
            "We analysed {} at {} with Skyglass {}, under {}.",
            counted(sequences, "sequence", "sequences"),
            counted(model.loci.len(), "locus", "unlinked loci"),
            env!("CARGO_PKG_VERSION"),
            population(model.population_model(), &model.analysis.population),
        )),
        by_locus(model, |spec, _| Some(rounded(spec.factor?)))
            .filter(|factors| factors != "1")
            .map(|factors| format!("The population factor was {factors}.")),
        by_locus(model, |spec, is_fixed| (!is_fixed).then(|| substitution(spec, &model.analysis.substitution))?)
            .map(|models| format!("Substitutions followed {models}.")),
        by_locus(model, |spec, _| rate(spec)).map(|rates| match model.time.unit {
            TimeUnit::Substitutions => {
                format!("Time was in substitutions per site, under a strict clock whose relative rate was {rates}.")
            }
            unit => format!(
                "The clock was strict, and its rate, in substitutions per site per {}, was {rates}.",
                unit_words(unit).0
            ),
        }),
        by_locus(model, |spec, _| spec.error_rate.map(parameter))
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
        Some(sampling(model, summary)),
        Some("All other priors are in the analysis file that comes with the results.".to_owned()),
    ];
    let paragraph = sentences.into_iter().flatten().collect::<Vec<_>>().join(" ");
    let references =
        WORKS.iter().filter(|(cited, _)| paragraph.contains(&format!("({cited})"))).map(|(_, full)| (*full).to_owned());
    Methods { references: references.collect(), paragraph }
}

fn population(model: PopulationModel, spec: &PopulationSpec) -> String {
    let count = |count: Option<u32>| count.unwrap_or_default();
    let number = |number: Option<f64>| rounded(number.unwrap_or_default());
    match model {
        PopulationModel::Ebsp => format!(
            "the {} Extended Bayesian Skyline Plot (Heled & Drummond 2008), with a Poisson prior of mean {} on the \
             number of changes and a floor of {} on sizes",
            if spec.shape == Some(Shape::Stepwise) { "stepwise" } else { "piecewise linear" },
            number(spec.expected_changes),
            number(spec.min_size),
        ),
        PopulationModel::Constant => "a coalescent of constant size (Kingman 1982)".to_owned(),
        PopulationModel::Exponential => "a coalescent with exponential growth (Griffiths & Tavaré 1994)".to_owned(),
        PopulationModel::Skyline => {
            format!("the Bayesian skyline (Drummond et al. 2005) with {} groups", count(spec.groups))
        }
        PopulationModel::Skyride => "the Skyride (Minin et al. 2008)".to_owned(),
        PopulationModel::Skygrid => {
            format!(
                "the Skygrid (Gill et al. 2013) with {} grid points up to age {}",
                count(spec.grid_points),
                number(spec.cutoff)
            )
        }
        PopulationModel::BirthDeathSkyline => format!(
            "the birth-death skyline (Stadler et al. 2013) with {} intervals of R, the become-uninfectious rate \
             being {}",
            spec.change_dates.as_ref().map_or(count(spec.intervals) as usize, |dates| dates.len() + 1),
            spec.become_uninfectious_rate.map(parameter).unwrap_or_default(),
        ),
    }
}

/// One description if all loci share it, and otherwise each with its loci. `describe` is told of fixed trees.
fn by_locus(model: &Model, describe: impl Fn(&LocusSpec, bool) -> Option<String>) -> Option<String> {
    let mut groups: Vec<(String, Vec<&str>)> = Vec::new();
    for (spec, locus) in model.analysis.locus.iter().zip(&model.loci) {
        let Some(text) = describe(spec, locus.fixed_tree().is_some()) else { continue };
        match groups.iter_mut().find(|(other, _)| *other == text) {
            Some((_, names)) => names.push(&locus.name),
            None => groups.push((text, vec![&locus.name])),
        }
    }
    let listed = |(text, names): &(String, Vec<&str>)| match names.len() {
        ..=MOST_LISTED => format!("{text} for {}", names.join(", ")),
        many => format!("{text} for {many} loci"),
    };
    match &groups[..] {
        [] => None,
        [(text, names)] if names.len() == model.loci.len() => Some(text.clone()),
        _ if groups.len() > MOST_LISTED => Some("a setting of its own at each locus".to_owned()),
        _ => Some(groups.iter().map(listed).collect::<Vec<_>>().join("; and ")),
    }
}

fn substitution(spec: &LocusSpec, shared: &SubstitutionSpec) -> Option<String> {
    let own = spec.substitution.as_ref().unwrap_or(shared);
    let name = match own.model.or(shared.model)? {
        SubstitutionModel::Jc => "JC69 (Jukes & Cantor 1969)",
        SubstitutionModel::Hky => "HKY (Hasegawa et al. 1985)",
        SubstitutionModel::Tn93 => "TN93 (Tamura & Nei 1993)",
        SubstitutionModel::Gtr => "GTR (Tavaré 1986)",
    };
    let gamma = own.gamma_categories.or(shared.gamma_categories).filter(|&count| count > 1);
    let gamma = gamma.map(|count| format!(" with {count} gamma categories (Yang 1994)"));
    let invariant = own.invariant_sites.or(shared.invariant_sites).filter(|&share| share != Parameter::Fixed(0.0));
    Some(format!("{name}{}{}", gamma.unwrap_or_default(), invariant.map_or("", |_| " and invariant sites")))
}

fn rate(spec: &LocusSpec) -> Option<String> {
    let relative = spec.relative_to.as_ref().map(|name| format!(", as a multiple of that of {name}"));
    let dated = spec
        .dates
        .as_ref()
        .filter(|_| spec.rate.is_some_and(|rate| rate.prior().is_some()))
        .map_or("", |_| ", with dated samples");
    Some(format!("{}{}{dated}", parameter(spec.rate?), relative.unwrap_or_default()))
}

fn parameter(parameter: Parameter) -> String {
    let written = match parameter {
        Parameter::Fixed(value) => return format!("fixed at {}", rounded(value)),
        Parameter::Estimated(prior) => serde_json::json!(prior),
    };
    let families = written.as_object().into_iter().flatten().map(|(family, numbers)| {
        let numbers = numbers
            .as_object()
            .into_iter()
            .flatten()
            .filter_map(|(key, x)| Some(format!("{key} {}", rounded(x.as_f64()?))));
        format!("estimated under the prior {family}({})", numbers.collect::<Vec<_>>().join(", "))
    });
    families.collect()
}

fn sampling(model: &Model, summary: &Summary) -> String {
    let judged = summary.min_ess.zip(summary.max_rhat).map(|(ess, rhat)| {
        let missed = if summary.converged {
            String::new()
        } else {
            format!(
                ", so the target of {} and 1.02 \
            was missed",
                whole(model.run.ess)
            )
        };
        format!(
            " The least effective sample size (Geyer 1992) was {} and the largest split R-hat (Gelman & Rubin 1992) \
             {:.3}{missed}.",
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
