//! One genealogy of contemporary samples, as a ranked topology and the waits between its coalescences. Measured in
//! Λ = ∫ dt/N those waits are independent exponentials, and all ranked topologies are equally likely, whatever N(t) is.

use libm::log;

use super::topology::{Branch, RankedTopology, Scratch};
use crate::data::Genealogy;
use crate::likelihood::MappedLocus;
use crate::math::{MoveCount, Rng, ascend, smaller};
use crate::tree_prior::{Grid, Intensity, Pieces};

/// A locus with fewer substitutions than this has all its waits drawn anew at once.
const FEW_SUBSTITUTIONS: f64 = 8.0;

pub struct RankedLocus {
    topology: RankedTopology,
    factor: f64,
    age_limit: f64,
    pub substitutions: u32,
    /// Λ and the age, by rank.
    pub reached: Vec<f64>,
    ages: Vec<f64>,
    /// Of the last proposal.
    proposed_ages: Vec<f64>,
}

/// By node: 0 for a sample, and from 1 for the coalescences.
pub fn ranks(tree: &Genealogy) -> Vec<usize> {
    let (mut nodes, mut ranks) = (Vec::from_iter(tree.coalescences()), vec![0; tree.nodes()]);
    nodes.sort_unstable_by_key(|&node| (tree.age(node).to_bits(), node));
    nodes.into_iter().zip(1..).for_each(|(node, rank)| ranks[node] = rank);
    ranks
}

impl RankedLocus {
    /// `None` if two coalescences have the same age, and so no ranks.
    pub fn new(tree: &Genealogy, mapped: &MappedLocus, factor: f64, intensity: &Intensity) -> Option<Self> {
        let (ranks, mut ages) = (ranks(tree), vec![0.0; tree.tips()]);
        tree.coalescences().for_each(|node| ages[ranks[node]] = tree.age(node));
        ascend(&ages).then_some(())?;
        let MappedLocus { branches, rates, .. } = mapped;
        let branch = |node| Branch {
            count: branches.count(node),
            pace: branches.pace(node, rates),
            gain: branches.pace_gain(node, rates),
        };
        let topology = RankedTopology::new(tree, &ranks, branch);
        Some(Self {
            substitutions: topology.spans().map(|(.., count)| count).sum(),
            reached: ages.iter().map(|&age| intensity.at(age).intensity).collect(),
            proposed_ages: Vec::with_capacity(ages.len()),
            age_limit: mapped.age_limit,
            topology,
            factor,
            ages,
        })
    }

    /// Replaces the genealogy that this was made from. Gives the node of each rank.
    pub fn store(&self, tree: &mut Genealogy, scratch: &mut Scratch, rng: &mut Rng) -> Vec<usize> {
        let nodes;
        (*tree, nodes) = self.topology.draw_genealogy(tree, &self.ages, scratch, rng);
        nodes
    }

    /// The tree's length is the sum of its coalescences' ages, with the root's twice.
    pub fn add_ages_to(&self, grid: &mut Grid) {
        let slope = -self.topology.typical_pace();
        self.reached[1..].iter().chain(self.reached.last()).for_each(|&reached| grid.add_age(reached, slope));
    }

    pub fn add_branches_to(&self, grid: &mut Grid) {
        for (lower, upper, count) in self.topology.spans() {
            grid.add_branch(self.reached[lower], self.reached[upper], count);
        }
    }

    /// The log likelihood ratio of the proposed ages.
    fn log_ratio(&self) -> f64 {
        let new = &self.proposed_ages;
        let is_possible = ascend(new) && new[new.len() - 1] < self.age_limit;
        if is_possible { self.topology.log_ratio(&self.ages, new) } else { f64::NEG_INFINITY }
    }

    /// The log likelihood ratio if the ages followed another N(t), keeping every Λ.
    pub fn try_following(&mut self, pieces: &Pieces) -> f64 {
        pieces.ages_at(&self.reached, &mut self.proposed_ages);
        self.log_ratio()
    }

    /// Adopts the ages last tried.
    pub fn accept(&mut self) {
        std::mem::swap(&mut self.ages, &mut self.proposed_ages);
    }

    /// Draws some of the waits anew from the coalescent: the fewer, the more the substitutions tell. The root may not
    /// cross the Λ of `barrier`.
    pub fn redraw_waits(&mut self, pieces: &Pieces, barrier: f64, scratch: &mut Scratch, rng: &mut Rng) -> MoveCount {
        let share = smaller(1.0, FEW_SUBSTITUTIONS / f64::from(self.substitutions + 1));
        let (mut lineages, mut new, proposed) = (self.ages.len() as f64, 0.0, &mut scratch.numbers);
        proposed.clear();
        proposed.push(new);
        proposed.extend(self.reached.array_windows().map(|[younger, older]| {
            // Below 1, this is itself uniform.
            let chance = rng.uniform() / share;
            new += if chance < 1.0 {
                -log(chance) * 2.0 * self.factor / (lineages * (lineages - 1.0))
            } else {
                older - younger
            };
            lineages -= 1.0;
            new
        }));
        pieces.ages_at(proposed, &mut self.proposed_ages);
        let old = self.reached[self.reached.len() - 1];
        let accepted = (old > barrier) == (new > barrier) && rng.accepts(self.log_ratio());
        if accepted {
            self.reached.copy_from_slice(proposed);
            self.accept();
        }
        MoveCount::one(accepted, 2.0 * self.ages.len() as f64)
    }

    pub fn rearrange(&mut self, reverses: bool, scratch: &mut Scratch, rng: &mut Rng) -> [MoveCount; 3] {
        self.topology.rearrange(reverses, &self.ages, scratch, rng)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::likelihood::{AgePrior, BranchRates, MappedBranches};
    use crate::tree_prior::Interpolation;

    /// A new topology could put one of them above the other, with a branch of no length between.
    #[test]
    fn coalescences_of_one_age_are_not_ranked() {
        let (branches, rates) = (&MappedBranches::none(7, 1), BranchRates::strict(1.0));
        let mapped = MappedLocus { branches, rates, age_limit: 9.0, age_prior: AgePrior::default() };
        let intensity = Intensity::through(Interpolation::Linear, 1.0, std::iter::empty());
        let is_ranked = |age| {
            let tree = Genealogy::from_joins(&[0.0; 4], &[([0, 1], 1.0), ([2, 3], age), ([4, 5], 4.0)]);
            RankedLocus::new(&tree, &mapped, 1.0, &intensity).is_some()
        };
        assert_eq!([0.5, 1.0].map(is_ranked), [true, false]);
    }
}
