//! The variable sites of up to 64 sequences, as observed or as simulated. Only sites that change cost any time.

use libm::{log, log1p};

use crate::data::Genealogy;
use crate::likelihood::{Patterns, SiteModel};
use crate::math::Rng;

pub const MOST_SEQUENCES: usize = 64;

/// For A, C, G and T: a bit for each sequence that has it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Site(pub [u64; 4]);

impl Site {
    /// The sequences that have a base.
    pub fn called(self) -> u64 {
        self.0.iter().fold(0, |all, carriers| all | carriers)
    }

    pub fn varies(self) -> bool {
        self.0.iter().filter(|&&carriers| carriers != 0).count() > 1
    }

    pub fn counts(self) -> [u32; 4] {
        self.0.map(u64::count_ones)
    }
}

/// A partition's sites in the chosen sequences, and where those have gaps.
pub struct Observed {
    pub variable: Vec<Site>,
    /// Of all sites, each set of called sequences with the number of sites up to and including its own.
    coverage: Vec<(u64, u32)>,
}

impl Observed {
    /// Keeps each site with the chance `share`.
    pub fn new(patterns: &Patterns, tips: &[usize], share: f64, rng: &mut Rng) -> Self {
        let mut all = vec![Site([0; 4]); patterns.len()];
        for (place, &tip) in tips.iter().enumerate() {
            for (site, symbol) in all.iter_mut().zip(patterns.row(tip)) {
                symbol.single().into_iter().for_each(|base| site.0[base] |= 1 << place);
            }
        }
        let (mut variable, mut coverage, mut sites) = (Vec::new(), Vec::new(), 0);
        for (site, &weight) in all.into_iter().zip(&patterns.weights) {
            let kept = if share < 1.0 { rng.binomial(weight, share) } else { weight };
            variable.extend(std::iter::repeat_n(site, if site.varies() { kept as usize } else { 0 }));
            sites += kept;
            coverage.pop_if(|last: &mut (u64, u32)| last.0 == site.called());
            coverage.push((site.called(), sites));
        }
        Self { variable, coverage }
    }

    /// As many sites, with the same gaps. `distance` gives the substitutions per site on the branch above a node.
    pub fn simulate(
        &self,
        tree: &Genealogy,
        model: &SiteModel,
        distance: impl Fn(usize) -> f64,
        rng: &mut Rng,
    ) -> Vec<Site> {
        let weights: Vec<f64> = model.categories.iter().map(|category| category.weight).collect();
        let (sites, mut shares) = (self.coverage.last().map_or(0, |last| last.1), Vec::new());
        rng.deal(sites, &weights, |category, count| shares.push((model.categories[category].rate, count)));
        let mut variable = Vec::new();
        for (rate, count) in shares {
            for Site(carriers) in evolve(tree, model, &|node| rate * distance(node), count, rng) {
                let like = rng.below(sites as usize) as u32;
                let called = self.coverage[self.coverage.partition_point(|&(_, reached)| reached <= like)].0;
                variable.extend(Some(Site(carriers.map(|own| own & called))).filter(|site| site.varies()));
            }
        }
        variable
    }
}

/// The sites that may have changed. A branch marks each site with the greatest chance of change that any base has there,
/// and a marked site then changes with its own base's share of that chance.
fn evolve(
    tree: &Genealogy,
    model: &SiteModel,
    distance: &dyn Fn(usize) -> f64,
    sites: u32,
    rng: &mut Rng,
) -> Vec<Site> {
    let order = tree.top_down();
    let mut below = vec![0u64; tree.nodes()];
    for &node in order.iter().rev() {
        below[node] =
            if tree.is_tip(node) { 1 << node } else { tree.children(node).iter().map(|&child| below[child]).sum() };
    }
    let branches = order.iter().filter(|&&node| node != tree.root());
    let mut steps: Vec<_> = branches.map(|&node| (below[node], model.spectrum.transition(distance(node)))).collect();
    let misread = std::array::from_fn(|_| [model.error_rate / 3.0; 4]);
    steps.extend((0..tree.tips()).filter(|_| model.error_rate > 0.0).map(|tip| (below[tip], misread)));

    let mut marks = Vec::new();
    for (step, (_, chances)) in steps.iter_mut().enumerate() {
        let leaving: [f64; 4] =
            std::array::from_fn(|from| (0..4).filter(|&to| to != from).map(|to| chances[from][to]).sum());
        let most = leaving.into_iter().fold(0.0, f64::max);
        (0..4).for_each(|base| chances[base][base] = most - leaving[base]);
        let (mut site, per_site) = (-1.0, log1p(-most.min(1.0 - 1e-12)));
        loop {
            site += 1.0 + (log(rng.uniform()) / per_site).floor();
            if !(0.0..f64::from(sites)).contains(&site) {
                break;
            }
            marks.push((site as u32, step));
        }
    }
    marks.sort_unstable();
    let of_site = |marks: &[(u32, usize)]| {
        let mut carriers = [0; 4];
        carriers[rng.pick(&model.matrix.frequencies)] = below[tree.root()];
        for (clade, chances) in marks.iter().map(|&(_, step)| &steps[step]) {
            // Branches come from the root down, so the whole clade still has one base.
            let from = (0..4).find(|&base| carriers[base] & clade != 0).unwrap_or(0);
            carriers[from] &= !clade;
            carriers[rng.pick(&chances[from])] |= clade;
        }
        Site(carriers)
    };
    marks.chunk_by(|a, b| a.0 == b.0).map(of_site).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::data::{Alignment, Bases};
    use crate::likelihood::{RateMatrix, rate_categories};
    use crate::simulate::sequences;

    /// Against the simulator that visits every site on every branch, pattern by pattern.
    #[test]
    fn sparse_sites_have_the_patterns_of_whole_sequences() {
        const SITES: usize = 100_000;
        let (tree, rng) = (Genealogy::from_joins(&[0.0; 3], &[([0, 1], 0.2), ([2, 3], 0.5)]), &mut Rng::new(1, 0));
        let matrix = RateMatrix::new([1.0, 5.0, 1.0, 2.0, 8.0, 1.0], [0.4, 0.1, 0.2, 0.3]);
        let model = SiteModel { error_rate: 0.02, ..SiteModel::new(matrix, rate_categories(4, 0.7, 0.1)) };
        let mut rows = sequences::evolve(&tree, &model, SITES, rng);
        sequences::misread(&mut rows, model.error_rate, rng);
        rows[1][..SITES / 3].fill(Bases::ANY);
        let patterns = Patterns::new(&Alignment::from_rows(vec![String::new(); 3], rows), true, [0; 4]);
        let plain = Observed::new(&patterns, &[0, 1, 2], 1.0, rng);
        let sparse = plain.simulate(&tree, &model, |node| tree.branch_length(node), rng);
        let mut counts: BTreeMap<[u64; 4], [f64; 2]> = BTreeMap::new();
        for (side, sites) in [&plain.variable, &sparse].into_iter().enumerate() {
            sites.iter().for_each(|site| counts.entry(site.0).or_default()[side] += 1.0);
        }
        let chi_square: f64 = counts.values().map(|[a, b]| (a - b) * (a - b) / (a + b)).sum();
        // The 0.1% point with 72 degrees of freedom: 60 patterns of three bases, and 12 of two.
        assert!(counts.len() == 72 && chi_square < 114.8, "{chi_square}");
    }
}
