//! What the simulator must give on average.

use super::super::birth_death::Outbreak;
use super::*;
use crate::data::{Alignment, TimeScale, TimeUnit};
use crate::formats::read_alignment;
use crate::math::Rng;
use crate::model::Model;
use crate::summary::Skyline;
use crate::tree_prior::{Interpolation, Trajectory};

fn data(locus: &str) -> (DataSet, Vec<Alignment>) {
    let data = DataSet::new(&scenario(&format!("seed = 1\n[history]\nages = [0]\nsizes = [500]\n[[locus]]\n{locus}")))
        .unwrap();
    let read = |spec: &crate::analysis::spec::LocusSpec| {
        read_alignment("", &data.inputs[spec.file.as_ref().unwrap()], &mut Vec::new()).unwrap()
    };
    let alignments = data.analysis.locus.iter().map(read).collect();
    (data, alignments)
}

/// θ = 2 × factor × N × rate × sites = 4, on so many sites that a repeat mutation is rare.
#[test]
fn slow_root_age_segregating_sites_and_the_frequency_spectrum_are_kingmans() {
    let (data, alignments) = data("copies = 3000\nsamples = 8\nsites = 2000\nfactor = 2\nrate = 1e-6");
    assert_mean("root age", data.truth.trees.iter().map(|tree| tree.root_age()), 2.0 * 1000.0 * (1.0 - 1.0 / 8.0));
    let minor_counts: Vec<Vec<u32>> = alignments
        .iter()
        .map(|one| one.base_counts().map(|counts| 8 - counts.iter().max().unwrap()).collect())
        .collect();
    let sites_with = |test: &dyn Fn(u32) -> bool| -> Vec<f64> {
        minor_counts.iter().map(|locus| locus.iter().filter(|&&count| test(count)).count() as f64).collect()
    };
    assert_mean(
        "segregating sites",
        sites_with(&|count| count > 0),
        4.0 * (1..8).map(|i| 1.0 / f64::from(i)).sum::<f64>(),
    );
    for (minor, expected) in
        [(1, 1.0 + 1.0 / 7.0), (2, 1.0 / 2.0 + 1.0 / 6.0), (3, 1.0 / 3.0 + 1.0 / 5.0), (4, 1.0 / 4.0)]
    {
        assert_mean(&format!("minor count {minor}"), sites_with(&|count| count == minor), 4.0 * expected);
    }
}

/// Kimura's (1980) chances of a transition and of a transversion, at each pair's own distance.
#[test]
fn a_dated_pair_differs_as_kimuras_model_says() {
    let (data, alignments) =
        data("copies = 400\nsample_ages = [0, 300]\nsites = 500\nrate = 4e-4\nkappa = 6\ninvariant_sites = 0.2");
    assert_mean("root age", data.truth.trees.iter().map(|tree| tree.root_age()), 800.0);
    let excess = |kind: fn(u8) -> bool, chance: fn(f64) -> f64| {
        alignments.iter().zip(&data.truth.trees).map(move |(pair, tree)| {
            let found = pair.row(0).into_iter().zip(pair.row(1)).filter(|(a, b)| a != b && kind(a.0 | b.0)).count();
            found as f64 / 500.0 - 0.8 * chance(tree.total_length() * 4e-4 / 0.8)
        })
    };
    let transition = |d: f64| 0.25 + 0.25 * (-d / 2.0).exp() - 0.5 * (-1.75 * d).exp();
    assert_mean("transitions", excess(|bases| bases == 5 || bases == 10, transition), 0.0);
    assert_mean("transversions", excess(|bases| bases != 5 && bases != 10, |d| 0.5 - 0.5 * (-d / 2.0).exp()), 0.0);
}

#[test]
fn errors_fall_on_the_same_sequences_at_their_rate() {
    let locus = "samples = 10\nsites = 5000\nrate = 1e-4";
    let (clean, dirty) = (data(locus).1.remove(0), data(&format!("{locus}\nerror_rate = 0.02")).1.remove(0));
    let pairs = clean.rows().flatten().zip(dirty.rows().flatten());
    assert_mean("misread", pairs.map(|(a, b)| f64::from(a != b)), 0.02);
}

