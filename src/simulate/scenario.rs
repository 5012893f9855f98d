//! The scenario file, key for key. `docs/reference/simulation.md` is the reference.

use serde::{Deserialize, Serialize};

use super::birth_death::Outbreak;
use super::checks::{MOST_SAMPLES, is_positive, require};
use super::size_history::SizeHistory;
use crate::analysis::{parse_toml, write_toml};
use crate::data::TimeUnit;
use crate::error::{Error, Result};

pub const PRESETS: [(&str, &str); 5] = [
    ("constant-four-loci", include_str!("presets/constant-four-loci.toml")),
    ("growth", include_str!("presets/growth.toml")),
    ("bottleneck", include_str!("presets/bottleneck.toml")),
    ("two-bottlenecks", include_str!("presets/two-bottlenecks.toml")),
    ("epidemic", include_str!("presets/epidemic.toml")),
];

const MOST_LOCI: u64 = 10_000;
/// In all loci together.
const MOST_BASES: f64 = 2e8;

/// It has either a history or an epidemic.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(default, deny_unknown_fields)]
pub struct Scenario {
    pub format: Option<u32>,
    pub unit: Option<TimeUnit>,
    pub seed: Option<u64>,
    pub history: Option<SizeHistory>,
    pub epidemic: Option<Outbreak>,
    pub locus: Vec<LocusDesign>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(default, deny_unknown_fields)]
pub struct LocusDesign {
    pub name: Option<String>,
    /// That many unlinked loci of this kind.
    pub copies: Option<u32>,
    /// All of age 0; or give `sample_ages`.
    pub samples: Option<u32>,
    pub sample_ages: Option<Vec<f64>>,
    pub sites: u32,
    pub factor: Option<f64>,
    /// Substitutions per site per unit of time.
    pub rate: f64,
    /// Makes the clock relaxed: the standard deviation of the logarithm of each branch's rate.
    pub rate_sigma: Option<f64>,
    /// The relative rates of the three codon positions.
    pub codon_rates: Option<[f64; 3]>,
    /// Joins the samples two by two into diploid individuals, with a two-base code where they differ.
    pub unphased: Option<bool>,
    /// Divides the population into equal demes that all exchange migrants.
    pub islands: Option<Islands>,
    /// Whether the ready analysis leaves the rate open.
    pub estimate_rate: Option<bool>,
    /// The chance that a base is read as one of the other three.
    pub error_rate: Option<f64>,
    /// HKY's; or give GTR's `exchange` for AC, AG, AT, CG, CT and GT.
    pub kappa: Option<f64>,
    pub exchange: Option<[f64; 6]>,
    pub frequencies: Option<[f64; 4]>,
    pub gamma_shape: Option<f64>,
    pub invariant_sites: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(deny_unknown_fields)]
pub struct Islands {
    pub demes: u32,
    /// Wright's Nm: the diploid migrants that reach a deme in a generation.
    pub migrants: f64,
    /// The samples are divided evenly among this many of the demes.
    pub sampled: u32,
}

impl Scenario {
    pub fn parse(file: &str, bytes: &[u8]) -> Result<Self> {
        let scenario: Self = parse_toml(file, bytes)?;
        scenario.check().map_err(|error| error.within(file))?;
        Ok(scenario)
    }

    pub fn preset(name: &str) -> Result<Self> {
        let (_, text) = PRESETS.iter().find(|(known, _)| *known == name).ok_or_else(|| {
            Error::new(
                "the preset",
                format!("\"{name}\" is unknown"),
                format!("Choose from {}", PRESETS.map(|(name, _)| name).join(", ")),
            )
        })?;
        Self::parse(name, text.as_bytes())
    }

    pub fn to_toml(&self) -> String {
        write_toml(self)
    }

    /// Each locus with its name, copies one by one.
    pub fn loci(&self) -> Vec<(String, &LocusDesign)> {
        let kinds =
            self.locus.iter().flat_map(|design| (1..=design.copies.unwrap_or(1)).map(move |copy| (design, copy)));
        let named = kinds.enumerate().map(|(index, (design, copy))| match (&design.name, design.copies) {
            (Some(name), None) => (name.clone(), design),
            (Some(name), Some(_)) => (format!("{name}{copy}"), design),
            (None, _) => (format!("locus{}", index + 1), design),
        });
        named.collect()
    }

