// The npm package's interface. It starts a Worker for each chain, and one that gathers their draws.

import { proxy, releaseProxy, transfer, wrap } from "comlink";
import { asProblem } from "../core/problems.ts";
import type { Progress } from "./progress.ts";
import type { WorkerApi } from "./worker.ts";

export type { Progress };

export interface Options {
  /** Called a few times per second. */
  onProgress?: (progress: Progress) => void;
  /** Ends the run at once, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** Says where the input is at fault, why, and what to do. */
export class SkyglassError extends Error {
  override readonly name: string = "SkyglassError";

  constructor(
    readonly place: string,
    override readonly cause: string,
    readonly remedy: string,
  ) {
    super(`${place}: ${cause}. ${remedy}.`);
  }
}

const node = globalThis.process?.versions?.node === undefined ? undefined : process;

async function compileCore(): Promise<WebAssembly.Module> {
  const address = new URL("./skyglass.wasm", import.meta.url);
  const read = node?.getBuiltinModule("node:fs/promises").readFile;
  return WebAssembly.compile(await (read ? read(address) : (await fetch(address)).arrayBuffer()));
}

let core: Promise<WebAssembly.Module> | undefined;

/** `ended` stops it. Bundlers know a Worker by this very form of `new Worker`. */
function startWorker(module: WebAssembly.Module, ended: AbortSignal, fail: (fault: unknown) => void): MessagePort {
  ended.throwIfAborted();
  const { port1, port2 } = new MessageChannel();
  const threads = node?.getBuiltinModule("node:worker_threads");
  const worker = threads
    ? new threads.Worker(new URL("./worker.js", import.meta.url), { execArgv: [] }).on("error", fail)
    : Object.assign(new Worker(new URL("./worker.js", import.meta.url), { type: "module" }), { onerror: fail });
  (worker as Worker).postMessage({ module, port: port2 }, [port2]);
  ended.addEventListener("abort", () => void worker.terminate());
  return port1;
}

/**
 * Runs an analysis, and gives its result files by name: those of the `skyglass` command.
 * `analysis` is the text of an analysis file, and `files` has the content of those that it names.
 */
export async function run(
  analysis: string,
  files: Record<string, Uint8Array | string>,
  { onProgress, signal }: Options = {},
): Promise<Record<string, Uint8Array>> {
  signal?.throwIfAborted();
  const encode = (content: Uint8Array | string) =>
    typeof content === "string" ? new TextEncoder().encode(content) : content;
  const bytes = new Map(Object.entries(files).map(([name, content]) => [name, encode(content)]));
  const end = new AbortController();
  const sample = async (fail: (fault: unknown) => void) => {
    core ??= compileCore();
    const module = await core;
    const start = () => startWorker(module, end.signal, fail);
    const coordinator = wrap<WorkerApi>(start());
    end.signal.addEventListener("abort", () => coordinator[releaseProxy]());
    const ports = Array.from({ length: await coordinator.prepare(analysis, bytes) }, start);
    const tell = (progress: Progress) => void (end.signal.aborted || onProgress?.(progress));
    return Object.fromEntries(await coordinator.sample(transfer(ports, ports), proxy(tell)));
  };
  try {
    return await new Promise((resolve, reject) => {
      signal?.addEventListener("abort", reject, { signal: end.signal });
      sample(reject).then(resolve, reject);
    });
  } catch (thrown) {
    signal?.throwIfAborted();
    const { place, cause, remedy } = asProblem(thrown);
    throw new SkyglassError(place, cause, remedy);
  } finally {
    end.abort();
  }
}
