//! Every vector of `tests/data/postprocessing.json`.

use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::super::ages::tables::Plan;
use super::super::brownian::{Contrasts, Places, log_likelihood, log_likelihoods};
use super::super::demes::{Process, Sample};
use super::super::demography::Demography;
use super::super::dispersal::{Peak, with_fresh_rates};
use super::super::migration::Surface;
use super::super::mutation_tree::{Clade, size};
use super::super::phylogeny::Sites;
use super::super::reweight::Fit;
use super::super::weights::Weights;
use super::super::{Reweighter, pairwise};
use super::*;
use crate::data::{Bases, Genealogy};

fn get<T: DeserializeOwned>(value: &Value) -> T {
    serde_json::from_value(value.clone()).unwrap()
}

fn list(value: &Value) -> &Vec<Value> {
    value.as_array().unwrap()
}

/// Everything in `found` must be in `expected`, and nothing in `expected` may be left unchecked.
#[track_caller]
fn assert_matches(place: &str, found: &Value, expected: &Value, tolerance: f64) {
    match (found, expected) {
        (Value::Object(found), Value::Object(expected)) => {
            assert_eq!(found.len(), expected.len(), "{place}");
            expected
                .iter()
                .for_each(|(key, value)| assert_matches(&format!("{place} {key}"), &found[key], value, tolerance));
        }
        (Value::Array(found), Value::Array(expected)) => {
            assert_eq!(found.len(), expected.len(), "{place}");
            found.iter().zip(expected).for_each(|(found, expected)| assert_matches(place, found, expected, tolerance));
        }
        _ => {
            let (found, expected): (f64, f64) = (get(found), get(expected));
            assert!(
                (found - expected).abs() <= tolerance * expected.abs().max(1.0),
                "{place}: {found}, expected {expected}"
            );
        }
    }
}

/// The tips under each node.
fn clades(parents: &Value) -> Vec<Clade> {
    let parents: Vec<Option<usize>> = get(parents);
    let tips = (0..parents.len()).take_while(|&node| !parents.contains(&Some(node))).count();
    let is_under =
        |tip: usize, node: usize| std::iter::successors(Some(tip), |&below| parents[below]).any(|above| above == node);
    (0..parents.len()).map(|node| (0..tips).map(|tip| is_under(tip, node)).collect()).collect()
}

fn mutation_tree(tree: &Value) -> MutationTree {
    let clades = clades(&tree["parent"]);
    MutationTree::new(clades[0].len(), true, clades.into_iter().zip(get::<Vec<u32>>(&tree["mutations"])))
}

fn genealogy(parents: &Value, ages: &Value) -> Genealogy {
    let (parents, ages): (Vec<Option<usize>>, Vec<f64>) = (get(parents), get(ages));
    let children =
        |node: usize| (0..node).filter(|&child| parents[child] == Some(node)).collect::<Vec<_>>().try_into().unwrap();
    let joins: Vec<_> = ages.iter().enumerate().map(|(join, &age)| (children(ages.len() + 1 + join), age)).collect();
    Genealogy::from_joins(&vec![0.0; ages.len() + 1], &joins)
}

fn log_z(data: &MutationTree) -> f64 {
    Plan::new(data).unwrap().fill(|_, _| ()).log_z()
}

/// The mean and the mean square of a clade's scaled age. Multiplying by s takes a[j] to j + 1, times (j + 1)/k.
fn moments(data: &MutationTree, clade: &Clade) -> [f64; 2] {
    let (node, plain) = (data.nodes().iter().position(|node| node.clade == *clade).unwrap(), log_z(data));
    [1, 2].map(|power| {
        let times_age = |other: usize, a: &mut Vec<f64>| {
            for _ in (0..power).filter(|_| other == node) {
                a.rotate_right(1);
                a.iter_mut().enumerate().for_each(|(j, a)| *a += (j as f64 / size(clade) as f64).ln());
            }
        };
        (Plan::new(data).unwrap().fill(times_age).log_z() - plain).exp()
    })
}

