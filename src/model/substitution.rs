//! The `[substitution]` tables: which parameters exist, and which loci share them.

use super::Locus;
use crate::analysis::spec::{
    Ambiguities, Analysis, ExchangeSpec, FrequenciesSpec, LocusSpec, SubstitutionModel, SubstitutionSpec,
};
use crate::error::{Error, Result};
use crate::math::{Domain, Parameter, Prior, Scalar};
use crate::settings::checks;

const MOST_CATEGORIES: usize = 32;

/// One set of substitution parameters. Numbers are indices into the model's scalars.
#[derive(Clone, Debug)]
pub struct Substitution {
    pub loci: Vec<usize>,
    /// Ends the names of its columns: empty, or a dot and the locus's name.
    pub suffix: String,
    /// For AC, AG, AT, CG, CT and GT; `None` is a rate of 1.
    pub exchange: [Option<usize>; 6],
    /// The fixed base frequencies, or where estimated ones start.
    pub frequencies: [f64; 4],
    /// The Dirichlet prior of estimated frequencies.
    pub frequency_prior: Option<[f64; 4]>,
    pub categories: usize,
    pub shape: Option<usize>,
    pub invariant_sites: Option<usize>,
}

impl Substitution {
    /// Each once: HKY's κ stands for two pairs.
    pub fn exchange_scalars(&self) -> Vec<usize> {
        let mut scalars: Vec<usize> = self.exchange.into_iter().flatten().collect();
        scalars.dedup();
        scalars
    }
}

pub fn ambiguities(shared: &SubstitutionSpec, locus: &LocusSpec) -> Ambiguities {
    locus.substitution.as_ref().and_then(|own| own.ambiguities).or(shared.ambiguities).unwrap_or(Ambiguities::Partial)
}

/// Fills in the defaults of the tables, and adds their parameters to `scalars`.
pub fn resolve(analysis: &mut Analysis, loci: &[Locus], scalars: &mut Vec<Scalar>) -> Result<Vec<Substitution>> {
    let given = analysis.substitution.clone();
    analysis.substitution = complete(&given, &SubstitutionSpec::default(), "[substitution]")?;
    let mut groups: Vec<(SubstitutionSpec, String, Vec<usize>)> = Vec::new();
    for (index, (spec, locus)) in
        analysis.locus.iter_mut().zip(loci).enumerate().filter(|(_, (_, locus))| locus.patterns().is_some())
    {
        let mut place = "[substitution]".to_owned();
        if let Some(own) = &mut spec.substitution {
            place = locus.place("[locus.substitution]");
            *own = complete(own, &given, &place)?;
        }
        let table = SubstitutionSpec {
            ambiguities: None,
            ..spec.substitution.as_ref().unwrap_or(&analysis.substitution).clone()
        };
        match groups.iter_mut().find(|(other, ..)| table.linked == Some(true) && other.linked == Some(true)) {
            Some((other, _, members)) if *other == table => members.push(index),
            Some((_, _, members)) => {
                let cause = format!("it is linked to locus {}, whose settings differ", loci[members[0]].name);
                return Err(Error::new(place, cause, "Set linked = false for the locus that differs"));
            }
            None => groups.push((table, place, vec![index])),
        }
    }
    let several = groups.len() > 1;
    let sets = groups.into_iter().map(|(table, place, members)| {
        let suffix = if several { format!(".{}", loci[members[0]].name) } else { String::new() };
        build(&table, &place, members, suffix, loci, scalars)
    });
    sets.collect()
}

