//! The calibrations and monophyly of a locus's clades, while its genealogy changes a node at a time.

use crate::data::Genealogy;
use crate::likelihood::Clade;

pub struct CladeDensity<'a> {
    /// Those that constrain the tree, each with its ancestor, and with its ancestor after the last change on trial.
    clades: Vec<(&'a Clade, usize, usize)>,
}

impl<'a> CladeDensity<'a> {
    pub fn new(clades: &'a [Clade], tree: &Genealogy) -> Self {
        let binding = clades.iter().filter(|clade| clade.is_monophyletic || clade.age.is_some());
        Self { clades: binding.map(|clade| (clade, clade.ancestor(tree), 0)).collect() }
    }

    /// Only an NNI beside such a node can change the density.
    pub fn is_ancestor(&self, node: usize) -> bool {
        self.clades.iter().any(|&(_, ancestor, _)| ancestor == node)
    }

    /// The change in log density if a coalescence had a new age.
    #[inline]
    pub fn log_age_ratio(&self, tree: &Genealogy, node: usize, age: f64) -> f64 {
        let priors =
            self.clades.iter().filter(|&&(_, ancestor, _)| ancestor == node).filter_map(|(clade, ..)| clade.age);
        priors.fold(0.0, |sum, prior| sum + prior.log_density(age) - prior.log_density(tree.age(node)))
    }

    /// The change in log density that a new topology has made. Only `node` may have a new age; it had `old_age`.
    pub fn try_topology(&mut self, tree: &Genealogy, node: usize, old_age: f64) -> f64 {
        let mut log_ratio = 0.0;
        for (clade, old, new) in &mut self.clades {
            *new = clade.ancestor(tree);
            if clade.is_monophyletic && !clade.is_alone_under(tree, *new) {
                return f64::NEG_INFINITY;
            }
            let before = if *old == node { old_age } else { tree.age(*old) };
            log_ratio += clade.age.map_or(0.0, |prior| prior.log_density(tree.age(*new)) - prior.log_density(before));
        }
        log_ratio
    }

    /// Adopts the topology that was last tried.
    pub fn keep_topology(&mut self) {
        self.clades.iter_mut().for_each(|(_, old, new)| *old = *new);
    }
}
