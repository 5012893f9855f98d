//! Jumps between separate modes of the tree prior's parameters.
//!
//! The birth-death skyline's intervals are equal parts of its origin. With dated samples, each way to line up a change
//! of R with the sampling is a mode, and no small step leads from one to another. Short scouting chains map the modes.
//! A jump takes the parameters and the clock rate to the matching place in another mode, and the ages along with them.
//! The scouts never see the chain's state, so however rough their map is, a jump keeps the posterior.

mod annealing;
mod map;

pub use map::{Coordinates, Mode, distinct};

use self::annealing::{AgeMap, anneal};
use super::{Proposer, State};
use crate::likelihood::MappedBranches;

/// The chance that a jump is to a mode next in order of origin. Those are the most alike.
const TO_NEIGHBOUR: f64 = 0.8;

pub fn jump(
    coordinates: &Coordinates,
    modes: &[Mode],
    state: &mut State,
    branches: &MappedBranches,
    proposer: &mut Proposer,
) {
    let (start, rng, is_warming_up) =
        (coordinates.read(state), &mut proposer.rng, proposer.sweeps < coordinates.model.warm_up);
    let distance = |mode: usize, at: &[f64]| (modes[mode].fit.mean[0] - at[0]).abs();
    let nearest = |at: &[f64]| (0..modes.len()).min_by(|&a, &b| distance(a, at).total_cmp(&distance(b, at)));
    let Some(from) = nearest(&start).filter(|_| modes.len() > 1) else { return };
    let to = match rng.uniform() < TO_NEIGHBOUR {
        true => (from + 2 * rng.below(2)).checked_sub(1).filter(|&to| to < modes.len()),
        false => Some((from + 1 + rng.below(modes.len() - 1)) % modes.len()),
    };
    let Some(to) = to else { return };
    let (old, new) = (&modes[from], &modes[to]);
    // In the warm-up, the chain may be in a mode that no scout found.
    let end = if is_warming_up { new.fit.mean.clone() } else { new.fit.colour(&old.fit.whiten(&start)) };
    let mut moved = state.clone();
    let log_jacobian = coordinates.write(&mut moved, &end) + new.fit.log_volume() - old.fit.log_volume();
    let ages = AgeMap([old.ages(coordinates, state), new.ages(coordinates, &moved)]);
    let mut work = 0.0;
    let log_ratio = (nearest(&end) == Some(to))
        .then(|| anneal(coordinates.model, branches, &ages, [&mut state.clone(), &mut moved], rng, &mut work))
        .flatten();
    let accepted = log_ratio.is_some_and(|log_ratio| rng.accepts(log_ratio + log_jacobian));
    proposer.statistics.record("jump between modes", accepted, work);
    if accepted {
        *state = moved;
    }
}
