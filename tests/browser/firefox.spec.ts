// A smoke run in Firefox as it is distributed, which Playwright drives through WebDriver BiDi.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, firefox, test } from "@playwright/test";
import { findFirefox } from "../../pkg-config/browsers.ts";
import { App, commandLine, EXAMPLE, SINGLE_FILE } from "./app.ts";

test("Firefox ends the example as the command line does, draws it and keeps it", async () => {
  const executablePath = findFirefox();
  test.skip(!executablePath && !process.env.CI, "Firefox is not installed");
  const browser = await firefox.launch({ channel: "moz-firefox", executablePath, args: [] });
  try {
    const page = await (await browser.newContext({ offline: false })).newPage();
    const app = new App(page);
    await page.goto(`${SINGLE_FILE}#example=four-loci&run.seed=5`);
    await app.button("Run").click();
    await app.finished();
    const out = commandLine("run", join(EXAMPLE, "analysis.toml"), "--seed", "5");
    await expect(app.status).toHaveText(JSON.parse(readFileSync(join(out, "summary.json"), "utf8")).status);
    await expect(app.skyline).toHaveAttribute("width", /\d{3}/);
    await page.goto(SINGLE_FILE);
    await expect(page.getByText(/^Target met/)).toBeVisible();
  } finally {
    await browser.close();
  }
});
