//! Where a birth proposes a knot of the EBSP, and with what size.

use libm::{exp, log};

use crate::math::{Prior, Rng};
use crate::tree_prior::Interpolation;

/// The share of births that favour the oldest ranks. Those coalescences are far apart, so each knot there makes a
/// trajectory of its own, whereas among the others any near rank will do.
const OLD_SHARE: f64 = 0.4;
/// Of the log-normals around the present N(t).
const SPREADS: [f64; 2] = [0.25, 1.0];

/// One of `1..=ranks`.
pub fn draw_rank(ranks: usize, rng: &mut Rng) -> usize {
    if rng.uniform() < OLD_SHARE {
        ranks + 1 - (rng.log_uniform(1.0, ranks as f64 + 1.0) as usize).clamp(1, ranks)
    } else {
        1 + rng.below(ranks)
    }
}

pub fn rank_chance(rank: usize, ranks: usize) -> f64 {
    let (from_oldest, ranks) = ((ranks + 1 - rank) as f64, ranks as f64);
    OLD_SHARE * log(1.0 + 1.0 / from_oldest) / log(ranks + 1.0) + (1.0 - OLD_SHARE) / ranks
}

/// An even mixture of the prior, log-normals around the present N(t), and for the linear shape a deep dip.
pub struct NewSize {
    pub present: f64,
    /// The prior is `floor` + Exponential(mean φ).
    pub phi: f64,
    pub floor: f64,
    pub interpolation: Interpolation,
    /// Multiplies the spreads.
    pub finest: f64,
}

impl NewSize {
    /// The linear density grows like 1/size as a knot falls towards the floor, so a dip is even in the logarithm.
    fn can_dip(&self) -> bool {
        self.interpolation == Interpolation::Linear && self.present > self.floor
    }

    fn parts(&self) -> usize {
        1 + SPREADS.len() + usize::from(self.can_dip())
    }

    pub fn draw(&self, rng: &mut Rng) -> f64 {
        match rng.below(self.parts()) {
            part if part < SPREADS.len() => self.present * exp(self.finest * SPREADS[part] * rng.normal()),
            part if part == SPREADS.len() => self.floor + self.phi * rng.exponential(),
            _ => rng.log_uniform(self.floor, self.present),
        }
    }

    pub fn density(&self, size: f64) -> f64 {
        let near = SPREADS.map(|spread| exp(Prior::lognormal(self.present, self.finest * spread).log_density(size)));
        let mut sum: f64 = near.iter().sum();
        if size > self.floor {
            sum += exp((self.floor - size) / self.phi) / self.phi;
            if self.can_dip() && size < self.present {
                sum += 1.0 / (size * log(self.present / self.floor));
            }
        }
        sum / self.parts() as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DRAWS: usize = 200_000;

    fn assert_share(count: usize, chance: f64) {
        let expected = chance * DRAWS as f64;
        assert!((count as f64 - expected).abs() <= 4.5 * expected.sqrt(), "{count} draws instead of {expected}");
    }

    #[test]
    fn ranks_come_as_often_as_stated() {
        let mut rng = Rng::new(1, 0);
        for ranks in [1, 2, 9] {
            let draws: Vec<usize> = (0..DRAWS).map(|_| draw_rank(ranks, &mut rng)).collect();
            for rank in 1..=ranks {
                assert_share(draws.iter().filter(|&&drawn| drawn == rank).count(), rank_chance(rank, ranks));
            }
        }
    }

    #[test]
    fn sizes_come_as_often_as_stated() {
        let mut rng = Rng::new(2, 0);
        for interpolation in [Interpolation::Linear, Interpolation::Stepwise] {
            let sizes = NewSize { present: 20.0, phi: 50.0, floor: 1.5, interpolation, finest: 0.8 };
            let draws: Vec<f64> = (0..DRAWS).map(|_| sizes.draw(&mut rng)).collect();
            for [low, high] in [[0.5, 1.5], [1.5, 4.0], [4.0, 15.0], [15.0, 20.0], [20.0, 30.0], [30.0, 300.0]] {
                let width = (high - low) / 1000.0;
                let chance = (0..1000).map(|i| width * sizes.density(low + width * (f64::from(i) + 0.5))).sum();
                assert_share(draws.iter().filter(|size| (low..high).contains(*size)).count(), chance);
            }
        }
    }
}
