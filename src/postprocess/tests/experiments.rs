//! A row of each table of experiments, against figures from an independent implementation on msprime's data.
//! They are long, so `npm run validate` runs them.

use super::super::brownian::{Places, log_likelihood};
use super::super::demes::Sample;
use super::super::demography::Demography;
use super::super::dispersal::{Peak, composite, pairwise_curve, with_fresh_rates};
use super::super::examples::growing;
use super::super::migration::Surface;
use super::super::{CUTS, Reweighter};
use super::*;
use crate::data::Genealogy;
use crate::math::maximise;
use crate::simulate::structured;

/// Data sets with at least one mutation, on their true topology.
fn data_sets(
    count: u64,
    theta: f64,
    tree: impl Fn(&mut Rng) -> Genealogy,
) -> impl Iterator<Item = (Genealogy, MutationTree, Rng)> {
    let all = (0..).map(move |replicate| {
        let mut rng = Rng::new(1, replicate);
        let tree = tree(&mut rng);
        let data = MutationTree::of(&tree, &structured::mutations(&tree, theta, &mut rng));
        (tree, data, rng)
    });
    all.filter(|(_, data, _)| data.mutations() > 0).take(count as usize)
}

/// A statistic of all the items, with its standard error by the bootstrap.
fn bootstrapped<T: Clone>(items: &[T], resamples: usize, statistic: impl Fn(Vec<T>) -> f64) -> (f64, f64) {
    let mut rng = Rng::new(2, 0);
    let resampled =
        (0..resamples).map(|_| statistic(items.iter().map(|_| items[rng.below(items.len())].clone()).collect()));
    (statistic(items.to_vec()), Estimate::of(resampled.collect()).sd)
}

fn record(name: &str, found: (f64, f64), expected: (f64, f64)) {
    println!("postprocessing | {name} | {:.3} ± {:.3} | {} ± {}", found.0, found.1, expected.0, expected.1);
    assert_agree(name, found, expected, 3.0);
}

#[test]
#[ignore = "long"]
fn the_ess_of_the_weights() {
    for (tips, theta, expected) in
        [(10, 10.0, (3390.0, 210.0)), (10, 20.0, (4860.0, 210.0)), (10, 30.0, (5900.0, 190.0))]
    {
        let sizes = data_sets(100, theta, |rng| growing(tips, 0.7, rng)).map(|(_, data, mut rng)| {
            Reweighter::new(&drawn(data, theta, None, 10_000, &mut rng))
                .unwrap()
                .fit(&Demography::parse("exponential", true).unwrap())
                .unwrap()
                .ess
        });
        let found = bootstrapped(&sizes.collect::<Vec<_>>(), 1000, |sizes| Estimate::of(sizes).median);
        record(&format!("median ESS, {tips} tips, θ = {theta}"), found, expected);
    }
}

#[test]
#[ignore = "long"]
fn migration_between_two_demes() {
    let (demes, rates) = ([0, 0, 0, 0, 0, 1, 1, 1, 1, 1], [vec![0.0, 0.4], vec![0.4, 0.0]]);
    let surfaces =
        data_sets(400, 30.0, |rng| structured::genealogy(&demes, &[0.5; 2], &rates, rng)).map(|(_, data, mut rng)| {
            Surface::new(Sample::new(drawn(data, 30.0, None, 500, &mut rng).loci[0].trees.iter(), &demes, 1.0), 2, None)
        });
    let surfaces: Vec<Surface> = surfaces.collect();
    let maxima: Vec<_> = surfaces.iter().map(Surface::maximum).collect();
    let covers = surfaces
        .iter()
        .zip(&maxima)
        .map(|(surface, (_, top))| f64::from(2.0 * (top - surface.height(&[0.4f64.ln(); 2])) <= CUTS[1]));
    record("coverage of the joint region", mean(covers), (0.99, 0.005));

    let total = |at: &[f64]| surfaces.iter().map(|surface| surface.height(at)).sum::<f64>();
    let mut peak = vec![0.0; 2];
    maximise(&mut peak, &surfaces[0].directions(None), 0.005, total);
    for (free, expected) in [1.08, 1.07].into_iter().enumerate() {
        record(
            &format!("mean estimate of rate {}", free + 1),
            mean(maxima.iter().map(|(at, _)| at[free].exp())),
            (expected, 0.08),
        );
        // Our peak's error is taken to be the reference's, which has as many data sets.
        record(&format!("peak of the mean log likelihood, rate {}", free + 1), (peak[free].exp(), 0.03), (0.61, 0.03));
    }
}

#[test]
#[ignore = "long"]
fn dispersal_in_a_plane() {
    let rows = [
        ("full", 10, 300, (0.977, 0.012), Some(0.95)),
        ("composite", 20, 100, (0.971, 0.016), Some(0.99)),
        ("pairwise", 20, 200, (1.066, 0.019), None),
    ];
    for (method, tips, count, expected, coverage) in rows {
        let peaks = data_sets(count, 20.0, |rng| growing(tips, 1.0, rng)).map(|(tree, data, mut rng)| {
            let places = Places { points: structured::places(&tree, 1.0, &mut rng), dimensions: 2 };
            if method == "pairwise" {
                return Peak::of(1.0, pairwise_curve(&data, 20.0, &places));
            }
            let source = drawn(data.clone(), 20.0, None, 5_000, &mut rng);
            let sets = match method {
                "full" => vec![with_fresh_rates(
                    &source.loci[0].trees,
                    source.pure_birth.as_ref().unwrap().phi + 10.0,
                    &data,
                    20.0,
                    &places,
                    &mut rng,
                )],
                _ => composite(&source, &places, &mut rng, &mut Vec::new()).unwrap(),
            };
            Peak::of(1.0, |sigma| {
                sets.iter().map(|trees| log_likelihood(trees, sigma)).sum::<f64>() / sets.len() as f64
            })
        });
        let peaks: Vec<Peak> = peaks.collect();
        record(&format!("mean σ, {method}, {tips} tips"), mean(peaks.iter().map(|peak| peak.sigma)), expected);
        let covers = peaks.iter().map(|Peak { interval: [low, high], .. }| {
            f64::from(low.unwrap_or(0.0) < 1.0 && high.is_none_or(|high| high > 1.0))
        });
        coverage
            .into_iter()
            .for_each(|coverage| record(&format!("coverage, {method}"), mean(covers.clone()), (coverage, 0.01)));
    }
}
