//! E[Z] of the linear EBSP for dated samples, where it has no closed form, by sequential Monte Carlo.
//!
//! Placing the r change points at ages t_1 < … < t_r, and not at ranks, fixes N(t) before the genealogy is drawn.
//! Summed over all choices of ranks, the mass of the density is then
//!
//! C(d, r) E[Z] = ∫ dt_1 … dt_r E[Π_j rate of coalescence at t_j],
//!
//! where the genealogy follows the coalescent under that N(t), with one more coalescence at each t_j. A particle adds
//! one change point at a time, so each pass estimates every r without bias. Passes are independent, which gives the
//! standard error. No Markov chain is involved, and the seed is fixed, so all runs on one data set get the same odds.

use libm::{exp, expm1, lgamma, log};

use crate::math::{Rng, log_mean, log_sum};
use crate::model::Model;
use crate::tree_prior::Ebsp;

/// Passes are made until the odds of a change have this standard error, as a share of them.
const TARGET_ERROR: f64 = 0.05;
const FEWEST_PASSES: usize = 12;
/// Or until this many samples have been handled, which takes a few seconds.
const MOST_WORK: usize = 60_000_000;
/// A pass ends at a number of changes that adds less than this share.
const NEGLIGIBLE: f64 = 1e-3;

/// A genealogy up to its latest change point.
#[derive(Clone)]
struct Particle {
    phi: f64,
    age: f64,
    size: f64,
    /// The samples that are no older than `age`.
    sampled: usize,
    /// By locus.
    lineages: Vec<f64>,
}

struct Process<'a> {
    ebsp: &'a Ebsp,
    /// Each one's age and locus, from the youngest.
    samples: Vec<(f64, usize)>,
}

/// ln E[Z] for each number of changes, whose prior is `log_poisson`, and the relative error of the odds of a change.
pub fn log_mean_z(
    model: &Model,
    ebsp: &Ebsp,
    phis: &[f64],
    phi_weights: &[f64],
    log_poisson: &[f64],
) -> (Vec<f64>, f64) {
    let by_locus = model.loci.iter().enumerate();
    let mut samples: Vec<_> =
        by_locus.flat_map(|(index, locus)| locus.tip_ages.iter().map(move |&age| (age, index))).collect();
    samples.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (count, mut rng) = ((200_000 / samples.len()).clamp(100, 1_000), Rng::new(0, 0));
    let (process, mut passes, mut work) = (Process { ebsp, samples }, Vec::new(), 0);
    let error = loop {
        let particles = (0..count).map(|_| process.start(phis[rng.pick(phi_weights)], &mut rng)).collect();
        let pass = process.pass(particles, log_poisson, &mut rng);
        work += pass.iter().filter(|log_z| log_z.is_finite()).count() * count * process.samples.len();
        passes.push(pass);
        let odds =
            passes.iter().map(|pass| (1..pass.len()).map(|r| exp(pass[r] + log_poisson[r] - log_poisson[0])).sum());
        let error = relative_error(&odds.collect::<Vec<f64>>());
        if passes.len() >= FEWEST_PASSES && (error <= TARGET_ERROR || work > MOST_WORK) {
            break error;
        }
    };
    let mean = |r: usize| {
        let reached: Vec<f64> = passes.iter().map(|pass| pass[r]).filter(|log_z| log_z.is_finite()).collect();
        if reached.is_empty() { f64::NEG_INFINITY } else { log_sum(reached.into_iter()) - log(passes.len() as f64) }
    };
    ((0..log_poisson.len()).map(mean).collect(), error)
}

fn relative_error(estimates: &[f64]) -> f64 {
    let (count, mean) = (estimates.len() as f64, estimates.iter().sum::<f64>() / estimates.len() as f64);
    let squares: f64 = estimates.iter().map(|x| (x / mean - 1.0) * (x / mean - 1.0)).sum();
    if mean > 0.0 { (squares / (count * (count - 1.0))).sqrt() } else { 0.0 }
}

