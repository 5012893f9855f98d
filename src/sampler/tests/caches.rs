//! What a chain keeps must equal what can be computed afresh.

use std::sync::Arc;

use crate::likelihood::plain;
use crate::math::Rng;
use crate::model::Model;
use crate::model::tests::model;
use crate::sampler::Chain;

/// Two dated loci, one of them large enough to need rescaling.
fn two_loci() -> Arc<Model> {
    let mut rng = Rng::new(5, 0);
    let mut locus = |tips: usize| -> String {
        let mut sequences = vec![b"ACGTTGCAAGCTAGCTTAGCATGCAACGTA".to_vec()];
        while sequences.len() < tips {
            let mut copy = sequences[rng.below(sequences.len())].clone();
            copy[rng.below(30)] = b"ACGTACGTRN"[rng.below(10)];
            sequences.push(copy);
        }
        sequences
            .iter()
            .enumerate()
            .map(|(tip, bases)| format!(">t{tip}_{}\n{}\n", 1990 + tip % 7, String::from_utf8_lossy(bases)))
            .collect()
    };
    let toml = "[population]\nexpected_changes = 3\n[[locus]]\nfile = 'a'\ndates = 'names'\nrate = 0.003\n\
                [[locus]]\nfile = 'b'\ndates = 'names'\n[run]\nseed = 1";
    Arc::new(model(toml, &[("a", &locus(140)), ("b", &locus(9))]).unwrap())
}

/// Debug builds also check the messages of every tour: see `invariants`.
#[test]
fn slow_the_likelihood_equals_the_plain_one() {
    let model = two_loci();
    let mut chain = Chain::new(model.clone(), 0);
    for _ in 0..2 * chain.model().warm_up / 3 {
        chain.sweep();
        let of_partitions =
            model.partitions.iter().zip(model.site_models(&chain.state.values)).map(|(partition, site_model)| {
                plain::log_likelihood(&partition.patterns, &site_model, &chain.state.trees[partition.locus])
            });
        let (found, expected) = (chain.log_likelihood(), of_partitions.sum::<f64>());
        assert!((found - expected).abs() < 1e-8, "{found} instead of {expected}");
    }
}

/// Awkward data and priors far from the data must still give a state of positive density, and keep it.
#[test]
fn every_model_finds_a_valid_start() {
    let files =
        [("pair", ">a_1990\nACGT\n>b_2000\nACGT\n"), ("far", ">a_1990\nAAAAAA\n>b_2000\nCCCCCC\n>c_1995\nGGGGTT\n")];
    for population in [
        "model = 'ebsp'\nmin_size = 1e9",
        "model = 'constant'\nsize = { uniform = { min = 1e-6, max = 2e-6 } }",
        "model = 'exponential'\ngrowth_rate = 5",
        "model = 'skyline'",
        "model = 'skyride'",
        "model = 'skygrid'\nprecision = { gamma = { shape = 0.001, scale = 1000 } }",
        "model = 'birth-death-skyline'\norigin = 10.5",
        "model = 'birth-death-skyline'\norigin = { uniform = { min = 0, max = 10.1 } }\nbecome_uninfectious_rate = 365",
    ] {
        for (file, _) in files {
            let toml = format!(
                "[population]\n{population}\n[[locus]]\nfile = '{file}'\ndates = 'names'\nrate = 1e-3\n[run]\nseed = 1"
            );
            let mut chain = Chain::new(Arc::new(model(&toml, &files).unwrap()), 0);
            for sweep in 0..30 {
                assert!(
                    chain.draw().values.iter().all(|value| value.is_finite()),
                    "{toml}\nsweep {sweep}: {:?}",
                    chain.draw()
                );
                chain.sweep();
            }
        }
    }
}

#[test]
fn slow_a_stored_chain_goes_on_to_the_same_samples() {
    let model = two_loci();
    let mut chain = Chain::new(model.clone(), 1);
    for _ in 0..chain.model().warm_up + 10 {
        let mut restored = Chain::from_state(model.clone(), 1, chain.to_state());
        chain.sweep();
        restored.sweep();
        assert_eq!((chain.to_state(), chain.draw()), (restored.to_state(), restored.draw()));
    }
}
