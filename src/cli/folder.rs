//! The folder that results go to.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::Failure;
use crate::error::Error;
use crate::export::{RUN_FILE, ResultFile, is_result};

const LOCK: &str = ".skyglass-lock";
/// Where a file is written before it takes its name.
const DRAFT: &str = ".skyglass-draft";

/// Held by one command at a time. The system frees the lock of one that was killed.
pub struct Folder {
    path: PathBuf,
    _lock: File,
}

impl Folder {
    pub fn open(path: &Path) -> Result<Self, Failure> {
        let place = path.display().to_string();
        if path.exists() && !path.is_dir() {
            return Err(Error::new(place, "this is a file, not a folder", "Give --out a folder's name").into());
        }
        let lock = fs::create_dir_all(path).and_then(|()| File::create(path.join(LOCK))).map_err(unwritable(path))?;
        // Some network file systems have no locks at all, which must not stop a run.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error::new(
                place,
                "another Skyglass command is writing here",
                "Wait for it, or choose another folder",
            )
            .into());
        }
        Ok(Self { path: path.to_owned(), _lock: lock })
    }

    /// For new results, which come with the files `others`. With `force`, earlier results go, so that two runs are
    /// never mixed.
    pub fn claim(path: &Path, others: &[ResultFile], force: bool) -> Result<Self, Failure> {
        let folder = Self::claim_for(path, others, force)?;
        let entries = fs::read_dir(path).map_err(unwritable(path))?;
        let old: Vec<String> = entries
            .filter_map(|entry| entry.ok()?.file_name().into_string().ok())
            .filter(|name| is_result(name))
            .collect();
        if let Some(name) = old.iter().max_by_key(|name| *name == RUN_FILE).filter(|_| !force) {
            return Err(in_the_way(path, name));
        }
        old.iter()
            .map(|name| path.join(name))
            .try_for_each(|path| fs::remove_file(&path).map_err(unwritable(&path)))?;
        Ok(folder)
    }

    /// For these files. Without `force`, none may replace a file with another content.
    pub fn claim_for(path: &Path, files: &[ResultFile], force: bool) -> Result<Self, Failure> {
        let folder = Self::open(path)?;
        let differs = |(name, bytes): &&ResultFile| !force && fs::read(path.join(name)).is_ok_and(|old| old != *bytes);
        files.iter().find(differs).map_or(Ok(folder), |(name, _)| Err(in_the_way(path, name)))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn write(&self, files: impl IntoIterator<Item = ResultFile>) -> Result<(), Failure> {
        files.into_iter().try_for_each(|(name, bytes)| self.replace(&name, &bytes))
    }

    pub fn replace(&self, name: &str, bytes: &[u8]) -> Result<(), Failure> {
        self.replace_by(name, |out| out.write_all(bytes))
    }

    /// A file has its old content or its new, whenever the process is killed. The run file is safe from a power cut too.
    pub fn replace_by(&self, name: &str, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
        let (draft, path) = (self.path.join(DRAFT), self.path.join(name));
        let write = || {
            fs::create_dir_all(path.parent().unwrap_or(&self.path))?;
            let mut buffered = BufWriter::new(File::create(&draft)?);
            fill(&mut buffered)?;
            let file = buffered.into_inner()?;
            if name == RUN_FILE {
                file.sync_all()?;
            }
            drop(file);
            fs::rename(&draft, &path)
        };
        write().map_err(unwritable(&path))
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        for name in [DRAFT, LOCK] {
            fs::remove_file(self.path.join(name)).ok();
        }
    }
}

/// A run is named by its folder, or by its run file.
pub fn run_file_of(run: &Path) -> PathBuf {
    if run.is_dir() { run.join(RUN_FILE) } else { run.to_owned() }
}

fn in_the_way(path: &Path, name: &str) -> Failure {
    let resume = if name == RUN_FILE { "carry that run on with `skyglass resume`, " } else { "" };
    let remedy = format!("Choose another folder with --out, {resume}or add --force to replace what is in this one");
    Error::new(path.display().to_string(), format!("it already holds {name}"), remedy).into()
}

fn unwritable(path: &Path) -> impl Fn(io::Error) -> Failure {
    move |error| {
        let (cause, remedy) = (format!("it cannot be written ({error})"), "Check the free space and the permissions");
        Failure::System(Error::new(path.display().to_string(), cause, remedy))
    }
}
