// Nothing is lost: to a reload, a crash, a killed Worker, a second tab or a full disk.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, type Page } from "@playwright/test";
import { root } from "../../pkg-config/shell.ts";
import { App, commandLine, EXAMPLE, expectSameAsCommandLine, rowsOf, SINGLE_FILE, test, upload } from "./app.ts";

const ANALYSIS = join(EXAMPLE, "analysis.toml");
const flags = (sweeps: number) => ["--seed", "3", "--chains", "2", "--sweeps", String(sweeps)];
const settings = (sweeps: number) => ({ Seed: 3, Chains: 2, "Fixed number of sweeps": sweeps });
const ENDLESS = 1e9;

/** Waits for a save that was made in passing, with the chains at different sweeps. */
async function savedBeyond(page: Page, sweeps: number): Promise<void> {
  const read = () =>
    new Promise<number>((resolve) => {
      const opening = indexedDB.open("skyglass");
      opening.onsuccess = () => {
        const request = opening.result.transaction("runs").objectStore("runs").getAll();
        request.onsuccess = () => resolve(request.result[0]?.sweeps ?? 0);
      };
    });
  await expect.poll(() => page.evaluate(read)).toBeGreaterThan(sweeps);
}

/** Resumes an endless run, stops it, and compares it with an unbroken one of the same length. */
async function expectToResume(app: App): Promise<void> {
  await app.button("Resume").click();
  await expect(app.status).toHaveText(/^Sampling/);
  const before = await app.status.textContent();
  await expect(app.status).not.toHaveText(before ?? "");
  await app.button("Stop").click();
  await app.finished();
  const results = await app.download();
  expectSameAsCommandLine(results, "run", ANALYSIS, ...flags(JSON.parse(results["summary.json"] ?? "").sweeps));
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
  await expectToResume(second);
});

for (const [which, index] of [
  ["a chain's Worker", 1],
  ["the coordinator", 0],
] as const) {
  test(`when ${which} is killed, the page says so and Resume goes on`, async ({ app, page }) => {
    await app.startExample(settings(ENDLESS));
    await savedBeyond(page, 150);
    await page.workers()[index]?.evaluate(() => void setTimeout(() => self.close()));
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

  await page.reload();
  await app.button("Open").click();
  const results = await app.download();
  expect(rowsOf(results["chain-2.log"])).toHaveLength(301);
  await app.tab("Export");
  const moved = test.info().outputPath("moved.skyglass");
  writeFileSync(moved, await app.save(app.button("run.skyglass")));
  expectSameAsCommandLine(results, "resume", moved);

  await app.button("Start over").click();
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
  const [entry, bytes] = [
    readFileSync(join(folder, "storage-1.json"), "utf8"),
    [...readFileSync(join(folder, "format-1-ebsp.skyglass"))],
  ];
  await page.evaluate(
    ([entry, bytes]) =>
      new Promise((resolve) => {
        indexedDB.deleteDatabase("skyglass");
        const opening = indexedDB.open("skyglass", 1);
        opening.onupgradeneeded = () => {
          opening.result.createObjectStore("runs", { keyPath: "id" }).put(entry);
          opening.result.createObjectStore("files").put(new Blob([new Uint8Array(bytes)]), entry.id);
        };
        opening.onsuccess = () => resolve(opening.result.close());
      }),
    [JSON.parse(entry), bytes] as const,
  );
  await page.reload();
  await app.button("Open").click();
  await app.tab("Compare");
  await page.getByLabel(/^Compare /).check();
  await expect(page.getByRole("img", { name: "The chosen skylines" })).toBeVisible();
  await app.finished();
});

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
    await app.button("Start over").click();
    await app.button("Open").click();
    expect(rowsOf((await app.download())["chain-1.log"])).toHaveLength(151);
  });
}
