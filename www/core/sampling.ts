// The coordinator's loop: keeps the cores busy with chains, gathers their batches, and reports now and then.

import { type Remote, wrap } from "comlink";
import type { InputError, Report, RunHandle } from "#core";
import { asBlob } from "./blobs.ts";
import type { ChainApi } from "./chain.ts";
import { asProblem } from "./problems.ts";
import { nextRequests, type Workload } from "./turns.ts";
import { Watchdog } from "./watchdog.ts";

/** Node 20 does not say. */
const CORES = globalThis.navigator?.hardwareConcurrency ?? Number.POSITIVE_INFINITY;
/** The shortest time between reports, and the largest share of a core that making them may take. */
const REPORT_MS = 250;
const REPORT_SHARE = 0.05;

/** The same for saving the run. */
const SAVE_MS = 2000;
const SAVE_SHARE = 0.03;
/** A chain answers every few hundredths of a second, or after each sweep if those take longer. */
const SILENT_SECONDS = 10;
/** One sweep of a birth-death skyline scouts for other modes, which takes as long as hundreds of the others. */
const SCOUTING_SECONDS = 600;

/** `file` is the run file, when a save is due. */
export type RunEvent =
  { phase: "running" | "paused" | "finished"; report: Report; file?: Blob } | { phase: "failed"; problem: InputError };

interface StartedChain {
  remote: Remote<ChainApi>;
  sweeps: number;
}

interface Chain extends StartedChain, Workload {
  /** Set at its first answer, since the time that takes is unknown. */
  watchdog?: Watchdog;
}

export function filesOf(run: RunHandle): Map<string, Uint8Array> {
  const files = new Map<string, Uint8Array>();
  run.files(files);
  return files;
}

/** Takes a port to a fresh Worker for each chain. */
export function startChains(run: RunHandle, ports: MessagePort[]): Promise<StartedChain[]> {
  const [analysis, files] = [run.analysis(), filesOf(run)];
  const started = ports.map(async (port, index) => {
    const remote = wrap<ChainApi>(port);
    return { remote, sweeps: await remote.start(analysis, files, index, run.state(index)) };
  });
  return Promise.all(started);
}

export class Sampling {
  private readonly chains: Chain[];
  private phase: RunEvent["phase"] | "pausing" = "paused";
  /** Milliseconds spent running before the latest start, and when that was. */
  private banked = 0;
  private startedAt = 0;
  private nextReportAt = 0;
  private nextSaveAt = 0;

  constructor(
    private readonly run: RunHandle,
    started: StartedChain[],
    private readonly tell: (event: RunEvent) => void,
  ) {
    this.chains = started.map((chain) => ({ ...chain, requests: 0 }));
  }

  carryOn(): void {
    if (this.isOver()) return;
    if (this.phase === "paused") this.startedAt = performance.now();
    this.phase = "running";
    this.report("running");
    this.proceed();
  }

  /** Takes effect once the chains have answered the requests that they hold. */
  pause(): void {
    if (this.phase === "running") this.phase = "pausing";
  }

  stop(): void {
    if (this.isOver()) return;
    this.run.stop();
    this.proceed();
  }

  private isOver(): boolean {
    return this.phase === "finished" || this.phase === "failed";
  }

  private seconds(): number {
    const isTicking = this.phase === "running" || this.phase === "pausing";
    return (this.banked + (isTicking ? performance.now() - this.startedAt : 0)) / 1000;
  }

  private proceed(): void {
    if (this.run.hasEnded()) {
      this.halt("finished");
    } else if (this.phase === "running") {
      this.handOutWork();
      if (performance.now() >= this.nextReportAt) this.report("running");
    } else if (this.chains.every(({ requests }) => requests === 0)) {
      this.halt("paused");
    }
  }

  private handOutWork(): void {
    const limit = this.run.limit();
    const unfinished = this.chains.filter(({ sweeps }) => sweeps < limit);
    const runningMs = performance.now() - this.startedAt;
    for (const chain of nextRequests(unfinished, CORES, runningMs)) void this.request(chain, limit);
  }

  private async request(chain: Chain, limit: number): Promise<void> {
    const askedAt = performance.now();
    chain.requests++;
    try {
      const batch = await chain.remote.advance(limit);
      chain.requests--;
      if (this.isOver()) return;
      chain.watchdog ??= new Watchdog(
        this.run.analysis().population?.model === "birth-death-skyline" ? SCOUTING_SECONDS : SILENT_SECONDS,
        () => chain.requests > 0,
        (problem) => this.fail(problem),
        (performance.now() - askedAt) / 1000,
      );
      chain.watchdog.signOfLife();
      if (batch) {
        chain.sweeps = batch.sweeps;
        this.run.absorb(batch.bytes, this.seconds());
      }
      this.proceed();
    } catch (thrown) {
      this.fail(asProblem(thrown));
    }
  }

  private fail(problem: InputError): void {
    if (this.isOver()) return;
    this.enter("failed");
    this.tell({ phase: "failed", problem });
  }

  private halt(phase: "paused" | "finished"): void {
    this.banked = this.seconds() * 1000;
    this.enter(phase);
    this.report(phase);
  }

  private enter(phase: RunEvent["phase"]): void {
    this.phase = phase;
    if (this.isOver()) for (const { watchdog } of this.chains) watchdog?.stop();
  }

  private report(phase: "running" | "paused" | "finished"): void {
    const file = phase !== "running" || performance.now() >= this.nextSaveAt ? this.save() : undefined;
    const start = performance.now();
    const report = this.run.report();
    this.tell({ phase, report, file });
    // The first curve is shown as soon as there is one.
    const wait = report.summary ? Math.max(REPORT_MS, (performance.now() - start) / REPORT_SHARE) : 0;
    this.nextReportAt = start + wait;
  }

  private save(): Blob {
    const start = performance.now();
    const file = asBlob(...this.run.runFile());
    this.nextSaveAt = start + Math.max(SAVE_MS, (performance.now() - start) / SAVE_SHARE);
    return file;
  }
}
