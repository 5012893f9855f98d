//! What a file is for, by its content.

use serde::Serialize;

use super::detect::Format;
use super::text::opens_as_fasta;
use super::{Layout, decode_text, nexus, xlsx};

/// How a run file begins.
pub const RUN_FILE_OPENING: &[u8] = b"SKYGLASS RUN";

/// What a file is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "kebab-case")]
pub enum FileKind {
    Alignment,
    /// Of many loci, or a VCF file.
    Loci,
    Tree,
    Trace,
    EbspLog,
    Run,
    Table,
    Analysis,
    BeastXml,
    Unknown,
}

/// A NEXUS file with both sequences and trees counts as an alignment. For an unknown file,
/// [`super::read_alignment`] says what is wrong with it.
pub fn sniff(file: &str, bytes: &[u8]) -> FileKind {
    if bytes.starts_with(RUN_FILE_OPENING) {
        return FileKind::Run;
    }
    if Layout::of(bytes).is_some() {
        return FileKind::Loci;
    }
    if opens_as_fasta(bytes) {
        return FileKind::Alignment;
    }
    if xlsx::Workbook::open(bytes).is_ok_and(|workbook| workbook.is_some()) {
        return FileKind::Table;
    }
    let Ok(text) = decode_text(file, bytes, &mut Vec::new()) else { return FileKind::Unknown };
    match Format::of(&text) {
        Format::Nexus if nexus::holds_only_trees(&text) => FileKind::Tree,
        Format::Fasta | Format::Nexus | Format::Phylip | Format::Clustal | Format::Mega | Format::Arlequin => {
            FileKind::Alignment
        }
        Format::Newick => FileKind::Tree,
        Format::Trace => FileKind::Trace,
        Format::EbspLog => FileKind::EbspLog,
        Format::Toml => FileKind::Analysis,
        Format::BeastXml => FileKind::BeastXml,
        Format::Table => FileKind::Table,
        Format::Empty | Format::Foreign(_) => FileKind::Unknown,
    }
}
