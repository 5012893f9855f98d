//! Moves of the mutated branches among the ranks, with the age of every rank held.

use super::{Branch, Clade, MutatedBranch, RankedTopology, Scratch};
use crate::math::{MoveCount, Rng, power, quick_expm1};

/// The most mutated branches that one rearrangement moves, since each costs a pass over the ranks.
const MOST_BRANCHES: usize = 12;

/// Gives out places in a list, in order: the first ones to a clade's coalescences, and the rest to the others.
struct Places {
    inside: usize,
    outside: usize,
}

impl Places {
    fn new(coalescences: usize) -> Self {
        Self { inside: 0, outside: coalescences }
    }

    fn next(&mut self, is_inside: bool) -> usize {
        let place = std::hint::select_unpredictable(is_inside, self.inside, self.outside);
        (self.inside, self.outside) = (self.inside + usize::from(is_inside), self.outside + usize::from(!is_inside));
        place
    }
}

/// Given running totals of weights, draws a place in proportion to its own. `None` if a weight overflowed.
fn draw(totals: &[f64], rng: &mut Rng) -> Option<usize> {
    let total = totals[totals.len() - 1];
    let target = rng.uniform() * total;
    total.is_normal().then(|| totals.iter().map(|&sum| usize::from(sum < target)).sum())
}

impl RankedTopology {
    /// Draws anew the coalescence at which a mutated branch joins the haplotype above it.
    fn redraw_upper_end(&mut self, place: usize, ages: &[f64], scratch: &mut Scratch, rng: &mut Rng) -> bool {
        let MutatedBranch { branch, lower, upper, above, .. } = self.mutated[place];
        self.by_rank[upper].mutated_children -= 1;
        // If it were one more plain lineage, each plain child of a coalescence would be as likely to be it as any other.
        let (mut lineages, mut unjoined) = (self.haplotypes[above as usize].samples + 1, 1.0);
        for coalescence in &self.by_rank[1..=lower] {
            lineages += i32::from(coalescence.haplotype == above) * (coalescence.mutated_children - 1);
        }
        let (low, per_length, mut total) = (ages[lower], 1.0 / (ages[upper] - ages[lower]), 0.0);
        scratch.numbers.clear();
        scratch.numbers.extend(self.by_rank.iter().zip(ages).skip(lower + 1).map(|(coalescence, age)| {
            let is_own = i32::from(coalescence.haplotype == above);
            let chance = f64::from(is_own * (2 - coalescence.mutated_children)) / f64::from(lineages.max(1));
            total += unjoined * chance * power((age - low) * per_length, branch.count);
            unjoined *= 1.0 - chance;
            lineages += is_own * (coalescence.mutated_children - 1);
            total
        }));
        let new = draw(&scratch.numbers, rng).map_or(upper, |step| lower + 1 + step);
        let accepted = new != upper && rng.accepts((self.pace(above) - branch.pace) * (ages[new] - ages[upper]));
        self.mutated[place].upper = if accepted { new } else { upper };
        self.by_rank[self.mutated[place].upper].mutated_children += 1;
        accepted
    }

    /// Draws anew which of the ranks under a mutated branch's upper end belong to its clade. The coalescences keep their
    /// order within the clade and outside it, and beforehand all ways to interleave the two are equally likely.
    fn redraw_clade(&mut self, place: usize, ages: &[f64], scratch: &mut Scratch, rng: &mut Rng) -> bool {
        let MutatedBranch { branch, lower, upper, clade, coalescences, .. } = self.mutated[place];
        let Scratch { numbers: weights, is_taken, sorted, new_ranks, before, .. } = scratch;
        // With its oldest coalescence at rank r, the clade has C(r − 1, coalescences − 1) ways to place the others.
        let (high, per_length, mut ways, mut total) = (ages[upper], 1.0 / (ages[upper] - ages[lower]), 1.0, 0.0);
        weights.clear();
        weights.extend((coalescences..upper).rev().map(|rank| {
            total += ways * power((high - ages[rank]) * per_length, branch.count);
            ways *= (rank - coalescences) as f64 / (rank - 1).max(1) as f64;
            total
        }));
        let Some(new_lower) = draw(weights, rng).map(|step| upper - 1 - step) else { return false };

        // Floyd's algorithm draws the younger ranks.
        let last = lower.max(new_lower);
        is_taken.clear();
        is_taken.resize(last + 1, false);
        is_taken[new_lower] = true;
        for highest in new_lower + 1 - coalescences..new_lower {
            let rank = 1 + rng.below(highest);
            let free = if is_taken[rank] { highest } else { rank };
            is_taken[free] = true;
        }
        // The ranks that the clade will have, and after them the others.
        sorted.resize(ages.len(), 0);
        let mut places = Places::new(coalescences);
        (1..=last).for_each(|rank| sorted[places.next(is_taken[rank])] = rank);
        let (mut places, mut log_ratio) = (Places::new(coalescences), 0.0);
        new_ranks.clear();
        new_ranks.push(0);
        new_ranks.extend(self.by_rank[1..=last].iter().zip(&ages[1..]).map(|(coalescence, age)| {
            let rank = sorted[places.next(clade.has(coalescence.haplotype))];
            log_ratio -= self.pace(coalescence.haplotype) * (ages[rank] - age);
            rank
        }));
        new_ranks.extend(last + 1..ages.len());
        let mut ratio = 1.0;
        for (other, mutated) in self.mutated.iter().enumerate() {
            let (low, high) = (ages[mutated.lower], ages[mutated.upper]);
            let (new_low, new_high) = (ages[new_ranks[mutated.lower]], ages[new_ranks[mutated.upper]]);
            log_ratio -= self.excess(mutated, new_low - low, new_high - high);
            ratio *= power((new_high - new_low) / (high - low), if other == place { 0 } else { mutated.branch.count });
        }
        let accepted = rng.uniform() < ratio * (1.0 + quick_expm1(log_ratio));
        if accepted {
            before.clone_from(&self.by_rank);
            (1..=last).for_each(|old| self.by_rank[new_ranks[old]] = before[old]);
            self.mutated
                .iter_mut()
                .for_each(|own| (own.lower, own.upper) = (new_ranks[own.lower], new_ranks[own.upper]));
        }
        accepted
    }

