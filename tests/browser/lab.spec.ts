// The simulation lab.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { type App, commandLine, test } from "./app.ts";

async function savedScenario(app: App): Promise<string> {
  const path = test.info().outputPath("scenario.toml");
  writeFileSync(path, await app.save(app.button("Save the scenario")));
  return path;
}

test.beforeEach(({ app }) => app.button("Simulation lab").click());

test("a history that is drawn and typed is simulated as on the command line, and lies over the estimate", async ({
  app,
  page,
}) => {
  const sheet = page.getByRole("img", { name: "The size through time" });
  await sheet
    .locator("circle")
    .nth(1)
    .dragTo(sheet, { targetPosition: { x: 300, y: 230 } });
  await expect.poll(async () => Number(await page.getByLabel("Age of point 2").inputValue())).toBeLessThan(15_000);
  await sheet.click({ position: { x: 560, y: 120 } });
  await page.getByLabel("Size of point 3").fill("77000");
  await page.getByLabel("Loci", { exact: true }).and(page.getByRole("textbox")).fill("3");
  await page.getByLabel("Seed of the data").fill("4");
  await app.button("Simulate and infer").click();
  await app.finished();

  await expect(page.getByText("Coverage")).toBeVisible();
  await app.drawn("The skyline");
  const svg = await app.save(
    page.getByRole("figure", { name: "The skyline" }).getByRole("button", { name: "Save SVG" }),
  );
  expect(svg.toString()).toMatch(/Truth.*The true gene trees/s);
  const out = commandLine("simulate", await savedScenario(app));
  expect(JSON.parse(readFileSync(join(out, "truth.json"), "utf8")).history.sizes[2]).toBe(77_000);
  expect((await app.download())["inputs/locus3.fasta"]).toBe(readFileSync(join(out, "locus3.fasta"), "utf8"));

  await page.getByLabel("Age of point 2").fill("9e9");
  await app.button("Simulate and infer").click();
  await expect(app.alert).toContainText("[history] ages");
});

test("a study gives the command line's numbers", async ({ app, page }) => {
  await app.tab("Study design");
  await page.getByLabel("Seed of the data").fill("2");
  await page.getByLabel("Over the values").fill("1 3");
  await page.getByLabel("Replicates of each").fill("3");
  await page.getByLabel("Infer from").selectOption("True trees, quickly");
  await app.button("Start the study").click();
  await expect(page.getByText("6 of 6 analyses done")).toBeVisible();
  await expect(await app.tableOf("Error, band width and power")).toHaveCount(2);
  const flags = ["--vary", "loci", "--values", "1,3", "--replicates", "3", "--fixed-trees"];
  const out = commandLine("study", await savedScenario(app), ...flags);
  expect((await app.save(app.button("study.tsv"))).toString()).toBe(readFileSync(join(out, "study.tsv"), "utf8"));
});

test("the lesson on errors shows what it says", async ({ app, page }) => {
  await app.tab("What sequencing errors do");
  const errors: number[] = [];
  const error = page.getByRole("term").filter({ hasText: "Recovery error" }).locator("+ dd");
  // The second run's name is numbered, which tells its result from the first one's.
  for (const [step, name] of [
    ["Step 2", /: Extended skyline$/],
    ["Step 3", /: Extended skyline \(2\)$/],
  ] as const) {
    await app.button(step).click();
    await expect(page.getByText(name)).toBeVisible();
    await app.finished();
    await error.waitFor();
    await app.settled();
    errors.push(Number(await error.textContent()));
  }
  expect(errors[0]).toBeGreaterThan(3 * (errors[1] ?? 0));
  await page.getByLabel("They make the root older.").check();
  await expect(page.getByText("Not quite.")).toBeVisible();
  await page.getByLabel("They lengthen the branches").check();
  await expect(page.getByText("An error shows in one sequence only")).toBeVisible();
});
