//! Effective sample size (ESS) and R-hat, over chains of equal length.

use crate::math::{dot, normal_quantile};

/// Autocorrelation that outlasts this many rows is measured on means of pairs of rows, which keeps the cost linear.
const MAX_LAG: usize = 200;

/// The effective sample size of all chains together, at most the number of draws. `None` if no draw differs from
/// another.
///
/// This is Geyer's (1992) initial monotone sequence estimate. As in Stan, the variance between chains counts as
/// correlation at every lag, so chains that disagree have a small ESS however well each mixes.
pub fn ess(chains: &[&[f64]]) -> Option<f64> {
    if !varies(chains) {
        return None;
    }
    let draws = (chains.len() * chains[0].len()) as f64;
    let spread = Spread::of(chains);
    let time = spread.long_run_variance(MAX_LAG) / spread.variance();
    Some(if chains[0].len() < 4 || time.is_nan() { 0.0 } else { draws / time.max(1.0) })
}

/// Gelman and Rubin's potential scale reduction over the halves of each chain. `None` if no draw differs from another.
fn split_rhat(chains: &[&[f64]]) -> Option<f64> {
    if !varies(chains) {
        return None;
    }
    let half = chains[0].len() / 2;
    if half < 2 {
        return Some(f64::INFINITY);
    }
    let halves: Vec<&[f64]> = chains.iter().flat_map(|chain| [&chain[..half], &chain[chain.len() - half..]]).collect();
    let spread = Spread::of(&halves);
    let within = spread.autocovariance(0) * half as f64 / (half - 1) as f64;
    let rhat = (spread.variance() / within).sqrt();
    Some(if rhat.is_nan() { f64::INFINITY } else { rhat })
}

/// The diagnostics of Vehtari et al. (2021), which go by ranks and so hold for heavy tails too.
#[derive(Clone, Copy, Debug)]
pub struct Convergence {
    /// Of the mean.
    pub ess: f64,
    /// Of the normal scores of the ranks.
    pub bulk_ess: f64,
    /// The lesser of those of the 5% and the 95% quantile.
    pub tail_ess: f64,
    /// The larger of the split R-hats of the ranks, and of the ranks of the distances from the median.
    pub rhat: f64,
}

impl Convergence {
    /// `None` if no draw differs from another.
    pub fn of(chains: &[&[f64]]) -> Option<Self> {
        let (plain, all, rows) = (ess(chains)?, chains.concat(), chains[0].len());
        let by_chain =
            |judge: fn(&[&[f64]]) -> Option<f64>, values: &[f64]| judge(&values.chunks(rows).collect::<Vec<_>>());
        let (scores, sorted) = normal_scores(&all);
        let quantile = |share: f64| sorted[((sorted.len() - 1) as f64 * share) as usize];
        let median = 0.5 * (sorted[(sorted.len() - 1) / 2] + sorted[sorted.len() / 2]);
        let folded = normal_scores(&all.iter().map(|x| (x - median).abs()).collect::<Vec<_>>()).0;
        let tails = [quantile(0.05), quantile(0.95)]
            .map(|edge| by_chain(ess, &all.iter().map(|&x| f64::from(x <= edge)).collect::<Vec<_>>()));
        let bulk_ess = by_chain(ess, &scores)?;
        Some(Self {
            ess: plain,
            bulk_ess,
            tail_ess: tails.into_iter().flatten().reduce(f64::min).unwrap_or(bulk_ess),
            rhat: by_chain(split_rhat, &scores)?.max(by_chain(split_rhat, &folded).unwrap_or(1.0)),
        })
    }

    pub fn least_ess(&self) -> f64 {
        self.ess.min(self.bulk_ess).min(self.tail_ess)
    }
}

