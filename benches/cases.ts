// The benchmark's cases, and how long each program gets on them.

import { readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { isPublished, PUBLISHED, publishedInput } from "./published.ts";
import { SHARED } from "./shared.ts";

export interface Budget {
  /** The chain's time in its Worker. The native run then makes as many sweeps. */
  seconds: number;
  peerSeconds: number;
  /** BEAST's rough pace, which turns its seconds into a chain length. No figure is computed from it. */
  peerStepsPerSecond: number;
}

export const CASES = {
  "hcv-ebsp": { seconds: 25, peerSeconds: 190, peerStepsPerSecond: 27_000 },
  "hcv-bsp": { seconds: 25, peerSeconds: 190, peerStepsPerSecond: 22_000 },
  "bottleneck-32": { seconds: 30, peerSeconds: 120, peerStepsPerSecond: 10_000 },
  "four-loci": { seconds: 10, peerSeconds: 80, peerStepsPerSecond: 95_000 },
  "dengue-ebsp": { seconds: 8, peerSeconds: 60, peerStepsPerSecond: 90_000 },
  "zika-florida": { seconds: 40, peerSeconds: 900, peerStepsPerSecond: 10_000 },
  "rsv-codons": { seconds: 20, peerSeconds: 400, peerStepsPerSecond: 15_000 },
} satisfies Record<string, Budget>;

export type CaseName = keyof typeof CASES;

/** The seconds of one chain, and of the baseline's: enough for an ESS over 100. At 0 the baseline is left out. */
export const LARGE_CASES = {
  h1n1: { seconds: 70, baselineSeconds: 600 },
  "genomes-1000": { seconds: 20, baselineSeconds: 140 },
  zika: { seconds: 20, baselineSeconds: 50 },
  ebola: { seconds: 8, baselineSeconds: 8 },
  bison: { seconds: 20, baselineSeconds: 40 },
  "genomes-10000": { seconds: 120, baselineSeconds: 0 },
  "rad-1000": { seconds: 120, baselineSeconds: 700 },
  "rad-1000-unphased": { seconds: 150, baselineSeconds: 0 },
};

export type LargeName = keyof typeof LARGE_CASES;

/** An analysis as the page gets it: the text of its file, and its data by base name. */
export interface Input {
  analysis: string;
  files: Record<string, string>;
}

export function analysisPath(name: string): string {
  return join(SHARED, "analyses", `${name}.toml`);
}

export function readCase(name: string): Input {
  if (isPublished(name)) return publishedInput(name);
  const path = analysisPath(name);
  const analysis = readFileSync(path, "utf8");
  const named = [...analysis.matchAll(/^(?:file|dates) = "(.+)"/gm)].map(([, file = ""]) => file);
  const files = named.map((file) => [basename(file), readFileSync(join(dirname(path), file), "utf8")]);
  return { analysis, files: Object.fromEntries(files) };
}

/** Writes a case into a folder, and gives the path of its analysis file. */
export function writeCase({ analysis, files }: Input, folder: string): string {
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const path = join(folder, "case.toml");
  writeFileSync(path, analysis.replace(/^((?:file|dates) = ").*\//gm, "$1"));
  return path;
}

/** The ages at which log N is judged. */
export function logAges(name: CaseName): number[] {
  if (isPublished(name)) return PUBLISHED[name].ages;
  return JSON.parse(readFileSync(join(SHARED, "reference", "posteriors", `${name}.json`), "utf8")).times;
}
