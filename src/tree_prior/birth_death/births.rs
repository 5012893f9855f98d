//! The distribution of the age of a birth in the sampled tree, when samples are taken only at age 0.
//!
//! Its density is λ ρ exp(G) = −(1/W)′, where ln W = ∫ λ u da. Within a piece W grows by the factor
//! 1 + λ u₀ (exp(d t) − 1)/d, which can be inverted.

use super::process::Process;
use crate::math::{quick_expm1, quick_log1p};

/// A piece of the process.
struct Spell {
    start: f64,
    /// d = λ − μ.
    growth_rate: f64,
    /// λ u and W at `start`.
    pace: f64,
    w: f64,
}

impl Spell {
    fn w_at(&self, age: f64) -> f64 {
        let (time, d) = (age - self.start, self.growth_rate);
        self.w * (1.0 + self.pace * if d == 0.0 { time } else { quick_expm1(d * time) / d })
    }

    fn age_at(&self, w: f64) -> f64 {
        let (time, d) = ((w / self.w - 1.0) / self.pace, self.growth_rate);
        self.start + if d == 0.0 { time } else { quick_log1p(d * time) / d }
    }
}

pub struct Births {
    spells: Vec<Spell>,
    /// The integral of the density up to the origin.
    pub mass: f64,
}

impl Births {
    pub fn new(process: &Process, origin: f64) -> Self {
        let mut spells: Vec<Spell> = Vec::with_capacity(process.pieces.len());
        for piece in process.pieces.iter().filter(|piece| piece.start < origin) {
            let w = spells.last().map_or(1.0, |younger| younger.w_at(piece.start));
            spells.push(Spell {
                start: piece.start,
                growth_rate: piece.plus - piece.minus,
                pace: piece.birth * piece.u,
                w,
            });
        }
        Self { mass: 1.0 - 1.0 / spells[spells.len() - 1].w_at(origin), spells }
    }

    pub fn quantile(&self, age: f64) -> f64 {
        let spell = &self.spells[self.spells[1..].partition_point(|spell| spell.start <= age)];
        (1.0 - 1.0 / spell.w_at(age)) / self.mass
    }

    /// `quantiles` ascend.
    pub fn ages(&self, quantiles: &[f64]) -> impl Iterator<Item = f64> {
        let mut spell = 0;
        quantiles.iter().map(move |quantile| {
            let w = 1.0 / (1.0 - quantile * self.mass);
            while self.spells.get(spell + 1).is_some_and(|older| older.w <= w) {
                spell += 1;
            }
            self.spells[spell].age_at(w)
        })
    }
}
