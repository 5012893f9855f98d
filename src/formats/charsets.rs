//! The charsets of a NEXUS alignment, as loci.

use super::detect::Format;
use super::nexus::{Charset, read_charsets};
use super::{decode_text, quoted, read_alignment};
use crate::data::Alignment;
use crate::error::{Error, Result, Warning};

pub struct Charsets<'a> {
    file: &'a str,
    whole: Alignment,
    sets: Vec<Charset>,
}

impl<'a> Charsets<'a> {
    /// Refuses a file that defines none.
    pub fn read(file: &'a str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<Self> {
        let whole = read_alignment(file, bytes, warnings)?;
        let sets = Self::find(file, bytes, &whole)?;
        if sets.is_empty() {
            let remedy = "Give a NEXUS file with CHARSET commands, or read it as one locus";
            return Err(Error::new(file, "the file defines no charsets", remedy));
        }
        Ok(Self { file, whole, sets })
    }

    /// Each set's name and sites, given the file's alignment. They may overlap, and there may be none.
    pub fn survey(file: &str, bytes: &[u8], whole: &Alignment) -> Result<Vec<(String, Vec<usize>)>> {
        Ok(Self::find(file, bytes, whole)?.iter().map(|set| (set.name.clone(), set.sites())).collect())
    }

    fn find(file: &str, bytes: &[u8], whole: &Alignment) -> Result<Vec<Charset>> {
        let text = decode_text(file, bytes, &mut Vec::new())?;
        match Format::of(&text) {
            Format::Nexus => read_charsets(&text, whole.sites()).map_err(|error| error.within(file)),
            _ => Ok(Vec::new()),
        }
    }

    pub fn names(&self) -> Vec<&str> {
        self.sets.iter().map(|set| set.name.as_str()).collect()
    }

    /// An alignment for each of `names`. No site may be in two.
    pub fn loci(&self, names: &[&str], warnings: &mut Vec<Warning>) -> Result<Vec<Alignment>> {
        let mut owners: Vec<Option<u32>> = vec![None; self.whole.sites()];
        let mut loci = Vec::new();
        for (index, &name) in (0..).zip(names) {
            let sites = self.set(name)?.sites();
            for &site in &sites {
                if let Some(other) = owners[site].replace(index) {
                    let (one, other) = (quoted(name), quoted(names[other as usize]));
                    let cause = format!("the charset {one} shares site {} with {other}", site + 1);
                    let remedy = "Make loci only of charsets that do not overlap, so that no site counts twice: remove \
                                  the others, or give each [[locus]] of an analysis file its `charset`";
                    return Err(Error::new(self.file, cause, remedy));
                }
            }
            loci.push(self.whole.select_sites(&sites));
        }
        if names.len() > 1 {
            let note = "Each charset is taken as a locus with a genealogy of its own. That is right only if they are \
                        unlinked: codon positions, or the genes of one mitochondrion, are a single locus, which \
                        partitions = \"charsets\" divides.";
            warnings.push(Warning::new(self.file, note));
        }
        let unused = owners.iter().filter(|owner| owner.is_none()).count();
        if unused > 0 {
            let message = format!("Using the charsets leaves out {unused} of the {} sites.", owners.len());
            warnings.push(Warning::new(self.file, message));
        }
        Ok(loci)
    }

    fn set(&self, name: &str) -> Result<&Charset> {
        self.sets.iter().find(|set| set.name == name).ok_or_else(|| {
            let known: Vec<String> = self.names().into_iter().take(10).map(quoted).collect();
            let more = if self.sets.len() > known.len() { ", …" } else { "" };
            let remedy = format!("Use one of {}{more}", known.join(", "));
            Error::new(self.file, format!("there is no charset {}", quoted(name)), remedy)
        })
    }
}
