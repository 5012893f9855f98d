// The peer: Debian's BEAST with BEAGLE, on one thread.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type CaseName, logAges } from "./cases.ts";
import { type Mixing, mixing, mixingOfLog, rowsOf } from "./ess.ts";
import { flags, peerScript, timed } from "./programs.ts";
import { isPublished, publishedXml } from "./published.ts";
import { SHARED } from "./shared.ts";

/** In the log of a BEAST file that others wrote. */
const ROWS = 5_000;
/** The Skygrid's operator needs these, and Debian's launcher leaves them out. */
const CLASSPATH = ["netlib-java", "f2jutil", "jlapack-blas", "jlapack-lapack", "jlapack-xerbla"]
  .map((jar) => `/usr/share/java/${jar}.jar`)
  .join(":");

export interface BeastRun extends Mixing {
  steps: number;
  cpuSeconds: number;
}

export function runBeast(name: CaseName, seed: number, steps: number, folder: string): Promise<BeastRun> {
  if (isPublished(name)) return runXml(name, publishedXml(name), seed, steps, folder);
  if (name !== "hcv-bsp") return runEbsp(name, seed, steps, folder);
  return runXml(name, readFileSync(join(SHARED, "data", "tutorial", "hcv_coal.xml"), "utf8"), seed, steps, folder);
}

async function runEbsp(name: CaseName, seed: number, steps: number, out: string): Promise<BeastRun> {
  await peerScript("beast_run.py", [name, ...flags({ program: "beast2", steps, seed, out })]);
  const summary: { peer: { cpu_seconds: number }; quantities: Record<string, { ess: number }> } = JSON.parse(
    readFileSync(join(out, "summary.json"), "utf8"),
  );
  const sizes = Object.entries(summary.quantities).map(([quantity, { ess }]): [string, number] => [quantity, ess]);
  return { steps, cpuSeconds: summary.peer.cpu_seconds, ...mixing(sizes) };
}

/** The authors' own input, changed only in its length, in how often it logs, and in its classes' present names. */
async function runXml(name: CaseName, xml: string, seed: number, steps: number, folder: string): Promise<BeastRun> {
  const isBeast1 = xml.includes("<mcmc ");
  const changed = (isBeast1 ? xml : withPresentClasses(xml))
    .replace(/chainLength="\d+"/, `chainLength="${steps}"`)
    .replace(/logEvery="\d+"/g, `logEvery="${Math.ceil(steps / ROWS)}"`)
    .replace(/(id="screenlog".*logEvery=)"\d+"/i, '$1"100000"')
    .replace(/fileName="[^"]*\.(log|trees)"/g, 'fileName="run.$1"');
  writeFileSync(join(folder, "run.xml"), changed);
  const program = isBeast1 ? ["beast-mcmc", "-threads", "0"] : ["beast2-mcmc", "-threads", "1"];
  const words = [...program, "-beagle_SSE", "-seed", String(seed), "-overwrite", "run.xml"];
  const { output, cpuSeconds } = await timed(words, { JAVA_TOOL_OPTIONS: "-XX:+UseSerialGC", CLASSPATH }, folder);
  writeFileSync(join(folder, "screen.txt"), output);
  if (!output.includes("VECTOR_SSE")) throw new Error("BEAST did not use BEAGLE with SSE; see screen.txt");
  const [path, read] = [join(folder, "counted.log"), (file: string) => readFileSync(join(folder, file), "utf8")];
  // BEAST 1 exits with 0 even when its chain has failed.
  if (rowsOf(read("run.log")).length < ROWS) throw new Error("BEAST stopped early; see screen.txt");
  writeFileSync(path, countedLog(read("run.log"), read("run.trees"), logAges(name)));
  return { steps, cpuSeconds, ...(await mixingOfLog(path)) };
}

