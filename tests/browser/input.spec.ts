// Adding files and typing settings, well and badly.

import { expect } from "@playwright/test";
import { exampleFile, rowsOf, test, upload } from "./app.ts";

const SMALL = ">a\nACGTACGTAC\n>b\nACGTACGTAT\n>c\nACGAACGTAT\n";

const BAD_FILES: [name: string, content: string, cause: RegExp][] = [
  ["unequal.fasta", ">a\nACGT\n>short\nACG\n>c\nACGT\n", /short/],
  ["twins.fasta", ">twin\nACGT\n>twin\nACGA\n", /twin\b/],
  ["protein.fasta", ">a\nMEFILPQE\n>b\nMEFILPQQ\n", /DNA/],
  ["alone.fasta", ">a\nACGT\n", /one sequence|1 sequence/],
  ["empty.fasta", "", /empty/],
  ["typo.toml", '[population]\nshap = "linear"\n', /shape/],
];

test("a bad file is named with its cause, and the good ones beside it are kept", async ({ app, page }) => {
  await app.add(...BAD_FILES.map(([name, content]) => upload(name, content)), upload("good.fasta", SMALL));
  await expect(page.getByRole("row", { name: /^good 3 10 2/ })).toBeVisible();
  for (const [name, , cause] of BAD_FILES) {
    const message = await app.alert.filter({ hasText: name }).innerText();
    expect(message.replace(name, "")).toMatch(cause);
  }
  await app.expectRunnable();
});

test("a bad setting blocks the run until it is mended", async ({ app, page }) => {
  await app.add(upload("small.fasta", SMALL));
  const rate = page.getByLabel("Rate of small");
  await rate.pressSequentially("7,9e-4");
  await expect(page.getByText("Type a number")).toBeVisible();
  await expect(app.button("Run")).toBeDisabled();
  await rate.fill("-1");
  await expect(app.alert).toContainText("rate");
  await expect(app.button("Run")).toBeDisabled();
  await rate.clear();
  await rate.pressSequentially("7.90e-4");
  await expect(rate).toHaveValue("7.90e-4");
  await expect(app.alert).toHaveCount(0);
  await app.expectRunnable();
});

test("a prior typed into the form reaches the run", async ({ app, page }) => {
  await app.add(upload("small.fasta", SMALL));
  await page.getByText("Substitution", { exact: true }).click();
  await page.getByLabel("Transition bias").selectOption("Uniform prior");
  await page.getByLabel("min", { exact: true }).fill("3");
  await page.getByLabel("max", { exact: true }).fill("3.5");
  await app.sampling({ "Fixed number of sweeps": 300 });
  const log = (await app.runToEnd())["chain-1.log"] ?? "";
  const column = /\bkappa\S*/.exec(log)?.[0] ?? "";
  const kappas = rowsOf(log).map((row) => row(column));
  expect(new Set(kappas).size).toBeGreaterThan(1);
  expect(kappas.filter((kappa) => !(kappa >= 3 && kappa <= 3.5))).toEqual([]);
});

test("no variable site is allowed, with a warning", async ({ app, page }) => {
  await app.add(upload("same.fasta", ">a\nACGTACGT\n>b\nACGTACGT\n>c\nACGTACGT\n"));
  await expect(page.locator(".warning", { hasText: "prior" }).first()).toBeVisible();
  await app.sampling({ "Fixed number of sweeps": 300 });
  expect(Object.keys(await app.runToEnd())).toContain("skyline.tsv");
});

test("an analysis file waits for the alignment that it names", async ({ app, page }) => {
  await app.add(upload("study.toml", '[[locus]]\nfile = "../data/mt.fasta"\nrate = 1e-7\n'));
  await expect(app.alert).toContainText("mt.fasta");
  await app.add(exampleFile("mt.fasta"));
  await app.expectRunnable();
  await expect(page.getByLabel("Rate of mt")).toHaveValue("1e-7");
  await app.button("Remove mt").click();
  await expect(page.getByText("Drop aligned sequences here")).toBeVisible();
});

test("a table dropped with an alignment dates it, and names stay text", async ({ app, page }) => {
  const contents = { "<img src=x>.fasta": SMALL, "dates.tsv": "name\tdate\na\t2001\nb\t2005\nc\t2010\n" };
  const dataTransfer = await page.evaluateHandle((files) => {
    const transfer = new DataTransfer();
    for (const [name, text] of Object.entries(files)) transfer.items.add(new File([text], name));
    return transfer;
  }, contents);
  await page.getByRole("main").dispatchEvent("drop", { dataTransfer });
  await expect(page.getByLabel("Dates of")).toHaveValue("dates.tsv");
  await expect(page.getByRole("rowheader")).toContainText("img src");
  await expect(page.locator("img")).toHaveCount(0);
  await app.sampling({ "Fixed number of sweeps": 300 });
  expect(rowsOf((await app.runToEnd())["skyline.tsv"])[0]?.("date")).toBe(2010);
});
