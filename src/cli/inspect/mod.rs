//! `skyglass inspect`: a file as Skyglass reads it.

mod beast;
mod loci;
mod model;
mod samples;

use serde_json::Value;
use std::path::Path;

use super::flags::{DateFlags, SampleFlags};
use super::{Failure, inputs, print, warn};
use crate::analysis::{Analysis, Files};
use crate::error::{Error, Warning};
use crate::formats::{FileKind, sniff};

#[derive(clap::Args)]
pub struct Arguments {
    /// An alignment, a folder or zip archive of them, a RAD or VCF file, an analysis file, a BEAST XML file, a tree file
    /// or a trace
    file: String,
    #[command(flatten)]
    dates: DateFlags,
    /// Take each charset of a NEXUS alignment as a locus
    #[arg(long)]
    charsets: bool,
    /// Write JSON instead of text
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    samples: SampleFlags,
}

/// The same facts for people and for programs.
struct Description {
    lines: Vec<String>,
    json: Value,
}

pub fn inspect(arguments: &Arguments) -> Result<(), Failure> {
    let (file, dates, warnings) = (&arguments.file, arguments.dates.dates.as_deref(), &mut Vec::new());
    let inputs = inputs::gather(std::slice::from_ref(file), dates, None, warnings)?;
    let Description { lines, mut json } = match inputs.files.get(file).map(|bytes| (sniff(file, bytes), bytes)) {
        Some((FileKind::Tree | FileKind::Trace | FileKind::BeastXml, _)) if dates.is_some() || arguments.charsets => {
            let cause = "--dates and --charsets are for alignments, and this file is not one";
            return Err(Error::new(file, cause, "Leave the flag out").into());
        }
        Some((FileKind::Tree, bytes)) => samples::trees(file, bytes, warnings)?,
        Some((FileKind::Trace, bytes)) => samples::trace(file, bytes, warnings)?,
        Some((FileKind::BeastXml, bytes)) => beast::describe(file, bytes, warnings)?,
        Some((FileKind::Analysis, bytes)) => {
            describe_analysis(arguments, Analysis::parse(file, bytes)?, Files::new(), warnings)
                .map_err(|error| error.within(file))?
        }
        _ if arguments.samples.are_given()
            || inputs.files.iter().any(|(name, bytes)| sniff(name, bytes) == FileKind::Loci) =>
        {
            let (analysis, files) = inputs.into_analysis(arguments.charsets)?;
            describe_analysis(arguments, analysis, files, warnings)?
        }
        _ => loci::describe(arguments, inputs, warnings)?,
    };
    warn(&*warnings);
    json["warnings"] = warnings.iter().map(ToString::to_string).collect();
    print(&if arguments.json { format!("{json:#}") } else { lines.join("\n") })
}

fn describe_analysis(
    arguments: &Arguments,
    mut analysis: Analysis,
    mut files: Files,
    warnings: &mut Vec<Warning>,
) -> Result<Description, Error> {
    let Arguments { file, dates, samples, .. } = arguments;
    for locus in &mut analysis.locus {
        dates.apply(locus);
        samples.apply(locus);
    }
    let home = Path::new(file).parent().filter(|_| files.is_empty());
    inputs::read_named(&analysis, home, samples.files().chain(&dates.dates).collect(), &mut files)?;
    model::describe(&analysis, &files, warnings)
}

/// A name must not move the cursor or break the line.
fn printable(name: &str) -> String {
    name.replace(char::is_control, " ")
}
