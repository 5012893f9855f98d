//! MAPLE (De Maio et al. 2023). Its first record is a reference sequence, as in FASTA, and is not a sample. Each later
//! one lists a sample's differences from it: a symbol, a site from 1, and for a run of sites their number.

use std::collections::HashMap;

use super::text::read_lines;
use super::{error_at, limits, quoted};
use crate::data::{Alignment, Bases, Difference};
use crate::error::{Error, Result, Warning};

/// By the first line after the second header.
pub fn is_maple(bytes: &[u8]) -> bool {
    let (mut headers, mut found) = (0, false);
    let mut look = |_, line: &str| {
        headers += usize::from(line.starts_with('>'));
        let decides = headers > 1 && !line.starts_with('>');
        found = decides && entry(line).is_some();
        Ok(!decides)
    };
    read_lines("", bytes, &mut Vec::new(), &mut look).is_ok() && found
}

fn entry(line: &str) -> Option<(char, u64, u64)> {
    let mut words = line.split_whitespace();
    let (symbol, site) = (words.next()?.parse().ok()?, words.next()?.parse::<u32>().ok()?);
    let count: u32 = words.next().map_or(Some(1), |count| count.parse().ok())?;
    words.next().is_none().then_some((symbol, site.into(), count.into()))
}

#[derive(Default)]
struct Reader {
    has_begun: bool,
    reference: Vec<Bases>,
    names: Vec<String>,
    lines: HashMap<String, usize>,
    differences: Vec<Vec<Difference>>,
    count: usize,
}

impl Reader {
    fn start_sample(&mut self, name: &str, line: usize) -> Result<()> {
        if self.names.len() == limits::SEQUENCES {
            return Err(limits::too_many_sequences());
        }
        let cause = match self.lines.insert(name.to_owned(), line) {
            _ if name.is_empty() => "a sequence has no name".to_owned(),
            Some(first) => format!("the name {} is used twice, first on line {first}", quoted(name)),
            None => {
                self.names.push(name.to_owned());
                self.differences.push(Vec::new());
                return Ok(());
            }
        };
        Err(error_at(line, cause, "Give every sequence a unique name"))
    }

    fn read(&mut self, line: usize, text: &str) -> Result<()> {
        if let Some(name) = text.strip_prefix('>') {
            return if std::mem::replace(&mut self.has_begun, true) {
                self.start_sample(name.trim(), line)
            } else {
                Ok(())
            };
        }
        let Some(own) = self.differences.last_mut() else {
            for symbol in text.chars().filter(|symbol| !symbol.is_whitespace()) {
                let stray = || {
                    error_at(
                        line,
                        format!("{symbol:?} in the reference is not A, C, G or T"),
                        "Give a reference without gaps or ambiguity codes",
                    )
                };
                self.reference
                    .push(Bases::from_symbol(symbol).filter(|bases| bases.single().is_some()).ok_or_else(stray)?);
            }
            return Ok(());
        };
        let read = entry(text).and_then(|(symbol, site, count)| Some((Bases::from_symbol(symbol)?, site, count)));
        let (bases, site, count) = read.ok_or_else(|| {
            error_at(
                line,
                format!("{} is not a difference", quoted(text)),
                "Write a base and a site, or n, a site and a length",
            )
        })?;
        let (reached, sites) = (own.last().map_or(0, |last| u64::from(last.end)), self.reference.len() as u64);
        if site <= reached || count == 0 || site + count - 1 > sites {
            let cause = format!("{} is out of order, or is not among the reference's {sites} sites", quoted(text));
            return Err(error_at(line, cause, "List each sample's sites once, in rising order, counting from 1"));
        }
        own.push(Difference { start: (site - 1) as u32, end: (site + count - 1) as u32, bases });
        self.count += if bases.single().is_some() { count as usize } else { 1 };
        Ok(())
    }
}

pub fn read(file: &str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<Alignment> {
    let mut reader = Reader::default();
    read_lines(file, bytes, warnings, &mut |line, text| {
        reader.read(line, text)?;
        let is_small = reader.count <= limits::DIFFERENCES && reader.reference.len() <= limits::SITES;
        if is_small { Ok(true) } else { Err(limits::too_many_differences()) }
    })?;
    if reader.names.len() < 2 {
        return Err(Error::new("", "there is only one sequence besides the reference", "Give at least two"));
    }
    Ok(Alignment::new(reader.names, reader.reference, reader.differences))
}

#[cfg(test)]
mod tests {
    use crate::formats::read_alignment;

    #[test]
    fn it_reads_as_the_same_fasta_does_and_faults_are_named() {
        let read = |text: &str| read_alignment("f", text.as_bytes(), &mut Vec::new());
        let maple = ">ref\nacgt\nacgt\n>a\n>b\nt\t1\nn\t3\t2\n-\t5\ny\t8\n>c\nT 1\nC 2\n";
        assert_eq!(read(maple), read(">a\nACGTACGT\n>b\nTCNN-CGY\n>c\nTCGTACGT\n"));
        for (old, new, words) in [
            ("y\t8", "y\t9", "8 sites"),
            ("-\t5", "-\t4", "line 8"),
            ("C 2", "E 2", "is not a difference"),
            (">c", ">a", "used twice"),
            ("\nacgt\n>", "\nacnt\n>", "'n' in the reference"),
        ] {
            let message = read(&maple.replace(old, new)).unwrap_err().to_string();
            assert!(message.contains(words), "{message}");
        }
    }
}
