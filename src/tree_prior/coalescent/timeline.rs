//! The events of all loci on one axis: all that fixed trees say about N(t).

use libm::{exp, log};

use super::density::pairs;
use crate::data::Genealogy;
use crate::math::{quick_expm1, quick_log1p, sort_ages};

/// The work of making a timeline, per coalescence, as [`crate::math::MoveStatistics`] counts it.
pub const SORTING_WORK: f64 = 2.0;

#[derive(Clone, Copy, Debug)]
struct Moment {
    age: f64,
    /// The drop at this age in Σ_loci C(k, 2)/f, the rate of coalescence when N = 1.
    drop: f64,
    /// The locus and node of a coalescence; `None` for samples.
    owner: Option<(u32, u32)>,
}

/// Age 0, or a coalescence.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rank {
    pub age: f64,
    /// ∫ Σ_loci C(k, 2)/f dt up to this age.
    pub exposure: f64,
    pub locus: usize,
    pub node: usize,
    /// The number of moments up to and including it.
    moments: usize,
    /// Σ_loci C(k, 2)/f just older than it.
    rate: f64,
}

/// What the trees say about one piece: its log density is −count × γ − exposure × exp(−γ).
#[derive(Clone, Copy, Debug, Default)]
pub struct Cell {
    pub count: f64,
    pub exposure: f64,
}

impl Cell {
    pub fn log_density(self, log_size: f64) -> f64 {
        -self.count * log_size - self.exposure * exp(-log_size)
    }
}

pub struct Timeline {
    moments: Vec<Moment>,
    /// Rank 0 is age 0; rank j is the j-th coalescence of all loci.
    pub ranks: Vec<Rank>,
}

impl Timeline {
    pub fn new(trees: &[Genealogy], factors: &[f64]) -> Self {
        let (moments, mut rate) = Self::moments(trees, factors);
        let mut ranks = Vec::with_capacity(moments.len() + 1);
        ranks.push(Rank { rate, ..Rank::default() });
        let (mut reached, mut exposure) = (0.0, 0.0);
        for (i, &Moment { age, drop, owner }) in moments.iter().enumerate() {
            exposure += rate * (age - reached);
            (reached, rate) = (age, rate - drop);
            if let Some((locus, node)) = owner {
                ranks.push(Rank { age, exposure, locus: locus as usize, node: node as usize, moments: i + 1, rate });
            }
        }
        Self { moments, ranks }
    }

    /// In order, with samples first at a tie; and the rate at age 0.
    fn moments(trees: &[Genealogy], factors: &[f64]) -> (Vec<Moment>, f64) {
        let nodes = trees.iter().map(Genealogy::nodes).sum();
        let (mut order, mut owners, mut lineages) = (Vec::with_capacity(nodes), Vec::with_capacity(nodes), Vec::new());
        for (tree, locus) in trees.iter().zip(0u32..) {
            let before = owners.len();
            for (node, age) in
                (0u32..).zip(tree.ages()).filter(|&(node, &age)| !tree.is_tip(node as usize) || age > 0.0)
            {
                order.push((age.to_bits(), owners.len() as u32));
                owners.push((locus, node, tree.is_tip(node as usize)));
            }
            lineages.push((tree.nodes() - (owners.len() - before)) as f64);
        }
        sort_ages(&mut order);
        let rate = lineages.iter().zip(factors).map(|(&count, factor)| pairs(count) / factor).sum();
        let moments = order.into_iter().map(|(bits, place)| {
            let (locus, node, is_sample) = owners[place as usize];
            let count = &mut lineages[locus as usize];
            let before = std::mem::replace(count, *count + if is_sample { 1.0 } else { -1.0 });
            let drop = (pairs(before) - pairs(*count)) / factors[locus as usize];
            Moment { age: f64::from_bits(bits), drop, owner: (!is_sample).then_some((locus, node)) }
        });
        (moments.collect(), rate)
    }

    pub fn coalescences(&self) -> usize {
        self.ranks.len() - 1
    }

    /// Each event's age, the drop in Σ_loci C(k, 2)/f there, and whether it is a coalescence. Summed by parts, the
    /// exposure under any N(t) is Σ drop × Λ(age).
    pub fn events(&self) -> impl Iterator<Item = (f64, f64, bool)> {
        self.moments.iter().map(|moment| (moment.age, moment.drop, moment.owner.is_some()))
    }

    /// The constant size that explains the trees best.
    pub fn best_constant_size(&self) -> f64 {
        self.ranks[self.coalescences()].exposure / self.coalescences() as f64
    }

    /// ∫ Σ_loci C(k, 2)/f × exp(g t) dt.
    pub fn exposure_under_growth(&self, growth_rate: f64) -> f64 {
        let integral = |age: f64| if growth_rate == 0.0 { age } else { quick_expm1(growth_rate * age) / growth_rate };
        let tied = self.moments.chunk_by(|a, b| a.age == b.age);
        tied.map(|tied| tied.iter().map(|moment| moment.drop).sum::<f64>() * integral(tied[0].age)).sum()
    }

    /// The pieces up to and including each of `ends`, which ascend, and the piece beyond.
    pub fn cells(&self, ends: &[f64]) -> Vec<Cell> {
        let mut cells = vec![Cell::default(); ends.len() + 1];
        let (mut piece, mut reached, mut rate) = (0, 0.0, self.ranks[0].rate);
        for moment in &self.moments {
            while let Some(&end) = ends.get(piece).filter(|&&end| end < moment.age) {
                cells[piece].exposure += rate * (end - reached);
                (piece, reached) = (piece + 1, end);
            }
            cells[piece].exposure += rate * (moment.age - reached);
            cells[piece].count += f64::from(moment.owner.is_some());
            // Rounding must not leave a negative rate where there is one lineage.
            (reached, rate) = (moment.age, (rate - moment.drop).max(0.0));
        }
        cells
    }

    /// The log density, less ln f terms, of what happens after rank `from` up to and including rank `to`,
    /// while N runs in a straight line between two sizes.
    pub fn log_density(&self, from: usize, to: usize, first_size: f64, last_size: f64) -> f64 {
        let (start, end) = (&self.ranks[from], &self.ranks[to]);
        let constant_part = -((to - from) as f64) * log(first_size);
        if first_size == last_size || start.age == end.age {
            return constant_part - (end.exposure - start.exposure) / first_size;
        }
        // With g = ln(N(t)/first size), Λ gains g/slope; summing by parts leaves one logarithm per event.
        let slope = (last_size - first_size) / (end.age - start.age);
        let relative_slope = slope / first_size;
        let (mut log_sizes, mut exposure, mut growth) = (0.0, 0.0, 0.0);
        for moment in &self.moments[start.moments..end.moments] {
            growth = quick_log1p(relative_slope * (moment.age - start.age));
            exposure += moment.drop * growth;
            log_sizes += if moment.owner.is_some() { growth } else { 0.0 };
        }
        constant_part - log_sizes - (exposure + end.rate * growth) / slope
    }
}
