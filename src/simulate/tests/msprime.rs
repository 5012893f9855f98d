//! Genealogies under a changing size against the deciles of msprime's. `tests/data/msprime` says how those were made.

use serde::Deserialize;

use super::super::coalescent;
use super::super::size_history::SizeHistory;
use crate::math::Rng;

const TREES: usize = 20_000;

#[derive(Deserialize)]
struct Case {
    history: SizeHistory,
    factor: f64,
    sample_ages: Vec<f64>,
    replicates: f64,
    /// Of the youngest coalescence's age, the root's age and the tree's length.
    deciles: [Vec<f64>; 3],
}

#[test]
fn ages_and_lengths_have_msprimes_distributions() {
    let cases: Vec<Case> = serde_json::from_str(include_str!("../../../tests/data/msprime/deciles.json")).unwrap();
    for Case { history, factor, sample_ages, replicates, deciles } in cases {
        let mut rng = Rng::new(1, 0);
        let statistics = (0..TREES).map(|_| {
            let tree =
                coalescent::genealogy(&sample_ages, factor, &mut rng, |age, needed, _| history.age_after(age, needed));
            [tree.age(tree.tips()), tree.root_age(), tree.total_length()]
        });
        let statistics: Vec<[f64; 3]> = statistics.collect();
        for (which, deciles) in deciles.iter().enumerate() {
            for (share, &decile) in (1..).map(|tenths| f64::from(tenths) / 10.0).zip(deciles) {
                let below = statistics.iter().filter(|values| values[which] < decile).count() as f64 / TREES as f64;
                let error = (share * (1.0 - share) * (1.0 / TREES as f64 + 1.0 / replicates)).sqrt();
                assert!(
                    (below - share).abs() < 4.0 * error,
                    "{:?}, statistic {which}: {below} below the {share} quantile",
                    history.shape
                );
            }
        }
    }
}
