// The sheet of samples, and the choices among dates.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { root } from "../../pkg-config/shell.ts";
import { test, upload } from "./app.ts";

const awkward = (name: string) => upload(name, readFileSync(join(root, "tests", "data", "awkward", name)));

test("dates are offered, a warning selects its samples, and the sheet's edits reach the results", async ({
  app,
  page,
}) => {
  const rows = ["ACGTACGTAA", "ACGTACGAAA", "ACCTACGAAA", "ACCTAGGTAA", "NNNNNNNTAA", "ACNNNNNNNN"];
  await app.add(upload("a.fasta", rows.map((bases, row) => `>s${row}|200${row}-06-15\n${bases}\n`).join("")));
  await page.getByRole("button", { name: "Use the dates in the names" }).click();
  await expect(app.data).toContainText("2000.455 to 2005.453, from the last field of the names");
  await page.getByRole("button", { name: "Show these 2 samples" }).click();
  const sheet = page.getByRole("table", { name: "The samples of a" }).locator("tbody tr");
  await expect(sheet).toHaveText([/s4.*70\.0%/, /s5.*80\.0%/]);
  await page.getByRole("button", { name: "Leave out those shown" }).click();
  await expect(app.data).toContainText("2000.455 to 2003.453");
  await page.getByRole("button", { name: "Show all" }).click();
  await page.getByLabel("Date of s1|").fill("1999");
  await page.getByLabel("Date of s1|").press("Enter");
  await expect(app.data).toContainText("1999.000 to 2003.453");
  await page.getByRole("button", { name: "Read as" }).click();
  await expect(sheet.first()).toContainText("s1|");
  await expect(page.getByRole("img", { name: "The alignment of a" })).toBeVisible();
  await app.sampling({ Chains: 1, "Fixed number of sweeps": 40 });
  const results = await app.runToEnd();
  expect(results["analysis.toml"]).toContain('exclude = ["s4|2004-06-15", "s5|2005-06-15"]');
  expect(results["analysis.toml"]).toContain('edited_dates = [{ sample = "s1|2001-06-15", date = "1999" }]');
});

test("two fields that could be the date are offered with their values", async ({ app, page }) => {
  await app.add(awkward("s04-a.fasta"));
  await page.getByRole("button", { name: "Use the dates in the names" }).click();
  await expect(app.alert).toContainText("could both hold the dates");
  await page.getByRole("button", { name: "2020-02-14, 2020-03-14" }).click();
  await expect(app.data).toContainText("2020.122 to 2020.452");
});

test("a sample without a date is found and left out", async ({ app, page }) => {
  await app.add(awkward("base.fasta"), awkward("m06-a.csv"));
  await page.getByRole("button", { name: "Show the samples without a date (1)" }).click();
  await page.getByLabel("Use elk_6").uncheck();
  await app.expectRunnable();
});

test("haplotypes become individuals, by population", async ({ app, page }) => {
  await app.add(awkward("s11-a.nex"));
  await expect(app.data).toContainText("32 individuals of the 5 haplotypes");
  await expect(app.data).toContainText("populations are pooled");
  await page.getByText("See and choose the samples").click();
  await page.getByLabel("Population", { exact: true }).selectOption("South");
  await expect(app.data).not.toContainText("populations are pooled");
});
