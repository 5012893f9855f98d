// Where the manual explains each part of the page.

export const TOPICS = {
  contents: "README.md",
  skyline: "guide/interpreting.md#what-the-band-means",
  fit: "guide/model-checks.md",
  changes: "reference/results.md#has-the-size-changed",
  tree: "reference/results.md#summary-trees",
  stopping: "reference/results.md#when-a-run-stops",
  priors: "reference/results.md#does-the-prior-matter",
  preview: "reference/page.md#before-a-run",
  samples: "reference/page.md#the-table-of-loci",
  results: "reference/page.md#results",
  comparison: "reference/page.md#comparing-runs",
  storage: "reference/page.md#past-runs",
  dates: "reference/input.md#dates",
  counts: "reference/input.md#haplotypes-with-counts",
  manyLoci: "reference/input.md#files-of-many-loci",
  dataCheck: "reference/input.md#the-data-check",
  memory: "reference/input.md#memory",
  phase: "reference/models.md#unphased-diploids",
  beast: "reference/beast.md",
  genealogies: "reference/postprocessing.md",
  time: "reference/analysis-file.md#time",
  population: "reference/models.md#the-coalescent",
  substitution: "reference/analysis-file.md#substitution",
  clock: "reference/analysis-file.md#clock",
  locus: "reference/analysis-file.md#locus",
  run: "reference/analysis-file.md#run",
} as const;

export type Topic = keyof typeof TOPICS;

const first = (rules: [RegExp, Topic][], text: string, otherwise: Topic) =>
  rules.find(([words]) => words.test(text))?.[1] ?? otherwise;

const FIGURES: [RegExp, Topic][] = [
  [/^skyline/, "skyline"],
  [/^changes/, "changes"],
  [/^tree/, "tree"],
  [/^(classic|root-to-tip)/, "preview"],
  [/^alignment/, "samples"],
  [/^comparison/, "comparison"],
  [/spectrum|tajima|mismatch|homoplasy|spread|kinship|differentiation/, "fit"],
];

const WARNINGS: [RegExp, Topic][] = [
  [/phase =/, "phase"],
  [/counts =/, "counts"],
  [/VCF|suspect|haploid/, "manyLoci"],
  [/BEAST/, "beast"],
  [/\bprior|min_size/, "priors"],
  [/\bdates?\b|TIPCALIBRATION|1905|century/, "dates"],
  [/pooled/, "fit"],
  [/memory/, "memory"],
  [/storage|being saved/, "storage"],
  [/\bESS\b/, "stopping"],
];

/** By the name of its files. */
export const topicOfFigure = (name: string) => first(FIGURES, name, "results");
export const topicOfWarning = (text: string) => first(WARNINGS, text, "dataCheck");
