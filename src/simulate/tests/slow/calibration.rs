//! Simulation-based calibration (Talts et al. 2018). With parameters drawn from the prior and data from those, the
//! rank of the truth among posterior draws is uniform. `SKYGLASS_REPLICATES` sets the size.

use statrs::distribution::{ChiSquared, ContinuousCDF};

use crate::data::{Alignment, Bases, Genealogy};
use crate::formats::fasta;
use crate::likelihood::{BranchRates, RateMatrix, SiteModel, rate_categories};
use crate::math::Rng;
use crate::model::tests::model;
use crate::sampler::Chain;
use crate::simulate::birth_death::Outbreak;
use crate::simulate::size_history::{Between, SizeHistory};
use crate::simulate::{coalescent, sequences};

const QUICK_REPLICATES: usize = 150;
/// The truth has one of ten ranks among these draws, which are far enough apart to be all but independent.
const DRAWS: usize = 9;
const THINNING: usize = 8;
/// For about twenty tests between them.
const LEVEL: f64 = 1e-4;

const SAMPLE_AGES: [f64; 7] = [0.0, 0.0, 0.0, 0.0, 0.0, 0.2, 0.5];
const UNCERTAIN_AGES: [f64; 2] = [0.1, 2.5];
const SITES: usize = 60;
const CONSTANT: &str = "model = 'constant'\nsize = { lognormal = { mu = 0, sigma = 0.7 } }";
const AGES: [f64; 2] = [0.1, 1.0];
const QUANTITIES: [&str; 4] = ["root age", "tree length", "curve at age 0.1", "curve at age 1"];

/// A genealogy, and the true curve at [`AGES`].
type Simulated = (Genealogy, [f64; 2]);

fn lognormal(mu: f64, sigma: f64, rng: &mut Rng) -> f64 {
    (mu + sigma * rng.normal()).exp()
}

fn under(history: &SizeHistory, at: impl Fn(f64) -> f64, rng: &mut Rng) -> Simulated {
    (coalescent::genealogy(&SAMPLE_AGES, 1.0, rng, |age, needed, _| history.age_after(age, needed)), AGES.map(at))
}

/// `sizes` has the size in force after 0, 1, … coalescences.
fn under_ranks(sizes: &[f64], rng: &mut Rng) -> Simulated {
    let tree = coalescent::genealogy(&SAMPLE_AGES, 1.0, rng, |age, needed, past| age + needed * sizes[past]);
    let past = |age: f64| tree.coalescences().filter(|&node| tree.age(node) < age).count().min(sizes.len() - 1);
    let curve = AGES.map(|age| sizes[past(age)]);
    (tree, curve)
}

/// Sizes by rank, with `changes` of them at ranks chosen at random. `next` is given the younger size.
fn sizes_by_rank(first: f64, changes: usize, rng: &mut Rng, next: impl Fn(f64, &mut Rng) -> f64) -> Vec<f64> {
    let (mut sizes, mut left) = (vec![first], changes);
    for remaining in (1..SAMPLE_AGES.len() - 1).rev() {
        let (younger, changes_here) = (sizes[sizes.len() - 1], rng.below(remaining) < left);
        left -= usize::from(changes_here);
        sizes.push(if changes_here { next(younger, rng) } else { younger });
    }
    sizes
}

/// The least p-value of a χ² test of uniform ranks, over the quantities.
fn least_p(name: &str, population: &str, simulate: impl Fn(&mut Rng) -> Simulated) -> f64 {
    least_p_of(name, population, "", simulate, |tree, model, rng| sequences::evolve(tree, model, SITES, rng))
}

