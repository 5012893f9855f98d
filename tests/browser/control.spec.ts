// Pausing and stopping, and the promise that one seed gives one answer.

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { root } from "../../pkg-config/shell.ts";
import { type App, EXAMPLE, exampleFile, type Results, rowsOf, test } from "./app.ts";

function expectSameAsCommandLine(results: Results, args: string[]): void {
  const out = test.info().outputPath("command-line");
  const program = join(process.env.CARGO_TARGET_DIR ?? join(root, "target"), "debug", "skyglass");
  execFileSync(program, ["run", ...args, "--out", out], { stdio: "pipe" });
  const names = readdirSync(out).filter((name) => name.startsWith("chain-") || name === "skyline.tsv");
  expect(names).toContain("chain-2.log");
  // Not toEqual, which would print megabytes.
  expect(names.filter((name) => results[name] !== readFileSync(join(out, name), "utf8"))).toEqual([]);
}

async function startExample(app: App, settings: Record<string, number>): Promise<void> {
  await app.add(...readdirSync(EXAMPLE).map(exampleFile));
  await app.sampling(settings);
  await app.button("Run").click();
}

test("with the same seed the page stops where the command line does, with the same samples", async ({ app, page }) => {
  await app.add(exampleFile("mt.fasta"));
  await page.getByLabel("Rate").fill("1e-7");
  await app.sampling({ Seed: 7 });
  expectSameAsCommandLine(await app.runToEnd(), [join(EXAMPLE, "mt.fasta"), "--rate", "1e-7", "--seed", "7"]);
});

test("a pause halts the chains and changes no sample", async ({ app, page }) => {
  await startExample(app, { Seed: 11, Chains: 2, "Fixed number of sweeps": 1500 });
  await page.locator("canvas").waitFor();
  await app.button("Pause").click();
  await expect(app.status).toHaveText(/^Paused/);
  await expect(page.getByLabel("Rate of nuc1")).toBeDisabled();
  const paused = (await app.download())["chain-1.log"];
  await page.waitForTimeout(1000);
  expect((await app.download())["chain-1.log"] === paused).toBe(true);

  const results = await app.runToEnd();
  expect(rowsOf(results["chain-1.log"]).length).toBeGreaterThan(rowsOf(paused).length);
  const flags = ["--seed", "11", "--chains", "2", "--sweeps", "1500"];
  expectSameAsCommandLine(results, [join(EXAMPLE, "analysis.toml"), ...flags]);
});

test("each chain has a Worker, and a stopped run says that it fell short", async ({ app, page }) => {
  await startExample(app, { Chains: 3, "Effective sample size": 20_000 });
  await page.locator("canvas").waitFor();
  expect(page.workers()).toHaveLength(3 + 1);
  await app.button("Stop").click();
  await expect(app.status).toHaveText(/^Finished early.*target was missed/);
  expect(JSON.parse((await app.download())["summary.json"] ?? "").converged).toBe(false);
  await expect.poll(() => page.workers().length).toBe(1);
});

test("a time limit ends the run", async ({ app }) => {
  await startExample(app, { "Time limit": 1, "Effective sample size": 20_000 });
  await expect(app.status).toHaveText(/^Finished at the time limit/);
});
