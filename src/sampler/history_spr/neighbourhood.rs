//! The places near a subtree's own at which it could join, found by walking outwards and counting differences.

use super::sequences::Sequences;
use crate::data::Genealogy;
use crate::likelihood::{History, Mutation};
use crate::math::Rng;

/// The most substitutions that a move can take off the subtree's branch.
pub const MOST_SPARE: usize = 7;

/// The limits of a neighbourhood, which are the same from every place in it.
#[derive(Clone, Copy)]
pub struct Bounds {
    /// How many more substitutions than now the subtree's branch may get.
    pub spare: usize,
    /// How many more than that the places on the way may need.
    pub detour: usize,
    pub youngest: f64,
    /// With more stretches than this, there is no move.
    pub size: usize,
}

/// A part of a branch between two substitutions. The sequence is the same all along it.
#[derive(Clone, Copy)]
pub struct Stretch {
    /// The node under the branch.
    pub node: usize,
    low: f64,
    high: f64,
    place: Place,
}

#[derive(Clone, Copy)]
struct Place {
    /// The last of the differences that lead there from the subtree.
    link: u32,
    /// The substitutions that the branch could still take there; negative on a detour.
    spare: i32,
    /// The product of the rates of the substitutions that the branch would need, over that of its present ones.
    weight: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// The subtree has its base, so the branch needs a substitution where the two differ.
    Read,
    /// All of the subtree lacks the site and has no substitution there, so it takes on the base of the place.
    Missing,
    /// The site changes twice on the branch, or within a subtree that lacks it. Its history stays as it is, so the
    /// subtree cannot pass another substitution there.
    Held,
}

/// One site's base at a place, as `from`, and at the subtree, as `to`.
#[derive(Clone, Copy)]
pub struct Link {
    pub mutation: Mutation,
    pub role: Role,
    /// `u32::MAX` ends the chain.
    previous: u32,
}

/// Scratch space for one subtree after another.
#[derive(Default)]
pub struct Neighbourhood {
    pub stretches: Vec<Stretch>,
    links: Vec<Link>,
    /// Branches still to be walked, and whether upwards.
    pending: Vec<(usize, bool, Place)>,
    /// One under the subtree, which is asked first whether it has a site.
    tip: usize,
    nodes: Vec<usize>,
    weights: Vec<f64>,
    differences: Vec<Link>,
}

impl Neighbourhood {
    /// `None` if there are too many stretches.
    pub fn walk(
        &mut self,
        tree: &Genealogy,
        history: &History,
        sequences: &Sequences,
        subtree: usize,
        bounds: Bounds,
    ) -> Option<()> {
        self.links.clear();
        self.tip = subtree;
        while !tree.is_tip(self.tip) {
            let [left, right] = tree.children(self.tip);
            self.tip = left.min(right);
        }
        let own = &history.branches[subtree];
        for (&mutation, place) in own.iter().zip(0u32..) {
            let is_lone = own.iter().filter(|other| other.site == mutation.site).count() == 1;
            let is_read = is_lone && self.role(tree, history, sequences, subtree, &mutation) == Role::Read;
            self.links.push(Link {
                mutation,
                role: if is_read { Role::Read } else { Role::Held },
                previous: place.wrapping_sub(1),
            });
        }
        let start = Place { link: (own.len() as u32).wrapping_sub(1), spare: bounds.spare as i32, weight: 1.0 };
        self.pending.clear();
        self.pending.extend([(tree.sibling(subtree), false, start), (tree.parent(subtree)?, true, start)]);
        while let Some((node, is_upwards, mut place)) = self.pending.pop() {
            let (mutations, bottom, length) = (&history.branches[node], tree.age(node), tree.branch_length(node));
            let top = tree.parent(node).map_or(bottom, |parent| tree.age(parent));
            let (mut reached, mut is_through) = (if is_upwards { bottom } else { top }, true);
            for step in 0..mutations.len() {
                let mutation = &mutations[if is_upwards { step } else { mutations.len() - 1 - step }];
                let age = (bottom + mutation.below * length).min(top);
                self.stretches.push(Stretch { node, low: reached.min(age), high: reached.max(age), place });
                let beyond = (is_upwards || age > bounds.youngest)
                    .then(|| self.cross(tree, history, sequences, subtree, place, (mutation, is_upwards)));
                match beyond.flatten().filter(|beyond| beyond.spare >= -(bounds.detour as i32)) {
                    Some(beyond) => (place, reached) = (beyond, age),
                    None => {
                        is_through = false;
                        break;
                    }
                }
            }
            if is_through && is_upwards {
                self.stretches.push(Stretch { node, low: reached, high: top, place });
                self.pending.push((tree.sibling(node), false, place));
                self.pending.extend(
                    tree.parent(node).filter(|&parent| parent != tree.root()).map(|parent| (parent, true, place)),
                );
            } else if is_through {
                self.stretches.push(Stretch { node, low: bottom, high: reached, place });
                if !tree.is_tip(node) && bottom > bounds.youngest {
                    self.pending.extend(tree.children(node).map(|child| (child, false, place)));
                }
            }
            (self.stretches.len() <= bounds.size).then_some(())?;
        }
        Some(())
    }