fn model(value: &Value) -> Demography {
    let numbers = value
        .as_object()
        .unwrap()
        .iter()
        .filter(|(key, _)| *key != "type")
        .map(|(key, number)| format!("{key}={number},"));
    Demography::parse(&format!("{}:{}", get::<String>(&value["type"]), numbers.collect::<String>()), true).unwrap()
}

fn node_ages(input: &Value, rng: &mut Rng) -> Value {
    let (data, theta, phi): (_, f64, f64) = (mutation_tree(&input["tree"]), get(&input["theta"]), get(&input["phi"]));
    let (clades, rate) = (clades(&input["tree"]["parent"]), phi + theta / 2.0);
    let of_node = |node: &Value| {
        let [first, second] = moments(&data, &clades[get::<usize>(node)]);
        (first / rate, (second - first * first) / (rate * rate))
    };
    let (means, variances): (Vec<f64>, Vec<f64>) = list(&input["nodes"]).iter().map(of_node).unzip();
    let evidence = drawn(data.clone(), theta, Some(phi), 100, rng).pure_birth.unwrap().log_evidence;
    json!({ "log_Z": log_z(&data), "log_evidence": evidence, "age_mean": means, "age_variance": variances })
}

/// The closed form; and the fresh rates that dispersal draws must stretch the trees by the same mean.
fn phi_hyperprior(input: &Value, rng: &mut Rng) -> Value {
    let (data, theta): (_, f64) = (mutation_tree(&input["tree"]), get(&input["theta"]));
    let (a, b, [first, second]) =
        ((data.tips - 1) as f64, f64::from(data.mutations()), moments(&data, &vec![true; data.tips]));
    let stretch = 2.0 / theta * b / (a + b);
    let square = second * stretch * 2.0 / theta * (b + 1.0) / (a + b + 1.0);

    let (source, places) =
        (drawn(data.clone(), theta, None, 100, rng), Places { points: vec![[0.0; 2]; data.tips], dimensions: 1 });
    let (tree, tips): (_, Vec<usize>) = (&source.loci[0].trees[0], (0..data.tips).collect());
    let fresh = with_fresh_rates(&vec![tree.clone(); 20_000], 1.0, &data, theta, &places, rng);
    let plain = Contrasts::new(tree, 1.0, &tips, &places).root_variance;
    assert_agree("stretch", mean(fresh.iter().map(|tree| tree.root_variance / plain)), (stretch, 0.0), 4.0);
    let (phi, mean) = (source.pure_birth.unwrap().phi, first * stretch);
    json!({
        "phi_hat": phi,
        "gamma_beta_parameters": [a, b],
        "root_age_mean": mean,
        "root_age_variance": square - mean * mean,
    })
}

/// A weighted mean, with its standard error.
fn weighted(fit: &Fit, values: &[f64]) -> (f64, f64) {
    let mean = fit.weights.mean(values.iter().copied());
    (
        mean,
        values
            .iter()
            .zip(&fit.weights.shares)
            .map(|(value, share)| (share * (value - mean)).powi(2))
            .sum::<f64>()
            .sqrt(),
    )
}

/// Checks by sampling each number that `expected` has under `prefix`, and so gives it back.
fn sampled(source: &Genealogies, model: &Demography, expected: &Value, prefix: &str) -> Value {
    let fit = Reweighter::new(source).unwrap().fit(model).unwrap();
    let ages: Vec<f64> = source.loci[0].trees.iter().map(Genealogy::root_age).collect();
    let squares: Vec<f64> = ages.iter().map(|age| (age - fit.tmrca_mean).powi(2)).collect();
    assert!(fit.ess >= FEWEST_EFFECTIVE_DRAWS, "{}: an ESS of {:.0} is too low to compare", model.text, fit.ess);
    let error = (1.0 / fit.ess - 1.0 / ages.len() as f64).sqrt();
    let found = [
        ("log_evidence", (fit.log_evidence, error)),
        ("log_mean_weight", (fit.weights.log_mean, error)),
        ("tmrca_mean", weighted(&fit, &ages)),
        ("tmrca_variance", weighted(&fit, &squares)),
    ];
    let checked = found.into_iter().filter_map(|(key, found)| {
        let (key, value) = expected.as_object()?.get_key_value(&format!("{prefix}{key}"))?;
        assert_agree(&format!("{} {key}", model.text), found, (get(value), 0.0), 4.0);
        Some((key.clone(), value.clone()))
    });
    Value::Object(checked.collect())
}