/// Each value's normal score, with ties at their mean rank; and the values in order.
fn normal_scores(values: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let mut order: Vec<(f64, usize)> = values.iter().copied().zip(0..).collect();
    order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (mut scores, mut below) = (vec![0.0; values.len()], 0);
    for tied in order.chunk_by(|a, b| a.0 == b.0) {
        let rank = below as f64 + 0.5 * (tied.len() + 1) as f64;
        let score = normal_quantile((rank - 0.375) / (values.len() as f64 + 0.25));
        tied.iter().for_each(|&(_, place)| scores[place] = score);
        below += tied.len();
    }
    (scores, order.into_iter().map(|(value, _)| value).collect())
}

pub fn varies(chains: &[&[f64]]) -> bool {
    chains.iter().copied().flatten().any(|&x| x != chains[0][0])
}

/// Chains as deviations from their own means.
struct Spread {
    deviations: Vec<Vec<f64>>,
    /// The variance of the chains' means.
    between: f64,
}

impl Spread {
    fn of(chains: &[&[f64]]) -> Self {
        let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
        let means: Vec<f64> = chains.iter().map(|chain| mean(chain)).collect();
        let centre = mean(&means);
        let squares: f64 = means.iter().map(|mean| (mean - centre) * (mean - centre)).sum();
        Self {
            deviations: chains
                .iter()
                .zip(&means)
                .map(|(chain, mean)| chain.iter().map(|x| x - mean).collect())
                .collect(),
            between: squares / (chains.len() - 1).max(1) as f64,
        }
    }

    fn rows(&self) -> usize {
        self.deviations[0].len()
    }

    /// Within chains.
    fn autocovariance(&self, lag: usize) -> f64 {
        let sum: f64 = self.deviations.iter().map(|x| dot(&x[..x.len() - lag], &x[lag..])).sum();
        sum / (self.deviations.len() * self.rows()) as f64
    }

    fn variance(&self) -> f64 {
        self.autocovariance(0) + self.between
    }

    /// The variance of the grand mean, times the number of draws.
    fn long_run_variance(&self, max_lag: usize) -> f64 {
        let (mut sum, mut least) = (0.0, f64::INFINITY);
        for lag in (0..self.rows().saturating_sub(1)).step_by(2) {
            if lag >= max_lag {
                return 2.0 * self.halved().long_run_variance(max_lag);
            }
            let pair = self.autocovariance(lag) + self.autocovariance(lag + 1) + 2.0 * self.between;
            if pair <= 0.0 {
                break;
            }
            least = least.min(pair);
            sum += least;
        }
        2.0 * sum - self.variance()
    }

    /// Means of pairs of rows: half as many draws, with the same grand mean.
    fn halved(&self) -> Self {
        let halve = |x: &Vec<f64>| x.chunks_exact(2).map(|pair| 0.5 * (pair[0] + pair[1])).collect();
        Self { deviations: self.deviations.iter().map(halve).collect(), between: self.between }
    }
}

/// To three decimals, so that a miss never reads as 1.020.
pub fn rhat_rounded_up(rhat: f64) -> f64 {
    (rhat * 1e3).ceil() / 1e3
}

#[cfg(test)]
mod tests {
    use super::*;

