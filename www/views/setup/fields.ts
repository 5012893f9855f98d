// The settings that the page offers: a line for each key of the analysis file. Their defaults are the core's.

import type {
  Ambiguities,
  CladeSpec,
  ClockModel,
  ClockSpec,
  DateDirection,
  DateOrder,
  ExchangeSpec,
  LocusRatesSpec,
  LocusSpec,
  PartitionScheme,
  Phase,
  RunSpec,
  SubstitutionModel,
  SubstitutionSpec,
  TimeSpec,
  TimeUnit,
  UncertainDates,
} from "#core";
import { type Options, words } from "../fields/Choice.tsx";
import type { Field } from "../fields/Form.tsx";

function under(...models: SubstitutionModel[]) {
  return ({ model = "hky" }: SubstitutionSpec) => models.includes(model);
}

export const SUBSTITUTION_MODELS = words<SubstitutionModel>({
  jc: "JC69",
  hky: "HKY",
  tn93: "TN93",
  tim: "TIM",
  tvm: "TVM",
  gtr: "GTR",
});

/** Copies of the locus for each individual, with as many males as females. */
export const INHERITANCE: Options<number> = [
  [1, "Haploid ×1"],
  [2, "Autosomal ×2"],
  [1.5, "X-linked ×1.5"],
  [0.5, "mtDNA or Y ×0.5"],
];

export const TIME_FIELDS: Field<TimeSpec>[] = [
  {
    key: "unit",
    label: "Unit of time",
    kind: "choice",
    options: words<TimeUnit>({
      years: "Years",
      "thousand-years": "Thousands of years",
      "million-years": "Millions of years",
      generations: "Generations",
      substitutions: "Substitutions per site",
    }),
  },
  { key: "generation_time", label: "Generation time", kind: "number", hint: "In that unit. Sizes are then Ne." },
  {
    key: "youngest_sample",
    label: "Year of the youngest sample",
    kind: "number",
    hint: "Gives undated samples a calendar axis.",
  },
];

const EXCHANGE_FIELDS = (["AC", "AG", "AT", "CG", "CT", "GT"] satisfies (keyof ExchangeSpec)[]).map(
  (key) =>
    ({
      key,
      label: `${key[0]} ↔ ${key[1]}`,
      kind: "parameter",
      // TIM and TVM tie some rates to others, and the core then gives those no default.
      applies: (table: Record<string, unknown>) => table[key] !== undefined || table.CT === undefined,
    }) as const,
);

export const SUBSTITUTION_FIELDS: Field<SubstitutionSpec>[] = [
  { key: "model", label: "Substitution model", kind: "choice", options: SUBSTITUTION_MODELS },
  { key: "kappa", label: "Transition bias, κ", kind: "parameter", applies: under("hky") },
  { key: "kappa_ag", label: "Bias for A ↔ G", kind: "parameter", applies: under("tn93") },
  { key: "kappa_ct", label: "Bias for C ↔ T", kind: "parameter", applies: under("tn93") },
  {
    key: "exchange",
    label: "Exchange rates",
    kind: "table",
    fields: EXCHANGE_FIELDS,
    applies: under("gtr", "tim", "tvm"),
  },
  {
    key: "frequencies",
    label: "Base frequencies",
    kind: "choice",
    options: words({ estimated: "Estimated", equal: "Equal", empirical: "As in the data" }),
    applies: ({ model }) => model !== "jc",
  },
  { key: "gamma_categories", label: "Gamma categories", kind: "count", hint: "With 1, all sites evolve alike." },
  {
    key: "gamma_shape",
    label: "Gamma shape",
    kind: "parameter",
    applies: ({ gamma_categories }) => gamma_categories !== 1,
  },
  {
    key: "invariant_sites",
    label: "Invariant sites",
    kind: "parameter",
    domain: "share",
    hint: "The share that never changes.",
  },
  {
    key: "ambiguities",
    label: "Ambiguity codes",
    kind: "choice",
    options: words<Ambiguities>({ partial: "R means A or G", missing: "Treated as missing" }),
  },
  {
    key: "linked",
    label: "Parameters across loci",
    hint: "This also holds for the partitions of a locus.",
    kind: "choice",
    options: [
      [false, "A set for each"],
      [true, "One shared set"],
    ],
  },
];

