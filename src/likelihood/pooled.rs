//! The likelihood of all loci, given their substitutions, as a quick function of one list of ages.
//!
//! Σ exposure × length is linear in the ages. Σ count × ln length is Σ_b 2ᵇ ln Π length, the product being over the
//! branches whose count has bit b set; so many branches share one logarithm.

use super::MappedLocus;
use super::age_prior::log_reference_prior;
use crate::data::Genealogy;
use crate::math::{LogProduct, Prior, ascend, dot};

/// The factors that are multiplied unchecked. Each is a length over what it first was, so their product stays in range.
const FACTORS: usize = 16;

#[derive(Clone, Copy)]
struct Factor {
    /// Places in the list of ages.
    upper: u32,
    lower: u32,
    /// The age of the lower end if that is a sample, whose place is then 0.
    sample_age: f64,
    per_length: f64,
}

/// A list of ages starts with 0, and then has every coalescence of every locus, from young to old.
#[derive(Default)]
pub struct PooledLikelihood {
    slopes: Vec<f64>,
    /// By bit of the count.
    factors: Vec<Vec<Factor>>,
    /// A place, and the open range of its age.
    bounds: Vec<(usize, f64, f64)>,
    /// For each locus with the CTMC reference prior: its rate, the places of the ages that add up to its tree's length,
    /// and the sum of its samples' ages.
    reference_priors: Vec<(f64, Vec<usize>, f64)>,
    /// Each with the place of the age that it is on.
    calibrations: Vec<(Prior, usize)>,
}

impl PooledLikelihood {
    /// `order` gives the locus and node of each place after the first.
    pub fn new(trees: &[Genealogy], loci: &[MappedLocus], order: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut places: Vec<Vec<usize>> = trees.iter().map(|tree| vec![0; tree.nodes()]).collect();
        let mut pooled = Self { slopes: vec![0.0], ..Self::default() };
        for (locus, node) in order {
            places[locus][node] = pooled.slopes.len();
            pooled.slopes.push(0.0);
        }
        for ((tree, locus), places) in trees.iter().zip(loci).zip(&places) {
            pooled.bounds.push((places[tree.root()], 0.0, locus.age_limit));
            pooled.calibrations.extend(locus.age_prior.calibrations(tree).map(|(prior, node)| (prior, places[node])));
            if let Some(rate) = locus.age_prior.reference_rate {
                let own = std::iter::once(tree.root()).chain(tree.coalescences()).map(|node| places[node]).collect();
                pooled.reference_priors.push((rate, own, tree.ages()[..tree.tips()].iter().sum()));
            }
            for node in 0..tree.nodes() {
                let Some(parent) = tree.parent(node) else { continue };
                let (upper, lower) = (places[parent], places[node]);
                let slope = locus.branches.pace(node, &locus.rates);
                pooled.slopes[upper] -= slope;
                pooled.slopes[lower] += slope;
                let sample_age = if tree.is_tip(node) { tree.age(node) } else { 0.0 };
                if sample_age > 0.0 {
                    pooled.bounds.push((upper, sample_age, f64::INFINITY));
                }
                let per_length = 1.0 / tree.branch_length(node);
                pooled.add(
                    Factor { upper: upper as u32, lower: lower as u32, sample_age, per_length },
                    locus.branches.count(node),
                );
            }
        }
        pooled
    }

    /// From the slope at each of `ages`, and the substitutions between a lower and an upper place.
    pub fn of_spans(ages: &[f64], slopes: Vec<f64>, spans: impl Iterator<Item = (usize, usize, u32)>) -> Self {
        let mut pooled = Self { slopes, ..Self::default() };
        for (lower, upper, count) in spans {
            let per_length = 1.0 / (ages[upper] - ages[lower]);
            pooled.add(Factor { upper: upper as u32, lower: lower as u32, sample_age: 0.0, per_length }, count);
        }
        pooled
    }

    fn add(&mut self, factor: Factor, count: u32) {
        for bit in 0..(u32::BITS - count.leading_zeros()) as usize {
            if self.factors.len() == bit {
                self.factors.push(Vec::new());
            }
            if count >> bit & 1 == 1 {
                self.factors[bit].push(factor);
            }
        }
    }

