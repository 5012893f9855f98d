//! `skyglass study`: replicates of simulating and inferring, on every core.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

use super::display::Display;
use super::flags::choice;
use super::folder::Folder;
use super::{Failure, note, print, report, simulate, warn};
use crate::error::{Result, Warning};
use crate::order::Order;
use crate::plot;
use crate::study::{Design, Errors, Outcome, Outcomes, Varied};
use crate::tree_prior::PopulationModel;

const FILES: [&str; 3] = ["study.tsv", "replicates.tsv", "study.svg"];

#[derive(clap::Args)]
#[group(id = "study")]
pub struct Arguments {
    #[command(flatten)]
    source: simulate::Arguments,
    /// What to vary [default: nothing]
    #[arg(long, value_name = "loci|samples|sites", value_parser = choice::<Varied>, requires = "values")]
    vary: Option<Varied>,
    /// Its values, from least to most
    #[arg(long, value_name = "2,4,8", value_delimiter = ',', requires = "vary")]
    values: Vec<u32>,
    /// For each value
    #[arg(long, value_name = "N", default_value_t = 20)]
    replicates: u32,
    /// The population model of the analyses [default: ebsp]
    #[arg(long, value_name = "M", value_parser = choice::<PopulationModel>)]
    model: Option<PopulationModel>,
    /// Analyse the true genealogies in place of the sequences
    #[arg(long)]
    fixed_trees: bool,
    /// What the analyses are told of sequencing errors [default: ignored]
    #[arg(long, value_name = "ignored|known|estimated", value_parser = choice::<Errors>, conflicts_with = "fixed_trees")]
    errors: Option<Errors>,
}

pub fn study(arguments: &Arguments) -> std::result::Result<(), Failure> {
    let &Arguments { ref source, vary, ref values, replicates, model, fixed_trees, errors } = arguments;
    let (varied, errors) = (vary.map(|varied| (varied, values.clone())), errors.unwrap_or_default());
    let design = Design { scenario: source.scenario()?, varied, replicates, model, fixed_trees, errors };
    let runs = design.runs()?;
    let folder = Folder::claim_for(&source.out, &FILES.map(|name| (name.to_owned(), Vec::new())), source.force)?;
    note(&format!("Making {runs} runs, with seed {}.", design.scenario.seed.unwrap_or_default()));

    let all = run_all(&design, runs)?;
    let outcomes = Outcomes::new(&design, &all);
    let texts =
        [Some(outcomes.study_tsv()), Some(outcomes.replicates_tsv()), outcomes.figure().as_ref().map(plot::svg)];
    folder
        .write(FILES.into_iter().zip(texts).filter_map(|(name, text)| Some((name.to_owned(), text?.into_bytes()))))?;
    let missed = all.iter().filter(|outcome| !outcome.converged).count();
    warn(&(missed > 0).then(|| {
        Warning::new("the study", format!("{missed} of the runs missed their target. They count as they are."))
    }));
    print(&format!("{}\n\nThe results are in {}.", report::aligned(&outcomes.table()), folder.path().display()))
}

/// In the order of the runs, whichever thread made them.
fn run_all(design: &Design, runs: usize) -> Result<Vec<Outcome>> {
    let (next, (sender, finished)) = (&AtomicUsize::new(0), mpsc::channel());
    thread::scope(|scope| {
        for sender in vec![sender; thread::available_parallelism().map_or(1, usize::from)] {
            let indices =
                std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(move |&index| index < runs);
            // After a failure nobody listens, which ends the thread.
            scope.spawn(move || indices.map(|index| sender.send((index, design.run(index)))).all(|sent| sent.is_ok()));
        }
        let (mut display, mut all) = (Display::new(), Vec::new());
        for (index, outcome) in finished {
            all.push((index, outcome?));
            let share = all.len() as f64 / runs as f64;
            display.show(
                share,
                &format!("{} of {runs} runs.", all.len()),
                Some(display.seconds() * (1.0 / share - 1.0)),
            );
        }
        all.order_by_key(|&(index, _)| index);
        Ok(all.into_iter().map(|(_, outcome)| outcome).collect())
    })
}
