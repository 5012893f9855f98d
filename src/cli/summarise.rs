//! `skyglass summarise`: the figure and the diagnostics of a BEAST run.

use std::path::{Path, PathBuf};

use super::flags::choice;
use super::folder::Folder;
use super::{Failure, note, print, read, report, warn};
use crate::analysis::Files;
use crate::beast::import::{ImportOptions, Imported};
use crate::data::TimeUnit;
use crate::error::Error;
use crate::export;
use crate::plot::Inference;
use crate::tree_prior::Shape;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// The traces, EBSP logs and trees of one or more runs of an analysis, and its XML if you have it
    #[arg(required = true, value_name = "LOG [TREES]")]
    files: Vec<String>,
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The share of the states to leave out [default: 0.1]
    #[arg(long, value_name = "SHARE")]
    burn_in: Option<f64>,
    /// The run's unit of time [default: years]
    #[arg(long, value_name = "years|generations|substitutions", value_parser = choice::<TimeUnit>)]
    unit: Option<TimeUnit>,
    /// In that unit; sizes are then shown as Ne
    #[arg(long, value_name = "X")]
    generation_time: Option<f64>,
    /// Gives a calendar axis
    #[arg(long, value_name = "YEAR")]
    youngest_sample: Option<f64>,
    /// The shape behind an EBSP log [default: linear]
    #[arg(long, value_name = "linear|stepwise", value_parser = choice::<Shape>)]
    shape: Option<Shape>,
    /// A linear EBSP had its changes halfway between coalescences
    #[arg(long)]
    midpoints: bool,
    /// Replace results that are already in DIR
    #[arg(long)]
    force: bool,
}

pub fn summarise(arguments: &Arguments) -> Result<(), Failure> {
    let &Arguments { burn_in, unit, generation_time, youngest_sample, shape, midpoints, .. } = arguments;
    let files = arguments.files.iter().map(|name| Ok((name.clone(), read(Path::new(name))?)));
    let files: Files = files.collect::<Result<_, Error>>()?;
    let options =
        ImportOptions { burn_in, unit, generation_time, youngest_sample, shape, midpoints: midpoints.then_some(true) };
    let imported = Imported::new(&files, options)?;
    if let Some(missing) = imported.missing {
        return Err(missing.into());
    }
    let out = arguments.out.canonicalize().ok();
    let is_replaced = |path: &Path| {
        path.canonicalize().is_ok_and(|path| path.parent() == out.as_deref())
            && path.file_name().is_some_and(|name| export::is_result(&name.to_string_lossy()))
    };
    if let Some(name) = arguments.files.iter().find(|name| is_replaced(Path::new(name))) {
        return Err(Error::new(
            name,
            "it is among the results in the folder of --out, which would be replaced",
            "Choose another folder",
        )
        .into());
    }
    let (folder, summary) = (Folder::claim(&arguments.out, &[], arguments.force)?, imported.summary());
    let inference = Inference { posterior: imported.posterior(), summary: &summary };
    folder.write(export::summary_files(&inference, None, &files.into_iter().collect::<Vec<_>>()))?;
    print(&format!(
        "{}\n\nThe results are in {}; open report.html.",
        report::inference(&summary),
        folder.path().display()
    ))?;
    warn(&summary.warnings);
    summary.mixing.iter().flat_map(|mixing| &mixing.advice).for_each(|advice| note(&format!("warning: {advice}")));
    note(&summary.status);
    Ok(())
}
