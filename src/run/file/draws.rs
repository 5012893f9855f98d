//! The records of a chain's log and trees, as packed numbers. Each `restore` gives `None` unless they fit the model.

use serde::{Deserialize, Serialize};

use super::packed::Packed;
use crate::data::Genealogy;
use crate::model::Model;
use crate::run::output::TreeDraw;
use crate::sampler::Draw;
use crate::tree_prior::{Interpolation, Trajectory};

#[derive(Serialize, Deserialize)]
pub struct DrawsRecord {
    sweeps: Packed<u64>,
    /// Row by row.
    values: Packed<f64>,
    trajectories: TrajectoriesRecord,
    become_uninfectious: TrajectoriesRecord,
}

impl DrawsRecord {
    pub fn of(draws: &[Draw]) -> Self {
        Self {
            sweeps: draws.iter().map(|draw| draw.sweep).collect(),
            values: draws.iter().flat_map(|draw| &draw.values).copied().collect(),
            trajectories: TrajectoriesRecord::of(draws.iter().map(|draw| &draw.trajectory).collect()),
            become_uninfectious: TrajectoriesRecord::of(
                draws.iter().flat_map(|draw| &draw.become_uninfectious).collect(),
            ),
        }
    }

    pub fn restore(self, model: &Model) -> Option<Vec<Draw>> {
        let (sweeps, values, width) = (self.sweeps.unpack()?, self.values.unpack()?, model.columns.len());
        let (trajectories, deltas) = (self.trajectories.restore()?, self.become_uninfectious.restore()?);
        let rows = sweeps.len();
        let fits = width > 0
            && values.len() == rows.checked_mul(width)?
            && trajectories.len() == rows
            && deltas.len() == if model.plots_r() { rows } else { 0 };
        let mut deltas = deltas.into_iter();
        let draw = |((sweep, values), trajectory): ((u64, &[f64]), Trajectory)| Draw {
            sweep,
            values: values.to_vec(),
            trajectory,
            become_uninfectious: deltas.next(),
        };
        fits.then(|| sweeps.into_iter().zip(values.chunks(width)).zip(trajectories).map(draw).collect())
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Shape {
    Stepwise,
    Linear,
    Exponential,
}

#[derive(Serialize, Deserialize)]
struct TrajectoriesRecord {
    shape: Shape,
    knot_counts: Packed<u32>,
    /// Of all knots, one trajectory after another.
    ages: Packed<f64>,
    values: Packed<f64>,
    /// One for each trajectory if they are exponential.
    growth_rates: Packed<f64>,
    /// One for each trajectory, or none.
    origins: Packed<f64>,
}

impl TrajectoriesRecord {
    /// The trajectories are of one model, so they are alike in shape and in having an origin.
    fn of(trajectories: Vec<&Trajectory>) -> Self {
        let knots = || trajectories.iter().flat_map(|trajectory| &trajectory.knots);

        Self {
            shape: match trajectories.first().map(|first| first.interpolation) {
                None | Some(Interpolation::Stepwise) => Shape::Stepwise,
                Some(Interpolation::Linear) => Shape::Linear,
                Some(Interpolation::Exponential { .. }) => Shape::Exponential,
            },
            knot_counts: trajectories.iter().map(|trajectory| trajectory.knots.len() as u32).collect(),
            ages: knots().map(|knot| knot.age).collect(),
            values: knots().map(|knot| knot.value).collect(),
            growth_rates: trajectories.iter().filter_map(|trajectory| trajectory.growth_rate()).collect(),
            origins: trajectories.iter().filter_map(|trajectory| trajectory.origin).collect(),
        }
    }

    fn restore(self) -> Option<Vec<Trajectory>> {
        let mut knots = self.ages.unpack()?.into_iter().zip(self.values.unpack()?);
        let (mut growth_rates, mut origins) =
            (self.growth_rates.unpack()?.into_iter(), self.origins.unpack()?.into_iter());
        let trajectory = |count: u32| {
            let interpolation = match self.shape {
                Shape::Stepwise => Interpolation::Stepwise,
                Shape::Linear => Interpolation::Linear,
                Shape::Exponential => Interpolation::Exponential { growth_rate: growth_rates.next()? },
            };
            let trajectory = Trajectory::new(interpolation, knots.by_ref().take(count as usize));
            (count > 0 && trajectory.knots.len() == count as usize)
                .then(|| Trajectory { origin: origins.next(), ..trajectory })
        };
        self.knot_counts.unpack()?.into_iter().map(trajectory).collect()
    }
}

#[derive(Serialize, Deserialize)]
pub struct TreesRecord {
    sweeps: Packed<u64>,
    /// Sweep by sweep, and within each locus by locus.
    genealogies: GenealogiesRecord,
    /// In the same order, for the loci with a relaxed clock.
    #[serde(default)]
    rates: Packed<f64>,
}

impl TreesRecord {
    pub fn of(draws: &[TreeDraw]) -> Self {
        Self {
            sweeps: draws.iter().map(|draw| draw.sweep).collect(),
            genealogies: GenealogiesRecord::of(draws.iter().flat_map(|draw| &draw.trees)),
            rates: draws.iter().flat_map(|draw| &draw.rates).flatten().copied().collect(),
        }
    }

    pub fn restore(self, model: &Model) -> Option<Vec<TreeDraw>> {
        let sweeps = self.sweeps.unpack()?;
        let trees = self.genealogies.restore(model, sweeps.len())?;
        let rates = by_relaxed_locus(&self.rates.unpack()?, model, 1, sweeps.len())?;
        Some(
            sweeps
                .into_iter()
                .zip(trees)
                .zip(rates)
                .map(|((sweep, trees), rates)| TreeDraw::new(sweep, trees, rates))
                .collect(),
        )
    }
}

#[derive(Serialize, Deserialize)]
pub struct GenealogiesRecord {
    /// Of each tree's tips, and then of its coalescences.
    ages: Packed<f64>,
    /// Two for each coalescence.
    children: Packed<u32>,
}

impl GenealogiesRecord {
    pub fn of<'a>(trees: impl Iterator<Item = &'a Genealogy> + Clone) -> Self {
        Self {
            ages: trees.clone().flat_map(Genealogy::ages).copied().collect(),
            children: trees.flat_map(Genealogy::all_children).flatten().copied().collect(),
        }
    }

    /// A tree for each locus, for each of `states` states.
    pub fn restore(self, model: &Model, states: usize) -> Option<Vec<Vec<Genealogy>>> {
        let (ages, children) = (self.ages.unpack()?, self.children.unpack()?);
        let (mut ages, mut children) = (ages.as_slice(), children.as_chunks().0);
        let mut next = |tips: usize| {
            Genealogy::from_children(ages.split_off(..2 * tips - 1)?.to_vec(), children.split_off(..tips - 1)?.to_vec())
        };
        let trees = (0..states).map(|_| model.loci.iter().map(|locus| next(locus.tip_names.len())).collect()).collect();
        if ages.is_empty() { trees } else { None }
    }
}

/// Deals out a number for each node of each locus, once for each of its relaxed clocks but at most `most_clocks` times,
/// for each of `states` states.
pub fn by_relaxed_locus(
    mut numbers: &[f64],
    model: &Model,
    most_clocks: usize,
    states: usize,
) -> Option<Vec<Vec<Vec<f64>>>> {
    let counts =
        model.loci.iter().zip(&model.clocks).map(|(locus, clock)| clock.relaxed.len().min(most_clocks) * locus.nodes());
    (0..states).map(|_| counts.clone().map(|count| Some(numbers.split_off(..count)?.to_vec())).collect()).collect()
}
