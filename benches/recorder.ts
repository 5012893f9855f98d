// One run of the benchmark: its settings, and what it has measured, which is saved after every measurement.

import { mkdirSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, totalmem } from "node:os";
import { join } from "node:path";
import { output } from "../pkg-config/shell.ts";
import type { CaseName, LargeName } from "./cases.ts";
import type { Results } from "./results.ts";
import { tables } from "./tables.ts";

export interface Settings {
  cases: CaseName[];
  largeCases: LargeName[];
  seeds: number[];
  jobs: number;
  /** Multiplies every time budget; `peerScale` takes its place for BEAST. */
  scale: number;
  peerScale: number;
  /** The path of the command line. */
  program: string;
  /** That of an earlier commit's, which takes BEAST's place on large data. */
  baseline?: string;
  quick: boolean;
  folder: string;
}

type Kind = Exclude<keyof Results, "about" | "failures">;

export class Recorder {
  readonly results: Results;

  constructor(readonly settings: Settings) {
    const lists = {
      speed: [],
      peer: [],
      large: [],
      growth: [],
      cores: [],
      memory: [],
      page: [],
      stop: [],
      genealogies: [],
    };
    this.results = { about: about(settings), ...lists, failures: [] };
    mkdirSync(settings.folder, { recursive: true });
    this.save();
  }

  /** Makes one measurement, given a folder of its own. A failure is recorded, and the others go on. */
  async measure<K extends Kind>(kind: K, label: string, work: (folder: string) => Promise<Results[K][number]>) {
    const name = `${kind} ${label}`;
    const folder = join(this.settings.folder, name.replaceAll(" ", "-"));
    mkdirSync(folder, { recursive: true });
    const start = performance.now();
    try {
      const list: Results[K][number][] = this.results[kind];
      list.push(await work(folder));
      console.error(`${name}: done in ${((performance.now() - start) / 1000).toFixed(0)} s`);
    } catch (error) {
      const failure = `${name}: ${error instanceof Error ? error.message : error}`
        .replace(/\n +at .*/g, "")
        .replace(/\s+/g, " ");
      this.results.failures.push(failure);
      console.error(failure);
    }
    this.save();
  }

  private save(): void {
    writeFileSync(join(this.settings.folder, "results.json"), `${JSON.stringify(this.results, null, 1)}\n`);
    writeFileSync(join(this.settings.folder, "tables.md"), tables(this.results));
  }
}

function about({ quick, seeds, jobs, scale, peerScale }: Settings): Record<string, string> {
  const version = (name: string) => output("dpkg-query", ["--show", `--showformat=\${Version}`, name]) ?? "unknown";
  return {
    Commit: `${output("git", ["describe", "--always", "--dirty"]) ?? "unknown"}, ${quick ? "quick" : "release"} build`,
    Hardware: `${cpus()[0]?.model}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GiB`,
    Packages: ["chromium", "beast2-mcmc", "libhmsbeagle1v5"].map((name) => `${name} ${version(name)}`).join(", "),
    Options: `--seeds ${seeds} --jobs ${jobs} --scale ${scale} --peer-scale ${peerScale}`,
  };
}

/** Starts the tasks in order, `jobs` at a time. */
export async function inParallel(jobs: number, tasks: (() => Promise<void>)[]): Promise<void> {
  const waiting = tasks.values();
  const lane = async () => {
    for (const task of waiting) await task();
  };
  await Promise.all(Array.from({ length: jobs }, lane));
}
