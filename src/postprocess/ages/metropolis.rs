//! The same posterior by a Markov chain: the slow twin of the exact sampler, and its stand-in for large trees.

use libm::log;

use crate::data::Genealogy;
use crate::math::Rng;
use crate::postprocess::mutation_tree::MutationTree;

const WARM_UP: usize = 2_000;
const SWEEPS_A_DRAW: usize = 10;

struct Chain {
    tree: Genealogy,
    /// On the branch above each node; `None` for a branch that only resolves a polytomy.
    mutations: Vec<Option<u32>>,
    /// The mutations and the coalescences.
    events: f64,
}

pub fn draw(data: &MutationTree, count: usize, rng: &mut Rng) -> Vec<Genealogy> {
    let mut chain = Chain::new(data);
    (0..WARM_UP).for_each(|_| chain.sweep(rng));
    let next = |_| {
        (0..SWEEPS_A_DRAW).for_each(|_| chain.sweep(rng));
        chain.tree.clone()
    };
    (0..count).map(next).collect()
}

impl Chain {
    /// Polytomies start as ladders.
    fn new(data: &MutationTree) -> Self {
        let (mut joins, mut places, mut mutations) = (Vec::new(), Vec::new(), vec![None; 2 * data.tips - 1]);
        for (index, node) in data.nodes().into_iter().enumerate() {
            let ladder = node.children.iter().map(|&child| places[child]).reduce(|below, child| {
                joins.push(([below, child], joins.len() as f64 + 1.0));
                data.tips + joins.len() - 1
            });
            places.push(ladder.unwrap_or(index));
            mutations[places[index]] = Some(node.mutations);
        }
        let events = f64::from(data.mutations()) + joins.len() as f64;
        Self { tree: Genealogy::from_joins(&vec![0.0; data.tips], &joins), mutations, events }
    }

    fn log_density(&self, branches: [usize; 3]) -> f64 {
        let of_branch = |node: usize| match (self.tree.branch_length(node), self.mutations[node]) {
            _ if node == self.tree.root() => 0.0,
            (..=0.0, _) => f64::NEG_INFINITY,
            (length, Some(count @ 1..)) => f64::from(count) * log(length) - length,
            (length, _) => -length,
        };
        branches.into_iter().map(of_branch).sum()
    }

    fn sweep(&mut self, rng: &mut Rng) {
        for node in self.tree.coalescences() {
            let (old, [left, right]) = (self.tree.age(node), self.tree.children(node));
            let before = self.log_density([node, left, right]);
            self.tree.set_age(node, old + rng.log_uniform(0.02, 5.0) * rng.signed());
            if !rng.accepts(self.log_density([node, left, right]) - before) {
                self.tree.set_age(node, old);
            }
            if self.mutations[node].is_none() {
                let (child, sibling) = (if rng.coin() { left } else { right }, self.tree.sibling(node));
                let before = self.log_density([node, child, sibling]);
                self.tree.swap_subtrees(child, sibling);
                if !rng.accepts(self.log_density([node, child, sibling]) - before) {
                    self.tree.swap_subtrees(child, sibling);
                }
            }
        }
        // Given its shape, the tree's length has a gamma distribution.
        self.tree.scale(rng.gamma(self.events) / self.tree.total_length());
    }
}
