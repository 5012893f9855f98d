// Exploring a result: the skyline's options, diagnostics, trees, comparisons and exports.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { root } from "../../pkg-config/shell.ts";
import { EXAMPLE, exampleFile, PROGRAM, rowsOf, sharedFile, test, upload } from "./app.ts";

const SHORT = { Seed: 1, Chains: 2, "Fixed number of sweeps": 400 };
const numberIn = (text: string | null) => Number(text?.replaceAll(",", ""));

test("the skyline can be read, redrawn, zoomed and saved", async ({ app, page }) => {
  await app.startExample(SHORT);
  await app.finished();
  const [first] = rowsOf((await app.download())["skyline.tsv"]);
  const figure = page.getByRole("figure", { name: "The skyline" });
  const reading = (name: string) => figure.locator("dl div", { hasText: name }).locator("dd");
  await app.drawn("The skyline");
  await app.skyline.hover({ position: { x: 1, y: 200 } });
  expect(numberIn(await reading("Median").textContent())).toBeCloseTo(first?.("median") ?? 0, -1);
  await page.getByLabel("Curve", { exact: true }).selectOption("Mean");
  await page.getByLabel("Bands", { exact: true }).selectOption("HPD bands");
  await expect(reading("95% HPD")).toContainText(`${Math.round(first?.("hpd_lower") ?? 0).toLocaleString("en")} to`);

  await app.skyline.dragTo(app.skyline, { sourcePosition: { x: 200, y: 200 }, targetPosition: { x: 400, y: 200 } });
  await expect(page.getByLabel("Zoom from")).not.toHaveValue("");
  const from = await page.getByLabel("Zoom from").inputValue();
  expect(Number(from)).toBeGreaterThan(0);
  await app.skyline.hover({ position: { x: 1, y: 200 } });
  await expect(reading("Generations")).toHaveText(Number(from).toLocaleString("en"));

  await page.getByLabel("Draws").check();
  const svg = async () => (await app.save(figure.getByRole("button", { name: "Save SVG" }))).toString();
  await expect.poll(svg).toMatch(/Mean.*Draws.*50% HPD interval.*Coalescences.*Beyond the data/s);
  const png = await app.save(figure.getByRole("button", { name: "Save PNG" }));
  expect([png.readUInt32BE(16), png.readUInt32BE(20)]).toEqual([2880, 1800]);
  await expect(await app.tableOf("The skyline")).toHaveCount(81);
});

test("diagnostics and the contrast of two ages follow the burn-in, and agree with the logs", async ({ app, page }) => {
  const analysis =
    "[time]\nunit = 'generations'\n[[locus]]\nfile = 'mt.fasta'\nrate = 1e-7\n[run]\nlog_ages = [1000, 30000]";
  await app.add(exampleFile("mt.fasta"), upload("a.toml", analysis));
  await app.sampling({ ...SHORT, "Effective sample size": 5000 });
  await app.run();
  await app.finished();
  await app.tab("Diagnostics");
  await expect(page.getByText(/The slowest quantity is .* Sample for about \d+ times as long/)).toBeVisible();
  await page.getByLabel("Burn-in").selectOption("50%");
  await expect(page.getByText("from state 200")).toBeVisible();
  await page.getByLabel("Quantity").selectOption("kappa");
  await expect((await app.tableOf("The density of kappa")).first()).toContainText("Prior");
  await expect((await app.tableOf("The trace of kappa")).first()).toContainText("Chain 1");
  await expect((await app.tableOf("likelihood against kappa")).first()).toContainText("Chain 1");

  const results = await app.download();
  const rows = [1, 2].flatMap((chain) => rowsOf(results[`chain-${chain}.log`]).slice(200));
  const mean = (value: (row: (column: string) => number) => number) =>
    rows.reduce((sum, row) => sum + value(row), 0) / rows.length;
  const shown = page
    .getByRole("row", { name: /^height\.mt/ })
    .getByRole("cell")
    .first();
  await expect
    .poll(async () => numberIn(await shown.textContent()))
    .toBeCloseTo(
      mean((row) => row("height.mt")),
      -1,
    );

  await app.tab("Skyline");
  await page.getByLabel("One age").fill("1000");
  await page.getByLabel("Other age").fill("30000");
  const larger = mean((row) => Number(row("logN@1000") > row("logN@30000") + 1e-9));
  // A few hundred effective samples support two digits.
  await expect(page.getByText(`at age 1,000 than at age 30,000 is ${larger.toFixed(2)},`)).toBeVisible();
  await expect(await app.tableOf("When the size changed")).toHaveCount(40);
});

test("each locus has its tree, and the export its report and methods", async ({ app, page }) => {
  await app.startExample(SHORT);
  await app.finished();
  await app.tab("Trees");
  await page.getByLabel("Locus", { exact: true }).selectOption("mt");
  await expect(await app.tableOf("The tree of mt")).toHaveCount(11);
  await app.tab("Export");
  await expect(page.getByText(/We analysed 84 sequences at 4 unlinked loci.*seed 1,/)).toBeVisible();
  await expect(page.getByText(/^Hasegawa M/)).toBeVisible();
  expect((await app.save(app.button("report.html"))).toString()).toContain("Has the size changed?");
});

