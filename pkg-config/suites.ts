// The test suites. All that they need is built and installed at once, and then the suites in TypeScript run.

import { installChromium, installFirefox } from "./browsers.ts";
import { installDebianPackages, isDebian, type Jobs, run, runPackage, together } from "./shell.ts";
import { testWasm } from "./wasm.ts";

/** `install` compiles everything three more times, so it runs only when named. */
export const USUAL_SUITES = ["native", "wasm", "browser", "peers"] as const;
export const SUITES = [...USUAL_SUITES, "install"] as const;

type Suite = (typeof SUITES)[number];

/** Every slow test has `slow` in its path. */
export const testFast = () => run("cargo", ["test", "--locked", "--tests", "--", "--skip", "slow"]);

/** In one codegen unit the crate is the least work to compile from nothing, and its slow tests run fastest. */
const testNatively = (args: string[]) =>
  run("cargo", ["test", "--locked", "--config", "profile.dev.package.skyglass.codegen-units=1", ...args]);

async function installPrograms(suites: readonly Suite[]): Promise<void> {
  if (suites.includes("browser")) {
    await installChromium();
    await installFirefox();
  }
  if (suites.includes("peers"))
    await installDebianPackages(["beast-mcmc", "beast2-mcmc", "dpkg-dev", "python3-dendropy", "snakemake"]);
}

/** `build` makes the site for the browser's tests. `others` are jobs to run meanwhile, which must pass too. */
export async function test(asked: readonly Suite[], build: () => Promise<void>, others: Jobs = {}): Promise<void> {
  const suites = asked.filter((suite) => suite !== "peers" || isDebian);
  if (suites.length < asked.length) console.error("The suite `peers` is skipped: it takes its programs from Debian.");
  const projects = suites.filter((suite) => suite !== "native" && suite !== "wasm");
  const jobs: Jobs = {};
  if (suites.includes("native")) jobs.native = () => testNatively([]);
  // The projects compare with the command line. Building it as the native suite does spares a second build.
  else if (projects.length > 0) jobs.native = () => testNatively(["--no-run", "--test", "cli"]);
  if (suites.includes("wasm")) jobs.wasm = testWasm;
  if (suites.includes("browser")) jobs.site = build;
  if (projects.length > 0) jobs.programs = () => installPrograms(suites);
  await together({ ...jobs, ...others });
  if (projects.length === 0) return;
  const chosen = projects.map((project) => `--project=${project}`);
  await runPackage("playwright", ["test", "--config", "pkg-config/playwright.config.ts", ...chosen]);
}
