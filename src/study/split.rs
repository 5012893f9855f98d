//! One analysis made into several: for each population of a sample table, or for each locus alone.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use crate::analysis::spec::LocusSpec;
use crate::analysis::{Analysis, Files, contents, sample_names};
use crate::error::{Error, Result, Warning};
use crate::formats::{POPULATION_TITLES, Samples};
use crate::math::Parameter;
use crate::model::{Model, Quantity};
use crate::order::Order;
use crate::summary::Summary;

const DATE_WORDS: [&str; 6] = ["date", "year", "age", "time", "day", "collect"];
const MOST_POPULATIONS: usize = 60;

pub struct Part {
    pub label: String,
    pub analysis: Analysis,
    pub files: Files,
}

impl Part {
    fn new(label: String, analysis: Analysis, files: &Files) -> Result<Self> {
        let own = analysis.files().into_iter().map(|name| Ok((name.to_owned(), contents(files, name)?.to_vec())));
        Ok(Self { label, files: own.collect::<Result<_>>()?, analysis })
    }
}

/// How a table could divide the samples.
#[derive(Debug, Serialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Groupings {
    /// Each column's place and title, the likeliest first.
    pub columns: Vec<(usize, String)>,
    /// Whether neither its titles nor its values speak of dates.
    pub without_dates: bool,
}

/// The table, with the names of all loci's samples in the order of its values.
fn read(loci: &[Option<Vec<String>>], files: &Files, table: &str) -> Result<(Samples, Vec<String>)> {
    let names: BTreeSet<&String> = loci.iter().flatten().flatten().collect();
    let names: Vec<String> = names.into_iter().cloned().collect();
    Ok((Samples::read(table, contents(files, table)?, &names, &mut Vec::new())?, names))
}

pub fn groupings(analysis: &Analysis, files: &Files, table: &str) -> Result<Groupings> {
    let (samples, _) = read(&sample_names(&analysis.locus, files)?, files, table)?;
    let (mut columns, titled) = (samples.columns(), samples.find(POPULATION_TITLES));
    let is_of_dates = |title: &str| {
        DATE_WORDS
            .iter()
            .any(|word| title.to_lowercase().split(|c: char| !c.is_alphabetic()).any(|part| part.starts_with(word)))
    };
    let is_text = |column: usize| {
        samples.labels(column).is_ok_and(|labels| labels.iter().all(|label| label.starts_with(char::is_alphabetic)))
    };
    let without_dates = !samples.may_hold_dates() && columns.iter().all(|(_, title)| !is_of_dates(title));
    columns.retain(|(column, title)| titled == Some(*column) || is_text(*column) && !is_of_dates(title));
    columns.order_by_key(|&(column, _)| titled != Some(column));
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
    let loci = sample_names(&asked.locus, files)?;
    if let Some(fixed) = model.loci.iter().find(|locus| locus.fixed_tree().is_some()) {
        return Err(Error::new(fixed.place("file"), "a fixed tree cannot be divided", "Give the locus's sequences"));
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
    let mut parts = Vec::new();
    for (label, members) in populations {
        let mut analysis = Analysis { locus: Vec::new(), ..asked.clone() };
        for ((spec, resolved), names) in asked.locus.iter().zip(&model.analysis.locus).zip(loci.iter().flatten()) {
            let is_left_out =
                |name: &&String| !members.contains(*name) || spec.exclude.iter().flatten().any(|other| other == *name);
            let exclude: Vec<String> = names.iter().filter(is_left_out).cloned().collect();
            if names.len() < exclude.len() + 2 {
                let name = resolved.name.as_deref().unwrap_or_default();
                notes.push(Warning::new(
                    &label,
                    format!("Locus {name} is left out: it has fewer than two samples here."),
                ));
            } else {
                analysis.locus.push(LocusSpec {
                    exclude: Some(exclude),
                    populations: None,
                    population: None,
                    ..spec.clone()
                });
            }
        }
        if !analysis.locus.is_empty() {
            parts.push(Part::new(label, analysis, files)?);
        }
    }
    Ok(parts)
}

/// A locus that owes its rate to the others takes the joint run's median rate, so that all curves share one time scale.
pub fn by_locus(
    joint: &Model,
    summary: &Summary,
    asked: &Analysis,
    files: &Files,
    notes: &mut Vec<Warning>,
) -> Result<Vec<Part>> {
    if joint.loci.len() > asked.locus.len() {
        return Err(Error::new(
            "[[locus]]",
            "the loci of one file are too many and too short to analyse alone",
            "Compare random subsets of them",
        ));
    }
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
            Part::new(locus.name.clone(), analysis, files)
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
        let north = Model::new(&parts[0].analysis, &parts[0].files).unwrap();
        assert_eq!((parts[0].label.as_str(), north.loci.raw[0].tip_names.join("")), ("north", "pq".to_owned()));
        let south = Model::new(&parts[1].analysis, &parts[1].files).unwrap();
        assert_eq!(
            (parts.len(), south.loci.raw[1].factor, south.loci.raw[1].tip_names.join("")),
            (2, 2.0, "rs".to_owned())
        );
        assert!(notes.len() == 1 && notes[0].message.starts_with("Locus b is left out"));
    }
}
