//! Each move, with the least else that makes the chain irreducible, must keep the posterior that the oracle finds.

use super::oracle::{self, Population, draw, factors};
use super::*;
use crate::data::Genealogy;
use crate::math::{Parameter, Rng};
use crate::model::tests::model;
use crate::sampler::global_moves::GlobalMove::{self, EpochScale, NonCentred, Scale, UpDown};
use crate::sampler::modes::{Coordinates, Mode};
use crate::sampler::short_loci::Rounds;
use crate::sampler::state::State;
use crate::sampler::tour::SPRS;
use crate::tree_prior::plain::{log_coalescent, ranked};
use crate::tree_prior::{ChangePoint, Demography};

const AGES: Move = Move::Nodes { ages: true, nnis: false };
const NNIS: Move = Move::Tour(Stops { ages: false, nnis: true, sprs: &[] });
const EACH_LOCUS: Move = Move::ScaleEachLocus { up_down: false };
const UP_DOWN: Move = Move::ScaleEachLocus { up_down: true };
const PARAMETERS: [Move; 7] = [
    Move::Phase,
    Move::Population,
    Move::ClockRates,
    Move::RateMatrices,
    Move::SiteRates,
    Move::BranchRates,
    Move::SampleAges,
];

/// These depend on the tree prior. A move under test is repeated, so that the others do not wash out a bias in it.
const PRIOR_MOVES: [&[Move]; 5] = [
    &[Move::HistorySpr, Move::HistorySpr, Move::Nodes { ages: true, nnis: true }, Move::HistorySpr, Move::HistorySpr],
    &[Move::Nodes { ages: true, nnis: true }],
    &[AGES, NNIS, Move::Global(&[Scale; 3])],
    &[AGES, NNIS, Move::Global(&[NonCentred; 6]), Move::PopulationNonCentred],
    &[AGES, NNIS, EACH_LOCUS, EACH_LOCUS],
];

/// These see the tree prior only through its density.
const OTHER_MOVES: [&[Move]; 9] = [
    &[AGES, Move::Tour(Stops { ages: false, nnis: false, sprs: &[SprKind::KeepsAge; 3] })],
    &[AGES, NNIS, Move::Lengths, Move::Lengths, Move::Lengths],
    &[AGES, NNIS],
    &[Move::Tour(Stops { ages: true, nnis: true, sprs: &[] })],
    &[Move::Tour(Stops { ages: true, nnis: false, sprs: &[SprKind::DrawsAge; 2] })],
    &[AGES, NNIS, Move::Global(&[UpDown; 3])],
    &[AGES, NNIS, Move::Global(&[EpochScale; 4])],
    &[AGES, NNIS, Move::Global(&[GlobalMove::ChangePoint; 4])],
    &[AGES, NNIS, UP_DOWN, UP_DOWN],
];

/// Only a locus whose sites conflict has these tours.
const IMPUTED_TOURS: &[Move] = &[AGES, Move::ImputedTour(Stops { ages: true, nnis: true, sprs: SPRS })];

const JC: &str = "model = 'jc'\ngamma_categories = 1";
const HKY: &str = "linked = true\ngamma_categories = 2\nfrequencies = { dirichlet = [18, 12, 12, 8] }";
/// Under such frequencies, a subtree that takes on another base changes its exposure a good deal.
const UNEVEN: &str = "linked = true\nkappa = 4\ngamma_categories = 1\nfrequencies = { dirichlet = [8, 40, 80, 12] }";

const SEQUENCES: [&str; 2] = [
    ">a_2000.0\nAACGTAA\n>b_1999.7\nAACGTAA\n>c_2000.0\nAGCGYAA\n>d_1999.2\nAGCTTAA\n",
    ">e_1999.9\nCCA\n>f_1999.9\nCTA\n>g_1999.5\nCCA\n",
];

/// Two sites conflict, and whole clades can lack a site.
const GAPPY: &str = ">a_2000.0\nACNTG\n>b_1999.7\nACNNG\n>c_2000.0\nGCTNN\n>d_1999.2\nGTCTN\n>e_1999.8\nATNNG\n";
/// Both individuals are heterozygous at the first two sites, and each at one more.
const DIPLOIDS: &str = ">a_2000.0\nRYKAAC\n>d_1999.2\nRYGMAN\n";
const SHARED_SAMPLES: &str = ">a_2000.0\nCCA\n>b_1999.7\nCTA\n>d_1999.2\nCCA\n";
const UNCERTAIN_DATES: &str =
    "name\tdate\na_2000.0\t2000.0\nb_1999.7\t1999.1..1999.9\nc_2000.0\t2000.0\nd_1999.2\t1999.4 ± 0.3\n";

