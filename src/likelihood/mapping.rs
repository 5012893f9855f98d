//! Draws the substitutions on a genealogy from their exact posterior (stochastic mapping, Nielsen 2002).
//!
//! Paths are drawn by uniformisation: events come at one rate Ω on every branch, and at each the base takes a
//! step of the chain R = I + Q/Ω, which may leave it as it is. Sites that share a pattern, a rate category and a
//! base travel down the tree as one group, so the cost follows patterns and substitutions, not sites.

use std::array::from_fn;

use libm::{exp, ldexp, lgamma, log};

use super::kernel::value;
use super::mutations::{BranchPaths, Mutations};
use super::pruning::Pruning;
use crate::data::Genealogy;
use crate::math::{Matrix, Rng, power};

#[derive(Clone, Copy)]
struct Group {
    column: u32,
    sites: u32,
    category: u8,
    base: u8,
}

/// Scratch space, which serves any number of loci.
#[derive(Clone, Default)]
pub struct Mapper {
    /// The groups at each node.
    groups: Vec<Vec<Group>>,
    paths: Paths,
}

impl Mapper {
    pub fn draw(&mut self, pruning: &mut Pruning, tree: &Genealogy, rng: &mut Rng, out: &mut Mutations) {
        // The likelihood is not needed, but computing it makes sure that no message has underflowed.
        pruning.log_likelihood(tree, tree.root());
        out.branches.fill(BranchPaths::default());
        (out.changes, out.root_bases) = Default::default();
        self.groups.resize(self.groups.len().max(tree.nodes()), Vec::new());
        self.paths.set_rates(&pruning.model().matrix.rates);
        self.draw_root(pruning, tree, rng, out);
        for node in tree.depth_first() {
            if let Some(parent) = tree.parent(node) {
                self.descend(pruning, tree, parent, node, rng, out);
            }
        }
    }

    /// Draws each site's base at the root.
    fn draw_root(&mut self, pruning: &Pruning, tree: &Genealogy, rng: &mut Rng, out: &mut Mutations) {
        let frequencies = pruning.model().matrix.frequencies;
        let [left, right] = tree.children(tree.root()).map(|child| pruning.message(child).values());
        let groups = &mut self.groups[tree.root()];
        groups.clear();
        for (column, (category, sites)) in pruning.columns().enumerate() {
            let odds: [f64; 4] =
                from_fn(|base| frequencies[base] * value(left, column, base) * value(right, column, base));
            rng.deal(sites, &odds, |base, sites| {
                out.root_bases[base] += f64::from(sites);
                groups.push(Group { column: column as u32, sites, category: category as u8, base: base as u8 });
            });
        }
    }

