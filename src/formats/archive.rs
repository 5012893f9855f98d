//! Zip archives, of loci or of the parts of a workbook.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::limits::{self, damaged};
use super::text::ZIP;
use crate::error::Result;

pub struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
}

impl<'a> Archive<'a> {
    /// None if the bytes are not a zip archive.
    pub fn open(bytes: &'a [u8]) -> Result<Option<Self>> {
        let open = || ZipArchive::new(Cursor::new(bytes)).map(|zip| Self { zip }).map_err(damaged);
        bytes.starts_with(ZIP).then(open).transpose()
    }

    pub fn paths(&self) -> Result<Vec<String>> {
        self.zip.file_names().map(|path| path.map(String::from).map_err(damaged)).collect()
    }

    pub fn has(&self, path: &str) -> bool {
        self.zip.index_for_name(path).is_some()
    }

    /// Word, Excel and OpenDocument files are zip archives too.
    pub fn is_document(&self) -> bool {
        self.has("[Content_Types].xml") || self.has("mimetype")
    }

    /// Counts the bytes, since the sizes that an archive declares may be false.
    pub fn size(&mut self, path: &str, limit: usize) -> Result<usize> {
        limits::unpacked_size(self.zip.by_name(path).map_err(damaged)?, limit)
    }

    pub fn read(&mut self, path: &str, limit: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(self.size(path, limit)?);
        self.zip.by_name(path).map_err(damaged)?.read_to_end(&mut bytes).map_err(damaged)?;
        Ok(bytes)
    }
}
