//! Which of the files in a folder or a zip archive are the user's inputs.

use super::archive::Archive;
use super::file_names::base_name;
use super::text::GZIP;
use super::{FileKind, limits, sniff};
use crate::error::{Error, Result, Warning};
use crate::order::Order;

pub type NamedFiles = Vec<(String, Vec<u8>)>;

/// The base names and contents of the files in a zip archive, by name. None if the file is not one,
/// or is a workbook or a document.
pub fn unpack(file: &str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<Option<NamedFiles>> {
    let archive = Archive::open(bytes).map(|archive| archive.filter(|archive| !archive.is_document()));
    let files = archive.and_then(|archive| archive.map(|archive| files(archive, file, warnings)).transpose());
    files.map_err(|error| error.within(file))
}

/// The user's own among the paths below a folder, by base name. No two have the same.
pub fn choose_files(folder: &str, paths: Vec<String>, warnings: &mut Vec<Warning>) -> Result<Vec<String>> {
    choose(folder, paths, warnings).map_err(|error| error.within(folder))
}

/// Drops what is neither an alignment, a table nor an analysis from the files of a folder or an archive. Trees
/// and BEAST's XML stay only if there are no alignments, from which they would have been made. A file that is named like an alignment
/// stays, so that a damaged locus is refused and not just left out.
pub fn keep_inputs(folder: &str, files: &mut NamedFiles, warnings: &mut Vec<Warning>) {
    const ALIGNMENTS: &[&str] =
        &["fa", "fas", "fasta", "fna", "fst", "nex", "nexus", "nxs", "phy", "phylip", "aln", "meg"];
    let has_alignment =
        files.iter().any(|(name, bytes)| matches!(sniff(name, bytes), FileKind::Alignment | FileKind::Loci));
    let is_other = |(name, bytes): &mut (String, Vec<u8>)| match sniff(name, bytes) {
        FileKind::Alignment | FileKind::Loci | FileKind::Table | FileKind::Analysis => false,
        FileKind::Tree => has_alignment,
        FileKind::BeastXml => has_alignment,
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
    paths.order_by(|a, b| (base_name(a), a).cmp(&(base_name(b), b)));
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

/// Not what an operating system, an editor or a spreadsheet leaves in a folder.
fn is_users_file(path: &str) -> bool {
    let hidden = |part: &str| part == "__MACOSX" || part.starts_with('.') && !matches!(part, "." | "..");
    let name = base_name(path);
    let left_over = name.starts_with("~$") || name.ends_with('~') || name.ends_with(".bak");
    !(left_over || ["Thumbs.db", "desktop.ini", "Icon\r"].contains(&name) || path.split(['/', '\\']).any(hidden))
}

fn files(mut archive: Archive, file: &str, warnings: &mut Vec<Warning>) -> Result<NamedFiles> {
    let paths = choose(file, archive.paths()?, warnings)?;
    let mut total = 0;
    for path in &paths {
        total += archive.size(path, limits::BYTES).map_err(|error| error.within(path))?;
        if total > limits::BYTES {
            return Err(limits::too_large(limits::BYTES as u64));
        }
    }
    let mut files = Vec::new();
    for path in &paths {
        let bytes = archive.read(path, limits::BYTES)?;
        // What a gzip file inside will unpack to counts too.
        if bytes.starts_with(GZIP) {
            let inner = limits::unpacked_size(flate2::read::MultiGzDecoder::new(&bytes[..]), limits::BYTES);
            total += inner.map_err(|error| error.within(path))?;
            if total > limits::BYTES {
                return Err(limits::too_large(limits::BYTES as u64));
            }
        }
        files.push((base_name(path).to_owned(), bytes));
    }
    Ok(files)
}
