//! What scouts record of a mode, and where they set out from.

use libm::{exp, log};

use crate::math::{Domain, Gaussian};
use crate::model::Model;
use crate::order::Order;
use crate::sampler::State;

/// The ages beyond the oldest sample are matched between modes at this many quantiles.
const QUANTILES: usize = 7;

/// The numbers that a jump changes, each mapped onto the whole line. The first is the origin, and the last the clock
/// rate if that is estimated. Such a tree prior takes one locus.
pub struct Coordinates<'a> {
    pub model: &'a Model,
    of_tree_prior: Vec<(usize, Domain)>,
}

/// One state of a scout.
#[derive(Clone)]
pub struct Sighting {
    coordinates: Vec<f64>,
    /// Of the coalescences between the oldest sample, at 0, and the origin, at 1.
    quantiles: [f64; QUANTILES],
}

#[derive(Clone)]
pub struct Mode {
    pub fit: Gaussian,
    quantiles: [f64; QUANTILES],
}

impl<'a> Coordinates<'a> {
    /// `None` unless the tree prior is known to have separate modes.
    pub fn of(model: &'a Model) -> Option<Self> {
        let of_tree_prior = model.tree_prior.multimodal_parameters();
        let locus = &model.loci.raw[0];
        (!of_tree_prior.is_empty() && locus.fixed_tree().is_none() && locus.oldest_tip_age() > 0.0)
            .then_some(Self { model, of_tree_prior })
    }

    fn has_rate(&self) -> bool {
        self.model.parameters[self.model.clocks.raw[0].rate].is_estimated()
    }

    pub fn read(&self, state: &State) -> Vec<f64> {
        let own = self.of_tree_prior.iter().map(|&(place, domain)| domain.free(state.demography.values[place]));
        own.chain(self.has_rate().then(|| log(state.values[self.model.clocks.raw[0].rate]))).collect()
    }

    /// Returns the log Jacobian.
    pub fn write(&self, State { demography, values, .. }: &mut State, coordinates: &[f64]) -> f64 {
        let mut log_jacobian = 0.0;
        let mut set = |value: &mut f64, domain: Domain, y: f64| {
            log_jacobian += domain.log_jacobian(domain.bound(y)) - domain.log_jacobian(*value);
            *value = domain.bound(y);
        };
        self.of_tree_prior
            .iter()
            .zip(coordinates)
            .for_each(|(&(place, domain), &y)| set(&mut demography.values[place], domain, y));
        if let Some(&y) = coordinates.get(self.of_tree_prior.len()) {
            set(&mut values[self.model.clocks.raw[0].rate], Domain::Positive, y);
        }
        log_jacobian
    }

    /// The ages of the oldest sample and of the origin.
    fn span(&self, state: &State) -> (f64, f64) {
        (self.model.loci.raw[0].oldest_tip_age(), state.demography.values[self.of_tree_prior[0].0])
    }

    pub fn sighting(&self, state: &State) -> Sighting {
        let (oldest, origin) = self.span(state);
        let mut ages: Vec<f64> = state.trees.raw[0].ages().iter().copied().filter(|&age| age > oldest).collect();
        ages.sort_by(f64::total_cmp);
        // A little of an even spread keeps them apart in a small tree.
        let quantiles = std::array::from_fn(|number| {
            let share = (number + 1) as f64 / (QUANTILES + 1) as f64;
            0.99 * (ages[(share * ages.len() as f64) as usize] - oldest) / (origin - oldest) + 0.01 * share
        });
        Sighting { coordinates: self.read(state), quantiles }
    }

