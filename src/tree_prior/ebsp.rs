//! The Extended Bayesian Skyline Plot (Heled & Drummond 2008).
//!
//! Only active sizes are kept, since the others integrate out. With r change points among d coalescences,
//!
//! p = Poisson(r) / C(d, r) × Π_(r + 1 sizes) Exponential(size − floor; mean φ) × p(φ)

use std::ops::RangeInclusive;
use std::sync::Arc;

use libm::{exp, lgamma, log};

use super::change_points::grid::{Grid, OnGrid};
use super::change_points::knot_sampler::{GivenAges, KnotDensity, KnotSampler};
use super::change_points::knots::{self, Knots, Line};
use super::change_points::midpoints::{self, AtMidpoints, MidpointAges};
use super::change_points::new_knot::{self, NewSize};
use super::change_points::non_centred::NonCentred;
use super::coalescent::Timeline;
use super::scales::place;
use super::{
    AgeDensity, Column, Definition, Demography, Interpolation, Plotted, PopulationSpec, Reweighting, Role, Scales,
    Shape, Trajectory, TreePrior, change_points,
};
use crate::data::{Genealogy, MANY_LOCI};
use crate::error::{Result, Warning};
use crate::likelihood::MappedLocus;
use crate::math::{MoveStatistics, Rng, Scalar, round_to_three_digits};
use crate::numbers::rounded;
use crate::settings::{VAGUE, checks};

/// The default floor on sizes, as a share of the size that the data suggest.
const FLOOR: f64 = 1e-4;
/// The place of φ among the values, after the size at age 0.
const PHI: usize = 1;
/// The fewest rounds of the moves of knots in one update.
const ROUNDS: usize = 4;
const COALESCENCES_PER_CENTRED_ROUND: usize = 3;
const MOST_CENTRED_ROUNDS: usize = 20;
/// Many ages pin the knots down, so the non-centred moves, which take the ages along, get more rounds.
const COALESCENCES_PER_ROUND: usize = 4;
/// With few loci, and with many, where a round costs little beside setting the moves up.
const MOST_NON_CENTRED_ROUNDS: [usize; 2] = [10, 30];
/// The kinds of proposal in a round of those; the last is for the linear shape alone.
const NON_CENTRED_KINDS: usize = 5;
/// Enough to forget the start, given the genealogies.
const STEPS_ON_GRID: usize = 400;

pub const DEFINITION: Definition = Definition {
    advice: "Choose this to learn whether and when the size changed; it takes any number of unlinked loci.",
    keys: &["shape", "midpoints", "expected_changes", "mean_size", "min_size"],
    takes_many_loci: true,
    build,
    plotted: Plotted::ChangePoints,
    reweighting: Reweighting::GivenTrajectory,
    describe,
    reference: (
        "Heled & Drummond 2008",
        "Heled J, Drummond AJ (2008) Bayesian inference of population size history from multiple loci. BMC Evol \
         Biol 8:289.",
    ),
};

fn build(spec: &mut PopulationSpec, scales: &Scales, _: &mut Vec<Warning>) -> Result<Arc<dyn TreePrior>> {
    let expected_changes = *spec.expected_changes.get_or_insert(std::f64::consts::LN_2);
    let min_size = *spec.min_size.get_or_insert(round_to_three_digits(FLOOR * scales.size));
    let shape = *spec.shape.get_or_insert(Shape::Linear);
    // Only the linear shape needs a floor.
    if shape == Shape::Linear || min_size != 0.0 {
        checks::positive(&place("min_size"), min_size)?;
    }
    checks::unused(
        &place("midpoints"),
        spec.midpoints == Some(true) && shape != Shape::Linear,
        "with the stepwise shape",
    )?;
    Ok(Arc::new(Ebsp {
        has_midpoints: spec.midpoints == Some(true),
        interpolation: if shape == Shape::Linear { Interpolation::Linear } else { Interpolation::Stepwise },
        expected_changes: checks::positive(&place("expected_changes"), expected_changes)?,
        mean_size: Scalar { name: "phi".into(), ..scales.size_parameter("mean_size", &mut spec.mean_size, VAGUE)? },
        min_size,
        factors: scales.factors.clone(),
        coalescences: scales.coalescences,
    }))
}

