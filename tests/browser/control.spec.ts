// Pausing and stopping, and the promise that one seed gives one answer.

import { join } from "node:path";
import { expect } from "@playwright/test";
import { ENDLESS, EXAMPLE, exampleFile, expectSameAsCommandLine, rowsOf, test, upload } from "./app.ts";

test("with the same seed the page stops where the command line does, with the same samples", async ({ app, page }) => {
  await app.add(exampleFile("mt.fasta"));
  await page.getByLabel("Rate of mt").fill("1e-7");
  await app.sampling({ Seed: 7 });
  expectSameAsCommandLine(await app.runToEnd(), "run", join(EXAMPLE, "mt.fasta"), "--rate", "1e-7", "--seed", "7");
});

test("a pause halts the chains and changes no sample", async ({ app, page }) => {
  await app.startExample({ Seed: 11, Chains: 2, "Fixed number of sweeps": ENDLESS });
  await expect(app.status).toHaveText(/^Sampling/);
  await app.skyline.waitFor();
  await app.button("Pause").click();
  await expect(app.status).toHaveText(/^Paused/);
  await expect(page.getByLabel("Rate of nuc1")).toBeDisabled();
  const paused = (await app.download())["chain-1.log"];
  await page.waitForTimeout(1000);
  expect((await app.download())["chain-1.log"] === paused).toBe(true);

  await app.run();
  const { results, sweeps } = await app.sampleOnAndStop();
  const lastState = (log = "") => rowsOf(log).at(-1)?.("state") ?? Number.NaN;
  expect(lastState(results["chain-1.log"])).toBeGreaterThan(lastState(paused));
  const flags = ["--seed", "11", "--chains", "2", "--sweeps", String(sweeps)];
  expectSameAsCommandLine(results, "run", join(EXAMPLE, "analysis.toml"), ...flags);
});

test("a run locks every row of a long table of loci, and its end unlocks them", async ({ app }) => {
  const { buffer } = exampleFile("mt.fasta");
  await app.add(...Array.from({ length: 20 }, (_, locus) => upload(`locus${locus}.fasta`, buffer)));
  await expect(app.status).toHaveText(/^Ready/);
  await app.sampling({ "Fixed number of sweeps": ENDLESS });
  await app.button("More settings of locus19").click();
  const table = app.data.getByRole("table");
  await app.run();
  await expect(table.locator(":is(input, select, button):enabled")).toHaveCount(0);
  await expect(app.skyline).toBeInViewport({ ratio: 1 });
  await app.button("Stop").click();
  await expect(table.locator(":disabled")).toHaveCount(0);
});

test("each chain has a Worker, and a stopped run says that it fell short", async ({ app, page }) => {
  await app.startExample({ Chains: 3, "Effective sample size": 20_000 });
  await app.skyline.waitFor();
  expect(page.workers()).toHaveLength(3 + 1);
  await app.button("Stop").click();
  await expect(app.status).toHaveText(/^Finished early.*target was missed/);
  expect(JSON.parse((await app.download())["summary.json"] ?? "").converged).toBe(false);
  await expect.poll(() => page.workers().length).toBe(1);
});

test("a time limit ends the run", async ({ app }) => {
  await app.startExample({ "Time limit": 1, "Effective sample size": 20_000 });
  await expect(app.status).toHaveText(/^Finished at the time limit/);
});

test("Workers start though memory is collected all the while", async ({ app, page }) => {
  await app.add(exampleFile("mt.fasta"));
  await app.sampling({ Chains: 8, "Fixed number of sweeps": 20 });
  await app.run();
  const isFinished = async () => {
    await page.requestGC();
    return app.status.textContent();
  };
  await expect.poll(isFinished, { intervals: [0] }).toMatch(/^Finished/);
});
