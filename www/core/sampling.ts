// The coordinator's loop: keeps every chain busy, gathers their batches, and reports now and then.

import type { Remote } from "comlink";
import type { InputError, Report, RunHandle } from "#core";
import type { ChainApi } from "./chain.worker.ts";
import { asProblem } from "./problems.ts";

/** The requests that each chain holds, so that it has work while the coordinator is summarising. */
const QUEUE_LENGTH = 4;
/** The shortest time between reports, and the largest share of a core that making them may take. */
const REPORT_MS = 250;
const REPORT_SHARE = 0.05;

export type RunEvent =
  { phase: "running" | "paused" | "finished"; report: Report } | { phase: "failed"; problem: InputError };

interface Chain {
  remote: Remote<ChainApi>;
  sweeps: number;
  requests: number;
}

export class Sampling {
  private readonly chains: Chain[];
  private phase: RunEvent["phase"] | "pausing" = "paused";
  /** Milliseconds spent running before the latest start, and when that was. */
  private banked = 0;
  private startedAt = 0;
  private nextReportAt = 0;

  constructor(
    private readonly run: RunHandle,
    remotes: Remote<ChainApi>[],
    private readonly tell: (event: RunEvent) => void,
  ) {
    this.chains = remotes.map((remote) => ({ remote, sweeps: 0, requests: 0 }));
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
      const limit = this.run.limit();
      for (const chain of this.chains) {
        while (chain.requests < QUEUE_LENGTH && chain.sweeps < limit) void this.request(chain, limit);
      }
      if (performance.now() >= this.nextReportAt) this.report("running");
    } else if (this.chains.every(({ requests }) => requests === 0)) {
      this.halt("paused");
    }
  }

  private async request(chain: Chain, limit: number): Promise<void> {
    chain.requests++;
    try {
      const batch = await chain.remote.advance(limit);
      chain.requests--;
      if (this.isOver()) return;
      if (batch) {
        chain.sweeps = batch.sweeps;
        this.run.absorb(batch.bytes, this.seconds());
      }
      this.proceed();
    } catch (thrown) {
      this.phase = "failed";
      this.tell({ phase: "failed", problem: asProblem(thrown) });
    }
  }

  private halt(phase: "paused" | "finished"): void {
    this.banked = this.seconds() * 1000;
    this.phase = phase;
    this.report(phase);
  }

  private report(phase: "running" | "paused" | "finished"): void {
    const start = performance.now();
    this.tell({ phase, report: this.run.report(this.seconds()) });
    this.nextReportAt = start + Math.max(REPORT_MS, (performance.now() - start) / REPORT_SHARE);
  }
}