    pub fn check(&self) -> Result<()> {
        let loci: u64 = self.locus.iter().map(|design| u64::from(design.copies.unwrap_or(1))).sum();
        require((1..=MOST_LOCI).contains(&loci), "[[locus]]", &format!("Give from 1 to {MOST_LOCI} loci"))?;
        require(self.unit != Some(TimeUnit::Substitutions), "unit", "Give \"generations\" or \"years\"")?;
        require(self.seed.is_none_or(|seed| seed < 1 << 53), "seed", "Give a whole number below 2⁵³")?;
        match (&self.history, &self.epidemic) {
            (Some(history), None) => history.check()?,
            (None, Some(outbreak)) if loci == 1 => outbreak.check()?,
            _ => {
                return Err(Error::new(
                    "[history]",
                    "the scenario needs one source of genealogies",
                    "Give a [history], or an [epidemic] with one locus",
                ));
            }
        }
        let mut bases = 0.0;
        for (number, design) in (1..).zip(&self.locus) {
            let samples = design
                .check(self.epidemic.as_ref())
                .map_err(|error| error.within(&format!("[[locus]] number {number}")))?;
            bases += samples as f64 * f64::from(design.sites) * f64::from(design.copies.unwrap_or(1));
        }
        require(bases <= MOST_BASES, "[[locus]] sites", "Ask for at most 200 million bases in all")?;
        let has_present = self.epidemic.is_some() || self.locus.iter().any(|design| design.ages().contains(&0.0));
        require(has_present, "sample_ages", "Give the youngest sample of all the age 0")?;
        let names: std::collections::BTreeSet<String> =
            self.loci().iter().map(|(name, _)| name.to_lowercase()).collect();
        require(names.len() as u64 == loci, "[[locus]] name", "Give each locus its own name")
    }
}

impl LocusDesign {
    pub(super) fn ages(&self) -> Vec<f64> {
        self.sample_ages.clone().unwrap_or_else(|| vec![0.0; self.samples.unwrap_or(0) as usize])
    }

    /// Returns the most samples that it can have.
    fn check(&self, outbreak: Option<&Outbreak>) -> Result<usize> {
        let is_plain = |name: &String| {
            (1..=60).contains(&name.len()) && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c))
        };
        let is_share = |share: f64| (0.0..1.0).contains(&share);
        require(self.name.iter().all(is_plain), "name", "Use up to 60 letters, digits, - and _")?;
        require(self.copies != Some(0), "copies", "Give 1 or more")?;
        require(self.sites > 0, "sites", "Give the length of the sequences")?;
        require(is_positive(self.rate), "rate", "Give substitutions per site per unit of time, such as 1e-7")?;
        for (key, value) in [("factor", self.factor), ("kappa", self.kappa), ("gamma_shape", self.gamma_shape)] {
            require(value.is_none_or(is_positive), key, "Give a number above 0")?;
        }
        for (key, share) in [("error_rate", self.error_rate), ("invariant_sites", self.invariant_sites)] {
            require(share.is_none_or(is_share), key, "Give a share from 0 to below 1")?;
        }
        require(
            self.rate_sigma.is_none_or(|sigma| is_positive(sigma) && sigma <= 3.0),
            "rate_sigma",
            "Give a number above 0, up to 3",
        )?;
        require(
            self.codon_rates.is_none_or(|rates| rates.into_iter().all(is_positive) && self.sites >= 3),
            "codon_rates",
            "Give three rates above 0, and at least three sites",
        )?;
        let exchange_is_sound =
            self.exchange.is_none_or(|rates| rates.into_iter().all(is_positive) && self.kappa.is_none());
        require(exchange_is_sound, "exchange", "Give six rates above 0, and no kappa")?;
        let add_up =
            |shares: [f64; 4]| shares.into_iter().all(is_positive) && (shares.iter().sum::<f64>() - 1.0).abs() < 1e-6;
        require(
            self.frequencies.is_none_or(add_up),
            "frequencies",
            "Give the shares of A, C, G and T, which add up to 1",
        )?;
        let are_pairs = || {
            outbreak.is_none()
                && self.samples.unwrap_or(0) as usize <= MOST_SAMPLES
                && self.ages().chunks(2).all(|pair| pair.len() == 2 && pair[0] == pair[1])
        };
        require(
            self.unphased != Some(true) || are_pairs(),
            "unphased",
            "Give a [history] and an even number of samples, in pairs of one age",
        )?;
        let is_sound = |Islands { demes, migrants, sampled }| {
            (2..=20).contains(&demes)
                && (0.01..=100.0).contains(&migrants)
                && (1..=demes).contains(&sampled)
                && self.samples.is_some()
        };
        let remedy = "Give `samples` of one age, 2 to 20 demes, 0.01 to 100 migrants, and at least one sampled deme";
        require(self.islands.is_none_or(is_sound), "islands", remedy)?;
        if let Some(outbreak) = outbreak {
            let is_bare = self.samples.is_none() && self.sample_ages.is_none() && self.factor.is_none();
            return require(is_bare, "samples", "Leave out samples and factor: the epidemic decides them")
                .map(|()| outbreak.samples[1]);
        }
        let count = match (self.samples, &self.sample_ages) {
            (Some(count), None) => count as usize,
            (None, Some(ages)) if ages.iter().all(|&age| age == 0.0 || is_positive(age)) => ages.len(),
            _ => 0,
        };
        let remedy = format!("Give from 2 to {MOST_SAMPLES}, or as many sample_ages, none below 0");
        require((2..=MOST_SAMPLES).contains(&count), "samples", &remedy).map(|()| count)
    }
}
