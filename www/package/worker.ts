// The npm package's Worker, in a browser or in Node: a chain, or the coordinator of a run.

import { expose } from "comlink";
import { parseAnalysis, RunHandle } from "#core";
import { chainApi } from "../core/chain.ts";
import { Sampling, startChains } from "../core/sampling.ts";
import type { Progress } from "./progress.ts";

let run: RunHandle;

const api = {
  ...chainApi,

  /** Gives the number of chains. */
  prepare(analysis: string, files: Map<string, Uint8Array>): number {
    run = new RunHandle(parseAnalysis(analysis), files);
    return run.chains();
  },

  async sample(ports: MessagePort[], tell: (progress: Progress) => void): Promise<Map<string, Uint8Array>> {
    const chains = await startChains(run, ports);
    await new Promise<void>((resolve, reject) => {
      new Sampling(run, chains, (event) => {
        if (event.phase === "failed") return reject(event.problem);
        const { fraction, sweeps, status } = event.report.progress;
        tell({ fraction, sweeps, status });
        if (event.phase === "finished") resolve();
      }).carryOn();
    });
    const results = new Map<string, Uint8Array>();
    run.results(results);
    return results;
  },
};

export type WorkerApi = typeof api;

const parent = (globalThis.process?.getBuiltinModule?.("node:worker_threads").parentPort ??
  self) as unknown as MessagePort;

parent.addEventListener("message", async ({ data: { module, port } }) => {
  await api.load(module);
  expose(api, port);
});
