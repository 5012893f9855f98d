//! The `[substitution]` tables: which parameters exist, and which loci share them.

use std::sync::Arc;

use typed_index_collections::TiVec;

use crate::analysis::spec::{
    Ambiguities, Analysis, ExchangeSpec, FrequenciesSpec, SubstitutionModel, SubstitutionSpec,
};
use crate::error::{Error, Result, Warning};
use crate::likelihood::Patterns;
use crate::math::{Domain, Parameter, Prior, Scalar};
use crate::model::{Locus, ParameterId, Partition, PartitionId, Substitution, SubstitutionId};
use crate::settings::checks;

const MOST_CATEGORIES: usize = 32;

type Parameters = TiVec<ParameterId, Scalar>;

/// Fills in the defaults of the tables, and makes one partition of each alignment.
pub fn resolve(
    analysis: &mut Analysis,
    loci: &mut [Locus],
    patterns: Vec<Option<Patterns>>,
    parameters: &mut Parameters,
    warnings: &mut Vec<Warning>,
) -> Result<(TiVec<PartitionId, Partition>, TiVec<SubstitutionId, Substitution>)> {
    let error_rates = error_rates(analysis, loci, parameters, warnings)?;
    let groups = linked_groups(analysis, loci)?;
    let mut partitions = TiVec::<PartitionId, Partition>::new();
    let mut group_of = vec![None; loci.len()];
    for (group, (.., members)) in groups.iter().enumerate() {
        members.iter().for_each(|&locus| group_of[locus] = Some(SubstitutionId::from(group)));
    }
    for (index, (locus, patterns)) in loci.iter_mut().zip(patterns).enumerate() {
        let first = partitions.next_key();
        if let Some((patterns, substitution)) = patterns.map(Arc::new).zip(group_of[index]) {
            partitions.push(Partition { locus: index.into(), patterns, substitution, error_rate: error_rates[index] });
        }
        locus.partitions = first..partitions.next_key();
    }
    let several = groups.len() > 1;
    let sets = groups.into_iter().map(|(table, place, members)| {
        let suffix = if several { format!(".{}", loci[members[0]].name) } else { String::new() };
        let members = members.iter().flat_map(|&locus| loci[locus].partition_ids()).collect();
        build(&table, &place, members, suffix, &partitions, parameters)
    });
    let sets = sets.collect::<Result<_>>()?;
    Ok((partitions, sets))
}

fn error_rates(
    analysis: &Analysis,
    loci: &[Locus],
    parameters: &mut Parameters,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Option<ParameterId>>> {
    if analysis.locus.iter().any(|spec| spec.error_rate.is_some_and(|rate| rate.prior().is_some())) {
        let message = "An estimated error rate is confounded with recent growth: both add differences that only one \
            sequence shows. The most recent sizes will lean on the priors; fix the rate if you know it.";
        warnings.push(Warning::new("error_rate", message));
    }
    let ids = analysis.locus.iter().zip(loci).map(|(spec, locus)| {
        let name = format!("error.{}", locus.name);
        let scalar = checks::optional_share(&locus.place("error_rate"), &name, spec.error_rate, 1e-4)?;
        Ok(scalar.map(|scalar| parameters.push_and_get_key(scalar)))
    });
    ids.collect()
}

/// The alignments that share a substitution model: its completed table, the table's place, and the loci.
fn linked_groups(analysis: &mut Analysis, loci: &[Locus]) -> Result<Vec<(SubstitutionSpec, String, Vec<usize>)>> {
    let given = analysis.substitution.clone();
    analysis.substitution = complete(&given, &SubstitutionSpec::default(), "[substitution]")?;
    let mut groups: Vec<(SubstitutionSpec, String, Vec<usize>)> = Vec::new();
    for (index, (spec, locus)) in
        analysis.locus.iter_mut().zip(loci).enumerate().filter(|(_, (_, locus))| locus.fixed_tree().is_none())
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
    Ok(groups)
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
    members: Vec<PartitionId>,
    suffix: String,
    partitions: &TiVec<PartitionId, Partition>,
    parameters: &mut Parameters,
) -> Result<Substitution> {
    let mut add = |key: &str, column: &str, parameter: Option<Parameter>, guess| -> Result<Option<ParameterId>> {
        let Some(parameter) = parameter else { return Ok(None) };
        Ok(Some(parameters.push_and_get_key(checks::scalar(
            &format!("{place} {key}"),
            &format!("{column}{suffix}"),
            parameter,
            Domain::Positive,
            guess,
        )?)))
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
    let invariant_sites = invariant.map(|scalar| parameters.push_and_get_key(scalar));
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
            let counts = members.iter().map(|&id| partitions[id].patterns.base_counts());
            // One more of each base keeps every frequency above 0.
            let counts = counts.fold([1.0; 4], |sum, counts| std::array::from_fn(|base| sum[base] + counts[base]));
            counts.map(|count| count / counts.iter().sum::<f64>())
        }
    };
    Ok(Substitution {
        partitions: members,
        suffix,
        exchange,
        frequencies,
        frequency_prior,
        categories: table.gamma_categories.unwrap_or(1) as usize,
        shape,
        invariant_sites,
    })
}
