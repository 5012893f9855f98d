//! Describes alignments: their diversity, their dates and the data check.

use serde_json::{Map, Value, json};

use super::{Arguments, Description, printable};
use crate::analysis::spec::LocusSpec;
use crate::analysis::{Analysis, dating, haplotypes};
use crate::cli::inputs::{Inputs, read_named};
use crate::data::Alignment;
use crate::error::{Result, Warning};
use crate::exploratory::{Diversity, check_alignment};
use crate::formats::{Charsets, FileKind, Individuals, SampleDates, read_alignment, sniff};
use crate::numbers::{rounded, whole};
use crate::settings::checks;

pub fn describe(arguments: &Arguments, mut inputs: Inputs, warnings: &mut Vec<Warning>) -> Result<Description> {
    let mut spec = LocusSpec::default();
    arguments.dates.apply(&mut spec);
    checks::unused("--date-column", spec.date_column.is_some() && spec.dates.is_none(), "without --dates")?;
    read_named(&Analysis { locus: vec![spec.clone()], ..Analysis::default() }, None, Vec::new(), &mut inputs.files)?;
    let mut loci = Vec::new();
    for file in &inputs.loci {
        if sniff(file, &inputs.files[file]) == FileKind::Tree {
            loci.push(super::samples::trees(file, &inputs.files[file], warnings)?);
            continue;
        }
        let mut add = |charset: Option<&str>, alignment: Alignment, warnings: &mut Vec<Warning>| -> Result<()> {
            let mut spec = LocusSpec { file: Some(file.clone()), ..spec.clone() };
            let Individuals { alignment, populations } =
                haplotypes::individuals(&mut spec, alignment, &inputs.files, warnings)?;
            let dates = dating::read(&spec, &alignment.names, None, &inputs.files, warnings)
                .map_err(|error| error.within(file))?;
            warnings.extend(dating::offer(&spec, &alignment.names, &inputs.files).map(|(_, note)| note));
            let place = charset.map_or_else(|| file.clone(), |charset| format!("{file}, charset {charset}"));
            warnings.extend(check_alignment(&place, &alignment, 0));
            let mut locus = describe_locus(&place, &alignment, dates.as_ref());
            (locus.json["file"], locus.json["charset"]) = (json!(file), json!(charset));
            locus.json["populations"] = json!(populations);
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
        lines.push(printable(&format!("  The dates run from {}.", dates.describe())));
        lines.push("  Dates, as read and as written:".to_owned());
        let width = dates.written.iter().map(|text| text.chars().count()).max().unwrap_or(0).min(40);
        for (sample, (name, written)) in alignment.names.iter().zip(&dates.written).enumerate() {
            lines.push(printable(&format!("    {}   {written:width$}   {name}", dates.show_sample(sample))));
            years.insert(name.clone(), dates.years[sample].into());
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
    "date_source": dates.map(|dates| &dates.source),
        "date_ranges": ranges.collect::<Map<_, _>>(),
    });
    Description { lines, json }
}
