//! Alignments from a VCF file. Most files list only the sites that vary, so the others must be known in some other way.

use std::collections::BTreeMap;

use super::calls::{Record, read_records};
use super::columns::Columns;
use super::regions::{Regions, Stretches, VcfOptions, merge, read_bed, read_reference};
use super::{Choice, OneLocus, Ploidy};
use crate::data::{Alignment, Bases, Difference};
use crate::error::{Error, Result, Warning};
use crate::formats::{limits, quoted};
use crate::numbers::{counted, whole};

/// The records whose REF is compared with a reference.
const CHECKED_RECORDS: usize = 200;

/// What a first reading finds.
#[derive(Default)]
struct Survey {
    /// The sites of the records that pass and have a call; and how many are, and are not, invariant.
    covered: Stretches,
    invariant: u64,
    variable: u64,
    /// The records in which the samples differ, those with a heterozygote, and those with one that has no phase.
    polymorphic: u64,
    heterozygous: u64,
    unphased: u64,
    has_diploids: bool,
    reference_bases: [u32; 4],
    known: BTreeMap<String, Vec<(u32, Bases)>>,
    checked: usize,
}

impl Survey {
    fn add(&mut self, record: &Record) {
        let Record { contig, start, end, genotypes, .. } = record;
        let covered = self.covered.entry((*contig).to_owned()).or_default();
        if !record.passes || record.is_indel() || !genotypes.iter().any(|own| own.is_called()) {
            return;
        }
        match covered.last_mut() {
            Some(last) if last.end == *start => last.end = *end,
            _ => covered.push(*start..*end),
        }
        *(if record.is_invariant() { &mut self.invariant } else { &mut self.variable }) += u64::from(end - start);
        let called = || genotypes.iter().filter(|own| own.is_called());
        let first = called().next().and_then(|own| own.alleles[0]);
        self.has_diploids |= called().any(|own| own.is_diploid);
        self.polymorphic += u64::from(called().any(|own| own.alleles != [first; 2]));
        self.heterozygous += u64::from(called().any(|own| own.is_heterozygous()));
        self.unphased += u64::from(called().any(|own| own.is_heterozygous() && !own.is_phased));
        let Some(base) = record.base(Some(0), *start).single() else { return };
        self.reference_bases[base] = self.reference_bases[base].saturating_add(1);
        if self.checked < CHECKED_RECORDS {
            self.checked += 1;
            self.known.entry((*contig).to_owned()).or_default().push((*start, Bases(1 << base)));
        }
    }

    fn lists_all_sites(&self) -> bool {
        self.invariant > self.variable
    }

    /// Callers often write a haploid's genotypes as 0/0 and 1/1, and 0/1 for mixed reads. Among diploids of one
    /// population, nearly every site that varies has a heterozygote.
    fn ploidy(&self, file: &str, options: &mut VcfOptions, warnings: &mut Vec<Warning>) -> Result<Ploidy> {
        let seems_haploid = !self.has_diploids || !options.is_unphased && 3 * self.heterozygous < 2 * self.polymorphic;
        if options.ploidy.is_none() && seems_haploid && self.has_diploids {
            let message = "Many of the variable sites have no heterozygote, so the samples are taken as haploid, and the genome as one locus. \
                           If they are diploid, set ploidy = 2.";
            warnings.push(Warning::new(file, message));
        }
        match *options.ploidy.get_or_insert(if seems_haploid { 1 } else { 2 }) {
            1 => Ok(Ploidy::Haploid),
            2 if !self.has_diploids => Err(Error::new("ploidy", "the file's genotypes are haploid", "Remove the key")),
            2 => Ok(if self.unphased == 0 && self.heterozygous > 0 { Ploidy::Phased } else { Ploidy::Unphased }),
            other => Err(Error::new("ploidy", format!("{other} is not supported"), "Give 1 or 2")),
        }
    }

