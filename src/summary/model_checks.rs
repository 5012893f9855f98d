//! How the data compare with data that the fitted model makes, and what that means for the curve.

use serde::{Deserialize, Serialize};

/// A check fails at or below this p-value. With seven checks, at most 7% of sound data sets should fail any.
pub const FAILS_AT: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "snake_case")]
pub enum Statistic {
    FrequencySpectrum,
    TajimasD,
    Mismatch,
    Homoplasy,
    SpreadAmongLoci,
    SharedKinship,
    Differentiation,
}

impl Statistic {
    pub const ALL: [Self; 7] = [
        Self::FrequencySpectrum,
        Self::TajimasD,
        Self::Mismatch,
        Self::Homoplasy,
        Self::SpreadAmongLoci,
        Self::SharedKinship,
        Self::Differentiation,
    ];

    /// Its title, and that of its figure's horizontal axis.
    pub fn titles(self) -> [&'static str; 2] {
        match self {
            Self::FrequencySpectrum => ["Folded site-frequency spectrum", "Sequences with the rarer base"],
            Self::TajimasD => ["Tajima's D", "Tajima's D, as a mean over loci"],
            Self::Mismatch => ["Mismatch distribution", "Differences between two sequences"],
            Self::Homoplasy => ["Homoplasy", "Share of pairs of sites with all four gametes"],
            Self::SpreadAmongLoci => {
                ["Spread of diversity among loci", "Departure of the loci from their expected diversity"]
            }
            Self::SharedKinship => ["The same individuals close at several loci", "Agreement among loci (1 is none)"],
            Self::Differentiation => ["Differentiation among the populations", "Fst"],
        }
    }
}

/// One class of a distribution, or the one value of a statistic.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Compared {
    /// The least count in the class.
    pub from: f64,
    pub observed: f64,
    /// The 2.5%, 50% and 97.5% points among the simulated data sets.
    pub expected: [f64; 3],
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Check {
    pub statistic: Statistic,
    pub title: String,
    /// The share of data sets, the observed one included, that are at least as far from the expectation.
    pub p_value: f64,
    pub failed: bool,
    pub values: Vec<Compared>,
    /// Of a statistic with one value.
    #[serde(skip)]
    pub simulated: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "snake_case")]
pub enum Cause {
    Structure,
    UnusualLoci,
    Recombination,
    Errors,
    /// Of the history or of the sample; the checks cannot say which.
    Shape,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct ModelChecks {
    pub verdict: String,
    /// The likeliest, if any check failed.
    pub cause: Option<Cause>,
    pub unusual_loci: Vec<String>,
    pub replicates: usize,
    pub checks: Vec<Check>,
}

impl ModelChecks {
    pub fn new(
        checks: Vec<Check>,
        unusual_loci: Vec<String>,
        replicates: usize,
        loci: usize,
        models_errors: bool,
    ) -> Self {
        let failed = |wanted| checks.iter().find(|check| check.failed && check.statistic == wanted);
        let has_excess_singletons = failed(Statistic::FrequencySpectrum)
            .is_some_and(|check| check.values[0].observed > check.values[0].expected[2]);
        let cause = if failed(Statistic::SharedKinship).or(failed(Statistic::Differentiation)).is_some() {
            Some(Cause::Structure)
        } else if failed(Statistic::Homoplasy).is_some() {
            Some(Cause::Recombination)
        } else if failed(Statistic::SpreadAmongLoci).is_some() {
            Some(Cause::UnusualLoci)
        } else if has_excess_singletons && !models_errors {
            Some(Cause::Errors)
        } else {
            checks.iter().any(|check| check.failed).then_some(Cause::Shape)
        };
        let failures = checks.iter().filter(|check| check.failed).count();
        let verdict = match cause {
            Some(cause) => {
                format!("The data fail {failures} of the {} checks. {}", checks.len(), cause.advice(&unusual_loci))
            }
            None => format!(
                "The data look like those that the fitted model makes, in all {} checks. That does not prove the model. {}",
                checks.len(),
                match loci {
                    1 => "With one locus, structure, selection and sequencing errors can all pass for changes in size.",
                    _ =>
                        "Sequencing errors can pass for recent growth, and neighbours that were not sampled for a decline.",
                }
            ),
        };
        Self { verdict, cause, unusual_loci, replicates, checks }
    }
}

impl Cause {
    /// The likely cause, what it does to the curve, and the next step.
    fn advice(self, loci: &[String]) -> String {
        let named = if loci.is_empty() {
            String::new()
        } else {
            format!(", most of all {}", loci[..loci.len().min(8)].join(", "))
        };
        match self {
            Self::Structure => "The samples seem to come from more than one population, or to include relatives. That makes the past \
                                size too large, so a constant population seems to have declined. Analyse each population alone."
                .to_owned(),
            Self::Recombination => "More sites conflict with one tree than repeated mutation explains. The likely cause is \
                                    recombination, or else rates that vary more among sites than the model allows. Recombination \
                                    can look like growth. Use shorter loci that are free of it, or gamma rates if you have none."
                .to_owned(),
            Self::UnusualLoci => format!(
                "The loci differ in diversity more than one history allows{named}. Selection, a paralogue, or a wrong rate or \
                 inheritance does this, and can add changes to the curve that never happened. Let the rates differ, or leave such \
                 loci out and compare."
            ),
            Self::Errors => "More variants are in just one sequence than the model expects. Sequencing errors do this, and inflate \
                             the sizes; so does recent growth that the model cannot follow. Try the error model, and compare."
                .to_owned(),
            Self::Shape => "The genealogies have a shape that the fitted history seldom gives. The model of size may be too stiff, \
                            or the sample may mix populations, so do not trust the details of the curve. Try the Extended Bayesian \
                            Skyline if you have not, and each population alone."
                .to_owned(),
        }
    }
}