    /// x ← ρx + uniform noise, from a generator that is one line in any language.
    fn autoregressive(rho: f64, rows: usize, seed: u64) -> Vec<f64> {
        let (mut state, mut x) = (seed, 0.0);
        let step = |_| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            x = rho * x + (state >> 11) as f64 / (1u64 << 53) as f64 - 0.5;
            x
        };
        (0..rows).map(step).collect()
    }

    fn four_chains(rho: f64, rows: usize) -> [Vec<f64>; 4] {
        [1, 2, 3, 4].map(|seed| autoregressive(rho, rows, seed))
    }

    fn slices(chains: &[Vec<f64>]) -> Vec<&[f64]> {
        chains.iter().map(Vec::as_slice).collect()
    }

    #[test]
    fn one_chain_matches_an_fft_implementation_in_numpy() {
        for (rho, expected) in [(0.3, 2_845.97200181), (0.8, 725.20562524), (0.95, 183.49826473)] {
            let found = ess(&[&autoregressive(rho, 5_001, 1)]).unwrap();
            assert!((found / expected - 1.0).abs() < 1e-9, "{found} at {rho}");
        }
    }

    #[test]
    fn slow_autoregressive_chains_match_theory() {
        // The last is slow enough to be measured on means of pairs. The estimate's own error is up to about 4%.
        for (rho, rows) in [(0.0, 20_000), (0.9, 50_000), (0.995, 1_000_000)] {
            let expected = 4.0 * rows as f64 * (1.0 - rho) / (1.0 + rho);
            let found = ess(&slices(&four_chains(rho, rows))).unwrap();
            assert!((found / expected - 1.0).abs() < 0.1, "{found} against {expected} at {rho}");
        }
    }

    #[test]
    fn means_of_pairs_agree_with_the_full_sum() {
        let spread = Spread::of(&slices(&four_chains(0.995, 20_000)));
        let (quick, full) = (spread.long_run_variance(MAX_LAG), spread.long_run_variance(usize::MAX));
        assert!(quick != full && (quick / full - 1.0).abs() < 0.02, "{quick} against {full}");
    }

    #[test]
    fn rhat_matches_a_case_worked_by_hand() {
        // The halves' means are 1, 3, 2 and 6, with variance 14/3; each half's variance is 2.
        let found = split_rhat(&[&[0.0, 2.0, 2.0, 4.0], &[1.0, 3.0, 5.0, 7.0]]).unwrap();
        assert!((found - ((0.5 * 2.0 + 14.0 / 3.0) / 2.0_f64).sqrt()).abs() < 1e-12);
    }

    #[test]
    fn a_stray_chain_or_a_drift_is_caught() {
        let mut chains = four_chains(0.5, 2_000);
        assert!(split_rhat(&slices(&chains)).unwrap() < 1.005);
        chains[0].iter_mut().for_each(|x| *x += 0.3);
        assert!(split_rhat(&slices(&chains)).unwrap() > 1.05);
        assert!(ess(&slices(&chains)).unwrap() < 50.0);
        chains[1][..1_000].iter_mut().for_each(|x| *x += 0.3);
        assert!(split_rhat(&[&chains[1]]).unwrap() > 1.05);
    }

    #[test]
    fn ranks_catch_chains_that_differ_only_in_spread() {
        let mut chains = four_chains(0.5, 2_000);
        let sound = Convergence::of(&slices(&chains)).unwrap();
        assert!(sound.rhat < 1.005 && sound.least_ess() > 2_000.0, "{sound:?}");
        chains[0].iter_mut().for_each(|x| *x *= 0.3);
        assert!(split_rhat(&slices(&chains)).unwrap() < 1.005);
        assert!(Convergence::of(&slices(&chains)).unwrap().rhat > 1.1);
    }

    #[test]
    fn a_sticky_tail_lowers_the_tail_ess_most() {
        let mut chain = autoregressive(0.0, 20_000, 1);
        chain.chunks_mut(100).step_by(20).flatten().for_each(|x| *x = 0.5 + 1e-3 * x.abs());
        let found = Convergence::of(&[&chain]).unwrap();
        assert!(found.tail_ess < 300.0 && found.ess > 3.0 * found.tail_ess, "{found:?}");
    }

    #[test]
    fn chains_stuck_together_are_not_judged_but_those_stuck_apart_fail() {
        let (zeros, ones) = (&[0.0; 100][..], &[1.0; 100][..]);
        assert_eq!((ess(&[ones, ones]), split_rhat(&[ones, ones])), (None, None));
        assert_eq!(split_rhat(&[zeros, ones]), Some(f64::INFINITY));
        assert!(ess(&[zeros, ones]).unwrap() < 2.0);
    }
}
