//! The density of a tree under a birth-death process with stepwise rates (Stadler et al. 2013).
//!
//! u(a) is the chance that a lineage of age a leaves a sample, and G(a) the running sum of ln q. With
//! d = λ − μ − ψ they solve u′ = ψ + d u − λ u², u(0) = ρ, and G′ = d − 2 λ u, G(0) = 0. Then
//!
//! ln f = G(origin) + Σ_births (ln λ + G) + Σ_(serial tips) (ln ψ − G) + (ρ tips) ln ρ
//!
//! for an oriented, unlabelled tree.

use libm::{exp, log};

use crate::data::Genealogy;
use crate::math::{LogProduct, quick_expm1};

/// The rates from one age back to the next epoch's.
#[derive(Clone, Copy, Debug)]
pub struct Epoch {
    pub start: f64,
    pub reproductive_number: f64,
    pub become_uninfectious_rate: f64,
    pub sampling_proportion: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub start: f64,
    pub birth: f64,
    sampling: f64,
    /// A = √(d² + 4λψ).
    a: f64,
    /// (A + d)/2 and (A − d)/2, neither negative.
    pub plus: f64,
    pub minus: f64,
    /// u and G at `start`.
    pub u: f64,
    g: f64,
}

impl Piece {
    fn new(epoch: Epoch, u: f64, g: f64) -> Self {
        let delta = epoch.become_uninfectious_rate;
        let (birth, sampling) = (epoch.reproductive_number * delta, epoch.sampling_proportion * delta);
        let d = birth - delta;
        let a = (d * d + 4.0 * birth * sampling).sqrt();
        // The smaller of the two would lose its digits in a subtraction.
        let larger = 0.5 * (a + d.abs());
        let smaller = if a > 0.0 { birth * sampling / larger } else { 0.0 };
        let (plus, minus) = if d > 0.0 { (larger, smaller) } else { (smaller, larger) };
        Self { start: epoch.start, birth, sampling, a, plus, minus, u, g }
    }

    /// u, and a decay and a denominator: G has fallen by decay + 2 ln denominator since `start`.
    /// Every sum is of terms that are not negative, so nothing cancels and R = 1 is no special case.
    fn solve(&self, age: f64) -> (f64, f64, f64) {
        let time = age - self.start;
        let decay = self.a * time;
        let (e, h) = match decay {
            0.0 => (1.0, time),
            ..1.0 => {
                let lost = quick_expm1(-decay);
                (1.0 + lost, -lost / self.a)
            }
            _ => {
                let e = exp(-decay);
                (e, (1.0 - e) / self.a)
            }
        };
        let denominator = e + h * (self.minus + self.birth * self.u);
        ((self.sampling * h + self.u * (e + h * self.plus)) / denominator, decay, denominator)
    }

    /// u and G.
    fn at(&self, age: f64) -> (f64, f64) {
        let (u, decay, denominator) = self.solve(age);
        (u, self.g - decay - 2.0 * log(denominator))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Process {
    pub pieces: Vec<Piece>,
    rho: f64,
}

impl Process {
    /// `epochs` run from age 0 into the past.
    pub fn new(epochs: impl Iterator<Item = Epoch>, rho: f64) -> Self {
        let mut pieces: Vec<Piece> = Vec::with_capacity(epochs.size_hint().0);
        for epoch in epochs {
            let (u, g) = pieces.last().map_or((rho, 0.0), |younger| younger.at(epoch.start));
            pieces.push(Piece::new(epoch, u, g));
        }
        Self { pieces, rho }
    }

    /// An age exactly on a change takes the older piece.
    fn piece(&self, age: f64) -> &Piece {
        &self.pieces[self.pieces[1..].partition_point(|piece| piece.start <= age)]
    }

    /// The least u at the old end of any piece, up to `first_age`.
    pub fn least_survival(&self, first_age: f64) -> f64 {
        let ends = self.pieces[1..].iter().filter(|piece| piece.start < first_age).map(|piece| piece.u);
        ends.fold(self.piece(first_age).at(first_age).0, f64::min)
    }

    pub fn birth_term(&self, age: f64) -> f64 {
        let piece = self.piece(age);
        log(piece.birth) + piece.at(age).1
    }

    /// The terms of one lineage at the origin. A survival chance that underflows must not pass for an infinite density.
    pub fn log_density_of_start(&self, origin: f64, condition_on_survival: bool) -> f64 {
        let (survival, g) = self.piece(origin).at(origin);
        match condition_on_survival {
            true if survival > 0.0 => g - log(survival),
            true => f64::NEG_INFINITY,
            false => g,
        }
    }

    /// Without an `origin`, the process starts as two lineages at the root.
    pub fn log_density(&self, tree: &Genealogy, origin: Option<f64>, condition_on_survival: bool) -> f64 {
        if origin.is_some_and(|origin| origin <= tree.root_age()) {
            return f64::NEG_INFINITY;
        }
        let first_age = origin.unwrap_or(tree.root_age());
        let first = self.piece(first_age);
        let (survival, mut sum) = first.at(first_age);
        let lineages = if origin.is_some() { 1.0 } else { 2.0 };
        sum -= (lineages - 1.0) * log(first.birth) + if condition_on_survival { lineages * log(survival) } else { 0.0 };
        let log_rho = log(self.rho);
        for &age in &tree.ages()[..tree.tips()] {
            let serial = || log(self.piece(age).sampling) - self.piece(age).at(age).1;
            sum += if age == 0.0 && self.rho > 0.0 { log_rho } else { serial() };
        }
        let (mut rates, mut denominators) = (LogProduct::default(), LogProduct::default());
        for &age in &tree.ages()[tree.tips()..] {
            let piece = self.piece(age);
            let (_, decay, denominator) = piece.solve(age);
            sum += piece.g - decay;
            rates.times(piece.birth);
            denominators.times(denominator);
        }
        sum += rates.log() - 2.0 * denominators.log();
        // A survival chance that underflows would otherwise pass for an infinite density.
        if sum < f64::INFINITY { sum } else { f64::NEG_INFINITY }
    }
}
