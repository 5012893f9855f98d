// What the benchmark measures: the shape of results.json.

import type { BeastRun } from "./beast.ts";
import type { WorkerRun } from "./browser/host.ts";
import type { CaseName } from "./cases.ts";
import type { Mixing } from "./ess.ts";

export interface Results {
  about: Record<string, string>;
  speed: SpeedResult[];
  peer: PeerResult[];
  large: LargeResult[];
  growth: GrowthResult[];
  cores: CoresResult[];
  memory: MemoryResult[];
  page: PageResult[];
  stop: StopResult[];
  genealogies: GenealogiesResult[];
  failures: string[];
}

export interface SpeedResult extends WorkerRun, Mixing {
  name: CaseName;
  seed: number;
  /** For the same sweeps, whose log is the same and so has the same ESS. */
  native: { cpuSeconds: number; wallSeconds: number };
}

export interface PeerResult extends BeastRun {
  name: CaseName;
  seed: number;
}

export interface LargeResult extends Mixing {
  name: string;
  seed: number;
  isBaseline: boolean;
  sweeps: number;
  cpuSeconds: number;
  peakBytes: number;
}

export interface GrowthResult extends WorkerRun, Mixing {
  axis: string;
  factor: number;
  loci: number;
  sequences: number;
  /** Of all loci together. */
  patterns: number;
}

/** Sweeps per second with one chain, and with two at once. */
export interface CoresResult {
  name: string;
  one: number;
  two: number;
}

export interface MemoryResult extends WorkerRun {
  name: string;
}

export interface PageResult {
  name: string;
  fileBytes: number;
  firstCurveSeconds: number;
  /** By the wall clock, which counts waiting for a core, and by the thread's own. */
  longestTaskMs: number;
  longestTaskCpuMs: number;
}

export interface StopResult {
  name: string;
  seed: number;
  wallSeconds: number;
  cpuSeconds: number;
  converged: boolean;
  sweeps: number;
}

export interface GenealogiesResult {
  drawSeconds: number;
  /** By model. */
  reweightMs: [string, number][];
}
