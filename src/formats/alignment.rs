//! An alignment, in whichever format a file has it.

use super::detect::Format;
use super::{clustal, decode_text, fasta, mega, nexus, phylip};
use crate::data::Alignment;
use crate::error::{Result, Warning};

/// Reads two or more aligned DNA sequences, in whichever format the content shows.
pub fn read_alignment(file: &str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<Alignment> {
    let text = decode_text(file, bytes, warnings)?;
    let rows = match Format::of(&text) {
        Format::Fasta => fasta::read(&text),
        Format::Nexus => nexus::read_matrix(&text),
        Format::Phylip => phylip::read(&text),
        Format::Clustal => clustal::read(&text),
        Format::Mega => mega::read(&text),
        other => Err(other.refusal("an alignment", "Give aligned DNA as FASTA, NEXUS, PHYLIP, Clustal or MEGA")),
    };
    rows.and_then(|rows| rows.into_alignment(file, warnings)).map_err(|error| error.within(file))
}
