// The results as Markdown, for docs/reference/performance.md. Whatever has not been measured is left out.

import type { WorkerRun } from "./browser/host.ts";
import { CASES } from "./cases.ts";
import type { Mixing } from "./ess.ts";
import type { GrowthResult, LargeResult, PeerResult, Results, SpeedResult } from "./results.ts";

/** Below this an ESS is too rough to rank by, and tends to be too high. */
const SMALL_ESS = 100;

type Row = Record<string, string | number>;

const figure = (value: number) =>
  Number.isFinite(value) ? value.toLocaleString("en", { maximumSignificantDigits: 3 }) : "–";
const times = (ratio: number) => (Number.isFinite(ratio) ? `${figure(ratio)}×` : "–");
const megabytes = (bytes: number) => figure(bytes / 1e6);
const mark = (runs: Mixing[]) => (runs.some(({ minEss }) => minEss < SMALL_ESS) ? " †" : "");

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return ((sorted[(sorted.length - 1) >> 1] ?? NaN) + (sorted[sorted.length >> 1] ?? NaN)) / 2;
}

function spread(values: number[]): string {
  const range = values.length > 1 ? ` (${figure(Math.min(...values))}–${figure(Math.max(...values))})` : "";
  return figure(median(values)) + range;
}

function table(title: string, rows: Row[]): string {
  const header = Object.keys(rows[0] ?? {});
  const lines = [header, header.map(() => "---"), ...rows.map((row) => Object.values(row))];
  const text = lines.map((cells) => `| ${cells.map((cell) => cell.toLocaleString("en")).join(" | ")} |`).join("\n");
  return rows.length > 0 ? `### ${title}\n\n${text}` : "";
}

function byCase<T extends { name: string }>(runs: T[]): [string, T[]][] {
  return [...new Set(runs.map(({ name }) => name))].map((name) => [name, runs.filter((run) => run.name === name)]);
}

const workerSeconds = (run: WorkerRun) => run.chain.seconds + run.coordinator.seconds;
const workerRate = (run: SpeedResult) => run.minEss / workerSeconds(run);
const nativeRate = (run: SpeedResult) => run.minEss / run.native.cpuSeconds;
const peerRate = (run: PeerResult) => run.minEss / run.cpuSeconds;
const wasmCost = (run: SpeedResult) => workerSeconds(run) / run.native.cpuSeconds;

function speedTables({ speed, peer }: Results): string[] {
  const cases = Object.keys(CASES).map((name) => {
    const runsOf = <T extends { name: string; seed: number }>(runs: T[]) =>
      runs.filter((run) => run.name === name).sort((a, b) => a.seed - b.seed);
    return { name, ours: runsOf(speed), theirs: runsOf(peer) };
  });
  const measured = cases.filter(({ ours, theirs }) => ours.length + theirs.length > 0);
  const summary = measured.map(({ name, ours, theirs }) => ({
    Case: name,
    "One Worker": spread(ours.map(workerRate)) + mark(ours),
    Native: spread(ours.map(nativeRate)) + mark(ours),
    BEAST: spread(theirs.map(peerRate)) + mark(theirs),
    "Worker ÷ BEAST": times(median(ours.map(workerRate)) / median(theirs.map(peerRate))),
    "Native ÷ BEAST": times(median(ours.map(nativeRate)) / median(theirs.map(peerRate))),
    "wasm time ÷ native": spread(ours.map(wasmCost)),
  }));
  const row = (run: SpeedResult | PeerResult): Row => ({
    Case: run.name,
    Program: "steps" in run ? "BEAST" : "Skyglass",
    Seed: String(run.seed),
    "Sweeps or steps": "steps" in run ? run.steps : run.sweeps,
    Seconds:
      "steps" in run
        ? figure(run.cpuSeconds)
        : `${figure(run.chain.seconds)} + ${figure(run.coordinator.seconds)}; ${figure(run.native.cpuSeconds)}`,
    "Least ESS": figure(run.minEss) + mark([run]),
    Of: `\`${run.slowest}\``,
  });
  const runs = measured.flatMap(({ ours, theirs }) => [...ours, ...theirs].map(row));
  return [
    table("Minimum ESS per second: median (range)", summary),
    table("Each run (our seconds: chain's Worker + coordinator; native)", runs),
  ];
}

