//! A starting genealogy by average-linkage clustering of distances.

use libm::exp;

use super::Distances;
use crate::data::Genealogy;
use crate::math::Rng;

/// UPGMA for samples of any ages, under a clock of `rate` substitutions per site per unit of time.
///
/// Each distance is first moved by `noise` times its own sampling error over `sites` sites, so that chains
/// start from different trees. Some noise always remains, to break ties.
pub fn upgma(distances: &Distances, tip_ages: &[f64], rate: f64, sites: f64, noise: f64, rng: &mut Rng) -> Genealogy {
    let tips = tip_ages.len();
    // A pair that differs by d coalesces at about (d/rate + the two ages)/2. The lower triangle holds those ages.
    let mut ages: Vec<Vec<f32>> = (0..tips)
        .map(|i| {
            let pair_age = |j: usize| {
                let changes = distances.get(i, j) * sites + 0.3 * rng.uniform();
                let changes = changes * exp(noise * rng.signed() / (1.0 + changes).sqrt());
                (0.5 * (changes / sites / rate + tip_ages[i] + tip_ages[j])) as f32
            };
            (0..i).map(pair_age).collect()
        })
        .collect();
    let between = |ages: &[Vec<f32>], a: usize, b: usize| ages[a.max(b)][a.min(b)];

    // The nearest-neighbour chain: follow nearest neighbours until two clusters are each other's.
    let mut alive: Vec<usize> = (0..tips).collect();
    let mut clusters: Vec<_> = (0..tips).map(|tip| Cluster { node: tip, tips: 1.0, age: tip_ages[tip] }).collect();
    let (mut chain, mut joins) = (Vec::new(), Vec::new());
    while alive.len() > 1 {
        let a = chain.pop().unwrap_or(alive[0]);
        let previous = chain.last().copied();
        let others = previous.into_iter().chain(alive.iter().copied().filter(|&other| other != a));
        let b = others.min_by(|&x, &y| between(&ages, a, x).total_cmp(&between(&ages, a, y))).unwrap_or(a);
        if previous != Some(b) {
            chain.extend([a, b]);
            continue;
        }
        chain.pop();
        alive.retain(|&other| other != b);
        let (first, second) = (clusters[a], clusters[b]);
        let share = first.tips / (first.tips + second.tips);
        for &other in alive.iter().filter(|&&other| other != a) {
            ages[a.max(other)][a.min(other)] =
                share * between(&ages, a, other) + (1.0 - share) * between(&ages, b, other);
        }
        let older_child = first.age.max(second.age);
        let least_gap = (0.05 * rng.uniform() / sites / rate).max(1e-9 * older_child);
        let age = f64::from(between(&ages, a, b)).max(older_child + least_gap);
        clusters[a] = Cluster { node: tips + joins.len(), tips: first.tips + second.tips, age };
        joins.push(([first.node, second.node], age));
    }
    Genealogy::from_joins(tip_ages, &joins)
}

#[derive(Clone, Copy)]
struct Cluster {
    node: usize,
    tips: f32,
    age: f64,
}
