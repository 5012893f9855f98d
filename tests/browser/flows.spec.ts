// From files to a finished result, offline, in the single file.

import { expect } from "@playwright/test";
import { exampleFile, rowsOf, sharedFile, test, upload } from "./app.ts";

test("hepatitis C in Egypt rises in the twentieth century", async ({ app, page }) => {
  await app.add(sharedFile("data/hcv", "hcv.nexus"));
  await expect(page.getByRole("row", { name: /^hcv 63 411/ })).toBeVisible();
  await page.getByLabel("Rate of hcv").fill("7.9e-4");
  await app.sampling({ Seed: 1 });

  // The figure appears, and moves, before the run ends. The page itself watches, so that the moment cannot be missed.
  const whileSampling = () => {
    const isSampling = /^Sampling.* left\./.test(document.querySelector("[role=status]")?.textContent ?? "");
    const canvas = document.querySelector<HTMLCanvasElement>("canvas[aria-label='The skyline'][width]");
    return isSampling && canvas?.toDataURL();
  };
  const [seen] = await Promise.all([page.waitForFunction(whileSampling, null, { timeout: 300_000 }), app.run()]);
  const early = await seen.jsonValue();
  await app.finished();
  const pixels = () => app.skyline.evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
  await expect.poll(async () => (await pixels()) !== early).toBe(true);
  await expect(page.getByText("evidence that the size has changed")).toBeVisible();

  const results = await app.download();
  const summary = JSON.parse(results["summary.json"] ?? "");
  expect(summary.converged).toBe(true);
  expect(summary.min_ess).toBeGreaterThanOrEqual(400);
  expect(summary.max_rhat).toBeLessThanOrEqual(1.02);

  const skyline = rowsOf(results["skyline.tsv"]);
  const [after, before] = [10, 100].map((age) => skyline.find((row) => row("age") >= age));
  if (!after || !before) throw new Error("the skyline does not reach back a century");
  expect(after("median") / before("median")).toBeGreaterThan(10);
  expect(after("hpd_lower")).toBeGreaterThan(before("hpd_upper"));
});

test("four alignments set up in the table recover a constant size", async ({ app, page }) => {
  const loci = ["nuc1", "nuc2", "nuc3", "mt"];
  await app.add(...loci.map((name) => exampleFile(`${name}.fasta`)));
  for (const name of loci.slice(0, 3)) await page.getByRole("checkbox", { name }).check();
  await page.getByLabel("Rate of the ticked loci").pressSequentially("5e-9");
  await page.getByLabel("Inheritance of the ticked loci").selectOption("Autosomal ×2");
  await expect(page.getByLabel("Rate of mt")).toHaveValue("");
  await expect(page.getByLabel("Rate of nuc3")).toHaveValue("5e-9");
  await page.getByLabel("Rate of mt").fill("1e-7");
  await page.getByLabel("Inheritance of mt").selectOption("mtDNA or Y ×0.5");
  await page.getByLabel("Unit of time").selectOption("Generations");
  await app.sampling({ Seed: 1 });
  const results = await app.runToEnd();

  expect(JSON.parse(results["summary.json"] ?? "").converged).toBe(true);
  expect(Object.keys(results)).toEqual(expect.arrayContaining(loci.map((name) => `chain-4.${name}.trees`)));
  const skyline = rowsOf(results["skyline.tsv"]);
  expect(skyline.length).toBeGreaterThan(50);
  for (const row of skyline) {
    expect(row("cpd_lower")).toBeLessThan(100_000);
    expect(row("cpd_upper")).toBeGreaterThan(100_000);
  }
});

test("alignments alone give time in substitutions", async ({ app, page }) => {
  await app.add(exampleFile("mt.fasta"));
  await expect(app.data.getByText("Time is in substitutions per site")).toBeVisible();
  await app.sampling({ "Fixed number of sweeps": 200 });
  const results = await app.runToEnd();
  expect(results["skyline.svg"]).toContain("Substitutions per site");

  await page.getByLabel("Rate of mt").fill("1e-7");
  await expect(page.getByText("have changed since this result")).toBeVisible();
  await app.run();
  await expect(page.getByText("have changed since this result")).toBeHidden();
  await app.finished();
  expect((await app.download())["skyline.svg"]).toContain("Years");
});

test.describe("on a dense screen", () => {
  test.use({ deviceScaleFactor: 2 });

  test("the example runs in one click, and its figure has the screen's pixels", async ({ app, page }) => {
    await app.button("A constant size").click();
    await app.finished();
    await expect(app.status).toContainText("the chains agree");
    await expect(page.getByRole("heading", { name: "Has the size changed?" })).toBeVisible();
    const figure = await app.drawn("The skyline");
    const density = await figure.evaluate((canvas: HTMLCanvasElement) => canvas.width / canvas.clientWidth);
    expect(density).toBe(2);
  });
});

test("every example runs to its target, and a simulated one shows its truth", async ({ app, page }) => {
  for (const name of ["Growth", "A bottleneck", "An epidemic", "Dengue virus"]) {
    const examples = page.getByRole("region", { name: "try an example" });
    await examples.getByRole("button", { name: new RegExp(`^${name}`) }).click();
    await app.finished();
    await expect(app.status).toContainText("the chains agree");
    await app.drawn("The skyline");
    await expect(page.getByText("Recovery error")).toHaveCount(name === "Dengue virus" ? 0 : 1);
    await app.startOver();
  }
  await expect(page.getByRole("region", { name: "Past runs" }).getByRole("listitem")).toHaveCount(4);
});

test("the tutorial's settings wait for its file", async ({ app, page }) => {
  await app.button("Birth-death skyline").click();
  await expect(app.alert).toContainText("hcv.nexus");
  await app.add(sharedFile("data/hcv", "hcv.nexus"));
  await expect(app.status).toHaveText(/^Ready/);
  await expect(page.getByLabel("Intervals of R")).toHaveValue("10");
  await expect(page.getByText("95% from 0.0863 to 11.6").filter({ visible: true })).toHaveCount(2);
});

test("the choice of where time comes from sets the loci", async ({ app, page }) => {
  await app.add(upload("a.fasta", ">a_2001\nACGTAC\n>b_2005\nACCTAC\n>c_2009\nACCTTC\n"));
  const source = page.getByLabel("Time comes from");
  await source.selectOption("Sampling dates");
  await expect(page.getByText("Dates read for a: 2001")).toBeVisible();
  await source.selectOption("Neither");
  await expect(app.data.getByText("Time is in substitutions per site")).toBeVisible();
  await page.getByLabel("Rate of a").fill("1e-3");
  await expect(source).toHaveValue("rate");
});