fn polytomy(input: &Value, expected: &Value, rng: &mut Rng) -> Value {
    let data = mutation_tree(&input["tree"]);
    let source = drawn(data.clone(), get(&input["theta"]), None, 200_000, rng);
    let topology = |tree: &Genealogy| MutationTree::of(tree, &vec![0; tree.nodes()]).clades;
    let mut found = sampled(&source, &model(&json!({ "type": "constant" })), expected, "constant_");
    found["resolutions"] =
        source.loci[0].trees.iter().map(topology).collect::<std::collections::BTreeSet<_>>().len().into();
    found["log_Z"] = log_z(&data).into();
    found["scaled_root_age_mean"] = moments(&data, &vec![true; data.tips])[0].into();
    found
}

fn perfect_phylogeny(case: &Value) -> Value {
    let bases = |text: &Value| get::<String>(text).chars().filter_map(Bases::from_symbol).collect::<Vec<_>>();
    let sites =
        Sites::new(&list(&case["sequences"]).iter().map(bases).collect::<Vec<_>>(), Some(&bases(&case["ancestral"])));
    let mut found = json!({ "incompatible_site_pairs": sites.conflicts() });
    if let Ok(tree) = sites.tree("", false, &mut Vec::new()) {
        let mut clades: Vec<(Vec<usize>, u32)> = tree
            .clades
            .iter()
            .map(|(clade, &count)| ((0..tree.tips).filter(|&tip| clade[tip]).collect(), count))
            .collect();
        clades.sort_by_key(|(tips, _)| (tips.len(), tips.clone()));
        found["clades"] = clades.iter().map(|(tips, count)| json!({ "tips": tips, "mutations": count })).collect();
    }
    found
}

fn weights(input: &Value, rng: &mut Rng) -> Value {
    let comb = |ages: &Value| {
        let mut ages: Vec<f64> = get(ages);
        ages.sort_by(f64::total_cmp);
        genealogy(&json!([5, 5, 6, 7, 8, 6, 7, 8, null]), &json!(ages))
    };
    let (trees, phi): (Vec<Genealogy>, f64) =
        (list(&input["internal_ages"]).iter().map(comb).collect(), get(&input["phi"]));
    // The sampler's own density for another tree differs only by φ × the length.
    let mut source = drawn(MutationTree::new(5, true, []), 1.0, Some(phi), 100, rng);
    let constant = source.log_priors.as_ref().unwrap()[0] + phi * source.loci[0].trees[0].total_length();
    source.log_priors = Ok(trees.iter().map(|tree| constant - phi * tree.total_length()).collect());
    source.loci[0].trees = trees;
    let reweighter = Reweighter::new(&source).unwrap();
    let fits = list(&input["models"]).iter().map(model).map(|model| {
        let fit = reweighter.fit(&model).unwrap();
        json!({
            "log_weights": reweighter.log_weights(&model).0,
            "log_mean_weight": fit.weights.log_mean,
            "ess": fit.ess,
            "tmrca_mean": fit.tmrca_mean,
        })
    });
    fits.collect()
}

fn contrasts(input: &Value, ages: &Value) -> Contrasts {
    let rows: Vec<Vec<f64>> = get(&input["locations"]);
    let places = Places {
        dimensions: rows[0].len(),
        points: rows.iter().map(|row| [row[0], row.get(1).copied().unwrap_or(0.0)]).collect(),
    };
    Contrasts::new(&genealogy(&input["parent"], ages), 1.0, &(0..rows.len()).collect::<Vec<_>>(), &places)
}

