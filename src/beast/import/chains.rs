//! Sorts the files of one or more runs of an analysis into chains, and joins those into one log.

use std::collections::HashMap;

use super::log::Log;
use super::trees::{TreeSample, check_against_log};
use crate::error::{Error, Result, Warning};
use crate::formats::{self, EbspRow};

/// In a joined log, each chain's states begin at a multiple of this.
const CHAIN: u64 = 1 << 48;

pub type File<'a> = (&'a str, &'a [u8]);

/// The number of a state within its own chain.
pub fn within_chain(state: u64) -> u64 {
    state % CHAIN
}

/// One chain, or several joined.
pub struct Chains {
    pub log: Log,
    pub count: usize,
    pub ebsp: Option<(String, Vec<EbspRow>)>,
    pub loci: Vec<TreeSample>,
}

/// The files whose names begin more like that of the log at `place` than like any other's.
fn companions<'a>(files: &[File<'a>], logs: &[File], place: usize) -> Vec<File<'a>> {
    let shared = |a: &str, b: &str| a.bytes().zip(b.bytes()).take_while(|(a, b)| a == b).count();
    let nearest = |name: &str| (0..logs.len()).rev().max_by_key(|&other| shared(name, logs[other].0));
    files.iter().filter(|(name, _)| nearest(name) == Some(place)).copied().collect()
}

impl Chains {
    pub fn read(traces: &[File], ebsp_logs: &[File], trees: &[File], warnings: &mut Vec<Warning>) -> Result<Self> {
        let (leaders, mut chains) = (if traces.is_empty() { ebsp_logs } else { traces }, Vec::new());
        for (place, &(name, bytes)) in leaders.iter().enumerate() {
            let ebsp = match companions(ebsp_logs, leaders, place)[..] {
                [] => None,
                [(name, bytes)] => Some((name.to_owned(), formats::read_ebsp_log(name, bytes, warnings)?)),
                [(first, _), (second, _), ..] => {
                    return Err(Error::new(
                        second,
                        format!("{first} is an EBSP log of the same trace"),
                        "Give each its own trace",
                    ));
                }
            };
            let runs = match &ebsp {
                Some((_, rows)) if traces.is_empty() => vec![Log::of_ebsp(name, rows)?],
                _ => Log::read_runs(name, bytes, warnings)?,
            };
            let loci = companions(trees, leaders, place)
                .into_iter()
                .map(|(name, bytes)| TreeSample::read(name, bytes, &runs[0], warnings));
            let mut loci: Vec<_> = loci.collect::<Result<_>>()?;
            let mut runs = runs.into_iter().peekable();
            while let Some(log) = runs.next() {
                let mut loci = if runs.peek().is_some() { loci.clone() } else { std::mem::take(&mut loci) };
                check_against_log(&mut loci, &log)?;
                chains.push(Self { log, count: 1, ebsp: ebsp.clone(), loci });
            }
        }
        let missing = || {
            Error::new(
                trees.first().map_or("the run", |file| file.0),
                "its log is missing",
                "Add the .log file of the same run",
            )
        };
        let shortest = chains.iter().map(|chain| chain.log.states.len()).min().ok_or_else(missing)?;
        if chains.len() == 1 {
            return Ok(chains.remove(0));
        }
        if let Some(longer) = chains.iter().find(|chain| chain.log.states.len() > shortest + 1) {
            let message =
                format!("Chains are compared at equal length, so only the first {shortest} rows of each are used.");
            warnings.push(Warning::new(&longer.log.file, message));
        }
        let mut renumbered = (0..).zip(chains).map(|(number, chain)| chain.renumbered(number * CHAIN, shortest));
        let first = renumbered.next().ok_or_else(missing)?;
        renumbered.try_fold(first, Self::joined)
    }

    /// Its first `rows`, with their states counted from `start`.
    fn renumbered(mut self, start: u64, rows: usize) -> Self {
        self.log.states.truncate(rows);
        self.log.rows.truncate(rows);
        let (first, last) = (self.log.states[0], self.log.states[rows - 1]);
        let new = |state: u64| (first..=last).contains(&state).then(|| start + within_chain(state - first));
        self.log.states = self.log.states.iter().filter_map(|&state| new(state)).collect();
        for locus in &mut self.loci {
            locus.trees = std::mem::take(&mut locus.trees)
                .into_iter()
                .filter_map(|(state, tree)| Some((new(state)?, tree)))
                .collect();
            locus.offsets = locus.offsets.iter().filter_map(|(&state, &offset)| Some((new(state)?, offset))).collect();
        }
        for (_, rows) in self.ebsp.iter_mut() {
            *rows = rows.drain(..).filter_map(|row| Some(EbspRow { state: new(row.state)?, ..row })).collect();
        }
        self
    }

    fn joined(mut self, other: Self) -> Result<Self> {
        let names = |log: &Log| log.columns.iter().map(|column| column.name.clone()).collect::<Vec<_>>();
        let unlike = |what: &str| {
            Error::new(
                &other.log.file,
                format!("its {what} are not like those of {}", self.log.file),
                "Give runs of one analysis, each with the same files",
            )
        };
        if names(&self.log) != names(&other.log) {
            return Err(unlike("columns"));
        } else if !self.log.states.iter().zip(&other.log.states).all(|(&own, &theirs)| own == within_chain(theirs)) {
            return Err(unlike("intervals between rows"));
        } else if self.log.rows.starts_with(&other.log.rows) {
            return Err(Error::new(
                &other.log.file,
                format!("it is the same chain as in {}", self.log.file),
                "Leave one out",
            ));
        } else if self.loci.len() != other.loci.len() || self.ebsp.is_some() != other.ebsp.is_some() {
            return Err(unlike("trees or EBSP log"));
        }
        for (own, theirs) in self.loci.iter_mut().zip(other.loci) {
            let places: HashMap<&String, usize> = own.tip_names.iter().zip(0..).collect();
            let moved: Option<Vec<usize>> = theirs.tip_names.iter().map(|name| places.get(name).copied()).collect();
            let moved = moved.filter(|moved| moved.len() == places.len()).ok_or_else(|| unlike("trees' tips"))?;
            own.trees.extend(theirs.trees.into_iter().map(|(state, tree)| (state, tree.with_tips_at(&moved))));
            own.offsets.extend(theirs.offsets);
        }
        self.ebsp.iter_mut().zip(other.ebsp).for_each(|((_, own), (_, theirs))| own.extend(theirs));
        self.log.states.extend(other.log.states);
        self.log.rows.extend(other.log.rows);
        self.count += 1;
        Ok(self)
    }
}
