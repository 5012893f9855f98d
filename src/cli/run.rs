//! `skyglass run`: from an analysis to a folder of results.

use std::path::PathBuf;
use std::sync::Arc;

use super::flags::{GoalFlags, ThreadFlags};
use super::folder::Folder;
use super::setup::Setup;
use super::{Failure, memory, sampling};
use crate::analysis::spec::RunSpec;
use crate::export;
use crate::run::Run;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true, after_help = "Flags override the analysis file.")]
pub struct Arguments {
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    out: PathBuf,

    /// The number of chains, each on a thread [default: 4]
    #[arg(long, value_name = "N")]
    chains: Option<u32>,
    /// Run just the chains of these numbers, for `skyglass combine`
    #[arg(long, value_name = "N,...", value_delimiter = ',', conflicts_with = "chains")]
    only_chains: Option<Vec<u32>>,
    #[command(flatten)]
    goal: GoalFlags,
    #[command(flatten)]
    threads: ThreadFlags,
    /// Replace results that are already in DIR
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    setup: Setup,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let mut sampling =
        RunSpec { chains: arguments.chains, only_chains: arguments.only_chains.clone(), ..RunSpec::default() };
    arguments.goal.goal().apply(&mut sampling);
    let (mut model, files) = arguments.setup.model(&sampling, Some(&arguments.out))?;
    crate::run::fit_memory(&mut model, &files, memory::this_computer())?;
    let folder = Folder::claim(&arguments.out, &export::self_contained(&model.analysis, &files).1, arguments.force)?;
    sampling::sample_into(&mut Run::new(Arc::new(model)), &files, &folder, arguments.threads.threads)
}
