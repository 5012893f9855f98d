//! Rooted binary trees whose nodes have ages.
//!
//! An age is time before the youngest sample of the whole analysis: it grows into the past.

use crate::math::larger;

/// Nodes `0..tips` are the samples; the other `tips − 1` are coalescences, in no set order.
#[derive(Clone, Debug, PartialEq)]
pub struct Genealogy {
    ages: Vec<f64>,
    /// The root is its own parent.
    parents: Vec<u32>,
    /// Indexed by `node − tips`.
    children: Vec<[u32; 2]>,
    root: u32,
}

/// A genealogy with a name for each tip.
#[derive(Clone, Debug, PartialEq)]
pub struct NamedGenealogy {
    pub names: Vec<String>,
    pub tree: Genealogy,
    /// In a run's file of trees, the state at which it was logged.
    pub state: Option<u64>,
}

impl Genealogy {
    /// Builds a tree from its tips upwards: join `i` makes node `tips + i` from two earlier nodes,
    /// at the given age. The last join is the root.
    pub fn from_joins(tip_ages: &[f64], joins: &[([usize; 2], f64)]) -> Self {
        assert_eq!(joins.len() + 1, tip_ages.len(), "a binary tree has one join fewer than tips");
        let root = 2 * joins.len() as u32;
        let mut tree =
            Self { ages: tip_ages.to_vec(), parents: vec![root; root as usize + 1], children: Vec::new(), root };
        for &(pair, age) in joins {
            for child in pair {
                tree.parents[child] = tree.ages.len() as u32;
            }
            tree.children.push(pair.map(|child| child as u32));
            tree.ages.push(age);
        }
        tree
    }

    /// From each node's age and each coalescence's children. `None` unless they make a tree with ordered ages.
    pub fn from_children(ages: Vec<f64>, children: Vec<[u32; 2]>) -> Option<Self> {
        let mut parents: Vec<u32> = (0..ages.len() as u32).collect();
        for (node, pair) in (children.len() as u32 + 1..).zip(&children) {
            for &child in pair {
                *parents.get_mut(child as usize)? = node;
            }
        }
        let mut roots = (0..).zip(&parents).filter(|&(node, &parent)| node == parent).map(|(node, _)| node);
        let (root, None) = (roots.next()?, roots.next()) else { return None };
        Some(Self { ages, parents, children, root }).filter(Self::is_sound)
    }

    /// What [`Self::from_children`] takes.
    pub fn all_children(&self) -> &[[u32; 2]] {
        &self.children
    }

    pub fn tips(&self) -> usize {
        self.children.len() + 1
    }

    pub fn nodes(&self) -> usize {
        self.ages.len()
    }

    pub fn coalescences(&self) -> std::ops::Range<usize> {
        self.tips()..self.nodes()
    }

    /// The node at the younger end of each branch: all but the root.
    pub fn branches(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        (0..self.root()).chain(self.root() + 1..self.nodes())
    }

    pub fn is_tip(&self, node: usize) -> bool {
        node < self.tips()
    }

    pub fn root(&self) -> usize {
        self.root as usize
    }

    pub fn age(&self, node: usize) -> f64 {
        self.ages[node]
    }

    pub fn ages(&self) -> &[f64] {
        &self.ages
    }

    pub fn set_age(&mut self, node: usize, age: f64) {
        self.ages[node] = age;
    }

    pub fn set_ages(&mut self, ages: &[f64]) {
        self.ages.copy_from_slice(ages);
    }

    pub fn root_age(&self) -> f64 {
        self.age(self.root())
    }

    pub fn parent(&self, node: usize) -> Option<usize> {
        (node != self.root()).then(|| self.parents[node] as usize)
    }

    /// The two children of a coalescence.
    pub fn children(&self, node: usize) -> [usize; 2] {
        self.children[node - self.tips()].map(|child| child as usize)
    }

    /// The other child of the parent of `node`, which is not the root.
    pub fn sibling(&self, node: usize) -> usize {
        let [left, right] = self.children(self.parents[node] as usize);
        if left == node { right } else { left }
    }

    /// A node's children, then its parent.
    pub fn neighbours(&self, node: usize) -> impl Iterator<Item = usize> + Clone + use<> {
        let [left, right] = if self.is_tip(node) { [node; 2] } else { self.children(node) };
        [left, right, self.parents[node] as usize].into_iter().filter(move |&other| other != node)
    }

    /// Whether every coalescence has a finite age above its children's.
    pub fn is_ordered(&self) -> bool {
        self.root_age().is_finite() && self.coalescences().all(|node| self.age(node) > self.older_child_age(node))
    }

    /// Whether every node has the same children, in the same order.
    pub fn has_topology_of(&self, other: &Self) -> bool {
        self.children == other.children
    }

