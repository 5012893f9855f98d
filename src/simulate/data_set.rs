//! A scenario made into files, with an analysis that is ready to run on them.

use serde_json::json;

use super::scenario::{Islands, LocusDesign};
use super::{Scenario, SizeHistory, Truth, coalescent, sequences, structured};
use crate::analysis::spec::{
    ClockModel, ClockSpec, FrequenciesSpec, LocusSpec, PartitionScheme, Phase, SubstitutionModel, SubstitutionSpec,
};
use crate::analysis::{Analysis, Files, seed_or_random};
use crate::data::{Alignment, Bases, Genealogy, TimeUnit};
use crate::error::Result;
use crate::formats::{fasta, newick};
use crate::likelihood::{BranchRates, RateMatrix, SiteModel, rate_categories};
use crate::math::{Parameter, Prior, Rng};
use crate::tree_prior::PopulationModel;

const GAMMA_CATEGORIES: u32 = 4;
/// Beyond the streams of any run's chains.
const FIRST_STREAM: u64 = 1 << 32;

pub struct DataSet {
    /// With its seed written out.
    scenario: Scenario,
    pub analysis: Analysis,
    /// Those that the analysis names.
    pub inputs: Files,
    /// Each locus's, as Newick.
    pub true_trees: Files,
    pub truth: Truth,
}

impl DataSet {
    /// A locus has its own streams for its tree, its sequences and its errors. So with one seed, further loci leave the
    /// earlier ones as they were, and errors fall on the same sequences.
    pub fn new(scenario: &Scenario) -> Result<Self> {
        scenario.check()?;
        let seed = seed_or_random(scenario.seed)?;
        let stream = |locus: usize, purpose: u64| Rng::new(seed, FIRST_STREAM + 3 * locus as u64 + purpose);
        let loci = scenario.loci();
        let truth = match (&scenario.history, &scenario.epidemic) {
            (_, Some(outbreak)) => Truth::of_epidemic(outbreak, outbreak.genealogy(&mut stream(0, 0))?),
            (history, None) => {
                let history = history.as_ref().expect("the scenario was checked");
                let trees = loci
                    .iter()
                    .enumerate()
                    .map(|(locus, (_, design))| genealogy(design, history, &mut stream(locus, 0)));
                Truth::of_sizes(history, trees.collect())
            }
        };
        let is_dated = truth.trees.iter().any(|tree| tree.ages()[..tree.tips()].iter().any(|&age| age > 0.0));
        let (mut analysis, mut inputs, mut true_trees) = (frame(scenario), Files::new(), Files::new());
        for (locus, ((name, design), tree)) in loci.iter().zip(&truth.trees).enumerate() {
            let mut sequences = evolve(tree, design, &mut stream(locus, 1));
            sequences::misread(&mut sequences, design.error_rate.unwrap_or(0.0), &mut stream(locus, 2));
            let (file, dates) = (format!("{name}.fasta"), is_dated.then(|| format!("{name}.ages.tsv")));
            let is_unphased = design.unphased == Some(true);
            let tip_name = |tip: usize| {
                if is_unphased { format!("s{}_{}", tip / 2 + 1, tip % 2 + 1) } else { format!("s{}", tip + 1) }
            };
            let mut alignment = Alignment::from_rows((0..tree.tips()).map(tip_name).collect(), sequences);
            if is_unphased {
                alignment = alignment.without_phase();
            }
            inputs.insert(file.clone(), fasta::write(&alignment).into_bytes());
            inputs.extend(dates.clone().map(|table| (table, ages_table(&alignment.names, tree).into_bytes())));
            true_trees.insert(format!("{name}.true.nwk"), (newick::write(tree, tip_name) + "\n").into_bytes());
            analysis.locus.push(LocusSpec { name: Some(name.clone()), file: Some(file), dates, ..locus_spec(design) });
        }
        share_substitution(&mut analysis);
        Ok(Self {
            scenario: Scenario { format: Some(1), seed: Some(seed), ..scenario.clone() },
            analysis,
            inputs,
            true_trees,
            truth,
        })
    }

    /// All that `skyglass simulate` writes.
    pub fn files(&self) -> Vec<(String, Vec<u8>)> {
        let loci = self.scenario.loci().into_iter().zip(&self.truth.trees).map(|((name, design), tree)| {
            let (height, length) = (tree.root_age(), tree.total_length());
            json!({
                "name": name,
                "sequences": tree.tips(),
                "sites": design.sites,
                "rate": design.rate,
                "height": height,
                "length": length,
            })
        });
        let truth = json!({
            "seed": self.scenario.seed,
            "time_unit": self.analysis.time.unit,
            "history": self.scenario.history,
            "epidemic": self.scenario.epidemic,
            "loci": loci.collect::<Vec<_>>(),
        });
        let table: String = self.truth.line.iter().map(|[age, value]| format!("{age}\t{value}\n")).collect();
        let texts = [
            ("analysis.toml", self.analysis.to_toml()),
            ("scenario.toml", self.scenario.to_toml()),
            ("truth.json", format!("{truth:#}\n")),
            ("truth.tsv", format!("age\tvalue\n{table}")),
        ];
        let data = self.inputs.clone().into_iter().chain(self.true_trees.clone());
        data.chain(texts.map(|(name, text)| (name.to_owned(), text.into_bytes()))).collect()
    }
}

