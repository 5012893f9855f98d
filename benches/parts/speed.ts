// ESS per second of one chain: in a Worker, natively, and in BEAST.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { runBeast } from "../beast.ts";
import { CASES, type CaseName, readCase, writeCase } from "../cases.ts";
import { runInWorker } from "../chromium.ts";
import { mixingOfLog } from "../ess.ts";
import { flags, timed } from "../programs.ts";
import { inParallel, type Recorder, type Settings } from "../recorder.ts";
import type { PeerResult, SpeedResult } from "../results.ts";

const FEWEST_STEPS = 10_000;

async function ours(name: CaseName, seed: number, settings: Settings, folder: string): Promise<SpeedResult> {
  const seconds = CASES[name].seconds * settings.scale;
  const [run, log] = await runInWorker({ input: readCase(name), seed, seconds }, folder);
  const out = join(folder, "native");
  const options = flags({ seed, chains: 1, sweeps: run.sweeps, out });
  const { cpuSeconds, wallSeconds } = await timed([
    settings.program,
    "run",
    writeCase(readCase(name), folder),
    ...options,
  ]);
  if (!readFileSync(log).equals(readFileSync(join(out, "chain-1.log")))) {
    throw new Error("the Worker's log differs from the command line's; were both built from the same source?");
  }
  // The Bayesian skyline has a fixed number of groups.
  const mixing = await mixingOfLog(log, name === "hcv-bsp" ? ["changes"] : []);
  return { name, seed, ...run, ...mixing, native: { cpuSeconds, wallSeconds } };
}

async function peer(name: CaseName, seed: number, settings: Settings, folder: string): Promise<PeerResult> {
  const { peerSeconds, peerStepsPerSecond } = CASES[name];
  const steps = FEWEST_STEPS * Math.ceil((peerSeconds * settings.peerScale * peerStepsPerSecond) / FEWEST_STEPS);
  return { name, seed, ...(await runBeast(name, seed, steps, folder)) };
}

/** Seed by seed, so that a run cut short covers every case; the long runs first, so that the jobs end together. */
export async function speed(recorder: Recorder): Promise<void> {
  const { settings } = recorder;
  const tasks = settings.seeds.flatMap((seed) => [
    ...(settings.peerScale > 0 ? settings.cases : []).map(
      (name) => () => recorder.measure("peer", `${name} seed ${seed}`, (folder) => peer(name, seed, settings, folder)),
    ),
    ...settings.cases.map(
      (name) => () => recorder.measure("speed", `${name} seed ${seed}`, (folder) => ours(name, seed, settings, folder)),
    ),
  ]);
  await inParallel(settings.jobs, tasks);
}
