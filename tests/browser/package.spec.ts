// The npm package, packed and installed outside the checkout.

import { join } from "node:path";
import { expect } from "@playwright/test";
import { build, preview } from "vite";
import { root } from "../../pkg-config/shell.ts";
import { installConsumer } from "../consumer.ts";
import { test } from "../scratch.ts";

test.use({ offline: false });

test("the package runs in Node and in another's page, bundled or not, and has types", async ({ scratch, page }) => {
  const archive = scratch.run("npm", "pack", "--silent", "--ignore-scripts", root).trim();
  const expected = installConsumer(scratch, `./${archive}`);

  const misuse = "// @ts-expect-error\nawait run(1, {});";
  scratch.write("typed.ts", scratch.read("main.js") + misuse);
  scratch.run(join(root, "node_modules", ".bin", "tsc"), "--strict", "--noEmit", "--module", "nodenext", "typed.ts");

  const script = '<script type="module" src="./main.js"></script>';
  const names =
    '<script type="importmap">{ "imports": { "skyglass": "./node_modules/skyglass/pkg/npm/index.js" } }</script>';
  scratch.write("index.html", script);
  scratch.write("plain.html", names + script);
  await build({ configFile: false, root: scratch.folder, base: "./", logLevel: "error" });
  const hosting = { logLevel: "error" as const, build: { outDir: "." }, preview: { host: "127.0.0.1", port: 0 } };
  const server = await preview({ configFile: false, root: scratch.folder, ...hosting });
  for (const path of ["plain.html", "dist/index.html"]) {
    const printed = page.waitForEvent("console", (message) => message.type() === "log");
    await page.goto(server.resolvedUrls?.local[0] + path);
    expect(JSON.parse((await printed).text()), path).toEqual(expected);
  }
  await server.close();
});
