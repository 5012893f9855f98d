//! `skyglass convert`: a BEAST XML file as an analysis file and its data.

use std::path::PathBuf;

use super::folder::Folder;
use super::setup::Setup;
use super::{Failure, print, warn};
use crate::model::Model;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// The folder for analysis.toml and the data
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    setup: Setup,
    /// Replace files that are already in DIR
    #[arg(long)]
    force: bool,
}

pub fn convert(arguments: &Arguments) -> Result<(), Failure> {
    let (analysis, inputs) = arguments.setup.analysis()?;
    warn(&Model::new(&analysis, &inputs)?.warnings);
    let (analysis, mut files) = crate::export::self_contained(&analysis, &inputs);
    files.push(("analysis.toml".to_owned(), analysis.to_toml().into_bytes()));
    let folder = Folder::claim_for(&arguments.out, &files, arguments.force)?;
    folder.write(files)?;
    print(&format!(
        "The analysis is {}. Edit it if you wish, and give it to `skyglass run`.",
        folder.path().join("analysis.toml").display()
    ))
}