export const CLOCK_FIELDS: Field<ClockSpec>[] = [
  {
    key: "model",
    label: "Clock model",
    kind: "choice",
    options: words<ClockModel>({
      strict: "Strict",
      "relaxed-lognormal": "Relaxed, log-normal",
      "relaxed-exponential": "Relaxed, exponential",
      "relaxed-gamma": "Relaxed, gamma",
    }),
    hint: "A relaxed clock gives each branch its own rate.",
  },
  {
    key: "sigma",
    label: "Spread of the branches’ rates",
    kind: "parameter",
    hint: "At 0 the clock is strict.",
    applies: ({ model }) => model === "relaxed-lognormal" || model === "relaxed-gamma",
  },
  {
    key: "linked",
    label: "Partitions of a locus",
    kind: "choice",
    options: [
      [true, "Share one clock"],
      [false, "Have a clock each"],
    ],
    applies: ({ model = "strict" }) => model !== "strict",
  },
];

export const CLADE_FIELDS: Field<CladeSpec>[] = [
  { key: "name", label: "Name of the clade", kind: "text" },
  {
    key: "monophyletic",
    label: "Monophyletic",
    kind: "choice",
    options: [
      [true, "Yes"],
      [false, "Not necessarily"],
    ],
  },
  {
    key: "age",
    label: "Calibration of its ancestor",
    kind: "parameter",
    hint: "A prior on its age, if you know that.",
  },
];

export const LOCUS_RATES_FIELDS: Field<LocusRatesSpec>[] = [
  {
    key: "mean",
    label: "Mean of the unknown rates",
    kind: "parameter",
    applies: ({ mean }) => mean !== undefined,
    hint: "The loci without a rate draw theirs from one log-normal distribution.",
  },
  { key: "sigma", label: "Spread of the unknown rates", kind: "parameter", applies: ({ mean }) => mean !== undefined },
];

export const LOCUS_FIELDS: Field<LocusSpec>[] = [
  { key: "name", label: "Name", kind: "text" },
  { key: "factor", label: "Population factor", kind: "number", hint: "This locus's size is the factor × N." },
  {
    key: "phase",
    label: "Each sequence is",
    kind: "choice",
    options: words<Phase>({ known: "One copy of the locus", unknown: "A diploid of unknown phase" }),
  },
  { key: "rate", label: "Clock rate", kind: "parameter", isClockRate: true, hint: "Choose a prior to estimate it." },
  {
    key: "relative_to",
    label: "Relative to locus",
    kind: "text",
    hint: "Another locus's name. The clock rate is then a multiple of that locus's.",
  },
  {
    key: "error_rate",
    label: "Sequencing error",
    kind: "parameter",
    domain: "share",
    hint: "The chance that a base was misread. Fix it if you can: an estimate is confounded with recent growth.",
  },
  {
    key: "date_order",
    label: "Reading of 04/03/2001",
    kind: "choice",
    options: words<DateOrder>({ "day-first": "4 March", "month-first": "3 April" }),
    applies: ({ dates }) => dates !== undefined,
  },
  {
    key: "date_direction",
    label: "Kind of date",
    kind: "choice",
    options: words<DateDirection>({ calendar: "Calendar dates", "before-present": "Ages before present" }),
    applies: ({ dates }) => dates !== undefined,
  },
  {
    key: "uncertain_dates",
    label: "Dates to estimate",
    kind: "choice",
    options: words<UncertainDates>({
      mixed: "Those vaguer than the rest",
      all: "All years, months and ranges",
      none: "None",
    }),
    applies: ({ dates }) => dates !== undefined,
  },
  {
    key: "root_age",
    label: "Calibration of the root",
    kind: "parameter",
    hint: "A prior on its age, if you know that.",
  },
  {
    key: "partitions",
    label: "Partitions",
    kind: "choice",
    options: words<PartitionScheme>({
      codons: "Codon positions 1, 2 and 3",
      "codons-12-3": "Codon positions 1 + 2, and 3",
      charsets: "The file’s charsets",
    }),
    hint: "Each gets its own substitution model and relative rate.",
  },
  {
    key: "reading_frame",
    label: "First site of the first codon",
    kind: "count",
    applies: ({ partitions }) => partitions?.startsWith("codons") ?? false,
  },
  {
    key: "rate_partition",
    label: "The rate is that of",
    kind: "text",
    hint: "A partition’s name. By default the rate is the mean over all sites.",
    applies: ({ partitions, partition }) => (partitions ?? partition) !== undefined,
  },
  {
    key: "constant_sites",
    label: "Constant sites left out",
    kind: "numbers",
    hint: "For a file of SNPs: the counts of A, C, G and T.",
  },
  { key: "total_sites", label: "Or the whole length", kind: "count" },
];

