//! Bytes to data and back, one file per format.

mod alignment;
mod annotations;
mod archive;
mod arlequin;
mod charsets;
mod clustal;
mod counted;
mod dates;
mod detect;
mod ebsp_log;
pub mod fasta;
pub mod file_names;
mod folder;
mod limits;
mod maple;
mod mega;
mod messages;
mod multilocus;
mod mutation_tree;
mod name_index;
pub mod newick;
mod nexus;
mod phylip;
mod record;
mod rows;
mod samples;
mod scanner;
mod sniff;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod trace;
mod trees;
mod xlsx;

pub use alignment::{read_alignment, read_as_one_alignment};
pub use annotations::{has_tip_calibrations, own_counts, read_count_table};
pub use charsets::Charsets;
pub use counted::{Individuals, expand};
#[cfg(test)]
pub use dates::read_dates;
pub use dates::{
    DateChoice, DateColumn, DateDirection, DateOptions, DateOrder, DateSource, EditedDate, Precision, SampleDates,
    dates_in_names, read_sample_dates, survey_dates,
};
pub use ebsp_log::{EbspRow, read_ebsp_log};
pub use folder::{NamedFiles, choose_files, keep_inputs, skipped, unpack};
pub use limits::{check_held, check_loci, check_size};
pub use messages::quoted;
use messages::{cut_off, error_at};
pub use multilocus::{Choice, Layout, Multilocus, OneLocus, Ploidy, VcfOptions};
pub use mutation_tree::read_mutation_tree;
pub use samples::{POPULATION_TITLES, Samples, read_populations};
pub use sniff::{FileKind, RUN_FILE_OPENING, sniff};
pub use text::decode_text;
use text::filled_lines;
pub use trace::{Trace, read_trace};
pub use trees::{read_tree, read_trees};
