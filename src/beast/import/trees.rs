//! Another program's file of trees, matched to its log.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use super::Log;
use crate::data::Genealogy;
use crate::error::{Error, Result, Warning};
use crate::formats::{self, quoted};

/// Logs may round a root's age by this share.
const ROUNDING: f64 = 1e-3;

pub struct TreeSample {
    pub file: String,
    pub name: String,
    pub tip_names: Vec<String>,
    /// By state, with their tips in one order.
    pub trees: BTreeMap<u64, Genealogy>,
}

impl TreeSample {
    /// Trees without a state's number are numbered in order, from 0.
    pub fn read_alone(file: &str, bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<(Self, bool)> {
        let mut all = Vec::new();
        formats::read_trees(file, bytes, warnings, |tree| {
            all.push(tree);
            ControlFlow::Continue(())
        })?;
        let (tip_names, is_numbered) = (all[0].names.clone(), all.iter().all(|tree| tree.state.is_some()));
        let places: BTreeMap<&str, usize> = tip_names.iter().map(String::as_str).zip(0..).collect();
        let mut trees = BTreeMap::new();
        for (index, named) in (0..).zip(all) {
            let fault = |cause: &str| {
                Error::new(
                    format!("{file}, tree {}", index + 1),
                    cause,
                    "Keep one run's trees of one locus in the file",
                )
            };
            let moved: Option<Vec<usize>> = named.names.iter().map(|name| places.get(name.as_str()).copied()).collect();
            let moved = moved
                .filter(|moved| moved.len() == places.len())
                .ok_or_else(|| fault("its tips are not the first tree's"))?;
            let state = named.state.filter(|_| is_numbered).unwrap_or(index);
            if trees.insert(state, named.tree.with_tips_at(&moved)).is_some() {
                return Err(fault(&format!("an earlier tree is of state {state} too")));
            }
        }
        let name = file.rsplit(['/', '\\']).next().unwrap_or(file).trim_end_matches(".gz").trim_end_matches(".trees");
        Ok((Self { file: file.to_owned(), name: name.to_owned(), tip_names, trees }, is_numbered))
    }

    /// Trees without a state's number are paired with the log's rows, of which there must be as many.
    pub fn read(file: &str, bytes: &[u8], log: &Log, warnings: &mut Vec<Warning>) -> Result<Self> {
        let (sample, is_numbered) = Self::read_alone(file, bytes, warnings)?;
        if is_numbered {
            return Ok(sample);
        }
        if sample.trees.len() != log.states.len() {
            let cause = format!(
                "its {} trees have no state numbers, and {} has {} rows",
                sample.trees.len(),
                log.file,
                log.states.len()
            );
            return Err(Error::new(file, cause, "Give the .trees file as BEAST wrote it, not a summary tree"));
        }
        Ok(Self { trees: log.states.iter().copied().zip(sample.trees.into_values()).collect(), ..sample })
    }

    /// Each tree that has a row, with its state and that row.
    pub fn with_rows<'a>(&'a self, log: &'a Log) -> impl Iterator<Item = (u64, &'a Genealogy, &'a [f64])> {
        self.trees.iter().filter_map(|(&state, tree)| Some((state, tree, log.row(state)?)))
    }
}

/// Refuses trees of another run: they share no state with the log, or their roots' ages are not in it.
pub fn check_against_log(loci: &[TreeSample], log: &Log) -> Result<()> {
    let heights = log.root_age_columns();
    for locus in loci {
        let refusal = |cause: String| Err(Error::new(&locus.file, cause, "Give the log and the trees of one run"));
        if locus.with_rows(log).next().is_none() {
            return refusal(format!("none of its states is in {}", log.file));
        }
        let agrees = |&column: &usize| {
            locus.with_rows(log).all(|(_, tree, row)| (tree.root_age() - row[column]).abs() <= ROUNDING * row[column])
        };
        if heights.len() >= loci.len() && !heights.iter().any(agrees) {
            let column = quoted(&log.columns[heights[0]].name);
            return refusal(format!(
                "its roots' ages are not those that {} has for the same states, as in {column}",
                log.file
            ));
        }
    }
    Ok(())
}
