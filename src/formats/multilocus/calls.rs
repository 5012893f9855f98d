//! The lines of a VCF file. Only positions, alleles, filters and genotypes are read.

use crate::data::Bases;
use crate::error::{Error, Result, Warning};
use crate::formats::text::read_lines;
use crate::formats::{error_at, quoted};

/// The columns before the samples'.
const FIXED_COLUMNS: usize = 9;

pub struct Record<'a> {
    pub line: usize,
    pub contig: &'a str,
    /// From 0. It covers more than one site if it has a long REF, or is a block of a gVCF.
    pub start: u32,
    pub end: u32,
    /// REF, then each ALT.
    alleles: Vec<&'a str>,
    pub passes: bool,
    pub genotypes: Vec<Genotype>,
}

#[derive(Clone, Copy)]
pub struct Genotype {
    /// Places among the alleles; `None` where there is no call. A haploid's is there twice.
    pub alleles: [Option<u8>; 2],
    pub is_diploid: bool,
    pub is_phased: bool,
}

impl Genotype {
    fn parse(cell: &str, known: usize) -> Option<Self> {
        let text = cell.split(':').next()?.trim_start_matches(['/', '|']);
        let (first, second) = text.split_once(['/', '|']).unwrap_or((text, text));
        let allele = |text: &str| match text {
            "." => Some(None),
            _ => text.parse().ok().filter(|&number| usize::from(number) < known).map(Some),
        };
        Some(Self {
            alleles: [allele(first)?, allele(second)?],
            is_diploid: text.len() > first.len(),
            is_phased: !text.contains('/'),
        })
    }

    pub fn is_called(self) -> bool {
        self.alleles.iter().all(Option::is_some)
    }

    pub fn is_heterozygous(self) -> bool {
        self.is_called() && self.alleles[0] != self.alleles[1]
    }
}

/// These stand for no allele that was seen, or for a deletion that began earlier.
fn is_placeholder(allele: &str) -> bool {
    [".", "*", "<*>", "<NON_REF>", "<X>"].contains(&allele)
}

impl Record<'_> {
    /// Whether it only says that the samples have the reference's bases.
    pub fn is_invariant(&self) -> bool {
        self.alleles[1..].iter().all(|allele| is_placeholder(allele))
    }

    /// Whether a sample has an allele that is no mere substitution.
    pub fn is_indel(&self) -> bool {
        let is_other = |allele: &str| {
            !is_placeholder(allele) && (allele.len() != self.alleles[0].len() || allele.starts_with('<'))
        };
        self.alleles.iter().any(|allele| is_other(allele))
            && self
                .genotypes
                .iter()
                .flat_map(|own| own.alleles)
                .flatten()
                .any(|allele| is_other(self.alleles[usize::from(allele)]))
    }

    /// An allele's base at one of the record's sites. Within a block the reference's is not given, and its first base stands in.
    pub fn base(&self, allele: Option<u8>, site: u32) -> Bases {
        let text = allele.map_or("", |allele| self.alleles[usize::from(allele)]).as_bytes();
        let letter = text.get((site - self.start) as usize).or(text.first().filter(|_| allele == Some(0)));
        letter
            .filter(|_| text[0] != b'<')
            .and_then(|&letter| Bases::from_symbol(letter.into()))
            .filter(|bases| bases.single().is_some())
            .unwrap_or(Bases::ANY)
    }
}

fn parse<'a>(number: usize, line: &'a str, samples: &[String]) -> Result<Record<'a>> {
    let cells: Vec<&str> = line.split('\t').collect();
    if cells.len() != FIXED_COLUMNS + samples.len() {
        let cause = format!("the line has {} columns, and the header {}", cells.len(), FIXED_COLUMNS + samples.len());
        return Err(error_at(number, cause, "See if the file was cut off, and keep the tabs between its columns"));
    }
    let start = cells[1].parse::<u32>().ok().and_then(|position| position.checked_sub(1));
    let start = start
        .ok_or_else(|| error_at(number, format!("{} is not a position", quoted(cells[1])), "Count positions from 1"))?;
    let alleles: Vec<&str> = std::iter::once(cells[3]).chain(cells[4].split(',')).collect();
    let genotypes = cells[FIXED_COLUMNS..].iter().zip(samples).map(|(cell, sample)| {
        Genotype::parse(if cells[8].starts_with("GT") { cell } else { "." }, alleles.len()).ok_or_else(|| {
            let cause =
                format!("{} has the genotype {}", quoted(sample), quoted(cell.split(':').next().unwrap_or_default()));
            error_at(number, cause, "Give haploid or diploid genotypes of the line's alleles, such as 1, 0/1 or ./.")
        })
    });
    let (genotypes, passes) = (genotypes.collect::<Result<_>>()?, ["PASS", "."].contains(&cells[6]));
    let end = start.saturating_add(cells[3].len().max(1) as u32);
    let mut record = Record { line: number, contig: cells[0], start, end, alleles, passes, genotypes };
    if record.is_invariant() {
        record.end = cells[7]
            .split(';')
            .find_map(|entry| entry.strip_prefix("END=")?.parse().ok())
            .map_or(end, |last: u32| last.max(end));
    }
    Ok(record)
}

/// Hands each record to `visit`, and gives the samples' names.
pub fn read_records(
    file: &str,
    bytes: &[u8],
    warnings: &mut Vec<Warning>,
    mut visit: impl FnMut(&Record) -> Result<()>,
) -> Result<Vec<String>> {
    let mut samples = Vec::new();
    let lacks_samples = || Error::new("", "the file names no samples", "Export it with its header and its genotypes");
    read_lines(file, bytes, warnings, &mut |number, line| {
        if line.starts_with("#CHROM") {
            samples = line.split('\t').skip(FIXED_COLUMNS).map(str::to_owned).collect();
            let mut sorted: Vec<&String> = samples.iter().collect();
            sorted.sort_unstable();
            if let Some([name, _]) = sorted.array_windows().find(|[a, b]| a == b) {
                return Err(error_at(
                    number,
                    format!("the name {} is used twice", quoted(name)),
                    "Give every sample a unique name",
                ));
            }
        } else if !line.starts_with('#') {
            visit(&if samples.is_empty() { Err(lacks_samples()) } else { parse(number, line, &samples) }?)?;
        }
        Ok(true)
    })?;
    if samples.is_empty() { Err(lacks_samples()) } else { Ok(samples) }
}
