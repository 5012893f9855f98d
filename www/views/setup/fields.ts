// The settings that the page offers: a line for each key of the analysis file. Their defaults are the core's.

import type {
  Ambiguities,
  DateDirection,
  DateOrder,
  LocusSpec,
  PopulationModel,
  PopulationSpec,
  RunSpec,
  Shape,
  SubstitutionModel,
  SubstitutionSpec,
  TimeSpec,
  TimeUnit,
} from "#core";
import type { Options } from "../fields/Choice.tsx";
import type { Field } from "../fields/Form.tsx";

/** Takes a label for every word, so a word added in Rust fails the type check until it is offered here. */
function words<Word extends string>(labels: Record<Word, string>): Options<Word> {
  return Object.entries(labels) as [Word, string][];
}

function under(...models: (PopulationModel | SubstitutionModel)[]) {
  return ({ model }: PopulationSpec | SubstitutionSpec) => model !== undefined && models.includes(model);
}

export const SUBSTITUTION_MODELS = words<SubstitutionModel>({ jc: "JC69", hky: "HKY" });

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
    options: words<TimeUnit>({ years: "Years", generations: "Generations", substitutions: "Substitutions a site" }),
  },
  { key: "generation_time", label: "Generation time", kind: "number", hint: "In that unit. Sizes are then Ne." },
  {
    key: "youngest_sample",
    label: "Year of the youngest sample",
    kind: "number",
    hint: "Gives undated samples a calendar axis.",
  },
];

export const POPULATION_FIELDS: Field<PopulationSpec>[] = [
  {
    key: "model",
    label: "Population model",
    kind: "choice",
    options: words<PopulationModel>({ ebsp: "Extended skyline" }),
  },
  {
    key: "shape",
    label: "Shape between changes",
    kind: "choice",
    options: words<Shape>({ linear: "Linear", stepwise: "Stepwise" }),
    applies: under("ebsp"),
  },
  {
    key: "expected_changes",
    label: "Expected number of changes",
    kind: "number",
    hint: "The mean of a Poisson prior.",
    applies: under("ebsp"),
  },
  { key: "mean_size", label: "Mean size, φ", kind: "parameter", applies: under("ebsp") },
  { key: "min_size", label: "Smallest size", kind: "number", applies: under("ebsp") },
];

export const SUBSTITUTION_FIELDS: Field<SubstitutionSpec>[] = [
  { key: "model", label: "Substitution model", kind: "choice", options: SUBSTITUTION_MODELS },
  { key: "kappa", label: "Transition bias, κ", kind: "parameter", applies: under("hky") },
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
    key: "ambiguities",
    label: "Ambiguity codes",
    kind: "choice",
    options: words<Ambiguities>({ partial: "R means A or G", missing: "Treated as missing" }),
  },
  {
    key: "linked",
    label: "Parameters across loci",
    kind: "choice",
    options: [
      [false, "A set for each"],
      [true, "One shared set"],
    ],
  },
];

export const LOCUS_FIELDS: Field<LocusSpec>[] = [
  { key: "name", label: "Name", kind: "text" },
  { key: "factor", label: "Population factor", kind: "number", hint: "This locus's size is the factor × N." },
  { key: "rate", label: "Clock rate", kind: "parameter", hint: "Choose a prior to estimate it." },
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
];

export const RUN_FIELDS: Field<RunSpec>[] = [
  { key: "ess", label: "Effective sample size", kind: "number", hint: "Sampling ends here, once the chains agree." },
  { key: "chains", label: "Chains", kind: "count" },
  { key: "seed", label: "Seed", kind: "count", placeholder: "random", hint: "The same seed gives the same samples." },
  { key: "max_seconds", label: "Time limit, in seconds", kind: "number" },
  { key: "sweeps", label: "Fixed number of sweeps", kind: "count", hint: "Overrides the effective sample size." },
];
