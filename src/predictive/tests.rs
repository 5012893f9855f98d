//! How often the checks fail on data sets with a known fault, and without one. `npm run validate fit` prints the table.

use std::sync::Arc;

use crate::analysis::Goal;
use crate::data::Alignment;
use crate::formats::{fasta, read_alignment};
use crate::model::Model;
use crate::run::Run;
use crate::simulate::{DataSet, Scenario};
use crate::summary::{Cause, ModelChecks};
use crate::tree_prior::PopulationModel;

/// θ is 5 per locus.
const LOCUS: &str = "[[locus]]\nsites = 500\nrate = 5e-7\nkappa = 4\n";
const CONSTANT: &str = "ages = [0]\nsizes = [10_000]";
const GROWING: &str = "ages = [0, 5_000]\nsizes = [100_000, 5_000]";
const TWO_DEMES: &str = "islands = { demes = 2, migrants = 0.2, sampled = 2 }";

#[derive(Clone, Copy, PartialEq)]
enum Twist {
    None,
    /// Each locus is pasted together from five genealogies.
    Recombination,
    /// One locus in ten has a fiftieth of the size.
    Sweep,
    /// The analysis is of a constant size.
    Stiff,
}

#[derive(Clone, Copy)]
struct Case {
    name: &'static str,
    history: &'static str,
    loci: usize,
    keys: &'static str,
    twist: Twist,
}

const SOUND: Case = Case { name: "Sound: ten loci", history: CONSTANT, loci: 10, keys: "", twist: Twist::None };
const STRUCTURED: Case = Case { name: "Two demes, Nm = 0.2: ten loci", keys: TWO_DEMES, ..SOUND };

fn checks(Case { history, loci, keys, twist, .. }: Case, seed: u64) -> ModelChecks {
    let samples = match keys.contains("sample_ages") {
        true => String::new(),
        false => format!("samples = {}", if loci == 1 { 40 } else { 12 }),
    };
    let design = |copies: usize| format!("{LOCUS}copies = {copies}\n{samples}\n{keys}\n");
    let designs = match twist {
        Twist::Recombination => design(5 * loci).replace("sites = 500", "sites = 100"),
        Twist::Sweep => format!("{}factor = 0.02\n{}", design(1), design(loci - 1)),
        _ => design(loci),
    };
    let scenario = format!("unit = 'years'\nseed = {seed}\n[history]\n{history}\n{designs}");
    let DataSet { mut analysis, mut inputs, .. } =
        DataSet::new(&Scenario::parse("", scenario.as_bytes()).unwrap()).unwrap();
    if twist == Twist::Recombination {
        for pieces in analysis.locus.chunks(5) {
            let read = pieces
                .iter()
                .map(|own| read_alignment("", &inputs[own.file.as_ref().unwrap()], &mut Vec::new()).unwrap());
            let read: Vec<Alignment> = read.collect();
            let rows = (0..read[0].names.len()).map(|row| read.iter().flat_map(|piece| piece.row(row)).collect());
            inputs.insert(
                pieces[0].file.clone().unwrap(),
                fasta::write(&Alignment::from_rows(read[0].names.clone(), rows)).into(),
            );
        }
        analysis.locus = analysis.locus.into_iter().step_by(5).collect();
    }
    analysis.locus.iter_mut().for_each(|locus| (locus.factor, locus.error_rate) = (Some(1.0), None));
    analysis.population.model = (twist == Twist::Stiff).then_some(PopulationModel::Constant);
    (analysis.run.seed, analysis.run.chains) = (Some(seed), Some(1));
    Goal { sweeps: Some(200), ..Goal::default() }.apply(&mut analysis.run);
    let mut run = Run::new(Arc::new(Model::new(&analysis, &inputs).unwrap()));
    run.finish(200).unwrap();
    run.checked(run.summary().unwrap()).model_checks.unwrap()
}

#[test]
fn slow_structure_is_named_and_sound_data_mostly_pass() {
    let count = |case, cause| (0..8).filter(|&seed| checks(case, seed).cause == cause).count();
    // At the promised rates of 90%, each of these fails one time in 200.
    assert!(count(STRUCTURED, Some(Cause::Structure)) >= 5);
    assert!(count(SOUND, None) >= 5);
}

#[test]
#[ignore = "it takes minutes"]
fn false_alarms_and_power() {
    let replicates: u64 = std::env::var("SKYGLASS_REPLICATES").map_or(40, |text| text.parse().unwrap());
    let errors = Case { name: "Errors at 1 base in 1,000: ten loci", keys: "error_rate = 1e-3", ..SOUND };
    let recombinant = Case { name: "Recombination: ten loci", twist: Twist::Recombination, ..SOUND };
    let (mut false_alarms, mut power) = (Vec::new(), 0.0);
    for case in [
        SOUND,
        Case { name: "Sound: one locus", loci: 1, ..SOUND },
        Case { name: "Sound: ten loci after growth", history: GROWING, ..SOUND },
        Case {
            name: "Sound: ten dated loci",
            keys: "sample_ages = [0, 0, 0, 0, 3e3, 3e3, 6e3, 6e3, 9e3, 9e3, 2e4, 2e4]",
            ..SOUND
        },
        Case { name: "Sound: ten unphased loci", keys: "unphased = true", ..SOUND },
        STRUCTURED,
        Case { name: "Two demes, Nm = 0.2: one locus", loci: 1, ..STRUCTURED },
        errors,
        Case { name: "The same errors, analysed as a constant size", twist: Twist::Stiff, ..errors },
        recombinant,
        Case { name: "Recombination: one locus", loci: 1, ..recombinant },
        Case { name: "A sweep at one of ten loci", twist: Twist::Sweep, ..SOUND },
    ] {
        let all: Vec<ModelChecks> = (100..100 + replicates).map(|seed| checks(case, seed)).collect();
        let causes: Vec<Cause> = all.iter().filter_map(|one| one.cause).collect();
        let each = [Cause::Structure, Cause::Recombination, Cause::UnusualLoci, Cause::Errors, Cause::Shape]
            .map(|cause| causes.iter().filter(|&&other| other == cause).count().to_string());
        let named = all.iter().filter(|one| one.unusual_loci.iter().any(|name| name == "locus1")).count();
        println!(
            "fit | {} | {} of {replicates} | {} | first locus named: {named}",
            case.name,
            causes.len(),
            each.join(" | ")
        );
        let share = causes.len() as f64 / replicates as f64;
        false_alarms.extend(case.name.starts_with("Sound").then_some(share));
        if case.name == STRUCTURED.name {
            power = share;
        }
    }
    assert!(power >= 0.9);
    assert!(false_alarms.iter().sum::<f64>() <= 0.1 * false_alarms.len() as f64);
}