fn describe(spec: &PopulationSpec) -> String {
    format!(
        "the {} Extended Bayesian Skyline Plot (Heled & Drummond 2008), with a Poisson prior of mean {} on the \
         number of changes and a floor of {} on sizes{}",
        if spec.shape == Some(Shape::Stepwise) { "stepwise" } else { "piecewise linear" },
        rounded(spec.expected_changes.unwrap_or_default()),
        rounded(spec.min_size.unwrap_or_default()),
        if spec.midpoints == Some(true) { ", and with changes halfway between coalescences" } else { "" },
    )
}

#[derive(Clone, Debug)]
pub struct Ebsp {
    pub interpolation: Interpolation,
    pub has_midpoints: bool,
    pub expected_changes: f64,
    /// φ, the prior mean of each size above the floor.
    pub mean_size: Scalar,
    /// The linear density grows without bound as a size falls to 0, so sizes need a floor.
    pub min_size: f64,
    pub factors: Vec<f64>,
    /// Of all loci together.
    pub coalescences: usize,
}

impl Ebsp {
    /// The number of coalescences that can be change points.
    pub fn candidates(&self) -> usize {
        change_points::candidates(self.interpolation, self.coalescences)
    }

    pub fn phi(&self, demography: &Demography) -> f64 {
        demography.values[PHI]
    }

    pub fn sample_phi(&self, phi: f64, sizes: &[f64], rng: &mut Rng, statistics: &mut MoveStatistics) -> f64 {
        statistics.record("phi", true, 20.0);
        self.mean_size.sample(phi, rng, |phi| self.log_size_prior(sizes, phi))
    }

    fn log_size_prior(&self, sizes: &[f64], phi: f64) -> f64 {
        if sizes.iter().any(|&size| size <= self.min_size) {
            return f64::NEG_INFINITY;
        }
        -(sizes.len() as f64) * log(phi) - sizes.iter().map(|size| size - self.min_size).sum::<f64>() / phi
    }

    /// ln Poisson(r)/C(d, r), less a constant: r! cancels.
    fn log_count_prior(&self, change_points: usize) -> f64 {
        let (r, d) = (change_points as f64, self.candidates() as f64);
        r * log(self.expected_changes) + lgamma(d - r + 1.0) - lgamma(d + 1.0)
    }

    fn birth_or_death(&self, phi: f64, knots: &mut Knots, line: &Line, rng: &mut Rng) -> Option<f64> {
        let (nodes, change_points) = (line.candidates(), knots.ranks.len() - 1);
        let sizes = |present: f64| NewSize {
            present,
            phi,
            floor: self.min_size,
            interpolation: self.interpolation,
            finest: line.finest,
        };
        if rng.coin() {
            let rank = (nodes > 0).then(|| new_knot::draw_rank(nodes, rng))?;
            let sizes = sizes(knots.size_at(rank, line));
            let size = sizes.draw(rng);
            knots.insert(rank, size)?;
            Some(-log(new_knot::rank_chance(rank, nodes) * sizes.density(size) * (change_points + 1) as f64))
        } else {
            let (rank, size) = (change_points > 0).then(|| knots.remove(1 + rng.below(change_points)))?;
            let sizes = sizes(knots.size_at(rank, line));
            Some(log(new_knot::rank_chance(rank, nodes) * sizes.density(size) * change_points as f64))
        }
    }

    /// At age 0, and at each change point.
    pub fn sizes(demography: &Demography) -> Vec<f64> {
        [demography.values[0]]
            .into_iter()
            .chain(demography.change_points.iter().map(|change_point| change_point.size))
            .collect()
    }

    fn log_knot_prior(&self, phi: f64) -> impl Fn(&[f64]) -> f64 {
        move |sizes| self.log_size_prior(sizes, phi) + self.log_count_prior(sizes.len() - 1)
    }

    /// With every age held.
    fn move_knots(
        &self,
        density: impl KnotDensity,
        timeline: &Timeline,
        demography: &mut Demography,
        trees: &[Genealogy],
        rng: &mut Rng,
        statistics: &mut MoveStatistics,
    ) {
        let phi = demography.values[PHI];
        let (line, start) = (Line::of_ages(timeline, self.interpolation), Knots::of(demography, trees, timeline));
        let mut sampler = KnotSampler::new(line, density, start, statistics, self.log_knot_prior(phi));
        // A single genealogy has few old coalescences, which fit curves of quite different shapes. It takes many moves
        // to get from one to another.
        let rounds = self.coalescences / (COALESCENCES_PER_CENTRED_ROUND * trees.len() * trees.len());
        for _ in 0..self.rounds(rounds.clamp(ROUNDS, MOST_CENTRED_ROUNDS)) {
            sampler.attempt("change point birth or death", rng, |knots, line, rng| {
                self.birth_or_death(phi, knots, line, rng)
            });
            sampler.attempt("size scale", rng, |knots, line, rng| knots::scale_size(self.min_size, knots, line, rng));
            sampler.attempt("change point birth or death", rng, |knots, line, rng| {
                self.birth_or_death(phi, knots, line, rng)
            });
            sampler.attempt("change point shift", rng, knots::shift_change_point);
        }
        sampler.into_knots().store(timeline, demography);
    }

