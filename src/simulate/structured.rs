//! Samples in demes and in space, and mutations that never strike a site twice. Time is in units of N generations.

use crate::data::Genealogy;
use crate::math::Rng;

/// The structured coalescent. A pair in deme i meets at the rate 1/`shares[i]`, and going back in time a lineage moves
/// from i to j at the rate `rates[i][j]`/2. `demes` has each sample's.
pub fn genealogy(demes: &[usize], shares: &[f64], rates: &[Vec<f64>], rng: &mut Rng) -> Genealogy {
    let members = |deme: usize| (0..demes.len()).filter(|&tip| demes[tip] == deme).collect::<Vec<_>>();
    let (mut lineages, mut joins, mut age) = ((0..shares.len()).map(members).collect::<Vec<_>>(), Vec::new(), 0.0);
    while joins.len() + 1 < demes.len() {
        // From deme to deme; within one, a coalescence.
        let pace = |event: usize| {
            let (from, to) = (event / shares.len(), event % shares.len());
            let count = lineages[from].len() as f64;
            0.5 * count * if from == to { (count - 1.0) / shares[from] } else { rates[from][to] }
        };
        let paces: Vec<f64> = (0..shares.len() * shares.len()).map(pace).collect();
        age += rng.exponential() / paces.iter().sum::<f64>();
        let event = rng.pick(&paces);
        let (from, to) = (event / shares.len(), event % shares.len());
        let mut take = || {
            let place = rng.below(lineages[from].len());
            lineages[from].swap_remove(place)
        };
        let mut lineage = take();
        if from == to {
            joins.push(([lineage, take()], age));
            lineage = demes.len() + joins.len() - 1;
        }
        lineages[to].push(lineage);
    }
    Genealogy::from_joins(&vec![0.0; demes.len()], &joins)
}

/// Each tip's place in a plane, after Brownian motion from the origin with variance σ² a unit of time.
pub fn places(tree: &Genealogy, sigma: f64, rng: &mut Rng) -> Vec<[f64; 2]> {
    let mut places = vec![[0.0; 2]; tree.nodes()];
    for node in tree.top_down() {
        let spread = sigma * tree.branch_length(node).sqrt();
        places[node] = places[tree.parent(node).unwrap_or(node)].map(|x| x + spread * rng.normal());
    }
    places.truncate(tree.tips());
    places
}

/// The mutations on the branch above each node, which come at the rate θ/2.
pub fn mutations(tree: &Genealogy, theta: f64, rng: &mut Rng) -> Vec<u32> {
    let count = |node: usize| {
        let waits = std::iter::successors(Some(0.0), |time| Some(time + rng.exponential()));
        waits.skip(1).take_while(|&time| time < 0.5 * theta * tree.branch_length(node)).count() as u32
    };
    (0..tree.nodes()).map(count).collect()
}
