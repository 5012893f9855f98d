//! Each move, with the least else that makes the chain irreducible, must keep the posterior that the oracle finds.

use super::oracle::{self, Population, draw, factors};
use super::*;
use crate::analysis::tests::model;
use crate::data::Genealogy;
use crate::math::Rng;
use crate::population::plain::{log_coalescent, ranked};
use crate::population::{Demography, Mark};
use crate::sampler::global_moves::GlobalMove::{self, Carry, Stretch, StretchAgainstRates, Warp};
use crate::sampler::state::State;

const AGES: Move = Move::Nodes { ages: true, swaps: false };
const SWAPS: Move = Move::Tour { ages: false, swaps: true };
const EACH_LOCUS: Move = Move::StretchEachLocus { against_rate: false };
const AGAINST_RATE: Move = Move::StretchEachLocus { against_rate: true };
const PARAMETERS: [Move; 4] = [Move::Population, Move::ClockRates, Move::RateMatrices, Move::SiteRates];

/// A move under test is repeated, so that a bias in it is not washed out by the others.
const TREE_MOVES: [&[Move]; 10] = [
    &[AGES, SWAPS],
    &[Move::Tour { ages: true, swaps: true }],
    &[Move::Nodes { ages: true, swaps: true }],
    &[AGES, SWAPS, Move::Global(&[Stretch; 3])],
    &[AGES, SWAPS, Move::Global(&[StretchAgainstRates; 3])],
    &[AGES, SWAPS, Move::Global(&[Warp; 4])],
    &[AGES, SWAPS, Move::Global(&[GlobalMove::Mark; 4])],
    &[AGES, SWAPS, Move::Global(&[Carry; 8])],
    &[AGES, SWAPS, EACH_LOCUS, EACH_LOCUS],
    &[AGES, SWAPS, AGAINST_RATE, AGAINST_RATE],
];

const SEQUENCES: [&str; 2] = [
    ">a_2000.0\nAACGTAA\n>b_1999.7\nAACGTAA\n>c_2000.0\nAGCGYAA\n>d_1999.2\nAGCTTAA\n",
    ">e_1999.9\nCCA\n>f_1999.9\nCTA\n>g_1999.5\nCCA\n",
];

#[derive(Clone, Copy)]
struct Case {
    population: &'static str,
    oracle: Population,
    loci: usize,
    dated: bool,
    data: bool,
}

impl Case {
    fn model(self) -> Arc<Model> {
        let blank = |text: &str| {
            text.lines().map(|line| format!("{}\n", if line.starts_with('>') { line } else { "N" })).collect()
        };
        let [first, second]: [String; 2] = SEQUENCES.map(|text| if self.data { text.into() } else { blank(text) });
        let dates = if self.dated { "dates = 'names'" } else { "" };
        let loci = [
            format!("[[locus]]\nfile = '1.fasta'\nrate = {{ lognormal = {{ mu = -2, sigma = 0.5 }} }}\n{dates}\n"),
            format!("[[locus]]\nfile = '2.fasta'\nfactor = 0.5\nrate = 0.15\n{dates}\n"),
        ];
        let toml = format!(
            "[population]\n{}\n[substitution]\nlinked = true\ngamma_categories = 2\nfrequencies = {{ dirichlet = [9, 6, 6, 4] }}\n\
             {}[run]\nseed = 1\nlog_ages = [0.1, 0.6, 2]",
            self.population,
            loci[..self.loci].concat(),
        );
        Arc::new(model(&toml, &[("1.fasta", &first), ("2.fasta", &second)]).unwrap())
    }

    fn check(self) {
        let model = self.model();
        let names: Vec<&str> =
            model.columns.iter().map(|column| column.name.as_str()).chain(["cherry", "balanced"]).collect();
        let statistics = |State { trees, demography, site }: &State, log_likelihood: f64| {
            let history = model.tree_prior.history(demography, trees);
            // Tames the tails, so that standard errors can be trusted.
            let mut values: Vec<f64> =
                model.row(trees, demography, site, &history, log_likelihood).iter().map(|x| x.asinh()).collect();
            let tree = &trees[0];
            values.push(f64::from(tree.sibling(0) == 1));
            values.push(f64::from(tree.children(tree.root()).iter().all(|&child| !tree.is_tip(child))));
            values
        };
        let expected = oracle::posterior(&model, self.oracle, 150_000, statistics);
        let schedules =
            TREE_MOVES.iter().map(|moves| ([moves, &PARAMETERS[..]].concat(), 25_000)).chain([(Vec::new(), 8_000)]);
        assert_none(schedules.flat_map(|(moves, sweeps)| {
            let found =
                traces(&model, &moves, sweeps, |chain| statistics(&chain.state, chain.log_likelihoods.iter().sum()));
            let compare = |i: usize| {
                Estimate::of(&found[i]).differs(expected[i], MANY_COMPARISONS, &format!("{moves:?} {}", names[i]))
            };
            (0..names.len()).map(compare).collect::<Vec<_>>()
        }));
    }
}

/// Marks the coalescences of `count` distinct ranks among the first `candidates`, from young to old.
fn marks_by_rank(
    trees: &[Genealogy],
    candidates: usize,
    count: usize,
    rng: &mut Rng,
    mut size: impl FnMut(&mut Rng) -> f64,
) -> Vec<Mark> {
    let mut nodes = ranked(trees)[..candidates].to_vec();
    while nodes.len() > count {
        nodes.remove(rng.below(nodes.len()));
    }
    nodes.into_iter().map(|(locus, node)| Mark { locus, node, size: size(rng) }).collect()
}

fn with_plain_coalescent(model: &Model, demography: Demography, trees: &[Genealogy]) -> (Demography, f64) {
    let log_density = log_coalescent(&model.tree_prior.history(&demography, trees), trees, &factors(model));
    (demography, log_density)
}

fn ebsp(model: &Model, trees: &[Genealogy], rng: &mut Rng) -> (Demography, f64) {
    let spec = &model.analysis.population;
    let candidates = ranked(trees).len() - usize::from(spec.shape == Some(crate::analysis::spec::Shape::Stepwise));
    let mean = spec.expected_changes.unwrap();
    let poisson: Vec<f64> = (0..=candidates).map(|r| (1..=r).map(|k| mean / k as f64).product()).collect();
    let (changes, phi) = (rng.pick(&poisson), draw(spec.mean_size.unwrap(), rng));
    let size = |rng: &mut Rng| spec.min_size.unwrap() + phi * rng.exponential();
    let demography =
        Demography { values: vec![size(rng), phi], marks: marks_by_rank(trees, candidates, changes, rng, size) };
    with_plain_coalescent(model, demography, trees)
}

const LINEAR: Case = Case {
    population: "expected_changes = 1.2\nmin_size = 0.2\nmean_size = { lognormal = { mu = 0, sigma = 0.4 } }",
    oracle: ebsp,
    loci: 2,
    dated: false,
    data: false,
};

const STEPWISE: Case = Case {
    population: "shape = 'stepwise'\nexpected_changes = 1.2\nmin_size = 0.2\nmean_size = { lognormal = { mu = 0, sigma = 0.4 } }",
    ..LINEAR
};

#[test]
fn linear_ebsp_without_data() {
    LINEAR.check();
}

#[test]
fn linear_ebsp_with_dates_and_data() {
    Case { dated: true, data: true, ..LINEAR }.check();
}

#[test]
fn stepwise_ebsp_with_dates() {
    Case { dated: true, ..STEPWISE }.check();
}

#[test]
fn stepwise_ebsp_with_data() {
    Case { data: true, ..STEPWISE }.check();
}
