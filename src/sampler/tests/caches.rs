//! What a chain keeps must equal what can be computed afresh.

use super::*;
use crate::likelihood::{SiteModel, plain};
use crate::math::Rng;
use crate::model::tests::model;
use crate::sampler::chain::SPRS;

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

#[test]
fn likelihoods_and_messages_equal_a_recomputation() {
    let model = two_loci();
    let mut chain = Chain::new(model.clone(), 0);
    let assert_close =
        |found: f64, expected: f64| assert!((found - expected).abs() < 1e-8, "{found} instead of {expected}");
    for _ in 0..40 {
        chain.sweep();
        let of_locus = |(locus, site_model): (usize, SiteModel)| {
            plain::log_likelihood(model.loci[locus].patterns().unwrap(), &site_model, &chain.state.trees[locus])
        };
        let expected = (0..2).flat_map(|set| model.site_models(set, &chain.state.site)).map(of_locus).sum();
        assert_close(chain.log_likelihood(), expected);

        chain.apply(Move::Tour(Stops { ages: true, nnis: true, sprs: SPRS }));
        for (tree, kept) in chain.trees().iter().zip(chain.sequences.iter().flatten()) {
            assert!(tree.is_sound());
            let mut pruning = kept.pruning.clone();
            let from_messages = pruning.log_likelihood(tree, tree.tips());
            pruning.forget();
            let expected = pruning.log_likelihood(tree, tree.root());
            assert_close(kept.log_likelihood, expected);
            assert_close(from_messages, expected);
        }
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
fn a_stored_chain_goes_on_to_the_same_samples() {
    let model = two_loci();
    let mut chain = Chain::new(model.clone(), 1);
    for _ in 0..WARM_UP + 10 {
        let stored = postcard::to_allocvec(&chain.to_state()).unwrap();
        let mut restored = Chain::from_state(model.clone(), postcard::from_bytes(&stored).unwrap());
        chain.sweep();
        restored.sweep();
        assert_eq!((chain.to_state(), chain.draw()), (restored.to_state(), restored.draw()));
    }
}
