// The analysis being edited, and what the core makes of it.

import { batch, computed, effect, signal } from "@preact/signals";
import type { Analysis, InputError, LocusSpec, Resolved } from "#core";
import { asProblem } from "../core/problems.ts";
import { coordinator } from "../core/workers.ts";

/** Holds only what the user set. A field whose text is not a number holds NaN. */
export const analysis = signal<Analysis>({});

/** The last valid analysis, with every default filled in. */
export const resolved = signal<Resolved | undefined>(undefined);

/** Why the core refuses the analysis as it stands. */
export const refusal = signal<InputError | undefined>(undefined);

/** The analysis that `resolved` and `refusal` answer. */
const checked = signal<Analysis | undefined>(undefined);
export const isChecked = computed(() => checked.value === analysis.value);

export const hasLoci = computed(() => loci.value.length > 0);
export const loci = computed(() => analysis.value.locus ?? []);
export const hasBadNumber = computed(() => holdsNaN(analysis.value));
export const isRunnable = computed(() => loci.value.length > 0 && !hasBadNumber.value && !refusal.value);

export function holdsNaN(value: unknown): boolean {
  return typeof value === "object" && value !== null ? Object.values(value).some(holdsNaN) : Number.isNaN(value);
}

export function edit(changes: Analysis): void {
  analysis.value = { ...analysis.value, ...changes };
}

export function editLoci(indices: readonly number[], changes: (locus: LocusSpec) => LocusSpec): void {
  const chosen = new Set(indices);
  edit({ locus: loci.value.map((locus, at) => (chosen.has(at) ? { ...locus, ...changes(locus) } : locus)) });
}

let isChecking = false;

/** Checks one version at a time and skips those that typing has already replaced. */
async function check(asked: Analysis): Promise<void> {
  if (isChecking) return;
  isChecking = true;
  let answer = asked.locus?.length ? resolved.peek() : undefined;
  let problem: InputError | undefined;
  try {
    if (asked.locus?.length && !holdsNaN(asked)) answer = await (await coordinator()).resolve(asked);
  } catch (thrown) {
    problem = asProblem(thrown);
  }
  isChecking = false;
  if (asked !== analysis.peek()) return check(analysis.peek());
  batch(() => {
    // Defaults are matched to loci by position, so old ones cannot outlive a change in the number of loci.
    resolved.value = answer?.analysis.locus?.length === asked.locus?.length ? answer : undefined;
    refusal.value = problem;
    checked.value = asked;
  });
}

effect(() => void check(analysis.value));