    /// Shortens the list of ages to those that the likelihood is not linear in. Gives the places that stay, and those that
    /// go with their slopes: the caller adds Σ slope × age over those.
    pub fn shorten(&mut self) -> (Vec<usize>, Vec<(usize, f64)>) {
        // The ages ascend, so an upper bound is idle if an older age has one as low; and likewise a lower bound.
        self.bounds.sort_by_key(|bound| bound.0);
        let (mut highest, mut lowest) = (0.0, f64::INFINITY);
        let raises: Vec<bool> = self
            .bounds
            .iter()
            .map(|bound| {
                let before = highest;
                highest = bound.1.max(before);
                bound.1 > before
            })
            .collect();
        let mut binding = Vec::new();
        for (&bound, raises) in self.bounds.iter().zip(raises).rev() {
            binding.extend((raises || bound.2 < lowest).then_some(bound));
            lowest = lowest.min(bound.2);
        }
        self.bounds = binding;

        let mut is_needed = vec![false; self.slopes.len()];
        is_needed[0] = true;
        self.renumber(|place| {
            is_needed[place] = true;
            place
        });
        let (mut kept, mut dropped, mut new_places) = (Vec::new(), Vec::new(), Vec::with_capacity(is_needed.len()));
        for (place, is_needed) in is_needed.into_iter().enumerate() {
            new_places.push(kept.len());
            if is_needed { kept.push(place) } else { dropped.push((place, self.slopes[place])) }
        }
        self.renumber(|place| new_places[place]);
        self.slopes = kept.iter().map(|&place| self.slopes[place]).collect();
        (kept, dropped)
    }

    /// Replaces each place that a term other than a slope refers to.
    fn renumber(&mut self, mut new: impl FnMut(usize) -> usize) {
        for place in self.factors.iter_mut().flatten().flat_map(|factor| [&mut factor.upper, &mut factor.lower]) {
            *place = new(*place as usize) as u32;
        }
        let of_priors = self.reference_priors.iter_mut().flat_map(|prior| &mut prior.1);
        let others =
            self.bounds.iter_mut().map(|bound| &mut bound.0).chain(self.calibrations.iter_mut().map(|own| &mut own.1));
        of_priors.chain(others).for_each(|place| *place = new(*place));
    }

    /// Less a constant.
    pub fn log_likelihood(&self, ages: &[f64]) -> f64 {
        if !ascend(ages) || !self.bounds.iter().all(|&(place, low, high)| low < ages[place] && ages[place] < high) {
            return f64::NEG_INFINITY;
        }
        let ratio = |factor: &Factor| {
            (ages[factor.upper as usize] - ages[factor.lower as usize] - factor.sample_age) * factor.per_length
        };
        let of_bit = |factors: &[Factor]| -> f64 {
            let mut product = LogProduct::default();
            factors.chunks(FACTORS).for_each(|chunk| product.times(chunk.iter().map(ratio).product()));
            product.log()
        };
        let events = self.factors.iter().rev().fold(0.0, |sum, factors| 2.0 * sum + of_bit(factors));
        // A tree's length is the sum of its coalescences' ages, with the root's twice, less its samples' ages.
        let priors = self.reference_priors.iter().map(|(rate, places, samples)| {
            log_reference_prior(*rate, places.iter().map(|&place| ages[place]).sum::<f64>() - samples)
        });
        let priors = priors.chain(self.calibrations.iter().map(|(prior, place)| prior.log_density(ages[*place])));
        let sum = priors.fold(events + dot(&self.slopes, ages), |sum, prior| sum + prior);
        if sum < f64::INFINITY { sum } else { f64::NEG_INFINITY }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::likelihood::{AgePrior, BranchRates, MappedBranches};

    #[test]
    fn it_changes_as_the_sum_over_branches_does() {
        let tree = |scale: f64| {
            let joins = [([0, 1], 1.0), ([2, 3], 1.5), ([4, 5], 4.0)].map(|(pair, age)| (pair, age * scale));
            Genealogy::from_joins(&[0.0, 0.5, 0.0, 0.25], &joins)
        };
        let mut branches = MappedBranches::none(7, 1);
        for (branch, count) in branches.of_clock_mut(0).iter_mut().zip([0, 1, 6, 37, 2, 300]) {
            (branch.count, branch.exposure) = (count, 50.0 + f64::from(count));
        }
        let rates = BranchRates::strict(0.3);
        let locus =
            MappedLocus { branches: &branches, rates: rates.clone(), age_limit: 9.0, age_prior: AgePrior::default() };
        let pooled = PooledLikelihood::new(&[tree(1.0)], &[locus], (4..7).map(|node| (0, node)));
        let quick = |scale: f64| pooled.log_likelihood(&[0.0, scale, 1.5 * scale, 4.0 * scale]);
        let plain = |scale: f64| branches.log_likelihood(&tree(scale), &rates);
        assert!((quick(1.7) - quick(0.6) - (plain(1.7) - plain(0.6))).abs() < 1e-10);
        assert_eq!([quick(0.4), quick(3.0)], [f64::NEG_INFINITY; 2], "below a sample, and above the limit");
    }
}
