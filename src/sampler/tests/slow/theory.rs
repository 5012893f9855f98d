//! With no data, the chain must return distributions that are known in closed form.

use std::collections::BTreeMap;

use super::*;
use crate::data::Genealogy;
use crate::likelihood::{AgePrior, BranchRates, MappedBranches};
use crate::math::{Rng, normalised};
use crate::model::tests::model;
use crate::sampler::age_density::LocusDensity;
use crate::sampler::node_moves::NodeMoves;
use crate::summary::change_prior;
use crate::tree_prior::Demography;
use crate::tree_prior::plain::ranked;

/// N is 1, to within 1e-9.
const UNIT_SIZE: &str = "shape = 'stepwise'\nmin_size = 1\nmean_size = 1e-9";

const TREE_MOVES: [&[Move]; 5] = [
    &[Move::Tour(Stops { ages: true, nnis: false, sprs: &[SprKind::DrawsAge; 2] })],
    &[Move::Nodes { ages: true, nnis: true }],
    &[Move::Tour(Stops { ages: true, nnis: true, sprs: &[] })],
    &[Move::Nodes { ages: true, nnis: false }, Move::Tour(Stops { ages: false, nnis: true, sprs: &[] })],
    &[],
];

/// One locus of no data for each list of dates.
fn empty_loci(population: &str, loci: &[&[f64]]) -> Arc<Model> {
    let files: Vec<_> = loci.iter().enumerate().map(|(i, dates)| (format!("{i}.fasta"), no_data(dates))).collect();
    let tables: String =
        files.iter().map(|(file, _)| format!("[[locus]]\nfile = '{file}'\nrate = 1\ndates = 'names'\n")).collect();
    let toml = format!(
        "[population]\n{population}\n[substitution]\nmodel = 'jc'\ngamma_categories = 1\n{tables}[run]\nseed = 1"
    );
    let files: Vec<_> = files.iter().map(|(file, text)| (file.as_str(), text.as_str())).collect();
    Arc::new(model(&toml, &files).unwrap())
}

/// The size starts far from 1, so it needs moves too.
fn with_sizes<'a>(moves: &[Move<'a>]) -> Vec<Move<'a>> {
    moves.iter().copied().chain((!moves.is_empty()).then_some(Move::Population)).collect()
}

#[test]
fn root_age_and_length_follow_kingman() {
    let model = empty_loci(UNIT_SIZE, &[&[2000.0; 10]]);
    let length = 2.0 * (1..10).map(|k| 1.0 / f64::from(k)).sum::<f64>();
    for moves in TREE_MOVES {
        let found = traces(&model, &with_sizes(moves), 30_000, |chain| {
            vec![chain.state.trees.raw[0].root_age(), chain.state.trees.raw[0].total_length()]
        });
        let expected = [2.0 * (1.0 - 0.1), length].map(Estimate::exact);
        assert_none(
            found
                .iter()
                .zip(expected)
                .map(|(trace, exact)| Estimate::of(trace).differs(exact, 4.0, &format!("{moves:?}"))),
        );
    }
}

#[test]
fn two_dated_tips_meet_an_exponential_time_after_the_older() {
    let model = empty_loci(UNIT_SIZE, &[&[2000.0, 1997.0]]);
    for moves in TREE_MOVES {
        let found = traces(&model, &with_sizes(moves), 20_000, |chain| vec![chain.state.trees.raw[0].root_age()]);
        assert_none([Estimate::of(&found[0]).differs(Estimate::exact(4.0), 4.0, &format!("{moves:?}"))]);
    }
}

#[test]
fn the_eighteen_ranked_histories_of_four_tips_are_equally_likely() {
    let model = empty_loci(UNIT_SIZE, &[&[2000.0; 4]]);
    // The tips under the first and the second coalescence, as bits, tell the histories apart.
    let history = |chain: &Chain| {
        let tree = &chain.state.trees.raw[0];
        let mut below: Vec<usize> = (0..tree.nodes()).map(|node| 1 << node).collect();
        let order = ranked(&chain.state.trees.raw);
        order.iter().for_each(|&(_, node)| below[node] = tree.children(node).iter().map(|&child| below[child]).sum());
        vec![(16 * below[order[0].1] + below[order[1].1]) as f64]
    };
    for moves in TREE_MOVES {
        let trace = &traces(&model, &with_sizes(moves), 30_000, history)[0];
        let seen: BTreeMap<u64, ()> = trace.iter().map(|&code| (code as u64, ())).collect();
        assert_eq!(seen.len(), 18);
        assert_none(seen.keys().map(|&code| {
            let hits: Vec<f64> = trace.iter().map(|&other| f64::from(other as u64 == code)).collect();
            Estimate::of(&hits).differs(
                Estimate::exact(1.0 / 18.0),
                MANY_COMPARISONS,
                &format!("{moves:?}, history {code}"),
            )
        }));
    }
}

