// Starting, saving, reopening and carrying on a run.

import { batch } from "@preact/signals";
import { proxy, transfer } from "comlink";
import type { Analysis, InputError, Report } from "#core";
import { asProblem } from "../core/problems.ts";
import type { RunEvent } from "../core/sampling.ts";
import { holdRun, type PastRun } from "../core/storage.ts";
import { Watchdog } from "../core/watchdog.ts";
import { ChainWorkers, coordinator, discardCoordinator } from "../core/workers.ts";
import { analysis } from "./analysis.ts";
import { adopt, origin } from "./files.ts";
import { labelOf } from "./labels.ts";
import { hasUnsaved, IN_ANOTHER_TAB, pastRuns, refreshPastRuns, runFileOf, saveRun, storageWarning } from "./past.ts";
import { attempt, isActive, isSampling, phase, report, runProblem, type ShownRun, shownRun } from "./result.ts";

/** The coordinator can be busy for some seconds with the summaries of a large run. */
const SILENT_SECONDS = 30;
/** For the prior's band, it makes a whole run without data. */
const PRIOR_BAND_SECONDS = 600;
/** Storage that neither works nor fails must not hold up the result. */
const SAVE_PATIENCE_MS = 3000;

const newId = () => crypto.getRandomValues(new Uint32Array(2)).join("-");

export const entryOfShown = () => pastRuns.value.find(({ id }) => id === shownRun.value?.id);

function save({ progress, summary }: Report, file: Blob): Promise<unknown> {
  if (!shownRun.value) return Promise.resolve();
  const { id, label, asked, truth } = shownRun.value;
  const { sweeps, resumable, converged } = progress;
  const run = { id, label: entryOfShown()?.label ?? label, savedAt: Date.now(), sweeps, resumable, converged };
  const saving = saveRun({ ...run, skyline: summary?.skyline, asked, truth }, file);
  return Promise.race([saving, new Promise((resolve) => setTimeout(resolve, SAVE_PATIENCE_MS))]);
}

/** Settles with the event that ends the sampling. */
async function follow(chains: ChainWorkers): Promise<RunEvent> {
  const [remote, ports] = await Promise.all([coordinator(), chains.ports()]);
  let watchdog: Watchdog | undefined;
  const ending = new Promise<RunEvent>((resolve, reject) => {
    const isWaiting = () => {
      void remote.ping().then(() => watchdog?.signOfLife());
      return phase.value === "running";
    };
    watchdog = new Watchdog(
      shownRun.value?.resolved?.run?.prior_band ? PRIOR_BAND_SECONDS : SILENT_SECONDS,
      isWaiting,
      reject,
    );
    const hear = async (event: RunEvent) => {
      if (event.phase === "failed" || event.phase === "finished") return resolve(event);
      const saving = event.file && save(event.report, event.file);
      if (event.phase === "paused") await saving;
      batch(() => {
        phase.value = event.phase;
        report.value = event.report;
      });
    };
    remote.start(transfer(ports, ports), proxy(hear)).catch(reject);
  });
  return ending.finally(() => watchdog?.stop());
}

/** Samples the run on show until it ends. Returns whether it reached its goal or its time limit. */
async function sample({ id, resolved }: ShownRun): Promise<boolean> {
  const release = await holdRun(id);
  if (!release) throw IN_ANOTHER_TAB;
  phase.value = "starting";
  const chains = new ChainWorkers(resolved.run?.chains ?? 1);
  const end = await follow(chains).catch((thrown): RunEvent => ({ phase: "failed", problem: asProblem(thrown) }));
  chains.terminate();
  if (end.phase !== "failed" && end.file) await save(end.report, end.file);
  release();
  if (end.phase === "failed") return recover(end.problem);
  batch(() => {
    phase.value = end.phase;
    report.value = end.report;
  });
  return end.report.summary?.ending !== undefined && end.report.summary.ending !== "stopped";
}

