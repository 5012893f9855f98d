//! `skyglass inspect`: an alignment as Skyglass reads it.

use std::path::Path;

use serde_json::{Map, json};

use super::flags::DateFlags;
use super::{Failure, print, read, warn};
use crate::error::{Result, Warning};
use crate::estimate::Diversity;
use crate::formats::{DateOptions, DateSource, read_alignment, read_dates};
use crate::summary::{rounded, whole};

#[derive(clap::Args)]
pub struct Arguments {
    /// A file of aligned DNA
    alignment: String,
    #[command(flatten)]
    dates: DateFlags,
    /// Write JSON instead of text
    #[arg(long)]
    json: bool,
}

pub fn inspect(arguments: &Arguments) -> std::result::Result<(), Failure> {
    let (file, mut warnings) = (&arguments.alignment, Vec::new());
    let alignment = read_alignment(file, &read(Path::new(file))?, &mut warnings)?;
    let dates = dates(&arguments.dates, &alignment.names, &mut warnings).map_err(|error| error.within(file))?;
    let diversity = Diversity::of(&alignment);
    warn(&warnings);
    if !arguments.json {
        return print(&describe(file, &diversity, &alignment.names, &dates));
    }
    let dates = alignment.names.iter().cloned().zip(dates.into_iter().map(Into::into));
    let document = json!({
        "names": alignment.names,
        "sites": diversity.sites,
        "segregating_sites": diversity.segregating_sites,
        "pairwise_diversity": diversity.pairwise,
        "watterson_theta": diversity.watterson,
        "tajimas_d": diversity.tajimas_d,
        "dates": dates.collect::<Map<_, _>>(),
        "warnings": warnings.iter().map(ToString::to_string).collect::<Vec<_>>(),
    });
    print(&format!("{document:#}"))
}

/// Empty if none were asked for.
fn dates(flags: &DateFlags, names: &[String], warnings: &mut Vec<Warning>) -> Result<Vec<f64>> {
    let options = DateOptions { order: flags.date_order, direction: flags.date_direction };
    match flags.dates.as_deref() {
        None => Ok(Vec::new()),
        Some("names") => read_dates(DateSource::Names, names, options, warnings),
        Some(file) => read_dates(DateSource::Table { file, bytes: &read(Path::new(file))? }, names, options, warnings),
    }
}

fn describe(file: &str, diversity: &Diversity, names: &[String], dates: &[f64]) -> String {
    let [sequences, sites, variable] =
        [diversity.sequences, diversity.sites, diversity.segregating_sites].map(|count| whole(count as f64));
    let mut lines = vec![
        format!("{file}: {sequences} sequences of {sites} sites, {variable} of them variable"),
        format!("  Pairwise diversity, π   {} per site", rounded(diversity.pairwise)),
        format!("  Watterson's θ           {} per site", rounded(diversity.watterson)),
    ];
    lines.extend(diversity.tajimas_d.map(|d| format!("  Tajima's D              {}", rounded(d))));
    if !dates.is_empty() {
        lines.push("Dates, as decimal years:".to_owned());
        lines.extend(names.iter().zip(dates).map(|(name, date)| format!("  {date:.3}   {name}")));
    }
    lines.join("\n")
}
