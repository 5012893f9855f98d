//! Many short loci of diploids: the calibration of their sampler, and what a wrong treatment of phase costs.

use std::sync::Arc;

use statrs::distribution::{ChiSquared, ContinuousCDF};

use crate::analysis::{Analysis, Files};
use crate::data::{Alignment, Bases, MANY_LOCI};
use crate::likelihood::{BranchRates, RateMatrix, SiteModel, rate_categories};
use crate::math::Rng;
use crate::model::Model;
use crate::sampler::Chain;
use crate::simulate::{coalescent, sequences};

/// Each locus's true sequences, two for each individual, under a constant size and JC69 at a rate of 1; and the mean
/// length of their trees.
fn simulate(size: f64, [loci, individuals, sites]: [usize; 3], rng: &mut Rng) -> (Vec<Alignment>, f64) {
    let model = SiteModel {
        rates: BranchRates::strict(1.0),
        ..SiteModel::new(RateMatrix::new([1.0; 6], [0.25; 4]), rate_categories(1, 1.0, 0.0))
    };
    let names: Vec<String> = (0..2 * individuals).map(|tip| format!("s{}_{}", tip / 2, tip % 2)).collect();
    let mut length = 0.0;
    let locus = |_| {
        let tree = coalescent::genealogy(&vec![0.0; names.len()], 1.0, rng, |age, needed, _| age + needed * size);
        length += tree.total_length();
        Alignment::from_rows(names.clone(), sequences::evolve(&tree, &model, sites, rng))
    };
    ((0..loci).map(locus).collect(), length / loci as f64)
}

/// Warmed up, on the loci in ipyrad's layout.
fn chain(loci: &[Alignment], population: &str, keys: &str, seed: usize) -> Chain {
    let block = |locus: &Alignment| {
        let row = |(name, row): (&String, Vec<Bases>)| {
            format!("{name}  {}\n", row.iter().map(|bases| bases.symbol()).collect::<String>())
        };
        locus.names.iter().zip(locus.rows()).map(row).collect::<String>() + "//\n"
    };
    let toml = format!(
        "[population]\n{population}\n[substitution]\nmodel = 'jc'\n[[locus]]\nfile = 'a'\nfactor = 1\nrate = 1\n{keys}\n[run]\nseed = {seed}"
    );
    let files = Files::from([("a".to_owned(), loci.iter().map(block).collect::<String>().into_bytes())]);
    let mut chain =
        Chain::new(Arc::new(Model::new(&Analysis::parse("", toml.as_bytes()).unwrap(), &files).unwrap()), 0);
    (0..chain.model().warm_up / 2).for_each(|_| chain.sweep());
    chain
}

/// As in `calibration`, with four ranks. An EBSP that expects no change has a constant size, and all the moves of knots.
#[test]
fn unphased_loci_are_calibrated() {
    let (replicates, mut rng, mut counts) = (super::replicates(40), Rng::new(1, 0), [[0.0; 4]; 2]);
    for replicate in 0..replicates {
        let size = 0.005 + 0.01 * rng.exponential();
        let (loci, length) = simulate(size, [MANY_LOCI, 3, 40], &mut rng);
        let mut chain =
            chain(&loci, "expected_changes = 1e-9\nmin_size = 0.005\nmean_size = 0.01", "phase = 'unknown'", replicate);
        let mut ranks = [0; 2];
        for _ in 0..3 {
            (0..4).for_each(|_| chain.sweep());
            let drawn: f64 = chain.state.trees.iter().map(|tree| tree.total_length()).sum();
            ranks[0] += usize::from(chain.draw().trajectory.at(0.0) < size);
            ranks[1] += usize::from(drawn / (MANY_LOCI as f64) < length);
        }
        (0..2).for_each(|quantity| counts[quantity][ranks[quantity]] += 1.0);
    }
    let expected = replicates as f64 / 4.0;
    let [of_size, of_length] = counts.map(|counts| {
        ChiSquared::new(3.0).unwrap().sf(counts.iter().map(|count| (count - expected).powi(2) / expected).sum())
    });
    println!("phase | calibration, {replicates} data sets | size {of_size:.3} | tree length {of_length:.3}");
    assert!(of_size.min(of_length) > 1e-4);
}

