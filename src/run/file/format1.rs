//! Reads format 1 into today's records. That format is postcard's encoding of [`File`], which goes by the order of
//! fields and variants. So the types here are frozen: nothing may be added, removed or moved.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::draws::{DrawsRecord, GenealogiesRecord, TreesRecord};
use super::records::{ChainRecord, EndRecord, FileRecord, ModelRecord, RunRecord, first_warm_up};
use super::state::{ChangePointRecord, StateRecord, StepRecord, TreePriorRecord};
use crate::analysis::Analysis;
use crate::analysis::spec::SubstitutionSpec;
use crate::data::Genealogy;
use crate::math::Parameter;
use crate::run::output::TreeDraw;
use crate::sampler::Draw;
use crate::summary::Ending;
use crate::tree_prior::{Interpolation, Trajectory};

#[derive(Deserialize)]
struct File {
    analysis: String,
    files: Vec<(String, Vec<u8>)>,
    columns: Vec<String>,
    chains: Vec<Chain>,
    end: Option<(Reason, u64)>,
    burn_in: Option<f64>,
    seconds: f64,
}

#[derive(Deserialize)]
enum Reason {
    Target,
    Sweeps,
    LogFull,
    TimeLimit,
    Stopped,
}

#[derive(Deserialize)]
struct Chain {
    rows: Vec<Row>,
    trees: Vec<Trees>,
    state: Option<State>,
}

#[derive(Deserialize)]
struct Row {
    sweep: u64,
    values: Vec<f64>,
    curve: Curve,
    become_uninfectious: Option<Curve>,
}

#[derive(Deserialize)]
struct Curve {
    shape: Shape,
    /// Ages and values.
    knots: Vec<(f64, f64)>,
    origin: Option<f64>,
}

#[derive(Deserialize)]
enum Shape {
    Stepwise,
    Linear,
    Exponential(f64),
}

#[derive(Deserialize)]
struct Trees {
    sweep: u64,
    of_loci: Vec<Tree>,
    _grid_ages: Vec<f64>,
}

#[derive(Deserialize)]
struct Tree {
    ages: Vec<f64>,
    _parents: Vec<u32>,
    children: Vec<[u32; 2]>,
    _root: u32,
}

#[derive(Deserialize)]
struct State {
    sweeps: u64,
    trees: Vec<Tree>,
    tree_prior: Vec<f64>,
    /// Locus, node and size.
    change_points: Vec<(usize, usize, f64)>,
    scalars: Vec<f64>,
    frequencies: Vec<[f64; 4]>,
    random_state: u64,
    random_increment: u64,
    steps: Vec<f64>,
}

/// `None` if it is damaged.
pub fn read(body: &[u8]) -> Option<RunRecord> {
    let File { analysis, files, columns, chains, end, burn_in, seconds } = postcard::from_bytes(body).ok()?;
    let names = Names::of(&Analysis::parse("", analysis.as_bytes()).ok()?)?;
    let tip_ages = |tree: &Tree| tree.ages.iter().take(tree.children.len() + 1).copied().collect();
    let started = chains.iter().find_map(|chain| chain.state.as_ref());
    let sample_ages = started.map(|state| state.trees.iter().map(tip_ages).collect());
    let reason = |reason| match reason {
        Reason::Target => Ending::Target,
        Reason::Sweeps => Ending::Sweeps,
        Reason::LogFull => Ending::LogFull,
        Reason::TimeLimit => Ending::TimeLimit,
        Reason::Stopped => Ending::Stopped,
    };
    Some(RunRecord {
        analysis,
        files: files.into_iter().map(|(name, bytes)| FileRecord { name, bytes }).collect(),
        model: ModelRecord {
            columns,
            sample_ages,
            age_priors: BTreeMap::new(),
            youngest_date: None,
            warm_up: first_warm_up(),
        },
        chains: chains.into_iter().map(|chain| chain.into_record(&names)).collect::<Option<_>>()?,
        end: end.map(|(why, sweeps)| EndRecord { reason: reason(why), sweeps }),
        burn_in,
        seconds,
    })
}

fn genealogies(trees: Vec<Tree>) -> Option<Vec<Genealogy>> {
    trees.into_iter().map(|tree| Genealogy::from_children(tree.ages, tree.children)).collect()
}

impl Curve {
    fn into_trajectory(self) -> Trajectory {
        let interpolation = match self.shape {
            Shape::Stepwise => Interpolation::Stepwise,
            Shape::Linear => Interpolation::Linear,
            Shape::Exponential(growth_rate) => Interpolation::Exponential { growth_rate },
        };
        Trajectory { origin: self.origin, ..Trajectory::new(interpolation, self.knots) }
    }
}

