//! The folder that results go to.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::{Failure, warn};
use crate::error::{Error, Warning};
use crate::export::{ResultFile, is_result};

pub struct Folder {
    path: PathBuf,
    force: bool,
}

impl Folder {
    /// Makes sure, before any sampling, that results and the copies of `inputs` can be written.
    pub fn claim(path: &Path, inputs: &[ResultFile], force: bool) -> Result<Self, Failure> {
        if path.exists() && !path.is_dir() {
            let place = path.display().to_string();
            return Err(Error::new(place, "this is a file, not a folder", "Give --out a folder's name").into());
        }
        let folder = Self { path: path.to_owned(), force };
        fs::create_dir_all(path).map_err(unwritable(path))?;
        let differs = |(name, bytes): &&ResultFile| fs::read(path.join(name)).is_ok_and(|old| old != *bytes);
        let in_the_way =
            folder.old_results()?.into_iter().chain(inputs.iter().filter(differs).map(|file| file.0.clone()));
        if let Some(name) = in_the_way.min().filter(|_| !force) {
            let remedy = "Choose another folder with --out, or add --force to replace the results in this one";
            return Err(Error::new(path.display().to_string(), format!("it already holds {name}"), remedy).into());
        }
        tempfile::tempfile_in(path).map_err(unwritable(path))?;
        Ok(folder)
    }

    /// Earlier results stay until now, and then all go, so that two runs are never mixed. Gives the folder written to:
    /// a new one inside, if another run has filled this one in the meantime.
    pub fn write(mut self, files: impl Iterator<Item = ResultFile>) -> Result<PathBuf, Failure> {
        fs::create_dir_all(&self.path).map_err(unwritable(&self.path))?;
        let old = self.old_results()?;
        if self.force {
            for path in old.iter().map(|name| self.path.join(name)) {
                fs::remove_file(&path).map_err(unwritable(&path))?;
            }
        } else if !old.is_empty() {
            let inside = tempfile::Builder::new().prefix("run-").tempdir_in(&self.path);
            let inside = inside.map_err(unwritable(&self.path))?.keep();
            let message = format!("Another run has written results here. These go to {}.", inside.display());
            warn([&Warning::new(self.path.display().to_string(), message)]);
            self.path = inside;
        }
        for (name, bytes) in files {
            let path = self.path.join(name);
            let parent = path.parent().unwrap_or(&self.path);
            fs::create_dir_all(parent).and_then(|()| fs::write(&path, bytes)).map_err(unwritable(&path))?;
        }
        Ok(self.path)
    }

    fn old_results(&self) -> Result<Vec<String>, Failure> {
        let entries = fs::read_dir(&self.path).map_err(unwritable(&self.path))?;
        Ok(entries
            .filter_map(|entry| entry.ok()?.file_name().into_string().ok())
            .filter(|name| is_result(name))
            .collect())
    }
}

fn unwritable(path: &Path) -> impl Fn(io::Error) -> Failure {
    move |error| {
        let (cause, remedy) = (format!("it cannot be written ({error})"), "Check the free space and the permissions");
        Failure::System(Error::new(path.display().to_string(), cause, remedy))
    }
}
