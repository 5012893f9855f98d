//! A chain's random stream. Draws use only `libm` and fixed-width integers, so platforms agree.

use libm::{cos, exp, log};
use rand::Rng as _;
use rand_pcg::Pcg32;

use super::power;

#[derive(Clone, Debug, PartialEq)]
pub struct Rng(Pcg32);

impl Rng {
    pub fn new(seed: u64, stream: u64) -> Self {
        // PCG streams that start from one state are correlated, so each gets its own state too.
        let state = Pcg32::new(seed, 0).next_u64() ^ Pcg32::new(stream, 1).next_u64();
        Self(Pcg32::new(state, stream))
    }

    /// PCG's state and stream, from which [`Self::restore`] goes on to the same draws.
    pub fn position(&self) -> (u64, u64) {
        (self.0.state(), self.0.stream())
    }

    pub fn restore(state: u64, stream: u64) -> Self {
        Self(Pcg32::from_state(state, stream))
    }

    /// Uniform between 0 and 1, and never either.
    pub fn uniform(&mut self) -> f64 {
        ((self.0.next_u64() >> 12) as i64 as f64 + 0.5) * f64::EPSILON
    }

    /// Uniform between −1 and 1.
    pub fn signed(&mut self) -> f64 {
        2.0 * self.uniform() - 1.0
    }

    /// 104 random bits.
    pub fn tag(&mut self) -> u128 {
        let mut bits = || (self.uniform() / f64::EPSILON) as u128;
        bits() << 52 | bits()
    }

    pub fn coin(&mut self) -> bool {
        self.0.next_u32() >> 31 == 1
    }

    /// Uniform on `0..count`.
    pub fn below(&mut self, count: usize) -> usize {
        ((self.uniform() * count as f64) as usize).min(count - 1)
    }

    /// With a logarithm that is uniform between those of the bounds.
    pub fn log_uniform(&mut self, low: f64, high: f64) -> f64 {
        low * exp(self.uniform() * log(high / low))
    }

    pub fn exponential(&mut self) -> f64 {
        -log(self.uniform())
    }

    pub fn normal(&mut self) -> f64 {
        (2.0 * self.exponential()).sqrt() * cos(std::f64::consts::TAU * self.uniform())
    }

    /// With scale 1 and a `shape` of at least 1 (Marsaglia & Tsang 2000).
    pub fn gamma(&mut self, shape: f64) -> f64 {
        let d = shape - 1.0 / 3.0;
        loop {
            let z = self.normal();
            let v = power(1.0 + z / (9.0 * d).sqrt(), 3);
            if v > 0.0 && log(self.uniform()) < 0.5 * z * z + d * (1.0 - v + log(v)) {
                return d * v;
            }
        }
    }

