//! The tips whose own branch has substitutions, during the non-centred moves of many short loci.
//!
//! Their lengths hold N(t) more tightly than anything else does. But in a short locus many tips hang from nodes of one
//! sequence, and any two of those can change places. So such exchanges take turns with the moves of the knots.

use std::ops::Range;

use super::piece_ages::PieceAges;
use crate::data::Genealogy;
use crate::likelihood::{Branch, MappedBranches, MappedLocus};
use crate::math::{LogProduct, MoveCount, Rng, power, quick_expm1, sort_ages};

/// Where a tip hangs.
#[derive(Clone, Copy)]
struct Slot {
    /// Λ at its parent.
    reached: f64,
    /// The tip that hung there at first, and the one that does now.
    first: u32,
    tip: u32,
    carrier: Option<u32>,
}

struct Carrier {
    slot: usize,
    /// The slots that hang from nodes of the same sequence.
    open: Range<usize>,
    count: u32,
    /// The substitutions to expect in a unit of time, beyond those on a branch without any.
    excess: f64,
}

#[derive(Default)]
pub struct Singletons {
    slots: Vec<Slot>,
    /// Each locus that has slots, with those.
    loci: Vec<(usize, Range<usize>)>,
    carriers: Vec<Carrier>,
    /// Of the carriers, from the shortest branch: Λ at the top of each, and its count and excess.
    reached: Vec<f64>,
    terms: Vec<(u32, f64)>,
    lengths: Vec<f64>,
}

impl Singletons {
    /// Also gives each locus's branches without these tips' substitutions. `reached` is Λ at an age.
    pub fn take_out(
        trees: &[Genealogy],
        loci: &[MappedLocus],
        reached: impl Fn(f64) -> f64,
    ) -> (Self, Vec<MappedBranches>) {
        let (mut all, mut rest, mut tips) = (Self::default(), Vec::with_capacity(loci.len()), Vec::new());
        for (locus, (tree, own)) in trees.iter().zip(loci).enumerate() {
            let (mut branches, start) = (own.branches.clone(), all.slots.len());
            let is_free = own.rates.is_strict() && own.age_prior.clades.is_empty();
            tips.clear();
            if is_free && (0..tree.tips()).any(|tip| branches.count(tip) > 0) {
                // A sequence goes by the oldest node that has it.
                let origin = |tip: usize| {
                    std::iter::successors(tree.parent(tip), |&node| {
                        tree.parent(node).filter(|_| branches.count(node) == 0)
                    })
                    .last()
                };
                tips.extend((0..tree.tips()).filter(|&tip| tree.age(tip) == 0.0).map(|tip| (origin(tip), tip)));
                tips.sort_by_key(|&(origin, _)| origin);
            }
            for alike in tips.chunk_by(|a, b| a.0 == b.0) {
                let branches = branches.of_clock_mut(0);
                let plain = alike.iter().map(|&(_, tip)| branches[tip]).find(|branch| branch.count == 0);
                let Some(plain) = plain.filter(|_| alike.iter().any(|&(_, tip)| branches[tip].count > 0)) else {
                    continue;
                };
                let open = all.slots.len()..all.slots.len() + alike.len();
                for &(_, tip) in alike {
                    let Branch { count, exposure } = std::mem::replace(&mut branches[tip], plain);
                    let carrier = (count > 0).then_some(all.carriers.len() as u32);
                    let excess = (exposure - plain.exposure) * own.rates.mean();
                    all.carriers.extend(carrier.map(|_| Carrier {
                        slot: all.slots.len(),
                        open: open.clone(),
                        count,
                        excess,
                    }));
                    all.slots.push(Slot {
                        reached: reached(tree.branch_length(tip)),
                        first: tip as u32,
                        tip: tip as u32,
                        carrier,
                    });
                }
            }
            all.loci.extend((all.slots.len() > start).then_some((locus, start..all.slots.len())));
            rest.push(branches);
        }
        all.sort();
        (all, rest)
    }

    fn sort(&mut self) {
        let mut order: Vec<(u64, u32)> =
            self.carriers.iter().map(|own| self.slots[own.slot].reached.to_bits()).zip(0..).collect();
        sort_ages(&mut order);
        let term = |(bits, place): (u64, u32)| {
            (f64::from_bits(bits), (self.carriers[place as usize].count, self.carriers[place as usize].excess))
        };
        (self.reached, self.terms) = order.into_iter().map(term).unzip();
    }

    pub fn len(&self) -> usize {
        self.carriers.len()
    }

