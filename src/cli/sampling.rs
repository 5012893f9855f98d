//! Samples a run into its folder: checkpoints on the way, and the results at the end.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::display::Display;
use super::folder::Folder;
use super::{Failure, note, print, report, warn};
use crate::analysis::Files;
use crate::error::{Error, Warning};
use crate::export::{self, RUN_FILE};
use crate::run::{Progress, Run};
use crate::summary::Ending;
use crate::threads;

/// The shortest time between checkpoints, and the least multiple of a checkpoint's own time.
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(2);
const CHECKPOINT_SPACING: u32 = 30;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// The first Ctrl-C or SIGTERM asks for a stop, and a second one ends the process. Where no handler can be set, the
/// last checkpoint serves.
fn catch_interruptions() {
    let handler = || {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(1);
        }
    };
    ctrlc::set_handler(handler).ok();
}

/// Samples until the run ends, and shows its progress.
pub fn sample(
    run: &mut Run,
    threads: Option<NonZeroUsize>,
    mut between_batches: impl FnMut(&mut Run),
) -> Result<(), Failure> {
    let mut display = Display::new();
    let sampling = threads::sample(run, threads, |run| {
        between_batches(run);
        if run.ending().is_none() {
            let Progress { fraction, status, seconds_left, .. } = run.progress();
            display.show(fraction, &status, seconds_left);
        }
    });
    sampling.map_err(Failure::System)
}

pub fn sample_into(
    run: &mut Run,
    files: &Files,
    folder: &Folder,
    threads: Option<NonZeroUsize>,
) -> Result<(), Failure> {
    let foreseen = run.warnings();
    warn(run.model().warnings.iter().chain(&foreseen));
    catch_interruptions();
    let save = |run: &Run| folder.replace_by(RUN_FILE, |out| export::write_run_file(run, files, out));
    save(run)?;
    note(&report::opening(run));

    let (start, mut due) = (Instant::now(), Instant::now() + CHECKPOINT_INTERVAL);
    let between_batches = |run: &mut Run| {
        if INTERRUPTED.load(Ordering::Relaxed) {
            run.stop(Ending::Stopped);
        } else if Instant::now() >= due {
            let began = Instant::now();
            // The disk may have room again by the end, so the run goes on.
            if let Err(failure) = save(run) {
                warn([&Warning::new("checkpoint", failure.to_string())]);
            }
            due = Instant::now() + CHECKPOINT_INTERVAL.max(began.elapsed() * CHECKPOINT_SPACING);
        }
    };
    sample(run, threads, between_batches)?;
    let seconds = start.elapsed().as_secs_f64();

    if let Some(summary) = run.summary().map(|summary| run.checked(summary)) {
        save(run)?;
        folder.write(export::small_files(run, &summary, files))?;
        export::chain_files(run, summary.sweeps).try_for_each(|(name, write)| folder.replace_by(&name, write))?;
        print(&report::closing(run.model(), &summary, seconds, folder.path()))?;
        warn(summary.warnings.iter().filter(|warning| !foreseen.contains(warning)));
        note(&if summary.converged { summary.status } else { format!("warning: {}", summary.status) });
    }
    if run.ending() == Some(Ending::Stopped) {
        let remedy = format!("Carry on with `skyglass resume {}`", folder.path().display());
        return Err(Failure::System(Error::new("the run", "it was interrupted, and is saved", remedy)));
    }
    Ok(())
}
