//! The order of loci and sequences, the unit of time and the calendar's zero must not change the posterior.

use std::sync::Arc;

use crate::formats::fasta;
use crate::math::Rng;
use crate::model::tests::model;
use crate::run::Run;
use crate::simulate::DataSet;
use crate::simulate::tests::scenario;

/// A way to present the same data.
#[derive(Clone, Copy, Debug)]
struct Presentation {
    reverses_loci: bool,
    shuffles_sequences: bool,
    /// Multiplies every age.
    time: f64,
    youngest_year: f64,
}

const PLAIN: Presentation =
    Presentation { reverses_loci: false, shuffles_sequences: false, time: 1.0, youngest_year: 2000.0 };
const SAMPLE_AGES: [f64; 8] = [0.0, 0.0, 0.0, 5.0, 10.0, 20.0, 30.0, 40.0];

/// The mean and standard error of ln N at two ages, in the plain unit. The loci's rates differ tenfold.
fn log_sizes(population: &str, is_dated: bool, how: Presentation) -> [(f64, f64); 2] {
    let ages = SAMPLE_AGES.map(|age| age * f64::from(is_dated));
    let designs =
        [2e-5, 6e-5, 2e-4].map(|rate| format!("[[locus]]\nsample_ages = {ages:?}\nsites = 1000\nrate = {rate}\n"));
    let data = DataSet::new(&scenario(&format!("seed = 1\n[history]\nages = [0]\nsizes = [50]\n{}", designs.concat())))
        .unwrap();
    let mut names = ["locus1.fasta", "locus2.fasta", "locus3.fasta"];
    if how.reverses_loci {
        names.reverse();
    }
    let mut rng = Rng::new(1, 0);
    let texts = names.map(|name| {
        let alignment = crate::formats::read_alignment(name, &data.inputs[name], &mut Vec::new()).unwrap();
        let mut order: Vec<usize> = (0..alignment.names.len()).collect();
        if how.shuffles_sequences {
            rng.shuffle(&mut order);
        }
        fasta::write(&alignment.select_sequences(&order))
    });
    let rows = (1..).zip(ages).map(|(tip, age)| format!("s{tip}\t{:.3}\n", how.youngest_year - how.time * age));
    let table = format!("name\tdate\n{}", rows.collect::<String>());
    let loci = names
        .map(|name| format!("[[locus]]\nfile = '{name}'\n{}\n", if is_dated { "dates = 'dates.tsv'" } else { "" }));
    let log_ages = if is_dated { [5.0, 50.0] } else { [5e-4, 5e-3] }.map(|age| age * how.time);
    let toml = format!(
        "[population]\nmodel = '{population}'\n[substitution]\nmodel = 'jc'\ngamma_categories = 1\n{}\
         [run]\nseed = 1\nchains = 1\ness = 300\nlog_ages = {log_ages:?}",
        loci.concat()
    );
    let files: Vec<_> =
        names.into_iter().zip(texts.iter().map(String::as_str)).chain([("dates.tsv", table.as_str())]).collect();
    let mut run = Run::new(Arc::new(model(&toml, &files).unwrap()));
    run.finish(u64::MAX).unwrap();
    let parameters = run.summary().unwrap().parameters;
    parameters.last_chunk::<2>().unwrap().each_ref().map(|size| {
        assert!(size.ess.unwrap() > 200.0, "{population}, {how:?}: {size:?}");
        (size.estimate.mean - how.time.ln(), size.estimate.sd / size.ess.unwrap().sqrt())
    })
}

fn assert_same(population: &str, is_dated: bool, others: &[Presentation]) {
    let plain = log_sizes(population, is_dated, PLAIN);
    for &how in others {
        for (found, expected) in log_sizes(population, is_dated, how).into_iter().zip(plain) {
            let is_close = (found.0 - expected.0).abs() < 4.0 * found.1.hypot(expected.1);
            assert!(is_close, "{population}, {how:?}: {found:?} against {expected:?}");
        }
    }
}

const REORDERED: Presentation = Presentation { reverses_loci: true, shuffles_sequences: true, ..PLAIN };

#[test]
fn the_order_of_loci_and_sequences_does_not_matter_without_rates() {
    assert_same("ebsp", false, &[REORDERED]);
}

#[test]
fn order_unit_and_calendar_do_not_matter_with_dates() {
    let others = [REORDERED, Presentation { time: 10.0, ..PLAIN }, Presentation { youngest_year: 1850.5, ..PLAIN }];
    for population in ["ebsp", "exponential", "skygrid"] {
        assert_same(population, true, &others);
    }
}
