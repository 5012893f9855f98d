// How the tests in TypeScript run: one at a time, since each keeps every core busy, and with no network.

import { defineConfig } from "@playwright/test";
import { findChromium } from "./browsers.ts";

export default defineConfig({
  projects: ["browser", "peers", "install"].map((name) => ({ name, testDir: `../tests/${name}` })),
  outputDir: "../target/browser-tests",
  workers: 1,
  timeout: 600_000,
  expect: { timeout: 60_000 },
  forbidOnly: Boolean(process.env.CI),
  reporter: "list",
  use: {
    offline: true,
    actionTimeout: 60_000,
    screenshot: "only-on-failure",
    launchOptions: { executablePath: findChromium(), args: ["--disable-gpu", "--disable-quic"] },
  },
});
