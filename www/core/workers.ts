// Starts the Workers: one coordinator for the life of the page, and one for each chain of a run.

import { createEndpoint, type Remote, wrap } from "comlink";
import type { InputError } from "#core";
import type { ChainApi } from "./chain.worker.ts";
import ChainWorker from "./chain.worker.ts?worker&inline";
import type { CoordinatorApi } from "./coordinator.worker.ts";
import CoordinatorWorker from "./coordinator.worker.ts?worker&inline";
import { loadCore } from "./load.ts";

const core = loadCore();

/** Sends a Worker the compiled core. It must come from this thread: under file:// no module crosses a MessagePort. */
async function loadInto(worker: Worker, remote: Remote<CoordinatorApi> | Remote<ChainApi>): Promise<void> {
  // A Worker that cannot start never answers; it only raises this event.
  const failure = new Promise((_, reject) => {
    worker.addEventListener("error", ({ message }) => reject(new Error(message ?? "a Worker could not start")));
  });
  await Promise.race([failure, core.then((module) => remote.load(module))]);
}

async function startCoordinator(): Promise<Remote<CoordinatorApi>> {
  try {
    const worker = new CoordinatorWorker();
    const remote = wrap<CoordinatorApi>(worker);
    await loadInto(worker, remote);
    return remote;
  } catch (thrown) {
    throw {
      place: "This browser",
      cause: `it could not start Skyglass, which needs Workers and WebAssembly with SIMD (${thrown})`,
      remedy: "Reload the page, or use a current Chrome, Edge, Firefox or Safari",
    } satisfies InputError;
  }
}

export const coordinator = startCoordinator();

export class ChainWorkers {
  private readonly workers: Worker[];

  constructor(count: number) {
    this.workers = Array.from({ length: count }, () => new ChainWorker());
  }

  /** Ports by which the coordinator talks to the chains, so that no sample passes through the page's thread. */
  ports(): Promise<MessagePort[]> {
    return Promise.all(
      this.workers.map(async (worker) => {
        const remote = wrap<ChainApi>(worker);
        await loadInto(worker, remote);
        return remote[createEndpoint]();
      }),
    );
  }

  terminate(): void {
    for (const worker of this.workers) worker.terminate();
  }
}
