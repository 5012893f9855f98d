//! Whole runs on a small alignment.

use std::sync::Arc;

use super::output::TreeDraw;
use super::schedule::MAX_ROWS;
use super::*;
use crate::analysis::{Analysis, Files, Goal};
use crate::model::Model;
use crate::sampler::Draw;
use crate::summary::Ending;

const FASTA: &str =
    ">a\nACGTACGTACGTACGTACGT\n>b\nACGTACGAACGTACGTACGT\n>c\nACCTACGAACGTACGTTCGT\n>d\nACCTACGTACGTAGGTTCGT\n";

pub fn files() -> Files {
    Files::from([("a.fasta".to_owned(), FASTA.into())])
}

pub fn model(settings: &str) -> Arc<Model> {
    let text = format!("[substitution]\nmodel = 'jc'\n[[locus]]\nfile = 'a.fasta'\n[run]\nseed = 1\n{settings}");
    Arc::new(Model::new(&Analysis::parse("a.toml", text.as_bytes()).unwrap(), &files()).unwrap())
}

/// Chain `i` makes `steps[i]` sweeps a turn, or as many as it may.
pub fn finish(model: &Arc<Model>, steps: &[u64]) -> Run {
    let mut run = Run::new(Arc::clone(model));
    let mut runners: Vec<Runner> = (0..steps.len()).map(|i| Runner::new(Arc::clone(model), i, None)).collect();
    while run.ending().is_none() {
        for (runner, &step) in runners.iter_mut().zip(steps) {
            let batch = runner.advance(step.min(run.limit().saturating_sub(runner.sweeps())));
            run.absorb(Batch::from_bytes(&batch.to_bytes(model), model).unwrap()).unwrap();
        }
    }
    run
}

/// A run fed made-up draws, in which every column and the size are `value(chain, sweep)`, for at most `length` sweeps.
fn scripted(settings: &str, length: u64, value: impl Fn(usize, u64) -> f64) -> Run {
    let model = model(settings);
    let start = Runner::new(Arc::clone(&model), 0, None).advance(1);
    let mut run = Run::new(Arc::clone(&model));
    for chain in 0..model.run.chains {
        let draw = |sweep| {
            let mut draw = Draw { sweep, ..start.draws[0].clone() };
            draw.trajectory.knots.iter_mut().for_each(|knot| knot.value = value(chain, sweep));
            // `changes` stays where it is.
            let values = draw.values.iter_mut().zip(&model.columns).filter(|(_, column)| column.name != "changes");
            values.for_each(|(x, _)| *x = value(chain, sweep));
            draw
        };
        let trees =
            (0..=length).map(|sweep| TreeDraw::new(sweep, start.trees[0].trees.clone(), vec![Vec::new()])).collect();
        let mut state = start.state.clone();
        state.proposer.sweeps = length;
        run.absorb(Batch { chain, from: 0, draws: (0..=length).map(draw).collect(), trees, state }).unwrap();
    }
    run
}

/// Independent and uniform from 1 to 2.
fn noise(chain: usize, sweep: u64) -> f64 {
    use rand::{RngExt, SeedableRng};
    1.0 + rand_pcg::Pcg64Mcg::seed_from_u64(sweep << 8 | chain as u64).random::<f64>()
}

#[test]
fn the_result_does_not_depend_on_how_chains_interleave() {
    let model = model("chains = 3\ness = 300");
    let (even, uneven) = (finish(&model, &[10, 10, 10]), finish(&model, &[u64::MAX, 1, 7]));
    assert_eq!(even.summary(), uneven.summary());
    for chain in 0..3 {
        assert!(even.draws(chain, even.sweeps()).eq(uneven.draws(chain, uneven.sweeps())));
        assert!(even.trees(chain, even.sweeps()).eq(uneven.trees(chain, uneven.sweeps())));
    }
    let summary = even.summary().unwrap();
    assert!(summary.converged && summary.burn_in > even.model().warm_up);
    for parameter in summary.parameters.iter().filter(|parameter| parameter.watched) {
        assert!(parameter.ess.unwrap() >= 300.0 && parameter.rhat.unwrap() <= 1.02, "{parameter:?}");
    }
}

