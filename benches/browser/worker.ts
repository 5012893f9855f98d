// A Worker that does the work of either of the page's: a chain's or the coordinator's.

import { expose } from "comlink";
import init, { type Analysis, ChainHandle, examine, GenealogiesHandle, RunHandle } from "#core";
import type { Input } from "../cases.ts";

/** As in the page. */
const BATCH_MS = 40;

let memory: WebAssembly.Memory;

function read(input: Input, run: Analysis["run"]): [Analysis, Map<string, Uint8Array>] {
  const encode = (text: string) => new TextEncoder().encode(text);
  const content = examine("analysis.toml", encode(input.analysis), false);
  if (content.kind !== "analysis") throw new Error("the case is not an analysis file");
  const files = new Map(Object.entries(input.files).map(([name, text]) => [name, encode(text)]));
  return [{ ...content.analysis, run: { ...content.analysis.run, ...run } }, files];
}

const api = {
  async load(module: WebAssembly.Module) {
    memory = (await init({ module_or_path: module })).memory;
  },

  /** WebAssembly's memory never shrinks, so this is also its peak. */
  bytes: () => memory.buffer.byteLength,

  sample(input: Input, seed: number, index: number, seconds: number) {
    const [analysis, files] = read(input, { seed });
    const run = new RunHandle(analysis, files);
    const chain = new ChainHandle(run.analysis(), files, index, run.state(index));
    run.free();
    const batches: Uint8Array[] = [];
    const runFor = (milliseconds: number) => {
      const [start, first] = [performance.now(), chain.sweeps()];
      let step = 1;
      do {
        const before = performance.now();
        batches.push(chain.advance(step));
        step = Math.ceil(Math.min((step * BATCH_MS) / (performance.now() - before), 2 * step));
      } while (performance.now() - start < milliseconds);
      return (performance.now() - start) / (chain.sweeps() - first);
    };
    runFor(500 * seconds);
    const halfwayBytes = api.bytes();
    const sweepMs = runFor(500 * seconds);
    return { batches, sweeps: chain.sweeps(), sweepMs, halfwayBytes };
  },

  /** Applies the stop rule's checks to one chain's batches, and makes the result files. */
  gather(input: Input, seed: number, sweeps: number, batches: Uint8Array[]): Uint8Array {
    const run = new RunHandle(...read(input, { seed, sweeps, chains: 1 }));
    for (const batch of batches) run.absorb(batch, 0);
    return run.zip();
  },

  /** Draws the default 10,000 genealogies. A reweighting includes its table and figure. */
  reweight({ tree, theta, models }: { tree: string; theta: number; models: string[] }) {
    const [files, start] = [new Map([["tree", new TextEncoder().encode(tree)]]), performance.now()];
    const source = new GenealogiesHandle({ kind: "mutation-tree", file: "tree", theta, seed: 1 }, files);
    const drawSeconds = (performance.now() - start) / 1000;
    const reweightMs = models.map((model): [string, number] => {
      const start = performance.now();
      source.ask({ kind: "compare", models: [model] }, files);
      return [model, performance.now() - start];
    });
    return { drawSeconds, reweightMs };
  },
};

export type WorkerApi = typeof api;

expose(api);
