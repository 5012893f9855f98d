// Each population model on the page: its settings, its figure and its words.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { root } from "../../pkg-config/shell.ts";
import { exampleFile, rowsOf, test, upload } from "./app.ts";

const DENGUE = ["Dengue4.env.nex", "dates.tsv"].map((name) =>
  upload(name, readFileSync(join(root, "www", "examples", "dengue", name))),
);
const SHORT = { Seed: 1, Chains: 2, "Fixed number of sweeps": 250 };

test("dated sequences are previewed before a run, and every model gives its own result", async ({ app, page }) => {
  await app.add(...DENGUE);
  const preview = page.getByRole("img", { name: "classic skyline" });
  await expect(preview).toBeVisible();
  await expect(page.getByRole("img", { name: "root-to-tip regression" })).toBeVisible();
  await expect(page.getByText("the dates carry a signal")).toBeVisible();
  await app.sampling(SHORT);

  for (const [model, question, parameter] of [
    ["Constant size", "How large is the population?", "popSize"],
    ["Exponential growth", "How fast has it grown?", "growthRate"],
    ["Bayesian skyline", "Has it grown or shrunk?", "groupSize.5"],
    ["Skyride", "Has it grown or shrunk?", "logPopSize.16"],
    ["Skygrid", "Has it grown or shrunk?", "precision"],
    ["Birth-death skyline", "When did the epidemic grow?", "R.1"],
  ] as const) {
    await page.getByLabel("Population model", { exact: true }).selectOption(model);
    await expect(preview).toBeVisible();
    await app.run();
    await expect(page.getByText("have changed since this result")).toBeHidden();
    await app.finished();
    await expect(preview).toBeHidden();
    await expect(page.getByRole("heading", { name: question })).toBeVisible();
    await expect(page.getByRole("rowheader", { name: parameter, exact: true })).toBeVisible();
  }
  await expect(page.getByRole("heading", { name: "Reproductive number through time" })).toBeVisible();
  await expect(page.getByRole("figure", { name: "The skyline" }).getByText("R.1 is the oldest")).toBeVisible();
  const [present] = rowsOf((await app.download())["skyline.tsv"]);
  expect([present?.("date"), present?.("prob_begun")]).toEqual([1994, 1]);
});

test("another model's settings are set aside, and come back with it", async ({ app, page }) => {
  await app.add(exampleFile("mt.fasta"));
  const model = page.getByLabel("Population model", { exact: true });
  await model.selectOption("Bayesian skyline");
  await expect(page.getByText("a set number of steps")).toBeVisible();
  await page.getByLabel("Groups").fill("4");

  await model.selectOption("");
  await expect(page.getByText(/^Set aside.*Groups/)).toBeVisible();
  await expect(page.getByLabel("Expected number of changes")).toHaveAttribute("placeholder", "0.693");
  await expect(app.alert).toHaveCount(0);

  await model.selectOption("Bayesian skyline");
  await expect(page.getByLabel("Groups")).toHaveValue("4");
  await app.add(exampleFile("nuc1.fasta"));
  await expect(app.alert).toContainText("takes one locus");
});

test("change dates, GTR and sequencing error reach the analysis", async ({ app, page }) => {
  await app.add(...DENGUE);
  await page.getByLabel("Population model", { exact: true }).selectOption("Birth-death skyline");
  await page.getByLabel("Dates when R changes").pressSequentially("1960, 1980.5");
  await page.getByText("Substitution", { exact: true }).click();
  await page.getByLabel("Substitution model", { exact: true }).selectOption("GTR");
  await page.getByLabel("A ↔ G", { exact: true }).selectOption("Fixed");
  await page.getByLabel("A ↔ G: value").fill("0.75");
  await app.button("More settings of").click();
  await expect(page.getByText("confounded with recent growth")).toBeVisible();
  await page.getByLabel("Sequencing error", { exact: true }).selectOption("Fixed");
  await page.getByLabel("Sequencing error: value").fill("0.001");
  await app.sampling(SHORT);
  const results = await app.runToEnd();
  for (const line of [/change_dates = \[\s*1960.0,\s*1980.5/, /AG = 0.75/, /error_rate = 0.001/]) {
    expect(results["analysis.toml"]).toMatch(line);
  }
  expect(results["chain-1.log"]).toContain("R.1\tR.2\tR.3\tdelta");
});

test("a relaxed clock, a clade and the prior's band are set on the page", async ({ app, page }) => {
  await app.add(...DENGUE);
  await page.getByRole("button", { name: /^More settings of/ }).click();
  const locus = page.getByRole("table").filter({ hasText: "Add a clade" });
  await locus.getByLabel("Clock model").selectOption("Relaxed, log-normal");
  await locus.getByRole("button", { name: "Add a clade" }).click();
  await expect(app.alert).toContainText("fewer than two samples");
  await locus.getByLabel("Samples", { exact: true }).selectOption(["D4Thai78", "D4Thai84"]);
  await app.sampling(SHORT);
  await page.getByLabel("Band of the prior").selectOption("Behind the result");
  const results = await app.runToEnd();
  await expect(page.getByRole("heading", { name: "Is a relaxed clock needed?" })).toBeVisible();
  expect(results["chain-1.log"]).toContain("tmrca.clade1");
  expect(results["skyline.svg"]).toContain("Prior, 95%");
});