#[test]
fn slow_a_long_run_is_thinned_evenly_and_every_tree_has_its_row() {
    let run = finish(&model("chains = 1\nsweeps = 20500"), &[333]);
    let rows: Vec<u64> = run.draws(0, run.sweeps()).map(|draw| draw.sweep).collect();
    assert!(rows.iter().copied().eq((0..=20_500).step_by(2)));
    assert!(run.trees(0, run.sweeps()).map(|draw| draw.sweep).eq((0..=20_500).step_by(32)));
    assert_eq!(run.ending(), Some(Ending::Sweeps));
}

#[test]
fn trees_that_no_result_will_use_are_dropped_between_checks() {
    let model = model("chains = 1\nsweeps = 5000");
    let mut run = Run::new(Arc::clone(&model));
    run.next_check = 5_000;
    run.absorb(Runner::new(model, 0, None).advance(1_100)).unwrap();
    assert!(run.output.chains[0].trees.iter().map(|draw| draw.sweep).eq((0..=1_100).step_by(2)));
}

#[test]
fn there_is_a_summary_at_every_length_and_a_stop_says_what_was_missed() {
    let model = model("chains = 1\ness = 5000");
    let (mut run, mut runner) = (Run::new(Arc::clone(&model)), Runner::new(model, 0, None));
    assert_eq!(run.summary(), None);
    for _ in 0..250 {
        run.absorb(runner.advance(1)).unwrap();
        for summary in [run.summary().unwrap(), run.full_summary().unwrap()] {
            assert!(
                summary.skyline.as_ref().unwrap().points.iter().filter(|point| !point.is_between_rows).count() == 4
                    && summary.skyline.as_ref().unwrap().points.iter().all(|point| point.value.median > 0.0)
            );
        }
        let progress = run.progress();
        assert!(progress.fraction > 0.0 && progress.fraction < 1.0 && !progress.status.starts_with("Finished"));
    }
    run.stop(Ending::Stopped);
    let progress = run.progress();
    assert!(progress.finished && !progress.converged);
    assert!(progress.status.starts_with("Finished early") && progress.status.contains("target was missed"));
}

#[test]
fn a_lost_batch_is_an_error() {
    let model = model("chains = 1");
    let mut runner = Runner::new(Arc::clone(&model), 0, None);
    runner.advance(5);
    assert_eq!(Run::new(model).absorb(runner.advance(5)).unwrap_err().place, "chain 1");
}

#[test]
fn a_column_that_never_varies_does_not_block_the_stop() {
    let run = scripted("chains = 4", 400, noise);
    assert_eq!(run.ending(), Some(Ending::Target));
}

#[test]
fn chains_in_different_modes_are_reported_early_drawn_apart_and_given_up() {
    let apart = |chain, sweep| noise(chain, sweep) + chain as f64;
    let early = scripted("chains = 2", 200, apart);
    assert!(early.ending().is_none() && early.progress().status.contains("settled on different values"));
    let run = scripted("chains = 2", 3_000, apart);
    let summary = run.summary().unwrap();
    assert!(summary.ending == Some(Ending::Disagreement) && !summary.converged && summary.sweeps < 1_000);
    assert!(summary.changes.unwrap().verdict.starts_with("This is provisional"));
    let medians: Vec<f64> = summary.skyline.unwrap().chains.iter().map(|chain| chain[0]).collect();
    assert!((medians[0] - 1.5).abs() < 0.1 && (medians[1] - 2.5).abs() < 0.1, "{medians:?}");
}

#[test]
fn a_visit_to_a_rare_mode_is_not_thrown_away_as_burn_in() {
    let visit = |chain, sweep| noise(chain, sweep) + 5.0 * f64::from(chain == 0 && (600..1_400).contains(&sweep));
    let summary = scripted("chains = 2\nsweeps = 4000", 4_000, visit).summary().unwrap();
    assert!(summary.burn_in == 400 && !summary.converged);
}

