//! A starting genealogy for samples too large for distances.
//!
//! Where no site has changed twice, a commoner difference from the consensus is an older one. So with each sequence's
//! differences listed from the commonest, sequences that begin alike form a clade. The sampler repairs the rest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::data::{Alignment, Genealogy};
use crate::math::Rng;

/// `pace` is the substitutions to expect on a lineage in a unit of time, over all sites.
pub fn tree_of_shared_differences(alignment: &Alignment, tip_ages: &[f64], pace: f64, rng: &mut Rng) -> Genealogy {
    let counts: Vec<[u32; 4]> = alignment.base_counts().collect();
    let listed = alignment.differences().iter().zip(0..).map(|(own, tip)| {
        let singles = own.iter().filter_map(|own| Some((own.sites(), own.bases.single()?)));
        let singles = singles.flat_map(|(sites, base)| sites.map(move |site| (site, base)));
        let mut list: Vec<_> =
            singles.map(|(site, base)| (Reverse(counts[site][base]), site as u32, base as u8)).collect();
        list.sort_unstable();
        (list, tip)
    });
    let mut listed: Vec<(Vec<_>, usize)> = listed.collect();
    listed.sort_unstable();

    let mut builder = Builder { ages: tip_ages.to_vec(), joins: Vec::new(), pace, rng };
    // The clades that hold the last sequence, from the largest: how many differences each shares, and its subtrees so
    // far, with the differences that each of those shares.
    let mut open: Vec<(usize, Vec<(usize, usize)>)> = Vec::new();
    for (place, (list, tip)) in listed.iter().enumerate() {
        let shared = listed.get(place + 1).map(|(next, _)| list.iter().zip(next).take_while(|(a, b)| a == b).count());
        let mut subtree = (*tip, list.len());
        while let Some((depth, mut members)) = open.pop_if(|(depth, _)| Some(*depth) > shared) {
            members.push(subtree);
            subtree = (builder.join(&members, depth), depth);
        }
        match (open.last_mut(), shared) {
            (Some((depth, members)), Some(shared)) if *depth == shared => members.push(subtree),
            (_, shared) => open.extend(shared.map(|shared| (shared, vec![subtree]))),
        }
    }
    Genealogy::from_joins(tip_ages, &builder.joins)
}

struct Builder<'a> {
    ages: Vec<f64>,
    joins: Vec<([usize; 2], f64)>,
    pace: f64,
    rng: &'a mut Rng,
}

impl Builder<'_> {
    /// Joins subtrees that share `depth` differences, the two youngest first, and gives their ancestor.
    fn join(&mut self, members: &[(usize, usize)], depth: usize) -> usize {
        // The older of two ages always wins, so each difference counts for less than its expected time.
        let ready = |&(node, own): &(usize, usize)| self.ages[node] + 0.5 * (own - depth) as f64 / self.pace;
        let mut waiting: BinaryHeap<_> =
            members.iter().map(|member| Reverse((ready(member).to_bits(), member.0))).collect();
        while let (Some(Reverse((_, first))), second) = (waiting.pop(), waiting.pop()) {
            let Some(Reverse((older, second))) = second else { return first };
            let age = (f64::from_bits(older) + 0.2 * self.rng.uniform() / self.pace).next_up();
            waiting.push(Reverse((age.to_bits(), self.ages.len())));
            self.ages.push(age);
            self.joins.push(([first, second], age));
        }
        unreachable!("a clade has members")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::read_alignment;

    #[test]
    fn sequences_without_homoplasy_get_their_clades() {
        let text = ">0\nCCAAA\n>1\nAAAAA\n>2\nCAAAT\n>3\nAAAGA\n>4\nCCCAA\n>5\nAAAGA\n>6\nAAAAA\n";
        let alignment = read_alignment("", text.as_bytes(), &mut Vec::new()).unwrap();
        let tree =
            tree_of_shared_differences(&alignment, &[0.0, 1.0, 0.0, 0.0, 2.0, 0.0, 0.0], 1.0, &mut Rng::new(1, 0));
        assert!(tree.is_sound());
        assert_eq!((tree.sibling(0), tree.sibling(3), Some(tree.sibling(2))), (4, 5, tree.parent(0)));
    }
}
