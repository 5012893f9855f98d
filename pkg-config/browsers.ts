// Finds, or installs, the browsers that the tests drive.

import { existsSync } from "node:fs";
import { chromium } from "@playwright/test";
import { findOnPath, installDebianPackages, isDebian, runPackage } from "./shell.ts";

const HEADLESS_SHELL = "chromium-headless-shell";

/** The variable CHROMIUM names a browser that is not on the path. */
export function findChromium(): string | undefined {
  const onPath = ["chromium", "chromium-browser", "google-chrome"].map(findOnPath);
  const known = ["/Applications/Google Chrome.app/Contents/MacOS/Google Chrome", chromium.executablePath()];
  return process.env.CHROMIUM ?? onPath.find(Boolean) ?? known.find(existsSync);
}

export async function installChromium(): Promise<void> {
  if (findChromium()) return;
  if (isDebian) await installDebianPackages(["chromium"]);
  else await runPackage("playwright", ["install", "chromium"]);
}

/** For tests. The headless shell is Chromium without windows, and opens a page much sooner. */
export function findHeadlessChromium(): string | undefined {
  return process.env.CHROMIUM ?? findOnPath(HEADLESS_SHELL) ?? findChromium();
}

export async function installHeadlessChromium(): Promise<void> {
  if (!findHeadlessChromium()) await (isDebian ? installDebianPackages([HEADLESS_SHELL]) : installChromium());
}

/** The variable FIREFOX names a browser that is not on the path. */
export function findFirefox(): string | undefined {
  return process.env.FIREFOX ?? ["firefox", "firefox-esr"].map(findOnPath).find(Boolean);
}

/** Elsewhere than on Debian, the test that needs it is skipped without it. */
export async function installFirefox(): Promise<void> {
  if (!findFirefox() && isDebian) await installDebianPackages(["firefox-esr"]);
}