#[derive(Clone, Copy)]
struct Case {
    population: &'static str,
    oracle: Population,
    loci: usize,
    dated: bool,
    data: bool,
    substitution: &'static str,
    /// The rest of the first locus's table, and of the second's.
    first: &'static str,
    second: &'static str,
    every_move: bool,
    further_moves: &'static [&'static [Move<'static>]],
}

impl Case {
    fn model(self) -> Arc<Model> {
        let blank = |text: &str| {
            text.lines().map(|line| format!("{}\n", if line.starts_with('>') { line } else { "N" })).collect()
        };
        let [first, second]: [String; 2] = SEQUENCES.map(|text| if self.data { text.into() } else { blank(text) });
        let dates = if self.dated { "dates = 'names'" } else { "" };
        let loci = [
            format!("[[locus]]\n{dates}\n{}\n", self.first),
            format!("[[locus]]\nfactor = 0.5\n{dates}\n{}\n", self.second),
        ];
        let toml = format!(
            "[population]\n{}\n[substitution]\n{}\n{}[run]\nseed = 1\nlog_ages = [0.1, 0.6, 2]",
            self.population,
            self.substitution,
            loci[..self.loci].concat(),
        );
        Arc::new(
            model(
                &toml,
                &[
                    ("1.fasta", &first),
                    ("2.fasta", &second),
                    ("2.tree", "((e:0.2,f:0.2):0.5,g:0.7);"),
                    ("3.fasta", SHARED_SAMPLES),
                    ("gappy.fasta", GAPPY),
                    ("diploids.fasta", DIPLOIDS),
                    ("dates.tsv", UNCERTAIN_DATES),
                ],
            )
            .unwrap(),
        )
    }