/// Each size is the one before times an exponential variable, whose mean is 1 and whose mean logarithm is −γ.
#[test]
fn the_bayesian_skyline_returns_its_prior() {
    use crate::sampler::global_moves::GlobalMove::{ChangePoint, Scale};
    const EULER: f64 = 0.577_215_664_901_532_9;
    let population = "model = 'skyline'\ngroups = 3\nfirst_size = { lognormal = { mu = 0, sigma = 0.5 } }";
    let each_locus = Move::ScaleEachLocus { up_down: false };
    // The root age is known only for samples of one time.
    for (dates, root_age) in [
        ([2000.0; 7], Some(0.125f64.exp() * 12.0 / 7.0)),
        ([2000.0, 2000.0, 2000.0, 1999.9, 1999.7, 1999.7, 1999.0], None),
    ] {
        let model = empty_loci(population, &[&dates]);
        let expected = [0.0, -EULER, -2.0 * EULER, 2.0, 2.0, 2.0].into_iter().chain(root_age);
        for extra in
            [Move::Global(&[ChangePoint; 3]), Move::PopulationNonCentred, Move::Global(&[Scale; 3]), each_locus]
        {
            let moves = [Move::Nodes { ages: true, nnis: true }, Move::Population, Move::Global(&[ChangePoint]), extra];
            let found = traces(&model, &moves, 40_000, |chain| {
                let mut values = model.tree_prior.values(&chain.state.demography, &chain.state.trees.raw);
                values[..3].iter_mut().for_each(|size| *size = size.ln());
                values.into_iter().chain([chain.state.trees.raw[0].root_age()]).collect()
            });
            let pairs = found.iter().zip(expected.clone()).enumerate();
            assert_none(pairs.map(|(i, (trace, exact))| {
                Estimate::of(trace).differs(Estimate::exact(exact), MANY_COMPARISONS, &format!("{extra:?} {i}"))
            }));
        }
    }
}

/// Three tips at fixed ages, each with its own substitutions: the three topologies must come in proportion to the
/// likelihood of those substitutions.
#[test]
fn nnis_across_an_empty_branch_follow_the_likelihood() {
    let model = empty_loci(UNIT_SIZE, &[&[2000.0; 3]]);
    let apart =
        |tip: usize| Genealogy::from_joins(&[0.0; 3], &[([(tip + 1) % 3, (tip + 2) % 3], 1.0), ([3, tip], 1.5)]);
    let (mut branches, rates) = (MappedBranches::none(5, 1), BranchRates::strict(1.0));
    for (branch, (count, exposure)) in branches.of_clock_mut(0).iter_mut().zip([(3, 1.0), (0, 2.0), (1, 0.5), (0, 1.0)])
    {
        (branch.count, branch.exposure) = (count, exposure);
    }
    let expected = normalised(&[0, 1, 2].map(|tip| branches.log_likelihood(&apart(tip), &rates)));
    let (mut tree, mut rng, demography) = (apart(0), Rng::new(1, 0), Demography::of(vec![2.0, 1.0]));
    let density = &mut *model.tree_prior.age_density(&demography, &[]);
    let density = LocusDensity::new(density, AgePrior::default(), &tree);
    let mut moves =
        NodeMoves { tree: &mut tree, branches: &branches, rates: rates.clone(), age_limit: f64::INFINITY, density };
    let mut step = || {
        moves.nni_across_empty_branch(3, &mut rng);
        moves.tree.sibling(3)
    };
    let trace: Vec<usize> = (0..50_000).map(|_| step()).collect();
    assert_none((0..3).map(|tip| {
        let hits: Vec<f64> = trace.iter().map(|&found| f64::from(found == tip)).collect();
        Estimate::of(&hits).differs(Estimate::exact(expected[tip]), 4.0, &format!("tip {tip} apart"))
    }));
}