impl Chain {
    fn into_record(self, names: &Names) -> Option<ChainRecord> {
        let draw = |Row { sweep, values, curve, become_uninfectious }| Draw {
            sweep,
            values,
            trajectory: curve.into_trajectory(),
            become_uninfectious: become_uninfectious.map(Curve::into_trajectory),
        };
        let draws: Vec<Draw> = self.rows.into_iter().map(draw).collect();
        let trees = self
            .trees
            .into_iter()
            .map(|trees| Some(TreeDraw::new(trees.sweep, genealogies(trees.of_loci)?, Vec::new())));
        let trees: Vec<TreeDraw> = trees.collect::<Option<_>>()?;
        let state = match self.state {
            Some(state) => Some(state.into_record(names)?),
            None => None,
        };
        Some(ChainRecord { draws: DrawsRecord::of(&draws), trees: TreesRecord::of(&trees), state })
    }
}

impl State {
    fn into_record(self, names: &Names) -> Option<StateRecord> {
        if (self.scalars.len(), 4 * self.frequencies.len()) != (names.scalars.len(), names.frequencies.len()) {
            return None;
        }
        let values = self.scalars.into_iter().chain(self.frequencies.into_flattened());
        let step = |(slot, name)| Some((name, StepRecord { size: *self.steps.get::<usize>(slot)?, since: 0 }));
        let change_point = |(locus, node, size)| ChangePointRecord { locus, node, size };
        Some(StateRecord {
            sweeps: self.sweeps,
            genealogies: GenealogiesRecord::of(genealogies(self.trees)?.iter()),
            parameters: names.scalars.iter().chain(&names.frequencies).cloned().zip(values).collect(),
            tree_prior: TreePriorRecord::InOrder(self.tree_prior),
            change_points: self.change_points.into_iter().map(change_point).collect(),
            random_state: self.random_state,
            random_stream: self.random_increment >> 1,
            steps: names.steps().into_iter().filter_map(step).collect(),
            multipliers: Default::default(),
            phases: Default::default(),
            counted_sweeps: 0,
            moves: Vec::new(),
        })
    }
}

/// The names of what format 1 stored by position.
#[derive(Default)]
struct Names {
    loci: Vec<String>,
    scalars: Vec<String>,
    frequencies: Vec<String>,
}

impl Names {
    /// Each locus's rate comes first, then the error rates, and then each substitution model's parameters.
    fn of(analysis: &Analysis) -> Option<Self> {
        let is_used = |share: Option<Parameter>| share.is_some_and(|share| share != Parameter::Fixed(0.0));
        let (mut names, mut errors) = (Self::default(), Vec::new());
        let mut tables: Vec<(&String, &SubstitutionSpec)> = Vec::new();
        for locus in &analysis.locus {
            let (name, table) = (locus.name.as_ref()?, locus.substitution.as_ref().unwrap_or(&analysis.substitution));
            names.loci.push(name.clone());
            names.scalars.push(format!("{}rate.{name}", if locus.relative_to.is_some() { "relative_" } else { "" }));
            errors.extend(is_used(locus.error_rate).then(|| format!("error.{name}")));
            let is_shared = table.linked == Some(true) && tables.iter().any(|(_, other)| other.linked == Some(true));
            // Only a fixed tree has no rate written out.
            if locus.rate.is_some() && !is_shared {
                tables.push((name, table));
            }
        }
        names.scalars.extend(errors);
        for (locus, table) in &tables {
            let suffix = if tables.len() > 1 { format!(".{locus}") } else { String::new() };
            let kappas = [("kappa", table.kappa), ("kappa_ag", table.kappa_ag), ("kappa_ct", table.kappa_ct)];
            let mut stems: Vec<String> =
                kappas.iter().filter_map(|(stem, given)| given.map(|_| (*stem).into())).collect();
            if table.exchange.is_some() {
                stems.extend(["AC", "AG", "AT", "CG", "CT", "GT"].map(|pair| format!("exchange.{pair}")));
            }
            stems.extend(table.gamma_shape.map(|_| "shape".to_owned()));
            stems.extend(is_used(table.invariant_sites).then(|| "invariant".to_owned()));
            names.scalars.extend(stems.into_iter().map(|stem| stem + &suffix));
            names.frequencies.extend(["A", "C", "G", "T"].map(|base| format!("freq{suffix}.{base}")));
        }
        Some(names)
    }

    /// By their places in the list of step sizes.
    fn steps(&self) -> BTreeMap<usize, String> {
        let whole = [(0, "scale"), (1, "up-down"), (2, "epoch scale"), (3 * self.loci.len() + 3, "summed scale")];
        let mut steps = BTreeMap::from(whole.map(|(slot, name)| (slot, name.to_owned())));
        for (index, locus) in self.loci.iter().enumerate() {
            steps.extend([(3 * index + 3, format!("scale {locus}")), (3 * index + 4, format!("up-down {locus}"))]);
        }
        steps.extend(self.scalars.iter().enumerate().map(|(index, name)| (3 * index + 5, format!("parameter {name}"))));
        steps
    }
}
