// How the tests in TypeScript run: two at a time, with no retries and no network.

import { defineConfig } from "@playwright/test";
import { findHeadlessChromium } from "./browsers.ts";

export default defineConfig({
  projects: ["browser", "peers", "install"].map((name) => ({ name, testDir: `../tests/${name}` })),
  outputDir: "../target/browser-tests",
  // A test keeps several cores busy while its chains run, but one at most while it starts, clicks and compares.
  workers: 2,
  fullyParallel: true,
  timeout: 600_000,
  expect: { timeout: 60_000 },
  forbidOnly: Boolean(process.env.CI),
  reporter: "list",
  use: {
    offline: true,
    actionTimeout: 60_000,
    screenshot: "only-on-failure",
    launchOptions: { executablePath: findHeadlessChromium(), args: ["--disable-gpu", "--disable-quic"] },
  },
});
