//! `skyglass simulate`: data under a known history, with an analysis that is ready to run.

use std::path::{Path, PathBuf};

use super::folder::Folder;
use super::{Failure, print, read};
use crate::analysis::seed_or_random;
use crate::error::Result;
use crate::numbers::counted;
use crate::simulate::{DataSet, PRESETS, Scenario};

#[derive(clap::Args)]
pub struct Arguments {
    /// A scenario file
    #[arg(value_name = "SCENARIO.toml", required_unless_present = "preset", conflicts_with = "preset")]
    scenario: Option<String>,
    /// A built-in scenario
    #[arg(long, value_name = "NAME", value_parser = PRESETS.map(|(name, _)| name))]
    preset: Option<String>,
    /// The folder to write to
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// The same seed gives the same data [default: the scenario's, or drawn at random]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Replace files that are already in DIR
    #[arg(long)]
    pub force: bool,
}

impl Arguments {
    /// With its seed.
    pub fn scenario(&self) -> Result<Scenario> {
        let scenario = match &self.scenario {
            Some(file) => Scenario::parse(file, &read(Path::new(file))?)?,
            None => Scenario::preset(self.preset.as_deref().unwrap_or_default())?,
        };
        Ok(Scenario { seed: Some(seed_or_random(self.seed.or(scenario.seed))?), ..scenario })
    }
}

pub fn simulate(arguments: &Arguments) -> std::result::Result<(), Failure> {
    let scenario = arguments.scenario()?;
    let data = DataSet::new(&scenario)?;
    let files = data.files();
    Folder::claim_for(&arguments.out, &files, arguments.force)?.write(files)?;
    print(&format!(
        "Simulated {} with seed {}. To analyse them:\n\n    skyglass run {} --out results",
        counted(data.truth.trees.len(), "locus", "loci"),
        scenario.seed.unwrap_or_default(),
        arguments.out.join("analysis.toml").display(),
    ))
}
