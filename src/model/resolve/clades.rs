//! A locus's `root_age` and its `[[locus.clade]]` tables.

use std::collections::{BTreeSet, HashMap};

use crate::analysis::spec::{CladeSpec, LocusSpec};
use crate::error::{Error, Result};
use crate::formats::quoted;
use crate::likelihood::Clade;
use crate::math::{Domain, Parameter, Prior};
use crate::model::Locus;
use crate::settings::checks;

pub fn resolve(specs: &mut [LocusSpec], loci: &mut [Locus]) -> Result<()> {
    let mut names = BTreeSet::new();
    for (spec, locus) in specs.iter_mut().zip(loci) {
        locus.calibration = calibration(spec.root_age, &locus.place("root_age"))?;
        for (table, number) in spec.clade.iter_mut().flatten().zip(1..) {
            let place = locus.place(&format!("clade number {number}"));
            let clade = read(table, locus, &place)?;
            if !names.insert(clade.name.clone()) {
                let cause = format!("another clade is named {} too", quoted(&clade.name));
                return Err(Error::new(place, cause, "Give each clade its own name, also in different loci"));
            }
            if let Some(other) = locus.clades.iter().find(|other| conflict(other, &clade)) {
                let cause = format!(
                    "{} and {} overlap, so they cannot both be monophyletic",
                    quoted(&other.name),
                    quoted(&clade.name)
                );
                return Err(Error::new(place, cause, "Make one part of the other, or set monophyletic = false"));
            }
            locus.clades.push(clade);
        }
    }
    Ok(())
}

fn read(table: &mut CladeSpec, locus: &Locus, place: &str) -> Result<Clade> {
    let name = table.name.clone().filter(|name| !name.trim().is_empty() && !name.contains(char::is_control));
    let name = name.ok_or_else(|| Error::new(place, "it has no name", "Give it a name on one line"))?;
    let mut known: HashMap<&str, Vec<usize>> = HashMap::new();
    locus.sample_names().enumerate().for_each(|(tip, name)| known.entry(name).or_default().push(tip));
    let tips = table.samples.iter().flatten().map(|sample| {
        let cause = || format!("{} is not one of the locus's samples", quoted(sample));
        known.get(sample.as_str()).ok_or_else(|| Error::new(place, cause(), "Write the name as the alignment has it"))
    });
    let mut tips: Vec<usize> = tips.collect::<Result<Vec<_>>>()?.into_iter().flatten().copied().collect();
    tips.sort_unstable();
    tips.dedup();
    if tips.len() < 2 {
        return Err(Error::new(place, format!("{} has fewer than two samples", quoted(&name)), "List at least two"));
    }
    let age = calibration(table.age, &format!("{place}, age"))?;
    Ok(Clade { name, tips, is_monophyletic: *table.monophyletic.get_or_insert(true), age })
}

fn conflict(a: &Clade, b: &Clade) -> bool {
    let shared = a.tips.iter().filter(|&&tip| b.has(tip)).count();
    a.is_monophyletic && b.is_monophyletic && 0 < shared && shared < a.tips.len().min(b.tips.len())
}

fn calibration(setting: Option<Parameter>, place: &str) -> Result<Option<Prior>> {
    let Some(setting) = setting else { return Ok(None) };
    checks::scalar(place, "", setting, Domain::Positive, 1.0)?;
    let remedy = "Give one, such as { normal = { mean = 100, sd = 5 } }";
    match setting.prior().filter(|prior| prior.is_proper()) {
        Some(prior) => Ok(Some(prior.within(0.0, f64::INFINITY))),
        None => Err(Error::new(place, "a calibration must be a proper prior", remedy)),
    }
}
