//! The sequences that a tree likelihood is given: alignments, their filters, and counts of constant sites.

use std::collections::HashMap;

use super::element::Element;
use crate::analysis::{Files, stem};
use crate::error::{Error, Result};
use crate::formats::{self, FileKind, fasta, quoted};

/// Of the symbols that filters and merges may copy.
const MOST_SYMBOLS: usize = 1 << 30;
const MOST_FILTERS: usize = 20_000;

#[derive(Clone, Default)]
pub struct Sequences {
    pub names: Vec<String>,
    pub rows: Vec<Vec<u8>>,
    /// Of A, C, G and T.
    pub constant: [u32; 4],
}

impl Sequences {
    pub fn sites(&self) -> usize {
        self.rows.first().map_or(0, Vec::len)
    }

    fn select(mut self, sites: &[usize]) -> Self {
        self.rows.iter_mut().for_each(|row| *row = sites.iter().map(|&site| row[site]).collect());
        self
    }

    /// A sample that one of the two lacks has missing data there.
    pub fn append(&mut self, other: Self) {
        let (before, after) = (self.sites(), self.sites() + other.sites());
        let places: HashMap<String, usize> = self.names.iter().cloned().zip(0..).collect();
        for (name, row) in other.names.into_iter().zip(other.rows) {
            match places.get(&name) {
                Some(&place) => self.rows[place].extend(row),
                None => {
                    self.rows.push([vec![b'N'; before], row].concat());
                    self.names.push(name);
                }
            }
        }
        self.rows.iter_mut().for_each(|row| row.resize(after, b'N'));
        self.constant = std::array::from_fn(|base| self.constant[base].saturating_add(other.constant[base]));
    }

    /// Writes the constant sites out, which is the only way that a partition can have them.
    pub fn pad(&mut self, element: Element) -> Result<()> {
        let counts = std::mem::take(&mut self.constant);
        if counts.iter().map(|&count| f64::from(count)).sum::<f64>() * self.rows.len() as f64 > 2e8 {
            return Err(element.error(
                "its constant sites are too many to write out, as a partition needs",
                "Join the partitions in BEAUti",
            ));
        }
        let sites = b"ACGT".iter().zip(counts).flat_map(|(&base, count)| std::iter::repeat_n(base, count as usize));
        self.rows.iter_mut().for_each(|row| row.extend(sites.clone()));
        Ok(())
    }

    pub fn fasta(&self) -> Vec<u8> {
        self.names
            .iter()
            .zip(&self.rows)
            .flat_map(|(name, row)| [b">", name.as_bytes(), b"\n", row, b"\n"])
            .flatten()
            .copied()
            .collect()
    }
}

/// Whether a likelihood's data are a trait of the samples, such as their place.
pub fn is_trait(data: Element) -> bool {
    let general = |part: Element| part.is(&["generalDataType", "UserDataType", "StandardData"]);
    data.is(&["attributePatterns", "AlignmentFromTrait", "AlignmentFromTraitMap"]) || data.parts().any(general)
}

pub struct SequenceReader<'f> {
    /// Other files, in which a template's sequences may be.
    others: &'f Files,
    /// Those of them that were read.
    pub borrowed: Vec<String>,
    symbols: usize,
    filters: usize,
}

impl<'f> SequenceReader<'f> {
    pub fn new(others: &'f Files) -> Self {
        Self { others, borrowed: Vec::new(), symbols: 0, filters: 0 }
    }

    pub fn read(&mut self, data: Element) -> Result<Sequences> {
        self.read_within(data, 0)
    }

    fn read_within(&mut self, data: Element, depth: usize) -> Result<Sequences> {
        self.filters += usize::from(depth > 0);
        if depth > 20 || self.filters > MOST_FILTERS || self.symbols > MOST_SYMBOLS {
            return Err(data.faulty("its alignments refer to each other in a circle, or too often"));
        }
        if data.flag("ascertained") == Some(true) || data.class().contains("ascertained") {
            return Err(
                data.error("Skyglass has no correction for ascertainment", "Give the counts of constant sites instead")
            );
        }
        if data.flag("strip") == Some(true) && data.is_beast2() || data.input("weights").is_some() {
            return Err(data.refusal("an alignment with weights on its sites"));
        }
        let source = || data.input("data").or(data.parts().next()).ok_or_else(|| data.faulty("it names no alignment"));
        let mut read = match data.class().as_str() {
            "mergepatterns" => data.parts().try_fold(Sequences::default(), |mut all, part| {
                all.append(self.read_within(part, depth + 1)?);
                Ok::<_, Error>(all)
            })?,
            "constantpatterns" => Sequences::default(),
            "patterns" | "filteredalignment" => {
                let whole = self.read_within(source()?, depth + 1)?;
                let sites = if data.is_beast2() { filter(data, whole.sites())? } else { range(data, whole.sites())? };
                whole.select(&sites)
            }
            _ => self.alignment(data)?,
        };
        if let Some(counts) = data.either(&["constantSiteWeights", "counts"]) {
            let four = <[f64; 4]>::try_from(counts.numbers()?)
                .ok()
                .filter(|four| four.iter().all(|count| (0.0..4e9).contains(count)));
            read.constant =
                four.ok_or_else(|| counts.faulty("the constant sites are not four counts"))?.map(|count| count as u32);
        }
        self.symbols += read.sites() * read.rows.len();
        Ok(read)
    }

