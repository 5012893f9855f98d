// Another program's run, summarised again whenever its files or these options change.

import { batch, effect, signal } from "@preact/signals";
import type { ImportOptions, InputError, Skyline } from "#core";
import { asProblem } from "../core/problems.ts";
import { coordinator } from "../core/workers.ts";
import { importedFiles } from "./files.ts";
import { isActive, phase, report, shownRun } from "./result.ts";

export const importOptions = signal<ImportOptions>({});
export const importProblem = signal<InputError | undefined>(undefined);

/** It outlasts the result on show, so that a later run can be compared with it. */
export const importedCurve = signal<{ label: string; skyline: Skyline } | undefined>(undefined);

function withdraw(): void {
  importedCurve.value = undefined;
  if (phase.value !== "imported") return;
  phase.value = "idle";
  report.value = undefined;
}

async function summarise(names: string[], options: ImportOptions): Promise<void> {
  try {
    const imported = await (await coordinator()).importRun(names, options);
    batch(() => {
      phase.value = "imported";
      shownRun.value = undefined;
      report.value = imported.report;
      importProblem.value = imported.missing;
      const skyline = imported.report.summary?.skyline;
      importedCurve.value = skyline && { label: "BEAST", skyline };
    });
  } catch (thrown) {
    importProblem.value = asProblem(thrown);
    withdraw();
  }
}

effect(() => {
  const [names, options] = [importedFiles.value, importOptions.value];
  // Only those two are followed.
  queueMicrotask(() => {
    if (names.length === 0) withdraw();
    else if (!isActive.value && !Object.values(options).some(Number.isNaN)) void summarise(names, options);
  });
});
