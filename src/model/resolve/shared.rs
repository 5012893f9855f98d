//! A `[[locus]]` that the many loci of one file share. While a model is resolved, each has a copy of its own.

use std::collections::BTreeMap;

use crate::analysis::spec::{LocusSpec, RunSpec, SubstitutionSpec};
use crate::analysis::subsets::place;
use crate::error::{Error, Result};
use crate::math::Parameter;
use crate::model::Locus;

/// One short locus says little of its substitution model, and nobody reads a thousand files of trees.
pub fn fill_in(spec: &mut LocusSpec, inherited: &SubstitutionSpec, run: &mut RunSpec) -> Result<()> {
    let is_estimated = |setting: Option<Parameter>| setting.is_none_or(|setting| setting.prior().is_some());
    if spec.error_rate.is_some() && is_estimated(spec.error_rate) {
        return Err(Error::new(
            place(spec, "error_rate"),
            "it cannot be estimated for a file of many loci",
            "Give a number",
        ));
    } else if spec.relative_to.is_some() && is_estimated(spec.rate) {
        let remedy = "Give the multiple as a number, or make the other locus relative to this one";
        return Err(Error::new(
            place(spec, "relative_to"),
            "the multiple cannot be estimated for a file of many loci",
            remedy,
        ));
    }
    let own = spec.substitution.get_or_insert_default();
    own.linked = own.linked.or(inherited.linked).or(Some(true));
    if own.gamma_shape.or(inherited.gamma_shape).is_none() {
        own.gamma_categories = own.gamma_categories.or(inherited.gamma_categories).or(Some(1));
    }
    run.compact.get_or_insert(true);
    Ok(())
}

/// A table for each locus. Unless their rate is fixed, the first has it and the others follow.
pub fn members<'a>(spec: &LocusSpec, mut names: impl Iterator<Item = &'a String>) -> Vec<LocusSpec> {
    let mut copy = LocusSpec { name: names.next().cloned(), exclude: None, exclude_loci: None, ..spec.clone() };
    let first = copy.clone();
    if !matches!(spec.rate, Some(Parameter::Fixed(_))) {
        (copy.rate, copy.relative_to) = (Some(Parameter::Fixed(1.0)), first.name.clone());
    }
    std::iter::once(first).chain(names.map(|name| LocusSpec { name: Some(name.clone()), ..copy.clone() })).collect()
}

/// Each shared table's name, with the place of its first locus.
pub fn first_loci<'a>(
    shared: &'a BTreeMap<usize, LocusSpec>,
    loci: &[Locus],
) -> impl Iterator<Item = (&'a str, usize)> {
    shared.iter().map(|(&table, spec)| {
        (spec.name.as_deref().unwrap_or_default(), loci.partition_point(|locus| locus.table < table))
    })
}

/// A locus that is relative to a shared table follows its first locus.
pub fn follow_first_loci(specs: &mut [LocusSpec], shared: &BTreeMap<usize, LocusSpec>, loci: &[Locus]) {
    for (name, first) in first_loci(shared, loci) {
        let followers = specs.iter_mut().filter_map(|spec| spec.relative_to.as_mut()).filter(|other| *other == name);
        followers.for_each(|other| other.clone_from(&loci[first].name));
    }
}

/// The tables as the analysis had them, with the defaults that their loci took.
pub fn rejoin(specs: Vec<LocusSpec>, shared: &BTreeMap<usize, LocusSpec>, loci: &[Locus]) -> Vec<LocusSpec> {
    let mut tables: Vec<LocusSpec> = Vec::new();
    for (spec, locus) in specs.into_iter().zip(loci) {
        if let Some(table) = tables.get_mut(locus.table) {
            table.uncertain_dates = table.uncertain_dates.or(spec.uncertain_dates);
            continue;
        }
        tables.push(match shared.get(&locus.table).cloned() {
            Some(LocusSpec { name, exclude, exclude_loci, .. }) => LocusSpec { name, exclude, exclude_loci, ..spec },
            None => spec,
        });
    }
    for (name, first) in first_loci(shared, loci) {
        let followers = tables.iter_mut().filter_map(|spec| spec.relative_to.as_mut());
        followers.filter(|other| **other == loci[first].name).for_each(|other| name.clone_into(other));
    }
    tables
}
