// Runs in Chromium: starts Workers as the page does, and times them from outside.

import { type Remote, wrap } from "comlink";
import { strFromU8, unzipSync } from "fflate";
import { loadCore } from "../../www/core/load.ts";
import { asProblem } from "../../www/core/problems.ts";
import type { Input } from "../cases.ts";
import type { WorkerApi } from "./worker.ts";
import BenchWorker from "./worker.ts?worker&inline";

export interface Job {
  input: Input;
  seed: number;
  seconds: number;
}

export interface Cost {
  /** By the wall clock, from `new Worker` to its answer. */
  seconds: number;
  /** Its WebAssembly memory before any work, and at the end. */
  emptyBytes: number;
  bytes: number;
}

export interface WorkerRun {
  sweeps: number;
  /** Over the second half of the run. */
  sweepMs: number;
  halfwayBytes: number;
  chain: Cost;
  coordinator: Cost;
}

const core = loadCore();

async function inWorker<T>(work: (remote: Remote<WorkerApi>) => Promise<T>): Promise<[T, Cost]> {
  const module = await core;
  const start = performance.now();
  const worker = new BenchWorker();
  try {
    const remote = wrap<WorkerApi>(worker);
    await remote.load(module);
    const emptyBytes = await remote.bytes();
    const answer = await work(remote);
    return [answer, { seconds: (performance.now() - start) / 1000, emptyBytes, bytes: await remote.bytes() }];
  } catch (thrown) {
    const { place, cause } = asProblem(thrown);
    throw new Error(`${place}: ${cause}`);
  } finally {
    worker.terminate();
  }
}

const sample = ({ input, seed, seconds }: Job, index: number) =>
  inWorker((remote) => remote.sample(input, seed, index, seconds));

const host = {
  /** The coordinator starts after the chain has ended, so that one core is enough and each has its own time. */
  async oneChain(job: Job): Promise<WorkerRun & { log: string }> {
    const [{ batches, ...sampled }, chain] = await sample(job, 0);
    const [zip, coordinator] = await inWorker((remote) => remote.gather(job.input, job.seed, sampled.sweeps, batches));
    const log = unzipSync(zip)["chain-1.log"];
    if (!log) throw new Error("the results hold no chain-1.log");
    return { ...sampled, chain, coordinator, log: strFromU8(log) };
  },

  async reweight(job: Parameters<WorkerApi["reweight"]>[0]) {
    return (await inWorker((remote) => remote.reweight(job)))[0];
  },

  /** Of `count` chains together, over the second half of their run. */
  async sweepsPerSecond(job: Job, count: number): Promise<number> {
    const chains = await Promise.all(Array.from({ length: count }, (_, index) => sample(job, index)));
    return chains.reduce((sum, [{ sweepMs }]) => sum + 1000 / sweepMs, 0);
  },
};

declare global {
  var benchHost: typeof host;
}

globalThis.benchHost = host;