    /// If a mutated branch is one of the root's two and the other is plain, offers its substitutions, reversed, to that
    /// one. The root then has the other allele. The models are reversible, so only lengths and paces enter the ratio.
    fn reverse(&mut self, place: usize, ages: &[f64], rng: &mut Rng) -> Option<bool> {
        let (root, old) = (ages.len() - 1, self.mutated[place]);
        (old.upper == root && self.by_rank[root].mutated_children == 1).then_some(())?;
        let lower = (1..root).rfind(|&rank| self.by_rank[rank].haplotype == old.above).unwrap_or(0);
        let (Branch { count, pace, gain }, old_root_pace) = (old.branch, self.pace(old.above));
        let (length, new_length) = (ages[root] - ages[old.lower], ages[root] - ages[lower]);
        let log_ratio = (pace - old_root_pace - gain) * length - (pace - old_root_pace) * new_length;
        let accepted = rng.uniform() < power(new_length / length, count) * (1.0 + quick_expm1(log_ratio));
        if !accepted {
            return Some(false);
        }
        // Coalescences are numbered after the samples.
        let tips = ages.len();
        self.haplotype_of_node[self.root] = old.below;
        let nodes = if lower == 0 { 0..tips } else { tips..self.haplotype_of_node.len() };
        let mut own = nodes.filter(|&node| self.haplotype_of_node[node] == old.above);
        let node = own.nth(rng.below(own.clone().count())).expect("the other branch has a lower end");
        self.by_rank[root].haplotype = old.below;
        self.haplotypes[old.above as usize].samples -= i32::from(lower == 0);
        self.haplotypes[old.below as usize].samples += i32::from(old.lower == 0);
        self.haplotypes[old.below as usize].pace = old_root_pace + gain;
        self.mutated[place] = MutatedBranch {
            node,
            branch: Branch { gain: -gain, ..old.branch },
            lower,
            upper: root,
            below: old.above,
            above: old.below,
            clade: Clade { start: old.clade.end, end: old.clade.start },
            coalescences: root - 1 - old.coalescences,
        };
        Some(true)
    }

    /// Moves both ends of the mutated branches, since those hold N(t). Counts the moves of upper ends, those of clades,
    /// and the reversals.
    pub fn rearrange(&mut self, reverses: bool, ages: &[f64], scratch: &mut Scratch, rng: &mut Rng) -> [MoveCount; 3] {
        let [mut of_ends, mut of_clades, mut of_reversals] = [MoveCount::default(); 3];
        let (all, work) = (self.mutated.len(), 0.1 * ages.len() as f64);
        for place in 0..all.min(MOST_BRANCHES) {
            // A fixed order would depend on which alleles were ancestral at first.
            self.mutated.swap(place, place + rng.below(all - place));
            of_ends += MoveCount::one(self.redraw_upper_end(place, ages, scratch, rng), work);
            if reverses && let Some(accepted) = self.reverse(place, ages, rng) {
                of_reversals += MoveCount::one(accepted, 1.0);
            }
            if self.mutated[place].coalescences > 0 {
                of_clades += MoveCount::one(self.redraw_clade(place, ages, scratch, rng), 2.0 * work);
            }
        }
        [of_ends, of_clades, of_reversals]
    }
}
