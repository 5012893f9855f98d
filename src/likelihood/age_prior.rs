//! The priors on a genealogy besides the tree prior: calibrations, monophyly and the CTMC reference prior.

use libm::log;

use super::Clade;
use crate::data::Genealogy;
use crate::math::Prior;

#[derive(Clone, Copy, Debug, Default)]
pub struct AgePrior<'a> {
    /// The clock rate, if it has the CTMC reference prior.
    pub reference_rate: Option<f64>,
    /// A calibration.
    pub root: Option<Prior>,
    pub clades: &'a [Clade],
}

/// The terms of the CTMC reference prior that depend on the tree's length.
pub fn log_reference_prior(rate: f64, length: f64) -> f64 {
    0.5 * log(length) - rate * length
}

impl AgePrior<'_> {
    /// Each with the node whose age it is on.
    pub fn calibrations(&self, tree: &Genealogy) -> impl Iterator<Item = (Prior, usize)> {
        let of_clades = self.clades.iter().filter_map(|clade| Some((clade.age?, clade.ancestor(tree))));
        self.root.map(|prior| (prior, tree.root())).into_iter().chain(of_clades)
    }

    /// Of a tree that has every clade that must be monophyletic.
    pub fn log_density(&self, tree: &Genealogy) -> f64 {
        let of_length = self.reference_rate.map_or(0.0, |rate| log_reference_prior(rate, tree.total_length()));
        self.calibrations(tree).fold(of_length, |sum, (prior, node)| sum + prior.log_density(tree.age(node)))
    }

    /// Moves the ages so that each calibrated one lies in the bulk of its prior, and the others keep their
    /// proportions. It returns `false`, and changes nothing, if the calibrations' bounds allow no ages on this topology.
    pub fn meet_calibrations(&self, tree: &mut Genealogy) -> bool {
        let calibrations: Vec<_> = self.calibrations(tree).collect();
        if calibrations.is_empty() {
            return true;
        }
        let on = |node: usize| calibrations.iter().filter(move |(_, other)| *other == node).map(|(prior, _)| prior);
        let (order, mut ceilings) = (tree.top_down(), vec![f64::INFINITY; tree.nodes()]);
        for &node in &order {
            let inherited = tree.parent(node).map_or(f64::INFINITY, |parent| ceilings[parent]);
            ceilings[node] = on(node).map(|prior| prior.range().1).fold(inherited, f64::min);
        }
        // Each node's oldest sample, and the oldest of those and of the calibrated ages under it or on it.
        let (mut oldest, mut floors) = (tree.ages().to_vec(), tree.ages().to_vec());
        for &node in order.iter().rev().filter(|&&node| !tree.is_tip(node)) {
            let [left, right] = tree.children(node);
            (oldest[node], floors[node]) = (oldest[left].max(oldest[right]), floors[left].max(floors[right]));
            let Some(prior) = on(node).next() else { continue };
            let (low, high) = (on(node).map(|prior| prior.range().0).fold(floors[node], f64::max), ceilings[node]);
            if low >= high {
                return false;
            }
            let fallback = (0.5 * (low + high)).min(1.1 * low + tree.age(node) - oldest[node]);
            floors[node] = prior.centre().filter(|&centre| low < centre && centre < high).unwrap_or(fallback);
        }
        let old = tree.clone();
        for &node in order.iter().filter(|&&node| !old.is_tip(node)) {
            let room = |parent: usize| (tree.age(parent) - floors[node]) / (old.age(parent) - oldest[node]);
            let factor = if on(node).next().is_some() { 0.0 } else { old.parent(node).map_or(1.0, room) };
            tree.set_age(node, floors[node] + factor * (old.age(node) - oldest[node]));
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From BEAST 1.10.4's ctmcScalePrior, and from BEAST 2.7.3's InverseGamma on three values.
    #[test]
    fn priors_on_rates_equal_beasts() {
        let (rate, reference) = (5.988289603206516e-4, Prior::CtmcReference { min: None, max: None });
        assert!(
            (reference.log_density(rate) + log_reference_prior(rate, 466.21844844006404) - 5.931044368535198).abs()
                < 1e-9
        );
        let inverse_gamma = Prior::InverseGamma { shape: 3.0, scale: 2.0, min: None, max: None };
        assert!(
            ([0.4, 1.1, 2.3].map(|x| inverse_gamma.log_density(x)).iter().sum::<f64>() + 3.576578235674548).abs()
                < 1e-9
        );
    }

    #[test]
    fn nested_calibrations_are_met_unless_they_conflict() {
        let start = Genealogy::from_joins(&[0.0, 0.5, 0.0, 0.0], &[([0, 1], 1.0), ([4, 2], 2.0), ([5, 3], 3.0)]);
        let between = |min, max| Some(Prior::Uniform { min: Some(min), max: Some(max) });
        let clades = [Clade { name: String::new(), tips: vec![0, 1], is_monophyletic: true, age: between(20.0, 90.0) }];
        for (root, is_possible) in [(None, true), (between(5.0, 30.0), true), (between(5.0, 20.0), false)] {
            let (prior, mut tree) = (AgePrior { reference_rate: None, root, clades: &clades }, start.clone());
            assert_eq!(prior.meet_calibrations(&mut tree), is_possible);
            assert!(tree.is_sound() && prior.log_density(&tree).is_finite() == is_possible, "{tree:?}");
        }
    }
}
