//! `skyglass beast-xml`: an analysis as input for BEAST.

use std::sync::Arc;

use super::setup::Setup;
use super::{Failure, print, warn};
use crate::analysis::spec::RunSpec;
use crate::beast::xml::{BEAST_STEPS, beast_xml, export_warnings};

#[derive(clap::Args)]
#[command(allow_negative_numbers = true, after_help = "The XML goes to standard output.")]
pub struct Arguments {
    #[command(flatten)]
    setup: Setup,
    /// The length of BEAST's chain
    #[arg(long, value_name = "N", default_value_t = BEAST_STEPS, value_parser = clap::value_parser!(u64).range(1..))]
    steps: u64,
}

pub fn export(arguments: &Arguments) -> Result<(), Failure> {
    let (model, files) = arguments.setup.model(&RunSpec::default(), None)?;
    warn(model.warnings.iter().chain(&export_warnings(&model)));
    print(&beast_xml(&Arc::new(model), &files, arguments.steps)?)
}