export const SUBSET_FIELDS: Field<LocusSpec>[] = [
  { key: "random_loci", label: "Loci to draw at random", kind: "count", placeholder: "all" },
  { key: "random_individuals", label: "Individuals to draw at random", kind: "count", placeholder: "all" },
  {
    key: "subset_seed",
    label: "Which draw",
    kind: "count",
    placeholder: "1",
    hint: "Another number gives another subset.",
  },
];

export const VCF_FIELDS: Field<LocusSpec>[] = [
  {
    key: "total_sites",
    label: "Length of each locus, or of the genome",
    kind: "count",
    hint: "If there is no mask, and only variable sites are listed.",
  },
  {
    key: "total_loci",
    label: "Number of loci, with invariant ones",
    kind: "count",
    applies: ({ total_sites }) => total_sites !== undefined,
  },
  {
    key: "mask",
    label: "BED file of the callable regions",
    kind: "text",
    hint: "The name of a file that you have added.",
  },
  { key: "reference", label: "Reference genome", kind: "text", hint: "The name of a FASTA file that you have added." },
  { key: "window", label: "Sites in each window", kind: "count" },
  { key: "spacing", label: "Sites from one window to the next", kind: "count" },
  {
    key: "ploidy",
    label: "Ploidy",
    kind: "choice",
    options: [
      [1, "Haploid"],
      [2, "Diploid"],
    ],
  },
];

export const RUN_FIELDS: Field<RunSpec>[] = [
  { key: "ess", label: "Effective sample size", kind: "number", hint: "Sampling ends here, once the chains agree." },
  { key: "chains", label: "Chains", kind: "count" },
  { key: "seed", label: "Seed", kind: "count", placeholder: "random", hint: "The same seed gives the same samples." },
  { key: "max_seconds", label: "Time limit, in seconds", kind: "number" },
  { key: "sweeps", label: "Fixed number of sweeps", kind: "count", hint: "Overrides the effective sample size." },
  {
    key: "prior_only",
    label: "Sample from",
    kind: "choice",
    options: [
      [false, "The posterior"],
      [true, "The prior alone"],
    ],
    hint: "The prior ignores the sequences.",
  },
  {
    key: "prior_band",
    label: "Band of the prior",
    kind: "choice",
    options: [
      [false, "Not drawn"],
      [true, "Behind the result"],
    ],
    applies: ({ prior_only }) => !prior_only,
  },
  {
    key: "compact",
    label: "Results of the loci",
    kind: "choice",
    options: [
      [false, "Columns and files for each"],
      [true, "One table"],
    ],
  },
  {
    key: "trees",
    label: "Files of trees",
    kind: "choice",
    options: [
      [false, "Left out"],
      [true, "Written too"],
    ],
    applies: ({ compact }) => compact === true,
  },
];
