//! Zip archives, of loci or of the parts of a workbook, and which of the files in one or in a folder are the user's.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::limits::{self, damaged};
use super::text::{GZIP, ZIP};
use super::{FileKind, sniff};
use crate::error::{Error, Result, Warning};

pub type NamedFiles = Vec<(String, Vec<u8>)>;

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

    fn files(mut self, file: &str, warnings: &mut Vec<Warning>) -> Result<NamedFiles> {
        let paths = self.zip.file_names().map(|path| path.map(String::from).map_err(damaged));
        let paths = choose(file, paths.collect::<Result<_>>()?, warnings)?;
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
pub fn unpack(file: &str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<Option<NamedFiles>> {
    let archive = Archive::open(bytes).map(|archive| archive.filter(|archive| !archive.is_document()));
    let files = archive.and_then(|archive| archive.map(|archive| archive.files(file, warnings)).transpose());
    files.map_err(|error| error.within(file))
}

/// The user's own among the paths below a folder, by base name. No two have the same.
pub fn choose_files(folder: &str, paths: Vec<String>, warnings: &mut Vec<Warning>) -> Result<Vec<String>> {
    choose(folder, paths, warnings).map_err(|error| error.within(folder))
}

/// Drops what is neither an alignment, a table nor an analysis from the files of a folder or an archive. Trees
/// stay only if there are no alignments, from which they would have been made. A file that is named like an alignment
/// stays, so that a damaged locus is refused and not just left out.
pub fn keep_inputs(folder: &str, files: &mut NamedFiles, warnings: &mut Vec<Warning>) {
    const ALIGNMENTS: &[&str] =
        &["fa", "fas", "fasta", "fna", "fst", "nex", "nexus", "nxs", "phy", "phylip", "aln", "meg"];
    let has_alignment = files.iter().any(|(name, bytes)| sniff(name, bytes) == FileKind::Alignment);
    let is_other = |(name, bytes): &mut (String, Vec<u8>)| match sniff(name, bytes) {
        FileKind::Alignment | FileKind::Table | FileKind::Analysis => false,
        FileKind::Tree => has_alignment,
        FileKind::Trace | FileKind::EbspLog | FileKind::Run => true,
        FileKind::Unknown => {
            let name = name.to_ascii_lowercase();
            !name.trim_end_matches(".gz").rsplit_once('.').is_some_and(|(_, end)| ALIGNMENTS.contains(&end))
        }
    };
    let others: Vec<String> = files.extract_if(.., is_other).map(|(name, _)| name).collect();
    warnings.extend(skipped(folder, "Files that are no alignments", &others));
}

/// A note that names the first few of `paths`, if there are any.
pub fn skipped(folder: &str, what: &str, paths: &[String]) -> Option<Warning> {
    let (named, rest) = paths.split_at(paths.len().min(5));
    let more = if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
    (!paths.is_empty()).then(|| Warning::new(folder, format!("{what} were skipped: {}{more}.", named.join(", "))))
}

fn choose(folder: &str, mut paths: Vec<String>, warnings: &mut Vec<Warning>) -> Result<Vec<String>> {
    paths.retain(|path| !["", ".", ".."].contains(&base_name(path)));
    paths.sort_by(|a, b| (base_name(a), a).cmp(&(base_name(b), b)));
    let (paths, left): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| is_users_file(path));
    if paths.is_empty() {
        return Err(Error::new("", "it holds no files", "Put one alignment in it for each locus"));
    }
    if paths.len() > limits::FILES {
        let cause = format!("it holds more files than the limit of {}", limits::FILES);
        return Err(Error::new("", cause, "Keep only the loci that the analysis needs"));
    }
    if let Some([a, b]) = paths.array_windows().find(|[a, b]| base_name(a) == base_name(b)) {
        return Err(Error::new("", format!("{a} and {b} have the same name"), "Rename one of them"));
    }
    warnings.extend(skipped(folder, "Hidden, backup and system files", &left));
    Ok(paths)
}

fn base_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// Not what an operating system, an editor or a spreadsheet leaves in a folder.
fn is_users_file(path: &str) -> bool {
    let hidden = |part: &str| part == "__MACOSX" || part.starts_with('.') && !matches!(part, "." | "..");
    let name = base_name(path);
    let left_over = name.starts_with("~$") || name.ends_with('~') || name.ends_with(".bak");
    !(left_over || ["Thumbs.db", "desktop.ini", "Icon\r"].contains(&name) || path.split(['/', '\\']).any(hidden))
}
