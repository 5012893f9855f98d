//! Flags that commands share.

use serde::de::DeserializeOwned;
use serde::de::value::{Error, StrDeserializer};
use std::num::NonZeroUsize;

use crate::analysis::Goal;
use crate::analysis::spec::{LocusSpec, Phase};
use crate::formats::{DateColumn, DateDirection, DateOrder};

#[derive(clap::Args)]
pub struct DateFlags {
    /// Take sampling dates from the sequences' names, from a table, or from a NEXUS file's tip calibrations
    #[arg(long, value_name = "names|TABLE")]
    pub dates: Option<String>,
    /// The field of the names that holds the dates: from 1, or from -1 at the end
    #[arg(long, value_name = "N", allow_hyphen_values = true, conflicts_with = "date_column")]
    date_field: Option<i32>,
    /// The column of the table that holds the dates: its title or its number
    #[arg(long, value_name = "TITLE")]
    date_column: Option<String>,
    /// How to read 03/06/2004, if the dates leave it open
    #[arg(long, value_name = "day-first|month-first", value_parser = choice::<DateOrder>, requires = "dates")]
    pub date_order: Option<DateOrder>,
    /// Whether larger numbers are later or earlier, if the dates leave it open
    #[arg(long, value_name = "calendar|before-present", value_parser = choice::<DateDirection>, requires = "dates")]
    pub date_direction: Option<DateDirection>,
}

impl DateFlags {
    pub fn apply(&self, locus: &mut LocusSpec) {
        if self.dates.is_some() && self.dates != locus.dates {
            (locus.dates, locus.date_field, locus.date_column) = (self.dates.clone(), None, None);
        } else if self.date_field.is_some() {
            locus.dates.get_or_insert_with(|| "names".to_owned());
        }
        locus.date_field = self.date_field.or(locus.date_field);
        locus.date_column = self.date_column.clone().map(DateColumn::Title).or(locus.date_column.take());
        locus.date_order = self.date_order.or(locus.date_order);
        locus.date_direction = self.date_direction.or(locus.date_direction);
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Samples and loci")]
pub struct SampleFlags {
    /// Whether each sequence is one copy (known) or a diploid with two-base codes (unknown) [default: as the format says]
    #[arg(long, value_name = "known|unknown", value_parser = choice::<Phase>)]
    phase: Option<Phase>,
    /// A table of how often each haplotype was found, or none to ignore the counts in the alignment's file
    #[arg(long, value_name = "TABLE|none")]
    counts: Option<String>,
    /// Leave out this sample; give the flag once for each
    #[arg(long, value_name = "NAME")]
    exclude: Vec<String>,
    /// Use only the samples that this table of samples and populations lists
    #[arg(long, value_name = "MAP")]
    populations: Option<String>,
    /// Use only this population of the map or of the haplotypes' counts
    #[arg(long, value_name = "NAME")]
    population: Option<String>,
    /// Use this many samples, drawn at random
    #[arg(long, value_name = "N")]
    random_individuals: Option<u32>,
    /// Use this many of a file's loci, drawn at random
    #[arg(long, value_name = "N")]
    random_loci: Option<u32>,
    /// The seed of those draws [default: 1]
    #[arg(long, value_name = "N")]
    subset_seed: Option<u32>,
    /// Leave out the loci that look recombinant or paralogous
    #[arg(long)]
    exclude_suspect_loci: bool,
    /// For a VCF file: the regions that could be called
    #[arg(long, value_name = "BED")]
    mask: Option<String>,
    /// For a VCF file: the genome that the reads were mapped to
    #[arg(long, value_name = "FASTA")]
    reference: Option<String>,
    /// The length of each locus or genome, with the constant sites that the file leaves out
    #[arg(long, value_name = "N")]
    total_sites: Option<u32>,
    /// For a VCF file with --total-sites: the number of loci, with those that have no record
    #[arg(long, value_name = "N")]
    total_loci: Option<u32>,
    /// For a VCF file: cut loci of this many sites [default: 500, if the sequences are long]
    #[arg(long, value_name = "N")]
    window: Option<u32>,
    /// For a VCF file: the sites from the start of one locus to the start of the next [default: 20000 with windows]
    #[arg(long, value_name = "N")]
    spacing: Option<u32>,
    /// For a VCF file: 1 or 2 [default: 1 if many variable sites have no heterozygote]
    #[arg(long, value_name = "N")]
    ploidy: Option<u32>,
}

impl SampleFlags {
    pub fn apply(&self, locus: &mut LocusSpec) {
        macro_rules! set {
            ($($key:ident),*) => { $(if self.$key.is_some() { locus.$key.clone_from(&self.$key) })* };
        }
        set!(phase, counts, populations, population, random_individuals, random_loci, subset_seed);
        set!(mask, reference, total_sites, total_loci, window, spacing, ploidy);
        self.exclude.iter().for_each(|name| locus.exclude.get_or_insert_default().push(name.clone()));
        locus.exclude_suspect_loci = self.exclude_suspect_loci.then_some(true).or(locus.exclude_suspect_loci);
    }

    pub fn are_given(&self) -> bool {
        let mut locus = LocusSpec::default();
        self.apply(&mut locus);
        locus != LocusSpec::default()
    }

    /// The files that they name.
    pub fn files(&self) -> impl Iterator<Item = &String> {
        [&self.counts, &self.populations, &self.mask, &self.reference].into_iter().flatten()
    }
}

#[derive(clap::Args)]
pub struct ThreadFlags {
    /// The cores to use. Each chain has a thread, and any further cores share its loci [default: all]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
}

#[derive(clap::Args)]
pub struct GoalFlags {
    /// Stop when every watched quantity has this effective sample size and the chains agree [default: 400]
    #[arg(long, value_name = "N")]
    ess: Option<f64>,
    /// Stop after this long even if the target is missed
    #[arg(long, value_name = "S")]
    max_seconds: Option<f64>,
    /// Run each chain for just this many sweeps, whatever the ESS
    #[arg(long, value_name = "N")]
    sweeps: Option<u64>,
}

impl GoalFlags {
    pub fn goal(&self) -> Goal {
        Goal { ess: self.ess, max_seconds: self.max_seconds, sweeps: self.sweeps }
    }
}

/// Reads one of the words that the analysis file allows for a key.
pub fn choice<T: DeserializeOwned>(word: &str) -> Result<T, String> {
    T::deserialize(StrDeserializer::<Error>::new(word)).map_err(|error| error.to_string().replace("variant", "choice"))
}
