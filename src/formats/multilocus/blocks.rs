//! Text files of one small alignment after another: ipyrad's and pyRAD's, Stacks', BPP's and G-PhoCS's.

use super::layout::{Layout, counts, stacks_header};
use crate::error::{Result, Warning};
use crate::formats::text::read_lines;
use crate::formats::{error_at, quoted};

/// One sequence as the file spells it.
pub struct Sequence {
    pub name: String,
    pub bases: String,
    pub line: usize,
}

#[derive(Default)]
pub struct Block {
    pub name: String,
    pub sequences: Vec<Sequence>,
}

/// `visit` is given each locus in turn.
pub fn read_blocks(
    layout: Layout,
    file: &str,
    bytes: &[u8],
    warnings: &mut Vec<Warning>,
    visit: impl FnMut(Block) -> Result<()>,
) -> Result<()> {
    let mut reader = Reader { block: Block::default(), finished: 0, declared: None, promised: None, visit };
    let mut last = 0;
    read_lines(file, bytes, warnings, &mut |number, line| {
        last = number;
        match layout {
            Layout::Ipyrad => reader.ipyrad(number, line),
            Layout::Stacks => reader.stacks(number, line),
            _ => reader.counted(number, line),
        }
        .map(|()| true)
    })?;
    if layout == Layout::Stacks {
        reader.finish_stacks()?;
    }
    match !reader.block.sequences.is_empty()
        || reader.declared.is_some()
        || reader.promised.is_some_and(|count| count != reader.finished)
    {
        true => Err(error_at(
            last,
            "the file ends inside a locus, or does not have as many as it declares",
            "See if it was cut off, and copy it again",
        )),
        false => Ok(()),
    }
}

struct Reader<F> {
    block: Block,
    finished: usize,
    /// The sequences and sites of the locus in hand, and the loci of the file.
    declared: Option<(usize, usize)>,
    promised: Option<usize>,
    visit: F,
}

impl<F: FnMut(Block) -> Result<()>> Reader<F> {
    fn finish(&mut self) -> Result<()> {
        self.finished += 1;
        if self.block.name.is_empty() {
            self.block.name = self.finished.to_string();
        }
        (self.visit)(std::mem::take(&mut self.block))
    }

    fn push(&mut self, line: usize, name: &str, bases: &str) {
        self.block.sequences.push(Sequence { name: name.to_owned(), bases: String::new(), line });
        self.extend(bases);
    }

    fn extend(&mut self, bases: &str) {
        self.block.sequences.last_mut().into_iter().for_each(|last| last.bases.extend(bases.split_whitespace()));
    }

    /// A line with `//` ends each locus, and has its number after a bar.
    fn ipyrad(&mut self, number: usize, line: &str) -> Result<()> {
        if line.starts_with("//") {
            self.block.name = line.split('|').nth(1).unwrap_or_default().trim().to_owned();
            return self.finish();
        }
        let (name, bases) = line.trim_start_matches('>').rsplit_once(char::is_whitespace).ok_or_else(|| {
            error_at(
                number,
                format!("{} is not a name and a sequence", quoted(line)),
                "Give the file as ipyrad wrote it",
            )
        })?;
        self.push(number, name.trim(), bases);
        Ok(())
    }

    fn stacks(&mut self, number: usize, line: &str) -> Result<()> {
        if !line.starts_with('>') {
            self.extend(if line.starts_with('#') { "" } else { line });
            return Ok(());
        }
        let remedy = "Give the populations.samples.fa that Stacks writes with --fasta-samples";
        let (locus, individual, allele) = stacks_header(line)
            .ok_or_else(|| error_at(number, format!("{} names no locus, sample and allele", quoted(line)), remedy))?;
        if !["0", "1"].contains(&allele) {
            return Err(error_at(
                number,
                format!("{} has more than two alleles at locus {locus}", quoted(individual)),
                remedy,
            ));
        }
        if locus != self.block.name {
            self.finish_stacks()?;
            self.block.name = locus.to_owned();
        }
        self.push(number, &format!("{individual}_{allele}"), "");
        Ok(())
    }

    /// Stacks 1 wrote a homozygote's allele only once.
    fn finish_stacks(&mut self) -> Result<()> {
        let mut given = std::mem::take(&mut self.block.sequences).into_iter().peekable();
        while let Some(first) = given.next() {
            let stem = &first.name[..first.name.len() - 1];
            let second = given.next_if(|next| next.name[..next.name.len() - 1] == *stem).unwrap_or_else(|| {
                let name = format!("{stem}{}", u8::from(first.name.ends_with('0')));
                Sequence { name, bases: first.bases.clone(), line: first.line }
            });
            self.block.sequences.extend([first, second]);
        }
        if self.block.sequences.is_empty() { Ok(()) } else { self.finish() }
    }

    /// Each locus follows a line of counts. A sequence may run over several lines.
    fn counted(&mut self, number: usize, line: &str) -> Result<()> {
        let Some((sequences, sites)) = self.declared else {
            if let Some(loci) = line.parse().ok().filter(|_| self.finished == 0) {
                self.promised = Some(loci);
                return Ok(());
            }
            let (name, sequences, sites) =
                counts(line).filter(|&(_, sequences, sites)| sequences > 0 && sites > 0).ok_or_else(|| {
                    let cause =
                        format!("a locus's counts of sequences and sites are needed, but the line is {}", quoted(line));
                    error_at(
                        number,
                        cause,
                        "Check the counts of the locus before, and write its sequences one after another",
                    )
                })?;
            (self.block.name, self.declared) = (name.unwrap_or_default().to_owned(), Some((sequences, sites)));
            return Ok(());
        };
        let length = |block: &Block| block.sequences.last().map_or(sites, |last| last.bases.len());
        if length(&self.block) < sites {
            self.extend(line);
        } else {
            let (name, bases) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
            self.push(number, name.trim_start_matches('^'), bases);
        }
        if length(&self.block) > sites {
            let remedy = "Give each sequence that many sites, one sequence after another";
            return Err(error_at(
                number,
                format!("a sequence does not have the {sites} sites that its locus declares"),
                remedy,
            ));
        }
        if self.block.sequences.len() == sequences && length(&self.block) == sites {
            self.declared = None;
            return self.finish();
        }
        Ok(())
    }
}
