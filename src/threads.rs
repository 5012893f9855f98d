//! Runs each chain on a thread, for the command line and the library.

use std::num::NonZeroUsize;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::model::Model;
use crate::run::{Batch, Run, Runner};

/// About how long a chain works between reports.
const BATCH_TIME: Duration = Duration::from_millis(20);

/// A thread must have enough to do to pay for its start. The moves of N(t) are not shared, and soon take most of the time.
const LOCI_PER_THREAD: usize = 100;
const MOST_THREADS: usize = 8;

/// How far chains may go; `None` tells them to stop.
struct Gate {
    limit: Mutex<Option<u64>>,
    moved: Condvar,
}

impl Gate {
    /// Once closed, it stays closed.
    fn set(&self, new: Option<u64>) {
        let mut limit = self.limit.lock().unwrap_or_else(PoisonError::into_inner);
        if limit.is_some() && *limit != new {
            *limit = new;
            self.moved.notify_all();
        }
    }

    /// Waits until a chain at `sweeps` may go on, and gives the sweeps open to it.
    fn room(&self, sweeps: u64) -> Option<u64> {
        let limit = self.moved.wait_while(self.limit.lock().ok()?, |limit| limit.is_some_and(|limit| limit <= sweeps));
        limit.ok()?.map(|limit| limit - sweeps)
    }
}

/// Stops every chain when any thread ends, even by a panic, so that none waits for ever.
struct CloseOnDrop<'a>(&'a Gate);

impl Drop for CloseOnDrop<'_> {
    fn drop(&mut self) {
        self.0.set(None);
    }
}

/// The threads that one chain of a model can use with any gain.
pub fn most_threads(model: &Model) -> usize {
    (model.loci.len() / LOCI_PER_THREAD).clamp(1, MOST_THREADS)
}

/// Samples until the run ends. The cores that the chains leave, of `threads` or of all, share their loci.
pub fn sample(run: &mut Run, threads: Option<NonZeroUsize>, mut between_batches: impl FnMut(&mut Run)) -> Result<()> {
    if run.ending().is_some() {
        return Ok(());
    }
    let model = &Arc::clone(run.model());
    let gate = &Gate { limit: Mutex::new(Some(run.limit())), moved: Condvar::new() };
    let threads = threads.or(thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get) / model.run.chains;
    let began = Instant::now();
    let failed = |cause: String, remedy| Error::new("the run", cause, remedy);
    thread::scope(|scope| {
        let close = CloseOnDrop(gate);
        let (sender, batches) = mpsc::channel();
        let mut chains = Vec::new();
        for index in 0..model.run.chains {
            let (sender, state) = (sender.clone(), run.state(index).cloned());
            let start = move || {
                let mut runner = Runner::new(Arc::clone(model), index, state);
                runner.set_threads(threads.min(most_threads(model)));
                runner
            };
            let chain = thread::Builder::new().spawn_scoped(scope, move || work(start, gate, &sender));
            chains.push(
                chain.map_err(|error| failed(format!("a thread could not start ({error})"), "Use fewer chains"))?,
            );
        }
        drop(sender);

        for batch in batches {
            run.absorb(batch)?;
            run.tell_time(began.elapsed().as_secs_f64());
            between_batches(run);
            if run.ending().is_some() {
                break;
            }
            gate.set(Some(run.limit()));
        }
        drop(close);
        let broken = chains.into_iter().filter_map(|chain| chain.join().err()).count();
        match broken {
            0 => Ok(()),
            _ => {
                Err(failed("a chain failed".to_owned(), "Please report this as a bug, with the analysis and its seed"))
            }
        }
    })
}

fn work(start: impl FnOnce() -> Runner, gate: &Gate, batches: &Sender<Batch>) {
    let _close = CloseOnDrop(gate);
    let mut runner = start();
    let mut step = 1;
    while let Some(room) = gate.room(runner.sweeps()) {
        let (start, sweeps) = (Instant::now(), room.min(step));
        if batches.send(runner.advance(sweeps)).is_err() {
            return;
        }
        step = if start.elapsed() < BATCH_TIME { step.max(2 * sweeps) } else { sweeps.div_ceil(2) };
    }
}
