//! What a chain keeps must equal what can be computed afresh.

use super::*;
use crate::analysis::tests::model;
use crate::likelihood::plain;
use crate::math::Rng;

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
fn likelihoods_and_messages_equal_a_plain_recomputation() {
    let model = two_loci();
    let mut chain = Chain::new(model.clone(), 0);
    for _ in 0..40 {
        chain.sweep();
        for (locus, site_model) in (0..2).flat_map(|set| model.site_models(set, &chain.state.site)) {
            let tree = &chain.state.trees[locus];
            assert!(tree.is_sound());
            let expected = plain::log_likelihood(&model.loci[locus].patterns, &site_model, tree);
            let from_messages = chain.prunings[locus].clone().log_likelihood(tree, tree.tips());
            for found in [chain.log_likelihoods[locus], from_messages] {
                assert!((found - expected).abs() < 1e-8, "{found} instead of {expected}");
            }
        }
    }
}

#[test]
fn a_stored_chain_goes_on_to_the_same_samples() {
    let model = two_loci();
    let mut chain = Chain::new(model.clone(), 1);
    for _ in 0..WARM_UP + 10 {
        let stored = serde_json::to_string(&chain.state()).unwrap();
        let mut restored = Chain::restore(model.clone(), serde_json::from_str(&stored).unwrap()).unwrap();
        chain.sweep();
        restored.sweep();
        assert_eq!((chain.state(), chain.draw()), (restored.state(), restored.draw()));
    }
}

#[test]
fn a_damaged_chain_is_refused() {
    let model = two_loci();
    let stored = serde_json::to_value(Chain::new(model.clone(), 0).state()).unwrap();
    for place in
        ["/state/trees/0/root", "/state/trees/1/parents/3", "/state/trees/1/children/2/0", "/state/trees/1/ages/0"]
    {
        let mut damaged = stored.clone();
        *damaged.pointer_mut(place).unwrap() = 999.into();
        assert!(Chain::restore(model.clone(), serde_json::from_value(damaged).unwrap()).is_err(), "{place}");
    }
}