/** BEAST 2.7 moved the classes that older files name. */
function withPresentClasses(xml: string): string {
  if (xml.includes("beast.base.")) return xml;
  const packages = `evolution evolution.alignment evolution.branchratemodel evolution.likelihood evolution.operator
    evolution.sitemodel evolution.substitutionmodel evolution.tree evolution.tree.coalescent inference
    inference.distribution inference.operator inference.parameter`.split(/\s+/);
  return xml
    .replace(/ required="[^"]*"/, "")
    .replace(/namespace="[^"]*"/, `namespace="${packages.map((name) => `beast.base.${name}`).join(":")}"`)
    .replace(/beast\.math\.distributions\./g, "beast.base.inference.distribution.")
    .replace(/beast\.evolution\./g, "beast.base.evolution.")
    .replace("tree.RandomTree", "tree.coalescent.RandomTree")
    .replace("tree.TreeWithMetaDataLogger", "TreeWithMetaDataLogger")
    .replace(/spec="util\./g, 'spec="');
}

/** Our names for BEAST's columns. */
const COLUMNS = {
  likelihood: /^likelihood$/,
  "height.data": /^(Tree\.height|TreeHeight|treeModel\.rootHeight)/,
  "rate.data": /^(clockRate|ucld\.mean)/,
  "rate_cv.data": /^coefficientOfVariation/,
};

/** A log of the quantities that count, from the log and trees of BEAST's Bayesian skyline or Skygrid. */
function countedLog(log: string, trees: string, ages: number[]): string {
  const newicks = new Map([...trees.matchAll(/^tree STATE_(\d+) = (.*)$/gm)].map(([, state, tree]) => [state, tree]));
  const [header = [], ...rows] = rowsOf(log);
  const found = Object.entries(COLUMNS).filter(([, pattern]) => header.some((name) => pattern.test(name)));
  const lines = rows.map((cells) => {
    const columns = (pattern: RegExp) => cells.filter((_, i) => pattern.test(header[i] ?? "")).map(Number);
    const [[cutoff], grid] = [columns(/^skygrid\.cutOff/), columns(/^skygrid\.logPopSize/)];
    const logSizes = cutoff
      ? ages.map((age) => grid[Math.floor((age / cutoff) * (grid.length - 1))])
      : skylineSizes(newicks.get(cells[0]), columns(/^bGroupSizes/), columns(/^bPopSizes/), ages).map(Math.log);
    return [cells[0], ...found.map(([, pattern]) => columns(pattern)[0]), ...logSizes];
  });
  const names = ["state", ...found.map(([name]) => name), ...ages.map((age) => `logN@${age}`)];
  return [names, ...lines].map((cells) => `${cells.join("\t")}\n`).join("");
}

/** Each size holds up to the last coalescence of its group, and the oldest goes on past the root. */
function skylineSizes(newick: string | undefined, groups: number[], sizes: number[], ages: number[]): number[] {
  if (!newick) throw new Error("BEAST logged a state without its tree");
  const coalescences = coalescentAges(newick);
  let count = 0;
  const ends = groups.map((size) => {
    count += size;
    return count < coalescences.length ? (coalescences[count - 1] ?? NaN) : Infinity;
  });
  return ages.map((age) => sizes[ends.findIndex((end) => age <= end)] ?? NaN);
}

/** In rising order. Read backwards, a Newick tree gives each branch's length before all that hangs from it. */
function coalescentAges(newick: string): number[] {
  const [depths, open] = [[] as number[], [] as number[]];
  let [depth, deepest] = [0, 0];
  for (const token of (newick.replace(/\[.*?\]/g, "").match(/[()]|:[^(),;]+/g) ?? []).reverse()) {
    if (token === "(") open.pop();
    else if (token === ")") for (const list of [depths, open]) list.push(depth);
    else depth = (open.at(-1) ?? 0) + Number(token.slice(1));
    deepest = Math.max(deepest, depth);
  }
  return depths.map((depth) => deepest - depth).sort((a, b) => a - b);
}
