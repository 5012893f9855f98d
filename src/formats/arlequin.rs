//! Arlequin's project files of DNA haplotypes, with their counts in each sample.

use std::collections::HashMap;

use super::counted::Count;
use super::rows::Rows;
use super::{error_at, filled_lines, quoted};
use crate::error::{Error, Result};

#[derive(Default)]
struct Project<'a> {
    rows: Rows,
    counts: Vec<Count>,
    /// Each identifier's rows, with their bases: two samples may use one identifier for different sequences.
    haplotypes: HashMap<&'a str, Vec<(usize, String)>>,
    sample: Option<&'a str>,
    /// As the sample declares it, less the counts so far.
    left: Option<i64>,
}

pub fn read(text: &str) -> Result<(Rows, Vec<Count>)> {
    let (mut project, mut list) = (Project::default(), None);
    for (number, whole) in filled_lines(text) {
        let mut line = without_comment(whole).trim();
        if list.is_none() {
            let Some((key, value)) = line.split_once('=') else { continue };
            let key = key.trim().to_lowercase();
            project.set(&key, value.trim().trim_matches(['"', '\'']), number)?;
            list = ["sampledata", "hapllist"].contains(&key.as_str()).then_some(key == "sampledata");
            line = value;
        }
        let Some(has_counts) = list else { continue };
        let (entry, is_last) = line.split_once('}').map_or((line, false), |(entry, _)| (entry, true));
        project.add(entry.trim().trim_start_matches('{'), has_counts, number)?;
        if is_last {
            list = None;
            if project.left.take().is_some_and(|left| left != 0) {
                let remedy = "See if the file is incomplete; if it is not, correct SampleSize";
                return Err(error_at(number, "the sample's counts do not add up to its SampleSize", remedy));
            }
        }
    }
    if list.is_some() {
        return Err(Error::new(
            "",
            "the file ends inside a list, so it seems cut off",
            "Copy or export the file again",
        ));
    }
    // A haplotype may be defined and never found.
    project.counts.extend((0..project.rows.count()).map(|haplotype| Count::new(haplotype, 0, None)));
    Ok((project.rows, project.counts))
}

fn without_comment(line: &str) -> &str {
    let mut is_quoted = false;
    let start = line.find(|c| {
        is_quoted ^= c == '"';
        c == '#' && !is_quoted
    });
    &line[..start.unwrap_or(line.len())]
}

impl<'a> Project<'a> {
    fn set(&mut self, key: &str, value: &'a str, line: usize) -> Result<()> {
        let refuse = |cause: &str, remedy| Err(error_at(line, cause, remedy));
        match (key, value.to_lowercase().as_str()) {
            ("datatype", kind) if kind != "dna" => {
                return refuse(&format!("the data type is {}, not DNA", quoted(value)), "Give DNA sequences");
            }
            ("genotypicdata", "1") => {
                return refuse(
                    "the data are genotypes",
                    "Export FASTA with two-base codes, and set phase = \"unknown\"",
                );
            }
            ("frequency", "rel") => return refuse("the frequencies are relative", "Export them as counts"),
            ("missingdata", _) => self.rows.symbols.missing.extend(value.chars().next()),
            ("samplename", _) => self.sample = Some(value),
            ("samplesize", size) => self.left = size.parse::<u32>().ok().map(i64::from),

            _ => {}
        }
        Ok(())
    }

    /// An identifier, then a count if the list has them, then the bases unless they were defined before.
    fn add(&mut self, entry: &'a str, has_counts: bool, line: usize) -> Result<()> {
        let mut words = entry.split_whitespace();
        let Some(name) = words.next() else { return Ok(()) };
        if name == "EXTERN" {
            let remedy = "Paste that file's lines in place of EXTERN and its name";
            return Err(error_at(line, "the haplotypes are in another file", remedy));
        }
        let fault =
            |what: &str, remedy| error_at(line, format!("the haplotype {} has no {what}", quoted(name)), remedy);
        let count = has_counts.then(|| words.next().and_then(|word| word.parse::<u32>().ok()));
        let count = count
            .map(|count| count.ok_or_else(|| fault("count", "Write its name, its count and its bases on one line")))
            .transpose()?;
        let (bases, known): (String, _) = (words.collect(), self.haplotypes.entry(name).or_default());
        let row = match known.iter().find(|(_, other)| bases.is_empty() || *other == bases) {
            Some(&(row, _)) => row,
            None if bases.is_empty() => return Err(fault("sequence", "Give it here or in HaplList")),
            None => {
                let own = if known.is_empty() { name.to_owned() } else { format!("{name}.{}", known.len() + 1) };
                let row = self.rows.start(&own, line)?;
                self.rows.extend(row, &bases, line);
                known.push((row, bases));
                row
            }
        };
        if let Some(count) = count {
            self.left = self.left.map(|left| left - i64::from(count));
            self.counts.push(Count::new(row, count, self.sample));
        }
        Ok(())
    }
}
