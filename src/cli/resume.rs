//! `skyglass resume`: carries a stored run on, to its goal or to a new one.

use std::path::PathBuf;

use super::flags::{GoalFlags, ThreadFlags};
use super::folder::{Folder, run_file_of};
use super::{Failure, sampling, unreadable};
use crate::error::Error;
use crate::export;
use crate::run::Run;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true, after_help = "A goal that is not given stays as the run had it.")]
pub struct Arguments {
    /// A run's folder, or a run file together with --out
    #[arg(value_name = "DIR")]
    run: PathBuf,
    #[command(flatten)]
    goal: GoalFlags,
    #[command(flatten)]
    threads: ThreadFlags,
    /// A new folder for the results [default: the run's own]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn resume(arguments: &Arguments) -> Result<(), Failure> {
    let (source, path) = (&arguments.run, run_file_of(&arguments.run));
    if !path.exists() {
        return Err(Error::new(
            path.display().to_string(),
            "there is no such file",
            "Give the folder that `skyglass run` wrote to",
        )
        .into());
    }
    // Locked before it is read, so that no later checkpoint is overwritten by an earlier one.
    let own = (source.is_dir() && arguments.out.is_none()).then(|| Folder::open(source)).transpose()?;
    let (mut run, files) =
        Run::from_bytes(&path.display().to_string(), &std::fs::read(&path).map_err(unreadable(&path))?)?;
    run.resume(arguments.goal.goal())
        .map_err(|error| Error { place: error.place.replace("[run] ", "--").replace('_', "-"), ..error })?;
    let folder = match (own, &arguments.out) {
        (Some(folder), _) => folder,
        (None, Some(out)) => Folder::claim(out, &export::self_contained(&run.model().analysis, &files).1, false)?,
        (None, None) => {
            let remedy = "Give a folder for its results with --out, or give the folder that holds it";
            return Err(Error::new(path.display().to_string(), "this is a run file, not a run's folder", remedy).into());
        }
    };
    sampling::sample_into(&mut run, &files, &folder, arguments.threads.threads)
}
