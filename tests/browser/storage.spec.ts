// Nothing is lost: to a reload, a crash, a killed Worker, a second tab or a full disk.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, type Page } from "@playwright/test";
import { root } from "../../pkg-config/shell.ts";
import {
  App,
  commandLine,
  ENDLESS,
  EXAMPLE,
  expectSameAsCommandLine,
  rowsOf,
  SINGLE_FILE,
  test,
  upload,
} from "./app.ts";
import { restoreVersion1, type StoredRun, savedSweeps } from "./database.ts";

const ANALYSIS = join(EXAMPLE, "analysis.toml");
const flags = (sweeps: number) => ["--seed", "3", "--chains", "2", "--sweeps", String(sweeps)];
const settings = (sweeps: number) => ({ Seed: 3, Chains: 2, "Fixed number of sweeps": sweeps });

/** Waits for a save that was made in passing, with the chains at different sweeps. */
async function savedBeyond(page: Page, sweeps: number): Promise<void> {
  await expect.poll(() => page.evaluate(savedSweeps)).toBeGreaterThan(sweeps);
}

/** Resumes an endless run, stops it, and compares it with an unbroken one of the same length. */
async function expectToResume(app: App): Promise<void> {
  await app.button("Resume").click();
  const { results, sweeps } = await app.sampleOnAndStop();
  expectSameAsCommandLine(results, "run", ANALYSIS, ...flags(sweeps));
}

test("after a reload, Resume goes on to the samples of an unbroken run", async ({ app, page }) => {
  await app.startExample(settings(ENDLESS));
  await savedBeyond(page, 150);
  await page.reload();
  await expect(page.getByText(/^Unfinished, at sweep [1-9]/)).toBeVisible();
  await expectToResume(app);
  await expect(page.getByLabel("Rate of nuc1")).toHaveValue("5e-9");
});

test("a second tab leaves the run to the first, until that crashes", async ({ app, page, context }) => {
  await app.startExample(settings(ENDLESS));
  await savedBeyond(page, 150);
  const second = new App(await context.newPage());
  await second.page.goto(SINGLE_FILE);
  second.page.on("dialog", (dialog) => dialog.accept());
  for (const action of ["Delete", "Resume"]) {
    await second.button(action).click();
    await expect(second.alert).toContainText("another tab is sampling it");
  }
  const crashed = page.waitForEvent("crash");
  (await context.newCDPSession(page)).send("Page.crash").catch(() => {});
  await crashed;
  await page.close();
  // The browser frees a crashed tab's locks in its own time.
  await expect.poll(() => second.page.evaluate(async () => (await navigator.locks.query()).held)).toEqual([]);
  await expectToResume(second);
});

for (const [which, index] of [
  ["a chain's Worker", 1],
  ["the coordinator", 0],
] as const) {
  test(`when ${which} is killed, the page says so and Resume goes on`, async ({ app, page }) => {
    await app.startExample(settings(ENDLESS));
    await savedBeyond(page, 150);
    const worker = page.workers()[index];
    await Promise.all([worker?.waitForEvent("close"), worker?.evaluate(() => void setTimeout(() => self.close()))]);
    // The figure's question is lost with the coordinator, and must not hold up its later ones.
    await page.getByLabel("Zoom from").fill("20000");
    await expect(app.alert).toContainText("a Worker stopped answering");
    await expectToResume(app);
  });
}

test("a run moves from the command line to the page, is extended, and moves back", async ({ app, page }) => {
  await app.add(
    upload("run.skyglass", readFileSync(join(commandLine("run", ANALYSIS, ...flags(150)), "run.skyglass"))),
  );
  await expect(app.status).toHaveText(/^Finished after 150 sweeps/);
  await app.button("Extend").click();
  await expect(app.status).toHaveText(/^Finished after 300 sweeps/);

  await savedBeyond(page, 299);
  await page.reload();
  await app.button("Open").click();
  const results = await app.download();
  expect(rowsOf(results["chain-2.log"])).toHaveLength(301);
  await app.tab("Export");
  const moved = test.info().outputPath("moved.skyglass");
  writeFileSync(moved, await app.save(app.button("run.skyglass")));
  expectSameAsCommandLine(results, "resume", moved);

  await app.startOver();
  page.on("dialog", (dialog) => dialog.accept());
  await app.button("Delete").click();
  await expect(page.getByText("Past runs")).toBeHidden();
});