fn brownian_fit(input: &Value) -> Value {
    let trees: Vec<Contrasts> = list(&input["internal_ages"]).iter().map(|ages| contrasts(input, ages)).collect();
    let Peak { sigma, height, interval } = Peak::of(trees[0].best_sigma(), |sigma| log_likelihood(&trees, sigma));
    let weights = Weights::new(&log_likelihoods(&trees, sigma).collect::<Vec<_>>());
    let (mean, variance) = super::super::brownian::root_moments(&trees, &weights, sigma);
    json!({
        "sigma_hat": sigma,
        "max_log_likelihood": height,
        "interval_95": interval,
        "mixture_weights": weights.shares,
        "root_mean": mean,
        "root_variance": variance,
    })
}

fn compute(kind: &str, input: &Value, expected: &Value, rng: &mut Rng) -> Value {
    let in_demes = |ages: &[Value]| {
        let trees: Vec<Genealogy> = ages.iter().map(|ages| genealogy(&input["parent"], ages)).collect();
        Sample::new(trees.iter(), &get::<Vec<usize>>(&input["demes"]), 1.0)
    };
    match kind {
        "node_ages" => node_ages(input, rng),
        "phi_hyperprior" => phi_hyperprior(input, rng),
        "polytomy" => polytomy(input, expected, rng),
        "perfect_phylogeny" => list(&input["cases"]).iter().map(perfect_phylogeny).collect(),
        "weights" => weights(input, rng),
        "demographic_evidence" => {
            let source = drawn(mutation_tree(&input["tree"]), get(&input["theta"]), get(&input["phi"]), 100_000, rng);
            list(&input["models"])
                .iter()
                .zip(list(expected))
                .map(|(spec, expected)| sampled(&source, &model(spec), expected, ""))
                .collect()
        }
        "pareto_k" => {
            let logs = |xi: f64| (0..1000).map(|i| -xi * ((f64::from(i) + 0.5) / 1000.0).ln()).collect::<Vec<_>>();
            json!({ "k_hat": get::<[f64; 2]>(&input["xi"]).map(|xi| Weights::new(&logs(xi)).pareto_k()) })
        }
        "migration_likelihood" => {
            let process = Process::new(&get::<Vec<Vec<f64>>>(&input["backward_rates"]));
            let found = in_demes(std::slice::from_ref(&input["internal_ages"])).log_likelihood(&process);
            json!({ "stationary": process.shares, "forward_matrix": process.forward, "log_likelihood": found })
        }
        "migration_fit" => {
            let surface = Surface::new(in_demes(list(&input["internal_ages"])), 2, Some(vec![0.5; 2]));
            let (best, height) = surface.maximum();
            let interval = surface.interval(&best, height, 0).map(|end| end.unwrap().exp());
            json!({ "M_hat": surface.rates(&best)[0][1], "max_log_likelihood": height, "interval_95": interval })
        }
        "brownian_likelihood" => {
            let (tree, sigma): (_, f64) = (contrasts(input, &input["internal_ages"]), get(&input["sigma"]));
            let root = &tree.root[..list(&input["locations"][0]).len()];
            json!({
                "log_likelihood": log_likelihood(&[tree], sigma),
                "root_mean": root,
                "root_variance": sigma * sigma * tree.root_variance,
            })
        }
        "brownian_fit" => brownian_fit(input),
        "pairwise" => {
            let of_pair = |pair: &Value| {
                pairwise::log_probability(
                    get(&pair["differences"]),
                    get(&pair["distance"]),
                    get(&pair["dimensions"]),
                    get(&input["theta"]),
                    get(&input["sigma"]),
                )
            };
            json!({ "log_probability": list(&input["pairs"]).iter().map(of_pair).collect::<Vec<_>>() })
        }
        other => panic!("no test knows the kind {other}"),
    }
}

#[test]
fn slow_every_reference_vector_is_met() {
    let file: Value = serde_json::from_str(include_str!("../../../tests/data/postprocessing.json")).unwrap();
    for vector in list(&file["vectors"]) {
        let found =
            compute(&get::<String>(&vector["kind"]), &vector["input"], &vector["expected"], &mut Rng::new(1, 0));
        assert_matches(&get::<String>(&vector["id"]), &found, &vector["expected"], get(&vector["tolerance"]));
    }
}
