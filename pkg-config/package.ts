// Builds the npm package's files into pkg/npm/, from www/package/ and the core in pkg/.

import { copyFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { root, runPackage } from "./shell.ts";

const FOLDER = join("pkg", "npm");

export async function buildPackage(): Promise<void> {
  rmSync(join(root, FOLDER), { recursive: true, force: true });
  // Unlike Vite, esbuild leaves the addresses of the Worker and the core for the user's own bundler to follow.
  const entryPoints = ["www/package/index.ts", "www/package/worker.ts"];
  await build({ absWorkingDir: root, entryPoints, outdir: FOLDER, bundle: true, format: "esm", target: "es2022" });
  copyFileSync(join(root, "pkg", "skyglass_bg.wasm"), join(root, FOLDER, "skyglass.wasm"));
  const typesAlone = ["--ignoreConfig", "--noCheck", "--noResolve", "--declaration", "--emitDeclarationOnly"];
  await runPackage("tsc", [...typesAlone, "--outDir", FOLDER, "www/package/index.ts", "www/package/progress.ts"]);
}

/** npm runs `prepare` to install from git or from a folder, but also after a plain `npm install` here. */
export function isInstallingElsewhere(): boolean {
  const { npm_command, INIT_CWD = root } = process.env;
  return npm_command !== "pack" && npm_command !== "publish" && !join(INIT_CWD, "/").startsWith(root);
}
