//! A jump to twice or half the origin, with much the same R(t).
//!
//! The intervals are equal parts of the origin, so a burst of births can fill two of them, or one of an origin twice as
//! old. Those are separate modes, and no small step leads from one to the other.

use std::f64::consts::LN_2;

use libm::{exp, log};

use super::{BirthDeath, ORIGIN};
use crate::data::Genealogy;
use crate::math::{Prior, Rng};

/// The median and the spread of R in the intervals that a doubling adds, before the tree's root.
const NEW_NUMBER: (f64, f64) = (0.6, 1.0);
/// In e-folds: how far below the peaks a tree still sees the growth, and how far the halves of an interval then differ.
const SEEN_DEPTH: f64 = 3.0;
const SEEN_SPREAD: f64 = 1.0;

/// How an interval's R is shared: its older half has R(1 + x) and its younger half R(1 − x).
#[derive(Clone, Copy)]
enum Split {
    Uniform,
    Normal { sd: f64 },
}

impl Split {
    fn draw(self, rng: &mut Rng) -> f64 {
        match self {
            Self::Uniform => rng.signed(),
            Self::Normal { sd } => sd * rng.normal(),
        }
    }

    fn log_density(self, x: f64) -> f64 {
        match self {
            Self::Uniform => -LN_2,
            Self::Normal { sd } => Prior::Normal { mean: 0.0, sd, min: None, max: None }.log_density(x),
        }
    }
}

impl BirthDeath {
    /// Returns the log Hastings ratio.
    pub(super) fn regrid(&self, values: &mut [f64], tree: &Genealogy, rng: &mut Rng) -> Option<f64> {
        let steps = &self.steps[0];
        (self.origin.as_ref()?.is_estimated() && steps.scalar.is_estimated() && steps.change_ages.is_none())
            .then_some(())?;
        let (list, pairs) = (self.list(0), steps.count / 2);
        // Both lists run from young to old. With an odd count, the oldest fine interval keeps its R.
        let now: Vec<f64> = values[list.clone()].iter().rev().copied().collect();
        let store = |values: &mut [f64], numbers: &[f64], factor: f64| {
            values[list.clone()].iter_mut().rev().zip(numbers).for_each(|(value, &number)| *value = number);
            values[ORIGIN] *= factor;
        };
        if rng.coin() {
            let merged = now.chunks(2).map(|pair| pair.iter().sum::<f64>() / pair.len() as f64);
            let coarse: Vec<f64> =
                merged.chain((0..pairs).map(|_| NEW_NUMBER.0 * exp(NEW_NUMBER.1 * rng.normal()))).collect();
            store(values, &coarse, 2.0);
            Some(-log_halving_ratio(&coarse, &now, &self.splits(values, tree)))
        } else {
            let splits = self.splits(values, tree);
            let halves = now.iter().zip(&splits).flat_map(|(number, split)| {
                let x = split.draw(rng);
                [number * (1.0 - x), number * (1.0 + x)]
            });
            let fine: Vec<f64> = halves.chain((steps.count % 2 == 1).then(|| now[pairs])).collect();
            store(values, &fine, 0.5);
            Some(log_halving_ratio(&now, &fine, &splits))
        }
    }

    /// For each interval that a halving would cut in two, from young to old.
    fn splits(&self, coarse: &[f64], tree: &Genealogy) -> Vec<Split> {
        let (mut younger_depth, numbers) = (0.0, coarse[self.list(0)].iter().rev());
        let splits = self.intervals(coarse, tree).into_iter().zip(numbers).map(|(interval, number)| {
            let is_seen = std::mem::replace(&mut younger_depth, interval.depth).max(interval.depth) < SEEN_DEPTH;
            let sd = 2.0 * SEEN_SPREAD / (number * interval.generations);
            if is_seen && sd < 0.5 { Split::Normal { sd } } else { Split::Uniform }
        });
        splits.take(self.steps[0].count / 2).collect()
    }
}

/// The log Hastings ratio of a halving; a doubling's is its negative.
fn log_halving_ratio(coarse: &[f64], fine: &[f64], splits: &[Split]) -> f64 {
    let dropped = coarse[coarse.len() - splits.len()..].iter();
    let of_dropped: f64 = dropped.map(|&number| Prior::lognormal(NEW_NUMBER.0, NEW_NUMBER.1).log_density(number)).sum();
    let of_pair = |(&[younger, older], split): (&[f64; 2], &Split)| {
        log(older + younger) - split.log_density((older - younger) / (older + younger))
    };
    of_dropped + fine.as_chunks().0.iter().zip(splits).map(of_pair).sum::<f64>() - LN_2
}
