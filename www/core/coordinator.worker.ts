// The Worker that reads the input, holds the run, and makes its summaries, its figures and its result files.

import { expose } from "comlink";
import init, {
  type Analysis,
  beastXml,
  compare,
  examine,
  groupings,
  ImportHandle,
  type ImportOptions,
  Parts,
  RunHandle,
  recovery,
  resolve,
  type Scenario,
  simulate,
  type View,
} from "#core";
import { asBlob } from "./blobs.ts";
import { addSource, type Bytes, convert, files, populationsOf, samplesOf } from "./files.ts";
import { baseName, holdsVcf } from "./paths.ts";
import { filesOf, type RunEvent, Sampling, startChains } from "./sampling.ts";

/** The result on show. */
let shown: RunHandle | ImportHandle | undefined;
let sampling: Sampling | undefined;
let parts: Parts | undefined;

function result(): RunHandle | ImportHandle {
  if (!shown) throw new Error("there is no result");
  return shown;
}

function run(): RunHandle {
  if (!(shown instanceof RunHandle)) throw new Error("there is no run");
  return shown;
}

/** The last run must be over. */
function show<Handle extends RunHandle | ImportHandle>(next: Handle): Handle {
  shown?.free();
  shown = next;
  sampling = undefined;
  return next;
}

/** Puts other files in place of the user's, and says what each holds. */
function adopt(others: Bytes) {
  files.clear();
  for (const [path, bytes] of others) files.set(baseName(path), bytes);
  const hasVcf = holdsVcf(files.keys());
  return new Map([...files].map(([name, bytes]) => [name, examine(name, bytes, hasVcf)]));
}

function divide(next: Parts) {
  parts?.free();
  parts = next;
  return next.list();
}

const api = {
  async load(module: WebAssembly.Module) {
    await init({ module_or_path: module });
  },
  ping() {},

  addSource,
  convert,
  samplesOf,
  populationsOf,
  removeFile: (name: string) => files.delete(name),
  clearFiles: () => files.clear(),
  resolve: (analysis: Analysis) => resolve(analysis, files),
  beastXml: (analysis: Analysis) => beastXml(analysis, files),
  groupings: (analysis: Analysis, table: string) => groupings(analysis, files, table),

  simulate(scenario: Scenario) {
    const made: Bytes = new Map();
    return { ...simulate(scenario, made), contents: adopt(made) };
  },

  /** Each of these replaces the result on show, unless it is refused. */
  prepare: (analysis: Analysis) => show(new RunHandle(analysis, files)).analysis(),
  preparePart: (index: number) => parts && show(parts.run(index)).analysis(),
  async open(name: string, file: Blob) {
    const opened = show(RunHandle.open(name, new Uint8Array(await file.arrayBuffer())));
    return { analysis: opened.analysis(), contents: adopt(filesOf(opened)), report: opened.report() };
  },
  importRun(names: string[], options: ImportOptions) {
    const imported = show(new ImportHandle(new Map([...files].filter(([name]) => names.includes(name))), options));
    return { report: imported.report(), missing: imported.missing() };
  },

  divideByPopulation: (analysis: Analysis, table: string, column: number) =>
    divide(Parts.byPopulation(analysis, files, table, column)),
  divideByLocus: (analysis: Analysis) => divide(Parts.byLocus(analysis, files, run())),

  /** Samples the run on show, given a port to a fresh Worker for each chain. One that has met its goal gets twice that. */
  async start(ports: MessagePort[], tell: (event: RunEvent) => void) {
    run().resume();
    sampling = new Sampling(run(), await startChains(run(), ports), tell);
    sampling.carryOn();
  },
  carryOn: () => sampling?.carryOn(),
  pause: () => sampling?.pause(),
  stop: () => sampling?.stop(),

  setBurnIn(share: number | undefined) {
    run().setBurnIn(share);
    return { report: run().report(), file: asBlob(...run().runFile()) };
  },

  figure: (view: View) => shown?.figure(view),
  contrast: (first: number, second: number) => result().contrast(first, second),
  parameters: () => result().parameters(),
  methods: () => run().methods(),
  modelChecks: () => run().modelChecks(),
  compare,
  recovery,
  zip: () => asBlob(result().zip()),
  file(name: string) {
    const bytes = result().file(name);
    return bytes && asBlob(bytes);
  },
};

export type CoordinatorApi = typeof api;

expose(api);
