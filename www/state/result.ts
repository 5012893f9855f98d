// The result on show: a run of ours, or another program's.

import { computed, signal } from "@preact/signals";
import type { Analysis, InputError, Report, Truth } from "#core";
import { asProblem } from "../core/problems.ts";
import type { RunEvent } from "../core/sampling.ts";
import { analysis } from "./analysis.ts";

export interface ShownRun {
  id: string;
  label: string;
  /** As the user set it. One part of a comparison has none. */
  asked: Analysis | undefined;
  /** With its defaults and seed. */
  resolved: Analysis;
  truth: Truth | undefined;
}

export const phase = signal<"idle" | "starting" | "interrupted" | "imported" | RunEvent["phase"]>("idle");
export const report = signal<Report | undefined>(undefined);
export const shownRun = signal<ShownRun | undefined>(undefined);
export const runProblem = signal<InputError | undefined>(undefined);

/** Says which of several runs is under way. */
export const batchNote = signal<string | undefined>(undefined);

export const summary = computed(() => report.value?.summary);
export const hasResult = computed(() => summary.value !== undefined);
export const isSampling = computed(() => ["starting", "running", "paused"].includes(phase.value));
/** While a run can still go on, its files and settings are locked. */
export const isActive = computed(() => isSampling.value || batchNote.value !== undefined);
export const isOutdated = computed(
  () => shownRun.value?.asked !== undefined && shownRun.value.asked !== analysis.value,
);

/** Shows what goes wrong. Returns whether all went well. */
export async function attempt(work: () => Promise<unknown>): Promise<boolean> {
  runProblem.value = undefined;
  try {
    await work();
    return true;
  } catch (thrown) {
    runProblem.value = asProblem(thrown);
    return false;
  }
}
