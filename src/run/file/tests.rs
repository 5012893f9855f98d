//! Run files from other versions: older, newer and damaged.

use ciborium::Value;

use super::*;
use crate::analysis::Goal;
use crate::run::Runner;
use crate::run::tests::{files, finish, model};
use crate::sampler::{Chain, Step};
use crate::summary::Ending;

fn record_of(run: &Run) -> RunRecord {
    let mut bytes = Vec::new();
    run.write(&run.model().analysis, files().into_iter().collect(), &mut bytes).unwrap();
    decode(unwrap("run.skyglass", &bytes).unwrap().1).unwrap()
}

fn stored(settings: &str) -> RunRecord {
    record_of(&finish(&model(settings), &[u64::MAX]))
}

fn wrapped(record: &impl serde::Serialize) -> Vec<u8> {
    let mut bytes = Vec::new();
    wrap(record, &mut bytes).unwrap();
    bytes
}

fn extended(bytes: &[u8], sweeps: u64) -> Run {
    let mut run = Run::from_bytes("run.skyglass", bytes).unwrap().0;
    run.resume(Goal { sweeps: Some(sweeps), ..Goal::default() }).unwrap();
    run.finish(u64::MAX).unwrap();
    assert_eq!((run.ending(), run.sweeps()), (Some(Ending::Sweeps), sweeps));
    run
}

/// Stands for a file of a version that had no gamma shape: neither the parameter, nor its step size, nor its column.
#[test]
fn a_parameter_and_a_column_can_be_added_without_a_new_format() {
    let run = finish(&model("chains = 1\nsweeps = 150"), &[u64::MAX]);
    let shape = run.model().columns.iter().position(|column| column.name == "shape").unwrap();
    let mut record = record_of(&run);
    let mut draws = run.output.chains[0].draws.clone();
    draws.iter_mut().for_each(|draw| _ = draw.values.remove(shape));
    record.model.columns.remove(shape);
    record.chains[0].draws = draws::DrawsRecord::of(&draws);
    let state = record.chains[0].state.as_mut().unwrap();
    assert!(state.parameters.remove("shape").is_some() && state.steps.remove("parameter shape").is_some());
    assert!(state.steps.remove("scale").is_some());

    let run = extended(&wrapped(&record), 350);
    assert!(run.draws(0, 150).eq(&draws));
    assert!(run.draws(0, run.sweeps()).all(|draw| draw.values.len() == record.model.columns.len()));
    let (model, mut state) = (run.model(), run.state(0).unwrap().clone());
    let shape = model.parameters.position(|scalar| scalar.name == "shape").unwrap();
    assert_ne!(state.state.values[shape], model.parameters[shape].typical(), "it is sampled");
    let (relearnt, kept) = (*state.proposer.size(Step::ScaleAll), *state.proposer.size(Step::EpochScale));
    assert!(relearnt.since == 150 && relearnt.size != crate::sampler::StepSize::untuned(150).size && kept.since == 0);
}

#[test]
fn fields_of_a_later_version_are_passed_over() {
    fn add_fields(value: &mut Value) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(add_fields),
            Value::Map(fields) => {
                // These hold names of the model's, not fields.
                let is_record = |key: &Value| {
                    !["parameters", "tree_prior", "steps", "age_priors"].contains(&key.as_text().unwrap())
                };
                fields.iter_mut().filter(|(key, _)| is_record(key)).for_each(|(_, value)| add_fields(value));
                fields.insert(0, ("later".into(), Value::Array(vec![1.into()])));
            }
            _ => {}
        }
    }
    let record = stored("chains = 1\nsweeps = 20");
    let mut later = Value::serialized(&record).unwrap();
    add_fields(&mut later);
    assert_eq!(extended(&wrapped(&later), 40).summary(), extended(&wrapped(&record), 40).summary());
}

#[test]
fn an_unknown_column_asks_for_a_newer_version() {
    let mut record = stored("chains = 1\nsweeps = 3");
    record.model.columns[1] = "later".to_owned();
    let error = Run::from_bytes("run.skyglass", &wrapped(&record)).err().unwrap();
    assert!(error.cause.contains("later") && error.remedy.contains("newer"));
}

/// The stored ages are those of no date table, and at this rate a new run would be refused.
#[test]
fn a_stored_run_keeps_its_ages_and_is_never_refused_as_implausible() {
    let (mut analysis, files) = (model("chains = 1\nsweeps = 3").analysis.clone(), files());
    analysis.time.unit = None;
    let axis = crate::model::StoredAxis { sample_ages: Some(vec![vec![0.0, 0.0, 0.0, 30.0]]), ..Default::default() };
    let mut run = Run::new(Arc::new(Model::restore(&analysis, &files, &axis).unwrap()));
    run.finish(u64::MAX).unwrap();
    let run = extended(&wrapped(&record_of(&run)), 6);
    assert_eq!(run.model().loci.raw[0].tip_ages[3], 30.0);
    assert!(run.model().warnings.iter().any(|warning| warning.message.contains("a new one would be refused")));
    let mut runner = Runner::from_start(&run.model().analysis, &files, 0, &run.start_of(0)).unwrap();
    assert_eq!(runner.advance(1).state.state.trees.raw[0].age(3), 30.0);
}

#[test]
fn a_damaged_or_newer_run_file_is_refused() {
    let bytes = wrapped(&stored("chains = 1\nsweeps = 3"));
    let cause = |bytes: &[u8]| Run::from_bytes("run.skyglass", bytes).err().unwrap().cause;
    for place in 0..bytes.len() {
        let mut flipped = bytes.clone();
        flipped[place] ^= 4;
        let expected = match place {
            0..12 => "not a Skyglass run file",
            12..16 => "newer",
            _ => "damaged",
        };
        assert!(cause(&flipped).contains(expected), "byte {place}");
        assert!(place < 12 || cause(&bytes[..place]).contains("cut short"));
    }
}

/// A state that is restored under the wrong names, or into another model, would not give its own row of the log.
#[test]
fn the_state_in_every_kept_file_gives_its_last_row() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/runs")).unwrap();
    let paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    let paths: Vec<_> = paths.iter().filter(|path| path.extension().is_some_and(|end| end == "skyglass")).collect();
    assert!(paths.len() >= 10);
    for path in paths {
        let run = Run::from_bytes("run.skyglass", &std::fs::read(path).unwrap()).unwrap().0;
        for chain in &run.output.chains {
            let row = Chain::from_state(Arc::clone(run.model()), 0, chain.state.clone().unwrap()).draw();
            let last = chain.draws.last().unwrap();
            assert_eq!(row.sweep, last.sweep);
            for ((ours, logged), column) in row.values.iter().zip(&last.values).zip(&run.model().columns) {
                assert!((ours - logged).abs() <= 1e-9 * logged.abs(), "{path:?}, {}: {ours}, {logged}", column.name);
            }
        }
    }
}
