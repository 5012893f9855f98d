//! The analysis file, key for key. `None` asks for the default. `docs/reference/analysis-file.md` is the reference.

use serde::{Deserialize, Serialize};

use crate::data::TimeUnit;
use crate::formats::{DateColumn, DateDirection, DateOrder, EditedDate};
use crate::math::Parameter;
use crate::settings::{Table, choice, table};
use crate::tree_prior::PopulationSpec;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(default, deny_unknown_fields)]
pub struct Analysis {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub format: Option<u32>,
    pub time: TimeSpec,
    pub population: PopulationSpec,
    /// For every locus; a locus's own table overrides it key by key.
    pub substitution: SubstitutionSpec,
    /// For every locus; a locus's own table overrides it key by key.
    #[serde(skip_serializing_if = "Table::is_empty")]
    pub clock: ClockSpec,
    #[serde(skip_serializing_if = "Table::is_empty")]
    pub locus_rates: LocusRatesSpec,
    pub locus: Vec<LocusSpec>,
    pub run: RunSpec,
    #[serde(skip_serializing_if = "Table::is_empty")]
    pub beast: BeastSpec,
}

table! {
    /// Of an analysis that was read from BEAST's XML.
    BeastSpec {
        file: String,
        /// What stands in for the parts of its posterior that we cannot express. Each is a sentence.
        substitutes: Vec<String>,
        /// Accepts those.
        approximate: bool,
        /// Those that are too small to need it.
        differences: Vec<String>,
    }
}

table! {
    TimeSpec {
        /// Of rates and ages.
        unit: TimeUnit,
        /// In `unit`; sizes are then shown as Ne.
        generation_time: f64,
        /// A decimal year: gives a calendar axis to samples without dates.
        youngest_sample: f64,
    }
}

table! {
    ClockSpec {
        model: ClockModel,
        /// How much rates vary among branches: the standard deviation of their logarithm under the log-normal clock,
        /// and their coefficient of variation under the gamma one.
        sigma: Parameter,
        /// Whether the partitions of a locus share their branches' rates.
        linked: bool,
    }
}

choice! {
    /// The relaxed clocks are uncorrelated: each branch draws its own rate.
    ClockModel {
        Strict,
        RelaxedLognormal,
        RelaxedExponential,
        RelaxedGamma,
    }
}

table! {
    /// The log-normal distribution from which the loci without a `rate` draw theirs.
    LocusRatesSpec {
        /// In substitutions per site per unit of time.
        mean: Parameter,
        /// The standard deviation of the logarithm.
        sigma: Parameter,
    }
}

table! {
    SubstitutionSpec {
        model: SubstitutionModel,
        gamma_categories: u32,
        gamma_shape: Parameter,
        /// The share of sites that never change.
        invariant_sites: Parameter,
        /// HKY's.
        kappa: Parameter,
        /// TN93's two.
        kappa_ag: Parameter,
        kappa_ct: Parameter,
        exchange: ExchangeSpec,
        frequencies: FrequenciesSpec,
        ambiguities: Ambiguities,
        /// Whether loci share one set of these parameters.
        linked: bool,
    }
}

choice! {
    SubstitutionModel {
        Jc,
        Hky,
        Tn93,
        Tim,
        Tvm,
        Gtr,
    }
}

table! {
    /// The rates of GTR, TIM and TVM; only their ratios matter.
    ExchangeSpec {
        ac as "AC": Parameter,
        ag as "AG": Parameter,
        at as "AT": Parameter,
        cg as "CG": Parameter,
        ct as "CT": Parameter,
        gt as "GT": Parameter,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "kebab-case")]
pub enum FrequenciesSpec {
    /// Under a flat Dirichlet prior.
    Estimated,
    Equal,
    Empirical,
    Dirichlet([f64; 4]),
    /// In proportion to these.
    Fixed([f64; 4]),
}

choice! {
    Ambiguities {
        /// R means A or G.
        Partial,
        /// Every ambiguity code means N.
        Missing,
    }
}

