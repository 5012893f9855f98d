//! The `[substitution]` tables: which parameters exist, and which loci share them.

use std::sync::Arc;

use typed_index_collections::TiVec;

use crate::analysis::spec::{
    Ambiguities, Analysis, ExchangeSpec, FrequenciesSpec, SubstitutionModel, SubstitutionSpec,
};
use crate::error::{Error, Result, Warning};
use crate::formats::quoted;
use crate::likelihood::{MOST_CATEGORIES, Patterns};
use crate::math::{Domain, Parameter, Prior, Scalar};
use crate::model::{Locus, ParameterId, Partition, PartitionId, Substitution, SubstitutionId};
use crate::settings::checks;

type Parameters = TiVec<ParameterId, Scalar>;

/// The partitions that share a substitution model.
struct Group {
    /// Completed, and where it was written.
    table: SubstitutionSpec,
    place: String,
    /// Of its first partition.
    label: String,
    members: Vec<PartitionId>,
}

/// Fills in the defaults of the tables. `patterns` has each locus's partitions, with their names.
pub fn resolve(
    analysis: &mut Analysis,
    loci: &mut [Locus],
    patterns: Vec<Vec<(String, Patterns)>>,
    parameters: &mut Parameters,
    warnings: &mut Vec<Warning>,
) -> Result<(TiVec<PartitionId, Partition>, TiVec<SubstitutionId, Substitution>)> {
    let error_rates = error_rates(analysis, loci, parameters, warnings)?;
    let given = analysis.substitution.clone();
    analysis.substitution = complete(&given, &SubstitutionSpec::default(), "[substitution]")?;
    let (mut partitions, mut groups) = (TiVec::<PartitionId, Partition>::new(), Vec::new());
    for (index, ((spec, locus), parts)) in analysis.locus.iter_mut().zip(loci).zip(patterns).enumerate() {
        let (first, is_divided, mut place) = (partitions.next_key(), parts.len() > 1, "[substitution]".to_owned());
        if let Some(own) = &mut spec.substitution {
            place = locus.place("[locus.substitution]");
            *own = complete(own, &given, &place)?;
        }
        for (number, (name, patterns)) in parts.into_iter().enumerate() {
            let (mut table, mut place) =
                (spec.substitution.as_ref().unwrap_or(&analysis.substitution).clone(), place.clone());
            if let Some(own) = spec.partition.as_mut().and_then(|tables| tables[number].substitution.as_mut()) {
                place = locus.place(&format!("partition {name}, substitution"));
                checks::unused(
                    &place,
                    own.ambiguities.is_some_and(|own| Some(own) != table.ambiguities),
                    "for one partition alone",
                )?;
                *own = complete(own, &table, &place)?;
                table = own.clone();
            }
            let label = if is_divided { format!("{}.{name}", locus.name) } else { locus.name.clone() };
            let share_of_sites = if is_divided { patterns.sites() / locus.sites() } else { 1.0 };
            if is_divided && patterns.len() == 0 {
                return Err(Error::new(
                    locus.place("partitions"),
                    format!("the partition {name} has no data"),
                    "Leave it out",
                ));
            }
            let weight = is_divided.then(|| {
                let parameter = Parameter::Estimated(Prior::Exponential { mean: 1.0, min: None, max: None });
                parameters.push_and_get_key(Scalar {
                    name: format!("weight.{label}"),
                    parameter,
                    domain: Domain::Positive,
                    guess: share_of_sites,
                })
            });
            let group = Group {
                table: SubstitutionSpec { ambiguities: None, ..table },
                place,
                label,
                members: vec![partitions.next_key()],
            };
            let substitution = link(&mut groups, group)?;
            let (locus, patterns, error_rate) = (index.into(), Arc::new(patterns), error_rates[index]);
            partitions.push(Partition { name, locus, patterns, substitution, error_rate, weight, share_of_sites });
        }
        locus.partitions = first..partitions.next_key();
        locus.rate_partition = spec.rate_partition.as_ref().map(|name| named(name, locus, &partitions)).transpose()?;
    }
    let several = groups.len() > 1;
    let sets = groups.into_iter().map(|Group { table, place, label, members }| {
        build(
            &table,
            &place,
            members,
            if several { format!(".{label}") } else { String::new() },
            &partitions,
            parameters,
        )
    });
    let sets = sets.collect::<Result<_>>()?;
    Ok((partitions, sets))
}