    /// Where scouts start: `state`, and copies whose origins range from just beyond the oldest sample to where all
    /// samples fall in one interval.
    pub fn scout_starts(&self, state: &State) -> Vec<State> {
        const SCOUTS: u32 = 9;
        let (model, rate) = (self.model, self.model.clocks.raw[0].rate);
        let (place, oldest) = (self.of_tree_prior[0].0, model.loci.raw[0].oldest_tip_age());
        let starts = (0..SCOUTS).map(|scout| {
            let (mut start, old) = (state.clone(), state.demography.values[place]);
            let origin = oldest * (1.0 + 0.2 * exp(0.5 * f64::from(scout)));
            for node in start.trees.raw[0].coalescences() {
                let age = state.trees.raw[0].age(node);
                start.trees.raw[0].set_age(
                    node,
                    if age > oldest { oldest + (age - oldest) * (origin - oldest) / (old - oldest) } else { age },
                );
            }
            let factor = start.trees.raw[0].total_length() / state.trees.raw[0].total_length();
            model.tree_prior.scale(&mut start.demography, factor);
            model.parameters[rate].scale(&mut start.values[rate], 1.0 / factor);
            start.demography.values[place] = origin;
            start
        });
        let is_allowed = |start: &State| {
            start.is_possible(model, 0.into())
                && (start.log_tree_prior(model) + model.log_prior(&start.values)).is_finite()
        };
        starts.filter(is_allowed).chain([state.clone()]).collect()
    }
}

impl Mode {
    pub fn of(sightings: &[Sighting]) -> Option<Self> {
        let mean = |number: usize| {
            sightings.iter().map(|sighting| sighting.quantiles[number]).sum::<f64>() / sightings.len() as f64
        };
        let points: Vec<Vec<f64>> = sightings.iter().map(|sighting| sighting.coordinates.clone()).collect();
        Some(Self { fit: Gaussian::fit(&points)?, quantiles: std::array::from_fn(mean) })
    }

    /// Ages that match those of any other mode: 0, the oldest sample's, the quantiles, and the origin of `state`.
    pub fn ages(&self, coordinates: &Coordinates, state: &State) -> Vec<f64> {
        let (oldest, origin) = coordinates.span(state);
        let quantiles = self.quantiles.map(|share| oldest + share * (origin - oldest));
        [0.0, oldest].into_iter().chain(quantiles).chain([origin]).collect()
    }
}

/// Pools the scouts whose origins overlap. The modes are in order of origin.
pub fn distinct(scouts: Vec<Vec<Sighting>>) -> Vec<Mode> {
    const MOST_TIMES_WIDER: f64 = 4.0;
    let fits: Vec<_> = scouts.iter().filter_map(|seen| Some((Mode::of(seen)?.fit, seen))).collect();
    let overlap = |a: &Gaussian, b: &Gaussian| (b.mean[0] - a.mean[0]).abs() < 2.0 * (a.first_sd() + b.first_sd());
    // A scout that passed from one mode to another would join them into one, which no jump could enter.
    let has_wandered = |fit: &Gaussian| {
        fits.iter().any(|(other, _)| overlap(fit, other) && fit.first_sd() > MOST_TIMES_WIDER * other.first_sd())
    };
    let mut settled: Vec<_> = fits.iter().filter(|(fit, _)| !has_wandered(fit)).collect();
    settled.order_by(|a, b| a.0.mean[0].total_cmp(&b.0.mean[0]));
    let pools = settled.chunk_by(|(a, _), (b, _)| overlap(a, b));
    pools.filter_map(|pool| Mode::of(&pool.iter().flat_map(|(_, seen)| seen.to_vec()).collect::<Vec<_>>())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::Rng;

    #[test]
    fn a_scout_that_wanders_does_not_join_two_modes() {
        let mut rng = Rng::new(1, 0);
        let mut scout = |origins: &[f64]| -> Vec<Sighting> {
            let origins = origins.iter().flat_map(|&origin| [origin; 100]);
            let sighting =
                |origin| Sighting { coordinates: vec![origin + 0.01 * rng.normal()], quantiles: [0.5; QUANTILES] };
            origins.map(sighting).collect()
        };
        let modes = distinct(vec![scout(&[2.0]), scout(&[2.0, 1.0]), scout(&[1.0]), scout(&[1.0])]);
        let origins: Vec<f64> = modes.iter().map(|mode| (10.0 * mode.fit.mean[0]).round() / 10.0).collect();
        assert_eq!(origins, [1.0, 2.0]);
        assert!(modes.iter().all(|mode| mode.fit.first_sd() < 0.02));
    }
}
