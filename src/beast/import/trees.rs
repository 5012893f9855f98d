//! Another program's file of trees, matched to its log.

use std::collections::{BTreeMap, HashMap};
use std::ops::ControlFlow;

use super::Log;
use crate::data::Genealogy;
use crate::error::{Error, Result, Warning};
use crate::formats::{self, quoted};

/// Logs may round a root's age by this share.
const ROUNDING: f64 = 1e-3;

#[derive(Clone)]
pub struct TreeSample {
    pub file: String,
    pub name: String,
    pub tip_names: Vec<String>,
    /// By state, with their tips in one order.
    pub trees: BTreeMap<u64, Genealogy>,
    /// By state, the height of the youngest tip in the log, where its date was sampled.
    pub offsets: BTreeMap<u64, f64>,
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
        let places: HashMap<&str, usize> = tip_names.iter().map(String::as_str).zip(0..).collect();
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
        Ok((
            Self { file: file.to_owned(), name: name.to_owned(), tip_names, trees, offsets: BTreeMap::new() },
            is_numbered,
        ))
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

    /// A tree's youngest tip has age 0. If its date was sampled, the log's heights count from elsewhere, and the tips
    /// of fixed dates then have the same height in every state.
    fn offsets_from(&self, log: &Log, column: usize) -> Option<BTreeMap<u64, f64>> {
        let rows: Vec<_> =
            self.with_rows(log).map(|(state, tree, row)| (state, tree, row[column] - tree.root_age())).collect();
        let (_, first, first_offset) = *rows.first()?;
        let is_fixed = |tip: usize| {
            rows.iter().all(|(_, tree, offset)| {
                (tree.age(tip) + offset - first.age(tip) - first_offset).abs() <= ROUNDING * tree.root_age()
            })
        };
        let has_sampled_tip = !(0..first.tips()).all(is_fixed);
        // Or the offset follows a tip's logged date.
        let follows = |date: usize| {
            let sum = |&(state, _, offset): &(u64, _, f64)| log.row(state).map_or(f64::NAN, |row| row[date] + offset);
            log.columns[date].name.contains("height(")
                && rows.iter().all(|row| (sum(row) - sum(&rows[0])).abs() <= ROUNDING * row.1.root_age())
        };
        (has_sampled_tip && (0..first.tips()).any(is_fixed) || (0..log.columns.len()).any(follows))
            .then(|| rows.iter().map(|&(state, _, offset)| (state, offset)).collect())
    }

    /// The ages of some nodes in a state's tree, as the log measures them.
    pub fn ages(&self, state: u64, with_tips: bool) -> Option<impl Iterator<Item = f64>> {
        let (tree, offset) = (self.trees.get(&state)?, self.offsets.get(&state).copied().unwrap_or(0.0));
        Some(tree.ages()[if with_tips { 0 } else { tree.tips() }..].iter().map(move |age| (age + offset).max(0.0)))
    }

    /// Each tree that has a row, with its state and that row.
    pub fn with_rows<'a>(&'a self, log: &'a Log) -> impl Iterator<Item = (u64, &'a Genealogy, &'a [f64])> {
        self.trees.iter().filter_map(|(&state, tree)| Some((state, tree, log.row(state)?)))
    }
}

/// Refuses trees of another run: they share no state with the log, or their roots' ages are not in it.
pub fn check_against_log(loci: &mut [TreeSample], log: &Log) -> Result<()> {
    let (heights, count) = (log.root_age_columns(), loci.len());
    for locus in loci {
        let file = locus.file.clone();
        let refusal = |cause: String| Err(Error::new(&file, cause, "Give the log and the trees of one run"));
        if locus.with_rows(log).next().is_none() {
            return refusal(format!("none of its states is in {}", log.file));
        }
        let agrees = |&column: &usize| {
            locus.with_rows(log).all(|(_, tree, row)| (tree.root_age() - row[column]).abs() <= ROUNDING * row[column])
        };
        if heights.len() >= count && !heights.iter().any(agrees) {
            if let Some(offsets) = heights.iter().find_map(|&column| locus.offsets_from(log, column)) {
                locus.offsets = offsets;
                continue;
            }
            let column = quoted(&log.columns[heights[0]].name);
            return refusal(format!(
                "its roots' ages are not those that {} has for the same states, as in {column}",
                log.file
            ));
        }
    }
    Ok(())
}
