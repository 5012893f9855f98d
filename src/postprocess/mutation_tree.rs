//! Infinite-sites data: which tips carry each mutation.

use std::collections::BTreeMap;

use crate::data::Genealogy;
use crate::order::Order;

/// Whether each tip belongs.
pub type Clade = Vec<bool>;

#[derive(Clone, Debug, PartialEq)]
pub struct MutationTree {
    pub tips: usize,
    /// The mutations on the branch above each clade. Any two are nested or disjoint. One without mutations is known to
    /// be a clade all the same.
    pub clades: BTreeMap<Clade, u32>,
    /// If not, the root could be anywhere.
    pub is_rooted: bool,
}

pub struct Node {
    #[cfg(test)]
    pub clade: Clade,
    pub children: Vec<usize>,
    pub mutations: u32,
}

pub fn size(clade: &[bool]) -> usize {
    clade.iter().filter(|&&belongs| belongs).count()
}

impl MutationTree {
    /// Adds up the counts of a clade that comes twice, and drops those of no tip or of all.
    pub fn new(tips: usize, is_rooted: bool, branches: impl IntoIterator<Item = (Clade, u32)>) -> Self {
        let mut clades = BTreeMap::new();
        for (clade, count) in branches.into_iter().filter(|(clade, _)| (1..tips).contains(&size(clade))) {
            *clades.entry(clade).or_default() += count;
        }
        Self { tips, clades, is_rooted }
    }

    /// `mutations` are by node.
    pub fn of(tree: &Genealogy, mutations: &[u32]) -> Self {
        let mut clades = vec![vec![false; tree.tips()]; tree.nodes()];
        let lineage = |tip| std::iter::successors(Some(tip), |&node| tree.parent(node)).map(move |node| (node, tip));
        (0..tree.tips()).flat_map(lineage).for_each(|(node, tip)| clades[node][tip] = true);
        Self::new(tree.tips(), true, clades.into_iter().zip(mutations.iter().copied()))
    }

    pub fn mutations(&self) -> u32 {
        self.clades.values().sum()
    }

    pub fn differences(&self, a: usize, b: usize) -> u32 {
        self.clades.iter().filter(|(clade, _)| clade[a] != clade[b]).map(|(_, count)| count).sum()
    }

    /// The tree of some of the tips, in the given order.
    pub fn induced(&self, tips: &[usize]) -> Self {
        let among = |(clade, &count): (&Clade, &u32)| (tips.iter().map(|&tip| clade[tip]).collect::<Clade>(), count);
        Self::new(tips.len(), self.is_rooted, self.clades.iter().map(among))
    }

    /// Tips first, children before their parents, and the root last.
    pub fn nodes(&self) -> Vec<Node> {
        let alone = |tip: usize| (0..self.tips).map(|other| other == tip).collect::<Clade>();
        let mut larger: Vec<Clade> = self.clades.keys().filter(|clade| size(clade) > 1).cloned().collect();
        larger.order_by_key(|clade| size(clade));
        let mut tops: Vec<usize> = (0..self.tips).collect();
        let clades = (0..self.tips).map(alone).chain(larger).chain([vec![true; self.tips]]);
        let nodes = clades.enumerate().map(|(node, clade)| {
            let members = tops.iter_mut().zip(&clade).filter(|&(_, &belongs)| belongs && node >= self.tips);
            let mut children: Vec<usize> = members.map(|(top, _)| std::mem::replace(top, node)).collect();
            children.sort_unstable();
            children.dedup();
            Node {
                mutations: self.clades.get(&clade).copied().unwrap_or(0),
                #[cfg(test)]
                clade,
                children,
            }
        });
        nodes.collect()
    }

    /// The tree itself if it is rooted. Otherwise its n + 1 rootings: the present one, and one just below each mutation.
    pub fn rootings(&self) -> impl Iterator<Item = Self> {
        let below = self.clades.iter().filter(|_| !self.is_rooted).flat_map(move |(lower, &count)| {
            (1..=count).map(move |passed| {
                // The mutations on the way from the old root to the new one now belong to the other side.
                let branches = self.clades.iter().flat_map(|(clade, &count)| {
                    let is_above = clade.iter().zip(lower).all(|(&outer, &inner)| outer || !inner);
                    let turned = if clade == lower { passed } else { u32::from(is_above) * count };
                    [(clade.iter().map(|belongs| !belongs).collect(), turned), (clade.clone(), count - turned)]
                });
                Self::new(self.tips, true, branches.filter(|&(_, count)| count > 0))
            })
        });
        std::iter::once(Self { is_rooted: true, ..self.clone() }).chain(below)
    }

    /// The rooting whose farthest tip has the fewest mutations.
    pub fn midpoint_rooted(&self) -> Self {
        let height = |tree: &Self| {
            let depth =
                |tip: usize| tree.clades.iter().filter(|(clade, _)| clade[tip]).map(|(_, count)| count).sum::<u32>();
            (0..tree.tips).map(depth).max()
        };
        self.rootings().min_by_key(height).expect("there is always one")
    }
}
