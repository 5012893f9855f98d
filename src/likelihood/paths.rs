//! Draws one site's path along one branch, by uniformisation: events come at one rate Ω, and at each the base takes a
//! step of the chain R = I + Q/Ω, which may leave it as it is.

use std::array::from_fn;

use libm::{exp, lgamma, log, pow};

use super::SiteModel;
use crate::math::{Matrix, Rng};

#[derive(Clone, Default)]
pub struct Paths {
    /// Ω, per unit of distance.
    event_rate: f64,
    /// R.
    step: Matrix,
    /// For each rate category, on the present branch: the events to expect, and the prior chance of none.
    expected: Vec<(f64, f64)>,
    /// Entry n is Rⁿ × the likelihoods at the branch's end; one entry for each event.
    ahead: Vec<[f64; 4]>,
}

impl Paths {
    pub fn set_rates(&mut self, rates: &Matrix) {
        self.event_rate = (0..4).map(|base| -rates[base][base]).fold(0.0, f64::max);
        self.step = from_fn(|i| from_fn(|j| f64::from(i == j) + rates[i][j] / self.event_rate));
    }

    /// Turns to a branch of this distance.
    pub fn set_branch(&mut self, model: &SiteModel, distance: f64) {
        let means = model.categories.iter().map(|category| self.event_rate * distance * category.rate);
        self.expected.clear();
        self.expected.extend(means.map(|mean| (mean, exp(-mean))));
    }

    #[inline(always)]
    pub fn no_event(&self, category: usize) -> f64 {
        self.expected[category].1
    }

    /// Draws a path from `start` with at least one event, and gives its last base. `ends` is the likelihood of the data
    /// below the branch for each last base, and `total` is that of all such paths together. `change` is told of each
    /// substitution, from the oldest: its two bases, and the share of the branch that lies below it.
    pub fn draw(
        &mut self,
        start: usize,
        category: usize,
        ends: [f64; 4],
        total: f64,
        rng: &mut Rng,
        mut change: impl FnMut(usize, usize, f64),
    ) -> usize {
        self.draw_events(start, ends, category, total, rng);
        let (mut base, mut below) = (start, 1.0);
        for (later, ahead) in self.ahead.iter().enumerate().rev() {
            // The highest of the points that are left, which are uniform.
            below *= if later == 0 { rng.uniform() } else { pow(rng.uniform(), 1.0 / (later + 1) as f64) };
            let next = rng.pick(&from_fn::<_, 4, _>(|next| self.step[base][next] * ahead[next]));
            if next != base {
                change(base, next, below);
            }
            base = next;
        }
        base
    }

    /// Draws the number of events n ≥ 1 in proportion to Poisson(n) × (Rⁿ `ends`) at `start`.
    /// `total` is the sum of those weights.
    fn draw_events(&mut self, start: usize, ends: [f64; 4], category: usize, total: f64, rng: &mut Rng) {
        let (mut ahead, (mean, mut poisson)) = (ends, self.expected[category]);
        let (mut left, mut possible) = (rng.uniform() * total, 0);
        self.ahead.clear();
        // The second condition ends the series when rounding has left its sum just short of `total`.
        while left > 0.0 && (poisson > 1e-30 || (self.ahead.len() as f64) < mean + 4.0) {
            self.ahead.push(ahead);
            ahead = from_fn(|i| (0..4).map(|j| self.step[i][j] * ahead[j]).sum());
            let n = self.ahead.len() as f64;
            // On a saturated branch the first terms underflow, so the recurrence cannot start from them.
            poisson = if poisson > 1e-300 { poisson * mean / n } else { exp(n * log(mean) - mean - lgamma(n + 1.0)) };
            left -= poisson * ahead[start];
            if ahead[start] > 0.0 {
                possible = self.ahead.len();
            }
        }
        self.ahead.truncate(possible);
    }
}