    /// Whether parents and children agree, and ages are ordered.
    pub fn is_sound(&self) -> bool {
        let sized = self.nodes() == 2 * self.tips() - 1 && self.parents.len() == self.nodes();
        let linked = |node: usize| {
            let [left, right] = self.children(node);
            left != right
                && [left, right].iter().all(|&child| child != node && self.parents.get(child) == Some(&(node as u32)))
        };
        sized
            && self.parents.get(self.root()) == Some(&self.root)
            && self.coalescences().all(linked)
            && self.is_ordered()
    }

    /// Multiplies the time from each coalescence to its older child. With same-time tips that scales every age.
    pub fn scale(&mut self, factor: f64) {
        let gaps: Vec<f64> = self.coalescences().map(|node| self.age(node) - self.older_child_age(node)).collect();
        for node in self.top_down().into_iter().rev() {
            if !self.is_tip(node) {
                self.ages[node] = self.older_child_age(node) + factor * gaps[node - self.tips()];
            }
        }
    }

    /// Shortens the tree, if need be, until its root is younger than `age`, which must exceed every tip's.
    pub fn shrink_below(&mut self, age: f64) {
        let oldest_tip = self.ages[..self.tips()].iter().copied().fold(0.0, f64::max);
        while self.root_age() >= age && age > oldest_tip {
            self.scale(0.8);
        }
    }

    /// The least age that a coalescence could have.
    pub fn older_child_age(&self, node: usize) -> f64 {
        let [left, right] = self.children(node);
        larger(self.age(left), self.age(right))
    }

    /// The time from a node to its parent; 0 at the root.
    pub fn branch_length(&self, node: usize) -> f64 {
        self.ages[self.parents[node] as usize] - self.ages[node]
    }

    pub fn total_length(&self) -> f64 {
        (0..self.nodes()).map(|node| self.branch_length(node)).sum()
    }

    /// Every node, each after its parent.
    pub fn top_down(&self) -> Vec<usize> {
        let mut order = Vec::with_capacity(self.nodes());
        order.push(self.root());
        for i in 0..self.nodes() {
            if !self.is_tip(order[i]) {
                order.extend(self.children(order[i]));
            }
        }
        order
    }

    /// Every node, each followed by all the nodes under it.
    pub fn depth_first(&self) -> Vec<usize> {
        self.depth_first_from(self.root())
    }

    /// The same for one subtree.
    pub fn depth_first_from(&self, top: usize) -> Vec<usize> {
        let mut order = Vec::with_capacity(if top == self.root() { self.nodes() } else { 0 });
        let mut pending = Vec::with_capacity(order.capacity() / 2 + 1);
        pending.push(top);
        while let Some(node) = pending.pop() {
            order.push(node);
            if !self.is_tip(node) {
                pending.extend(self.children(node));
            }
        }
        order
    }

    /// The same tree with tip `i` as tip `places[i]`.
    pub fn with_tips_at(&self, places: &[usize]) -> Self {
        let place = |node: usize| places.get(node).copied().unwrap_or(node);
        let mut moved = self.clone();
        for tip in 0..self.tips() {
            (moved.ages[place(tip)], moved.parents[place(tip)]) = (self.ages[tip], self.parents[tip]);
        }
        moved.children.iter_mut().flatten().for_each(|child| *child = place(*child as usize) as u32);
        moved
    }

    /// Gives each of two subtrees the other's place. Neither may contain the other.
    pub fn swap_subtrees(&mut self, a: usize, b: usize) {
        let ((above_a, side_a), (above_b, side_b)) = (self.place(a), self.place(b));
        self.children[above_a][side_a] = b as u32;
        self.children[above_b][side_b] = a as u32;
        self.parents.swap(a, b);
    }

    /// Subtree prune and regraft (SPR): moves `subtree` with its parent onto the branch above `target`. Neither that
    /// parent nor `target` is the root. An SPR back to its old sibling restores the tree exactly.
    pub fn spr(&mut self, subtree: usize, target: usize) {
        let (joint, left_behind) = (self.parents[subtree] as usize, self.sibling(subtree));
        let (above_left_behind, side) = self.place(left_behind);
        for (old, new) in [(joint, left_behind), (target, joint)] {
            let (above, side) = self.place(old);
            self.children[above][side] = new as u32;
            self.parents[new] = self.parents[old];
        }
        self.children[above_left_behind][side] = target as u32;
        self.parents[target] = joint as u32;
    }

    /// Where `children` holds a node other than the root.
    fn place(&self, node: usize) -> (usize, usize) {
        let above = self.parents[node] as usize - self.tips();
        (above, usize::from(self.children[above][1] as usize == node))
    }
}
