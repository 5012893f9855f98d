//! Sequences that evolve down a genealogy, and errors in reading them.

use crate::data::{Bases, Genealogy};
use crate::likelihood::SiteModel;
use crate::math::Rng;

/// Each tip's sequence.
pub fn evolve(tree: &Genealogy, model: &SiteModel, sites: usize, rng: &mut Rng) -> Vec<Vec<Bases>> {
    let weights: Vec<f64> = model.categories.iter().map(|category| category.weight).collect();
    let categories: Vec<usize> = (0..sites).map(|_| rng.pick(&weights)).collect();
    let mut sequences: Vec<Vec<u8>> = vec![Vec::new(); tree.nodes()];
    for node in tree.top_down() {
        sequences[node] = match tree.parent(node) {
            None => (0..sites).map(|_| rng.pick(&model.matrix.frequencies) as u8).collect(),
            Some(parent) => {
                let distance = model.rates.distance(tree, node);
                let chances: Vec<_> = model
                    .categories
                    .iter()
                    .map(|category| model.spectrum.transition(distance * category.rate))
                    .collect();
                let step = |(&base, &category): (&u8, &usize)| rng.pick(&chances[category][usize::from(base)]) as u8;
                sequences[parent].iter().zip(&categories).map(step).collect()
            }
        };
    }
    sequences[..tree.tips()].iter().map(|sequence| sequence.iter().map(|base| Bases(1 << base)).collect()).collect()
}

/// The same with a rate for each codon position, scaled to a mean of 1. Nothing keeps stop codons out.
pub fn evolve_codons(
    tree: &Genealogy,
    model: &SiteModel,
    rates: [f64; 3],
    sites: usize,
    rng: &mut Rng,
) -> Vec<Vec<Bases>> {
    let mean = (0..sites).map(|site| rates[site % 3]).sum::<f64>() / sites as f64;
    let by_position = rates.map(|rate| {
        evolve(
            tree,
            &SiteModel { rates: model.rates.clone().times(rate / mean), ..model.clone() },
            sites.div_ceil(3),
            rng,
        )
    });
    (0..tree.tips()).map(|tip| (0..sites).map(|site| by_position[site % 3][tip][site / 3]).collect()).collect()
}

/// Reads each base, by the given chance, as one of the other three.
pub fn misread(sequences: &mut [Vec<Bases>], chance: f64, rng: &mut Rng) {
    for symbol in sequences.iter_mut().flatten().filter(|_| chance > 0.0) {
        if let Some(base) = symbol.single().filter(|_| rng.uniform() < chance) {
            *symbol = Bases(1 << ((base + 1 + rng.below(3)) % 4));
        }
    }
}