#[test]
fn a_run_in_its_warm_up_draws_no_conclusion() {
    let summary = finish(&model("chains = 1\nsweeps = 36"), &[36]).summary().unwrap();
    assert!(summary.changes.unwrap().verdict.starts_with("There is no conclusion yet"));
}

#[test]
fn the_burn_in_grows_to_cover_a_slow_start() {
    let run = scripted("chains = 2\nsweeps = 4000", 4_000, |chain, sweep| noise(chain, sweep) + f64::from(sweep < 900));
    let summary = run.summary().unwrap();
    assert!(
        summary.converged
            && (900..1_200).contains(&summary.burn_in)
            && summary.skyline.as_ref().unwrap().points[0].value.cpd_upper < 2.0
    );
    assert_eq!(scripted("chains = 2\nsweeps = 4000", 4_000, noise).summary().unwrap().burn_in, 400);
}

#[test]
fn a_target_that_thinning_hides_is_foreseen_and_ends_the_run() {
    let run = scripted("chains = 1\ness = 1e6", MAX_ROWS, noise);
    let summary = run.summary().unwrap();
    assert_eq!((summary.ending, summary.converged), (Some(Ending::LogFull), false));
    assert!(summary.status.contains("target was missed") && run.warnings()[0].message.contains("more chains"));
}

fn reopened(run: &Run) -> Run {
    let mut bytes = Vec::new();
    run.write(&run.model().analysis, files().into_iter().collect(), &mut bytes).unwrap();
    Run::from_bytes("run.skyglass", &bytes).unwrap().0
}

#[test]
fn a_run_stored_at_any_point_ends_as_an_unbroken_one() {
    let model = model("chains = 2\ness = 150");
    let unbroken = finish(&model, &[10, 10]).summary();
    assert!(unbroken.as_ref().unwrap().sweeps > 230);
    for (steps, is_stopped) in [([0, 0], false), ([57, 0], false), ([230, 61], true), ([200, 230], false)] {
        let mut run = Run::new(Arc::clone(&model));
        for (chain, sweeps) in steps.into_iter().enumerate().filter(|&(_, sweeps)| sweeps > 0) {
            run.absorb(Runner::new(Arc::clone(&model), chain, None).advance(sweeps)).unwrap();
        }
        if is_stopped {
            run.stop(Ending::Stopped);
        }
        let mut run = reopened(&run);
        run.resume(Goal::default()).unwrap();
        run.finish(u64::MAX).unwrap();
        assert_eq!(run.summary(), unbroken, "from {steps:?}");
    }
}

#[test]
fn an_extended_run_equals_one_that_had_the_higher_goal_from_the_start() {
    let short = finish(&model("chains = 2\ness = 50"), &[u64::MAX, 7]);
    let mut run = reopened(&short);
    run.resume(Goal::default()).unwrap();
    assert_eq!(run.summary(), short.summary());
    run.resume(Goal { ess: Some(300.0), ..Goal::default() }).unwrap();
    run.finish(u64::MAX).unwrap();
    assert!(run.sweeps() > short.sweeps());
    assert_eq!(run.summary(), finish(&model("chains = 2\ness = 300"), &[10, 10]).summary());
    assert!(run.resume(Goal { sweeps: Some(5), ..Goal::default() }).is_err());
}

#[test]
fn a_chosen_burn_in_changes_the_verdict() {
    let mut run =
        scripted("chains = 2\nsweeps = 4000", 4_000, |chain, sweep| noise(chain, sweep) + f64::from(sweep < 900));
    run.set_burn_in(Some(0.1)).unwrap();
    let summary = run.summary().unwrap();
    assert!(!summary.converged && summary.burn_in == 400 && summary.draws == 2 * 3_601);
    assert!(run.set_burn_in(Some(1.0)).is_err());
}

#[test]
fn the_checks_of_an_unconverged_run_are_provisional() {
    let run = finish(&model("chains = 1\nsweeps = 60"), &[60]);
    let is_provisional = |converged| {
        let summary = crate::summary::Summary { converged, ..run.summary().unwrap() };
        run.checked(summary).model_checks.unwrap().verdict.contains("provisional")
    };
    assert_eq!([false, true].map(is_provisional), [true, false]);
}
