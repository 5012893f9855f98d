// Takes the guide's pictures from the built page.

import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium, type Locator } from "@playwright/test";
import { findChromium } from "./browsers.ts";
import { root } from "./shell.ts";

/** Figures are drawn a moment after they appear. */
const DRAWING_MS = 1500;

export async function takePictures(): Promise<void> {
  const browser = await chromium.launch({ executablePath: findChromium(), args: ["--disable-gpu"] });
  // Tall enough that the bar with Run covers nothing.
  const page = await browser.newPage({ viewport: { width: 1280, height: 2400 } });
  const take = async (part: Locator, name: string) => {
    await page.waitForTimeout(DRAWING_MS);
    await part.screenshot({ path: join(root, "docs", "guide", `${name}.png`) });
  };
  const open = async (example: string) => {
    await page.goto("about:blank");
    await page.goto(`${pathToFileURL(join(root, "dist", "skyglass.html"))}#example=${example}&run.seed=1`);
  };
  const run = async () => {
    await page.getByRole("button", { name: "Run", exact: true }).click();
    await page.getByText("See the checks").click({ timeout: 300_000 });
  };
  await open("dengue");
  const samples = page.getByText("See and choose the samples");
  await samples.click();
  await take(page.getByRole("region", { name: "Data" }), "samples");
  await samples.click();
  await run();
  await take(page.locator(".card.skyline"), "skyline");
  await take(page.locator(".card.fit"), "model-checks");
  await open("rad");
  await run();
  await page.evaluate(() => scrollTo(0, 0));
  await page.waitForTimeout(DRAWING_MS);
  const clip = { x: 0, y: 0, width: 1280, height: 1400 };
  await page.screenshot({ path: join(root, "docs", "guide", "screenshot.png"), clip });
  await browser.close();
}
