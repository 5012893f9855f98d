// Real sizes on the command line: one chain's ESS per second and peak memory, beside an earlier commit's.

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { LARGE_CASES } from "../cases.ts";
import { mixingOfLog } from "../ess.ts";
import { flags, PYTHON, timed } from "../programs.ts";
import { inParallel, type Recorder } from "../recorder.ts";
import type { LargeResult } from "../results.ts";
import { SHARED } from "../shared.ts";

/** Runs a command, and prints its peak memory in kilobytes. */
const WITH_PEAK = `import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)`;

/** The thousand loci as FASTA files, which every version reads, or as unphased individuals in ipyrad's layout. */
function writeRad(name: string, folder: string): string {
  const source = join(SHARED, "large", "rad-1000");
  const files =
    name === "rad-1000"
      ? unzipSync(readFileSync(join(source, "phased.zip")))
      : { "a.loci.gz": readFileSync(join(source, "unphased.loci.gz")) };
  mkdirSync(folder, { recursive: true });
  for (const [file, bytes] of Object.entries(files)) writeFileSync(join(folder, file), bytes);
  const loci = Object.keys(files).map((file) => `[[locus]]\nfile = "${file}"\nfactor = 2\nrate = 1.5e-8`);
  const settings = "[substitution]\nlinked = true\ngamma_categories = 1\n[run]\nlog_ages = [5e3, 2e4, 4e4, 8e4, 3e5]";
  writeFileSync(join(folder, "analysis.toml"), [settings, ...loci].join("\n"));
  return folder;
}

async function measure(program: string, name: string, seed: number, seconds: number, out: string) {
  const options = flags({ seed, chains: 1, ess: 1e6, "max-seconds": seconds, out });
  const isRad = name.startsWith("rad-");
  const analysis = join(isRad ? writeRad(name, `${out}-input`) : join(SHARED, "large", name), "analysis.toml");
  const { output, cpuSeconds } = await timed([PYTHON, "-c", WITH_PEAK, program, "run", analysis, ...options]);
  const { sweeps } = JSON.parse(readFileSync(join(out, "summary.json"), "utf8"));
  return {
    name,
    seed,
    sweeps,
    cpuSeconds,
    peakBytes: 1024 * Number(output),
    ...(await mixingOfLog(join(out, "chain-1.log"), [], !isRad)),
  };
}

export async function large(recorder: Recorder): Promise<void> {
  const { largeCases, seeds, jobs, scale, peerScale, program, baseline } = recorder.settings;
  const task = (path: string, name: string, seed: number, seconds: number) => () =>
    recorder.measure(
      "large",
      `${name} seed ${seed}${path === program ? "" : " baseline"}`,
      async (out): Promise<LargeResult> => ({
        isBaseline: path !== program,
        ...(await measure(path, name, seed, seconds, out)),
      }),
    );
  const tasks = seeds.flatMap((seed) =>
    largeCases.flatMap((name) => {
      const { seconds, baselineSeconds } = LARGE_CASES[name];
      const earlier = baseline && baselineSeconds > 0 ? [task(baseline, name, seed, baselineSeconds * peerScale)] : [];
      return [...earlier, task(program, name, seed, seconds * scale)];
    }),
  );
  await inParallel(jobs, tasks);
}
