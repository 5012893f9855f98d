// Builds what users get, and serves the site.

import { createServer, preview } from "vite";
import { buildPackage, isInstallingElsewhere } from "./package.ts";
import { buildSite, viteConfig } from "./site.ts";
import { type Build, buildWasm } from "./wasm.ts";

export async function build(kind: Build): Promise<void> {
  await buildWasm(kind);
  await buildSite();
  await buildPackage();
}

export async function prepare(): Promise<void> {
  if (!isInstallingElsewhere()) return;
  await buildWasm("shipped");
  await buildPackage();
}

/** Serves the built site; when quick, the page's sources instead, reloading as they change. */
export async function start(quick: boolean): Promise<void> {
  await (quick ? buildWasm("quick") : build("local"));
  const server = quick ? await (await createServer(viteConfig())).listen() : await preview(viteConfig());
  server.printUrls();
}
