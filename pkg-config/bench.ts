// `npm run bench`: reads its options, installs and builds what the chosen parts need, and runs them.
// docs/reference/performance.md describes both.

import { existsSync, mkdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join, resolve } from "node:path";
import { CASES, type CaseName, LARGE_CASES, type LargeName } from "../benches/cases.ts";
import { genealogies } from "../benches/parts/genealogies.ts";
import { growth } from "../benches/parts/growth.ts";
import { large } from "../benches/parts/large.ts";
import { page, stop } from "../benches/parts/page.ts";
import { speed } from "../benches/parts/speed.ts";
import { PYTHON } from "../benches/programs.ts";
import { Recorder, type Settings } from "../benches/recorder.ts";
import { SHARED } from "../benches/shared.ts";
import { tables } from "../benches/tables.ts";
import { installChromium } from "./browsers.ts";
import { chosen } from "./choices.ts";
import { findOnPath, installDebianPackages, isDebian, output, root, run, TaskError } from "./shell.ts";
import { buildSite } from "./site.ts";
import { targetFolder } from "./toolchain.ts";
import { buildWasm } from "./wasm.ts";

export const benchOptions = {
  cases: { type: "string" },
  baseline: { type: "string" },
  seeds: { type: "string" },
  jobs: { type: "string" },
  scale: { type: "string" },
  "peer-scale": { type: "string" },
  "no-build": { type: "boolean" },
} as const;

type Options = { [Key in Exclude<keyof typeof benchOptions, "no-build">]?: string } & {
  "no-build"?: boolean;
  quick?: boolean;
};

const PARTS = { speed, large, growth, page, stop, genealogies };

function numberOf(flag: string, text: string, least: number, kind: "number" | "whole number"): number {
  const value = text.trim() ? Number(text) : NaN;
  if (value >= least && (kind === "number" ? Number.isFinite(value) : Number.isSafeInteger(value))) return value;
  throw new TaskError(`--${flag} cannot be "${text}". Give a ${kind} of at least ${least}.`);
}

function settingsFrom(options: Options): Settings {
  const { quick = false, seeds = "1,2,3", scale = "1", jobs = String(Math.min(2, availableParallelism())) } = options;
  const names = chosen(options.cases?.split(","), Object.keys({ ...CASES, ...LARGE_CASES }));
  return {
    cases: names.filter((name): name is CaseName => name in CASES),
    largeCases: names.filter((name): name is LargeName => name in LARGE_CASES),
    seeds: [...new Set(seeds.split(",").map((seed) => numberOf("seeds", seed, 1, "whole number")))],
    jobs: numberOf("jobs", jobs, 1, "whole number"),
    scale: numberOf("scale", scale, 0.001, "number"),
    peerScale: numberOf("peer-scale", options["peer-scale"] ?? scale, 0, "number"),
    program: resolve(root, targetFolder, quick ? "debug" : "release", "skyglass"),
    quick,
    folder: resolve(root, targetFolder, "bench", new Date().toISOString().replace(/:|\..*/g, "")),
  };
}

async function installNumpy(): Promise<void> {
  const hasNumpy = () => output(PYTHON, ["-c", "import numpy"]) !== undefined;
  if (isDebian && !hasNumpy()) await installDebianPackages(["python3-numpy"]);
  if (!hasNumpy()) throw new TaskError(`The ESS estimator needs numpy. Install it for ${PYTHON}, or set PYTHON.`);
}

async function installBeast(): Promise<void> {
  if (isDebian)
    await installDebianPackages(["beast-mcmc", "beast2-mcmc", "libhmsbeagle1v5", "libhmsbeagle-java", "dpkg-dev"]);
  if (findOnPath("beast2-mcmc")) return;
  throw new TaskError("The peer is Debian's beast2-mcmc with BEAGLE. Install it, or leave it out by --peer-scale 0.");
}

/** Gives the path of a commit's command line, which is built once and kept. */
async function buildBaseline(commit: string): Promise<string> {
  const hash = output("git", ["rev-parse", "--verify", "--quiet", "--end-of-options", `${commit}^{commit}`]);
  if (!hash) throw new TaskError(`--baseline cannot be "${commit}". Give a commit of this repository.`);
  const folder = resolve(root, targetFolder, "baseline", hash);
  const program = join(folder, "target", "release", "skyglass");
  if (existsSync(program)) return program;
  mkdirSync(folder, { recursive: true });
  await run("git", ["archive", "--output", `${folder}.tar`, hash]);
  await run("tar", ["-xf", `${folder}.tar`, "-C", folder]);
  await run("cargo", [
    "build",
    "--locked",
    "--release",
    "--manifest-path",
    join(folder, "Cargo.toml"),
    "--target-dir",
    join(folder, "target"),
  ]);
  return program;
}

export async function bench(names: string[], options: Options): Promise<void> {
  const parts = chosen(names, Object.keys(PARTS) as (keyof typeof PARTS)[]);
  const settings = settingsFrom(options);
  const needs = (...some: typeof parts) => some.some((part) => parts.includes(part));
  if (!existsSync(join(SHARED, "peers"))) {
    throw new TaskError(`The benchmark reads its cases and BEAST's runner from ${SHARED}. Put that folder there.`);
  }
  const inBrowser = needs("speed", "growth", "page", "genealogies");
  if (inBrowser) await installChromium();
  if (needs("speed", "large", "growth")) await installNumpy();
  if (needs("speed") && settings.peerScale > 0) await installBeast();
  if (!options["no-build"]) {
    if (inBrowser) await buildWasm(settings.quick ? "quick" : "shipped");
    if (needs("page")) await buildSite();
    if (needs("speed", "large", "stop"))
      await run("cargo", ["build", "--locked", ...(settings.quick ? [] : ["--release"])]);
  }

  if (options.baseline) settings.baseline = await buildBaseline(options.baseline);

  const recorder = new Recorder(settings);
  console.error(`results.json and tables.md are kept up to date in ${settings.folder}`);
  const print = () => console.log(`\n${tables(recorder.results)}`);
  process.once("SIGINT", () => {
    print();
    process.exit(130);
  });
  for (const part of parts) await PARTS[part](recorder);
  print();
  if (recorder.results.failures.length > 0) throw new TaskError("Some measurements failed; they are listed above.");
}
