//! An alignment, in whichever format a file has it.

use super::detect::Format;
use super::text::{opens_as_fasta, plain_text};
use super::{Layout, arlequin, clustal, fasta, maple, mega, multilocus, nexus, phylip};
use crate::data::Alignment;
use crate::error::{Result, Warning};

/// Reads two or more aligned DNA sequences, in whichever format the content shows.
pub fn read_alignment(file: &str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<Alignment> {
    Layout::of(bytes).map_or_else(
        || read_as_one_alignment(file, bytes, warnings),
        |layout| Err(multilocus::refusal(layout).within(file)),
    )
}

/// The same even for a FASTA file of Stacks' loci, which a stored run may have taken as one.
pub fn read_as_one_alignment(file: &str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<Alignment> {
    read(file, bytes, warnings).map_err(|error| error.within(file))
}

fn read(file: &str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<Alignment> {
    // Files of many genomes are FASTA or MAPLE, and are never unpacked whole.
    let mut notes = Vec::new();
    let text = if opens_as_fasta(bytes) { ">".to_owned() } else { plain_text(file, bytes, &mut notes)? };
    let rows =
        match Format::of(&text) {
            Format::Fasta if maple::is_maple(bytes) => return maple::read(file, bytes, warnings),
            Format::Fasta => return fasta::read(file, bytes, warnings)?.into_alignment(file, warnings),
            Format::Nexus => nexus::read_matrix(&text),
            Format::Phylip => phylip::read(&text),
            Format::Clustal => clustal::read(&text),
            Format::Mega => mega::read(&text),
            Format::Arlequin => arlequin::read(&text).map(|(rows, _)| rows),
            other => Err(other
                .refusal("an alignment", "Give aligned DNA as FASTA, NEXUS, PHYLIP, Clustal, MEGA, MAPLE or Arlequin")),
        };
    warnings.extend(notes);
    rows?.into_alignment(file, warnings)
}
