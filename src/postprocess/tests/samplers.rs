//! The exact sampler against theory, a Markov chain and the coalescent simulator; and the smaller twins.

use super::super::ages::{self, metropolis};
use super::super::demes::Process;
use super::super::places::Map;
use super::super::{Reweighter, SourceKind, examples};
use super::*;
use crate::data::Genealogy;
use crate::simulate::structured;

/// Two polytomies, with tips that are alike and tips that are not.
fn with_polytomies() -> MutationTree {
    let clade = |tips: std::ops::Range<usize>| (0..9).map(|tip| tips.contains(&tip)).collect();
    MutationTree::new(
        9,
        true,
        [(0..4, 3), (3..4, 2), (4..6, 1), (5..6, 4), (6..7, 1), (7..8, 1)].map(|(tips, count)| (clade(tips), count)),
    )
}

fn exact(data: &MutationTree, count: usize) -> Vec<Genealogy> {
    let (trees, log_z) = ages::draw(data, count, &mut Rng::new(1, 0), &mut Vec::new());
    assert!(log_z.is_some() && trees.len() == count && trees.iter().all(Genealogy::is_sound));
    trees
}

/// The scaled length is Gamma(mutations + tips − 1), whatever the tree.
#[test]
fn slow_lengths_have_their_gamma_distribution() {
    let rng = &mut Rng::new(1, 0);
    let tree = examples::growing(30, 0.7, rng);
    let large = MutationTree::of(&tree, &structured::mutations(&tree, 30.0, rng));
    for data in [with_polytomies(), MutationTree { is_rooted: false, ..with_polytomies() }, large] {
        let (lengths, shape): (Vec<f64>, _) = (
            exact(&data, 20_000).iter().map(Genealogy::total_length).collect(),
            f64::from(data.mutations()) + (data.tips - 1) as f64,
        );
        assert_agree("mean", mean(lengths.iter().copied()), (shape, 0.0), 4.0);
        assert_agree("variance", mean(lengths.iter().map(|length| (length - shape).powi(2))), (shape, 0.0), 4.0);
    }
}

#[test]
fn slow_the_exact_sampler_agrees_with_a_markov_chain() {
    let data = with_polytomies();
    let (exact, chain) = (exact(&data, 40_000), metropolis::draw(&data, 40_000, &mut Rng::new(2, 0)));
    let ancestor = |tree: &Genealogy, a: usize, b: usize| {
        let above = |tip| std::iter::successors(Some(tip), |&node| tree.parent(node));
        tree.age(above(a).find(|&node| above(b).any(|other| other == node)).unwrap())
    };
    for (a, b) in [(0, 1), (1, 2), (0, 3), (4, 5), (6, 7), (7, 8), (0, 4), (2, 8)] {
        let statistics: [&dyn Fn(&Genealogy) -> f64; 3] =
            [&|tree| ancestor(tree, a, b), &|tree| ancestor(tree, a, b) * tree.root_age(), &|tree| {
                f64::from(tree.sibling(a) == b)
            }];
        for statistic in statistics {
            assert_agree(
                &format!("tips {a} and {b}"),
                mean(exact.iter().map(statistic)),
                mean(chain.iter().map(statistic)),
                4.0,
            );
        }
    }
}

/// The chance of unrooted data, and the root's age given them, by simulating until they come up.
#[test]
fn slow_the_sum_over_rootings_agrees_with_simulation() {
    let splits = |data: &MutationTree| {
        let away_from_first = |clade: &Vec<bool>| clade.iter().map(|&belongs| belongs != clade[0]).collect();
        let branches =
            data.clades.iter().filter(|(_, count)| **count > 0).map(|(clade, &count)| (away_from_first(clade), count));
        MutationTree::new(4, false, branches)
    };
    let data = MutationTree::new(4, false, [(vec![false, false, true, true], 2), (vec![false, false, false, true], 1)]);
    assert_eq!(data.rootings().count(), 4);
    let rng = &mut Rng::new(1, 0);
    let ages: Vec<Option<f64>> = (0..400_000)
        .map(|_| {
            let tree = examples::growing(4, 0.7, rng);
            (splits(&MutationTree::of(&tree, &structured::mutations(&tree, 2.0, rng))) == data).then(|| tree.root_age())
        })
        .collect();
    let answer =
        Reweighter::new(&drawn(data, 2.0, None, 100_000, rng)).unwrap().compare(&["exponential".into()]).unwrap();
    let number = |key: &str| answer.json["models"][0][key].as_f64().unwrap();
    assert!(number("ess") >= FEWEST_EFFECTIVE_DRAWS, "{}", answer.json);
    let chance = number("log_evidence").exp();
    assert_agree(
        "chance",
        mean(ages.iter().map(|age| f64::from(age.is_some()))),
        (chance, chance * number("log_evidence_se")),
        4.0,
    );
    assert_agree("root age", mean(ages.into_iter().flatten()), (number("tmrca_mean"), 0.5 / number("ess").sqrt()), 4.0);
}

#[test]
fn beyond_the_budget_a_chain_stands_in_and_says_so() {
    let tips: Vec<String> = (0..24).map(|tip| format!("t{tip}:{tip}")).collect();
    let files = [("star".to_owned(), format!("({});", tips.join(",")).into_bytes())].into();
    let spec = SourceSpec {
        kind: SourceKind::MutationTree,
        file: "star".into(),
        theta: Some(50.0),
        draws: Some(200),
        ..SourceSpec::default()
    };
    let source = Genealogies::new(&spec, &files).unwrap();
    assert!(source.warnings[0].message.contains("Markov chain"));
    assert_eq!(Reweighter::new(&source).unwrap().compare(&["constant".into()]).unwrap().json["relative"], true);
    assert!(Genealogies::new(&SourceSpec { subsample: Some(5), ..spec }, &files).unwrap().warnings.is_empty());
}

#[test]
fn two_demes_in_closed_form_equal_the_series() {
    let process = Process::new(&[vec![0.0, 1.2], vec![2.8, 0.0]]);
    for length in [0.0, 0.3, 400.0] {
        let [first, second] =
            [Process::carry, Process::carry_by_series].map(|carry| carry(&process, length, &[0.2, 0.9, 0.0, 0.0, 0.0]));
        assert!((0..2).all(|deme| (first[deme] - second[deme]).abs() < 1e-11), "{first:?}, {second:?}");
    }
}

#[test]
fn the_map_keeps_distances_across_the_date_line() {
    let points = [[179.5, 60.0], [-179.5, 60.0], [180.0, 61.0], [180.0, 59.0]];
    let map = Map::around(&points);
    let [west, east, north, south] = points.map(|point| map.project(point));
    // A degree is 111.195 km along a meridian, and half of that along the 60th parallel.
    assert!((east[0] - west[0] - 55.597).abs() < 0.01 && (north[1] - south[1] - 222.39).abs() < 0.01);
    let back = map.unproject(east);
    assert!((back[0] + 179.5).abs() < 1e-9 && (back[1] - 60.0).abs() < 1e-9);
}