    fn alignment(&mut self, data: Element) -> Result<Sequences> {
        let kind = data.attribute("dataType").or(data.input("userDataType").map(Element::class_name));
        if let Some(kind) = kind.filter(|kind| !kind.eq_ignore_ascii_case("nucleotide")) {
            return Err(data.refusal(format!("data of the type {}", quoted(kind))));
        }
        let mut read = Sequences::default();
        for sequence in data.all("sequence") {
            let name = sequence
                .all("taxon")
                .next()
                .map(|taxon| if taxon.is_literal() { taxon.text() } else { taxon.id().unwrap_or_default() });
            let name = name.filter(|name| !name.is_empty() && !name.contains(char::is_control));
            let name =
                name.ok_or_else(|| sequence.faulty("a sequence has no taxon, or one with a line break in its name"))?;
            let row: Vec<u8> = sequence.text().bytes().filter(|symbol| !symbol.is_ascii_whitespace()).collect();
            if read.rows.first().is_some_and(|first| first.len() != row.len()) || row.contains(&b'>') {
                return Err(sequence.faulty(format!("the sequence of {} is not aligned with the first", quoted(name))));
            }
            read.names.push(name.to_owned());
            read.rows.push(row);
        }
        if read.sites() == 0 { self.beside(data) } else { Ok(read) }
    }

    /// The alignment among the other files that a template names, or else the only one.
    fn beside(&mut self, data: Element) -> Result<Sequences> {
        let all: Vec<_> =
            self.others.iter().filter(|(name, bytes)| formats::sniff(name, bytes) == FileKind::Alignment).collect();
        let wanted = [data.attribute("fileName").map(stem), data.id()];
        let named = all.iter().find(|(name, _)| wanted.contains(&Some(stem(name))));
        let Some((name, bytes)) = named.or(all.first().filter(|_| all.len() == 1)) else {
            return Err(data.error(
                format!("the file is a template: it has no sequences for {}", data.name()),
                "Give that alignment too, as another file",
            ));
        };
        self.borrowed.push((*name).clone());
        let text = fasta::write(&formats::read_alignment(name, bytes, &mut Vec::new())?);
        let records =
            text.split("\n>").filter_map(|record| record.strip_prefix('>').unwrap_or(record).split_once('\n'));
        let (names, rows) = records.map(|(name, row)| (name.to_owned(), row.replace('\n', "").into_bytes())).unzip();
        Ok(Sequences { names, rows, constant: [0; 4] })
    }
}

/// BEAST 1's `from`, `to` and `every`, which count from 1.
fn range(patterns: Element, length: usize) -> Result<Vec<usize>> {
    let [from, to, every] =
        [("from", 1.0), ("to", -1.0), ("every", 1.0)].map(|(name, default)| patterns.number_or(name, default));
    let (from, to) = (from? as usize, Some(to? as usize).filter(|&to| to > 0).unwrap_or(length));
    if to > length {
        return Err(patterns.faulty(format!("it reaches beyond the {length} sites of its alignment")));
    }
    Ok((from.max(1) - 1..to).step_by((every? as usize).max(1)).collect())
}

/// BEAST 2's filter: a list of `7`, `1-600`, `3-600\3` or `3::3`, in which an end may be left out.
fn filter(data: Element, length: usize) -> Result<Vec<usize>> {
    let mut is_kept = vec![false; length];
    for part in data.attribute("filter").unwrap_or("-").split(',') {
        let numbers: Vec<&str> = part.split(['-', ':', '\\']).map(str::trim).collect();
        let at = |place: usize, default: usize| {
            numbers.get(place).filter(|text| !text.is_empty()).map_or(Some(default), |text| text.parse().ok())
        };
        let ends = at(0, 1)
            .and_then(|first| Some((first, at(1, if numbers.len() == 1 { first } else { length })?, at(2, 1)?)));
        let Some((first, last, step)) = ends.filter(|&(first, last, step)| first >= 1 && last <= length && step > 0)
        else {
            return Err(data.faulty(format!("the filter {} is not a range of its {length} sites", quoted(part))));
        };
        (first - 1..last).step_by(step).for_each(|site| is_kept[site] = true);
    }
    Ok((0..length).filter(|&site| is_kept[site]).collect())
}
