// Starts the Workers: one coordinator for the life of the page, and others for the chains of a run.

import { createEndpoint, type Remote, wrap } from "comlink";
import type { InputError } from "#core";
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

export const DISCARDED: InputError = {
  place: "The run",
  cause: "a Worker stopped before it answered",
  remedy: "Try again",
};

/** How to fail each question that the coordinator has yet to answer. */
const unanswered = new Set<(reason: InputError) => void>();

/** Fails if the coordinator is discarded first, so that nothing waits for ever on one that has died. */
export function askCoordinator<T>(ask: (remote: Coordinator) => Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    unanswered.add(reject);
    const answer = coordinator().then(ask);
    void answer.then(resolve, reject).finally(() => unanswered.delete(reject));
  });
}

/** The next call starts a fresh coordinator, which has no files and no run. */
export function discardCoordinator(): void {
  current?.worker.terminate();
  current = undefined;
  for (const reject of unanswered) reject(DISCARDED);
  unanswered.clear();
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
