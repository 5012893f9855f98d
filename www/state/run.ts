// The run: its phase, its latest report, and what the buttons do.

import { batch, computed, signal } from "@preact/signals";
import { proxy, transfer } from "comlink";
import type { Analysis, InputError, Report } from "#core";
import { asProblem } from "../core/problems.ts";
import type { RunEvent } from "../core/sampling.ts";
import { ChainWorkers, coordinator } from "../core/workers.ts";
import { analysis } from "./analysis.ts";

export const phase = signal<"idle" | "starting" | RunEvent["phase"]>("idle");
export const report = signal<Report | undefined>(undefined);
export const runProblem = signal<InputError | undefined>(undefined);
export const isPacking = signal(false);

/** The analysis that the report is of: as the user set it, and with its defaults and seed. */
export const started = signal<{ asked: Analysis; resolved: Analysis } | undefined>(undefined);

/** While a run can still go on, its files and settings are locked. */
export const isActive = computed(() => ["starting", "running", "paused"].includes(phase.value));
export const isOutdated = computed(() => started.value !== undefined && started.value.asked !== analysis.value);

let chains: ChainWorkers | undefined;

function hear(event: RunEvent): void {
  batch(() => {
    phase.value = event.phase;
    if (event.phase === "failed") runProblem.value = event.problem;
    else report.value = event.report;
  });
  if (!isActive.value) chains?.terminate();
}

async function reportingFailure(work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (thrown) {
    hear({ phase: "failed", problem: asProblem(thrown) });
  }
}

async function start(): Promise<void> {
  const asked = analysis.value;
  phase.value = "starting";
  runProblem.value = undefined;
  const remote = await coordinator;
  const prepared = await remote.prepare(asked);
  report.value = undefined;
  started.value = { asked, resolved: prepared.analysis };
  chains = new ChainWorkers(prepared.chains);
  const ports = await chains.ports();
  await remote.start(transfer(ports, ports), proxy(hear));
}

/** Carries on after a pause; otherwise starts afresh. */
export async function run(): Promise<void> {
  if (phase.value === "paused") await reportingFailure(async () => (await coordinator).carryOn());
  else if (!isActive.value) await reportingFailure(start);
}

export const pause = () => reportingFailure(async () => (await coordinator).pause());
export const stop = () => reportingFailure(async () => (await coordinator).stop());

export async function downloadResults(): Promise<void> {
  isPacking.value = true;
  try {
    const zip = new Blob([await (await coordinator).zip()], { type: "application/zip" });
    const link = Object.assign(document.createElement("a"), { download: "skyglass-results.zip" });
    link.href = URL.createObjectURL(zip);
    link.click();
    // The browser reads it some time after the click.
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  } catch (thrown) {
    runProblem.value = asProblem(thrown);
  }
  isPacking.value = false;
}

coordinator.catch((thrown) => {
  runProblem.value = asProblem(thrown);
});

window.addEventListener("beforeunload", (event) => {
  if (isActive.value) event.preventDefault();
});
