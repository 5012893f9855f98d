//! Builds the alignment of one locus from the records of a VCF file.

use super::OneLocus;
use super::calls::Record;
use crate::data::{Alignment, Bases, Difference};
use crate::error::Result;
use crate::formats::error_at;

/// A locus up to this long gets its constant sites as columns.
const LONGEST_PADDED: u64 = 100_000;

pub struct Columns {
    reference: Vec<Bases>,
    differences: Vec<Vec<Difference>>,
    /// By the reference's base: the sites that have a record, and those of them that all sequences share.
    pub seen: [u32; 4],
    constant: [u32; 4],
    /// By sequence: whether it has any call.
    is_called: Vec<bool>,
    /// The last site, to which a further record may add: its contig and place, REF and the symbols.
    place: (String, u32),
    last: Option<(Bases, Vec<Bases>)>,
    /// Where the last record began.
    record_start: u32,
}

impl Columns {
    pub fn new(sequences: usize) -> Self {
        let (differences, is_called) = (vec![Vec::new(); sequences], vec![false; sequences]);
        Self {
            reference: Vec::new(),
            differences,
            seen: [0; 4],
            constant: [0; 4],
            is_called,
            place: Default::default(),
            last: None,
            record_start: 0,
        }
    }

    /// Gives the number of differences that it now holds in addition.
    pub fn add(&mut self, record: &Record, site: u32, symbols: Vec<Bases>) -> Result<usize> {
        let (reference, is_same_contig) = (record.base(Some(0), site), self.place.0 == record.contig);
        if std::mem::replace(&mut self.record_start, record.start) > record.start && is_same_contig {
            return Err(error_at(
                record.line,
                "the records are not in order of position",
                "Sort the file, as with bcftools sort",
            ));
        }
        match &mut self.last {
            // A site with three alleles may be split into two records.
            Some((_, known)) if is_same_contig && site == self.place.1 => {
                for (known, new) in
                    known.iter_mut().zip(symbols).filter(|(_, new)| ![reference, Bases::ANY].contains(new))
                {
                    *known = if [reference, Bases::ANY].contains(known) {
                        new
                    } else {
                        Bases((known.0 | new.0) & !reference.0)
                    };
                }
                Ok(0)
            }
            Some(_) if is_same_contig && site < self.place.1 => Ok(0),
            _ => {
                let added = self.flush();
                (self.place, self.last) = ((record.contig.to_owned(), site), Some((reference, symbols)));
                Ok(added)
            }
        }
    }

    pub fn flush(&mut self) -> usize {
        let Some((reference, symbols)) = self.last.take() else { return 0 };
        let Some(base) = reference.single() else { return 0 };
        self.seen[base] += 1;
        self.is_called.iter_mut().zip(&symbols).for_each(|(is_called, &symbol)| *is_called |= symbol != Bases::ANY);
        if symbols.iter().all(|&symbol| symbol == reference) {
            self.constant[base] += 1;
            return 0;
        } else if symbols.iter().all(|&symbol| symbol == Bases::ANY) {
            return 0;
        }
        let mut added = 0;
        for (own, symbol) in self.differences.iter_mut().zip(symbols).filter(|&(_, symbol)| symbol != reference) {
            let before = own.len();
            Difference::at(self.reference.len(), symbol).append_to(own);
            added += own.len() - before;
        }
        self.reference.push(reference);
        added
    }

    /// The calls that are missing in the sequences that have any, and all their calls.
    pub fn missing(&self) -> [usize; 2] {
        let called = || self.differences.iter().zip(&self.is_called).filter(|(_, is_called)| **is_called);
        let gaps = called().flat_map(|(own, _)| own).filter(|own| own.bases == Bases::ANY);
        [
            gaps.map(|gap| gap.sites().len()).sum(),
            called().count() * (self.reference.len() + self.constant.iter().sum::<u32>() as usize),
        ]
    }

    /// A sequence without a call at any record is taken to lack the `unlisted` sites too.
    pub fn finish(mut self, name: String, names: Vec<String>, unlisted: [u32; 4]) -> OneLocus {
        let mut constant: [u32; 4] = std::array::from_fn(|base| self.constant[base].saturating_add(unlisted[base]));
        let is_short = constant.iter().copied().map(u64::from).sum::<u64>() <= LONGEST_PADDED;
        for (base, count) in constant.iter_mut().enumerate() {
            let padded = if is_short { *count } else { (*count).min(1) };
            self.reference.extend(std::iter::repeat_n(Bases(1 << base), padded as usize));
            *count -= padded;
        }
        let has_calls = self.is_called.contains(&true) || self.seen != [0; 4];
        for (own, _) in self.differences.iter_mut().zip(self.is_called).filter(|(_, is_called)| has_calls && !is_called)
        {
            *own = vec![Difference { start: 0, end: self.reference.len() as u32, bases: Bases::ANY }];
        }
        OneLocus { name, alignment: Alignment::new(names, self.reference, self.differences), constant }
    }
}
