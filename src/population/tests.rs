//! The tree priors against BEAST's values, and their fast paths against computation from scratch.

use serde_json::Value;
use wasm_bindgen_test::wasm_bindgen_test;

use super::timeline::Timeline;
use super::*;
use crate::formats::read_tree;

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn numbers(value: &Value) -> Vec<f64> {
    value.as_array().unwrap().iter().map(number).collect()
}

fn vectors(model: &str) -> Vec<Value> {
    let all: Vec<Value> = serde_json::from_str(include_str!("../../tests/data/densities/coalescent.json")).unwrap();
    all.into_iter().filter(|vector| vector["model"] == model && vector["knots_at_midpoints"] != true).collect()
}

fn tree(locus: &Value) -> Genealogy {
    let mut tree = read_tree("vector", locus["tree"].as_str().unwrap().as_bytes(), &mut Vec::new()).unwrap().tree;
    let offset = locus["youngest_tip_age"].as_f64().unwrap_or(0.0);
    tree.set_ages(&tree.ages().iter().map(|age| age + offset).collect::<Vec<_>>());
    tree
}

fn loci(vector: &Value) -> (Vec<Genealogy>, Vec<f64>) {
    vector["loci"].as_array().unwrap().iter().map(|locus| (tree(locus), number(&locus["population_factor"]))).unzip()
}

fn assert_matches(vector: &Value, found: f64) {
    let error = (found - number(&vector["log_density"])).abs();
    assert!(error <= number(&vector["tolerance"]), "{}: off by {error}", vector["name"]);
}

/// The knots' ranks, and the same state with marks on nodes.
fn ebsp_state(vector: &Value, trees: &[Genealogy]) -> (Interpolation, Vec<usize>, Demography) {
    let (sizes, nodes) = (numbers(&vector["population_sizes"]), plain::ranked(trees));
    let ranks: Vec<usize> = (0..sizes.len()).filter(|&rank| rank == 0 || vector["indicators"][rank - 1] == 1).collect();
    let marks =
        ranks[1..].iter().map(|&rank| Mark { locus: nodes[rank - 1].0, node: nodes[rank - 1].1, size: sizes[rank] });
    let demography = Demography { values: vec![sizes[0]], marks: marks.collect() };
    (if vector["shape"] == "linear" { Interpolation::Linear } else { Interpolation::Stepwise }, ranks, demography)
}

#[wasm_bindgen_test(unsupported = test)]
fn ebsp_matches_beast_by_locus_and_pooled() {
    let vectors = vectors("ebsp");
    assert_eq!(vectors.len(), 11);
    for vector in &vectors {
        let (trees, factors) = loci(vector);
        let (interpolation, mut ranks, demography) = ebsp_state(vector, &trees);
        let history = change_points::history(interpolation, &demography, &trees);
        assert_matches(vector, plain::log_coalescent(&history, &trees, &factors));
        assert_matches(vector, change_points::coalescent(&history, &demography.marks, &factors).log_density(&trees));

        let timeline = Timeline::new(&trees, &factors);
        ranks.push(timeline.coalescences());
        let pieces = history.knots.iter().enumerate().map(|(k, knot)| {
            timeline.log_density(ranks[k], ranks[k + 1], knot.value, history.at(timeline.ranks[ranks[k + 1]].age))
        });
        let of_factors: f64 =
            trees.iter().zip(&factors).map(|(tree, factor)| tree.coalescences().len() as f64 * factor.ln()).sum();
        assert_matches(vector, pieces.sum::<f64>() - of_factors);
    }
}

/// Makes many moves of single ages, accepting half, and compares each ratio with two densities from scratch.
fn assert_ratios_match(
    density: &mut dyn AgeDensity,
    trees: &mut [Genealogy],
    from_scratch: impl Fn(&[Genealogy]) -> f64,
) {
    let mut rng = Rng::new(1, 0);
    for locus in 0..trees.len() {
        density.focus(trees, locus);
        for _ in 0..300 {
            let tree = &trees[locus];
            let node = tree.tips() + rng.below(tree.tips() - 1);
            let (low, old) = (tree.older_child_age(node), tree.age(node));
            let age = low + rng.uniform() * tree.parent(node).map_or(1.0, |parent| tree.age(parent) - low);
            if density.is_marked(node) {
                continue;
            }
            let (found, before) = (density.propose(node, age), from_scratch(trees));
            trees[locus].set_age(node, age);
            let expected = from_scratch(trees) - before;
            assert!(found == expected || (found - expected).abs() < 1e-9, "{found} instead of {expected}");
            if found.is_finite() && rng.coin() { density.accept() } else { trees[locus].set_age(node, old) }
        }
    }
}

#[test]
fn ebsp_age_ratios_equal_densities_from_scratch() {
    for vector in vectors("ebsp") {
        let (mut trees, factors) = loci(&vector);
        let (interpolation, _, demography) = ebsp_state(&vector, &trees);
        let history = change_points::history(interpolation, &demography, &trees);
        assert_ratios_match(
            &mut change_points::coalescent(&history, &demography.marks, &factors),
            &mut trees,
            |trees| {
                let oldest = *plain::ranked(trees).last().unwrap();
                match interpolation == Interpolation::Stepwise
                    && demography.marks.iter().any(|mark| (mark.locus, mark.node) == oldest)
                {
                    true => f64::NEG_INFINITY,
                    false => plain::log_coalescent(&history, trees, &factors),
                }
            },
        );
    }
}