    /// Carries the groups at `parent` down to `node`.
    fn descend(
        &mut self,
        pruning: &Pruning,
        tree: &Genealogy,
        parent: usize,
        node: usize,
        rng: &mut Rng,
        out: &mut Mutations,
    ) {
        let model = pruning.model();
        let message = pruning.message(node);
        let children = (!tree.is_tip(node)).then(|| tree.children(node).map(|child| pruning.message(child)));
        let (first, second) = match children {
            Some([left, right]) => (left.values(), Some(right.values())),
            None => (pruning.tip(node), None),
        };
        // The likelihood of the data below `node`, given its base.
        let below =
            |column, base| value(first, column, base) * second.map_or(1.0, |second| value(second, column, base));
        let events = self.paths.event_rate * model.rates.distance(tree, node);
        self.paths.no_event.clear();
        self.paths.no_event.extend(model.categories.iter().map(|category| exp(-events * category.rate)));

        let mut arrived = std::mem::take(&mut self.groups[node]);
        arrived.clone_from(&self.groups[parent]);
        let branch = &mut out.branches[node];
        // One uniform serves site after site until one has an event: the chance of none so far falls past it.
        let (mut threshold, mut none_so_far) = (rng.uniform(), 1.0);
        for (place, &group) in self.groups[parent].iter().enumerate() {
            let (column, category, base) =
                (group.column as usize, usize::from(group.category), usize::from(group.base));
            let mut total = value(message.values(), column, base);
            if message.is_scaled() {
                let inherited = children.map_or(0, |[left, right]| left.exponent(column) + right.exponent(column));
                total = ldexp(total, message.exponent(column) - inherited);
            }
            let (eventless, rate) =
                (self.paths.no_event[category] * below(column, base), model.categories[category].rate);
            let (chance, none_before) = (eventless / total, none_so_far);
            none_so_far *= if group.sites == 1 { chance } else { power(chance, group.sites) };
            if none_so_far >= threshold {
                branch.dwell[base % 4] += rate * f64::from(group.sites);
                continue;
            }
            let mut eventful = 1;
            if group.sites > 1 {
                let passed = (log(threshold / none_before) / log(chance)) as u32;
                eventful += rng.binomial((group.sites - 1).saturating_sub(passed), 1.0 - chance);
            }
            (threshold, none_so_far) = (rng.uniform(), 1.0);
            branch.dwell[base] += rate * f64::from(group.sites - eventful);
            let ends = from_fn(|end| below(column, end));
            for _ in 0..eventful {
                self.paths.draw_events(base, ends, events * rate, category, total - eventless, rng);
                let end = self.paths.draw_steps(base, rate, rng, branch, &mut out.changes) as u8;
                match arrived[place].sites {
                    _ if end == group.base => {}
                    1 => arrived[place].base = end,
                    _ => {
                        arrived[place].sites -= 1;
                        arrived.push(Group { sites: 1, base: end, ..group });
                    }
                }
            }
        }
        self.groups[node] = arrived;
    }
}

/// Draws one site's path along one branch, given that it has an event.
#[derive(Clone, Default)]
struct Paths {
    /// Ω, per unit of distance.
    event_rate: f64,
    /// R.
    step: Matrix,
    /// For each rate category, the prior chance of no event on the present branch.
    no_event: Vec<f64>,
    /// Entry n is Rⁿ × the likelihoods at the branch's end; one entry for each event.
    ahead: Vec<[f64; 4]>,
}

impl Paths {
    fn set_rates(&mut self, rates: &Matrix) {
        self.event_rate = (0..4).map(|base| -rates[base][base]).fold(0.0, f64::max);
        self.step = from_fn(|i| from_fn(|j| f64::from(i == j) + rates[i][j] / self.event_rate));
    }

    /// Draws the number of events n ≥ 1 in proportion to Poisson(n; `mean`) × (Rⁿ `ends`) at `start`.
    /// `total` is the sum of those weights.
    fn draw_events(&mut self, start: usize, ends: [f64; 4], mean: f64, category: usize, total: f64, rng: &mut Rng) {
        let (mut ahead, mut poisson) = (ends, self.no_event[category]);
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

    /// Draws the base after each event and the gaps between them, and adds them up. Returns the last base.
    fn draw_steps(
        &self,
        start: usize,
        rate: f64,
        rng: &mut Rng,
        branch: &mut BranchPaths,
        changes: &mut Matrix,
    ) -> usize {
        // Exponential gaps, normalised, are the spacings of uniform points; one point needs no logarithm.
        let lone_point = (self.ahead.len() == 1).then(|| rng.uniform());
        let mut base = start;
        let mut gaps = [0.0; 4];
        gaps[base] = lone_point.unwrap_or_else(|| rng.exponential());
        for ahead in self.ahead.iter().rev() {
            let next = rng.pick(&from_fn::<_, 4, _>(|next| self.step[base][next] * ahead[next]));
            if next != base {
                branch.count += 1;
                changes[base][next] += 1.0;
            }
            base = next;
            gaps[base] += lone_point.map_or_else(|| rng.exponential(), |point| 1.0 - point);
        }
        let scale = rate / gaps.iter().sum::<f64>();
        branch.dwell = from_fn(|i| branch.dwell[i] + scale * gaps[i]);
        base
    }
}
