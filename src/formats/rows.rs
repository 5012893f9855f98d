//! Sequences as a file spells them, and the checks that make them an alignment, whatever the format.

use std::collections::HashMap;

use super::{error_at, limits, quoted};
use crate::data::{Alignment, Bases, Difference};
use crate::error::{Error, Result, Warning};

/// Stands for the first sequence's base at the same site.
const MATCH: Bases = Bases(0);

/// The symbols that a file declares for itself.
#[derive(Clone, Debug, Default)]
pub struct Symbols {
    pub missing: Vec<char>,
    pub matching: Option<char>,
}

impl Symbols {
    fn read(&self, symbol: char) -> Option<Bases> {
        if self.missing.contains(&symbol) {
            Some(Bases::ANY)
        } else if symbol == self.matching.unwrap_or('.') {
            Some(MATCH)
        } else {
            Bases::from_symbol(symbol)
        }
    }

    pub fn spell_dna(&self, text: &str) -> bool {
        text.chars().all(|symbol| symbol.is_whitespace() || self.read(symbol).is_some())
    }
}

struct Row {
    name: String,
    line: usize,
    sites: usize,
    /// From the reference. Every symbol but a single base is listed.
    differences: Vec<Difference>,
    /// How often the name was written: once a block.
    mentions: usize,
}

impl Row {
    fn error(&self, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        Error::new(format!("line {}, sequence {}", self.line, quoted(&self.name)), cause, remedy)
    }
}

#[derive(Default)]
pub struct Rows {
    pub symbols: Symbols,
    /// What the file's header promises.
    pub declared_sequences: Option<usize>,
    pub declared_sites: Option<usize>,
    /// Whether one sequence will do: a diploid's stands for two.
    pub may_be_single: bool,
    rows: Vec<Row>,
    /// The first single base that was read at each site, and the letter that spelled it; N and 0 until then.
    reference: Vec<Bases>,
    letters: Vec<u8>,
    differences: usize,
    by_name: HashMap<String, usize>,
    /// The first symbol that is not DNA.
    stray: Option<Error>,
    /// Letters that only proteins use.
    amino_acids: usize,
}

impl Rows {
    pub fn declared(sequences: Option<usize>, sites: Option<usize>) -> Self {
        Self { declared_sequences: sequences, declared_sites: sites, ..Self::default() }
    }

    pub fn count(&self) -> usize {
        self.rows.len()
    }

    pub fn sites(&self, row: usize) -> usize {
        self.rows[row].sites
    }

    /// Begins a sequence and returns its row.
    pub fn start(&mut self, name: &str, line: usize) -> Result<usize> {
        if name.trim().is_empty() {
            return Err(error_at(line, "a sequence has no name", "Give every sequence a name"));
        }
        if self.count() == limits::SEQUENCES {
            return Err(limits::too_many_sequences());
        }
        if let Some(first) = self.by_name.insert(name.to_owned(), self.count()) {
            let cause = format!("the name {} is used twice, first on line {}", quoted(name), self.rows[first].line);
            return Err(error_at(line, cause, "Give every sequence a unique name"));
        }
        self.rows.push(Row { name: name.to_owned(), line, sites: 0, differences: Vec::new(), mentions: 1 });
        Ok(self.count() - 1)
    }

    /// In NEXUS an underscore stands for a space, so a later block may spell a name in the other way.
    pub fn as_first_spelled(&self, name: String) -> String {
        let is_later_block = self.declared_sequences == Some(self.count()) && !self.by_name.contains_key(&name);
        let is_same = |row: &&Row| row.name.replace('_', " ") == name.replace('_', " ");
        is_later_block.then(|| self.rows.iter().find(is_same)).flatten().map_or(name.clone(), |row| row.name.clone())
    }

    /// For interleaved files: the row of this name, begun if it is new.
    pub fn resume(&mut self, name: &str, line: usize) -> Result<usize> {
        match self.by_name.get(name) {
            Some(&row) if self.declared_sites.is_none_or(|sites| self.sites(row) < sites) => {
                self.rows[row].mentions += 1;
                Ok(row)
            }
            _ => self.start(name, line),
        }
    }

