//! Felsenstein's pruning of a single site, summed over its rate categories. A new base at one tip costs only the way
//! from there to the root.

use std::array::from_fn;

use super::SiteModel;
use super::repeats::TIP_KINDS;
use super::summed::SMALL;
use crate::data::{Bases, Genealogy};
use crate::math::Matrix;

pub struct OneSite<'a> {
    tree: &'a Genealogy,
    model: &'a SiteModel,
    tips: [[f64; 4]; TIP_KINDS],
    /// Each node after its children.
    order: Vec<usize>,
    /// By node, then by rate category: its branch's, and the likelihood of the data under it at the top of that branch.
    transitions: Vec<Matrix>,
    messages: Vec<[f64; 4]>,
    /// By node: how often its messages were divided by [`SMALL`].
    rescalings: Vec<i32>,
    symbols: Vec<Bases>,
}

impl<'a> OneSite<'a> {
    pub fn new(tree: &'a Genealogy, model: &'a SiteModel) -> Self {
        let of_branch = |node: usize| {
            let distance = model.rates.distance(tree, node);
            model.categories.iter().map(move |category| model.spectrum.transition(distance * category.rate))
        };
        let (transitions, mut order): (Vec<Matrix>, _) =
            ((0..tree.nodes()).flat_map(of_branch).collect(), tree.top_down());
        order.reverse();
        let (messages, rescalings) = (vec![[0.0; 4]; transitions.len()], vec![0; tree.nodes()]);
        Self {
            tree,
            model,
            tips: model.tip_likelihoods(),
            order,
            transitions,
            messages,
            rescalings,
            symbols: Vec::new(),
        }
    }

    /// Turns to a site with these symbols at the tips.
    pub fn set(&mut self, symbols: impl Iterator<Item = Bases>) {
        self.symbols.clear();
        self.symbols.extend(symbols);
        (0..self.order.len()).for_each(|place| self.send(self.order[place]));
    }

    /// Exchanges the symbols of a tip and the next.
    pub fn swap(&mut self, tip: usize) {
        self.symbols.swap(tip, tip + 1);
        let mut nodes = [tip, tip + 1];
        // The two ways meet, and the younger end always goes first.
        loop {
            let younger = usize::from(self.tree.age(nodes[1]) < self.tree.age(nodes[0]));
            let node = nodes[younger];
            self.send(node);
            let Some(parent) = self.tree.parent(node) else { return };
            nodes = nodes.map(|other| if other == node { parent } else { other });
        }
    }

    pub fn log_likelihood(&self) -> f64 {
        let (root, categories) = (self.tree.root(), &self.model.categories);
        let of_categories =
            categories.iter().zip(&self.messages[root * categories.len()..]).map(|(category, values)| {
                category.weight * (0..4).map(|base| self.model.matrix.frequencies[base] * values[base]).sum::<f64>()
            });
        libm::log(of_categories.sum()) + f64::from(self.rescalings[root]) * libm::log(SMALL)
    }

    fn send(&mut self, node: usize) {
        let (count, children) =
            (self.model.categories.len(), (!self.tree.is_tip(node)).then(|| self.tree.children(node)));
        let mut sum = 0.0;
        for category in 0..count {
            let below: [f64; 4] = match children.map(|pair| pair.map(|child| self.messages[child * count + category])) {
                Some([left, right]) => from_fn(|base| left[base] * right[base]),
                None => self.tips[usize::from(self.symbols[node].0)],
            };
            let rows = &self.transitions[node * count + category];
            self.messages[node * count + category] = rows.map(|row| (0..4).map(|base| row[base] * below[base]).sum());
            sum += below.iter().sum::<f64>();
        }
        self.rescalings[node] = children.map_or(0, |[left, right]| self.rescalings[left] + self.rescalings[right]);
        if sum < SMALL {
            self.messages[node * count..][..count].iter_mut().flatten().for_each(|value| *value /= SMALL);
            self.rescalings[node] += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Alignment;
    use crate::likelihood::{BranchRates, Patterns, RateMatrix, plain, rate_categories};
    use crate::math::Rng;

    /// The ladder is long enough to need rescaling.
    #[test]
    fn it_follows_the_plain_likelihood_through_swaps() {
        const TIPS: usize = 400;
        let joins: Vec<_> =
            (1..TIPS).map(|tip| ([if tip == 1 { 0 } else { TIPS + tip - 2 }, tip], tip as f64)).collect();
        let (tree, mut rng) = (Genealogy::from_joins(&[0.0; TIPS], &joins), Rng::new(1, 0));
        let matrix = RateMatrix::new([1.0, 3.0, 0.5, 1.0, 2.0, 1.0], [0.1, 0.2, 0.3, 0.4]);
        let model = SiteModel {
            rates: BranchRates::strict(1e-4),
            error_rate: 1e-3,
            ..SiteModel::new(matrix, rate_categories(3, 0.7, 0.1))
        };
        let mut symbols: Vec<Bases> = (0..TIPS).map(|_| Bases([1, 1, 4, 15][rng.below(4)])).collect();
        let mut site = OneSite::new(&tree, &model);
        site.set(symbols.iter().copied());
        for tip in [0, 398, 100, 202, 0] {
            site.swap(tip);
            symbols.swap(tip, tip + 1);
            let alignment = Alignment::from_rows(Vec::new(), symbols.iter().map(|&symbol| vec![symbol]));
            let expected = plain::log_likelihood(&Patterns::new(&alignment, true, [0; 4]), &model, &tree);
            assert!(expected < SMALL.ln() && (site.log_likelihood() - expected).abs() < 1e-8);
        }
    }
}
