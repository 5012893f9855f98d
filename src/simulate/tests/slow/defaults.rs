//! What a user who touches no setting is told, against the truth: does the band hold it, and is the closing sentence
//! true? Each replicate draws one of the situations that users bring, and runs every model that applies.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::analysis::Analysis;
use crate::analysis::spec::{LocusSpec, RunSpec};
use crate::data::TimeUnit;
use crate::math::{Parameter, Rng};
use crate::model::Model;
use crate::run::Run;
use crate::simulate::birth_death::Outbreak;
use crate::simulate::size_history::{Between, SizeHistory};
use crate::simulate::{DataSet, LocusDesign, Scenario, Truth};
use crate::summary::{Estimate, Summary};
use crate::tree_prior::{Plotted, PopulationModel};

const QUICK_REPLICATES: usize = 9;
const LEAST_COVERAGE: f64 = 0.9;
const MOST_FALSE_CLAIMS: f64 = 0.07;
/// In years: about the mean time for two lineages to meet.
const SIZE: f64 = 10_000.0;
const SITES: u32 = 500;
/// One chain to this ESS: its Monte Carlo error is far below the scatter between replicates.
const ESS: f64 = 100.0;
const MOST_SWEEPS: u64 = 1_500;

#[derive(Clone, Copy, Debug, PartialEq)]
enum History {
    Constant,
    Growing,
    Declining,
    /// R falls from 2 to 0.7 halfway.
    Epidemic,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Dates {
    None,
    /// They span 1% of N, and say next to nothing of the rate.
    Museum,
    /// They span N.
    Wide,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Rates {
    Known,
    KnownForOne,
    Unknown,
}

#[derive(Clone, Copy, Debug)]
struct Situation {
    history: History,
    loci: usize,
    dates: Dates,
    rates: Rates,
    /// The expected differences between two sequences of a locus.
    theta: f64,
}

struct Verdict {
    situation: Situation,
    model: PopulationModel,
    /// `None` for a model that cannot take the true shape.
    coverage: Option<f64>,
    is_false: bool,
    /// Whether it warned that a prior sets the scale of time.
    is_warned: bool,
}

fn one_of<T: Copy>(choices: &[T], rng: &mut Rng) -> T {
    choices[rng.below(choices.len())]
}

impl Situation {
    /// A hundred loci take long, so only one replicate in twenty has them.
    fn draw(replicate: usize, rng: &mut Rng) -> Self {
        let loci = if replicate % 20 == 19 { 100 } else { [1, 10, 1][replicate % 3] };
        let rates: &[Rates] = if loci == 1 {
            &[Rates::Known, Rates::Unknown]
        } else {
            &[Rates::Known, Rates::KnownForOne, Rates::Unknown]
        };
        let situation = Self {
            history: one_of(&[History::Constant, History::Growing, History::Declining], rng),
            loci,
            dates: one_of(&[Dates::None, Dates::None, Dates::Museum, Dates::Wide], rng),
            rates: one_of(rates, rng),
            theta: one_of(&[2.0, 15.0], rng),
        };
        if replicate % 9 == 8 && loci == 1 {
            Self { history: History::Epidemic, dates: Dates::Wide, ..situation }
        } else {
            situation
        }
    }

    fn scenario(self, seed: u64, rng: &mut Rng) -> Scenario {
        let locus = |rate: f64| LocusDesign { sites: SITES, rate, kappa: Some(4.0), ..LocusDesign::default() };
        let scenario = Scenario { unit: Some(TimeUnit::Years), seed: Some(seed), ..Scenario::default() };
        let (ages, sizes) = match self.history {
            History::Constant => (vec![0.0], vec![SIZE]),
            History::Growing => (vec![0.0, 20.0 * SIZE], vec![10.0 * SIZE, 10.0 * SIZE * (-40.0f64).exp()]),
            History::Declining => (vec![0.0, 0.4 * SIZE], vec![0.2 * SIZE, 2.0 * SIZE]),
            History::Epidemic => {
                let epidemic = Some(Outbreak {
                    origin: 8.0,
                    reproductive_numbers: vec![2.0, 0.7],
                    become_uninfectious_rate: 1.0,
                    sampling_proportion: 0.2,
                    rho: 0.0,
                    samples: [25, 60],
                });
                return Scenario { epidemic, locus: vec![locus(self.theta / (8.0 * f64::from(SITES)))], ..scenario };
            }
        };
        let span = match self.dates {
            Dates::None => 0.0,
            Dates::Museum => 0.01 * SIZE,
            Dates::Wide => SIZE,
        };
        let samples = match self.loci {
            1 => 30,
            10 => 10,
            _ => 5,
        };
        let sample_ages: Vec<f64> =
            (0..samples).map(|tip| if tip < samples / 3 { 0.0 } else { span * rng.uniform() }).collect();
        let loci = (0..self.loci).map(|_| {
            let rate = self.theta / (2.0 * SIZE * f64::from(SITES)) * (0.4 * rng.normal()).exp();
            LocusDesign { sample_ages: Some(sample_ages.clone()), ..locus(rate) }
        });
        Scenario {
            history: Some(SizeHistory { shape: Between::Exponential, ages, sizes }),
            locus: loci.collect(),
            ..scenario
        }
    }

    fn suits(self, model: PopulationModel) -> bool {
        let definition = model.definition();
        (definition.takes_many_loci || self.loci == 1)
            && (definition.plotted == Plotted::ReproductiveNumber) == (self.history == History::Epidemic)
            && (model != PopulationModel::Constant || self.history == History::Constant)
    }

    /// The files, the dates and any known rates. An epidemic is also told δ, which no genealogy can tell.
    fn analysis(self, scenario: &Scenario, data: &DataSet, model: PopulationModel) -> Analysis {
        let loci = data.analysis.locus.iter().zip(&scenario.locus).enumerate().map(|(index, (spec, design))| {
            let is_known = self.rates == Rates::Known || self.rates == Rates::KnownForOne && index == 0;
            let rate = is_known.then_some(Parameter::Fixed(design.rate));
            LocusSpec { file: spec.file.clone(), dates: spec.dates.clone(), rate, ..LocusSpec::default() }
        });
        let run = RunSpec { seed: scenario.seed, chains: Some(1), ess: Some(ESS), ..RunSpec::default() };
        let mut analysis = Analysis { locus: loci.collect(), run, ..Analysis::default() };
        analysis.population.model = Some(model);
        analysis.population.become_uninfectious_rate = data.analysis.population.become_uninfectious_rate;
        analysis
    }

    /// It goes by the sentence's own words, as a reader would.
    fn is_false(self, summary: &Summary, truth: &Truth) -> bool {
        let points = &summary.skyline.as_ref().unwrap().points;
        if let Some(epidemic) = &summary.epidemic {
            let mut claims = points.iter().zip(&epidemic.claims);
            return claims.any(|(point, claim)| *claim == Some(truth.at(point.age) < 1.0));
        }
        let sentence = summary
            .finding
            .as_ref()
            .map(|finding| &finding.answer)
            .or(summary.changes.as_ref().map(|changes| &changes.verdict));
        let says = |words: &[&str]| words.iter().any(|word| sentence.unwrap().contains(word));
        let size = &points[0].value;
        says(&["has grown", "size doubles"]) && self.history != History::Growing
            || says(&["has shrunk", "size halves"]) && self.history != History::Declining
            || says(&["evidence that the size has changed"]) && self.history == History::Constant
            || says(&["evidence for a constant size"]) && self.history != History::Constant
            || says(&["holds the size constant"]) && !(size.hpd_lower..size.hpd_upper).contains(&truth.at(0.0))
    }
}

fn replicate(index: usize) -> Vec<Verdict> {
    let mut rng = Rng::new(15, index as u64);
    let situation = Situation::draw(index, &mut rng);
    let scenario = situation.scenario(index as u64, &mut rng);
    let data = DataSet::new(&scenario).unwrap();
    let verdicts = PopulationModel::ALL.iter().filter(|&&model| situation.suits(model)).map(|&model| {
        let mut run =
            Run::new(Arc::new(Model::new(&situation.analysis(&scenario, &data, model), &data.inputs).unwrap()));
        run.finish(MOST_SWEEPS).unwrap();
        let (summary, mut truth) = (run.summary().unwrap(), data.truth.clone());
        if run.model().time.unit == TimeUnit::Substitutions {
            let mean_rate = scenario.locus.iter().map(|design| design.rate).sum::<f64>() / situation.loci as f64;
            truth.line.iter_mut().flatten().for_each(|x| *x *= mean_rate);
        }
        let can_fit = model != PopulationModel::Exponential || situation.history != History::Declining;
        let verdict = Verdict {
            situation,
            model,
            coverage: can_fit.then(|| truth.recovery(summary.skyline.as_ref().unwrap()).coverage),
            is_false: situation.is_false(&summary, &truth),
            is_warned: summary.warnings.iter().any(|warning| warning.message.contains("scale with the clock rate")),
        };
        let Verdict { coverage, is_false, is_warned, .. } = verdict;
        eprintln!(
            "{index} {situation:?} {model:?} sweeps {} coverage {coverage:.2?} false {is_false} warned {is_warned}",
            summary.sweeps
        );
        verdict
    });
    verdicts.collect()
}

/// The mean, and the data sets behind it. Runs on one data set err together, so each data set counts once.
fn average(replicates: &[Vec<&Verdict>], value: fn(&Verdict) -> Option<f64>) -> (f64, usize) {
    let means = replicates.iter().filter_map(|verdicts| {
        let values: Vec<f64> = verdicts.iter().copied().filter_map(value).collect();
        (!values.is_empty()).then(|| Estimate::of(values).mean)
    });
    let means: Vec<f64> = means.collect();
    (means.iter().sum::<f64>() / means.len() as f64, means.len())
}

#[test]
fn the_band_covers_the_truth_and_the_closing_sentence_is_true() {
    let (count, next) = (super::replicates(QUICK_REPLICATES), AtomicUsize::new(0));
    let work = || {
        std::iter::from_fn(|| Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&index| index < count))
            .map(replicate)
            .collect()
    };
    let replicates: Vec<Vec<Verdict>> = std::thread::scope(|scope| {
        let threads: Vec<_> =
            (0..std::thread::available_parallelism().map_or(1, usize::from)).map(|_| scope.spawn(work)).collect();
        threads.into_iter().flat_map(|thread| -> Vec<_> { thread.join().unwrap() }).collect()
    });
    let mut rows: BTreeMap<String, Vec<Vec<&Verdict>>> = BTreeMap::new();
    for verdicts in &replicates {
        let mut own: BTreeMap<String, Vec<&Verdict>> = BTreeMap::new();
        for verdict in verdicts {
            let Situation { history, loci, dates, rates, theta } = verdict.situation;
            let labels = [
                "All".to_owned(),
                format!("Model: {}", verdict.model.word()),
                format!("Loci: {loci}"),
                format!("Dates: {dates:?}"),
                format!("Rates: {rates:?}"),
                format!("Size: {history:?}"),
                format!("θ: {theta}"),
            ];
            labels.into_iter().for_each(|label| own.entry(label).or_default().push(verdict));
        }
        own.into_iter().for_each(|(label, verdicts)| rows.entry(label).or_default().push(verdicts));
    }
    println!("| Situation | Data sets | Warned, % | Coverage, % | False claims, % |\n|---|---|---|---|---|");
    let misses = rows.iter().filter(|(label, group)| {
        let (warned, _) = average(group, |verdict| Some(f64::from(verdict.is_warned)));
        let (coverage, covered) = average(group, |verdict| verdict.coverage.filter(|_| !verdict.is_warned));
        let (false_claims, judged) =
            average(group, |verdict| (!verdict.is_warned).then_some(f64::from(verdict.is_false)));
        let [a, b, c] = [warned, coverage, false_claims].map(|share| 100.0 * share);
        println!("| {label} | {} | {a:.0} | {b:.0} | {c:.1} |", group.len());
        // A share's variance is at most that of a coin. Three standard errors allow for the many rows.
        let margin = |limit: f64, count: usize| 3.0 * (limit * (1.0 - limit) / count as f64).sqrt();
        coverage < LEAST_COVERAGE - margin(LEAST_COVERAGE, covered)
            || false_claims > MOST_FALSE_CLAIMS + margin(MOST_FALSE_CLAIMS, judged)
    });
    assert_eq!(misses.map(|(label, _)| label.as_str()).collect::<Vec<_>>(), [""; 0]);
}
