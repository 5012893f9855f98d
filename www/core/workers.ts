// Starts the Workers: one coordinator for the life of the page, and others for the chains of a run.

import { createEndpoint, type Remote, wrap } from "comlink";
import type { ChainApi } from "./chain.ts";
import ChainWorker from "./chain.worker.ts?worker&inline";
import type { CoordinatorApi } from "./coordinator.worker.ts";
import CoordinatorWorker from "./coordinator.worker.ts?worker&inline";
import { loadCore } from "./load.ts";

export type Coordinator = Remote<CoordinatorApi>;

type Loader = Pick<ChainApi, "load">;

/** Settles once this thread can call the core. */
export const core = loadCore();

/** Sends a Worker the compiled core. It must come from this thread: under file:// no module crosses a MessagePort. */
export async function connect<Api extends Loader>(worker: Worker): Promise<Remote<Api>> {
  // A Worker that cannot start never answers; it only raises this event.
  const failure = new Promise((_, reject) => {
    worker.addEventListener("error", ({ message }) => reject(new Error(message ?? "a Worker could not start")));
  });
  // One proxy throughout: Comlink tells a Worker to stop listening once all its proxies are collected.
  const remote = wrap<Api>(worker);
  await Promise.race([failure, core.then((module) => (remote as Remote<Loader>).load(module))]);
  return remote;
}

function startCoordinator() {
  const worker = new CoordinatorWorker();
  return { worker, remote: connect<CoordinatorApi>(worker) };
}

let current: ReturnType<typeof startCoordinator> | undefined;

export function coordinator(): Promise<Coordinator> {
  current ??= startCoordinator();
  return current.remote;
}

/** The next call starts a fresh coordinator, which has no files and no run. */
export function discardCoordinator(): void {
  current?.worker.terminate();
  current = undefined;
}

export class ChainWorkers {
  private readonly workers: Worker[];

  constructor(count: number) {
    this.workers = Array.from({ length: count }, () => new ChainWorker());
  }

  remotes(): Promise<Remote<ChainApi>[]> {
    return Promise.all(this.workers.map((worker) => connect<ChainApi>(worker)));
  }

  /** Ports by which the coordinator talks to the chains, so that no sample passes through the page's thread. */
  async ports(): Promise<MessagePort[]> {
    return Promise.all((await this.remotes()).map((remote) => remote[createEndpoint]()));
  }

  terminate(): void {
    for (const worker of this.workers) worker.terminate();
  }
}
