// The scenario being edited in the lab, and the study made of it.

import { computed, signal } from "@preact/signals";
import { type Design, type InputError, type LocusDesign, type Outcome, type Scenario, studyRuns } from "#core";
import { asProblem } from "../core/problems.ts";
import { ChainWorkers } from "../core/workers.ts";
import { editLoci, holdsNaN, loci } from "./analysis.ts";
import { loadSimulation } from "./entry.ts";
import { attempt } from "./result.ts";
import { run } from "./run.ts";
import { tab } from "./view.ts";

/** Undefined until the core has given the first preset. */
export const scenario = signal<Scenario | undefined>(undefined);
/** Whether analyses are told the true rate of sequencing error. */
export const errorsAreKnown = signal(false);
export const isSimulable = computed(() => scenario.value !== undefined && !holdsNaN(scenario.value));

export function editScenario(changes: Scenario): void {
  scenario.value = { ...scenario.value, ...changes };
}

export function editDesign(index: number, design: LocusDesign): void {
  editScenario({ locus: scenario.value?.locus?.with(index, design) });
}

export async function simulateAndRun(): Promise<void> {
  const chosen = scenario.value;
  if (!chosen || !(await attempt(() => loadSimulation(chosen)))) return;
  const rates = (chosen.locus ?? []).flatMap(({ copies = 1, error_rate }) => Array(copies).fill(error_rate));
  if (errorsAreKnown.value)
    for (const index of loci.value.keys()) editLoci([index], () => ({ error_rate: rates[index] }));
  tab.value = "Skyline";
  await run();
}

export const study = signal<{ design: Design; runs: number; outcomes: Outcome[] } | undefined>(undefined);
export const studyProblem = signal<InputError | undefined>(undefined);
export const studyWorkers = signal<ChainWorkers | undefined>(undefined);

/** Keeps the runs that have ended. */
export function stopStudy(): void {
  studyWorkers.value?.terminate();
  studyWorkers.value = undefined;
}

export async function startStudy(plan: Pick<Design, "varied" | "replicates" | "fixed_trees">): Promise<void> {
  const seed = scenario.value?.seed ?? crypto.getRandomValues(new Uint32Array(1))[0];
  const design: Design = {
    ...plan,
    model: undefined,
    scenario: { ...scenario.value, seed },
    errors: errorsAreKnown.value ? "known" : "ignored",
  };
  studyProblem.value = undefined;
  try {
    const runs = studyRuns(design);
    const outcomes: Outcome[] = [];
    study.value = { design, runs, outcomes: [] };
    studyWorkers.value = new ChainWorkers(Math.min(runs, navigator.hardwareConcurrency));
    let next = 0;
    const working = (await studyWorkers.value.remotes()).map(async (remote) => {
      for (let index = next++; index < runs; index = next++) {
        outcomes[index] = await remote.studyRun(design, index);
        // In the order of the runs, so that sums do not depend on which Worker was first.
        study.value = { design, runs, outcomes: outcomes.filter(Boolean) };
      }
    });
    await Promise.all(working);
  } catch (thrown) {
    studyProblem.value = asProblem(thrown);
  }
  stopStudy();
}