    pub fn extend(&mut self, row: usize, mut text: &str, line: usize) {
        loop {
            // Most letters are the reference's.
            let known = self.letters.get(self.rows[row].sites..).unwrap_or_default();
            let alike = text.bytes().zip(known).take_while(|&(letter, &known)| letter == known && known != 0).count();
            self.rows[row].sites += alike;
            let mut rest = text[alike..].chars();
            let Some(symbol) = rest.next() else { return };
            text = rest.as_str();
            if !symbol.is_whitespace() {
                let bases = self.symbols.read(symbol).unwrap_or_else(|| self.note_stray(row, symbol, line));
                self.add(row, bases, symbol as u8);
            }
        }
    }

    fn note_stray(&mut self, row: usize, symbol: char, line: usize) -> Bases {
        let Row { name, sites, .. } = &self.rows[row];
        self.amino_acids += usize::from("EFILPQ".contains(symbol.to_ascii_uppercase()));
        self.stray.get_or_insert_with(|| {
            let cause = format!("{symbol:?} at site {} of {} is not DNA", sites + 1, quoted(name));
            error_at(line, cause, "Use A, C, G, T, IUPAC codes, and - or ? for what is missing")
        });
        Bases::ANY
    }

    pub fn push(&mut self, row: usize, bases: Bases) {
        self.add(row, bases, 0);
    }

    fn add(&mut self, row: usize, bases: Bases, letter: u8) {
        let Row { sites, differences, .. } = &mut self.rows[row];
        if *sites == self.reference.len() {
            self.reference.push(Bases::ANY);
            self.letters.push(0);
        }
        if bases.single().is_some() && [Bases::ANY, bases].contains(&self.reference[*sites]) {
            (self.reference[*sites], self.letters[*sites]) = (bases, letter);
        } else if self.differences <= limits::DIFFERENCES {
            let before = differences.len();
            Difference::at(*sites, bases).append_to(differences);
            self.differences += differences.len() - before;
        }
        *sites += 1;
    }

    /// Refuses rows that would take too much memory. Beyond the limit, no more differences are kept.
    pub fn check_size(&self) -> Result<()> {
        if self.differences > limits::DIFFERENCES || self.reference.len() > limits::SITES {
            Err(limits::too_many_differences())
        } else {
            Ok(())
        }
    }

    fn spelled_out(&self, row: usize) -> Vec<Bases> {
        let mut bases = self.reference[..self.rows[row].sites].to_vec();
        self.rows[row].differences.iter().for_each(|difference| bases[difference.sites()].fill(difference.bases));
        bases
    }

    /// Whether the rows are DNA and of the declared shape.
    pub fn fit(&self) -> bool {
        self.stray.is_none() && self.check_shape().is_ok()
    }

    /// Ranks readings of one file: one that fits, else the one with most rows of the declared length.
    pub fn merit(&self) -> (bool, usize) {
        (self.fit(), self.rows.iter().filter(|row| Some(row.sites) == self.declared_sites).count())
    }

    pub fn same_bases(&self, other: &Self) -> bool {
        self.count() == other.count() && (0..self.count()).all(|row| self.spelled_out(row) == other.spelled_out(row))
    }

    pub fn into_alignment(mut self, file: &str, warnings: &mut Vec<Warning>) -> Result<Alignment> {
        self.check_size()?;
        let blanks =
            self.rows.iter().flat_map(|row| &row.differences).filter(|own| [Bases::ANY, MATCH].contains(&own.bases));
        let symbols =
            self.rows.iter().map(|row| row.sites).sum::<usize>() - blanks.map(|own| own.sites().len()).sum::<usize>();
        // These letters make a third of a typical protein.
        if self.amino_acids >= 3 && self.amino_acids > symbols / 8 {
            return Err(protein());
        }
        self.stray.take().map_or(Ok(()), Err)?;
        self.check_shape()?;
        if self.fill_matches()? && self.symbols.matching.is_none() {
            warnings
                .push(Warning::new(file, "Each dot was read as the base that the first sequence has at that site."));
        }
        let (names, differences) = self.rows.into_iter().map(|row| (row.name, row.differences)).unzip();
        Ok(Alignment::new(names, self.reference.into_iter().map(Bases::or_a).collect(), differences))
    }