fn named(name: &str, locus: &Locus, partitions: &TiVec<PartitionId, Partition>) -> Result<PartitionId> {
    let divided = || locus.partition_ids().filter(|&id| partitions[id].weight.is_some());
    divided().find(|&id| partitions[id].name == name).ok_or_else(|| {
        let names: Vec<&str> = divided().map(|id| partitions[id].name.as_str()).collect();
        let remedy =
            if names.is_empty() { "Remove the key".to_owned() } else { format!("Name one of {}", names.join(", ")) };
        Error::new(locus.place("rate_partition"), format!("it has no partition {}", quoted(name)), remedy)
    })
}

/// Adds a partition to the group that it is linked to, or makes it a group of its own.
fn link(groups: &mut Vec<Group>, new: Group) -> Result<SubstitutionId> {
    let is_linked = |group: &Group| group.table.linked == Some(true);
    let Some(index) = is_linked(&new).then(|| groups.iter().position(is_linked)).flatten() else {
        groups.push(new);
        return Ok((groups.len() - 1).into());
    };
    if groups[index].table != new.table {
        let cause = format!("it is linked to locus {}, whose settings differ", groups[index].label);
        return Err(Error::new(new.place, cause, "Set linked = false for the locus that differs"));
    }
    groups[index].members.extend(new.members);
    Ok(index.into())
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

/// `own`, with each key that its model uses taken from `inherited` or else from the defaults, and no other key.
fn complete(own: &SubstitutionSpec, inherited: &SubstitutionSpec, place: &str) -> Result<SubstitutionSpec> {
    use SubstitutionModel::{Gtr, Hky, Jc, Tim, Tn93, Tvm};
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
    let given = key!(exchange if matches!(model, Gtr | Tim | Tvm), ExchangeSpec::default(), "outside GTR, TIM and TVM");
    let exchange = given.map(|given| {
        let shared = inherited.exchange.clone().unwrap_or_default();
        let own = own.exchange.clone().unwrap_or_default();
        let is_tied = model == Tim && own.gt.or(own.cg).is_some() || model == Tvm && own.ag.is_some();
        checks::unused(&format!("{place} exchange"), is_tied, "for a tied rate: GT and CG in TIM, or AG in TVM")?;
        Ok(ExchangeSpec {
            ac: given.ac.or(shared.ac).or(transversion),
            ag: given.ag.or(shared.ag).or(Some(lognormal(0.0))).filter(|_| model != Tvm),
            at: given.at.or(shared.at).or(transversion),
            cg: given.cg.or(shared.cg).or(transversion).filter(|_| model != Tim),
            ct: given.ct.or(shared.ct).or(Some(Parameter::Fixed(1.0))),
            gt: given.gt.or(shared.gt).or(transversion).filter(|_| model != Tim),
        })
    });
    let exchange = exchange.transpose()?;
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
        // TVM has AG = CT, and TIM has CG = AT and GT = AC.
        [(1, 4), (3, 2), (5, 0)]
            .into_iter()
            .for_each(|(tied, free)| exchange[tied] = exchange[tied].or(exchange[free]));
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
    let fixed = if let Some(FrequenciesSpec::Fixed(shares)) = table.frequencies { Some(shares) } else { None };
    for weight in frequency_prior.or(fixed).into_iter().flatten() {
        checks::positive(&format!("{place} frequencies"), weight)?;
    }
    let frequencies = match table.frequencies {
        None | Some(FrequenciesSpec::Equal) => [0.25; 4],
        Some(FrequenciesSpec::Fixed(shares)) => shares.map(|share| share / shares.iter().sum::<f64>()),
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
