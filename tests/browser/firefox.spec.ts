// A smoke run in Firefox as it is distributed, which Puppeteer can drive and Playwright cannot.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "@playwright/test";
import { launch } from "puppeteer-core";
import { findFirefox } from "../../pkg-config/browsers.ts";
import { commandLine, EXAMPLE, SINGLE_FILE } from "./app.ts";
import { savedSweeps } from "./database.ts";

test("Firefox ends the example as the command line does, draws it and keeps it", async () => {
  const executablePath = findFirefox();
  test.skip(!executablePath && !process.env.CI, "Firefox is not installed");
  const out = commandLine("run", join(EXAMPLE, "analysis.toml"), "--seed", "5");
  const { status, sweeps } = JSON.parse(readFileSync(join(out, "summary.json"), "utf8"));
  const browser = await launch({ browser: "firefox", executablePath, timeout: 120_000 });
  try {
    const page = await browser.newPage();
    page.setDefaultTimeout(120_000);
    const text = () => page.evaluate(() => document.querySelector("main")?.textContent);
    await page.goto(`${SINGLE_FILE}#example=four-loci&run.seed=5`);
    await page.waitForSelector("[aria-label=Data][aria-busy=false] table");
    await page.locator("::-p-xpath(//button[.='Run'])").click();
    await expect.poll(text, { timeout: 300_000 }).toContain(status);
    await page.waitForSelector("canvas[aria-label='The skyline'][width]");
    await expect.poll(() => page.evaluate(savedSweeps)).toBe(sweeps);
    await page.goto(SINGLE_FILE);
    await expect.poll(text).toContain("Target met");
  } finally {
    await browser.close();
  }
});
