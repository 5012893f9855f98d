//! `skyglass combine`: joins runs that were made apart.

use std::path::PathBuf;

use super::folder::{Folder, run_file_of};
use super::{Failure, note, sampling, unreadable};
use crate::analysis::Goal;
use crate::error::Error;
use crate::export::{self, RUN_FILE};
use crate::run::{Part, Run, check_parts};

#[derive(clap::Args)]
#[command(after_help = "Runs that are shorter than the longest are first sampled on to its length.")]
pub struct Arguments {
    /// The runs' folders, or their run files
    #[arg(required = true, value_name = "DIR")]
    runs: Vec<PathBuf>,
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Replace results that are already in DIR
    #[arg(long)]
    force: bool,
}

pub fn combine(arguments: &Arguments) -> Result<(), Failure> {
    let mut parts = Vec::new();
    for source in &arguments.runs {
        let path = run_file_of(source);
        let name = source.display().to_string();
        let (run, files) = Run::from_bytes(&name, &std::fs::read(&path).map_err(unreadable(&path))?)?;
        if path.canonicalize().ok() == arguments.out.join(RUN_FILE).canonicalize().ok() {
            return Err(Error::new(name, "the results would replace this run", "Give --out another folder").into());
        }
        parts.push(Part { name, run, files });
    }
    check_parts(&parts)?;
    let longest = parts.iter().map(|part| part.run.sweeps()).fold(1, u64::max);
    let copies = export::self_contained(&parts[0].run.model().analysis, &parts[0].files).1;
    let folder = Folder::claim(&arguments.out, &copies, arguments.force)?;
    for Part { name, run, .. } in &mut parts {
        while run.sweeps() < longest {
            note(&format!("Sampling {name} on from {} sweeps to {longest}, the longest run's.", run.sweeps()));
            run.resume(Goal { sweeps: Some(longest), ..Goal::default() })?;
            sampling::sample(run, None, |_| {})?;
        }
    }
    sampling::sample_into(&mut Run::combine(&parts)?, &parts[0].files, &folder, None)
}
