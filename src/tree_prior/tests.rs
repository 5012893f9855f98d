//! The tree priors against BEAST's values, and their fast paths against computation from scratch.

use serde_json::Value;

use super::birth_death::{BirthDeath, Steps};
use super::coalescent::Timeline;
use super::constant::Constant;
use super::exponential::Exponential;
use super::gmrf::Gmrf;
use super::skygrid::Skygrid;
use super::skyline::Skyline;
use super::skyride::Skyride;
use super::*;
use crate::data::Genealogy;
use crate::formats::read_tree;
use crate::math::{Domain, Parameter, Prior, Rng, Scalar};

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn numbers(value: &Value) -> Vec<f64> {
    value.as_array().unwrap().iter().map(number).collect()
}

/// There must be `count`, so that none is passed over unseen.
fn vectors(model: &str, count: usize) -> Vec<Value> {
    vectors_with(model, false, count)
}

fn vectors_with(model: &str, midpoints: bool, count: usize) -> Vec<Value> {
    let all: Vec<Value> = serde_json::from_str(include_str!("../../tests/data/densities/coalescent.json")).unwrap();
    let chosen: Vec<_> = all
        .into_iter()
        .filter(|vector| vector["model"] == model && (vector["knots_at_midpoints"] == true) == midpoints)
        .collect();
    assert_eq!(chosen.len(), count, "{model}");
    chosen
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

/// The knots' ranks, and the same state with change points on nodes.
fn ebsp_state(vector: &Value, trees: &[Genealogy]) -> (Interpolation, Vec<usize>, Demography) {
    let (sizes, nodes) = (numbers(&vector["population_sizes"]), plain::ranked(trees));
    let ranks: Vec<usize> = (0..sizes.len()).filter(|&rank| rank == 0 || vector["indicators"][rank - 1] == 1).collect();
    let change_points = ranks[1..].iter().map(|&rank| ChangePoint {
        locus: nodes[rank - 1].0,
        node: nodes[rank - 1].1,
        size: sizes[rank],
    });
    let demography = Demography { values: vec![sizes[0]], change_points: change_points.collect() };
    (if vector["shape"] == "linear" { Interpolation::Linear } else { Interpolation::Stepwise }, ranks, demography)
}

#[test]
#[cfg_attr(target_arch = "wasm32", wasm_bindgen_test::wasm_bindgen_test)]
fn ebsp_matches_beast_by_locus_and_pooled() {
    for vector in &vectors("ebsp", 11) {
        let (trees, factors) = loci(vector);
        let (interpolation, mut ranks, demography) = ebsp_state(vector, &trees);
        let trajectory = change_points::trajectory(interpolation, &demography, &trees);
        assert_matches(vector, plain::log_coalescent(&trajectory, &trees, &factors));
        assert_matches(
            vector,
            change_points::coalescent(&trajectory, &demography.change_points, &factors).log_density(&trees),
        );

        let timeline = Timeline::new(&trees, &factors);
        ranks.push(timeline.coalescences());
        let pieces = trajectory.knots.iter().enumerate().map(|(k, knot)| {
            timeline.log_density(ranks[k], ranks[k + 1], knot.value, trajectory.at(timeline.ranks[ranks[k + 1]].age))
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
            if density.is_change_point(node) {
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
fn ebsp_with_midpoints_matches_beast() {
    use change_points::knot_sampler::KnotDensity;
    use change_points::knots::{Knots, Line};
    use change_points::midpoints::{AtMidpoints, MidpointAges, trajectory};
    for vector in &vectors_with("ebsp", true, 1) {
        let (mut trees, factors) = loci(vector);
        let (interpolation, _, demography) = ebsp_state(vector, &trees);
        let plain = |trees: &[Genealogy]| plain::log_coalescent(&trajectory(&demography, trees), trees, &factors);
        assert_matches(vector, plain(&trees));
        let timeline = Timeline::new(&trees, &factors);
        let line = Line::of_ages(&timeline, interpolation);
        let of_factors: f64 =
            trees.iter().zip(&factors).map(|(tree, factor)| tree.coalescences().len() as f64 * factor.ln()).sum();
        assert_matches(
            vector,
            AtMidpoints(&timeline).propose(&Knots::of(&demography, &trees, &timeline), &Knots::default(), &line)
                - of_factors,
        );
        assert_ratios_match(&mut MidpointAges::new(&demography, &factors, &trees), &mut trees, plain);
    }
}

#[test]
fn ebsp_age_ratios_equal_densities_from_scratch() {
    for vector in vectors("ebsp", 11) {
        let (mut trees, factors) = loci(&vector);
        let (interpolation, _, demography) = ebsp_state(&vector, &trees);
        let trajectory = change_points::trajectory(interpolation, &demography, &trees);
        assert_ratios_match(
            &mut change_points::coalescent(&trajectory, &demography.change_points, &factors),
            &mut trees,
            |trees| {
                let oldest = *plain::ranked(trees).last().unwrap();
                match interpolation == Interpolation::Stepwise
                    && demography
                        .change_points
                        .iter()
                        .any(|change_point| (change_point.locus, change_point.node) == oldest)
                {
                    true => f64::NEG_INFINITY,
                    false => plain::log_coalescent(&trajectory, trees, &factors),
                }
            },
        );
    }
}

/// A parameter whose prior adds nothing to the density.
fn unweighted() -> Scalar {
    Scalar { name: String::new(), parameter: Parameter::Fixed(1.0), domain: Domain::Positive, guess: 1.0 }
}

fn one_over_x() -> Scalar {
    Scalar { parameter: Parameter::Estimated(Prior::OneOverX { min: None, max: None }), ..unweighted() }
}

/// Checks the density, less `hyperprior`, against the vector, and then the prior's ratios for single ages.
fn check_prior(
    vector: &Value,
    prior: &dyn TreePrior,
    demography: &Demography,
    mut trees: Vec<Genealogy>,
    hyperprior: f64,
) {
    assert_matches(vector, prior.log_density(demography, &trees) - hyperprior);
    assert_ratios_match(&mut *prior.age_density(demography, &trees), &mut trees, |trees| {
        prior.log_density(demography, trees)
    });
}

#[test]
#[cfg_attr(target_arch = "wasm32", wasm_bindgen_test::wasm_bindgen_test)]
fn constant_and_exponential_match_beast() {
    for vector in vectors("constant", 3) {
        let (trees, factors) = loci(&vector);
        let demography = Demography::of(vec![number(&vector["population_size"])]);
        check_prior(&vector, &Constant { size: unweighted(), factors }, &demography, trees, 0.0);
    }
    for vector in vectors("exponential", 2) {
        let (trees, factors) = loci(&vector);
        let demography = Demography::of(vec![number(&vector["present_size"]), number(&vector["growth_rate"])]);
        let prior = Exponential { size: unweighted(), growth_rate: unweighted(), factors: factors.clone() };
        assert_matches(&vector, plain::log_coalescent(&prior.trajectory(&demography, &trees), &trees, &factors));
        check_prior(&vector, &prior, &demography, trees, 0.0);
    }
}

#[test]
#[cfg_attr(target_arch = "wasm32", wasm_bindgen_test::wasm_bindgen_test)]
fn bayesian_skyline_matches_beast() {
    let prior = |groups| Skyline { groups, max_size: f64::INFINITY, first_size: one_over_x(), factor: [1.0] };
    for vector in vectors("skyline_size_prior", 1) {
        assert_matches(&vector, prior(1).log_size_prior(&numbers(&vector["population_sizes"])));
    }
    for vector in vectors("bayesian_skyline", 2) {
        let ((trees, _), sizes, groups) =
            (loci(&vector), numbers(&vector["population_sizes"]), numbers(&vector["group_sizes"]));
        let last_of = |group: usize| plain::ranked(&trees)[groups[..=group].iter().sum::<f64>() as usize - 1].1;
        let change_points = (1..sizes.len())
            .map(|group| ChangePoint { locus: 0, node: last_of(group - 1), size: sizes[group] })
            .collect();
        let (prior, demography) = (prior(sizes.len()), Demography { values: vec![sizes[0]], change_points });
        assert_eq!(prior.values(&demography, &trees), [sizes.clone(), groups].concat());
        check_prior(&vector, &prior, &demography, trees, prior.log_size_prior(&sizes));
    }
}

/// A 1/x prior on the youngest size is flat in its logarithm, as BEAST has it.
fn gmrf(vector: &Value) -> (Gmrf, Demography) {
    let mut values = numbers(&vector["log_population_sizes"]);
    let gmrf = Gmrf { sizes: values.len(), first_size: one_over_x(), precision: unweighted() };
    values.push(number(&vector["precision"]));
    (gmrf, Demography::of(values))
}

#[test]
#[cfg_attr(target_arch = "wasm32", wasm_bindgen_test::wasm_bindgen_test)]
fn skyride_and_skygrid_match_beast() {
    for vector in vectors("skyride", 3) {
        let ((trees, _), (gmrf, demography)) = (loci(&vector), gmrf(&vector));
        let prior = Skyride { gmrf, time_aware: vector["time_aware"] == true, normalised: false, factor: 1.0 };
        let coalescent = plain::log_coalescent(&prior.trajectory(&demography, &trees), &trees, &[1.0]);
        assert_matches(&vector, coalescent + number(&vector["log_density_gmrf"]));
        check_prior(&vector, &prior, &demography, trees.clone(), 0.0);
        let prior = Skyride { normalised: true, factor: 0.5, ..prior };
        let from_scratch = |trees: &[Genealogy]| prior.log_density(&demography, trees);
        assert_ratios_match(&mut *prior.age_density(&demography, &trees), &mut trees.clone(), from_scratch);
    }
    for vector in vectors("skygrid", 4) {
        let ((trees, factors), (gmrf, demography)) = (loci(&vector), gmrf(&vector));
        check_prior(&vector, &Skygrid { gmrf, cutoff: number(&vector["cutoff"]), factors }, &demography, trees, 0.0);
    }
}

#[test]
#[cfg_attr(target_arch = "wasm32", wasm_bindgen_test::wasm_bindgen_test)]
fn birth_death_skyline_matches_bdsky() {
    let vectors: Vec<Value> =
        serde_json::from_str(include_str!("../../tests/data/densities/birth-death.json")).unwrap();
    assert_eq!(vectors.len(), 16);
    for vector in vectors {
        let keys = ["reproductive_number", "become_uninfectious_rate", "sampling_proportion"];
        let prior = BirthDeath {
            origin: vector["origin"].as_f64().map(|_| unweighted()),
            rho: unweighted(),
            steps: keys.map(|key| Steps {
                scalar: unweighted(),
                count: numbers(&vector[key]).len(),
                change_ages: vector.get(format!("{key}_change_ages")).map(numbers),
            }),
            sampling_start: None,
            min_survival: 0.0,
            condition_on_survival: vector["condition_on_survival"] == true,
        };
        let mut values = vec![vector["origin"].as_f64().unwrap_or(0.0), number(&vector["rho"])];
        values.extend(keys.iter().flat_map(|key| numbers(&vector[key])));
        check_prior(&vector, &prior, &Demography::of(values.clone()), vec![tree(&vector)], 0.0);

        // A first sampling proportion of 0 is what a start of sampling means.
        if vector["name"] == "serial-change-ages-no-early-sampling" {
            let mut prior = BirthDeath { sampling_start: Some(1.875), ..prior };
            prior.steps[2] = Steps { scalar: unweighted(), count: 1, change_ages: None };
            values.remove(values.len() - 2);
            assert_matches(&vector, prior.log_density(&Demography::of(values), &[tree(&vector)]));
        }
    }
}
