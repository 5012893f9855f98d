// Post-processing on the page.

import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { exampleFile, PROGRAM, test, upload } from "./app.ts";

test("each example answers its question, and a slider moves the answer", async ({ app, page }) => {
  await app.button("Genealogies").click();
  const example = (name: string) => app.button(name).click();
  await example("Has it grown?");
  await expect(page.getByRole("row", { name: /^exponential:beta=0\.7/ })).toContainText("good");
  const figure = await app.drawn("The age of the common ancestor");
  const pixels = () => figure.evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
  const before = await pixels();
  await page.getByRole("slider", { name: "Growth, β" }).press("End");
  await expect(page.getByRole("row", { name: /^exponential:beta=5/ })).toBeVisible();
  await expect.poll(async () => (await pixels()) !== before).toBe(true);
  await expect(await app.tableOf("The likelihood curve")).toHaveCount(25);

  await example("How much migration?");
  await expect(page.getByText("reads the sample sizes (east 14, west 6)")).toBeVisible();
  await page.getByLabel("Fix the deme sizes").fill("7 3");
  await expect(page.getByText("are fixed: east 0.7, west 0.3")).toBeVisible();

  await example("How far do they move?");
  await expect(page.getByText("by the full likelihood")).toBeVisible();
  await expect(page.getByRole("img", { name: "Where the common ancestor was" })).toBeVisible();
  await page.getByLabel("Likelihood", { exact: true }).selectOption("Pairwise");
  await expect(page.getByText("That gives no interval")).toBeVisible();
});

test("conflicting sites are named and can be dropped, to the command line's result", async ({ app, page }) => {
  const text = ">a\nCCAAG\n>b\nCAGAG\n>c\nACAAA\n>d\nAAATA\n";
  await app.button("Genealogies").click();
  await app.add(upload("x.fasta", text));
  await page.getByLabel("θ of the locus").fill("2");
  await page.getByLabel("Seed").fill("3");
  await app.button("Draw genealogies").click();
  await expect(app.alert).toContainText("1 with 2");
  await page.getByLabel("Conflicting sites").selectOption("Drop them");
  await app.button("Draw genealogies").click();
  await expect(page.getByText("over all rootings")).toBeVisible();

  const path = test.info().outputPath("x.fasta");
  writeFileSync(path, text);
  const flags = ["--theta", "2", "--seed", "3", "--drop-conflicts", "--model", "constant", "--json"];
  const [{ ess }] = JSON.parse(
    execFileSync(PROGRAM, ["reweight", path, ...flags], { stdio: "pipe" }).toString(),
  ).models;
  await expect(page.getByRole("row", { name: /^constant/ })).toContainText(Math.floor(ess).toLocaleString("en"));
});

test("the run on show can be reweighted", async ({ app, page }) => {
  await app.add(exampleFile("mt.fasta"));
  await page.getByLabel("Population model", { exact: true }).selectOption("Constant size");
  await app.run();
  await app.finished();
  await app.button("Genealogies").click();
  await app.button("Use the analysis on show").click();
  await expect(page.getByText("from a run of 1 locus")).toBeVisible();
  await expect(page.getByText("relative to the prior")).toBeVisible();
});