    fn chain(&self, link: u32) -> impl Iterator<Item = &Link> {
        std::iter::successors(self.links.get(link as usize), |link| self.links.get(link.previous as usize))
    }

    /// The place on the other side of a substitution; `None` if the subtree cannot pass it.
    fn cross(
        &mut self,
        tree: &Genealogy,
        history: &History,
        sequences: &Sequences,
        subtree: usize,
        place: Place,
        (mutation, is_upwards): (&Mutation, bool),
    ) -> Option<Place> {
        let (before, after) = if is_upwards { (mutation.to, mutation.from) } else { (mutation.from, mutation.to) };
        let known = self
            .chain(place.link)
            .find(|link| link.mutation.site == mutation.site)
            .map(|link| (link.role, link.mutation.to));
        let (role, own) = known.unwrap_or_else(|| (self.role(tree, history, sequences, subtree, mutation), before));
        (role != Role::Held).then_some(())?;
        self.links.push(Link { mutation: Mutation { from: after, to: own, ..*mutation }, role, previous: place.link });
        let mut beyond = Place { link: self.links.len() as u32 - 1, ..place };
        if role == Role::Read {
            let matrix = &sequences.parts[mutation.site.partition as usize].matrix;
            let scale = mutation.rate * sequences.clock_rate(subtree, mutation);
            let rate = |base: u8| if base == own { 1.0 } else { scale * matrix[usize::from(base)][usize::from(own)] };
            beyond.spare += i32::from(before != own) - i32::from(after != own);
            beyond.weight *= rate(after) / rate(before);
        }
        Some(beyond)
    }

    /// Of a substitution's site, by the nodes under the subtree's branch.
    fn role(
        &mut self,
        tree: &Genealogy,
        history: &History,
        sequences: &Sequences,
        subtree: usize,
        &Mutation { site, .. }: &Mutation,
    ) -> Role {
        let lacking = sequences.parts[site.partition as usize]
            .gappy
            .filter(|patterns| patterns.is_missing(self.tip, site.pattern));
        let Some(patterns) = lacking else { return Role::Read };
        let mut role = Role::Missing;
        self.nodes.clear();
        self.nodes.push(subtree);
        while let Some(node) = self.nodes.pop() {
            if !tree.is_tip(node) {
                let [left, right] = tree.children(node);
                // Tips have the lower numbers, and one that was read ends the search.
                self.nodes.extend([left.max(right), left.min(right)]);
            } else if !patterns.is_missing(node, site.pattern) {
                return Role::Read;
            }
            if node != subtree && history.branches[node].iter().any(|other| other.site == site) {
                role = Role::Held;
            }
        }
        role
    }

    /// Each stretch's weight at an age, times `factor` for each substitution that it has to spare.
    fn weights_at(&self, age: f64, factor: f64) -> impl Iterator<Item = f64> {
        let mut powers = [1.0; MOST_SPARE + 2];
        (1..=MOST_SPARE).for_each(|spare| powers[spare] = powers[spare - 1] * factor);
        // For a detour, or too many to spare.
        powers[MOST_SPARE + 1] = 0.0;
        self.stretches.iter().map(move |&Stretch { low, high, place, .. }| {
            let weight = place.weight * powers[(place.spare as usize).min(MOST_SPARE + 1)];
            // The subtree's parent lies where two stretches meet, and counts with the lower one.
            if (low < age) & (age <= high) { weight } else { 0.0 }
        })
    }

    pub fn weigh(&self, age: f64, factor: f64) -> f64 {
        self.weights_at(age, factor).sum()
    }

    pub fn pick(&mut self, age: f64, factor: f64, rng: &mut Rng) -> Stretch {
        let mut weights = std::mem::take(&mut self.weights);
        weights.clear();
        weights.extend(self.weights_at(age, factor));
        self.weights = weights;
        self.stretches[rng.pick(&self.weights)]
    }

    /// The sites at which the subtree differs from a stretch.
    pub fn differences(&mut self, stretch: Stretch) -> &[Link] {
        let mut found = std::mem::take(&mut self.differences);
        found.clear();
        for link in self.chain(stretch.place.link) {
            if link.role == Role::Held || found.iter().all(|later| later.mutation.site != link.mutation.site) {
                found.push(*link);
            }
        }
        found.retain(|link| link.mutation.from != link.mutation.to);
        self.differences = found;
        &self.differences
    }
}
