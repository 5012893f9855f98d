//! From the paths on the command line to loci: files, folders and zip archives.

use std::fs;
use std::path::Path;

use super::{read, unreadable};
use crate::analysis::spec::LocusSpec;
use crate::analysis::{Analysis, Files};
use crate::beast::convert::{Converted, convert};
use crate::error::{Error, Result, Warning};
use crate::formats::{self, Charsets, FileKind, NamedFiles};

#[derive(Default)]
pub struct Inputs {
    /// In the order given; those of a folder or an archive by name, as `FOLDER/NAME`.
    pub loci: Vec<String>,
    /// The loci's files, and the table of dates if a folder or an archive holds it.
    pub files: Files,
}

/// `dates` is the value of `--dates`. The folder `results` is not searched.
pub fn gather(
    paths: &[String],
    dates: Option<&str>,
    results: Option<&Path>,
    warnings: &mut Vec<Warning>,
) -> Result<Inputs> {
    let mut inputs = Inputs::default();
    for path in paths {
        if Path::new(path).is_dir() {
            inputs.add_members(path, read_folder(path, results, warnings)?, dates, warnings)?;
        } else {
            let bytes = read(Path::new(path))?;
            match formats::unpack(path, &bytes, warnings)? {
                Some(members) => inputs.add_members(path, members, dates, warnings)?,
                None => inputs.add_locus(path.clone(), bytes),
            }
        }
        formats::check_loci(path, inputs.loci.len())?;
    }
    Ok(inputs)
}

impl Inputs {
    /// What a BEAST file among them describes, with the others for a template's sequences.
    pub fn converted(&self) -> Result<Option<Converted>> {
        let mut all = self.loci.iter().filter(|name| formats::sniff(name, &self.files[*name]) == FileKind::BeastXml);
        let Some(name) = all.next() else { return Ok(None) };
        if let Some(second) = all.next() {
            return Err(Error::new(second, format!("{name} is a BEAST file too"), "Give one at a time"));
        }
        let read = convert(name, &self.files[name], &self.files)?;
        match self.loci.iter().find(|other| *other != name && !read.borrowed.contains(other)) {
            Some(other) => Err(Error::new(other, format!("{name} does not ask for this file"), "Leave it out")),
            None => Ok(Some(read)),
        }
    }

    pub fn into_analysis(self, charsets: bool) -> Result<(Analysis, Files)> {
        Ok(match self.converted()? {
            Some(Converted { analysis, files, .. }) => (analysis, files),
            None => (Analysis { locus: self.specs(charsets)?, ..Analysis::default() }, self.files),
        })
    }

    /// A locus for each file, or for each of its `charsets`.
    pub fn specs(&self, charsets: bool) -> Result<Vec<LocusSpec>> {
        let mut specs = Vec::new();
        for file in &self.loci {
            let spec = |charset| LocusSpec { file: Some(file.clone()), charset, ..LocusSpec::default() };
            if charsets {
                let sets = Charsets::read(file, &self.files[file], &mut Vec::new())?;
                specs.extend(sets.names().into_iter().map(|name| spec(Some(name.to_owned()))));
            } else {
                specs.push(spec(None));
            }
        }
        Ok(specs)
    }

    fn add_locus(&mut self, file: String, bytes: Vec<u8>) {
        self.loci.push(file.clone());
        self.files.insert(file, bytes);
    }

    fn add_members(
        &mut self,
        folder: &str,
        mut members: NamedFiles,
        dates: Option<&str>,
        warnings: &mut Vec<Warning>,
    ) -> Result<()> {
        formats::keep_inputs(folder, &mut members, warnings);
        let (before, mut tables, mut analyses) = (self.loci.len(), Vec::new(), Vec::new());
        for (name, bytes) in members {
            match (formats::sniff(&name, &bytes), dates.filter(|dates| Path::new(dates).ends_with(&name))) {
                (_, Some(dates)) if Path::new(dates).exists() => {}
                (_, Some(dates)) => _ = self.files.insert(dates.to_owned(), bytes),
                (FileKind::Table, None) => tables.push(name),
                (FileKind::Analysis, None) => analyses.push(name),
                _ => self.add_locus(format!("{}/{name}", folder.trim_end_matches(['/', '\\'])), bytes),
            }
        }
        if self.loci.len() == before {
            return Err(Error::new(folder, "it holds no alignment", "Put one in it for each locus"));
        }
        warnings.extend(formats::skipped(folder, "Tables that --dates does not name", &tables));
        warnings.extend(formats::skipped(folder, "Analysis files, which run only when given alone,", &analyses));
        Ok(())
    }
}

/// Adds the files that an analysis names. A path starts from `home`, the analysis file's folder, unless a flag gave it.
pub fn read_named(analysis: &Analysis, home: Option<&Path>, of_flags: Vec<&String>, files: &mut Files) -> Result<()> {
    for name in analysis.files() {
        if !files.contains_key(name) {
            let home = home.filter(|_| of_flags.iter().all(|given| *given != name));
            files.insert(name.to_owned(), read(&home.unwrap_or(Path::new("")).join(name))?);
        }
    }
    Ok(())
}

fn read_folder(folder: &str, results: Option<&Path>, warnings: &mut Vec<Warning>) -> Result<NamedFiles> {
    let (top, results) = (Path::new(folder), results.and_then(|path| path.canonicalize().ok()));
    let (mut pending, mut paths) = (vec![top.to_owned()], Vec::new());
    while let Some(inside) = pending.pop() {
        for entry in fs::read_dir(&inside).map_err(unreadable(&inside))? {
            let path = entry.map_err(unreadable(&inside))?.path();
            if !path.is_dir() {
                paths.push(path.strip_prefix(top).unwrap_or(&path).to_string_lossy().into_owned());
            } else if path.is_symlink() {
                // It could lead back to where it is.
                warnings.push(Warning::new(path.display().to_string(), "This link to a folder was not followed."));
            } else if results.is_none() || path.canonicalize().ok() != results {
                pending.push(path);
            }
        }
    }
    let paths: Vec<_> = formats::choose_files(folder, paths, warnings)?.iter().map(|path| top.join(path)).collect();
    formats::check_size(folder, paths.iter().filter_map(|path| path.metadata().ok()).map(|file| file.len()).sum())?;
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    paths.iter().map(|path| Ok((name(path), read(path)?))).collect()
}
