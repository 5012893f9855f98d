// Files of many loci, unphased diploids, and long lists of loci.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { root } from "../../pkg-config/shell.ts";
import { expectSameAsCommandLine, test, upload } from "./app.ts";

const RAD = join(root, "www", "examples", "rad", "study.loci.gz");

test("a population and a subset of a RAD file give the command line's samples", async ({ app, page }) => {
  const map = test.info().outputPath("map.tsv");
  const rows = Array.from({ length: 9 }, (_, sample) => `ind${sample}\t${sample < 4 ? "north" : "south"}\n`);
  writeFileSync(map, rows.join(""));
  await app.add(upload("study.loci.gz", readFileSync(RAD)), upload("map.tsv", rows.join("")));
  await expect(app.data).toContainText("1,000 loci of 10 diploid individuals");
  await page.getByLabel("Population", { exact: true }).selectOption("south");
  await page.getByText("Choose among the samples and loci").click();
  await page.getByLabel("Loci to draw at random").fill("70");
  await expect(app.data).toContainText("70 loci of 5 diploid individuals");
  await app.sampling({ Seed: 3, Chains: 2, "Fixed number of sweeps": 12 });
  const results = await app.runToEnd();
  expect(results["loci.tsv"]?.trimEnd().split("\n")).toHaveLength(71);
  const flags = "--population south --random-loci 70 --seed 3 --chains 2 --sweeps 12".split(" ");
  expectSameAsCommandLine(results, "run", RAD, "--populations", map, ...flags);
});

test("a VCF file waits for its invariant sites, and takes a mask and a reference", async ({ app }) => {
  const header = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ta\tb\n";
  await app.add(upload("calls.vcf", `${header}c\t3\t.\tG\tT\t.\t.\t.\tGT\t0/1\t0/0\n`));
  await expect(app.alert).toContainText("lists only sites that vary");
  await app.add(upload("genome.fa", ">c\nACGTNCGTACGT\n"), upload("callable.bed", "c\t0\t6\nc\t8\t12\n"));
  await expect(app.data).toContainText("2 loci of 2 diploid individuals have 9 sites, of which 1 vary");
  await app.expectRunnable();
});

test("the warning of heterozygotes is a button, and many loci make a short page", async ({ app, page }) => {
  const text = ["RYAA", "ARCM", "RYCM", "GCAA", "ATAM"].map((bases, row) => `>s${row}\n${bases}${"ACGT".repeat(9)}\n`);
  await app.add(...Array.from({ length: 300 }, (_, locus) => upload(`locus${locus}.fasta`, text.join(""))));
  await expect(app.data.getByText("two-base ambiguity codes")).toContainText("and 299 more like it");
  await app.button("They are diploid individuals").click();
  await expect(app.data).toContainText("300 loci of 5 diploid individuals");
  await expect(app.button("They are diploid individuals")).toHaveCount(0);
  expect(await page.evaluate(() => document.body.scrollHeight)).toBeLessThan(2500);
  await app.button("Later rows").click();
  await expect(app.button("Remove locus25")).toBeAttached();
});
