//! How much input is taken. Each limit is above real use and below what would exhaust a browser tab.

use std::io::Read;

use crate::error::{Error, Result};
use crate::numbers::whole;

/// Of one file or one archive, unpacked.
pub const BYTES: usize = 512 << 20;
/// In one locus or tree.
pub const SEQUENCES: usize = 20_000;
/// Of a FASTA, MAPLE, RAD or VCF file, unpacked. It is read piece by piece, and never held whole.
pub const STREAMED_BYTES: u64 = 4 << 30;
/// Of one alignment: its sites, and its differences from a reference, which take 12 bytes each.
pub const SITES: usize = 50_000_000;
pub const DIFFERENCES: usize = 40_000_000;
/// In one analysis.
const LOCI: usize = 10_000;
/// Of all loci once they are read.
const HELD_BYTES: u64 = 1536 << 20;
/// In one archive or folder; also the charsets in one file.
pub const FILES: usize = 12_000;
/// Of a sample table, unpacked.
pub const TABLE_BYTES: usize = 64 << 20;
/// Of a workbook, searched for the samples.
pub const SHEETS: usize = 32;
pub const TABLE_CELLS: usize = 5_000_000;
pub const TRACE_COLUMNS: usize = 100_000;

/// For a shell to call before it reads a file, or all the files of a folder.
pub fn check_size(place: &str, bytes: u64) -> Result<()> {
    if bytes > BYTES as u64 { Err(too_large(BYTES as u64).within(place)) } else { Ok(()) }
}

pub fn check_loci(place: &str, loci: usize) -> Result<()> {
    if loci <= LOCI {
        return Ok(());
    }
    let cause =
        format!("there are {} loci, which is more than the limit of {}", whole(loci as f64), whole(LOCI as f64));
    Err(Error::new(
        place,
        cause,
        "Analyse a random subset of them: for a file of many loci, set random_loci or --random-loci",
    ))
}

pub fn check_held(place: &str, bytes: u64) -> Result<()> {
    if bytes <= HELD_BYTES {
        return Ok(());
    }
    let cause = format!("the loci take more memory than the limit of {} MB", HELD_BYTES >> 20);
    Err(Error::new(place, cause, "Analyse fewer loci, or a random subsample of the sequences"))
}

pub fn too_large(limit: u64) -> Error {
    let cause = format!("the content is larger than the limit of {} MB", limit >> 20);
    Error::new("", cause, "Keep only the samples and loci that the analysis needs")
}

pub fn too_many_sequences() -> Error {
    let cause = format!("there are more sequences than the limit of {SEQUENCES}");
    Error::new("", cause, "Analyse a random subsample")
}

pub fn too_many_differences() -> Error {
    let cause = format!("the alignment has over {SITES} sites, or over {DIFFERENCES} differences from its consensus");
    Error::new("", cause, "Analyse a random subsample, or give only the variable sites with constant_sites")
}

pub fn damaged(reason: impl std::fmt::Display) -> Error {
    Error::new("", format!("the compressed data are damaged or cut off ({reason})"), "Copy or compress the file again")
}

/// Unpacks a stream twice: first only to count, so that a decompression bomb takes no memory.
pub fn inflate<R: Read>(open: impl Fn() -> R, limit: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(unpacked_size(open(), limit)?);
    open().read_to_end(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}

pub fn unpacked_size(stream: impl Read, limit: usize) -> Result<usize> {
    let size = std::io::copy(&mut stream.take(limit as u64 + 1), &mut std::io::sink()).map_err(damaged)?;
    if size > limit as u64 { Err(too_large(limit as u64)) } else { Ok(size as usize) }
}

pub fn too_many_cells() -> Error {
    let cause = format!("the table has more cells than the limit of {TABLE_CELLS}");
    Error::new("", cause, "Keep only the rows and columns that the analysis needs")
}
