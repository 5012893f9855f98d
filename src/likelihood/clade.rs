//! A named set of samples. Their most recent common ancestor can be calibrated, and they can be held monophyletic.

use crate::data::Genealogy;
use crate::math::Prior;

#[derive(Clone, Debug)]
pub struct Clade {
    pub name: String,
    /// At least two, in order.
    pub tips: Vec<usize>,
    pub is_monophyletic: bool,
    /// A prior on the age of their ancestor.
    pub age: Option<Prior>,
}

impl Clade {
    pub fn has(&self, tip: usize) -> bool {
        self.tips.binary_search(&tip).is_ok()
    }

    /// The most recent common ancestor, in a tree whose ages are in order.
    pub fn ancestor(&self, tree: &Genealogy) -> usize {
        self.tips.iter().fold(self.tips[0], |mut a, &(mut b)| {
            while a != b {
                let is_younger = b == tree.root() || a != tree.root() && tree.age(a) < tree.age(b);
                let younger = if is_younger { &mut a } else { &mut b };
                *younger = tree.parent(*younger).unwrap_or(*younger);
            }
            a
        })
    }

    /// Whether no other sample descends from `ancestor`.
    pub fn is_alone_under(&self, tree: &Genealogy, ancestor: usize) -> bool {
        let mut pending = vec![ancestor];
        while let Some(node) = pending.pop() {
            if !tree.is_tip(node) {
                pending.extend(tree.children(node));
            } else if !self.has(node) {
                return false;
            }
        }
        true
    }

    /// Makes the clade monophyletic, by moving its samples to where the first of them is. A clade that lies within
    /// it, around it or apart from it stays monophyletic.
    pub fn gather(&self, tree: Genealogy) -> Genealogy {
        let (mut ages, mut joins) = (tree.ages()[..tree.tips()].to_vec(), Vec::new());
        let least_gap = 1e-3 * (tree.root_age() - tree.older_child_age(tree.root()));
        // Adds the tree of the tips that `stand_in` keeps, and gives its root.
        let mut add = |stand_in: &dyn Fn(usize) -> Option<usize>| {
            let mut made = vec![None; tree.nodes()];
            for node in tree.top_down().into_iter().rev() {
                made[node] = match (!tree.is_tip(node)).then(|| tree.children(node).map(|child| made[child])) {
                    None => stand_in(node),
                    Some([Some(left), Some(right)]) => {
                        let older: f64 = f64::max(ages[left], ages[right]);
                        let age = if tree.age(node) > older { tree.age(node) } else { (older + least_gap).next_up() };
                        ages.push(age);
                        joins.push(([left, right], age));
                        Some(ages.len() - 1)
                    }
                    Some([left, right]) => left.or(right),
                };
            }
            made[tree.root()]
        };
        let own = add(&|tip| self.has(tip).then_some(tip));
        add(&|tip| if tip == self.tips[0] { own } else { (!self.has(tip)).then_some(tip) });
        Genealogy::from_joins(&ages[..tree.tips()], &joins)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nested_clades_are_gathered_in_either_order() {
        let joins = [([0, 1], 1.0), ([2, 3], 1.5), ([5, 4], 2.0), ([6, 7], 3.0)];
        let clade = |tips: &[usize]| Clade { name: String::new(), tips: tips.into(), is_monophyletic: true, age: None };
        let (inner, outer) = (clade(&[2, 4]), clade(&[1, 2, 4]));
        let start = Genealogy::from_joins(&[0.0, 0.5, 0.0, 0.0, 0.2], &joins);
        assert!(inner.ancestor(&start) == 8 && !inner.is_alone_under(&start, 8));
        for tree in [inner.gather(outer.gather(start.clone())), outer.gather(inner.gather(start))] {
            assert!(
                tree.is_sound()
                    && [&inner, &outer].iter().all(|clade| clade.is_alone_under(&tree, clade.ancestor(&tree)))
            );
        }
    }
}
