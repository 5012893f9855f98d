//! A plausible value of each clock rate, on which default priors are centred and near which chains start.
//!
//! All loci have about the same N, so whatever tells one rate suggests the others. Only the best kind of evidence is
//! used, from all loci that have it; so neither weak dates nor the order of the loci can change the outcome.

use libm::{exp, log};

use crate::analysis::spec::LocusSpec;
use crate::error::{Error, Result};
use crate::math::{Parameter, Prior};
use crate::model::Locus;

/// What a guess rests on, from the best to the worst.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Source {
    Fixed,
    Prior,
    Regression,
    /// The samples are supposed to span half of the genealogy. The rate can hardly be higher, but may be far lower.
    SamplingSpan,
}

pub struct Guesses {
    /// A rate, or a multiple of the reference's.
    pub of_loci: Vec<f64>,
    /// Of the members of the hierarchy.
    pub mean: f64,
}

/// From its dates, or from a calibration: an ancestor is about twice as old as the mean coalescence of a pair.
fn from_dates(locus: &Locus) -> Option<(Source, f64)> {
    if let Some(age) = locus.calibration.and_then(|prior| prior.centre()).filter(|&age| age > 0.0) {
        return Some((Source::Prior, 2.0 * locus.size_times_rate() * locus.factor / age));
    }
    if let Some((clade, age)) =
        locus.clades.iter().find_map(|clade| Some((clade, clade.age?.centre().filter(|&age| age > 0.0)?)))
    {
        return Some((Source::Prior, locus.mean_distance(&clade.tips) / age));
    }
    let span = Some(locus.sampling_span()).filter(|&span| span > 0.0)?;
    Some(match locus.root_to_tip.as_ref().filter(|line| line.has_signal && line.rate > 0.0) {
        Some(line) => (Source::Regression, line.rate),
        None => (Source::SamplingSpan, locus.size_times_rate() * locus.factor / (2.0 * span)),
    })
}

fn from_setting(setting: Option<Parameter>, dated: Option<(Source, f64)>) -> Option<(Source, f64)> {
    let prior = match setting? {
        Parameter::Fixed(rate) => return Some((Source::Fixed, rate)),
        Parameter::Estimated(prior) => Some(prior).filter(Prior::is_informative)?,
    };
    let centre = prior.centre().filter(|&centre| centre > 0.0).unwrap_or(prior.range().1.min(1e-3));
    // A prior such as Gamma(0.5, 1) is meant to say nothing, and its mean is no guess at a rate.
    let guess = match dated {
        Some((Source::Prior | Source::Regression, rate)) => compromise(prior, rate, 0.3),
        Some((_, rate)) if centre > 1.01 * rate => compromise(prior, rate, 1.0),
        _ => None,
    };
    Some((Source::Prior, guess.unwrap_or(centre)))
}

/// The mode, in the logarithm, of a prior times a log-normal around `rate`.
fn compromise(prior: Prior, rate: f64, sigma: f64) -> Option<f64> {
    let steps = (-600..=600).map(|step| f64::from(step) / 20.0);
    let heights = steps.map(|y| (y, prior.log_density(rate * exp(y)) + y - 0.5 * y * y / (sigma * sigma)));
    let (y, _) = heights.filter(|(_, height)| height.is_finite()).max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(rate * exp(y))
}

/// The geometric mean of the guesses that have the best source.
fn best(guesses: &[(Source, f64)]) -> Option<(Source, f64)> {
    let source = guesses.iter().map(|guess| guess.0).reduce(|a, b| if b < a { b } else { a })?;
    let logs: Vec<f64> = guesses.iter().filter(|guess| guess.0 == source).map(|guess| log(guess.1)).collect();
    Some((source, exp(logs.iter().sum::<f64>() / logs.len() as f64)))
}

/// `members` draw their rates from a hierarchy, whose mean has the setting `mean`.
pub fn guesses(
    specs: &[LocusSpec],
    loci: &[Locus],
    references: &[Option<usize>],
    members: &[usize],
    mean: Option<Parameter>,
) -> Result<Guesses> {
    // The loci of one file have one rate, and so one diversity.
    let diversities = loci.chunk_by(|a, b| a.table == b.table).flat_map(|own| {
        std::iter::repeat_n(own.iter().map(Locus::size_times_rate).sum::<f64>() / own.len() as f64, own.len())
    });
    let diversities: Vec<f64> = diversities.collect();
    let dated: Vec<_> = loci.iter().map(|locus| from_dates(locus).filter(|_| locus.fixed_tree().is_none())).collect();
    let own = (0..loci.len()).map(|index| match loci[index].fixed_tree() {
        Some(_) => Some((Source::Fixed, 1.0)),
        None => from_setting(specs[index].rate, dated[index].filter(|_| references[index].is_none())),
    });
    let own: Vec<_> = own.collect();
    // Dividing a diversity by a rate gives a size, and dividing it by a size gives a rate.
    let invert = |diversity: f64, guess: Option<(Source, f64)>| guess.map(|(source, x)| (source, diversity / x));
    let mut sizes: Vec<_> = (0..loci.len()).filter_map(|index| invert(diversities[index], dated[index])).collect();
    let mean_diversity = members.iter().map(|&index| diversities[index]).sum::<f64>() / members.len().max(1) as f64;
    let of_mean = from_setting(mean, invert(mean_diversity, best(&sizes)));
    sizes.extend(invert(mean_diversity, of_mean));
    let absolute = (0..loci.len()).filter(|&index| references[index].is_none());
    sizes.extend(absolute.filter_map(|index| invert(diversities[index], own[index])));
    let (_, size) = best(&sizes).ok_or_else(|| unanchored(specs, loci))?;

    let mean = of_mean.map_or(mean_diversity / size, |guess| guess.1);
    let of_locus = |index: usize| match (own[index], references[index]) {
        (Some((_, guess)), _) => guess,
        (None, Some(reference)) => diversities[index] / diversities[reference],
        // A short locus can have no variation by chance.
        (None, None) if members.binary_search(&index).is_ok() => mean * (diversities[index] / mean_diversity).max(0.3),
        (None, None) => diversities[index] / size,
    };
    Ok(Guesses { of_loci: (0..loci.len()).map(of_locus).collect(), mean })
}

fn unanchored(specs: &[LocusSpec], loci: &[Locus]) -> Error {
    let index = specs.iter().position(|spec| spec.rate.is_some() && spec.relative_to.is_none());
    Error::new(
        loci[index.unwrap_or(0)].place("rate"),
        "it is to be estimated, but nothing can anchor it: there are no dates, no fixed rate and no informative prior",
        "Fix a rate, give it a narrower prior, or add sampling dates",
    )
}
