// The settings of the population models. The core says which model uses which key.

import { modelGuide, type PopulationSpec, type Shape } from "#core";
import { MODEL_NAMES } from "../../state/labels.ts";
import { words } from "../fields/Choice.tsx";
import type { Field } from "../fields/Form.tsx";

function yesOrNo(yes: string, no: string) {
  const options = [[true, yes] as const, [false, no] as const];
  return { kind: "choice", options } as const;
}

const INTERVALS = "Equal parts of the time since the origin. The first is the oldest.";
const DATES = "In place of equal intervals: decimal years, earliest first.";

const OWN_FIELDS: Field<PopulationSpec>[] = [
  {
    key: "shape",
    label: "Shape between changes",
    kind: "choice",
    options: words<Shape>({ linear: "Linear", stepwise: "Stepwise" }),
  },
  {
    key: "midpoints",
    label: "Place of changes",
    ...yesOrNo("Between coalescences", "At coalescences"),
    hint: "BEAST 1 puts them halfway between.",
    applies: ({ shape }) => shape !== "stepwise",
  },
  {
    key: "expected_changes",
    label: "Expected number of changes",
    kind: "number",
    hint: "The mean of a Poisson prior.",
  },
  { key: "mean_size", label: "Mean size, φ", kind: "parameter" },
  { key: "min_size", label: "Smallest size", kind: "number" },

  { key: "size", label: "Size at the youngest sample", kind: "parameter" },
  {
    key: "growth_rate",
    label: "Growth rate",
    kind: "parameter",
    domain: "real",
    hint: "Positive for growth towards the present.",
  },

  { key: "groups", label: "Groups", kind: "count", hint: "The number of sizes. The first is the youngest." },
  { key: "grid_points", label: "Grid points", kind: "count", hint: "The ages at which the size may change." },
  { key: "cutoff", label: "Cut-off", kind: "number", hint: "The age of the oldest grid point." },
  { key: "first_size", label: "Youngest size", kind: "parameter" },
  { key: "max_size", label: "Largest size", kind: "number", hint: "Leave it empty for no bound." },
  { key: "precision", label: "Precision, τ", kind: "parameter", hint: "The higher, the smoother the curve." },
  { key: "time_aware", label: "Smoothing", ...yesOrNo("By elapsed time", "The same at each step") },
  {
    key: "normalised",
    label: "Smoothing prior",
    ...yesOrNo("Normalised", "As in BEAST"),
    hint: "BEAST’s form often finds growth where there is none.",
    applies: ({ time_aware }) => time_aware !== false,
  },

  { key: "reproductive_number", label: "Reproductive number, R", kind: "parameter" },
  { key: "intervals", label: "Intervals of R", kind: "count", hint: INTERVALS },
  { key: "change_dates", label: "Dates when R changes", kind: "numbers", hint: DATES },
  {
    key: "become_uninfectious_rate",
    label: "Become-uninfectious rate, δ",
    kind: "parameter",
    hint: "1 ÷ the infectious period. The data alone cannot tell it.",
  },
  { key: "become_uninfectious_intervals", label: "Intervals of δ", kind: "count", hint: "The first is the oldest." },
  { key: "become_uninfectious_change_dates", label: "Dates when δ changes", kind: "numbers" },
  {
    key: "rho",
    label: "Share sampled at the end, ρ",
    kind: "parameter",
    domain: "share",
    hint: "For samples of one time: their share of all who were then infected.",
  },
  {
    key: "sampling_proportion",
    label: "Sampling proportion, s",
    kind: "parameter",
    domain: "share",
    hint: "For samples through time: the share of infections that end in a sample.",
  },
  { key: "sampling_intervals", label: "Intervals of s", kind: "count", hint: "The first is the oldest." },
  { key: "sampling_change_dates", label: "Dates when s changes", kind: "numbers" },
  { key: "sampling_start", label: "Year when sampling began", kind: "number", hint: "Before it, s is 0." },
  { key: "start_at_root", label: "The process starts", ...yesOrNo("At the root", "Before the root") },
  {
    key: "origin",
    label: "Origin",
    kind: "parameter",
    hint: "The age of the first infection: a time before the youngest sample.",
    applies: ({ start_at_root }) => !start_at_root,
  },
  { key: "condition_on_survival", label: "Condition on", ...yesOrNo("At least one sample", "Nothing") },
  {
    key: "min_survival",
    label: "Least chance of a sample",
    kind: "number",
    hint: "1e-10 repeats the cut that BEAST's BDSKY makes, and so the tutorial's figures.",
  },
];

export const POPULATION_FIELDS: Field<PopulationSpec>[] = [
  {
    key: "model",
    label: "Population model",
    kind: "choice",
    options: words(MODEL_NAMES),
    hint: ({ model }) => modelGuide(model).advice,
  },
  ...OWN_FIELDS.map((field) => ({
    ...field,
    applies: (table: PopulationSpec) =>
      modelGuide(table.model).keys.includes(field.key) && (field.applies?.(table) ?? true),
  })),
];