table! {
    LocusSpec {
        /// By default its charset, or the file's stem.
        name: String,
        /// Required: an alignment, a tree to hold fixed, or a file of many loci, which then all have these settings.
        file: String,
        /// Takes only the sites of this CHARSET of a NEXUS file.
        charset: String,
        phase: Phase,
        /// How often each haplotype was found: a table's file, or `"none"`. By default the alignment's own, if it has counts.
        counts: String,
        /// Samples to leave out.
        exclude: Vec<String>,
        /// A population map. Only the samples that it lists are used.
        populations: String,
        /// Only those of this population, of the map or of the haplotypes' counts.
        population: String,
        /// Of those, only so many, drawn at random.
        random_individuals: u32,
        /// The same for the loci of a file of many.
        random_loci: u32,
        subset_seed: u32,
        exclude_loci: Vec<String>,
        /// Adds the loci that look recombinant or paralogous to `exclude_loci`.
        exclude_suspect_loci: bool,
        /// For a VCF file: the genome as FASTA, and the callable regions as BED.
        reference: String,
        mask: String,
        /// For a VCF file: the sites of each locus, and those from the start of one to the start of the next.
        window: u32,
        spacing: u32,
        /// For a VCF file with `total_sites`: its loci, with those that have no record.
        total_loci: u32,
        /// For a VCF file: 1 or 2.
        ploidy: u32,
        /// This locus's size is `factor` × N(t).
        factor: f64,
        /// Substitutions per site per unit of time; with `relative_to`, a multiple of that locus's rate.
        rate: Parameter,
        /// Another locus's name.
        relative_to: String,
        /// The chance that a base was misread.
        error_rate: Parameter,
        /// A table's file, a NEXUS file with tip calibrations, or `"names"`.
        dates: String,
        /// The field of the names that holds them: from 1, or from −1 at the end.
        date_field: i32,
        date_column: DateColumn,
        edited_dates: Vec<EditedDate>,
        /// Settles dates such as 04/03/2001.
        date_order: DateOrder,
        date_direction: DateDirection,
        uncertain_dates: UncertainDates,
        /// A calibration: a prior on the age of the root.
        root_age: Parameter,
        clade: Vec<CladeSpec>,
        /// The sites with only A, C, G and T that the file leaves out.
        constant_sites: Vec<u32>,
        /// Instead: the length of the sequences with those sites.
        total_sites: u32,
        partitions: PartitionScheme,
        /// The site, from 1 to 3, at which the first codon starts.
        reading_frame: u32,
        /// Instead of a scheme.
        partition: Vec<PartitionSpec>,
        /// The partition whose rate `rate` is; by default it is the mean over all sites.
        rate_partition: String,
        clock: ClockSpec,
        substitution: SubstitutionSpec,
    }
}

impl LocusSpec {
    /// Every key that names a file, even if `dates` says "names" or `counts` says "none".
    pub fn file_names_mut(&mut self) -> impl Iterator<Item = &mut String> {
        let of_partitions = self.partition.iter_mut().flatten().flat_map(|partition| &mut partition.file);
        let others =
            [&mut self.counts, &mut self.populations, &mut self.reference, &mut self.mask].into_iter().flatten();
        self.file.iter_mut().chain(&mut self.dates).chain(of_partitions).chain(others)
    }
}

choice! {
    Phase {
        /// Each sequence is one copy of the locus.
        Known,
        /// Each sequence is a diploid individual, with a two-base code at each heterozygous site.
        Unknown,
    }
}

choice! {
    /// Which dates are sampled within their range.
    UncertainDates {
        /// Ranges and dates with an error, and months or years among dates that are more precise.
        Mixed,
        /// Also months or years where no date is more precise.
        All,
        None,
    }
}

choice! {
    PartitionScheme {
        Codons,
        /// Positions 1 and 2 together, and position 3.
        #[serde(rename = "codons-12-3")]
        Codons12And3,
        Charsets,
    }
}

table! {
    /// Some of a locus's sites. With none of `sites`, `charset` and `file`, it is the locus's own file.
    PartitionSpec {
        name: String,
        /// Counted from 1, as in "1-600 700-.\3".
        sites: String,
        charset: String,
        /// Another alignment of the same samples.
        file: String,
        substitution: SubstitutionSpec,
    }
}

table! {
    /// A set of samples, whose most recent common ancestor is logged.
    CladeSpec {
        name: String,
        samples: Vec<String>,
        /// Whether no other sample may descend from that ancestor.
        monophyletic: bool,
        /// A calibration: a prior on the ancestor's age.
        age: Parameter,
    }
}

table! {
    RunSpec {
        /// At most 2⁵³ − 1, which every shell can hold.
        seed: u64,
        chains: u32,
        /// Runs just the chains of these numbers, from 1, whatever `chains` says.
        only_chains: Vec<u32>,
        /// A seed for each chain, in place of `seed`. Combining runs of different seeds writes it.
        chain_seeds: Vec<u64>,
        /// The effective sample size at which to stop.
        ess: f64,
        max_seconds: f64,
        /// Runs each chain for just this many sweeps, whatever the ESS.
        sweeps: u64,
        /// Adds the columns `logN@<age>`.
        log_ages: Vec<f64>,
        /// Ignores the sequences, to show what the priors and the dates alone imply.
        prior_only: bool,
        /// Draws the band of such a run behind the posterior's.
        prior_band: bool,
        /// Gives one table of the loci, in place of columns and files for each.
        compact: bool,
        /// Writes each locus's trees even so.
        trees: bool,
    }
}