/// Each of the samples is one tip, or each is two.
fn ages_table(names: &[String], tree: &Genealogy) -> String {
    let ages = tree.ages().iter().step_by(tree.tips() / names.len());
    let rows: String = names.iter().zip(ages).map(|(name, age)| format!("{name}\t{age}\n")).collect();
    format!("name\tage BP\n{rows}")
}

fn evolve(tree: &Genealogy, design: &LocusDesign, rng: &mut Rng) -> Vec<Vec<Bases>> {
    let multipliers = design.rate_sigma.map(|sigma| {
        (0..tree.nodes()).map(|_| libm::exp(sigma * (rng.normal() - 0.5 * sigma))).collect::<Vec<_>>().into()
    });
    let model = SiteModel { rates: BranchRates::new(design.rate, multipliers), ..site_model(design) };
    match design.codon_rates {
        None => sequences::evolve(tree, &model, design.sites as usize, rng),
        Some(rates) => sequences::evolve_codons(tree, &model, rates, design.sites as usize, rng),
    }
}

fn site_model(design: &LocusDesign) -> SiteModel {
    let kappa = design.kappa.unwrap_or(1.0);
    let exchange = design.exchange.unwrap_or([1.0, kappa, 1.0, 1.0, kappa, 1.0]);
    let categories = design.gamma_shape.map_or(1, |_| GAMMA_CATEGORIES as usize);
    let categories =
        rate_categories(categories, design.gamma_shape.unwrap_or(1.0), design.invariant_sites.unwrap_or(0.0));
    SiteModel::new(RateMatrix::new(exchange, design.frequencies.unwrap_or([0.25; 4])), categories)
}

/// An analysis without loci. That of an epidemic is told δ, which no genealogy can tell.
fn frame(scenario: &Scenario) -> Analysis {
    let mut analysis = Analysis { format: Some(1), ..Analysis::default() };
    analysis.time.unit = scenario.unit.or(Some(TimeUnit::Generations));
    if let Some(outbreak) = &scenario.epidemic {
        let both = outbreak.rho > 0.0 && outbreak.sampling_proportion > 0.0;
        analysis.population.model = Some(PopulationModel::BirthDeathSkyline);
        analysis.population.intervals = Some(outbreak.reproductive_numbers.len() as u32);
        analysis.population.become_uninfectious_rate = Some(Parameter::Fixed(outbreak.become_uninfectious_rate));
        analysis.population.rho = both.then_some(ANY_SHARE);
    }
    analysis
}

const ANY_SHARE: Parameter = Parameter::Estimated(Prior::Beta { alpha: 1.0, beta: 1.0, min: None, max: None });

/// The kind of model that made the data, with its parameters left to be estimated. It is not told of errors.
fn locus_spec(design: &LocusDesign) -> LocusSpec {
    let model = match (design.exchange, design.kappa, design.frequencies) {
        (Some(_), ..) => SubstitutionModel::Gtr,
        (None, None, None) => SubstitutionModel::Jc,
        _ => SubstitutionModel::Hky,
    };
    let substitution = SubstitutionSpec {
        model: Some(model),
        gamma_categories: Some(design.gamma_shape.map_or(1, |_| GAMMA_CATEGORIES)),
        invariant_sites: design.invariant_sites.map(|_| ANY_SHARE),
        frequencies: (model != SubstitutionModel::Jc && design.frequencies.is_none()).then_some(FrequenciesSpec::Equal),
        ..SubstitutionSpec::default()
    };
    let rate = (design.estimate_rate != Some(true)).then_some(Parameter::Fixed(design.rate));
    LocusSpec {
        factor: design.factor.or(design.unphased.map(|_| 1.0)),
        phase: (design.unphased == Some(true)).then_some(Phase::Unknown),
        rate,
        substitution: Some(substitution),
        clock: design.rate_sigma.map(|_| ClockSpec {
            linked: None,
            model: Some(ClockModel::RelaxedLognormal),
            sigma: None,
        }),
        partitions: design.codon_rates.map(|_| PartitionScheme::Codons),
        reading_frame: design.codon_rates.map(|_| 1),
        ..LocusSpec::default()
    }
}

fn share_substitution(analysis: &mut Analysis) {
    let first = analysis.locus[0].substitution.clone();
    if analysis.locus.iter().all(|locus| locus.substitution == first) {
        analysis.substitution = first.unwrap_or_default();
        analysis.locus.iter_mut().for_each(|locus| locus.substitution = None);
    }
}

fn genealogy(design: &LocusDesign, history: &SizeHistory, rng: &mut Rng) -> Genealogy {
    let (ages, factor) = (design.ages(), design.factor.unwrap_or(1.0));
    let Some(Islands { demes, migrants, sampled }) = design.islands else {
        return coalescent::genealogy(&ages, factor, rng, |age, needed, _| history.age_after(age, needed));
    };
    let homes: Vec<usize> = (0..ages.len()).map(|tip| tip * sampled as usize / ages.len()).collect();
    // A lineage leaves its deme 2Nm times in the time that two take to meet there. The rates are of twice that.
    let (count, demes) = (demes as usize, f64::from(demes));
    let rates = vec![vec![4.0 * migrants * demes / (demes - 1.0); count]; count];
    let mut tree = structured::genealogy(&homes, &vec![1.0 / demes; count], &rates, rng);
    tree.coalescences().for_each(|node| tree.set_age(node, history.age_after(0.0, factor * tree.age(node))));
    tree
}
