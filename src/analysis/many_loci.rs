//! A `[[locus]]` whose file holds many loci.

use super::inputs::{Files, contents};
use super::spec::{LocusSpec, Phase};
use super::subsets::{choose_loci, choose_samples, place};
use crate::error::{Error, Result, Warning};
use crate::exploratory::{Suspicion, Variants, filter_warnings, suspicions};
use crate::formats::{self, Choice, Layout, Multilocus, OneLocus, Ploidy, VcfOptions};
use crate::numbers::counted;
use crate::settings::{Table, checks};

const VCF_KEYS: [&str; 7] = ["reference", "mask", "window", "spacing", "total_sites", "total_loci", "ploidy"];
const LOCI_KEYS: [&str; 3] = ["random_loci", "exclude_loci", "exclude_suspect_loci"];

pub struct ManyLoci {
    pub loci: Vec<(OneLocus, Option<Suspicion>)>,
    /// Of the sequences in `loci`.
    pub ploidy: Ploidy,
    /// All that the file has.
    pub individuals: Vec<String>,
    /// Whether it is one haploid genome, which is treated as any other alignment.
    pub is_genome: bool,
}

/// Refuses the keys that need such a file.
pub fn check_single(spec: &LocusSpec) -> Result<()> {
    let is_for_many = |key: &&str| *key != "total_sites" && (VCF_KEYS.contains(key) || LOCI_KEYS.contains(key));
    spec.given_keys()
        .into_iter()
        .find(is_for_many)
        .map_or(Ok(()), |key| checks::unused(&place(spec, key), true, "on a file of one locus"))
}

fn vcf_options<'a>(spec: &'a LocusSpec, files: &'a Files) -> Result<VcfOptions<'a>> {
    let file = |name: &'a Option<String>| name.as_deref().map(|name| Ok((name, contents(files, name)?))).transpose();
    let LocusSpec { total_sites, total_loci, window, spacing, ploidy, .. } = *spec;
    Ok(VcfOptions {
        reference: file(&spec.reference)?,
        mask: file(&spec.mask)?,
        total_sites,
        total_loci,
        window,
        spacing,
        ploidy,
        is_unphased: spec.phase == Some(Phase::Unknown),
    })
}

pub fn individuals(layout: Layout, spec: &LocusSpec, files: &Files) -> Result<Vec<String>> {
    let file = spec.file.as_deref().unwrap_or_default();
    Ok(Multilocus::open(layout, file, contents(files, file)?, &mut vcf_options(spec, files)?, &mut Vec::new())?
        .individuals)
}

/// Writes the defaults of the reading into `spec`.
pub fn read(layout: Layout, spec: &mut LocusSpec, files: &Files, warnings: &mut Vec<Warning>) -> Result<ManyLoci> {
    let given = spec.clone();
    let (file, mut options) = (given.file.as_deref().unwrap_or_default(), vcf_options(&given, files)?);
    let all = Multilocus::open(layout, file, contents(files, file)?, &mut options, warnings)?;
    let is_genome = options.ploidy == Some(1) && options.window.is_none();
    for key in given.given_keys() {
        let of_one_locus = ["charset", "partitions", "partition", "reading_frame", "rate_partition", "constant_sites"]
            .contains(&key)
            || !is_genome && ["clade", "root_age"].contains(&key);
        let is_unused = of_one_locus || layout != Layout::Vcf && VCF_KEYS.contains(&key);
        checks::unused(&place(spec, key), is_unused, &format!("on {}", layout.name()))?;
    }
    if let Some((window, spacing)) = options.window.zip(options.spacing).filter(|_| given.window.is_none()) {
        let message = format!(
            "Its sequences are long enough to recombine, so the loci are windows of {window} sites, at least {spacing} apart. Set window and spacing to suit the species."
        );
        warnings.push(Warning::new(file, message));
    }
    (spec.window, spec.spacing, spec.ploidy) = (options.window, options.spacing, options.ploidy);
    spec.factor.get_or_insert(if options.ploidy == Some(1) { 1.0 } else { 2.0 });
    let is_unphased =
        *spec.phase.get_or_insert(if all.ploidy == Ploidy::Unphased { Phase::Unknown } else { Phase::Known })
            == Phase::Unknown;
    let ploidy = match all.ploidy {
        _ if is_unphased => Ploidy::Unphased,
        Ploidy::Phased => Ploidy::Phased,
        _ => Ploidy::Haploid,
    };

    let (individuals, names) =
        (choose_samples(spec, &all.individuals, &Default::default(), files, warnings)?, choose_loci(spec, &all.loci)?);
    formats::check_loci(file, names.len())?;
    let mut loci =
        all.read(&Choice { individuals: &individuals, loci: &names, forgets_phase: is_unphased }, warnings)?;
    loci.retain(|locus| is_unphased || locus.alignment.names.len() > 1);
    if loci.len() < names.len() && !loci.is_empty() {
        let count = counted(names.len() - loci.len(), "locus has", "loci have");
        warnings.push(Warning::new(
            file,
            format!("{count} fewer than two sequences among the chosen samples, and cannot be used."),
        ));
    }
    let variants: Vec<Variants> = loci.iter().map(|locus| Variants::of(&locus.alignment, ploidy)).collect();
    warnings.extend(filter_warnings(&variants, ploidy).into_iter().map(|message| Warning::new(file, message)));
    let suspicions = if is_genome { vec![None] } else { suspicions(&variants) };
    let mut loci: Vec<_> = loci.into_iter().zip(suspicions).collect();
    // The written analysis lists them by name, so that it keeps its meaning if the tests change.
    if spec.exclude_suspect_loci.take() == Some(true) {
        let suspects = loci.extract_if(.., |(_, suspicion)| suspicion.is_some()).map(|(locus, _)| locus.name);
        spec.exclude_loci.get_or_insert_default().extend(suspects);
    }
    warnings.extend(suspicion_warning(&loci).map(|message| Warning::new(file, message)));
    match loci.is_empty() {
        true => {
            Err(Error::new(file, "no locus has two sequences among the chosen samples", "Choose more samples or loci"))
        }
        false => Ok(ManyLoci { loci, ploidy, individuals: all.individuals, is_genome }),
    }
}

fn suspicion_warning(loci: &[(OneLocus, Option<Suspicion>)]) -> Option<String> {
    let count = |kind| loci.iter().filter(|(_, own)| *own == Some(kind)).count();
    let [recombinant, paralogous] = [Suspicion::Recombinant, Suspicion::Paralogous].map(count);
    (recombinant + paralogous > 0).then(|| {
        format!(
            "Some of the {} look suspect: {recombinant} recombinant and {paralogous} paralogous. They are kept, since sound loci can look so by \
             chance, and those are the most variable ones. To see if they matter, run again with exclude_suspect_loci.",
            counted(loci.len(), "locus", "loci")
        )
    })
}
