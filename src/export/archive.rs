//! Result files as one zip, for the page's download.

use std::io::{Cursor, Write};

use zip::result::ZipResult;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::{RUN_FILE, ResultFile};
use crate::error::{Error, Result};

pub fn zip(files: impl IntoIterator<Item = ResultFile>) -> Result<Vec<u8>> {
    let pack = || -> ZipResult<Vec<u8>> {
        let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
        for (name, bytes) in files {
            // Digits hardly pack tighter at slower levels, and binary numbers hardly at all.
            let options = match name.as_str() {
                RUN_FILE => SimpleFileOptions::default().compression_method(CompressionMethod::Stored),
                _ => SimpleFileOptions::default().compression_level(Some(2)),
            };
            archive.start_file(name.as_str(), options)?;
            archive.write_all(&bytes)?;
        }
        Ok(archive.finish()?.into_inner())
    };
    pack().map_err(|error| {
        Error::new(
            "the results",
            format!("they could not be zipped ({error})"),
            "Run the analysis with the command line",
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_come_back_unchanged() {
        let files = [("chain-1.log".to_owned(), b"0\t1\n".repeat(1_000)), ("inputs/ré.fasta".to_owned(), Vec::new())];
        let bytes = zip(files.clone()).unwrap();
        assert!(bytes.len() < 1_000, "it is compressed");
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
        for (name, bytes) in &files {
            assert_eq!(std::io::read_to_string(archive.by_name(name).unwrap()).unwrap().as_bytes(), bytes);
        }
    }
}