/// Their sweeps have centred moves too, which those of shorter loci lack.
#[test]
fn loci_with_a_dozen_patterns_give_their_size_and_length() {
    const SIZE: f64 = 0.01;
    let (loci, length) = simulate(SIZE, [MANY_LOCI, 5, 300], &mut Rng::new(1, 0));
    let mut chain = chain(&loci, "expected_changes = 1e-9", "phase = 'known'", 1);
    let patterns: usize = chain.model().partitions.iter().map(|partition| partition.patterns.len()).sum();
    assert!((12..24).contains(&(patterns / MANY_LOCI)), "{patterns}");
    let draw = |_| {
        chain.sweep();
        let drawn: f64 = chain.state.trees.iter().map(|tree| tree.total_length()).sum();
        [chain.draw().trajectory.at(0.0) / SIZE, drawn / MANY_LOCI as f64 / length].map(f64::ln)
    };
    let errors: Vec<[f64; 2]> = (0..100).map(draw).collect();
    for quantity in 0..2 {
        let mean = errors.iter().map(|error| error[quantity]).sum::<f64>() / 100.0;
        let variance = errors.iter().map(|error| (error[quantity] - mean).powi(2)).sum::<f64>() / 99.0;
        assert!(mean.abs() < 4.0 * variance.sqrt() && variance < 0.01, "{mean} with a variance of {variance}");
    }
}

#[test]
fn the_samples_do_not_depend_on_the_number_of_threads() {
    let (loci, _) = simulate(0.01, [150, 3, 40], &mut Rng::new(1, 0));
    let start = chain(&loci, "", "phase = 'unknown'", 1);
    let [one, three] = [1, 3].map(|threads| {
        // A chain that is made anew from its state must go on alike too.
        let mut chain = if threads == 1 {
            start.clone()
        } else {
            Chain::from_state(Arc::new(start.model().clone()), 0, start.to_state())
        };
        chain.set_threads(threads);
        (0..60).for_each(|_| chain.sweep());
        chain.to_state()
    });
    assert!(one == three && one.state.values.phases != start.state.values.phases);
}

/// The same data sets of a constant size, read in four ways. `npm run validate phase` prints the table.
#[test]
#[ignore = "it takes minutes"]
fn integrating_over_phase_is_close_to_knowing_it() {
    const SIZE: f64 = 0.004;
    const SWEEPS: usize = 60;
    let (replicates, mut rng) = (super::replicates(8), Rng::new(1, 0));
    let mut errors = vec![[const { Vec::new() }; 2]; 4];
    for replicate in 0..replicates {
        let (loci, _) = simulate(SIZE, [200, 8, 150], &mut rng);
        let genotypes: Vec<Alignment> = loci.iter().map(Alignment::without_phase).collect();
        let shuffled = loci.iter().map(|locus| {
            let mut rows: Vec<Vec<Bases>> = locus.rows().collect();
            for [first, second] in rows.as_chunks_mut().0 {
                first.iter_mut().zip(second).filter(|_| rng.coin()).for_each(|(a, b)| std::mem::swap(a, b));
            }
            Alignment::from_rows(locus.names.clone(), rows)
        });
        let shuffled: Vec<Alignment> = shuffled.collect();
        for (errors, (data, phase)) in
            errors.iter_mut().zip([(&loci, "known"), (&loci, "unknown"), (&shuffled, "known"), (&genotypes, "known")])
        {
            let (mut chain, mut sums) = (chain(data, "", &format!("phase = '{phase}'"), replicate), [0.0; 2]);
            for _ in 0..SWEEPS {
                chain.sweep();
                let curve = chain.draw().trajectory;
                sums.iter_mut().zip([0.05, 1.0]).for_each(|(sum, age)| *sum += (curve.at(age * SIZE) / SIZE).ln());
            }
            errors.iter_mut().zip(sums).for_each(|(errors, sum)| errors.push(sum / SWEEPS as f64));
        }
    }
    let mean_and_error = |values: &[f64]| {
        let (count, mean) = (values.len() as f64, values.iter().sum::<f64>() / values.len() as f64);
        (mean, (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count * (count - 1.0))).sqrt())
    };
    for (name, own) in ["True phase", "Unknown phase", "A random phase", "Ambiguous bases"].iter().zip(&errors) {
        let cells = own
            .iter()
            .map(|errors| mean_and_error(errors))
            .map(|(mean, error)| format!("{:.2} ± {:.2}", mean.exp(), mean.exp() * error));
        println!("phase | {name} | {}", cells.collect::<Vec<_>>().join(" | "));
    }
    for (known, unknown) in errors[0].iter().zip(&errors[1]) {
        let (gap, error) = mean_and_error(&known.iter().zip(unknown).map(|(a, b)| a - b).collect::<Vec<_>>());
        assert!(gap.abs() < 4.0 * error, "{gap} ± {error}");
    }
}
