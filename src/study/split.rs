//! One analysis made into several: for each population of a sample table, or for each locus alone.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use crate::analysis::spec::{LocusSpec, PartitionScheme};
use crate::analysis::{Analysis, Files, alignments, contents};
use crate::data::Alignment;
use crate::error::{Error, Result, Warning};
use crate::formats::{Samples, fasta};
use crate::math::Parameter;
use crate::model::{Model, Quantity};
use crate::summary::Summary;

pub const POPULATION_TITLES: &[&str] =
    &["population", "pop", "deme", "group", "location", "locality", "region", "country", "site", "host"];
const DATE_WORDS: [&str; 6] = ["date", "year", "age", "time", "day", "collect"];
const MOST_POPULATIONS: usize = 60;

pub struct Part {
    pub label: String,
    pub analysis: Analysis,
    pub files: Files,
}

/// How a table could divide the samples.
#[derive(Debug, Serialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Groupings {
    /// Each column's place and title, the likeliest first.
    pub columns: Vec<(usize, String)>,
    /// Whether its titles speak of populations and not of dates.
    pub without_dates: bool,
}

/// The table, with the names of all loci's samples in the order of its values.
fn read(loci: &[Option<Alignment>], files: &Files, table: &str) -> Result<(Samples, Vec<String>)> {
    let names: BTreeSet<&String> = loci.iter().flatten().flat_map(|alignment| &alignment.names).collect();
    let names: Vec<String> = names.into_iter().cloned().collect();
    Ok((Samples::read(table, contents(files, table)?, &names, &mut Vec::new())?, names))
}

pub fn groupings(analysis: &Analysis, files: &Files, table: &str) -> Result<Groupings> {
    let (samples, _) = read(&alignments(&analysis.locus, files)?, files, table)?;
    let (mut columns, titled) = (samples.columns(), samples.find(POPULATION_TITLES));
    let is_of_dates = |title: &str| {
        DATE_WORDS
            .iter()
            .any(|word| title.to_lowercase().split(|c: char| !c.is_alphabetic()).any(|part| part.starts_with(word)))
    };
    let is_text = |column: usize| {
        samples.labels(column).is_ok_and(|labels| labels.iter().all(|label| label.starts_with(char::is_alphabetic)))
    };
    let without_dates = columns.iter().all(|(_, title)| !is_of_dates(title))
        && (titled.is_some() || columns.iter().all(|&(column, _)| is_text(column)));
    columns.retain(|(column, title)| titled == Some(*column) || is_text(*column) && !is_of_dates(title));
    columns.sort_by_key(|&(column, _)| titled != Some(column));
    Ok(Groupings { columns, without_dates })
}

/// Defaults that the analysis leaves open are scaled to each population's own data.
pub fn by_population(
    model: &Model,
    asked: &Analysis,
    files: &Files,
    table: &str,
    column: usize,
    notes: &mut Vec<Warning>,
) -> Result<Vec<Part>> {
    let loci = alignments(&asked.locus, files)?;
    if let Some(fixed) = loci.iter().position(Option::is_none) {
        return Err(Error::new(
            model.loci.raw[fixed].place("file"),
            "a fixed tree cannot be divided",
            "Give the locus's sequences",
        ));
    }
    let needs_its_file = |spec: &LocusSpec| {
        spec.partitions == Some(PartitionScheme::Charsets)
            || spec.partition.iter().flatten().any(|part| part.charset.is_some() || part.file.is_some())
    };
    if let Some(index) = asked.locus.iter().position(needs_its_file) {
        let cause = "partitions from charsets or further files cannot be divided by population";
        return Err(Error::new(
            model.loci.raw[index].place("partitions"),
            cause,
            "Give them as ranges of sites in one file",
        ));
    }
    let (samples, names) = read(&loci, files, table)?;
    let mut populations: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for (name, label) in names.into_iter().zip(samples.distinct_labels(column)?) {
        populations.entry(label).or_default().insert(name);
    }
    if !(2..=MOST_POPULATIONS).contains(&populations.len()) {
        let cause = format!("column {} has {} different values", column + 1, populations.len());
        return Err(Error::new(
            table,
            cause,
            format!("Choose a column that names from 2 to {MOST_POPULATIONS} populations"),
        ));
    }
    let tables: Files = asked
        .locus
        .iter()
        .filter_map(|spec| spec.dates.as_ref())
        .filter_map(|dates| Some((dates.clone(), contents(files, dates).ok()?.to_vec())))
        .collect();
    let parts = populations.into_iter().filter_map(|(label, members)| {
        let mut part = Part { label, analysis: Analysis { locus: Vec::new(), ..asked.clone() }, files: tables.clone() };
        for (index, (spec, whole)) in asked.locus.iter().zip(loci.iter().flatten()).enumerate() {
            let (alignment, name) = (
                whole.select_sequences(
                    &(0..whole.names.len())
                        .filter(|&row| members.contains(whole.names[row].as_str()))
                        .collect::<Vec<_>>(),
                ),
                &model.loci.raw[index].name,
            );
            if alignment.names.len() < 2 {
                notes.push(Warning::new(
                    &part.label,
                    format!("Locus {name} is left out: it has fewer than two sequences here."),
                ));
                continue;
            }
            let file = format!("{}-{}.fasta", index + 1, name.replace(['/', '\\'], "_"));
            part.files.insert(file.clone(), fasta::write(&alignment).into_bytes());
            part.analysis.locus.push(LocusSpec {
                name: Some(name.clone()),
                file: Some(file),
                charset: None,
                ..spec.clone()
            });
        }
        (!part.analysis.locus.is_empty()).then_some(part)
    });
    Ok(parts.collect())
}