    pub fn beta(&mut self, a: f64, b: f64) -> f64 {
        let first = self.gamma(a);
        first / (first + self.gamma(b))
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).rev().for_each(|last| items.swap(last, self.below(last + 1)));
    }

    /// A symmetric step of size about 1 that is never near 0, where a proposal would be wasted
    /// (Yang & Rodríguez 2013).
    pub fn bactrian(&mut self) -> f64 {
        let u = self.signed();
        u + 0.5f64.copysign(u)
    }

    /// The Metropolis–Hastings verdict. A ratio that is not a number is a rejection.
    pub fn accepts(&mut self, log_ratio: f64) -> bool {
        if log_ratio >= 0.0 {
            return true;
        }
        // For x < 0, 1 + x < exp(x) < 1/(1 − x + x²/2), which decides most cases.
        let (u, x) = (self.uniform(), log_ratio);
        u < 1.0 + x || u * (1.0 - x + 0.5 * x * x) < 1.0 && u < exp(x)
    }

    /// An index drawn in proportion to `weights`, of which at least one is positive.
    pub fn pick(&mut self, weights: &[f64]) -> usize {
        let mut left = self.uniform() * weights.iter().sum::<f64>();
        let mut last = 0;
        for (i, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight > 0.0) {
            last = i;
            left -= weight;
            if left < 0.0 {
                break;
            }
        }
        last
    }

    /// Deals `count` items among cells in proportion to `weights`, and tells each cell that gets any how many.
    pub fn deal(&mut self, mut count: u32, weights: &[f64], mut give: impl FnMut(usize, u32)) {
        for (cell, &weight) in weights.iter().enumerate() {
            let rest: f64 = weights[cell + 1..].iter().sum();
            let share = match count {
                0 => return,
                _ if rest == 0.0 => count,
                1 => return give(cell + self.pick(&weights[cell..]), 1),
                _ => self.binomial(count, weight / (weight + rest)),
            };
            if share > 0 {
                give(cell, share);
                count -= share;
            }
        }
    }

    /// By inversion, in time proportional to the rarer outcome's count, unless that is large.
    pub fn binomial(&mut self, trials: u32, chance: f64) -> u32 {
        /// Keeps the probability of no success from underflowing.
        const MOST_AT_ONCE: u32 = 1000;
        if chance > 0.5 {
            return trials - self.binomial(trials, 1.0 - chance);
        }
        if f64::from(trials) * chance > 20_000.0 {
            // The middle one of many uniform draws has a beta distribution, and splits the trials in two.
            let middle = trials.div_ceil(2);
            let cut = self.beta(f64::from(middle), f64::from(trials + 1 - middle));
            return match cut < chance {
                true => middle + self.binomial(trials - middle, (chance - cut) / (1.0 - cut)),
                false => self.binomial(middle - 1, chance / cut),
            };
        }
        let (mut left, mut successes) = (trials, 0);
        while left > 0 && chance > 0.0 {
            let batch = left.min(MOST_AT_ONCE);
            let mut mass = power(1.0 - chance, batch);
            let mut excess = self.uniform() - mass;
            let mut count = 0;
            while excess > 0.0 && count < batch {
                mass *= chance * f64::from(batch - count) / ((1.0 - chance) * f64::from(count + 1));
                excess -= mass;
                count += 1;
            }
            successes += count;
            left -= batch;
        }
        successes
    }
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Beta, Binomial, ContinuousCDF, DiscreteCDF, Exp, Gamma, Normal};

    use super::*;

    /// The Kolmogorov–Smirnov test at the level 1e-4.
    fn assert_follows(mut draw: impl FnMut() -> f64, cdf: impl Fn(f64) -> f64) {
        let mut draws: Vec<f64> = (0..20_000).map(|_| draw()).collect();
        draws.sort_by(f64::total_cmp);
        let share_up_to = |x: f64| draws.partition_point(|&y| y <= x) as f64 / draws.len() as f64;
        let gap = draws.iter().map(|&x| (share_up_to(x) - cdf(x)).abs()).fold(0.0, f64::max);
        assert!(gap * (draws.len() as f64).sqrt() < 2.23, "distribution functions differ by {gap}");
    }

    #[test]
    fn the_bounds_on_the_exponential_change_no_verdict() {
        let (mut rng, mut twin) = (Rng::new(1, 0), Rng::new(1, 0));
        for log_ratio in (1..50_000).map(|i| f64::from(-i) / 1e4).chain([f64::NEG_INFINITY, f64::NAN]) {
            assert_eq!(rng.accepts(log_ratio), twin.uniform() < exp(log_ratio), "at {log_ratio}");
        }
    }

    #[test]
    fn a_binomial_of_millions_has_its_mean_and_variance() {
        let mut rng = Rng::new(1, 0);
        let scores: Vec<f64> =
            (0..4_000).map(|_| (f64::from(rng.binomial(1_000_000, 0.2)) - 200_000.0) / 400.0).collect();
        let moment = |power| scores.iter().map(|z| z.powi(power)).sum::<f64>() / 4_000.0;
        assert!(moment(1).abs() < 4.0 / 4_000f64.sqrt() && (moment(2) - 1.0).abs() < 4.0 / 2_000f64.sqrt());
    }

    #[test]
    fn draws_follow_their_distributions() {
        let mut rng = Rng::new(1, 0);
        assert_follows(|| rng.uniform(), |x| x);
        assert_follows(|| rng.normal(), |x| Normal::standard().cdf(x));
        assert_follows(|| rng.exponential(), |x| Exp::new(1.0).unwrap().cdf(x));
        assert_follows(|| rng.gamma(1.0), |x| Gamma::new(1.0, 1.0).unwrap().cdf(x));
        assert_follows(|| rng.beta(2.0, 300.0), |x| Beta::new(2.0, 300.0).unwrap().cdf(x));
        for (count, cell, chance) in [(1, 2, 0.5), (7, 0, 0.125), (7, 3, 0.375)] {
            let (law, mut dealt) = (Binomial::new(chance, count.into()).unwrap(), [0; 5]);
            let share = || {
                dealt.fill(0);
                rng.deal(count, &[1.0, 0.0, 4.0, 3.0, 0.0], |cell, share| dealt[cell] += share);
                assert_eq!(dealt[0] + dealt[2] + dealt[3], count);
                dealt[cell].into()
            };
            assert_follows(share, |x| law.cdf(x as u64));
        }
        for (trials, chance) in [(5, 0.3), (400, 0.001), (2500, 0.9)] {
            let law = Binomial::new(chance, trials.into()).unwrap();
            assert_follows(|| rng.binomial(trials, chance).into(), |x| law.cdf(x as u64));
        }
    }
}
