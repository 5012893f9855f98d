//! A locus's samples as they were read, also while the analysis is refused for one of them.

use std::collections::BTreeSet;

use serde::Serialize;

use crate::analysis::spec::LocusSpec;
use crate::analysis::subsets::listed_populations;
use crate::analysis::{Files, charsets, contents, dating, sample_names};
use crate::data::{Alignment, Bases};
use crate::error::Result;
use crate::formats::{self, DateChoice, FileKind, Individuals, SampleDates};

#[derive(Debug, Default, Serialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct SampleSheet {
    pub rows: Vec<SampleRow>,
    /// Their span and where they were read, if they could be.
    pub dates: Option<String>,
    /// The fields or columns that could hold the dates. If several of the first are `tied`, the user must choose.
    pub choices: Vec<DateChoice>,
    pub tied: usize,
}

#[derive(Debug, Default, Serialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct SampleRow {
    pub name: String,
    pub written: String,
    pub read: String,
    /// To sort by: larger is later.
    pub year: Option<f64>,
    pub population: String,
    /// The share of its sites.
    pub missing: Option<f64>,
}

/// With every sample of the file, whether it is chosen or not. The alignment comes too, if the file is one.
pub fn sample_sheet(spec: &LocusSpec, files: &Files) -> Result<(SampleSheet, Option<Alignment>)> {
    let file = spec.file.as_deref().unwrap_or_default();
    let (names, own) = match formats::sniff(file, contents(files, file)?) {
        FileKind::Tree => (formats::read_tree(file, contents(files, file)?, &mut Vec::new())?.names, None),
        FileKind::Loci => (sample_names(std::slice::from_ref(spec), files)?.remove(0).unwrap_or_default(), None),
        _ => {
            let own = charsets::individuals(spec, files)?;
            (own.as_ref().map(|own| own.alignment.names.clone()).unwrap_or_default(), own)
        }
    };
    let (alignment, populations) = own.map(|Individuals { alignment, populations }| (alignment, populations)).unzip();
    let mut populations = listed_populations(spec, &names, files).or(populations).unwrap_or_default();
    let rows = names.iter().enumerate().map(|(sample, name)| SampleRow {
        name: name.clone(),
        population: populations.remove(name).unwrap_or_default(),
        missing: alignment.as_ref().map(|alignment| {
            let blanks = alignment.differences()[sample].iter().filter(|own| own.bases == Bases::ANY);
            blanks.map(|own| own.sites().len()).sum::<usize>() as f64 / alignment.sites() as f64
        }),
        ..SampleRow::default()
    });
    let mut sheet = SampleSheet { rows: rows.collect(), ..SampleSheet::default() };
    // A run reads the dates of the samples that it uses, so that reading has the last word.
    let excluded: BTreeSet<&String> = spec.exclude.iter().flatten().collect();
    if !excluded.is_empty() {
        sheet.add_dates(spec, (0..names.len()).collect(), files)?;
    }
    sheet.add_dates(spec, (0..names.len()).filter(|&row| !excluded.contains(&names[row])).collect(), files)?;
    Ok((sheet, alignment))
}

impl SampleSheet {
    fn add_dates(&mut self, spec: &LocusSpec, rows: Vec<usize>, files: &Files) -> Result<()> {
        let Some(source) = dating::source(spec, files)? else { return Ok(()) };
        let names: Vec<String> = rows.iter().map(|&row| self.rows[row].name.clone()).collect();
        let survey = formats::survey_dates(source, &names, dating::options(spec, None));
        rows.iter().zip(survey.written).for_each(|(&row, written)| self.rows[row].written = written);
        (self.choices, self.tied) = (survey.choices, survey.tied);
        let dates = survey.dates.filter(|dates| !dates.years.is_empty());
        self.dates = dates.as_ref().map(SampleDates::describe);
        let Some(dates) = dates else { return Ok(()) };
        for (place, sample) in survey.dated.into_iter().enumerate() {
            let row = &mut self.rows[rows[sample]];
            (row.read, row.year) = (dates.show_sample(place), Some(dates.years[place]));
        }
        Ok(())
    }
}