/// A locus that owes its rate to the others takes the joint run's median rate, so that all curves share one time scale.
pub fn by_locus(
    joint: &Model,
    summary: &Summary,
    asked: &Analysis,
    files: &Files,
    notes: &mut Vec<Warning>,
) -> Result<Vec<Part>> {
    let parts = asked.locus.iter().zip(&joint.analysis.locus).zip(joint.loci.iter_enumerated()).map(
        |((spec, resolved), (id, locus))| {
            let column = joint
                .column_of(Quantity::ClockRate(id))
                .or(joint.column_of(Quantity::Parameter(joint.clocks[id].rate)));
            let estimate = column.map(|column| &summary.parameters[column]);
            let borrowed = estimate.filter(|_| joint.clocks[id].relative_to.is_some() || locus.sampling_span() == 0.0);
            if borrowed.is_some() {
                notes.push(Warning::new(locus.place("rate"), "Alone, it is fixed at its median in the joint run."));
            }
            let rate = borrowed.map(|rate| Parameter::Fixed(rate.estimate.median)).or(resolved.rate);
            let mut analysis =
                Analysis { locus: vec![LocusSpec { rate, relative_to: None, ..spec.clone() }], ..asked.clone() };
            analysis.time.unit = Some(joint.time.unit);
            analysis.locus_rates = Default::default();
            let own = analysis.files().into_iter().map(|name| Ok((name.to_owned(), contents(files, name)?.to_vec())));
            Ok(Part { label: locus.name.clone(), files: own.collect::<Result<_>>()?, analysis })
        },
    );
    parts.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_population_gets_its_own_sequences() {
        let files: Files = [
            ("a.fasta", ">p\nACGT\n>q\nAC-A\n>r\nACCT\n>s\nTCGT\n"),
            ("b.fasta", ">p\nAA\n>r\nAC\n>s\nCC\n"),
            ("t.csv", "sex,Population,name\nm,north,p\nf,north,q\nf,south,r\nm,south,s\nm,east,z\n"),
        ]
        .into_iter()
        .map(|(name, text)| (name.into(), text.into()))
        .collect();
        let asked =
            Analysis::parse("", b"[[locus]]\nfile = 'a.fasta'\n[[locus]]\nfile = 'b.fasta'\nfactor = 2").unwrap();
        let found = groupings(&asked, &files, "t.csv").unwrap();
        assert_eq!(
            (found.columns, found.without_dates),
            (vec![(1, "Population".to_owned()), (0, "sex".to_owned())], true)
        );

        let notes = &mut Vec::new();
        let parts = by_population(&Model::new(&asked, &files).unwrap(), &asked, &files, "t.csv", 1, notes).unwrap();
        assert_eq!(
            (parts[0].label.as_str(), &parts[0].files["1-a.fasta"][..]),
            ("north", &b">p\nACGT\n>q\nACNA\n"[..])
        );
        let south = Model::new(&parts[1].analysis, &parts[1].files).unwrap();
        assert_eq!(
            (parts.len(), south.loci.raw[1].factor, south.loci.raw[1].tip_names.join("")),
            (2, 2.0, "rs".to_owned())
        );
        assert!(notes.len() == 1 && notes[0].message.starts_with("Locus b is left out"));
    }
}