    /// Their terms of the log likelihood, under these pieces of N(t).
    pub fn log_likelihood(&mut self, pieces: &[PieceAges]) -> f64 {
        self.lengths.clear();
        for (place, piece) in pieces.iter().enumerate() {
            let end = pieces
                .get(place + 1)
                .map_or(self.reached.len(), |next| self.reached.partition_point(|&own| own <= next.first));
            let start = self.lengths.len().min(end);
            piece.extend(&mut self.lengths, &self.reached[start..end]);
        }
        let (mut product, mut sum) = (LogProduct::default(), 0.0);
        for (&length, &(count, excess)) in self.lengths.iter().zip(&self.terms) {
            product.times(if count == 1 { length } else { power(length, count) });
            sum -= excess * length;
        }
        sum + product.log()
    }

    /// Offers each of them the places of some other tips.
    pub fn exchange(&mut self, pieces: &[PieceAges], rng: &mut Rng) -> MoveCount {
        const ATTEMPTS: usize = 2;
        let length =
            |slot: &Slot| pieces[pieces[1..].partition_point(|piece| piece.first < slot.reached)].at(slot.reached).0;
        let mut total = MoveCount::default();
        for carrier in 0..self.carriers.len() {
            let mut old = length(&self.slots[self.carriers[carrier].slot]);
            for _ in 0..ATTEMPTS {
                let Carrier { slot: from, ref open, count, excess } = self.carriers[carrier];
                let to = open.start + rng.below(open.len());
                let (new, other) = (length(&self.slots[to]), self.slots[to].carrier.map(|other| other as usize));
                let (other_count, other_excess) =
                    other.map_or((0, 0.0), |other| (self.carriers[other].count, self.carriers[other].excess));
                let of_counts = power(new / old, count) * power(old / new, other_count);
                let accepted = rng.uniform() < of_counts * (1.0 + quick_expm1((other_excess - excess) * (new - old)));
                if accepted {
                    let [own, others] = [from, to].map(|slot| self.slots[slot]);
                    self.slots[from] = Slot { tip: others.tip, carrier: others.carrier, ..own };
                    self.slots[to] = Slot { tip: own.tip, carrier: own.carrier, ..others };
                    other.into_iter().for_each(|other| self.carriers[other].slot = from);
                    (self.carriers[carrier].slot, old) = (to, new);
                }
                total += MoveCount::one(accepted, 2.0);
            }
        }
        self.sort();
        total
    }

    /// Hangs each tip where it now belongs.
    pub fn store(&self, trees: &mut [Genealogy]) {
        for (locus, slots) in &self.loci {
            let mut places: Vec<usize> = (0..trees[*locus].tips()).collect();
            self.slots[slots.clone()].iter().for_each(|slot| places[slot.first as usize] = slot.tip as usize);
            trees[*locus] = trees[*locus].with_tips_at(&places);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::likelihood::{AgePrior, BranchRates};

    /// Tips 0 and 1 hang from another sequence than the rest, and tip 5 is older.
    #[test]
    fn the_tips_take_their_places_in_proportion_to_the_likelihood() {
        const DRAWS: usize = 60_000;
        let joins = [([0, 1], 1.0), ([2, 6], 1.5), ([3, 7], 2.5), ([4, 8], 3.0), ([5, 9], 4.0)];
        let tree = Genealogy::from_joins(&[0.0, 0.0, 0.0, 0.0, 0.0, 0.5], &joins);
        let (mut branches, rates) = (MappedBranches::none(11, 1), BranchRates::strict(0.5));
        branches.of_clock_mut(0).fill(Branch { count: 0, exposure: 1.0 });
        for (node, count, exposure) in [(2, 1, 0.7), (3, 2, 2.0), (6, 1, 1.0)] {
            branches.of_clock_mut(0)[node] = Branch { count, exposure };
        }
        let locus =
            MappedLocus { branches: &branches, rates: rates.clone(), age_limit: 9.0, age_prior: AgePrior::default() };
        let (mut singletons, _) = Singletons::take_out(std::slice::from_ref(&tree), &[locus], |age| age / 2.0);
        let pieces = [0.0, 2.0].map(|start| PieceAges { start, first: start / 2.0, size: 2.0, slope: 0.0 });
        let orders = [[2, 3, 4], [2, 4, 3], [3, 2, 4], [3, 4, 2], [4, 2, 3], [4, 3, 2]];
        let trees = orders.map(|[a, b, c]| tree.with_tips_at(&[0, 1, a, b, c, 5]));
        let (mut visits, mut rng) = ([0.0; 6], Rng::new(1, 0));
        for _ in 0..DRAWS {
            (0..4).for_each(|_| _ = singletons.exchange(&pieces, &mut rng));
            let mut moved = [tree.clone()];
            singletons.store(&mut moved);
            visits[trees.iter().position(|own| *own == moved[0]).unwrap()] += 1.0;
        }
        let weights = trees.each_ref().map(|tree| branches.log_likelihood(tree, &rates).exp());
        for (visits, weight) in visits.into_iter().zip(weights) {
            let expected = DRAWS as f64 * weight / weights.iter().sum::<f64>();
            assert!((visits - expected).abs() < 4.5 * expected.sqrt(), "{visits} instead of {expected}");
        }
    }
}