    /// The sites at which a variant would have been seen.
    fn callable(&mut self, is_haploid: bool, options: &VcfOptions) -> Result<Stretches> {
        let mut callable = Stretches::new();
        if options.total_sites.is_some() && (self.lists_all_sites() || options.mask.or(options.reference).is_some()) {
            return Err(Error::new("total_sites", "the number of sites is known already", "Remove the key"));
        } else if let Some((file, bytes)) = options.mask {
            callable = read_bed(file, bytes)?;
        } else if self.lists_all_sites() {
            callable = self.covered.clone();
            callable.values_mut().for_each(|stretches| merge(stretches, true));
        } else if let Some(reference) = options.reference {
            read_reference(reference, |contig, start, line| {
                callable.insert(contig.to_owned(), Vec::from_iter(Some(0..start.saturating_add(line.len() as u32))));
                Ok(())
            })?;
        } else if let Some(total) = options.total_sites {
            for (contig, own) in &self.covered {
                if let Some(beyond) = own.iter().find(|stretch| stretch.end > total && !is_haploid) {
                    let cause =
                        format!("{} has a site at {}, beyond that length", quoted(contig), whole(beyond.end.into()));
                    return Err(Error::new(
                        "total_sites",
                        cause,
                        "Give the length of each locus, or a BED file of the loci as the mask",
                    ));
                }
                callable.insert(contig.clone(), Vec::from_iter(Some(0..if is_haploid { u32::MAX } else { total })));
            }
        } else {
            let remedy = "Export all sites (Stacks: --vcf-all; bcftools call: without -v), or give a BED file of the callable \
                          regions as the mask, the genome as the reference, or the length as total_sites";
            return Err(Error::new(
                "",
                "it lists only sites that vary, and without the others every size would be far too large",
                remedy,
            ));
        }
        Ok(callable)
    }
}

pub struct Vcf<'a> {
    file: &'a str,
    bytes: &'a [u8],
    options: VcfOptions<'a>,
    survey: Survey,
    pub ploidy: Ploidy,
    pub samples: Vec<String>,
    pub regions: Regions,
    /// The loci that have records. Those after them stand for the rest of `total_loci`.
    listed: usize,
}

impl<'a> Vcf<'a> {
    pub fn open(
        file: &'a str,
        bytes: &'a [u8],
        options: &mut VcfOptions<'a>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let mut survey = Survey::default();
        let samples = read_records(file, bytes, warnings, |record| {
            survey.add(record);
            Ok(())
        })?;
        let ploidy = survey.ploidy(file, options, warnings)?;
        let callable = survey.callable(ploidy == Ploidy::Haploid, options)?;
        let mut regions = match ploidy == Ploidy::Haploid && options.window.is_none() {
            true => Regions::whole(callable),
            false => Regions::cut(callable, options.mask.is_some(), options)?,
        };
        if !survey.covered.keys().any(|contig| regions.has_contig(contig)) {
            let remedy = "Check that it has records, and that the mask and the reference name the contigs as it does";
            return Err(Error::new("", "none of its records lies in a locus", remedy));
        }
        let listed = regions.names.len();
        if let Some(total) = options.total_loci.map(|total| total as usize) {
            if total < listed || total > 100 * listed || options.total_sites.is_none() || ploidy == Ploidy::Haploid {
                let cause = format!(
                    "it counts the loci of a diploid whose length is total_sites, and the file alone has {listed}"
                );
                return Err(Error::new(
                    "total_loci",
                    cause,
                    "Give the number of all loci, with and without variation, or remove the key",
                ));
            }
            regions.names.extend((1..=total - listed).map(|number| format!("invariant {number}")));
        }
        if !survey.lists_all_sites() && options.mask.is_none() && options.reference.is_some() {
            let message = "Without a mask, every base of the reference counts as sequenced. If some could not be called, sizes come out too small.";
            warnings.push(Warning::new(file, message));
        }
        Ok(Self { file, bytes, options: *options, survey, ploidy, samples, regions, listed })
    }