/// The expected number alive grows as exp ∫ (R − 1)δ dt.
#[test]
fn an_epidemic_leaves_the_expected_number_of_samples() {
    let outbreak = Outbreak {
        origin: 2.0,
        reproductive_numbers: vec![2.0, 0.5],
        become_uninfectious_rate: 2.0,
        sampling_proportion: 0.3,
        rho: 0.5,
        samples: [1, 10_000],
    };
    let mut rng = Rng::new(1, 0);
    let trees: Vec<_> = (0..20_000).map(|_| outbreak.attempt(&mut rng, &mut { usize::MAX })).collect();
    let sampled = |from: f64, to: f64| {
        let count = move |tree: &crate::data::Genealogy| {
            tree.ages()[..tree.tips()].iter().filter(|age| (from..=to).contains(age)).count()
        };
        trees.iter().map(move |tree| tree.as_ref().map_or(0, count) as f64)
    };
    let (peak, end) = (2f64.exp(), 1f64.exp());
    assert_mean("at age 0", sampled(0.0, 0.0), 0.5 * end);
    assert_mean("in the decline", sampled(1e-300, 1.0), 0.6 * (peak - end));
    assert_mean("in the rise", sampled(1.0, 2.0), 0.6 * (peak - 1.0) / 2.0);
}

#[test]
fn recovery_scores_match_a_case_worked_by_hand() {
    let truth = Truth {
        line: vec![[0.0, 100.0], [5.0, 100.0], [5.0, 400.0], [99.0, 400.0]],
        trees: Vec::new(),
        of_epidemic: false,
    };
    let draws = [50.0, 200.0, 250.0].map(|size| Trajectory::new(Interpolation::Stepwise, [(0.0, size)]));
    let time = TimeScale { unit: TimeUnit::Years, generation_time: None, youngest_date: None };
    let found =
        truth.recovery(&Skyline { root_age: Some(10.0), ..Skyline::of_sizes(&[0.0, 40.0], &draws.each_ref(), &time) });
    // Half of the time the median is twice the truth and the band twice as wide; then both are half of it.
    let expected = [0.625f64.sqrt(), 0.25, 2.125f64.sqrt(), 0.5];
    for (found, expected) in [found.error, found.bias, found.interval_size, found.coverage].into_iter().zip(expected) {
        assert!((found - expected).abs() < 1e-9, "{found} is not {expected}");
    }
}

#[test]
fn every_preset_comes_with_an_analysis_that_is_accepted() {
    for (name, _) in PRESETS {
        let data = DataSet::new(&Scenario { seed: Some(1), ..Scenario::preset(name).unwrap() }).unwrap();
        let model = Model::new(&data.analysis, &data.inputs).unwrap();
        for (locus, tree) in model.loci.iter().zip(&data.truth.trees) {
            assert!(locus.tip_ages.iter().zip(tree.ages()).all(|(read, age)| (read - age).abs() < 1e-12), "{name}");
        }
    }
}

/// Two demes of half the size each: a pair from one meets after 1 on average, and a pair from both after 1 + 1/M.
#[test]
fn pairs_in_demes_and_in_space_match_theory() {
    let (mut rng, rates) = (Rng::new(1, 0), [vec![0.0, 0.4], vec![0.4, 0.0]]);
    for (demes, expected) in [([0, 0], 1.0), ([0, 1], 3.5)] {
        let draws = (0..20_000).map(|_| {
            let tree = structured::genealogy(&demes, &[0.5; 2], &rates, &mut rng);
            let (places, mutations) =
                (structured::places(&tree, 2.0, &mut rng), structured::mutations(&tree, 3.0, &mut rng));
            [
                tree.root_age(),
                (places[0][1] - places[1][1]).powi(2) / 8.0,
                f64::from(mutations.iter().sum::<u32>()) / 3.0,
            ]
        });
        let draws: Vec<[f64; 3]> = draws.collect();
        for (which, name) in ["root age", "squared distance ÷ 2σ²", "differences ÷ θ"].into_iter().enumerate() {
            assert_mean(name, draws.iter().map(|draw| draw[which]), expected);
        }
    }
}
