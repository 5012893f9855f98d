//! Genealogies of an epidemic, simulated forwards one infection at a time.

use serde::{Deserialize, Serialize};

use super::checks::{MOST_SAMPLES, is_positive, require};
use super::size_history::{Between, SizeHistory};
use crate::data::Genealogy;
use crate::error::{Error, Result};
use crate::math::Rng;

/// The infections in all attempts together.
const MOST_INFECTIONS: usize = 10_000_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(deny_unknown_fields)]
pub struct Outbreak {
    /// The age of the first infection.
    pub origin: f64,
    /// R in equal intervals, the oldest first.
    pub reproductive_numbers: Vec<f64>,
    pub become_uninfectious_rate: f64,
    #[serde(default)]
    pub sampling_proportion: f64,
    #[serde(default)]
    pub rho: f64,
    /// The fewest and the most; an epidemic with another number is simulated again.
    pub samples: [usize; 2],
}

/// A lineage between two births. Its children come later in the list.
#[derive(Clone, Copy)]
enum Fate {
    Lost,
    Sampled(f64),
    Split(usize, f64),
}

impl Outbreak {
    pub(super) fn check(&self) -> Result<()> {
        let (numbers, [fewest, most]) = (&self.reproductive_numbers, self.samples);
        require(is_positive(self.origin), "[epidemic] origin", "Give an age above 0")?;
        require(
            !numbers.is_empty() && numbers.iter().all(|&r| is_positive(r)),
            "[epidemic] reproductive_numbers",
            "Give one or more, above 0",
        )?;
        require(
            is_positive(self.become_uninfectious_rate),
            "[epidemic] become_uninfectious_rate",
            "Give a rate above 0",
        )?;
        let shares = [self.sampling_proportion, self.rho];
        let samples_some = shares.iter().all(|share| (0.0..1.0).contains(share)) && shares != [0.0; 2];
        require(samples_some, "[epidemic] sampling_proportion", "Give it, or rho, a share above 0 and below 1")?;
        require(
            2 <= fewest && fewest <= most && most <= MOST_SAMPLES,
            "[epidemic] samples",
            "Give the fewest and the most, such as [40, 80]",
        )
    }

    pub fn genealogy(&self, rng: &mut Rng) -> Result<Genealogy> {
        let mut budget = MOST_INFECTIONS;
        while budget > 0 {
            if let Some(tree) = self.attempt(rng, &mut budget) {
                return Ok(tree);
            }
        }
        let cause = "ten million infections gave no epidemic with a number of samples in this range";
        Err(Error::new("[epidemic] samples", cause, "Widen the range, or change R, the origin or the sampling"))
    }

    /// `None` if the number of samples is out of range, or the budget of infections runs out.
    pub fn attempt(&self, rng: &mut Rng, budget: &mut usize) -> Option<Genealogy> {
        let (mut fates, mut alive, mut sampled) = (vec![Fate::Lost], vec![0], 0);
        *budget = budget.checked_sub(1)?;
        let intervals = self.reproductive_numbers.len();
        for (interval, &number) in self.reproductive_numbers.iter().enumerate() {
            let [mut age, end] =
                [interval, interval + 1].map(|past| self.origin * (intervals - past) as f64 / intervals as f64);
            while !alive.is_empty() && sampled <= self.samples[1] {
                age -= rng.exponential() / (alive.len() as f64 * self.become_uninfectious_rate * (number + 1.0));
                if age <= end {
                    break;
                }
                let lineage = alive.swap_remove(rng.below(alive.len()));
                if rng.uniform() * (number + 1.0) < number {
                    *budget = budget.checked_sub(1)?;
                    fates[lineage] = Fate::Split(fates.len(), age);
                    alive.extend([fates.len(), fates.len() + 1]);
                    fates.extend([Fate::Lost; 2]);
                } else if rng.uniform() < self.sampling_proportion {
                    (fates[lineage], sampled) = (Fate::Sampled(age), sampled + 1);
                }
            }
        }
        for lineage in alive.into_iter().filter(|_| rng.uniform() < self.rho) {
            (fates[lineage], sampled) = (Fate::Sampled(0.0), sampled + 1);
        }
        (self.samples[0]..=self.samples[1]).contains(&sampled).then(|| sampled_tree(&fates, sampled))
    }

    /// R against age.
    pub(super) fn history(&self) -> SizeHistory {
        let intervals = self.reproductive_numbers.len();
        let ages = (0..intervals).map(|past| self.origin * past as f64 / intervals as f64).collect();
        SizeHistory { shape: Between::Stepwise, ages, sizes: self.reproductive_numbers.iter().rev().copied().collect() }
    }
}

fn sampled_tree(fates: &[Fate], tips: usize) -> Genealogy {
    let (mut nodes, mut tip_ages, mut joins) = (vec![None; fates.len()], Vec::new(), Vec::new());
    for (lineage, &fate) in fates.iter().enumerate().rev() {
        nodes[lineage] = match fate {
            Fate::Lost => None,
            Fate::Sampled(age) => {
                tip_ages.push(age);
                Some(tip_ages.len() - 1)
            }
            Fate::Split(first, age) => match (nodes[first], nodes[first + 1]) {
                (Some(a), Some(b)) => {
                    joins.push(([a, b], age));
                    Some(tips + joins.len() - 1)
                }
                (a, b) => a.or(b),
            },
        };
    }
    Genealogy::from_joins(&tip_ages, &joins)
}