impl Process<'_> {
    fn start(&self, phi: f64, rng: &mut Rng) -> Particle {
        let size = self.ebsp.min_size + phi * rng.exponential();
        Particle { phi, age: 0.0, size, sampled: 0, lineages: vec![0.0; self.ebsp.factors.len()] }
    }

    /// One estimate of each ln E[Z]; −∞ for those that are negligible.
    fn pass(&self, mut particles: Vec<Particle>, log_poisson: &[f64], rng: &mut Rng) -> Vec<f64> {
        let (ranks, mut log_mass) = (self.ebsp.candidates() as f64, 0.0);
        let mut log_z = vec![f64::NEG_INFINITY; log_poisson.len()];
        let mut largest = log_poisson[0];
        log_z[0] = 0.0;
        for r in 1..log_poisson.len() {
            let weights: Vec<f64> = particles.iter_mut().map(|particle| self.add_change_point(particle, rng)).collect();
            let mean = weights.iter().sum::<f64>() / weights.len() as f64;
            log_mass += log(mean);
            log_z[r] = log_mass - lgamma(ranks + 1.0) + lgamma(r as f64 + 1.0) + lgamma(ranks - r as f64 + 1.0);
            largest = largest.max(log_z[r] + log_poisson[r]);
            if log_z[r] + log_poisson[r] < largest + log(NEGLIGIBLE) {
                break;
            }
            // Systematic resampling.
            let mut due = rng.uniform();
            let copies = particles.iter().zip(weights).flat_map(|(particle, weight)| {
                let before = due;
                due += weight / mean;
                std::iter::repeat_n(particle, due as usize - before as usize).cloned()
            });
            particles = copies.collect();
        }
        log_z
    }

    /// Returns the importance weight.
    fn add_change_point(&self, particle: &mut Particle, rng: &mut Rng) -> f64 {
        let (size, of_size) = self.draw_size(particle.phi, rng);
        let (span, density) = self.draw_span(particle, size, rng);
        let (slope, end) = ((size - particle.size) / span, particle.age + span);
        let mut rates: Vec<f64> = (0..particle.lineages.len()).map(|locus| self.pair_rate(particle, locus)).collect();
        // Times count from the last change point, so that a short span keeps its digits.
        let (mut time, mut total) = (0.0, rates.iter().sum::<f64>());
        loop {
            let sample = self.samples.get(particle.sampled).filter(|sample| sample.0 - particle.age < span);
            let limit = sample.map_or(span, |sample| sample.0 - particle.age);
            let (needed, now) = (rng.exponential() / total, particle.size + slope * time);
            let wait = if slope == 0.0 { now * needed } else { now * expm1(slope * needed) / slope };
            let (locus, change) = match sample {
                _ if total > 1e-9 && time + wait < limit => {
                    time += wait;
                    (rng.pick(&rates), -1.0)
                }
                Some(&(_, locus)) => {
                    (time, particle.sampled) = (limit, particle.sampled + 1);
                    (locus, 1.0)
                }
                None => break,
            };
            particle.lineages[locus] += change;
            let rate = self.pair_rate(particle, locus);
            total += rate - std::mem::replace(&mut rates[locus], rate);
        }
        let total: f64 = rates.iter().sum();
        if total == 0.0 {
            return 0.0;
        }
        particle.lineages[rng.pick(&rates)] -= 1.0;
        (particle.age, particle.size) = (end, size);
        of_size * total / size / density
    }

    /// Of coalescence in a locus, when N is 1.
    fn pair_rate(&self, particle: &Particle, locus: usize) -> f64 {
        let lineages = particle.lineages[locus];
        0.5 * lineages * (lineages - 1.0).max(0.0) / self.ebsp.factors[locus]
    }

    /// A size and its importance weight. Z grows like 1/size, so half of the draws are even in the logarithm.
    fn draw_size(&self, phi: f64, rng: &mut Rng) -> (f64, f64) {
        let floor = self.ebsp.min_size;
        let size = if rng.coin() { floor + phi * rng.exponential() } else { rng.log_uniform(floor, floor + phi) };
        let prior = exp((floor - size) / phi) / phi;
        let even = if size < floor + phi { 1.0 / (size * libm::log1p(phi / floor)) } else { 0.0 };
        (size, 2.0 * prior / (prior + even))
    }

    /// The time to the next change point, and its density. Coalescences follow samples, so it is an offset from a
    /// living lineage's present age or from an older sample's. The offset x has the distribution √x/(√x + √m), which
    /// covers many powers of ten around a median m that follows either the mean size or the last.
    fn draw_span(&self, particle: &Particle, size: f64, rng: &mut Rng) -> (f64, f64) {
        let (living, older) = (particle.lineages.iter().sum::<f64>(), &self.samples[particle.sampled..]);
        let anchors = living + older.len() as f64;
        let per_locus = (anchors / particle.lineages.len() as f64).max(1.0);
        let roots = [log_mean(particle.size, size), size].map(|size| (size / per_locus.sqrt()).sqrt());
        let anchor = (rng.uniform() * anchors - living).floor();
        let anchor = if anchor < 0.0 { 0.0 } else { older[(anchor as usize).min(older.len() - 1)].0 - particle.age };
        let share = rng.uniform();
        let root = roots[usize::from(rng.coin())] * share / (1.0 - share);
        let span = (anchor + root * root).max(anchor.next_up());
        let density_at = |offset: f64| {
            let root = offset.sqrt();
            roots.iter().map(|median| 0.25 * median / (root * (root + median) * (root + median))).sum::<f64>()
        };
        let offsets = older.iter().map(|sample| span - (sample.0 - particle.age)).take_while(|&offset| offset > 0.0);
        (span, (living * density_at(span) + offsets.map(density_at).sum::<f64>()) / anchors)
    }
}
