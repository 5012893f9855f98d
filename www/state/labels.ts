// What models and runs are called.

import type { Analysis, PopulationModel } from "#core";
import { pastRuns } from "./past.ts";

export const MODEL_NAMES: Record<PopulationModel, string> = {
  ebsp: "Extended skyline",
  constant: "Constant size",
  exponential: "Exponential growth",
  skyline: "Bayesian skyline",
  skyride: "Skyride",
  skygrid: "Skygrid",
  "birth-death-skyline": "Birth-death skyline",
};

/** Tells a run from the past ones: by its data and its model, or else by a number. It takes a resolved analysis. */
export function labelOf({ locus = [], population = {}, clock, run }: Analysis): string {
  const { model, groups, intervals, grid_points, shape } = population;
  const data = locus.length > 2 ? `${locus.length} loci` : locus.map(({ name }) => name).join(" and ");
  const details = [
    groups && `${groups} groups`,
    intervals && `${intervals} intervals`,
    grid_points && `${grid_points} points`,
    shape === "stepwise" && shape,
    clock?.model?.startsWith("relaxed") && "relaxed clock",
    run?.prior_only && "prior alone",
  ];
  const label = `${data}: ${[model && MODEL_NAMES[model], ...details].filter(Boolean).join(", ")}`;
  const isTaken = (text: string) => pastRuns.value.some((run) => run.label === text);
  let copy = 1;
  const numbered = () => (copy === 1 ? label : `${label} (${copy})`);
  while (isTaken(numbered())) copy++;
  return numbered();
}
