// Runs chosen for comparison, and the sets of runs that one action makes.

import { batch, signal } from "@preact/signals";
import type { Arrangement, InputError, PartList, Warning } from "#core";
import { asProblem } from "../core/problems.ts";
import { coordinator } from "../core/workers.ts";
import { analysis } from "./analysis.ts";
import { attempt, batchNote, phase, report, shownRun } from "./result.ts";
import { startAnalysis, startRun } from "./run.ts";

/** Past runs, in the order of the figure. */
export const compared = signal<string[]>([]);
/** Whether the run that was made elsewhere is drawn too. */
export const comparesImported = signal(true);
export const arrangement = signal<Arrangement>("overlay");
export const comparisonNotes = signal<Warning[]>([]);
export const comparisonProblems = signal<InputError[]>([]);

export function toggleCompared(id: string): void {
  compared.value = compared.value.includes(id)
    ? compared.value.filter((other) => other !== id)
    : [...compared.value, id];
}

function addShown(): void {
  if (shownRun.value) compared.value = [...compared.value, shownRun.value.id];
}

/** A part that is refused is reported and passed over. Stop, or a fault, ends them all. */
async function runParts({ labels, notes }: PartList): Promise<void> {
  comparisonNotes.value = notes;
  for (const [index, label] of labels.entries()) {
    batchNote.value = `${label}, ${index + 1} of ${labels.length}.`;
    try {
      const isDone = await startRun(async () => (await coordinator()).preparePart(index), label);
      addShown();
      if (!isDone) return;
    } catch (thrown) {
      if (phase.value === "failed") throw thrown;
      comparisonProblems.value = [...comparisonProblems.value, asProblem(thrown)];
    }
  }
}

async function compare(work: () => Promise<void>): Promise<void> {
  batch(() => {
    batchNote.value = "";
    compared.value = [];
    comparisonNotes.value = [];
    comparisonProblems.value = [];
    arrangement.value = "side-by-side";
  });
  await attempt(work);
  batchNote.value = undefined;
}

export function comparePopulations(table: string, column: number): Promise<void> {
  return compare(async () => runParts(await (await coordinator()).divideByPopulation(analysis.value, table, column)));
}

export function compareLoci(): Promise<void> {
  return compare(async () => {
    const isCurrent = shownRun.value?.asked === analysis.value && report.value?.progress.resumable === false;
    batchNote.value = "All loci together.";
    if (!isCurrent && !(await startAnalysis())) return;
    addShown();
    await runParts(await (await coordinator()).divideByLocus(analysis.value));
  });
}
