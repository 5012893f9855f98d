// Builds the crate into pkg/: the WebAssembly module, its JavaScript bindings and their types.

import { copyFileSync, mkdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { bindgenProgram } from "./bindgen.ts";
import { inBackground, root, run, runPackage, together } from "./shell.ts";
import { targetFolder, WASM_TARGET, wasmToolchain } from "./toolchain.ts";

const PKG = join(root, "pkg");
const WEB = ["--features", "web"];

/** Cargo's options, and the folder that it writes to. */
const BUILDS = {
  shipped: { options: ["--profile", "wasm"], folder: "wasm" },
  /** Nearly as fast as the shipped module, and larger. Several cores can compile it. */
  local: {
    options: ["--profile", "wasm", "--config", "profile.wasm.package.skyglass.codegen-units=4"],
    folder: "wasm",
  },
  quick: { options: [], folder: "debug" },
  /** For types and lints. It stays in the dev profile so as to share compiled macros with the native build. */
  unoptimised: { options: ["--config", "profile.dev.opt-level=0"], folder: "debug" },
};

async function buildBindings(build: keyof typeof BUILDS, into: string): Promise<void> {
  const toolchain = await wasmToolchain();
  const { options, folder } = BUILDS[build];
  // Cargo.toml does not name the cdylib, or every native build would link one too.
  const compile = () => toolchain.cargo("rustc", [...WEB, "--crate-type", "cdylib", ...options]);
  await together({ compile, bindgen: () => inBackground(bindgenProgram) });
  const module = join(toolchain.targetFolder, WASM_TARGET, folder, "skyglass.wasm");
  await run(await bindgenProgram(), [into, ...(build === "shipped" ? ["--remove-name-section"] : []), module]);
}

/** All three draw the same samples. */
export type Build = "shipped" | "local" | "quick";

export const buildWasm = (build: Build) => buildBindings(build, PKG);

/** Brings the page's types up to date with the Rust ones, and leaves any module in pkg/ as it is. */
export async function buildTypes(): Promise<void> {
  const folder = resolve(root, targetFolder, "types");
  await buildBindings("unoptimised", folder);
  mkdirSync(PKG, { recursive: true });
  copyFileSync(join(folder, "skyglass.d.ts"), join(PKG, "skyglass.d.ts"));
}

export async function lintWasm(): Promise<void> {
  const toolchain = await wasmToolchain();
  await toolchain.cargo("clippy", [...WEB, "--tests", ...BUILDS.unoptimised.options, "--", "-D", "warnings"]);
}

/**
 * Runs the tests marked `wasm_bindgen_test` under Node. They use the compiled dependencies of the shipped module, and
 * clippy stands in for rustc on the crate, so that one compilation also does the work of `lintWasm`.
 */
export async function testWasm(): Promise<void> {
  const toolchain = await wasmToolchain();
  const folder = resolve(root, toolchain.targetFolder, "wasm-tests");
  const runner = `target.${WASM_TARGET}.runner=${JSON.stringify([await bindgenProgram(), folder])}`;
  const checked = ["opt-level=0", "codegen-units=16", "debug-assertions=true", "overflow-checks=true"];
  const settings = [runner, ...checked.map((setting) => `profile.wasm.package.skyglass.${setting}`)];
  const options = [...WEB, ...BUILDS.shipped.options, ...settings.flatMap((setting) => ["--config", setting])];
  await toolchain.cargo("test", options, { RUSTC_WORKSPACE_WRAPPER: await toolchain.clippyDriver() });
  await runPackage("tsx", ["tests/wasm.ts", folder]);
}
