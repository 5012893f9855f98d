// The Worker that reads the input, holds the run, and makes its summaries and its result files.

import { expose, transfer, wrap } from "comlink";
import init, { type Analysis, RunHandle, resolve } from "#core";
import type { ChainApi } from "./chain.worker.ts";
import { addSource, datesOf, files } from "./files.ts";
import { type RunEvent, Sampling } from "./sampling.ts";

let run: RunHandle | undefined;
let sampling: Sampling | undefined;

function currentRun(): RunHandle {
  if (!run) throw new Error("no run has been prepared");
  return run;
}

const api = {
  async load(module: WebAssembly.Module) {
    await init({ module_or_path: module });
  },

  addSource,
  datesOf,
  removeFile: (name: string) => files.delete(name),

  resolve: (analysis: Analysis) => resolve(analysis, files),

  /** Replaces the last run, which must be over, unless the analysis is refused. */
  prepare(analysis: Analysis): { chains: number; analysis: Analysis } {
    const next = new RunHandle(analysis, files);
    run?.free();
    run = next;
    sampling = undefined;
    return { chains: run.chains(), analysis: run.analysis() };
  },

  /** Starts the prepared run, given a port to a fresh Worker for each chain. */
  async start(ports: MessagePort[], tell: (event: RunEvent) => void) {
    const chains = ports.map((port) => wrap<ChainApi>(port));
    const analysis = currentRun().analysis();
    await Promise.all(chains.map((chain, index) => chain.start(analysis, files, index)));
    sampling = new Sampling(currentRun(), chains, tell);
    sampling.carryOn();
  },

  carryOn: () => sampling?.carryOn(),
  pause: () => sampling?.pause(),
  stop: () => sampling?.stop(),

  zip() {
    const bytes = currentRun().zip() as Uint8Array<ArrayBuffer>;
    return transfer(bytes, [bytes.buffer]);
  },
};

export type CoordinatorApi = typeof api;

expose(api);
