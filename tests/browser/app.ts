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

export class App {
  readonly status: Locator;
  readonly alert: Locator;
  readonly skyline: Locator;

  constructor(readonly page: Page) {
    this.status = page.getByRole("status");
    this.alert = page.getByRole("alert");
    this.skyline = page.getByRole("img", { name: "The skyline" });
  }

  button(name: string): Locator {
    return this.page.getByRole("button", { name });
  }

  async add(...files: Upload[]): Promise<void> {
    await this.page.getByLabel("Add files").setInputFiles(files);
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
    await this.button("Run").click();
  }

  tab(name: string): Promise<void> {
    return this.page.getByRole("tab", { name }).click();
  }

  /** Opens the table behind a figure, and gives its rows. */
  async tableOf(figure: string | RegExp): Promise<Locator> {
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
    await expect(this.alert).toHaveCount(0);
  }

  async download(): Promise<Results> {
    const entries = Object.entries(unzipSync(await this.save(this.button("Download results"))));
    return Object.fromEntries(entries.map(([name, bytes]) => [name, strFromU8(bytes)]));
  }

  async runToEnd(): Promise<Results> {
    await this.button("Run").click();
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

/** Data that may not be copied into the project. Without them a test is skipped, except in CI. */
export function sharedFile(folder: string, name: string): Upload {
  const path = join(root, "..", "shared", folder, name);
  test.skip(!existsSync(path) && !process.env.CI, `${path} is absent`);
  return upload(name, readFileSync(path));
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
