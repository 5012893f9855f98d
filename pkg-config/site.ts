// Builds the static site into dist/, then folds it into the one file dist/skyglass.html.

import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build, type InlineConfig } from "vite";
import { root, TaskError } from "./shell.ts";

const dist = join(root, "dist");

export const viteConfig: InlineConfig = {
  configFile: false,
  root,
  // Relative addresses let the site live under any path.
  base: "./",
  publicDir: false,
  build: { outDir: dist, target: "es2022", modulePreload: false, chunkSizeWarningLimit: 1000 },
  // A page opened from a file may start only classic Workers, and only from a Blob.
  worker: { format: "iife" },
  optimizeDeps: { entries: "index.html" },
  server: { watch: { ignored: ["**/target/**"] } },
};

export async function buildSite(): Promise<void> {
  await build(viteConfig);
  const page = singleFile();
  writeFileSync(join(dist, "skyglass.html"), page);
  console.error(`dist/skyglass.html  ${(Buffer.byteLength(page) / 1e6).toFixed(2)} MB`);
}

function singleFile(): string {
  // Either of these inside a script would change where the HTML parser ends it.
  const script = asset(".js")
    .toString()
    .replace(/<(?=\/script|!--)/gi, "\\x3C");
  // www/core/load.ts looks for this element before it tries the network.
  const wasm = gzipSync(asset(".wasm"), { level: 9 }).toString("base64");
  const scripts = `<script type="text/plain" id="core">${wasm}</script>\n<script type="module">${script}</script>`;
  return readFileSync(join(dist, "index.html"), "utf8")
    .replace(/<script type="module".*?<\/script>/, "")
    .replace(/<link rel="stylesheet".*?>/, () => `<style>${asset(".css")}</style>`)
    .replace("</body>", () => `${scripts}\n</body>`);
}

function asset(extension: string): Buffer {
  const [name, ...others] = readdirSync(join(dist, "assets")).filter((file) => file.endsWith(extension));
  if (!name || others.length > 0) throw new TaskError(`The single file needs the site to have one ${extension} file.`);
  return readFileSync(join(dist, "assets", name));
}
