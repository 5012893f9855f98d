// Effective sample sizes, by the one estimator that judges both Skyglass and BEAST.

import { peerScript } from "./programs.ts";

export interface Mixing {
  /** Of each quantity that counts, after a tenth is dropped as burn-in. */
  ess: Record<string, number>;
  minEss: number;
  slowest: string;
}

const COUNTED = /^(likelihood$|changes$|height\.|rate\.|rate_cv\.|logN@)/;

/** These stand in where the log has no N(t). */
const OF_POPULATION = /^(popSize|logPopSize|growthRate$|precision$)/;

/** The rows of a tab-separated table, its header first. */
export function rowsOf(text: string): string[][] {
  const lines = text.split("\n").filter((line) => line.trim() && !line.startsWith("#"));
  return lines.map((line) => line.trimEnd().split("\t"));
}

/** `constant` names what the model fixes. Any other quantity that never moves has an ESS of 0. Among hundreds of loci, the
 * least ESS of their roots is noise, so `countsRoots` is then false. */
export function mixing(sizes: [string, number][], constant: string[] = [], countsRoots = true): Mixing {
  const hasCurve = sizes.some(([name]) => name.startsWith("logN@"));
  const counts = (name: string) => COUNTED.test(name) || (!hasCurve && OF_POPULATION.test(name));
  const counted = sizes.filter(
    ([name]) => counts(name) && !constant.includes(name) && (countsRoots || !name.startsWith("height.")),
  );
  for (const needed of ["likelihood", countsRoots ? "height." : "logN@"]) {
    if (!counted.some(([name]) => name.startsWith(needed))) throw new Error(`the log has no column ${needed}`);
  }
  const [slowest, minEss] = counted.reduce((least, next) => (next[1] < least[1] ? next : least));
  return { ess: Object.fromEntries(counted), minEss, slowest };
}

export async function mixingOfLog(path: string, constant: string[] = [], countsRoots = true): Promise<Mixing> {
  const [header = [], ...rows] = rowsOf(await peerScript("ess.py", [path]));
  const sizes = rows.map((cells): [string, number] => [cells[0] ?? "", Number(cells[header.indexOf("ess")])]);
  return mixing(sizes, constant, countsRoots);
}