/// `own`, with each key that its model uses taken from `inherited` or else from the defaults, and no other key.
fn complete(own: &SubstitutionSpec, inherited: &SubstitutionSpec, place: &str) -> Result<SubstitutionSpec> {
    use SubstitutionModel::{Gtr, Hky, Jc, Tn93};
    let model = own.model.or(inherited.model).unwrap_or(Hky);
    let categories = own.gamma_categories.or(inherited.gamma_categories).unwrap_or(4);
    checks::count(&format!("{place} gamma_categories"), categories, 1, MOST_CATEGORIES)?;
    macro_rules! key {
        ($key:ident if $used:expr, $default:expr, $reason:expr) => {{
            checks::unused(&format!("{place} {}", stringify!($key)), own.$key.is_some() && !$used, $reason)?;
            $used.then(|| own.$key.clone().or(inherited.$key.clone()).unwrap_or($default))
        }};
    }
    let lognormal = |mu| Parameter::Estimated(Prior::Lognormal { mu, sigma: 1.25, min: None, max: None });
    let (kappa, transversion) = (lognormal(1.0), Some(lognormal(-1.0)));
    let exchange = key!(exchange if (model == Gtr), ExchangeSpec::default(), "outside the GTR model").map(|given| {
        let shared = inherited.exchange.clone().unwrap_or_default();
        ExchangeSpec {
            ac: given.ac.or(shared.ac).or(transversion),
            ag: given.ag.or(shared.ag).or(Some(lognormal(0.0))),
            at: given.at.or(shared.at).or(transversion),
            cg: given.cg.or(shared.cg).or(transversion),
            ct: given.ct.or(shared.ct).or(Some(Parameter::Fixed(1.0))),
            gt: given.gt.or(shared.gt).or(transversion),
        }
    });
    let shape = Parameter::Estimated(Prior::Exponential { mean: 1.0, min: None, max: None });
    let equal = own.frequencies == Some(FrequenciesSpec::Equal);
    Ok(SubstitutionSpec {
        model: Some(model),
        gamma_categories: Some(categories),
        gamma_shape: key!(gamma_shape if (categories > 1), shape, "with one rate category"),
        kappa: key!(kappa if (model == Hky), kappa, "outside the HKY model"),
        kappa_ag: key!(kappa_ag if (model == Tn93), kappa, "outside the TN93 model"),
        kappa_ct: key!(kappa_ct if (model == Tn93), kappa, "outside the TN93 model"),
        exchange,
        invariant_sites: own.invariant_sites.or(inherited.invariant_sites).or(Some(Parameter::Fixed(0.0))),
        frequencies: key!(frequencies if (model != Jc || equal), FrequenciesSpec::Estimated, "in the JC model"),
        ambiguities: own.ambiguities.or(inherited.ambiguities).or(Some(Ambiguities::Partial)),
        linked: own.linked.or(inherited.linked).or(Some(false)),
    })
}

fn build(
    table: &SubstitutionSpec,
    place: &str,
    members: Vec<usize>,
    suffix: String,
    loci: &[Locus],
    scalars: &mut Vec<Scalar>,
) -> Result<Substitution> {
    let mut add = |key: &str, column: &str, parameter: Option<Parameter>, guess| -> Result<Option<usize>> {
        let Some(parameter) = parameter else { return Ok(None) };
        scalars.push(checks::scalar(
            &format!("{place} {key}"),
            &format!("{column}{suffix}"),
            parameter,
            Domain::Positive,
            guess,
        )?);
        Ok(Some(scalars.len() - 1))
    };
    let kappa = add("kappa", "kappa", table.kappa, 3.0)?;
    let mut exchange = [None; 6];
    exchange[1] = add("kappa_ag", "kappa_ag", table.kappa_ag, 3.0)?.or(kappa);
    exchange[4] = add("kappa_ct", "kappa_ct", table.kappa_ct, 3.0)?.or(kappa);
    if let Some(ExchangeSpec { ac, ag, at, cg, ct, gt }) = table.exchange {
        let pairs =
            [("AC", ac, 0.3), ("AG", ag, 1.0), ("AT", at, 0.3), ("CG", cg, 0.3), ("CT", ct, 1.0), ("GT", gt, 0.3)];
        for (index, (pair, parameter, guess)) in exchange.iter_mut().zip(pairs) {
            let key = format!("exchange.{pair}");
            *index = add(&key, &key, parameter, guess)?;
        }
    }
    let shape = add("gamma_shape", "shape", table.gamma_shape, 0.7)?;
    let invariant = checks::optional_share(
        &format!("{place} invariant_sites"),
        &format!("invariant{suffix}"),
        table.invariant_sites,
        0.2,
    )?;
    let invariant_sites = invariant.is_some().then_some(scalars.len());
    scalars.extend(invariant);
    let frequency_prior = match table.frequencies {
        Some(FrequenciesSpec::Estimated) => Some([1.0; 4]),
        Some(FrequenciesSpec::Dirichlet(weights)) => Some(weights),
        _ => None,
    };
    for weight in frequency_prior.into_iter().flatten() {
        checks::positive(&format!("{place} frequencies"), weight)?;
    }
    let frequencies = match table.frequencies {
        None | Some(FrequenciesSpec::Equal) => [0.25; 4],
        _ => {
            let counts = members.iter().filter_map(|&locus| Some(loci[locus].patterns()?.base_counts()));
            // One more of each base keeps every frequency above 0.
            let counts = counts.fold([1.0; 4], |sum, counts| std::array::from_fn(|base| sum[base] + counts[base]));
            counts.map(|count| count / counts.iter().sum::<f64>())
        }
    };
    Ok(Substitution {
        loci: members,
        suffix,
        exchange,
        frequencies,
        frequency_prior,
        categories: table.gamma_categories.unwrap_or(1) as usize,
        shape,
        invariant_sites,
    })
}