function largeTable({ large }: Results): string {
  const rate = (run: LargeResult) => run.minEss / run.cpuSeconds;
  const rows = byCase(large).map(([name, runs]) => {
    const [ours = [], earlier = []] = [false, true].map((wanted) =>
      runs.filter(({ isBaseline }) => isBaseline === wanted),
    );
    return {
      Case: name,
      "Least ESS per second": spread(ours.map(rate)) + mark(ours),
      Baseline: spread(earlier.map(rate)) + mark(earlier),
      Ratio: times(median(ours.map(rate)) / median(earlier.map(rate))),
      "ms per sweep": figure(median(ours.map((run) => (1000 * run.cpuSeconds) / run.sweeps))),
      "Peak MB": megabytes(median(ours.map((run) => run.peakBytes))),
      "Baseline's MB": megabytes(median(earlier.map((run) => run.peakBytes))),
    };
  });
  return table("Large data: one chain on the command line", rows);
}

function growthTable({ growth }: Results): string {
  const used = ({ chain }: GrowthResult) => chain.bytes - chain.emptyBytes;
  const rows = growth.map((run) => {
    const base = run.factor > 1 ? growth.find(({ axis, factor }) => axis === run.axis && factor === 1) : undefined;
    const grown = (of: (run: GrowthResult) => number) => (base ? ` (${times(of(run) / of(base))})` : "");
    return {
      Loci: run.loci,
      Sequences: run.sequences,
      Patterns: run.patterns,
      "ms per sweep": figure(run.sweepMs) + grown(({ sweepMs }) => sweepMs),
      "MB in use": megabytes(used(run)) + grown(used),
      Sweeps: run.sweeps,
      "Least ESS": `${figure(run.minEss)} of \`${run.slowest}\``,
      "ESS per second": figure(run.minEss / run.chain.seconds) + mark([run]),
    };
  });
  return table("Growth with the data", rows);
}

function workerTables({ cores, speed, memory }: Results): string[] {
  const paces = byCase(cores).map(([name, runs]) => ({
    Case: name,
    "One chain": spread(runs.map(({ one }) => one)),
    "Two chains": spread(runs.map(({ two }) => two)),
    Ratio: spread(runs.map(({ one, two }) => two / one)),
  }));
  const sizes = byCase([...speed, ...memory]).map(([name, runs]) => {
    const most = (of: (run: WorkerRun) => number) => Math.max(...runs.map(of));
    return {
      Case: name,
      Sweeps: most((run) => run.sweeps),
      "Chain, halfway": megabytes(most((run) => run.halfwayBytes)),
      "Chain, at the end": megabytes(most((run) => run.chain.bytes)),
      "Coordinator of one chain": megabytes(most((run) => run.coordinator.bytes)),
    };
  });
  return [table("Sweeps per second on two cores", paces), table("A Worker's WebAssembly memory, in MB", sizes)];
}

function waitTables({ page, stop, genealogies }: Results): string[] {
  const pages = byCase(page).map(([name, runs]) => ({
    Case: name,
    "Run to first curve, s": spread(runs.map((run) => run.firstCurveSeconds)),
    "Longest task, ms": spread(runs.map((run) => run.longestTaskMs)),
    "Most CPU in a task, ms": spread(runs.map((run) => run.longestTaskCpuMs)),
  }));
  const first = median(stop.filter(({ name }) => name === "hcv-defaults").map((run) => run.wallSeconds));
  const stops = byCase(stop).map(([name, runs]) => ({
    Case: name,
    Seconds: spread(runs.map((run) => run.wallSeconds)),
    "CPU seconds": spread(runs.map((run) => run.cpuSeconds)),
    "Sweeps per chain": spread(runs.map((run) => run.sweeps)),
    "Met the rule": `${runs.filter((run) => run.converged).length} of ${runs.length}`,
    "÷ hcv-defaults": times(median(runs.map((run) => run.wallSeconds)) / first),
  }));
  const reweightings = genealogies.map(({ drawSeconds, reweightMs }) => ({
    "10,000 draws, s": figure(drawSeconds),
    ...Object.fromEntries(reweightMs.map(([model, milliseconds]) => [`\`${model}\`, ms`, figure(milliseconds)])),
  }));
  return [
    table("Post-processing 50 sequences with 200 mutations, in a Worker", reweightings),
    table(`The page, a single file of ${megabytes(page[0]?.fileBytes ?? NaN)} MB`, pages),
    table("Time to the default stop rule, on the command line", stops),
  ];
}

export function tables(results: Results): string {
  const about = Object.entries(results.about).map(([key, value]) => `- ${key}: ${value}`);
  const body = [
    ...speedTables(results),
    largeTable(results),
    growthTable(results),
    ...workerTables(results),
    ...waitTables(results),
  ];
  const note = body.some((text) => text.includes("†")) ? `† Rests on an ESS below ${SMALL_ESS}.` : "";
  const failures = results.failures.map((failure) => `- Failed: ${failure}`);
  return `${[about.join("\n"), ...body, note, failures.join("\n")].filter(Boolean).join("\n\n")}\n`;
}
