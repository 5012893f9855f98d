// The test suites. Each starts as soon as what it needs is built and installed.

import { installFirefox, installHeadlessChromium } from "./browsers.ts";
import { inBackground, installDebianPackages, isDebian, type Jobs, once, run, runPackage, together } from "./shell.ts";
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

function testProjects(projects: readonly Suite[]): Promise<void> {
  const chosen = projects.map((project) => `--project=${project}`);
  return runPackage("playwright", ["test", "--config", "pkg-config/playwright.config.ts", ...chosen]);
}

async function installPrograms(suites: readonly Suite[]): Promise<void> {
  if (suites.includes("browser")) {
    await installHeadlessChromium();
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
  // The projects compare with the command line. Building it as the native suite does spares a second build.
  const compile = once(() => testNatively(suites.includes("native") ? ["--no-run"] : ["--no-run", "--test", "cli"]));
  const needs: Jobs = { native: compile, programs: once(() => installPrograms(suites)) };
  if (suites.includes("browser")) needs.site = once(build);

  const jobs: Jobs = projects.length > 0 ? { ...needs } : {};
  // The browser's tests often wait, and have time limits. The native ones have none, and fill the gaps.
  if (suites.includes("native")) jobs.native = () => compile().then(() => inBackground(() => testNatively([])));
  if (suites.includes("wasm")) jobs.wasm = () => inBackground(testWasm);
  if (projects.length > 0) jobs.playwright = () => together(needs).then(() => testProjects(projects));
  await together({ ...jobs, ...others });
}
