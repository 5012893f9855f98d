// The two forms of the build: the static site and the single file.

import { statSync } from "node:fs";
import { expect, test } from "@playwright/test";
import { preview } from "vite";
import { viteConfig } from "../../pkg-config/site.ts";
import { App, exampleFile, SINGLE_FILE } from "./app.ts";

test.use({ offline: false });

test("the static site works under a sub-path and asks nothing of any other address", async ({ page }) => {
  const server = await preview({ ...viteConfig, base: "/tools/skyglass/", preview: { host: "127.0.0.1", port: 0 } });
  try {
    const address = server.resolvedUrls?.local[0] ?? "";
    const requests: string[] = [];
    page.on("request", (request) => requests.push(request.url()));
    await page.goto(address);
    const app = new App(page);
    await app.add(exampleFile("mt.fasta"));
    await app.sampling({ "Fixed number of sweeps": 500 });
    expect(Object.keys(await app.runToEnd())).toContain("skyline.tsv");
    expect(requests.some((url) => url.endsWith(".wasm"))).toBe(true);
    expect(requests.filter((url) => !url.startsWith(address) && !/^(blob|data):/.test(url))).toEqual([]);
  } finally {
    await server.close();
  }
});

test("the single file is under 4 MB", () => {
  expect(statSync(new URL(SINGLE_FILE)).size).toBeLessThan(4e6);
});
