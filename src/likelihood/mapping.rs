//! Draws the substitutions on a genealogy from their exact posterior (stochastic mapping, Nielsen 2002).
//!
//! Sites that share a pattern, a rate category and a base travel down the tree as one group, so the cost follows
//! patterns and substitutions, not sites. Which site each substitution is at is not kept.

use std::array::from_fn;

use libm::{ldexp, log};

use super::kernel::value;
use super::mutations::{BranchPaths, Mutations, Substitution};
use super::paths::Paths;
use super::pruning::Pruning;
use crate::data::Genealogy;
use crate::math::{Rng, power};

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
        out.substitutions.clear();
        out.root_bases = [0.0; 4];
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
        // The likelihood of the data below `node`, given its base.
        let below = |column, base| match children {
            Some([left, right]) => value(left.values(), column, base) * value(right.values(), column, base),
            None => pruning.tip_value(node, column, base),
        };
        self.paths.set_branch(model, model.rates.distance(tree, node));

        let mut arrived = std::mem::take(&mut self.groups[node]);
        arrived.clone_from(&self.groups[parent]);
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
                (self.paths.no_event(category) * below(column, base), model.categories[category].rate);
            let (chance, none_before) = (eventless / total, none_so_far);
            none_so_far *= if group.sites == 1 { chance } else { power(chance, group.sites) };
            if none_so_far >= threshold {
                out.branches[node].dwell[base % 4] += rate * f64::from(group.sites);
                continue;
            }
            let mut eventful = 1;
            if group.sites > 1 {
                let passed = (log(threshold / none_before) / log(chance)) as u32;
                eventful += rng.binomial((group.sites - 1).saturating_sub(passed), 1.0 - chance);
            }
            (threshold, none_so_far) = (rng.uniform(), 1.0);
            out.branches[node].dwell[base] += rate * f64::from(group.sites);
            let ends = from_fn(|end| below(column, end));
            for _ in 0..eventful {
                let end = self.paths.draw(base, category, ends, total - eventless, rng, |from, to, below| {
                    out.add(Substitution { node: node as u32, from: from as u8, to: to as u8, rate }, below);
                }) as u8;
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
