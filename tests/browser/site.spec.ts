// The two forms of the build: the static site and the single file.

import { cpSync, statSync } from "node:fs";
import { join } from "node:path";
import { test as base, expect } from "@playwright/test";
import { type PreviewServer, preview } from "vite";
import { root } from "../../pkg-config/shell.ts";
import { viteConfig } from "../../pkg-config/site.ts";
import { App, EXAMPLE, exampleFile, SINGLE_FILE } from "./app.ts";

/** The site under a sub-path, with a lesson beside it. A test fails on a request to any other address. */
const test = base.extend<{ site: { address: string; server: PreviewServer } }>({
  site: async ({ context }, use, { outputDir }) => {
    cpSync(join(root, "dist"), outputDir, { recursive: true });
    cpSync(EXAMPLE, join(outputDir, "lesson"), { recursive: true });
    const hosting = { base: "/tools/skyglass/", appType: "mpa", build: { outDir: outputDir } } as const;
    const server = await preview({ ...viteConfig(), ...hosting, preview: { host: "127.0.0.1", port: 0 } });
    const address = server.resolvedUrls?.local[0] ?? "";
    const requests: string[] = [];
    context.on("requestfinished", (request) => requests.push(request.url()));
    await use({ address, server });
    await server.close();
    expect(requests.filter((url) => !url.startsWith(address) && !/^(blob|data|file):/.test(url))).toEqual([]);
  },
});

test.use({ offline: false });

test("after one visit the site works with its server gone", async ({ page, site }) => {
  await page.goto(site.address);
  await page.evaluate(() => navigator.serviceWorker.ready);
  await site.server.close();
  await (await page.context().newCDPSession(page)).send("Network.clearBrowserCache");
  await page.reload();
  const app = new App(page);
  await app.add(exampleFile("mt.fasta"));
  await app.sampling({ "Fixed number of sweeps": 200 });
  expect(Object.keys(await app.runToEnd())).toContain("skyline.tsv");
});

test("a link sets up an analysis that is hosted beside the page, and no other", async ({ page, site }) => {
  const app = new App(page);
  await page.goto(`${site.address}#analysis=lesson/analysis.toml&run.sweeps=150&population.model=constant`);
  await expect(page.getByRole("row", { name: /^mt 12 1,600/ })).toBeVisible();
  await expect(page.getByLabel("Population model", { exact: true })).toHaveValue("constant");
  expect(JSON.parse((await app.runToEnd())["summary.json"] ?? "")).toMatchObject({ sweeps: 150, model: "constant" });

  const refusals = {
    "analysis=lesson/absent.toml": "(404)",
    [`analysis=${site.address.replace("127.0.0.1", "localhost")}lesson/analysis.toml`]: "only files on the site",
    "example=growth&run.sead=1": "Did you mean `seed`?",
    "example=grwoth": "Choose from four-loci, growth",
  };
  for (const [link, words] of Object.entries(refusals)) {
    await page.goto(`${site.address}#${link}`);
    await expect(app.alert).toContainText(words);
  }
});

test("a copied link carries an example and its settings", async ({ page, context, site }) => {
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await page.goto(`${site.address}?example=growth`);
  await page.getByLabel("Expected number of changes").fill("3");
  await page.getByLabel("Inheritance of locus2").selectOption("Autosomal ×2");
  const app = new App(page);
  await app.settled();
  await app.button("Copy a link").click();
  await expect(page.getByText("Copied.")).toBeVisible();
  const other = await context.newPage();
  await page.bringToFront();
  await other.goto(await page.evaluate(() => navigator.clipboard.readText()));
  await expect(other.getByLabel("Expected number of changes")).toHaveValue("3");
  await expect(other.getByLabel("Inheritance of locus2")).toHaveValue("2");
});

test("both forms forbid foreign scripts and other origins", async ({ page, site }) => {
  for (const address of [site.address, SINGLE_FILE]) {
    await page.goto(address);
    const violations = await page.evaluateHandle(
      async (otherOrigin) => {
        const seen: string[] = [];
        document.addEventListener("securitypolicyviolation", (event) => seen.push(event.effectiveDirective));
        document.body.append(Object.assign(document.createElement("script"), { text: "document.title = 'changed'" }));
        await fetch(otherOrigin).catch(() => {});
        return seen;
      },
      site.address.replace("127.0.0.1", "localhost"),
    );
    await expect.poll(async () => (await violations.jsonValue()).sort()).toEqual(["connect-src", "script-src-elem"]);
    await expect(page).toHaveTitle("Skyglass");
  }
});

test("a browser without SIMD is told so", async ({ page }) => {
  await page.addInitScript(() => {
    WebAssembly.validate = () => false;
  });
  await page.goto(SINGLE_FILE);
  await expect(new App(page).alert).toContainText("it lacks WebAssembly with SIMD");
});

test("the single file is under 4 MB", () => {
  expect(statSync(new URL(SINGLE_FILE)).size).toBeLessThan(4e6);
});