    fn check_shape(&self) -> Result<()> {
        if self.rows.is_empty() {
            return Err(Error::new("", "the file holds no sequences", "Give at least two aligned DNA sequences"));
        }
        let mentions = self.commonest(|row| row.mentions);
        if let Some(row) = self.rows.iter().find(|row| row.mentions != mentions) {
            let cause = format!("the name is written {} time(s), and the others {mentions}", row.mentions);
            return Err(row.error(cause, "Give every sequence a unique name, once in each block"));
        }
        if let Some(row) = self.rows.iter().find(|row| row.sites == 0) {
            return Err(row.error("the sequence is empty", "Add its bases, or remove it"));
        }
        let sites = self.commonest(|row| row.sites);
        if let Some(row) = self.rows.iter().find(|row| row.sites != sites) {
            let usual = self.rows.iter().find(|row| row.sites == sites).map_or("", |row| &row.name);
            let cause = format!("its length is {} sites, but that of {} is {sites}", row.sites, quoted(usual));
            return Err(row.error(cause, "The sequences must be aligned: use a program such as MAFFT or MUSCLE"));
        }
        for (declared, found, what) in
            [(self.declared_sequences, self.count(), "sequences"), (self.declared_sites, sites, "sites")]
        {
            if let Some(declared) = declared.filter(|&declared| declared != found) {
                let cause = format!("the header declares {declared} {what}, but there are {found}");
                return Err(Error::new("", cause, "See if the file is incomplete; if it is not, correct the header"));
            }
        }
        match self.rows.as_slice() {
            [only] if !self.may_be_single => {
                Err(only.error("there is only one sequence", "Give at least two in each file, aligned"))
            }
            _ => Ok(()),
        }
    }

    /// Of equally common values, the earliest.
    fn commonest(&self, value: impl Fn(&Row) -> usize) -> usize {
        let mut counts = HashMap::new();
        for row in &self.rows {
            *counts.entry(value(row)).or_insert(0) += 1;
        }
        self.rows.iter().rev().map(value).max_by_key(|value| counts[value]).unwrap_or(0)
    }

    /// Writes out match characters, and says whether there were any. Some programs write a gap as a dot,
    /// so an undeclared dot is a match only in a row that never spells out the first row's base.
    fn fill_matches(&mut self) -> Result<bool> {
        const REMEDY: &str = "Write out the bases, and use - for a gap";
        let has_match = |row: &Row| row.differences.iter().any(|difference| difference.bases == MATCH);
        let dotted: Vec<usize> = (0..self.count()).filter(|&row| has_match(&self.rows[row])).collect();
        if dotted.first() == Some(&0) {
            return Err(
                self.rows[0].error("the first sequence has a dot or match character, with nothing to match", REMEDY)
            );
        }
        let first = self.spelled_out(0);
        for &row in &dotted {
            let bases = self.spelled_out(row);
            let repeats = bases.iter().zip(&first).any(|(own, top)| own == top && own.single().is_some());
            if repeats && self.symbols.matching.is_none() {
                return Err(self.rows[row].error("a dot here could be a gap or a match to the first sequence", REMEDY));
            }
            (self.rows[row].sites, self.rows[row].differences) = (0, Vec::new());
            bases.iter().zip(&first).for_each(|(&own, &top)| self.push(row, if own == MATCH { top } else { own }));
        }
        self.check_size().map(|()| !dotted.is_empty())
    }
}

pub fn protein() -> Error {
    Error::new("", "the sequences are protein (amino acids), not DNA", "Give the nucleotide alignment instead")
}
