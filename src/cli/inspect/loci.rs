//! Describes alignments: their diversity, their dates and the data check.

use std::path::Path;

use serde_json::{Map, Value, json};

use super::{Arguments, Description, printable};
use crate::cli::inputs::Inputs;
use crate::cli::read;
use crate::data::Alignment;
use crate::error::{Result, Warning};
use crate::exploratory::{Diversity, check_alignment};
use crate::formats::{
    Charsets, DateOptions, DateSource, FileKind, SampleDates, read_alignment, read_sample_dates, sniff,
};
use crate::numbers::{rounded, whole};

pub fn describe(arguments: &Arguments, inputs: &Inputs, warnings: &mut Vec<Warning>) -> Result<Description> {
    let flags = &arguments.dates;
    let options = DateOptions { order: flags.date_order, direction: flags.date_direction };
    let table;
    let source = match flags.dates.as_deref() {
        None => None,
        Some("names") => Some(DateSource::Names),
        Some(file) => {
            table = inputs.files.get(file).cloned().map_or_else(|| read(Path::new(file)), Ok)?;
            Some(DateSource::Table { file, bytes: &table })
        }
    };
    let mut loci = Vec::new();
    for file in &inputs.loci {
        if sniff(file, &inputs.files[file]) == FileKind::Tree {
            loci.push(super::samples::trees(file, &inputs.files[file], warnings)?);
            continue;
        }
        let mut add = |charset: Option<&str>, alignment: Alignment, warnings: &mut Vec<Warning>| -> Result<()> {
            let dates = source.map(|source| read_sample_dates(source, &alignment.names, options, warnings));
            let dates = dates.transpose().map_err(|error| error.within(file))?;
            let place = charset.map_or_else(|| file.clone(), |charset| format!("{file}, charset {charset}"));
            warnings.extend(check_alignment(&place, &alignment, 0));
            let mut locus = describe_locus(&place, &alignment, dates.as_ref());
            (locus.json["file"], locus.json["charset"]) = (json!(file), json!(charset));
            loci.push(locus);
            Ok(())
        };
        if arguments.charsets {
            let sets = Charsets::read(file, &inputs.files[file], warnings)?;
            for (name, alignment) in sets.names().into_iter().zip(sets.loci(&sets.names(), warnings)?) {
                add(Some(name), alignment, warnings)?;
            }
        } else {
            add(None, read_alignment(file, &inputs.files[file], warnings)?, warnings)?;
        }
    }
    if !arguments.charsets && inputs.files.contains_key(&arguments.file) {
        return Ok(loci.remove(0));
    }
    let (lines, loci): (Vec<_>, Vec<Value>) = loci.into_iter().map(|locus| (locus.lines, locus.json)).unzip();
    Ok(Description { lines: lines.concat(), json: json!({ "loci": loci }) })
}

pub fn describe_locus(place: &str, alignment: &Alignment, dates: Option<&SampleDates>) -> Description {
    let diversity = Diversity::of(alignment);
    let [sequences, sites, variable] =
        [diversity.sequences, diversity.sites, diversity.segregating_sites].map(|count| whole(count as f64));
    let mut lines = vec![
        format!("{}: {sequences} sequences of {sites} sites, {variable} of them variable", printable(place)),
        format!("  Pairwise diversity, π   {} per site", rounded(diversity.pairwise)),
        format!("  Watterson's θ           {} per site", rounded(diversity.watterson)),
        format!("  Tajima's D              {}", diversity.tajimas_d.map_or_else(|| "undefined".into(), rounded)),
    ];
    let mut years = Map::new();
    let ranges = dates
        .iter()
        .flat_map(|dates| (0..).zip(&alignment.names).map(|(sample, name)| (name.clone(), json!(dates.range(sample)))));
    if let Some(dates) = dates {
        lines.push("  Dates, as read and as written:".to_owned());
        let width = dates.written.iter().map(|text| text.chars().count()).max().unwrap_or(0).min(40);
        for ((name, written), &year) in alignment.names.iter().zip(&dates.written).zip(&dates.years) {
            lines.push(printable(&format!("    {}   {written:width$}   {name}", dates.show(year))));
            years.insert(name.clone(), year.into());
        }
    }
    let json = json!({
        "names": alignment.names,
        "sites": diversity.sites,
        "segregating_sites": diversity.segregating_sites,
        "pairwise_diversity": diversity.pairwise,
        "watterson_theta": diversity.watterson,
        "tajimas_d": diversity.tajimas_d,
        "dates": years,
        "date_ranges": ranges.collect::<Map<_, _>>(),
    });
    Description { lines, json }
}
