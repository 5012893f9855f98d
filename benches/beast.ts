// The peer: Debian's BEAST 2 with BEAGLE, on one thread.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type CaseName, logAges, SHARED } from "./cases.ts";
import { type Mixing, mixing, mixingOfLog, rowsOf } from "./ess.ts";
import { flags, peerScript, timed } from "./programs.ts";

export interface BeastRun extends Mixing {
  steps: number;
  cpuSeconds: number;
}

export function runBeast(name: CaseName, seed: number, steps: number, folder: string): Promise<BeastRun> {
  return name === "hcv-bsp" ? runTutorial(seed, steps, folder) : runEbsp(name, seed, steps, folder);
}

async function runEbsp(name: CaseName, seed: number, steps: number, out: string): Promise<BeastRun> {
  await peerScript("beast_run.py", [name, ...flags({ program: "beast2", steps, seed, out })]);
  const summary: { peer: { cpu_seconds: number }; quantities: Record<string, { ess: number }> } = JSON.parse(
    readFileSync(join(out, "summary.json"), "utf8"),
  );
  const sizes = Object.entries(summary.quantities).map(([quantity, { ess }]): [string, number] => [quantity, ess]);
  return { steps, cpuSeconds: summary.peer.cpu_seconds, ...mixing(sizes) };
}

/** The tutorial's own input, changed only in its length and in writing less to the screen. */
async function runTutorial(seed: number, steps: number, folder: string): Promise<BeastRun> {
  const xml = readFileSync(join(SHARED, "data", "tutorial", "hcv_coal.xml"), "utf8")
    .replace(/chainLength="\d+"/, `chainLength="${steps}"`)
    .replace(/(id="screenlog".*logEvery=)"\d+"/, '$1"100000"');
  writeFileSync(join(folder, "run.xml"), xml);
  const words = ["beast2-mcmc", "-threads", "1", "-beagle_SSE", "-seed", String(seed), "-overwrite", "run.xml"];
  const { output, cpuSeconds } = await timed(words, { JAVA_TOOL_OPTIONS: "-XX:+UseSerialGC" }, folder);
  writeFileSync(join(folder, "screen.txt"), output);
  if (!output.includes("VECTOR_SSE")) throw new Error("BEAST did not use BEAGLE with SSE; see screen.txt");
  const read = (file: string) => readFileSync(join(folder, file), "utf8");
  const path = join(folder, "skyline.log");
  writeFileSync(path, skylineLog(read("run.log"), read("run-hcv.trees"), logAges("hcv-bsp")));
  return { steps, cpuSeconds, ...(await mixingOfLog(path)) };
}

/** A log of the quantities that count, from the log and trees of BEAST's Bayesian skyline. */
export function skylineLog(log: string, trees: string, ages: number[]): string {
  const newicks = new Map([...trees.matchAll(/^tree STATE_(\d+) = (.*)$/gm)].map(([, state, tree]) => [state, tree]));
  const [header = [], ...rows] = rowsOf(log);
  const lines = rows.map((cells) => {
    const columns = (prefix: string) => cells.filter((_, i) => header[i]?.startsWith(prefix)).map(Number);
    const newick = newicks.get(cells[0]);
    if (!newick) throw new Error(`BEAST wrote no tree for step ${cells[0]}`);
    const coalescences = coalescentAges(newick);
    // Each size holds up to the last coalescence of its group, and the oldest goes on past the root.
    let count = 0;
    const ends = columns("bGroupSizes").map((size) => {
      count += size;
      return count < coalescences.length ? (coalescences[count - 1] ?? NaN) : Infinity;
    });
    const sizes = ages.map((age) => columns("bPopSizes")[ends.findIndex((end) => age <= end)] ?? NaN);
    return [cells[0], ...columns("likelihood"), ...columns("Tree.height"), ...sizes.map(Math.log)];
  });
  const names = ["state", "likelihood", "height.hcv", ...ages.map((age) => `logN@${age}`)];
  return [names, ...lines].map((cells) => `${cells.join("\t")}\n`).join("");
}

/** In rising order, for a tree whose tips all have age 0. */
function coalescentAges(newick: string): number[] {
  const ages: number[] = [];
  // The age at the top of the branch just read, which is its parent's.
  let top = 0;
  for (const [, closing, length] of newick.replace(/\[.*?\]/g, "").matchAll(/(\)?)[^(),:;]*:([^(),;]+)|\);/g)) {
    if (closing !== "") ages.push(top);
    top = (closing ? top : 0) + Number(length);
  }
  return ages.sort((a, b) => a - b);
}
