//! Tells the files of many loci by their content.

use crate::error::Error;
use crate::formats::text::read_lines;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// Also pyRAD's: `.loci` or `.alleles`.
    Ipyrad,
    Stacks,
    /// Also G-PhoCS's.
    Bpp,
    Vcf,
}

impl Layout {
    /// `None` for any other file, and for a Stacks or PHYLIP file of a single locus.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        /// A second locus must begin within this many lines.
        const MOST_LINES: usize = 50_000;
        let (mut found, mut first, mut seen) = (None, String::new(), 0);
        let mut look = |_, line: &str| {
            if line.starts_with("##fileformat=VCF") {
                found = Some(Self::Vcf);
            } else if line.starts_with('#') && seen == 0 && !line.to_lowercase().starts_with("#nexus") {
                return Ok(true);
            }
            seen += 1;
            if seen == 1 {
                first = line.chars().take(200).collect();
            }
            let is_row = line
                .rsplit_once(char::is_whitespace)
                .is_some_and(|(_, bases)| bases.chars().all(|c| c.is_ascii_alphabetic() || "-?".contains(c)));
            let goes_on = if let Some((locus, ..)) = stacks_header(&first) {
                found = stacks_header(line).filter(|(other, ..)| *other != locus).map(|_| Self::Stacks);
                true
            } else if first.parse::<usize>().is_ok() {
                found = counts(line).filter(|(name, ..)| name.is_some()).map(|_| Self::Bpp);
                seen < 2
            } else if counts(&first).is_some_and(|(name, ..)| name.is_none()) {
                let is_header = counts(line).is_some_and(|(name, ..)| name.is_none());
                found = (is_header && seen > 2).then_some(Self::Bpp);
                // A table of numbers has two on its second line as well.
                !is_header || seen == 1
            } else {
                found = found.or((seen > 1 && line.starts_with("//")).then_some(Self::Ipyrad));
                is_row
            };
            Ok(goes_on && found.is_none() && seen < MOST_LINES)
        };
        read_lines("", bytes, &mut Vec::new(), &mut look).ok().and(found)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Ipyrad => "an ipyrad or pyRAD file",
            Self::Stacks => "a Stacks file",
            Self::Bpp => "a BPP or G-PhoCS file",
            Self::Vcf => "a VCF file",
        }
    }
}

/// Of a header such as `CLocus_7_Sample_1_Locus_7_Allele_0 [elk_1; chr2, 5120, +]`: the locus, the individual and the allele.
pub fn stacks_header(header: &str) -> Option<(&str, &str, &str)> {
    let (code, note) = header.strip_prefix(">CLocus_")?.split_once(' ').unwrap_or((&header[8..], ""));
    let ((locus, rest), (_, allele)) = (code.split_once("_Sample_")?, code.rsplit_once("_Allele_")?);
    let named = note.trim().strip_prefix('[').and_then(|note| note.split([';', ']']).next());
    Some((locus, named.or(rest.split('_').next())?.trim(), allele))
}

/// Of a line that opens a locus in BPP's or G-PhoCS's file: its name, if it has one, and its sequences and sites.
pub fn counts(line: &str) -> Option<(Option<&str>, usize, usize)> {
    match line.split_whitespace().take(4).collect::<Vec<_>>()[..] {
        [sequences, sites] => Some((None, sequences.parse().ok()?, sites.parse().ok()?)),
        [name, sequences, sites] => Some((Some(name), sequences.parse().ok()?, sites.parse().ok()?)),
        _ => None,
    }
}

/// For a reader of one alignment.
pub fn refusal(layout: Layout) -> Error {
    let cause = format!("one alignment is needed, but the file is {} of many loci", layout.name());
    Error::new("", cause, "Give it as a locus's own file, without charsets or partitions")
}
