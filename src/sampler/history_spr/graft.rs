//! Moves a subtree to a chosen place in the tree and in the history, and can take that back.

use libm::log;

use super::neighbourhood::{Link, Role};
use super::sequences::Sequences;
use crate::data::Genealogy;
use crate::likelihood::{History, Mutation};
use crate::math::Rng;

pub struct Graft<'a> {
    pub subtree: usize,
    /// The node under the branch that it joins, and the age at which it does.
    pub target: usize,
    pub age: f64,
    pub differences: &'a [Link],
}

/// What the last graft replaced.
#[derive(Default)]
pub struct Backup {
    /// The subtree, its parent, its old sibling and its new one; and the substitutions on their branches.
    nodes: [usize; 4],
    branches: [Vec<Mutation>; 4],
    age: f64,
    /// Of the subtree, and then of its parent.
    exposures: Vec<f64>,
    /// Whether the subtree has taken on a new base at a site that it lacks.
    has_new_bases: bool,
}

impl Graft<'_> {
    /// Returns the change in the log density of the history, but for the rates of the substitutions on the subtree's
    /// branch. Those on the other branches keep their ages.
    pub fn make(
        &self,
        tree: &mut Genealogy,
        history: &mut History,
        sequences: &mut Sequences,
        backup: &mut Backup,
        rng: &mut Rng,
    ) -> f64 {
        let (subtree, sibling) = (self.subtree, tree.sibling(self.subtree));
        let joint = tree.parent(subtree).unwrap_or(subtree);
        let target = if self.target == joint { sibling } else { self.target };
        (backup.nodes, backup.age) = ([subtree, joint, sibling, target], tree.age(joint));
        backup
            .branches
            .iter_mut()
            .zip(backup.nodes)
            .for_each(|(saved, node)| saved.clone_from(&history.branches[node]));
        backup.exposures.clear();
        backup.exposures.extend(sequences.exposures(subtree).iter().chain(sequences.exposures(joint)));
        // Under a strict clock, the other branches have the same terms however they are cut.
        let others = &backup.nodes[1..if !sequences.is_relaxed {
            1
        } else if target == sibling {
            3
        } else {
            4
        }];
        let log_density = |tree: &Genealogy, history: &History, sequences: &Sequences| {
            let of_others = others.iter().map(|&node| {
                let rates: f64 = history.branches[node].iter().map(|own| log(sequences.clock_rate(node, own))).sum();
                rates - sequences.expected(tree, node, &history.branches[node])
            });
            of_others.sum::<f64>() - sequences.expected(tree, subtree, &history.branches[subtree])
        };
        let mut log_ratio = -log_density(tree, history, sequences);

        let (lower, upper) = (tree.branch_length(sibling), tree.branch_length(joint));
        let [merged, above] =
            history.branches.get_disjoint_mut([sibling, joint]).expect("a node is not its own parent");
        merged.iter_mut().for_each(|own| own.below *= lower / (lower + upper));
        merged.extend(
            above.drain(..).map(|own| Mutation { below: (lower + own.below * upper) / (lower + upper), ..own }),
        );
        tree.spr(subtree, target);
        tree.set_age(joint, self.age);
        let (lower, upper) = (tree.branch_length(target), tree.branch_length(joint));
        let [below, above] = history.branches.get_disjoint_mut([target, joint]).expect("a node is not its own parent");
        let cut = below.partition_point(|own| own.below * (lower + upper) < lower);
        above.extend(
            below.drain(cut..).map(|own| Mutation { below: (own.below * (lower + upper) - lower) / upper, ..own }),
        );
        below.iter_mut().for_each(|own| own.below *= (lower + upper) / lower);
        sequences.derive(joint, target, below, -1.0);

        let own = &mut history.branches[subtree];
        own.clear();
        for &Link { mutation, role, .. } in self.differences {
            match role {
                Role::Read => own.push(Mutation { below: rng.uniform(), ..mutation }),
                Role::Held => own.push(mutation),
                Role::Missing => {
                    let distance = |node: usize| tree.branch_length(node) * sequences.clock_rate(node, &mutation);
                    log_ratio += sequences.gain(&mutation) * descendants(tree, subtree).map(distance).sum::<f64>();
                }
            }
        }
        own.sort_by(|a, b| a.below.total_cmp(&b.below));
        backup.has_new_bases = self.differences.iter().any(|link| link.role == Role::Missing);
        sequences.derive(subtree, joint, own, 1.0);
        // Rounding could put the joint on a neighbour's age.
        if lower > 0.0 && upper > 0.0 && tree.branch_length(subtree) > 0.0 {
            log_ratio + log_density(tree, history, sequences)
        } else {
            f64::NEG_INFINITY
        }
    }
}

impl Backup {
    pub fn restore(&mut self, tree: &mut Genealogy, history: &mut History, sequences: &mut Sequences) {
        let [subtree, joint, sibling, _] = self.nodes;
        tree.spr(subtree, sibling);
        tree.set_age(joint, self.age);
        self.branches.iter().zip(self.nodes).for_each(|(saved, node)| history.branches[node].clone_from(saved));
        let (of_subtree, of_joint) = self.exposures.split_at(sequences.parts.len());
        sequences.exposures_mut(subtree).copy_from_slice(of_subtree);
        sequences.exposures_mut(joint).copy_from_slice(of_joint);
    }

    /// Passes the subtree's new bases on to the nodes under it.
    pub fn keep(&self, tree: &Genealogy, sequences: &mut Sequences) {
        for part in (0..sequences.parts.len()).filter(|_| self.has_new_bases) {
            let gain = sequences.exposures(self.nodes[0])[part] - self.exposures[part];
            descendants(tree, self.nodes[0]).for_each(|node| sequences.exposures_mut(node)[part] += gain);
        }
    }
}

fn descendants(tree: &Genealogy, node: usize) -> impl Iterator<Item = usize> {
    tree.depth_first_from(node).into_iter().skip(1)
}