/// `locus` has further keys, and `evolve` makes the sequences to match. A sample whose age is none of [`SAMPLE_AGES`] is
/// known only to lie in [`UNCERTAIN_AGES`].
fn least_p_of(
    name: &str,
    population: &str,
    locus: &str,
    simulate: impl Fn(&mut Rng) -> Simulated,
    evolve: impl Fn(&Genealogy, &SiteModel, &mut Rng) -> Vec<Vec<Bases>>,
) -> f64 {
    let replicates = super::replicates(QUICK_REPLICATES);
    let site_model = SiteModel {
        rates: BranchRates::strict(0.05),
        ..SiteModel::new(RateMatrix::new([1.0; 6], [0.25; 4]), rate_categories(1, 1.0, 0.0))
    };
    let (mut rng, mut counts) = (Rng::new(1, 0), [[0.0; DRAWS + 1]; 4]);
    for replicate in 0..replicates {
        let (tree, curve) = simulate(&mut rng);
        let names: Vec<String> = (0..tree.tips()).map(|tip| format!("t{tip}")).collect();
        let date = |age: f64| {
            if SAMPLE_AGES.contains(&age) {
                format!("{:.1}", 2000.0 - age)
            } else {
                UNCERTAIN_AGES.map(|age| format!("{:.1}", 2000.0 - age)).join("..")
            }
        };
        let rows: String =
            names.iter().zip(tree.ages()).map(|(name, &age)| format!("{name}\t{}\n", date(age))).collect();
        let dates = format!("name\tdate\n{rows}");
        let data = fasta::write(&Alignment::from_rows(names, evolve(&tree, &site_model, &mut rng)));
        let analysis = format!(
            "[population]\n{population}\n[substitution]\nmodel = 'jc'\ngamma_categories = 1\n\
             [[locus]]\nfile = 'a.fasta'\nrate = 0.05\ndates = 'dates.tsv'\n{locus}\n[run]\nseed = {replicate}"
        );
        let mut chain = Chain::new(model(&analysis, &[("a.fasta", &data), ("dates.tsv", &dates)]).unwrap().into(), 0);
        (0..chain.model().warm_up).for_each(|_| chain.sweep());
        let (truth, mut ranks) = ([tree.root_age(), tree.total_length(), curve[0], curve[1]], [0; 4]);
        for _ in 0..DRAWS {
            (0..THINNING).for_each(|_| chain.sweep());
            let (trajectory, tree) = (chain.draw().trajectory, &chain.state.trees.raw[0]);
            let drawn = [tree.root_age(), tree.total_length(), trajectory.at(AGES[0]), trajectory.at(AGES[1])];
            (0..4).for_each(|quantity| ranks[quantity] += usize::from(drawn[quantity] < truth[quantity]));
        }
        (0..4).for_each(|quantity| counts[quantity][ranks[quantity]] += 1.0);
    }
    let expected = replicates as f64 / (DRAWS + 1) as f64;
    let p_values = counts.map(|counts| {
        ChiSquared::new(DRAWS as f64)
            .unwrap()
            .sf(counts.iter().map(|count| (count - expected).powi(2) / expected).sum())
    });
    let shown: Vec<String> =
        QUANTITIES.iter().zip(p_values).map(|(quantity, p)| format!("{quantity} {p:.3}")).collect();
    println!("calibration | {name} | {replicates} | {}", shown.join(" | "));
    p_values.into_iter().fold(1.0, f64::min)
}

fn constant(rng: &mut Rng) -> Simulated {
    under_ranks(&[lognormal(0.0, 0.7, rng); 6], rng)
}

#[test]
fn constant_size() {
    assert!(least_p("constant", CONSTANT, constant) > LEVEL);
}

#[test]
fn log_normal_clock() {
    let evolve = |tree: &Genealogy, model: &SiteModel, rng: &mut Rng| {
        let sigma = 0.2 + 1.3 * rng.uniform();
        let multipliers: Vec<f64> = (0..tree.nodes()).map(|_| lognormal(-0.5 * sigma * sigma, sigma, rng)).collect();
        let rates = BranchRates::new(model.rates.mean(), Some(multipliers.into()));
        sequences::evolve(tree, &SiteModel { rates, ..model.clone() }, SITES, rng)
    };
    let clock = "clock = { model = 'relaxed-lognormal', sigma = { uniform = { min = 0.2, max = 1.5 } } }";
    assert!(least_p_of("log-normal clock", CONSTANT, clock, constant, evolve) > LEVEL);
}

#[test]
fn codon_partitions() {
    let evolve = |tree: &Genealogy, model: &SiteModel, rng: &mut Rng| {
        sequences::evolve_codons(tree, model, [(); 3].map(|()| rng.exponential()), SITES, rng)
    };
    assert!(
        least_p_of("codon partitions", CONSTANT, "partitions = 'codons'\nreading_frame = 1", constant, evolve) > LEVEL
    );
}

#[test]
fn uncertain_dates() {
    let simulate = |rng: &mut Rng| {
        let (size, mut ages) = (lognormal(0.0, 0.7, rng), SAMPLE_AGES);
        ages[3..5]
            .iter_mut()
            .for_each(|age| *age = UNCERTAIN_AGES[0] + (UNCERTAIN_AGES[1] - UNCERTAIN_AGES[0]) * rng.uniform());
        (coalescent::genealogy(&ages, 1.0, rng, |age, needed, _| age + needed * size), [size; 2])
    };
    assert!(least_p("uncertain dates", CONSTANT, simulate) > LEVEL);
}

#[test]
fn a_prior_that_is_off_by_a_factor_of_two_is_caught() {
    assert!(
        least_p(
            "control: a wrong prior",
            "model = 'constant'\nsize = { lognormal = { mu = 0.7, sigma = 0.7 } }",
            constant
        ) < LEVEL
    );
}

#[test]
fn exponential_growth() {
    let population = "model = 'exponential'\nsize = { lognormal = { mu = 0.5, sigma = 0.7 } }\n\
        growth_rate = { uniform = { min = 0.1, max = 2 } }";
    let simulate = |rng: &mut Rng| {
        let (size, growth) = (lognormal(0.5, 0.7, rng), 0.1 + 1.9 * rng.uniform());
        let at = |age: f64| size * (-growth * age).exp();
        under(
            &SizeHistory { shape: Between::Exponential, ages: vec![0.0, 200.0], sizes: vec![size, at(200.0)] },
            at,
            rng,
        )
    };
    assert!(least_p("exponential", population, simulate) > LEVEL);
}

