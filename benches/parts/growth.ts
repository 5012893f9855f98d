// How a Worker's time and memory grow with the data, and its speed with a second core. One run at a time.

import { readCase } from "../cases.ts";
import { runInWorker, sweepsPerSecond } from "../chromium.ts";
import { mixingOfLog } from "../ess.ts";
import type { Recorder } from "../recorder.ts";
import { type Shape, simulate } from "../simulate.ts";

const AXES: Record<string, (factor: number) => Shape> = {
  loci: (factor) => ({ loci: 32 * factor, sequences: 16, sites: 500, rate: 2e-6 }),
  sequences: (factor) => ({ loci: 1, sequences: 63 * factor, patterns: 150, rate: 1e-5 }),
  patterns: (factor) => ({ loci: 1, sequences: 63, patterns: 150 * factor, rate: 1e-5 }),
};

const SIZES = [
  { factor: 1, seconds: 5 },
  { factor: 10, seconds: 18 },
];
const CORES_SECONDS = 5;
const MEMORY_SECONDS = 2;

export async function growth(recorder: Recorder): Promise<void> {
  const { cases, seeds, scale } = recorder.settings;
  const [seed = 1] = seeds;
  for (const [axis, shapeAt] of Object.entries(AXES)) {
    for (const { factor, seconds } of SIZES) {
      await recorder.measure("growth", `${axis} x${factor}`, async (folder) => {
        const shape = shapeAt(factor);
        const { patterns, ...input } = simulate(shape, seed);
        const [run, log] = await runInWorker({ input, seed, seconds: seconds * scale }, folder);
        return { axis, factor, ...shape, patterns, ...run, ...(await mixingOfLog(log)) };
      });
    }
  }
  for (const name of cases.slice(0, 1)) {
    for (const seed of seeds) {
      await recorder.measure("cores", `${name} seed ${seed}`, async () => {
        const job = { input: readCase(name), seed, seconds: CORES_SECONDS * scale };
        return { name, one: await sweepsPerSecond(job, 1), two: await sweepsPerSecond(job, 2) };
      });
    }
  }
  // The longer runs of the part `speed` say more, where there are any.
  for (const name of cases.filter((name) => !recorder.results.speed.some((run) => run.name === name))) {
    await recorder.measure("memory", name, async (folder) => {
      const [run] = await runInWorker({ input: readCase(name), seed, seconds: MEMORY_SECONDS * scale }, folder);
      return { name, ...run };
    });
  }
}
