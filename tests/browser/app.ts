// The page as a user meets it. Every test fails on an uncaught error or a request to the network.

import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { test as base, expect, type Locator, type Page } from "@playwright/test";
import { strFromU8, unzipSync } from "fflate";
import { root } from "../../pkg-config/shell.ts";

export type Upload = { name: string; mimeType: string; buffer: Buffer };
export type Results = Record<string, string>;

export const SINGLE_FILE = pathToFileURL(join(root, "dist", "skyglass.html")).href;

/** A number of sweeps for a run that must still be going, however long the test takes to act on it. */
export const ENDLESS = 1e9;

export class App {
  readonly status: Locator;
  readonly alert: Locator;
  readonly skyline: Locator;
  /** The table of loci, with the messages about the files and the settings. */
  readonly data: Locator;

  constructor(readonly page: Page) {
    this.status = page.getByRole("status");
    this.alert = page.getByRole("alert");
    this.skyline = page.getByRole("img", { name: "The skyline" });
    this.data = page.getByRole("region", { name: "Data", exact: true });
  }

  button(name: string): Locator {
    return this.page.getByRole("button", { name });
  }

  async add(...files: Upload[]): Promise<void> {
    await this.page.getByLabel("Add files").setInputFiles(files);
    await this.settled();
  }

  /** Waits until no part of the page awaits an answer. Until then it may show an old one, and its controls may move. */
  async settled(): Promise<void> {
    await expect(this.page.locator("[aria-busy=true]")).toHaveCount(0);
  }

  /** Waits until the core has accepted the analysis. Run is also enabled while the core has yet to answer. */
  async expectRunnable(): Promise<void> {
    await this.settled();
    await expect(this.button("Run")).toBeEnabled();
  }

  async run(): Promise<void> {
    await this.settled();
    await this.button("Run").click();
  }

  async startOver(): Promise<void> {
    await this.button("Start over").click();
    await expect(this.page.getByRole("region", { name: "try an example" })).toBeVisible();
  }

  /** Waits until a figure is up to date and its canvas has been drawn on, and gives the canvas. */
  async drawn(name: string | RegExp): Promise<Locator> {
    const figure = this.page.getByRole("figure", { name });
    await expect(figure).toHaveAttribute("aria-busy", "false");
    await expect(figure.getByRole("img")).toHaveAttribute("width");
    return figure.getByRole("img");
  }

  /** Types into a field of the group of settings named "Sampling". */
  async sampling(settings: Record<string, number>): Promise<void> {
    await this.page.getByText("Sampling", { exact: true }).click();
    for (const [label, value] of Object.entries(settings)) await this.page.getByLabel(label).fill(String(value));
  }

  /** The four-locus example, under the settings of `sampling`. */
  async startExample(settings: Record<string, number>): Promise<void> {
    await this.add(...readdirSync(EXAMPLE).map(exampleFile));
    await this.sampling(settings);
    await this.run();
  }

  tab(name: string): Promise<void> {
    return this.page.getByRole("tab", { name }).click();
  }

  /** Opens the table behind a figure, and gives its rows. */
  async tableOf(figure: string | RegExp): Promise<Locator> {
    await this.drawn(figure);
    const part = this.page.getByRole("figure", { name: figure });
    await part.getByRole("button", { name: "Table" }).click();
    return part.locator("tbody tr");
  }

  async save(button: Locator): Promise<Buffer> {
    const [download] = await Promise.all([this.page.waitForEvent("download"), button.click()]);
    return readFileSync(await download.path());
  }

  async finished(): Promise<void> {
    await expect(this.status).toHaveText(/^(Finished|The run could not)/, { timeout: 540_000 });
    await this.settled();
    await expect(this.alert).toHaveCount(0);
  }

  /** Lets an endless run make more sweeps, stops it, and gives its results and its length. */
  async sampleOnAndStop(): Promise<{ results: Results; sweeps: number }> {
    await expect(this.status).toHaveText(/^Sampling: sweep/);
    const sweep = async () => Number(/sweep ([\d,]+)/.exec(await this.status.innerText())?.[1]?.replaceAll(",", ""));
    const before = await sweep();
    await expect.poll(sweep).toBeGreaterThan(before);
    await this.button("Stop").click();
    await this.finished();
    const results = await this.download();
    return { results, sweeps: JSON.parse(results["summary.json"] ?? "").sweeps };
  }

  async download(): Promise<Results> {
    const entries = Object.entries(unzipSync(await this.save(this.button("Download results"))));
    return Object.fromEntries(entries.map(([name, bytes]) => [name, strFromU8(bytes)]));
  }

  async runToEnd(): Promise<Results> {
    await this.run();
    await this.finished();
    return this.download();
  }
}

export const test = base.extend<{ app: App }>({
  app: async ({ page }, use) => {
    const faults: string[] = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => /Content.Security.Policy/.test(message.text()) && faults.push(message.text()));
    page.on("request", (request) => {
      if (/^https?:/.test(request.url())) faults.push(`requested ${request.url()}`);
    });
    if (process.env.THROTTLE) {
      const browser = await page.context().newCDPSession(page);
      await browser.send("Emulation.setCPUThrottlingRate", { rate: Number(process.env.THROTTLE) });
    }
    await page.goto(SINGLE_FILE);
    await use(new App(page));
    expect(faults).toEqual([]);
  },
});

export function upload(name: string, content: string | Buffer): Upload {
  return { name, mimeType: "application/octet-stream", buffer: Buffer.from(content) };
}

export const EXAMPLE = join(root, "www", "examples", "four-loci");

export function exampleFile(name: string): Upload {
  return upload(name, readFileSync(join(EXAMPLE, name)));
}

/** Data that may not be copied into the project. Without the folder a test is skipped; without the file it fails. */
export function sharedFile(folder: string, name: string): Upload {
  const shared = join(root, "..", "shared");
  test.skip(!existsSync(shared), "../shared is absent");
  return upload(name, readFileSync(join(shared, folder, name)));
}

/** The rows of a tab-separated table, each able to give its number in a named column. */
export function rowsOf(text = ""): ((column: string) => number)[] {
  const [header = [], ...rows] = text
    .trimEnd()
    .split("\n")
    .map((line) => line.split("\t"));
  return rows.map((cells) => (column) => Number(cells[header.indexOf(column)]));
}

export const PROGRAM = join(process.env.CARGO_TARGET_DIR ?? join(root, "target"), "debug", "skyglass");

/** Runs the command line, and gives the folder of its results. */
export function commandLine(...args: string[]): string {
  const out = test.info().outputPath(`command-line-${args[0]}`);
  execFileSync(PROGRAM, [...args, "--out", out], { stdio: "pipe" });
  return out;
}

export function expectSameAsCommandLine(results: Results, ...args: string[]): void {
  const out = commandLine(...args);
  const names = readdirSync(out).filter((name) => /^(chain-|mcc\.|skyline\.tsv)/.test(name));
  expect(names).toContain("chain-2.log");
  // Not toEqual, which would print megabytes.
  expect(names.filter((name) => results[name] !== readFileSync(join(out, name), "utf8"))).toEqual([]);
}
