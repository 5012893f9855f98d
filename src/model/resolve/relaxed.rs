//! The `[clock]` tables: which loci have a relaxed clock.

use typed_index_collections::TiVec;

use crate::analysis::spec::{Analysis, ClockModel, ClockSpec};
use crate::error::Result;
use crate::likelihood::Patterns;
use crate::math::{Domain, Parameter, Prior, Scalar};
use crate::model::{Clock, Locus, ParameterId, RateFamily, Relaxed};
use crate::settings::{Table, checks};

/// Its mass near 0 lets the clock be all but strict, and lets the run test that.
const SIGMA: Parameter = Parameter::Estimated(Prior::Exponential { mean: 1.0 / 3.0, min: None, max: None });

/// `own`, with the keys that its model uses taken from `inherited` or else from the defaults.
fn complete(own: &ClockSpec, inherited: &ClockSpec, place: &str) -> Result<ClockSpec> {
    let model = own.model.or(inherited.model).unwrap_or(ClockModel::Strict);
    let has_sigma = matches!(model, ClockModel::RelaxedLognormal | ClockModel::RelaxedGamma);
    checks::unused(
        &format!("{place} sigma"),
        own.sigma.is_some() && !has_sigma,
        "under a strict or an exponential clock",
    )?;
    let sigma = has_sigma.then(|| own.sigma.or(inherited.sigma).unwrap_or(SIGMA));
    Ok(ClockSpec { model: Some(model), sigma, linked: own.linked.or(inherited.linked) })
}

/// `partitions` are each locus's, with their names.
pub fn resolve(
    analysis: &mut Analysis,
    loci: &[Locus],
    partitions: &[Vec<(String, Patterns)>],
    clocks: &mut [Clock],
    parameters: &mut TiVec<ParameterId, Scalar>,
) -> Result<()> {
    // Left out, the table stays out: a strict clock will always be what that means.
    if !analysis.clock.is_empty() {
        analysis.clock = complete(&analysis.clock, &ClockSpec::default(), "[clock]")?;
    }
    let all = analysis.locus.iter_mut().zip(loci).zip(clocks.iter_mut().zip(partitions));
    for ((spec, locus), (clock, partitions)) in all.filter(|((_, locus), _)| locus.fixed_tree().is_none()) {
        let mut place = "[clock]".to_owned();
        if let Some(own) = &mut spec.clock {
            place = locus.place("[locus.clock]");
            *own = complete(own, &analysis.clock, &place)?;
        }
        let table = spec.clock.as_ref().unwrap_or(&analysis.clock);
        let family = match table.model {
            None | Some(ClockModel::Strict) => continue,
            Some(ClockModel::RelaxedLognormal) => RateFamily::Lognormal,
            Some(ClockModel::RelaxedExponential | ClockModel::RelaxedGamma) => RateFamily::Gamma,
        };
        let names = match table.linked == Some(false) && partitions.len() > 1 {
            true => partitions.iter().map(|(name, _)| format!("{}.{name}", locus.name)).collect(),
            false => vec![locus.name.clone()],
        };
        for name in names {
            let (column, sigma) = (format!("rate_sigma.{name}"), table.sigma.unwrap_or(Parameter::Fixed(1.0)));
            let sigma = checks::scalar(&format!("{place} sigma"), &column, sigma, Domain::Positive, 0.3)?;
            clock.relaxed.push(Relaxed { name, family, sigma: parameters.push_and_get_key(sigma) });
        }
    }
    Ok(())
}