    fn check(self) {
        let model = self.model();
        let names: Vec<&str> = model
            .columns
            .iter()
            .map(|column| column.name.as_str())
            .chain(["cherry", "balanced", "phase", "other phase"])
            .collect();
        let statistics = |State { trees, demography, values }: &State, log_likelihood: f64| {
            let trajectory = model.tree_prior.trajectory(demography, &trees.raw);
            let phase = &values.phases.raw[0];
            // Tames the tails, so that standard errors can be trusted.
            let mut values: Vec<f64> =
                model.row(trees, demography, values, &trajectory, log_likelihood).iter().map(|x| x.asinh()).collect();
            let tree = &trees.raw[0];
            values.push(f64::from(tree.sibling(0) == 1));
            values.push(f64::from(tree.children(tree.root()).iter().all(|&child| !tree.is_tip(child))));
            values.extend([2, 4].map(|other| f64::from(phase.first() == phase.get(other))));
            values
        };
        let expected = oracle::posterior(&model, self.oracle, statistics);

        let schedules =
            PRIOR_MOVES.iter().chain(self.further_moves).chain(OTHER_MOVES.iter().filter(|_| self.every_move));
        // A tour makes few steps on four tips, so alone it needs more sweeps for the same ESS.
        let length = |moves: &[Move]| if let [Move::Tour(_)] = moves { 30_000 } else { 12_000 };
        let schedules =
            schedules.map(|moves| ([moves, &PARAMETERS[..]].concat(), length(moves))).chain([(Vec::new(), 4_000)]);
        assert_none(schedules.flat_map(|(moves, sweeps)| {
            let found = traces(&model, &moves, sweeps, |chain| statistics(&chain.state, chain.log_likelihood()));
            let compare = |i: usize| {
                Estimate::of(&found[i]).differs(expected[i], MANY_COMPARISONS, &format!("{moves:?} {}", names[i]))
            };
            (0..names.len()).map(compare).collect::<Vec<_>>()
        }));
    }
}

/// Change points on the coalescences of `count` distinct ranks among the first `candidates`, from young to old.
fn change_points_by_rank(
    trees: &[Genealogy],
    candidates: usize,
    count: usize,
    rng: &mut Rng,
    mut size: impl FnMut(&mut Rng) -> f64,
) -> Vec<ChangePoint> {
    let mut nodes = ranked(trees)[..candidates].to_vec();
    while nodes.len() > count {
        nodes.remove(rng.below(nodes.len()));
    }
    nodes.into_iter().map(|(locus, node)| ChangePoint { locus, node, size: size(rng) }).collect()
}

fn with_plain_coalescent(model: &Model, demography: Demography, trees: &[Genealogy]) -> (Demography, f64) {
    let log_density = log_coalescent(&model.tree_prior.trajectory(&demography, trees), trees, &factors(model));
    (demography, log_density)
}

fn ebsp(model: &Model, trees: &[Genealogy], rng: &mut Rng) -> (Demography, f64) {
    let spec = &model.analysis.population;
    let candidates = ranked(trees).len() - usize::from(spec.shape == Some(crate::tree_prior::Shape::Stepwise));
    let mean = spec.expected_changes.unwrap();
    let poisson: Vec<f64> = (0..=candidates).map(|r| (1..=r).map(|k| mean / k as f64).product()).collect();
    let (changes, phi) = (rng.pick(&poisson), draw(spec.mean_size.unwrap(), rng));
    let size = |rng: &mut Rng| spec.min_size.unwrap() + phi * rng.exponential();
    let demography = Demography {
        values: vec![size(rng), phi],
        change_points: change_points_by_rank(trees, candidates, changes, rng, size),
    };
    with_plain_coalescent(model, demography, trees)
}

const LINEAR: Case = Case {
    population: "expected_changes = 1.2\nmin_size = 0.35\nmean_size = { lognormal = { mu = -0.4, sigma = 0.3 } }",
    oracle: ebsp,
    loci: 2,
    dated: false,
    data: false,
    substitution: JC,
    first: "file = '1.fasta'\nrate = { lognormal = { mu = -2, sigma = 0.4 } }",
    second: "file = '2.fasta'\nrate = 0.15",
    every_move: false,
    further_moves: &[],
};

const STEPWISE: Case = Case {
    population: "shape = 'stepwise'\nexpected_changes = 1.2\nmin_size = 0.35\n\
        mean_size = { lognormal = { mu = -0.4, sigma = 0.3 } }",
    ..LINEAR
};

#[test]
fn linear_ebsp_without_data() {
    Case { every_move: true, ..LINEAR }.check();
}

#[test]
fn linear_ebsp_with_dates_and_data() {
    Case { dated: true, data: true, substitution: HKY, every_move: true, ..LINEAR }.check();
}

#[test]
fn linear_ebsp_with_midpoints() {
    let population = "midpoints = true\nexpected_changes = 1.2\nmin_size = 0.35\n\
        mean_size = { lognormal = { mu = -0.4, sigma = 0.3 } }";
    Case { population, dated: true, ..LINEAR }.check();
}

#[test]
fn stepwise_ebsp_with_dates() {
    Case { dated: true, every_move: true, ..STEPWISE }.check();
}

#[test]
fn shifts_of_the_groups_of_one_dated_locus() {
    let further_moves: &[&[Move]] = &[&[AGES, NNIS, Move::Global(&[GlobalMove::GroupShift; 8])]];
    let first = "file = 'gappy.fasta'\nrate = { lognormal = { mu = -2, sigma = 0.4 } }";
    Case { loci: 1, dated: true, data: true, first, further_moves, ..STEPWISE }.check();
}

/// Two loci get a very coarse grid, so the true likelihood has much to correct.
const SHORT_LOCI: &[&[Move]] = &[
    &[Move::ShortLoci(Rounds { count: 1, reverses: false }), AGES],
    &[Move::HistorySpr, Move::ShortLoci(Rounds { count: 2, reverses: true })],
];

#[test]
fn stepwise_ebsp_with_data() {
    Case { data: true, further_moves: SHORT_LOCI, ..STEPWISE }.check();
}

#[test]
fn linear_ebsp_with_data() {
    Case {
        data: true,
        substitution: UNEVEN,
        first: "file = 'gappy.fasta'\nrate = 0.4",
        further_moves: SHORT_LOCI,
        ..LINEAR
    }
    .check();
}

#[test]
fn ebsp_beside_a_fixed_tree() {
    Case { data: true, second: "file = '2.tree'", ..LINEAR }.check();
}

fn constant(model: &Model, trees: &[Genealogy], rng: &mut Rng) -> (Demography, f64) {
    let spec = &model.analysis.population;
    let values = [spec.size, spec.growth_rate].into_iter().flatten().map(|parameter| draw(parameter, rng)).collect();
    with_plain_coalescent(model, Demography::of(values), trees)
}

const CONSTANT: Case = Case {
    population: "model = 'constant'\nsize = { lognormal = { mu = 0, sigma = 0.4 } }",
    oracle: constant,
    dated: true,
    ..LINEAR
};

#[test]
fn constant_size_with_gtr_invariant_sites_sequencing_error_and_a_relative_rate() {
    let substitution = "model = 'gtr'\nlinked = true\ngamma_categories = 1\nfrequencies = 'equal'\n\
                        invariant_sites = { uniform = { min = 0, max = 0.6 } }\n\
                        exchange = { AC = 0.4, CG = 0.4, AT = { lognormal = { mu = -1, sigma = 0.5 } } }";
    let second = "file = '2.fasta'\nrelative_to = '1'\nrate = { lognormal = { mu = 0, sigma = 0.5 } }\n\
                  error_rate = { uniform = { min = 0, max = 0.2 } }";
    Case { data: true, substitution, second, every_move: true, ..CONSTANT }.check();
}

#[test]
fn a_log_normal_clock() {
    let first = "file = '1.fasta'\nrate = { lognormal = { mu = -1.5, sigma = 0.5 } }\n\
                 clock = { model = 'relaxed-lognormal', sigma = { uniform = { min = 0.1, max = 1.5 } } }";
    // The branch rates follow these moves only in part, so a fault would take many of them to show.
    let further_moves: &[&[Move]] = &[&[AGES, NNIS, Move::Global(&[EpochScale; 60])]];
    Case { first, loci: 1, dated: true, data: true, every_move: true, further_moves, ..LINEAR }.check();
}

/// The frequencies are uneven, as in [`UNEVEN`].
#[test]
fn five_tips_with_gaps_and_homoplasy() {
    let substitution =
        "kappa = 4\ngamma_categories = 2\ngamma_shape = 1\nfrequencies = { dirichlet = [8, 40, 80, 12] }";
    Case {
        first: "file = 'gappy.fasta'\nrate = 0.3",
        loci: 1,
        data: true,
        substitution,
        further_moves: &[IMPUTED_TOURS, &[AGES, NNIS, Move::RareBases, Move::RareBases, Move::RareBases]],
        ..CONSTANT
    }
    .check();
}

#[test]
fn unphased_diploids_with_an_uncertain_date() {
    let first = "file = 'diploids.fasta'\nphase = 'unknown'\nfactor = 1\nrate = 0.2\ndates = 'dates.tsv'";
    Case { first, loci: 1, dated: false, data: true, substitution: HKY, every_move: true, ..CONSTANT }.check();
}

#[test]
fn a_gamma_clock_with_the_ctmc_reference_prior() {
    let first = "file = '1.fasta'\nrate = 'ctmc-reference'\n\
                 clock = { model = 'relaxed-gamma', sigma = { uniform = { min = 0.2, max = 1 } } }";
    Case { first, loci: 1, dated: true, data: true, substitution: HKY, every_move: true, ..STEPWISE }.check();
}

#[test]
fn partitions_with_a_calibrated_root() {
    let first = "file = '1.fasta'\nrate = { lognormal = { mu = -2, sigma = 0.4 } }\nerror_rate = 0.01\n\
                 root_age = { normal = { mean = 2, sd = 0.6 } }\npartition = [{ sites = '1 3 6 7' }, { sites = '2 4' }, { sites = '5' }]";
    Case { first, loci: 1, dated: true, data: true, substitution: HKY, every_move: true, ..LINEAR }.check();
}

#[test]
fn a_monophyletic_clade_and_a_calibrated_one() {
    let first = "file = '1.fasta'\nrate = { lognormal = { mu = -2, sigma = 0.4 } }\nclade = [\
                 { name = 'x', samples = ['a_2000.0', 'b_1999.7', 'c_2000.0'], age = { normal = { mean = 1.5, sd = 0.6 } } },\
                 { name = 'y', samples = ['a_2000.0', 'c_2000.0'], monophyletic = false, age = { exponential = { mean = 0.5 } } }]";
    Case { first, loci: 1, dated: true, data: true, every_move: true, ..LINEAR }.check();
}

#[test]
fn a_relaxed_clock_for_each_partition_under_tim() {
    let first = "file = '1.fasta'\nrate = { lognormal = { mu = -2, sigma = 0.4 } }\nrate_partition = 'part2'\n\
                 partition = [{ sites = '1 3 4' }, { sites = '2 5-7' }]\n\
                 clock = { model = 'relaxed-lognormal', linked = false, sigma = { uniform = { min = 0.1, max = 1.2 } } }";
    let substitution = "model = 'tim'\nlinked = true\ngamma_categories = 1\nfrequencies = 'equal'";
    Case { first, loci: 1, dated: true, data: true, substitution, ..LINEAR }.check();
}

#[test]
fn uncertain_dates_that_two_loci_share() {
    let first = "file = '1.fasta'\nrate = { lognormal = { mu = -2, sigma = 0.4 } }\ndates = 'dates.tsv'";
    let second = "file = '3.fasta'\nrate = 0.15\ndates = 'dates.tsv'";
    let case = Case { first, second, data: true, ..LINEAR };
    assert_eq!(case.model().sampled_ages.iter().map(|sample| sample.tips.len()).collect::<Vec<_>>(), [2, 2]);
    case.check();
}

#[test]
fn exponential_growth() {
    let population = "model = 'exponential'\nsize = { lognormal = { mu = 0.5, sigma = 0.5 } }\n\
        growth_rate = { uniform = { min = -0.05, max = 1.5 } }";
    Case { population, ..CONSTANT }.check();
}

/// A random walk whose steps have precision τ × weight. In BEAST's form its density lacks Π √weight.
fn gmrf(model: &Model, trees: &[Genealogy], rng: &mut Rng) -> (Demography, f64) {
    let spec = &model.analysis.population;
    let ages: Vec<f64> =
        [0.0].into_iter().chain(ranked(trees).into_iter().map(|(locus, node)| trees[locus].age(node))).collect();
    let weights: Vec<f64> = match spec.grid_points {
        Some(points) => vec![1.0; points as usize],
        None => ages.windows(3).map(|ends| 2.0 * trees[0].root_age() / (ends[2] - ends[0])).collect(),
    };
    let (precision, mut values) = (draw(spec.precision.unwrap(), rng), vec![draw(spec.first_size.unwrap(), rng).ln()]);
    for (step, weight) in weights.iter().enumerate() {
        values.push(values[step] + rng.normal() / (precision * weight).sqrt());
    }
    values.push(precision);
    let (demography, log_density) = with_plain_coalescent(model, Demography::of(values), trees);
    let lacking = weights.iter().filter(|_| spec.normalised == Some(false)).map(|weight| 0.5 * weight.ln());
    (demography, log_density - lacking.sum::<f64>())
}

#[test]
fn skyride() {
    let population = "model = 'skyride'\nfirst_size = { lognormal = { mu = 0, sigma = 0.4 } }\n\
        precision = { lognormal = { mu = 0.7, sigma = 0.6 } }";
    Case { population, oracle: gmrf, loci: 1, ..CONSTANT }.check();
}

#[test]
fn skyride_in_beasts_form() {
    let population = "model = 'skyride'\nnormalised = false\nfirst_size = { lognormal = { mu = 0, sigma = 0.4 } }\n\
        precision = { lognormal = { mu = 0.7, sigma = 0.6 } }";
    Case { population, oracle: gmrf, loci: 1, ..CONSTANT }.check();
}

#[test]
fn a_rate_from_a_hierarchy() {
    let second = "file = '2.fasta'\n[locus_rates]\nmean = { lognormal = { mu = -1.5, sigma = 0.5 } }\n\
                  sigma = { lognormal = { mu = -0.5, sigma = 0.4 } }";
    Case { data: true, substitution: HKY, second, every_move: true, ..CONSTANT }.check();
}

#[test]
fn skygrid() {
    let population = "model = 'skygrid'\ngrid_points = 4\ncutoff = 2\n\
        first_size = { uniform = { min = 0.5, max = 2 } }\n\
        precision = { lognormal = { mu = 2, sigma = 0.6 } }";
    Case { population, oracle: gmrf, ..CONSTANT }.check();
}

/// The density of the tree is the one that is checked against BDSKY's values.
fn birth_death(model: &Model, trees: &[Genealogy], rng: &mut Rng) -> (Demography, f64) {
    let spec = &model.analysis.population;
    let lists = [
        (spec.origin.or(Some(Parameter::Fixed(0.0))), Some(1)),
        (spec.rho, Some(1)),
        (spec.reproductive_number, spec.intervals),
        (spec.become_uninfectious_rate, spec.become_uninfectious_intervals),
        (spec.sampling_proportion, spec.sampling_intervals),
    ];
    let parameters: Vec<Parameter> =
        lists.into_iter().flat_map(|(parameter, count)| vec![parameter.unwrap(); count.unwrap() as usize]).collect();
    let demography = Demography::of(parameters.iter().map(|&parameter| draw(parameter, rng)).collect());
    let log_priors = parameters
        .iter()
        .zip(&demography.values)
        .filter_map(|(parameter, &value)| Some(parameter.prior()?.log_density(value)));
    let log_density = model.tree_prior.log_density(&demography, trees) - log_priors.sum::<f64>();
    (demography, log_density)
}

#[test]
fn birth_death_with_samples_of_one_time() {
    let population = "model = 'birth-death-skyline'\nintervals = 3\n\
        reproductive_number = { lognormal = { mu = 0.3, sigma = 0.5 } }\n\
        become_uninfectious_rate = { lognormal = { mu = 0, sigma = 0.5 } }\n\
        rho = { uniform = { min = 0.05, max = 0.9 } }\n\
        origin = { lognormal = { mu = 1, sigma = 0.4 } }";
    Case { population, oracle: birth_death, loci: 1, dated: false, ..CONSTANT }.check();
}

/// Scouts would find one mode here, so the jumps are given a map of two halves of it, which is rough on purpose.
#[test]
fn jumps_between_modes_keep_the_posterior_however_rough_their_map() {
    let population = "model = 'birth-death-skyline'\nintervals = 2\n\
        reproductive_number = { lognormal = { mu = 0.3, sigma = 0.4 } }\n\
        become_uninfectious_rate = { lognormal = { mu = 0.3, sigma = 0.3 } }\n\
        sampling_proportion = { uniform = { min = 0.3, max = 0.9 } }\n\
        origin = { lognormal = { mu = 0.8, sigma = 0.4 } }";
    let model = Case { population, loci: 1, data: true, ..CONSTANT }.model();
    let statistics = |State { trees, demography, values }: &State| {
        let ages = [trees.raw[0].root_age(), trees.raw[0].total_length(), values.scalars.raw[0]];
        demography.values.iter().chain(&ages).map(|x| x.asinh()).collect::<Vec<f64>>()
    };
    let expected = oracle::posterior(&model, birth_death, |state, _| statistics(state));
    let (coordinates, mut chain) = (Coordinates::of(&model).unwrap(), Chain::new(model.clone(), 0));
    let mut halves = [Vec::new(), Vec::new()];
    for _ in 0..chain.model().warm_up {
        chain.sweep();
        halves[usize::from(chain.state.demography.values[0] > 1.9)].push(coordinates.sighting(&chain.state));
    }
    chain.modes = Some(halves.iter().map(|half| Mode::of(half).unwrap()).collect());
    let moves = [[AGES, NNIS, Move::Population, Move::ClockRates].as_slice(), &[Move::ModeJump; 9]].concat();
    let mut draw = |_| {
        chain.sweep_with(&moves);
        statistics(&chain.state)
    };
    let draws: Vec<Vec<f64>> = (0..8_000).map(&mut draw).collect();
    let counts = chain.to_state().proposer.statistics.counts;
    assert!(counts.iter().any(|(name, count)| name == "jump between modes" && count.accepted > 50), "{counts:?}");
    assert_none(expected.into_iter().enumerate().map(|(i, expected)| {
        let trace: Vec<f64> = draws.iter().map(|draw| draw[i]).collect();
        Estimate::of(&trace).differs(expected, MANY_COMPARISONS, &i.to_string())
    }));
}

#[test]
fn birth_death_with_dated_samples_from_the_root() {
    let population = "model = 'birth-death-skyline'\nintervals = 2\n\
        reproductive_number = { lognormal = { mu = 0.3, sigma = 0.4 } }\n\
        become_uninfectious_rate = { lognormal = { mu = 0.3, sigma = 0.3 } }\n\
        become_uninfectious_intervals = 2\n\
        sampling_proportion = { uniform = { min = 0.3, max = 0.9 } }\nstart_at_root = true";
    Case { population, oracle: birth_death, loci: 1, ..CONSTANT }.check();
}