    pub fn read(&self, choice: &Choice, warnings: &mut Vec<Warning>) -> Result<Vec<OneLocus>> {
        let chosen: Vec<usize> =
            (0..self.samples.len()).filter(|&sample| choice.individuals.contains(&self.samples[sample])).collect();
        let names = chosen.iter().map(|&sample| &self.samples[sample]).flat_map(|name| match self.ploidy {
            Ploidy::Phased => vec![format!("{name}_1"), format!("{name}_2")],
            _ => vec![name.clone()],
        });
        let names: Vec<String> = names.collect();
        let is_chosen = |locus: usize| choice.loci.contains(&self.regions.names[locus]);
        // An invariant locus has the individuals of one that the file lists, so that one is read too.
        let is_read = |locus: usize| (locus..self.regions.names.len()).step_by(self.listed).any(is_chosen);
        let mut loci: BTreeMap<usize, Columns> =
            (0..self.listed).filter(|&locus| is_read(locus)).map(|locus| (locus, Columns::new(names.len()))).collect();
        let (mut indels, mut filtered, mut size) = (0, 0, 0);
        read_records(self.file, self.bytes, &mut Vec::new(), |record| {
            for (sites, locus) in self.regions.within(record.contig, record.start..record.end) {
                let Some(columns) = loci.get_mut(&locus) else { continue };
                if record.is_indel() {
                    indels += 1;
                    continue;
                }
                filtered += usize::from(!record.passes);
                for site in sites {
                    size += columns.add(record, site, self.symbols(record, site, &chosen))?;
                }
            }
            if size > limits::DIFFERENCES { Err(limits::too_many_differences()) } else { Ok(()) }
        })?;
        if indels + filtered > 0 {
            let message = format!(
                "{} and {} that failed a filter were left out.",
                counted(indels, "indel", "indels"),
                counted(filtered, "record", "records")
            );
            warnings.push(Warning::new(self.file, message));
        }
        let constants = self.constant_sites(&mut loci, warnings)?;
        let mut all: BTreeMap<usize, OneLocus> = BTreeMap::new();
        for ((locus, columns), constant) in loci.into_iter().zip(constants) {
            all.insert(locus, columns.finish(self.regions.names[locus].clone(), names.clone(), constant));
        }
        for locus in (self.listed..self.regions.names.len()).filter(|&locus| is_chosen(locus)) {
            let model = &all[&(locus % self.listed)].alignment;
            let blank =
                |own: &Vec<Difference>| own.iter().filter(|own| own.sites().len() == model.sites()).copied().collect();
            let alignment = Alignment::new(
                names.clone(),
                model.reference().to_vec(),
                model.differences().iter().map(blank).collect(),
            );
            all.insert(locus, OneLocus { name: self.regions.names[locus].clone(), alignment, constant: [0; 4] });
        }
        Ok(all.into_iter().filter(|&(locus, _)| is_chosen(locus)).map(|(_, locus)| locus).collect())
    }

    /// Of each sequence at one of a record's sites.
    fn symbols(&self, record: &Record, site: u32, chosen: &[usize]) -> Vec<Bases> {
        let mut symbols = Vec::with_capacity(2 * chosen.len());
        for genotype in chosen.iter().map(|&sample| record.genotypes[sample]) {
            // A haploid call among diploids, as of a male's X, would count one lineage twice.
            let is_usable = record.passes && (genotype.is_diploid || self.ploidy == Ploidy::Haploid);
            let [first, second] = genotype.alleles.map(|allele| record.base(allele.filter(|_| is_usable), site));
            match self.ploidy {
                Ploidy::Phased => symbols.extend([first, second]),
                _ => symbols.push(Bases(first.0 | second.0)),
            }
        }
        symbols
    }

    /// For each locus, the sites with only A, C, G and T that no record lists.
    fn constant_sites(
        &self,
        loci: &mut BTreeMap<usize, Columns>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<[u32; 4]>> {
        loci.values_mut().for_each(|columns| _ = columns.flush());
        if self.survey.lists_all_sites() {
            return Ok(vec![[0; 4]; loci.len()]);
        }
        let [missing, all] =
            loci.values().map(Columns::missing).fold([0, 0], |sum, own| [sum[0] + own[0], sum[1] + own[1]]);
        if 20 * missing > all {
            let message = format!(
                "{}% of the calls are missing, but the sites without a record count as called in every sample. That makes \
                 sizes too small. A file of all sites would be exact.",
                100 * missing / all
            );
            warnings.push(Warning::new(self.file, message));
        }
        let counts = self
            .options
            .reference
            .map(|reference| self.regions.count_bases(reference, &self.survey.known))
            .transpose()?;
        let (lengths, shares) =
            (self.regions.lengths(), self.survey.reference_bases.map(|count| f64::from(count) + 1.0));
        let unlisted = |(&locus, columns): (&usize, &Columns)| {
            if let Some(counts) = &counts {
                return Ok(std::array::from_fn(|base| counts[locus][base].saturating_sub(columns.seen[base])));
            }
            let length = self.options.total_sites.map_or(lengths[locus], |total| lengths[locus].min(total.into()));
            let left = length
                .checked_sub(columns.seen.iter().copied().map(u64::from).sum())
                .filter(|&left| left < 4_000_000_000);
            let left = left.ok_or_else(|| {
                Error::new(
                    "total_sites",
                    "the file alone has more sites, or there are over four billion",
                    "Give the length of the genome",
                )
            })?;
            let up_to = |base: usize| {
                (left as f64 * (shares[..base].iter().sum::<f64>() / shares.iter().sum::<f64>())).round() as u32
            };
            Ok(std::array::from_fn(|base| up_to(base + 1) - up_to(base)))
        };
        loci.iter().map(unlisted).collect()
    }
}