/** The fault may have left the coordinator unsound, so a fresh one opens the last save. */
async function recover(problem: InputError): Promise<never> {
  const entry = entryOfShown();
  if (entry) {
    discardCoordinator();
    await openFile(entry.label, await runFileOf(entry), entry).catch(() => {});
  }
  phase.value = "failed";
  throw problem;
}

/** `prepare` has the coordinator make a new run, and gives its analysis. Returns as `sample` does. */
export async function startRun(prepare: () => Promise<Analysis | undefined>, label?: string): Promise<boolean> {
  const [before, asked] = [phase.value, label === undefined ? analysis.value : undefined];
  phase.value = "starting";
  const resolved = await prepare().catch((thrown) => {
    phase.value = before;
    throw thrown;
  });
  if (!resolved) return false;
  const shown = { id: newId(), label: label ?? labelOf(resolved), asked, resolved, truth: asked && origin.value.truth };
  batch(() => {
    report.value = undefined;
    shownRun.value = shown;
  });
  return sample(shown);
}

export const startAnalysis = () => startRun(async () => (await coordinator()).prepare(analysis.value));

/** Carries on after a pause; otherwise starts afresh. */
export async function run(): Promise<void> {
  if (phase.value === "paused") await attempt(async () => (await coordinator()).carryOn());
  else if (!isActive.value) await attempt(startAnalysis);
}

export const pause = () => attempt(async () => (await coordinator()).pause());
export const stop = () => attempt(async () => (await coordinator()).stop());

/** Samples on towards the goal, or to twice the goal if that was met. */
export const carryOn = () => attempt(async () => shownRun.value && !isActive.value && sample(shownRun.value));

/** The run file has its own names for the files, and every default written out. */
function askedFor(stored: Analysis, asked: Analysis | undefined): Analysis {
  const locus = asked?.locus?.map((own, index) => {
    const { name, file, dates, counts, populations, reference, mask, partition } = stored.locus?.[index] ?? {};
    return {
      ...own,
      name,
      file,
      dates,
      counts,
      populations,
      reference,
      mask,
      partition: own.partition?.map((part, at) => ({ ...part, file: partition?.[at]?.file })),
    };
  });
  return asked ? { ...asked, locus } : stored;
}

async function openFile(name: string, file: Blob, entry?: PastRun): Promise<void> {
  const opened = await (await coordinator()).open(name, file);
  const asked = askedFor(opened.analysis, entry?.asked);
  const { id = newId(), label = labelOf(opened.analysis), truth } = entry ?? {};
  batch(() => {
    adopt(opened.contents, asked, { truth });
    shownRun.value = { id, label, asked, resolved: opened.analysis, truth };
    report.value = opened.report;
    phase.value = opened.report.progress.finished ? "finished" : "interrupted";
  });
  if (!entry) await save(opened.report, file);
}

export const openRunFile = (file: File) => attempt(() => openFile(file.name, file));
export const openPastRun = (entry: PastRun) =>
  attempt(async () => openFile(entry.label, await runFileOf(entry), entry));

export async function resumePastRun(entry: PastRun): Promise<void> {
  // Another tab may have finished it since the list was drawn.
  if (!(await openPastRun(entry))) return;
  if (report.value?.progress.resumable) await carryOn();
  else await refreshPastRuns();
}

/** `share` is of each chain; undefined for the automatic choice. */
export async function setBurnIn(share: number | undefined): Promise<void> {
  const changed = await (await coordinator()).setBurnIn(share);
  report.value = changed.report;
  const release = shownRun.value && !isSampling.value && (await holdRun(shownRun.value.id));
  if (release) await save(changed.report, changed.file).finally(release);
}

coordinator().catch((thrown) => {
  runProblem.value = asProblem(thrown);
});

window.addEventListener("beforeunload", (event) => {
  if (hasUnsaved.value && storageWarning.value) event.preventDefault();
});
