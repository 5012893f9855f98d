//! Zip archives: a folder of loci, or the parts of a workbook.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::limits::{self, damaged};
use super::text::{GZIP, ZIP};
use crate::error::{Error, Result};

type NamedFiles = Vec<(String, Vec<u8>)>;

pub struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
}

impl<'a> Archive<'a> {
    /// None if the bytes are not a zip archive.
    pub fn open(bytes: &'a [u8]) -> Result<Option<Self>> {
        let open = || ZipArchive::new(Cursor::new(bytes)).map(|zip| Self { zip }).map_err(damaged);
        bytes.starts_with(ZIP).then(open).transpose()
    }

    pub fn has(&self, path: &str) -> bool {
        self.zip.index_for_name(path).is_some()
    }

    /// Word, Excel and OpenDocument files are zip archives too.
    pub fn is_document(&self) -> bool {
        self.has("[Content_Types].xml") || self.has("mimetype")
    }

    /// Counts the bytes, since the sizes that an archive declares may be false.
    fn size(&mut self, path: &str, limit: usize) -> Result<usize> {
        limits::unpacked_size(self.zip.by_name(path).map_err(damaged)?, limit)
    }

    pub fn read(&mut self, path: &str, limit: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(self.size(path, limit)?);
        self.zip.by_name(path).map_err(damaged)?.read_to_end(&mut bytes).map_err(damaged)?;
        Ok(bytes)
    }

    fn files(mut self) -> Result<NamedFiles> {
        let paths = self.zip.file_names().map(|path| path.map(String::from).map_err(damaged));
        let mut paths = paths.collect::<Result<Vec<_>>>()?;
        paths.retain(|path| is_users_file(path));
        paths.sort_by(|a, b| base_name(a).cmp(base_name(b)));
        if paths.is_empty() {
            return Err(Error::new("", "the archive is empty", "Put one alignment in it for each locus"));
        }
        if paths.len() > limits::FILES {
            let cause = format!("the archive holds more files than the limit of {}", limits::FILES);
            return Err(Error::new("", cause, "Keep only the loci that the analysis needs"));
        }
        if let Some([a, b]) = paths.array_windows().find(|[a, b]| base_name(a) == base_name(b)) {
            return Err(Error::new("", format!("{a} and {b} have the same name"), "Rename one of them"));
        }
        let mut total = 0;
        for path in &paths {
            total += self.size(path, limits::BYTES).map_err(|error| error.within(path))?;
            if total > limits::BYTES {
                return Err(limits::too_large(limits::BYTES));
            }
        }
        let mut files = Vec::new();
        for path in &paths {
            let bytes = self.read(path, limits::BYTES)?;
            // What a gzip file inside will unpack to counts too.
            if bytes.starts_with(GZIP) {
                let inner = limits::unpacked_size(flate2::read::MultiGzDecoder::new(&bytes[..]), limits::BYTES);
                total += inner.map_err(|error| error.within(path))?;
                if total > limits::BYTES {
                    return Err(limits::too_large(limits::BYTES));
                }
            }
            files.push((base_name(path).to_owned(), bytes));
        }
        Ok(files)
    }
}

/// The base names and contents of the files in a zip archive, by name. None if the file is not one,
/// or is a workbook or a document.
#[allow(dead_code, reason = "neither shell calls it")]
pub fn unpack(file: &str, bytes: &[u8]) -> Result<Option<NamedFiles>> {
    let unpack = || Archive::open(bytes)?.filter(|archive| !archive.is_document()).map(Archive::files).transpose();
    unpack().map_err(|error: Error| error.within(file))
}

fn base_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// Not a folder, nor what an operating system leaves in one.
fn is_users_file(path: &str) -> bool {
    let hidden = |part: &str| part == "__MACOSX" || part.starts_with('.') && !matches!(part, "." | "..");
    !["", ".", "..", "Thumbs.db", "desktop.ini"].contains(&base_name(path)) && !path.split(['/', '\\']).any(hidden)
}