test("runs of two models overlay, unless their units differ", async ({ app, page }) => {
  await app.add(exampleFile("mt.fasta"));
  await app.sampling(SHORT);
  const runAgain = async () => {
    await app.run();
    await expect(page.getByText("have changed since this result")).toBeHidden();
    await app.finished();
  };
  await runAgain();
  await page.getByLabel("Rate of mt").fill("1e-7");
  await page.getByLabel("Population model", { exact: true }).selectOption("Bayesian skyline");
  for (const groups of ["2", "4"]) {
    await page.getByLabel("Groups").fill(groups);
    await runAgain();
  }
  await app.tab("Compare");
  for (const groups of ["2", "4"]) {
    await page.getByLabel(`Compare mt: Bayesian skyline, ${groups} groups`).check();
    await app.drawn("The chosen skylines");
  }
  await page.getByRole("img", { name: "The chosen skylines" }).hover();
  await expect(page.locator(".reading dt")).toHaveText([/^Years/, /2 groups/, /4 groups/]);
  await page.getByLabel("Compare mt: Extended").check();
  await expect(app.alert).toContainText("same units");
});

test("one action analyses each population, and another each locus", async ({ app, page }) => {
  const loci = ["nuc1.fasta", "nuc2.fasta"].map(exampleFile);
  const names = new Set(loci.flatMap(({ buffer }) => buffer.toString().match(/(?<=^>).*/gm) ?? []));
  const rows = [...names].map((name, index) => `${name},${index % 2 ? "North" : "<b>South"}\n`);
  await app.add(...loci, upload("samples.csv", `name,population\n${rows.join("")}`));
  await page.getByLabel("Rate of nuc1").fill("5e-9");
  await app.sampling(SHORT);
  const titles = async () => {
    const save = page.getByRole("figure", { name: "The chosen skylines" }).getByRole("button", { name: "Save SVG" });
    return (await app.save(save)).toString();
  };
  await app.settled();
  await app.button("Analyse each population").click();
  await app.finished();
  await expect.poll(titles).toMatch(/&lt;b&gt;South.*North/s);
  await app.button("Analyse each locus alone").click();
  await expect(page.getByText("fixed at its median in the joint run")).toBeVisible();
  await app.finished();
  await expect.poll(titles).toMatch(/nuc1 and nuc2: Extended skyline.*\nnuc1\n.*\nnuc2\n/s);
});

test("a BEAST run gets its skyline once the missing trees are added", async ({ app, page }) => {
  await app.add(sharedFile("data/tutorial", "hcv_coal.log"));
  await expect(app.alert).toContainText("Add the .trees file");
  await expect(page.getByRole("row", { name: /^bPopSizes\.1/ })).toBeVisible();
  await app.add(sharedFile("data/tutorial", "hcv_coal-hcv.trees.gz"));
  await page.getByLabel("Year of the youngest sample").fill("1993");
  // Tracer's mean and median for the youngest sample are 8168.76 and 7564.48.
  await expect((await app.tableOf("The skyline")).first()).toHaveText(/^01993\.008,1697,564/);
  await app.finished();
  expect(Object.keys(await app.download())).toContain("report.html");
});

test("BEAST's trees may come before its log, and an EBSP log alone will do", async ({ app, page }) => {
  const beast = (name: string) => upload(name, readFileSync(join(root, "tests", "data", "beast", name)));
  await app.add(beast("one.trees"), beast("two.trees"));
  await expect(page.getByText("give its log too").first()).toBeVisible();
  await app.add(beast("trace.log"));
  const verdict = page.getByText("The probability of a change is");
  const rebuilt = await verdict.textContent();
  await app.startOver();
  await app.add(beast("EBSP.log"));
  await expect(verdict).toHaveText(rebuilt ?? "");
});

test("the set-up is saved as the command line's BEAST XML, or refused with the reason", async ({ app, page }) => {
  await app.add(exampleFile("mt.fasta"));
  await app.sampling({ Seed: 1 });
  const xml = (await app.save(app.button("Save as BEAST 2 XML"))).toString();
  expect(`${xml}\n`).toBe(execFileSync(PROGRAM, ["beast-xml", join(EXAMPLE, "mt.fasta"), "--seed", "1"]).toString());
  await page.getByLabel("Population model", { exact: true }).selectOption("Skygrid");
  await page.getByRole("button", { name: /^More settings of/ }).click();
  await page.getByRole("table").getByLabel("Clock model").selectOption("Relaxed, log-normal");
  await app.settled();
  await app.button("Save as BEAST 1 XML").click();
  await expect(app.alert).toContainText("cannot be exported");
});

test("a BEAST file runs once its substitutes are accepted, and is compared with a BEAST log", async ({ app, page }) => {
  const fixture = (name: string) => readFileSync(join(root, "tests", "data", "beast", name), "utf8");
  await app.add(upload("study.xml", fixture("xml/study-2.xml").replace('"BayesianSkyline"', '"BICEPS"')));
  await expect(app.alert).toContainText("takes the place of BICEPS");
  await expect(app.button("Run")).toBeDisabled();
  await app.button("Accept these substitutes").click();
  await app.add(upload("constant.log", fixture("constant.log")));
  await expect(app.status).toContainText("The curve is a constant size");
  await app.sampling(SHORT);
  const results = await app.runToEnd();
  expect(results["report.html"]).toContain("read from the BEAST file study.xml");
  await page.getByRole("tab", { name: "Compare" }).click();
  await expect(page.getByLabel("Draw the BEAST run too")).toBeChecked();
  await app.drawn("The chosen skylines");
});