#[test]
fn stepwise_ebsp() {
    let population = "shape = 'stepwise'\nexpected_changes = 1.5\nmin_size = 0.05\n\
        mean_size = { lognormal = { mu = 0, sigma = 0.5 } }";
    let simulate = |rng: &mut Rng| {
        let poisson: Vec<f64> = (0..=5).map(|r| (1..=r).map(|k| 1.5 / f64::from(k)).product()).collect();
        let (phi, changes) = (lognormal(0.0, 0.5, rng), rng.pick(&poisson));
        let size = |_, rng: &mut Rng| 0.05 + phi * rng.exponential();
        under_ranks(&sizes_by_rank(size(0.0, rng), changes, rng, size), rng)
    };
    assert!(least_p("stepwise EBSP", population, simulate) > LEVEL);
}

#[test]
fn bayesian_skyline() {
    let population = "model = 'skyline'\ngroups = 3\nfirst_size = { lognormal = { mu = 0.3, sigma = 0.5 } }";
    let simulate = |rng: &mut Rng| {
        under_ranks(&sizes_by_rank(lognormal(0.3, 0.5, rng), 2, rng, |mean, rng| mean * rng.exponential()), rng)
    };
    assert!(least_p("Bayesian skyline", population, simulate) > LEVEL);
}

/// The time-aware prior of the sizes depends on the tree that they shape, so it cannot be simulated forwards. Many
/// draws are made with uniform smoothing, which can, and one of them is picked by its importance weight.
#[test]
fn skyride() {
    let population = "model = 'skyride'\nfirst_size = { lognormal = { mu = 0, sigma = 0.5 } }\nprecision = 0.5";
    let candidate = |rng: &mut Rng| {
        let steps: [f64; 5] = std::array::from_fn(|_| rng.normal());
        let mut sizes = vec![lognormal(0.0, 0.5, rng)];
        (0..5).for_each(|younger| sizes.push(sizes[younger] * steps[younger].exp()));
        let (tree, curve) = under_ranks(&sizes, rng);
        let ends: Vec<f64> = [0.0].into_iter().chain(tree.coalescences().map(|node| tree.age(node))).collect();
        let ratios = ends.windows(3).zip(steps).map(|(ends, step)| {
            let precision = 0.5 * 2.0 * tree.root_age() / (ends[2] - ends[0]);
            precision.sqrt() * (0.5 * step * step * (1.0 - precision)).exp()
        });
        (ratios.product::<f64>(), (tree, curve))
    };
    let simulate = |rng: &mut Rng| {
        let (weights, mut candidates): (Vec<f64>, Vec<Simulated>) = (0..3_000).map(|_| candidate(rng)).unzip();
        candidates.swap_remove(rng.pick(&weights))
    };
    assert!(least_p("Skyride", population, simulate) > LEVEL);
}

#[test]
fn skygrid() {
    let population = "model = 'skygrid'\ngrid_points = 4\ncutoff = 1.6\n\
        first_size = { lognormal = { mu = 0, sigma = 0.5 } }\n\
        precision = { lognormal = { mu = 1.5, sigma = 0.5 } }";
    let simulate = |rng: &mut Rng| {
        let (precision, mut sizes) = (lognormal(1.5, 0.5, rng), vec![lognormal(0.0, 0.5, rng)]);
        (0..4).for_each(|younger| sizes.push(sizes[younger] * lognormal(0.0, precision.powf(-0.5), rng)));
        let history = SizeHistory { shape: Between::Stepwise, ages: vec![0.0, 0.4, 0.8, 1.2, 1.6], sizes };
        under(&history, |age| history.sizes[(age / 0.4) as usize], rng)
    };
    assert!(least_p("Skygrid", population, simulate) > LEVEL);
}

/// The number of samples is data, so a data set with too few or too many is dropped together with its parameters.
#[test]
fn birth_death_skyline() {
    let population = "model = 'birth-death-skyline'\nintervals = 2\n\
        reproductive_number = { lognormal = { mu = 0.6, sigma = 0.4 } }\n\
        become_uninfectious_rate = { lognormal = { mu = 0, sigma = 0.3 } }\n\
        rho = { uniform = { min = 0.2, max = 0.8 } }\n\
        origin = { uniform = { min = 1.2, max = 3 } }\ncondition_on_survival = false";
    let simulate = |rng: &mut Rng| loop {
        let outbreak = Outbreak {
            origin: 1.2 + 1.8 * rng.uniform(),
            reproductive_numbers: vec![lognormal(0.6, 0.4, rng), lognormal(0.6, 0.4, rng)],
            become_uninfectious_rate: lognormal(0.0, 0.3, rng),
            sampling_proportion: 0.0,
            rho: 0.2 + 0.6 * rng.uniform(),
            samples: [4, 9],
        };
        if let Some(tree) = outbreak.attempt(rng, &mut 100_000) {
            break (tree, AGES.map(|age| outbreak.reproductive_numbers[usize::from(age < 0.5 * outbreak.origin)]));
        }
    };
    assert!(least_p("birth-death skyline", population, simulate) > LEVEL);
}