    fn non_centred_kinds(&self) -> usize {
        NON_CENTRED_KINDS - usize::from(self.interpolation == Interpolation::Stepwise)
    }

    fn attempt_non_centred(
        &self,
        kind: usize,
        phi: f64,
        sampler: &mut KnotSampler<impl KnotDensity, impl Fn(&[f64]) -> f64>,
        rng: &mut Rng,
    ) {
        match kind {
            0 | 2 => sampler.attempt("non-centred change point birth or death", rng, |knots, line, rng| {
                self.birth_or_death(phi, knots, line, rng)
            }),
            1 => sampler.attempt("non-centred size scale", rng, knots::scale_some_sizes),
            3 => sampler.attempt("non-centred change point shift", rng, knots::shift_change_point),
            _ => sampler.attempt("non-centred size tilt", rng, knots::tilt_piece),
        }
    }

    /// Makes non-centred moves of the knots as if the grid's likelihood were the true one. Gives the knots that they
    /// reach, and the gain in that log likelihood. Each kind is drawn at random, so the whole walk is reversible.
    pub fn walk_on_grid(
        &self,
        phi: f64,
        start: Knots,
        grid: &Grid,
        rng: &mut Rng,
        statistics: &mut MoveStatistics,
    ) -> (Knots, f64) {
        let (line, density) = (grid.line.clone(), OnGrid::new(grid, &start));
        let mut sampler = KnotSampler::new(line, density, start, statistics, self.log_knot_prior(phi));
        for _ in 0..STEPS_ON_GRID {
            self.attempt_non_centred(rng.below(self.non_centred_kinds()), phi, &mut sampler, rng);
        }
        sampler.into_knots_and_gain()
    }

    /// The amount of work may follow the prior, but never the state: that would bias the chain.
    fn rounds(&self, least: usize) -> usize {
        least + self.expected_changes.min(self.candidates() as f64) as usize
    }
}

impl TreePrior for Ebsp {
    fn parameter_names(&self) -> Vec<String> {
        ["popSize", "phi"].map(str::to_owned).into()
    }

    fn change_point_counts(&self) -> RangeInclusive<usize> {
        0..=self.candidates()
    }

    fn start(&self, trees: &mut [Genealogy], rng: &mut Rng) -> Demography {
        let size = Timeline::new(trees, &self.factors).best_constant_size() * exp(rng.signed());
        Demography::of(vec![self.min_size * 1.01 + size, self.mean_size.start(rng)])
    }

    fn log_density(&self, demography: &Demography, trees: &[Genealogy]) -> f64 {
        let phi = demography.values[PHI];
        let trajectory = self.trajectory(demography, trees);
        change_points::coalescent(&trajectory, &demography.change_points, &self.factors).log_density(trees)
            + self.log_size_prior(&Self::sizes(demography), phi)
            + self.log_count_prior(demography.change_points.len())
            + self.mean_size.log_prior(phi)
    }

    fn age_density<'a>(&'a self, demography: &'a Demography, trees: &[Genealogy]) -> Box<dyn AgeDensity + 'a> {
        if self.has_midpoints {
            return Box::new(MidpointAges::new(demography, &self.factors, trees));
        }
        Box::new(change_points::coalescent(
            &self.trajectory(demography, trees),
            &demography.change_points,
            &self.factors,
        ))
    }

    fn update(&self, demography: &mut Demography, trees: &[Genealogy], rng: &mut Rng, statistics: &mut MoveStatistics) {
        let timeline = Timeline::new(trees, &self.factors);
        match self.has_midpoints {
            true => self.move_knots(AtMidpoints(&timeline), &timeline, demography, trees, rng, statistics),
            false => self.move_knots(GivenAges::new(&timeline), &timeline, demography, trees, rng, statistics),
        }
        demography.values[PHI] = self.sample_phi(demography.values[PHI], &Self::sizes(demography), rng, statistics);
    }