fn assert_changes_follow(model: &Arc<Model>, expected: &[f64]) {
    let found = traces(model, &[], 20_000, |chain| {
        (0..4).map(|r| f64::from(chain.state.demography.change_points.len() == r)).collect()
    });
    let shares = found.iter().zip(expected).enumerate();
    assert_none(
        shares.map(|(r, (trace, &share))| {
            Estimate::of(trace).differs(Estimate::exact(share), 4.0, &format!("{r} changes"))
        }),
    );
}

/// Four coalescences over three loci leave three candidates, and the oldest keeps changing locus.
#[test]
fn stepwise_changes_are_poisson_on_several_loci() {
    let population = "shape = 'stepwise'\nexpected_changes = 2\nmin_size = 0.01\nmean_size = 1";
    let model = empty_loci(population, &[&[2000.0, 1999.5, 2000.0], &[2000.0; 2], &[1999.8; 2]]);
    let expected = [1.0, 2.0, 2.0, 4.0 / 3.0].map(|weight| weight * 3.0 / 19.0);
    assert_changes_follow(&model, &expected);
    assert!(change_prior(&model).unwrap().effective.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12));
}

#[test]
fn linear_changes_are_poisson_times_the_mean_of_z() {
    let model = empty_loci(
        "min_size = 0.02\nmean_size = { lognormal = { mu = 0, sigma = 0.7 } }",
        &[&[2000.0; 5], &[2000.0; 3]],
    );
    assert_changes_follow(&model, &change_prior(&model).unwrap().effective);
}

/// The odds were found separately by numerical integration, to two digits.
#[test]
fn effective_odds_of_a_change_depend_on_the_floor() {
    for (floor, odds) in [(1e-2, 1.8), (1e-4, 2.5), (1e-6, 2.9)] {
        let prior = change_prior(&empty_loci(&format!("min_size = {floor}\nmean_size = 1"), &[&[2000.0; 30]])).unwrap();
        assert!((1.0 / prior.nominal[0] - 2.0).abs() < 1e-12);
        assert!(
            (1.0 / prior.effective[0] - 1.0 - odds).abs() < 0.06,
            "floor {floor}: {}",
            1.0 / prior.effective[0] - 1.0
        );
    }
}

/// Dates that hardly differ take the route of the particles, which must agree with the closed form.
#[test]
fn particles_find_the_effective_odds_of_samples_of_one_time() {
    let prior_of =
        |dates: &[f64]| change_prior(&empty_loci("min_size = 10\nmean_size = 1e5", &[dates, &dates[3..]])).unwrap();
    let mut dates = [2000.0; 40];
    let exact = prior_of(&dates);
    dates[39] = 1999.99;
    let (found, odds) = (prior_of(&dates), |chances: &[f64]| 1.0 / chances[0] - 1.0);
    assert!(exact.error == 0.0 && found.error > 0.0 && found.error <= 0.05);
    let ratio = odds(&found.effective) / odds(&exact.effective);
    assert!((ratio - 1.0).abs() < 3.0 * found.error, "{ratio} ± {}", found.error);
}

#[test]
fn particles_find_the_effective_odds_that_a_chain_finds_with_dates() {
    let dates: [&[f64]; 2] = [&[2000.0, 2000.0, 1999.6, 1999.0, 1998.9, 1997.0], &[1999.8, 1999.5, 1998.0]];
    let model = empty_loci("min_size = 0.02\nmean_size = { lognormal = { mu = 0, sigma = 0.7 } }", &dates);
    let prior = change_prior(&model).unwrap();
    let trace =
        &traces(&model, &[], 20_000, |chain| vec![f64::from(chain.state.demography.change_points.is_empty())])[0];
    let expected = Estimate::known(prior.effective[0], prior.error * prior.effective[0] * (1.0 - prior.effective[0]));
    assert_none([Estimate::of(trace).differs(expected, 4.0, "no change")]);
    assert!(prior.nominal[0] - expected.mean > 8.0 * expected.error, "the nominal prior would pass too");
}
