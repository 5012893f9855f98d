//! Files that hold many loci. They are read twice, a piece at a time: first to list their loci and individuals, and then
//! to take those that were chosen.

mod blocks;
mod calls;
mod columns;
mod layout;
mod regions;
#[cfg(test)]
mod tests;
mod vcf;

use std::collections::BTreeSet;

use self::blocks::{Block, Sequence, read_blocks};
pub use self::layout::{Layout, refusal};
pub use self::regions::VcfOptions;
use self::vcf::Vcf;
use super::rows::Rows;
use super::{error_at, quoted};
use crate::data::{Alignment, Bases, individual_of};
use crate::error::{Result, Warning};

/// How a file gives an individual.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ploidy {
    /// As a sequence of its own.
    Haploid,
    /// As one sequence with two-base codes, or as genotypes without phase.
    Unphased,
    /// As two sequences, whose names end in an underscore and a digit.
    Phased,
}

pub struct Multilocus<'a> {
    file: &'a str,
    bytes: &'a [u8],
    pub layout: Layout,
    pub ploidy: Ploidy,
    pub individuals: Vec<String>,
    /// Their names, which are distinct.
    pub loci: Vec<String>,
    vcf: Option<Vcf<'a>>,
}

pub struct OneLocus {
    pub name: String,
    pub alignment: Alignment,
    /// Further sites with only A, C, G and T.
    pub constant: [u32; 4],
}

/// What to take of a file.
pub struct Choice<'a> {
    pub individuals: &'a BTreeSet<String>,
    pub loci: &'a BTreeSet<String>,
    /// Whether to join the two sequences of each phased individual into one.
    pub forgets_phase: bool,
}

impl<'a> Multilocus<'a> {
    /// The defaults that a VCF file takes are written into `options`.
    pub fn open(
        layout: Layout,
        file: &'a str,
        bytes: &'a [u8],
        options: &mut VcfOptions<'a>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let mut all =
            Self { file, bytes, layout, ploidy: Ploidy::Haploid, individuals: Vec::new(), loci: Vec::new(), vcf: None };
        if layout == Layout::Vcf {
            let vcf = Vcf::open(file, bytes, options, warnings).map_err(|error| error.within(file))?;
            (all.ploidy, all.individuals, all.loci) = (vcf.ploidy, vcf.samples.clone(), vcf.regions.names.clone());
            return Ok(Self { vcf: Some(vcf), ..all });
        }
        let (mut names, mut loci, mut is_paired, mut has_codes) =
            (BTreeSet::new(), BTreeSet::new(), layout != Layout::Bpp, false);
        let list = |Block { name, sequences }| {
            if !loci.insert(name.clone()) {
                let line = sequences.first().map_or(0, |first: &Sequence| first.line);
                return Err(error_at(
                    line,
                    format!("the locus {} comes twice", quoted(&name)),
                    "Keep each locus's sequences together, under a name of its own",
                ));
            }
            all.loci.push(name);
            is_paired &= sequences.chunks(2).all(|pair| {
                let stem =
                    |own: &Sequence| own.name.strip_suffix("_0").or(own.name.strip_suffix("_1")).map(str::to_owned);
                pair.len() == 2 && stem(&pair[0]).is_some() && stem(&pair[0]) == stem(&pair[1])
            });
            has_codes =
                has_codes || sequences.iter().any(|own| own.bases.bytes().any(|code| b"RYSWKMryswkm".contains(&code)));
            names.extend(sequences.into_iter().map(|own| own.name));
            Ok(())
        };
        read_blocks(layout, file, bytes, warnings, list).map_err(|error| error.within(file))?;
        all.ploidy = match layout {
            _ if is_paired => Ploidy::Phased,
            Layout::Bpp if !has_codes => Ploidy::Haploid,
            _ => Ploidy::Unphased,
        };
        let individuals: BTreeSet<&str> = names.iter().map(|name| all.individual(name)).collect();
        all.individuals = individuals.into_iter().map(str::to_owned).collect();
        Ok(all)
    }

    /// In BPP's files, a caret precedes it.
    fn individual<'b>(&self, sequence: &'b str) -> &'b str {
        match self.ploidy {
            Ploidy::Phased => individual_of(sequence),
            _ => sequence.rsplit('^').next().unwrap_or(sequence),
        }
    }

    /// In the file's order. An individual without any base at a locus is not in its alignment, and a locus without any
    /// individual is not in the list.
    pub fn read(&self, choice: &Choice, warnings: &mut Vec<Warning>) -> Result<Vec<OneLocus>> {
        let mut loci = Vec::new();
        let take = |Block { name, mut sequences }| {
            sequences.retain(|own| choice.individuals.contains(self.individual(&own.name)));
            if choice.loci.contains(&name) && !sequences.is_empty() {
                let whole = alignment(&sequences, self.file).map_err(|error| error.within(&format!("locus {name}")))?;
                loci.push(OneLocus { name, alignment: whole, constant: [0; 4] });
            }
            Ok(())
        };
        let read = match &self.vcf {
            Some(vcf) => vcf.read(choice, warnings),
            None => read_blocks(self.layout, self.file, self.bytes, &mut Vec::new(), take).map(|()| loci),
        };
        let copies = if self.ploidy == Ploidy::Phased { 2 } else { 1 };
        let tidy = |mut locus: OneLocus| {
            locus.alignment = without_blanks(locus.alignment, copies)?;
            if choice.forgets_phase && copies == 2 {
                locus.alignment = locus.alignment.without_phase();
            }
            Some(locus)
        };
        Ok(read.map_err(|error| error.within(self.file))?.into_iter().filter_map(tidy).collect())
    }
}

fn alignment(sequences: &[Sequence], file: &str) -> Result<Alignment> {
    let mut rows = Rows::default();
    rows.may_be_single = true;
    for Sequence { name, bases, line } in sequences {
        let row = rows.start(name, *line)?;
        rows.extend(row, bases, *line);
    }
    rows.into_alignment(file, &mut Vec::new())
}

/// Each individual has `copies` sequences.
fn without_blanks(alignment: Alignment, copies: usize) -> Option<Alignment> {
    let is_blank = |row: usize| {
        alignment.differences()[row]
            .iter()
            .filter(|own| own.bases == Bases::ANY)
            .map(|own| own.sites().len())
            .sum::<usize>()
            == alignment.sites()
    };
    let kept: Vec<usize> =
        (0..alignment.names.len()).filter(|row| !(row - row % copies..).take(copies).all(is_blank)).collect();
    match kept.len() {
        0 => None,
        all if all == alignment.names.len() => Some(alignment),
        _ => Some(alignment.select_sequences(&kept)),
    }
}