test("a run file of format 1 opens; a damaged or newer one is refused", async ({ app }) => {
  const bytes = readFileSync(join(root, "tests", "data", "runs", "format-1-ebsp.skyglass"));
  await app.add(upload("cut.skyglass", bytes.subarray(0, 5000)));
  await expect(app.alert).toContainText("cut.skyglass: the run file is damaged");
  await app.add(upload("new.skyglass", Buffer.concat([bytes.subarray(0, 12), Buffer.of(99), bytes.subarray(13)])));
  await expect(app.alert).toContainText("a newer Skyglass wrote it");
  await app.add(upload("old.skyglass", bytes));
  await app.finished();
  await expect(app.skyline).toBeVisible();
});

test("what version 1 of the browser's storage held still opens", async ({ app, page }) => {
  const folder = join(root, "tests", "data", "runs");
  const entry = JSON.parse(readFileSync(join(folder, "storage-1.json"), "utf8"));
  const file = readFileSync(join(folder, "format-1-ebsp.skyglass"), "base64");
  await page.evaluate(restoreVersion1, [{ entry, file }]);
  await page.reload();
  await app.button("Open").click();
  await app.tab("Compare");
  await page.getByLabel(/^Compare /).check();
  await expect(page.getByRole("img", { name: "The chosen skylines" })).toBeVisible();
  await app.finished();
});

/** Each has the second chain's log, as the page that stored it wrote that. */
const DATED_RUNS: (StoredRun & { log: string })[] = JSON.parse(
  readFileSync(join(root, "tests", "data", "runs", "storage-1-dated.json"), "utf8"),
);

for (const { entry, log } of DATED_RUNS) {
  test(`a dated run in version 1 of the storage opens and is extended: ${entry.label}`, async ({ app, page }) => {
    // By name, since a later log may have more columns.
    const columns = log.slice(0, log.indexOf("\n")).split("\t");
    const draws = (text?: string) => rowsOf(text).map((row) => columns.map(row));
    await page.evaluate(restoreVersion1, DATED_RUNS);
    await page.reload();
    const listed = page.getByRole("region", { name: "Past runs" }).getByRole("listitem");
    await expect(listed).toHaveCount(DATED_RUNS.length);
    await listed.filter({ hasText: entry.label }).getByRole("button", { name: "Open" }).click();
    await expect(app.status).toHaveText(/^Finished after 12 sweeps/);
    await expect(app.data.getByRole("rowheader")).toHaveCount(entry.asked?.locus?.length ?? 0);
    expect(draws((await app.download())["chain-2.log"])).toEqual(draws(log));

    await app.button("Extend").click();
    await expect(app.status).toHaveText(/^Finished after 24 sweeps/);
    await app.finished();
    const results = await app.download();
    const extended = draws(results["chain-2.log"]);
    expect(extended).toHaveLength(25);
    expect(extended.slice(0, 13)).toEqual(draws(log));
    expect(extended.flat().every(Number.isFinite)).toBe(true);
    expect(extended[24]?.slice(1)).not.toEqual(extended[12]?.slice(1));
    expect(JSON.parse(results["summary.json"] ?? "").model).toBe(entry.asked?.population?.model);
    expect(rowsOf(results["skyline.tsv"])[0]?.("date")).toBe(entry.skyline?.points[0]?.date);
  });
}

const FAULTS = {
  "storage is full": () => {
    IDBObjectStore.prototype.put = () => {
      throw new DOMException("", "QuotaExceededError");
    };
  },
  "does not let the page store": () => {
    IDBFactory.prototype.open = () => {
      throw new DOMException("", "SecurityError");
    };
  },
};

for (const [words, fault] of Object.entries(FAULTS)) {
  test(`a run finishes, and can be reopened, though the browser says that ${words}`, async ({ app, page }) => {
    await page.addInitScript(fault);
    await page.reload();
    await app.startExample(settings(150));
    await app.finished();
    await expect(page.getByText(words)).toBeVisible();
    await app.startOver();
    await app.button("Open").click();
    expect(rowsOf((await app.download())["chain-1.log"])).toHaveLength(151);
  });
}