    fn scale(&self, demography: &mut Demography, factor: f64) -> f64 {
        change_points::scale(demography, factor) + self.mean_size.scale(&mut demography.values[PHI], factor)
    }

    fn update_non_centred(
        &self,
        demography: &mut Demography,
        trees: &mut [Genealogy],
        loci: &[MappedLocus],
        rng: &mut Rng,
        statistics: &mut MoveStatistics,
    ) {
        // With midpoints, no change of N(t) keeps every cumulative intensity in closed form.
        if self.has_midpoints {
            return;
        }
        let phi = demography.values[PHI];
        let (line, non_centred) = NonCentred::new(&self.trajectory(demography, trees), trees, &self.factors, loci);
        let start = Knots::of(demography, trees, &non_centred.timeline);
        let mut sampler = KnotSampler::new(line, non_centred, start, statistics, self.log_knot_prior(phi));
        let most = MOST_NON_CENTRED_ROUNDS[usize::from(trees.len() >= MANY_LOCI)];
        for _ in 0..self.rounds((self.coalescences / COALESCENCES_PER_ROUND).clamp(ROUNDS, most)) {
            (0..self.non_centred_kinds()).for_each(|kind| self.attempt_non_centred(kind, phi, &mut sampler, rng));
        }
        sampler.finish_with_ages(demography, trees);
    }

    fn trajectory(&self, demography: &Demography, trees: &[Genealogy]) -> Trajectory {
        match self.has_midpoints {
            true => midpoints::trajectory(demography, trees),
            false => change_points::trajectory(self.interpolation, demography, trees),
        }
    }

    fn columns(&self) -> Vec<Column> {
        let phi = self.mean_size.is_estimated().then(|| Column::of(&self.mean_size));
        [Column::derived("changes").with_role(Role::Changes).watched()].into_iter().chain(phi).collect()
    }

    fn values(&self, demography: &Demography, _: &[Genealogy]) -> Vec<f64> {
        let phi = self.mean_size.is_estimated().then_some(demography.values[PHI]);
        [demography.change_points.len() as f64].into_iter().chain(phi).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::{Domain, Parameter};

    /// Births favour some ranks and sizes, and the prior none. In a whole chain, shifts would hide a fault here.
    #[test]
    fn births_and_deaths_alone_visit_every_rank_equally() {
        const RUNS: usize = 20_000;
        let joins: Vec<_> = (0..8).map(|i| ([if i == 0 { 0 } else { 8 + i }, i + 1], 1.0 + i as f64)).collect();
        let line =
            Line::of_ages(&Timeline::new(&[Genealogy::from_joins(&[0.0; 9], &joins)], &[1.0]), Interpolation::Linear);
        let mean_size =
            Scalar { name: String::new(), parameter: Parameter::Fixed(2.0), domain: Domain::Positive, guess: 2.0 };
        let (interpolation, factors) = (line.interpolation, vec![1.0]);
        let ebsp = Ebsp {
            interpolation,
            has_midpoints: false,
            expected_changes: 0.8,
            mean_size,
            min_size: 0.1,
            factors,
            coalescences: 8,
        };
        let (log_prior, mut rng) = (ebsp.log_knot_prior(2.0), Rng::new(1, 0));
        let (mut visits, mut excess) = ([0.0; 9], 0.0);
        for _ in 0..RUNS {
            let mut knots = Knots { ranks: vec![0], sizes: vec![3.0] };
            for _ in 0..100 {
                let mut new = knots.clone();
                let Some(log_hastings) = ebsp.birth_or_death(2.0, &mut new, &line, &mut rng) else { continue };
                if rng.accepts(log_prior(&new.sizes) - log_prior(&knots.sizes) + log_hastings) {
                    knots = new;
                }
            }
            knots.ranks.iter().for_each(|&rank| visits[rank] += 1.0);
            excess += knots.sizes[1..].iter().map(|size| (size - 0.1) / 2.0 - 1.0).sum::<f64>();
        }
        let each = 0.1 * RUNS as f64;
        assert!(visits[1..].iter().all(|count| (count - each).abs() < 4.0 * each.sqrt()), "{visits:?}");
        assert!(excess.abs() < 4.0 * (8.0 * each).sqrt(), "the sizes exceed their prior means by {excess} in all");
    }
}
