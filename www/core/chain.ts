// What a chain's Worker does: a short batch of sweeps for each request from the coordinator; or a study's runs.

import { transfer } from "comlink";
import init, { type Analysis, ChainHandle, studyRun } from "#core";

/** About how long a batch takes. Its length has no bearing on the samples. */
const BATCH_MS = 40;

export interface ChainBatch {
  bytes: Uint8Array;
  /** The chain's sweeps so far. */
  sweeps: number;
}

let chain: ChainHandle;
let step = 1;

export const chainApi = {
  async load(module: WebAssembly.Module) {
    await init({ module_or_path: module });
  },

  /** Gives the sweeps that the chain has made. */
  start(analysis: Analysis, files: Map<string, Uint8Array>, index: number, state: Uint8Array) {
    chain = new ChainHandle(analysis, files, index, state);
    return chain.sweeps();
  },

  /** Never goes beyond `limit` sweeps; gives nothing when it is there already. */
  advance(limit: number): ChainBatch | undefined {
    const sweeps = Math.min(step, limit - chain.sweeps());
    if (sweeps <= 0) return undefined;
    const start = performance.now();
    const bytes = chain.advance(sweeps);
    const fitting = (sweeps * BATCH_MS) / (performance.now() - start);
    step = Math.ceil(Math.min(fitting, 2 * step));
    return transfer({ bytes, sweeps: chain.sweeps() }, [bytes.buffer]);
  },

  studyRun,
};

export type ChainApi = typeof chainApi;
